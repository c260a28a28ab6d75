states <- list(c(1, 0.5), c(3, 4), c(0.2, 1.5))
y <- sin(1:40)

test_that("a pure call that cannot be compiled is left to R, and the rest is native", {
  curve <- approxfun(0:5, (0:5)^2)
  smooth <- splinefun(0:5, sqrt(0:5))
  kernel <- function(t, rate) exp(-rate * t^2)
  expect_bodies_native('
    besselI(x, 0) * sum(y); qgamma(0.3, x[1], rate = x[2]); besselK(matrix(x, 2, 2), 1)[2, ]
    dchisq(2:3, 2, ncp = x, log = TRUE); quantile(y * x[1], 0.3)[["30%"]]; rank(y - x[1])
    svd(diag(x) + 1)$d; with(eigen(diag(x) + 1), vectors %*% (values * t(vectors)))
    besselJ(abs(y[y > x[1] / 4]), x[2]); curve(x) + smooth(x[1]); as.matrix(dist(y * x[1]))[2, ]
    { for (v in y) x <- x + qt(plogis(v), x[2]^2 + 3) / 99; x }; sort(c(x, NA), na.last = TRUE)
    integrate(dnorm, 0, x[1])$value; integrate(kernel, -Inf, Inf, rate = x[2])$value
    { s <- x[2]; half <- function(u) u / s; integrate(function(t) exp(-half(t)), 0, x[1])$value }
    uniroot(function(t) t^3 - x[1], c(0, 9))$root
    optimize(function(t) t^2 - x[1] * t, 0:1)$objective
  ', states)
})

test_that("eigenvalues alone need no call of R", {
  expect_length(compile_function(function(x) eigen(diag(x) + 1)$values, 1:2)$host_calls, 0)
})

test_that("a call that fails, warns or changes its shape hands the state to R", {
  values <- native_values(function(x) qgamma(x, 2), list(0.5, 2))
  expect_identical(values, list(qgamma(0.5, 2), "host"))
  fast <- compile_density(function(x) integrate(function(t) 1 / t, x, 1)$value, 0.5)
  expect_error(fast(-1), "non-finite function value")
  expect_bodies_never_wrong("
    unique(round(x)); { qgamma(0.5, x[1] - 2); 1 }; tabulate(x); rank(cumsum(rep(x, 5)) / 3)
    tryCatch(integrate(function(t) if (x[1] > 2) stop() else t, 0, 1)$value, error = length)
    length(integrate(dnorm, 0, x[1])); integrate(dnorm, 0, x[1])$subdivisions
  ", states)
})

test_that("a call that jumps is made only on R's own numbers", {
  rows <- matrix(c(1, 2, 3, 4, 6, 5, 9, 7, 8), 3)
  expect_bodies_never_wrong("
    eigen(crossprod(rows * x))$vectors; qbinom(pbinom(3, 10, x[1]), 10, x[1])
    qpois(ppois(3, 5 * x[1]), 5 * x[1]); approx(cumsum(x / sum(x)), 1:3, 1)$y
    { m <- sum(x / sum(x)); integrate(function(u) u * (m >= 1), 0, 1)$value }
  ", withr::with_seed(1, replicate(60, runif(3), simplify = FALSE)))
})

test_that("a function that R is given sees the variables that it would have", {
  named <- function(u) 100 * u
  expect_bodies_never_wrong('
    { named <- function(u) u; integrate(function(u) sapply(u, "named") * x[1], 0, 1)$value }
    (function(a, b = a) { integrate(function(u) if (x[1] > 2) b * u else u, 0, 1); a <- 9; b })(1)
    (function(a, b = a) { sapply(x, function(u, k) u, k = b); a <- 9; b })(1)
    { v <- if (x[1] > 2) 100000L else 2; integrate(function(u) u * is.na(v * v), 0, 1)$value }
  ', states)
})

test_that("a function that may draw or count is never left to R as if it were pure", {
  calls <- 0
  counting <- function(t) t + 0 * (calls <<- calls + 1)
  chosen <- diag(3)[rep(1:3, 10), ]
  bodies <- parse_all('
    integrate(counting, 0, x)$value; integrate(function(t) t + runif(1), 0, x)$value
    integrate(function(t) { if (x > 5) print(t); t }, 0, x)$value
    { n <- 0; integrate(function(t) t + (n <<- n + 1), 0, x)$value }
    x * approx(c(1, 1, 2), 1:3, 1.5, ties = counting)$y; x * max.col(chosen); max.col(chosen * x)
    x * rank(1:3, ties.method = "random"); rank(x, ties.method = "r")
    x * sapply(list(chosen), max.col); x * coef(lm(1:30 ~ max.col(chosen)))
  ')
  withr::local_seed(1)
  seed <- .Random.seed
  for (body in bodies) expect_false(is_compiled(function_of_x(body), 1), label = deparse1(body))
  expect_identical(list(calls, .Random.seed), list(0, seed))
  expect_bodies_native('x * max.col(chosen, "first"); max.col(chosen * x, "last")', list(1, -1))
})

test_that("a cached program is dropped when its data begin to draw", {
  scores <- matrix(c(1, 5, 4, 2), 2)
  fn <- function(x) x * max.col(scores)
  expect_true(is_compiled(fn, 1))
  scores[] <- 1
  expect_false(is_compiled(fn, 1))
})

test_that("a run says which calls R made, and how often", {
  many <- sin(1:5000)
  density <- function(k) sum(cos(k * many) - exp(k * many)) - 50 * log(besselI(exp(k), 0))
  engine <- engine_used(expect_chain_of_mcmc(density, 1, 200, scale = 0.02))
  expect_identical(c(engine), "native")
  expect_match(attr(engine, "reason"), "R evaluated `besselI(exp(k), 0)` ", fixed = TRUE)
  expect_gt(attr(engine, "handed")[["`besselI(exp(k), 0)`"]], 20)
  expect_match(attr(engine_used(compile_density(density, 1)), "reason"), "besselI")
})

test_that("every sampler and a saved compiled density make such calls", {
  density <- function(p) dnorm(qgamma(pgamma(exp(p), 2), 2), 3, 0.5, log = TRUE) + p
  fit <- withr::with_seed(1, mh_sample(density, 1, draws = 3000, chains = 2, cores = 2))
  expect_match(attr(engine_used(fit), "reason"), "qgamma")
  expect_equal(mean(exp(as.matrix(fit))), 3, tolerance = 0.02)
  shift <- 1
  kernel <- function(t) exp(-shift * t)
  fast <- compile_density(function(x) integrate(kernel, 0, x)$value, 1)
  shift <- 2
  copy <- unserialize(serialize(fast, NULL))
  expect_equal(c(fast(2), copy(2), copy(2)), rep(1 - exp(-2), 3))
})
