data <- c(0.4, 1.3, 2.2, 0.9)
counts <- c(0, 2, 5, 1)

test_that("every distribution has its slope in each parameter, on either tail and scale", {
  densities <- parse_all("
    dnorm(x[1], x[2], x[3]); dlnorm(x[1], x[2], x[3]); dunif(x[2], x[1], x[3]); dexp(x[1], x[2])
    dgamma(x[1], x[2], x[3]); dgamma(data, x[2], scale = x[3]); dchisq(x[1], x[3]); dt(x[1], x[3])
    dbeta(x[1], x[2], x[3]); df(x[1], x[2], x[3]); dcauchy(x[1], x[2], x[3]); dpois(counts, x[3])
    dlogis(x[1], x[2], x[3]); dweibull(x[1], x[2], x[3]); dbinom(counts, 5, x[1])
    dgeom(counts, x[1]); dnbinom(counts, x[3], x[1]); dnbinom(counts, x[3], mu = x[2])
    dt(x[1], x[3], ncp = x[2]); dmultinom(counts[-1], prob = x)
  ")
  state <- c(0.3, 1.2, 2.5)
  for (density in densities) {
    calls <- list(density, as.call(c(as.list(density), log = TRUE)))
    cdf <- replace(density, 1, list(as.name(sub("^d", "p", density[[1]]))))
    for (lower in c(TRUE, FALSE)[exists(cdf[[1]])]) {
      tails <- as.call(c(as.list(cdf), lower.tail = lower))
      calls <- c(calls, tails, if (cdf[[1]] != "pbinom") as.call(c(as.list(tails), log.p = TRUE)))
    }
    for (call in calls) expect_native_gradient(function_of_x(call("sum", call)), state)
  }
})

test_that("a special value of a parameter keeps its slope", {
  expect_bodies_differentiated(state = c(1, 1), "
    sum(dgamma(data, x[1], x[2], log = TRUE)); sum(dbeta(data / 3, x[1], x[2], log = TRUE))
    sum(dweibull(data, x[1], x[2], log = TRUE)); sum(df(data, 2 * x[1], x[2])); lbeta(x[1], x[2])
    plogis(x[1], x[2], log.p = TRUE); pt(x[1] - 1, x[2]); pcauchy(x[1], x[2]); dlogis(x[1], x[2])
    sum(c(0, data)^x[1]); sum(dpois(counts, counts * x[1], log = TRUE)); prod(x - 1:0)
    sum(pweibull(c(0, 1, Inf), x[1], x[2])); sum(pnorm(c(-Inf, 0, Inf), x[1], x[2]))
    sum(ifelse(x[1] > 0, x, log(-x))); sum(cbind(c(NA, 1), 2) %*% x, na.rm = TRUE)
    sum(dgamma(x * 2, if (x[1] < 5) 1.25 else x[2], log = TRUE))
    sum(exp(-sqrt(outer(data * x[1], data * x[1], '-')^2)))
  ")
})

test_that("the zeros of an outer product have no sign, as in R", {
  expect_native_gradient(function(x) sum(atan(1 / outer(0:1, x))), -2)
})

test_that("slopes hold in far tails and at huge sizes", {
  expect_native_gradient(function(x) pnorm(x, log.p = TRUE), -1e5, 1e5 + 1e-5)
  expect_native_gradient(function(x) pt(x, 3, log.p = TRUE) * 1e100, -1e100, 3)
  expect_native_gradient(function(x) pgamma(x, 1, lower.tail = FALSE, log.p = TRUE), 1e9, -1)
  expect_native_gradient(function(x) pbeta(0.5, x, 1, log.p = TRUE), 1e12, log(0.5))
  expect_native_gradient(function(x) dpois(1e12, x, log = TRUE) * 1e6, 1e12 + 1e6, -1)
  expect_native_gradient(function(x) dgamma(1, exp(x), exp(x), log = TRUE), 30, 0.5)
  expect_native_gradient(function(x) dbeta(0.5, exp(x), exp(x), log = TRUE), 30, 0.5)
  expect_native_gradient(function(x) pgamma(1e10, 1e10 + 1e5 * x), 0, -dnorm(0))
  nearly_poisson <- function(x) sum(dnbinom(counts, exp(x[1]), mu = x[2], log = TRUE))
  nearly_normal <- function(x) dt(x[2], exp(x[1]), log = TRUE)
  for (log_size in c(25, 100, 600, 800)) {
    expect_native_gradient(nearly_poisson, c(log_size, 1), c(0, 4), initial = c(0, 1))
    expect_native_gradient(nearly_normal, c(log_size, 2), c(0, -2), initial = c(0, 1))
  }
})

test_that("a kink has the slope of the side on which the variables are larger", {
  cases <- alist(
    sum(abs(x)), c(1, 1), max(x), c(1, 0), min(x), c(0, 1), sum(pmin(x, 0)), c(0, 0),
    sum(sqrt(x^2)), c(1, 1), sum(x * sign(x)), c(1, 1), sum(ifelse(x > 0, 2 * x, x)), c(2, 2),
    abs(-x[1]) + floor(x[2]), c(1, 0), if (x[1] > 0) -Inf else 3 * x[1], c(3, 0)
  )
  for (k in seq(1, length(cases), by = 2)) {
    expect_native_gradient(function_of_x(cases[[k]]), c(0, 0), eval(cases[[k + 1]]))
  }
  slight_jump <- function(x) if (x > 0) 1e-7 + 2 * x else x
  expect_native_gradient(slight_jump, 0, 1)
  expect_identical(slopes_of(compile_gradient(sqrt, 1)(0)), Inf)
})

test_that("kinks that cancel, and special cases that fill a hole, leave the true slope", {
  expect_bodies_differentiated(state = c(0, 0), "
    sum(pmax(x, 0) + pmin(x, 0)); max(x) + log1p(exp(-abs(x[1] - x[2])))
    sum(x * (x > 0) + sin(x) * (x < 0))
    if (x[1] == 0) log(3) + x[2] else (3^x[1] - 1) / x[1] + x[2]
  ")
})

test_that("a special case that is a small jump keeps its own slope", {
  jumping <- function(x) 1e4 + if (x[1] == 2) x[2] else 3 * x[2] - 1.999
  expect_equal(slopes_of(compile_gradient(jumping, c(0, 0))(c(2, 1))), c(0, 1))
})

test_that("loops of every kind are retraced", {
  expect_bodies_differentiated(state = c(0.3, 0.6), initial = c(0.1, 0.2), "
    { h <- 0; for (t in 1:100) h[t + 1] <- x[1] * h[t] + sin(t * x[2]); sum(h^2) }
    { h <- NULL; s <- 1; while (s > 0.01) { s <- s * x[2]; h <- c(h, s + x[1]) }; sum(h^2) }
    { a <- x[1]; b <- x[2]; for (t in 1:31) { held <- a; a <- b; b <- sin(held + t) }; a - b }
    { s <- 0; for (i in 1:30) for (j in 1:i) if ((s <- s / 2 + x[1] * j) > 8) return(s * x[2]); s }
    { m <- diag(2); for (t in 1:40) { if (t %% 3 == 0) next; m <- m %*% diag(x) + 1 }; sum(m) }
  ")
})

test_that("a loop may run for longer than a plain value may", {
  ones <- rep(1, 1e4)
  long <- function(x) {
    for (k in seq_len(2e4)) x <- x + 1e-9 * sum(floor(x * k + ones) > 0)
    x
  }
  expect_identical(native_values(long, list(1))[[1]], "capacity")
  expect_native_gradient(long, 1, 1)
})

test_that("a call that is left to R is differenced alone", {
  curve <- splinefun(1:4, data)
  expect_bodies_differentiated(state = c(0.7, 1.6), tolerance = 1e-5, "
    sum(log(besselI(c(0, data) * x[1], 0))); sum(besselK(x, x[2])); sum(curve(x * 2))
    sum(qgamma(data / 3, x[1], x[2])); sum(qt(1e-12 * x, 5)) / 100; sum(rank(x) * x^2)
    integrate(function(u) exp(-x[1] * u^x[2]), 0, 2)$value; quantile(data * x, 0.4)[[1]]
    sum(svd(matrix(data * x, 2))$d^3); sum(besselJ(data[data > x[1]] * x[2], 1))
  ")
  many <- compile_gradient(function(x) sum(besselI(x, 0)), rep(1, 1e4))
  expect_equal(slopes_of(many(rep(2, 1e4))), rep(besselI(2, 1), 1e4))
})

test_that("eigenvectors that change their sign or their order leave the true slope", {
  whitened <- function(x) {
    parts <- eigen(matrix(x[c(1, 3, 3, 2)], 2), symmetric = TRUE)
    sum((1:2 %*% parts$vectors)^2 / parts$values)
  }
  banded <- function(x) {
    parts <- svd(x[1] * (x[3] + 0.2)^abs(outer(1:4, 1:4, "-")))
    sum((data %*% parts$u)^2 / parts$d)
  }
  withr::local_seed(1)
  states <- c(list(c(1, 1, 0), c(2, 2, 0.5)), replicate(20, runif(3) / 2 + c(1, 1, 0), FALSE))
  for (fn in list(whitened, banded)) {
    gradient <- compile_gradient(fn, c(1, 1, 0))
    for (state in states) {
      expect_equal(slopes_of(gradient(state)), differences_of(fn, state), tolerance = 1e-5)
    }
  }
})

test_that("the test densities have their gradients", {
  withr::local_seed(1)
  sys.source(test_path("fixtures", "densities.R"), fixture <- new.env())
  expect_gt(length(fixture$typical), 10)
  for (case in fixture$typical) {
    fn <- do.call(with_arguments, case$data)(case$density)
    state <- case$initial + min(case$scale) * runif(length(case$initial), 0.01, 0.02)
    expect_native_gradient(fn, state, differences_of(fn, state, 1e-5), tolerance = 1e-5)
  }
})
