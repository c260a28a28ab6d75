normal <- function(p, y) sum(dnorm(y, p[1], p[2], log = TRUE))

# The same with a side effect, so that it cannot be compiled.
counted <- function(fn) {
  calls <- 0
  function(...) {
    calls <<- calls + 1
    fn(...)
  }
}

test_that("a gradient has the value, the slopes and the names of its state", {
  g <- compile_gradient(normal, c(mean = 0, sd = 1), y = c(1, 5))
  expected <- structure(normal(1:2, c(1, 5)), gradient = c(mean = 1, sd = 1))
  expect_equal(g(c(1, 2)), expected)
  expect_equal(g(c(mean = 1L, sd = 2L)), expected)
  expect_identical(engine_used(g), "native")
  expect_output(print(g), "2 variables, with its gradient\nEngine: native")
})

test_that("names in another order mean what they mean to the R function", {
  g <- compile_gradient(function(p) p[["a"]]^2 + 10 * p[[1]], c(a = 1, b = 2))
  expect_equal(g(c(b = 1, a = 3)), structure(19, gradient = c(b = 10, a = 6)))
  expect_equal(g(c(3, 1)), structure(39, gradient = c(a = 16, b = 0)))
  expect_error(g(c(a = 1, z = 2)), "lacks `b`", class = "rmcmc_error")
})

test_that("a list of numbers, vectors, matrices and arrays gets a gradient of its own form", {
  initial <- list(
    mu = 1, beta = c(u = 2, v = 3), none = numeric(),
    m = matrix(1:4, 2, dimnames = list(c("r", "s"), NULL)), a = array(1, c(2, 1, 2))
  )
  fn <- function(p) p$mu * p$beta[["v"]] + p$m["s", 1]^2 + 5 * p$a[1, 1, 2] + sum(p$none)
  slopes <- list(
    mu = 3, beta = c(u = 0, v = 1), none = numeric(),
    m = initial$m * c(0, 2, 0, 0), a = array(c(0, 0, 5, 0), c(2, 1, 2))
  )
  g <- compile_gradient(fn, initial)
  expect_identical(engine_used(g), "native")
  expect_equal(g(initial), structure(12, gradient = slopes))
  expect_equal(attr(g(rev(initial)), "gradient"), rev(slopes))
  expect_equal(attr(g(unlist(initial)), "gradient"), unlist(slopes))
  in_r <- suppressMessages(compile_gradient(counted(fn), initial))
  expect_equal(in_r(initial), g(initial))
  square <- compile_gradient(function(m) det(m), diag(2))
  expect_equal(attr(square(diag(2:3)), "gradient"), diag(3:2))
})

test_that("a bad state or start is an error that names the variable", {
  initial <- list(mu = 0, beta = c(1, 2), s = diag(2))
  fn <- function(p) sum(p$mu, p$beta, p$s)
  g <- compile_gradient(fn, initial)
  with <- function(...) utils::modifyList(initial, list(...))
  cases <- alist(
    g(with(beta = c(1, NA))), "`beta[2]` is NA", g(with(mu = NA)), "`mu` is NA",
    g(c(1:4, NaN, 1, 1)), "`s[2,1]` is NaN", g(with(beta = 1)), "`beta` must have length 2",
    g(with(s = matrix(1:4))), "`s` must have size 2 x 2", g(with(mu = "a")), "`mu` in `state`",
    g(initial[-1]), "lacks `mu`", g(with(tau = 1)), "has `tau`", g(1:3), "its 7 numbers",
    g(unlist(rev(initial))), "`mu` must be element 1",
    compile_gradient(fn, with(s = diag(c(1, Inf)))), "`s[2,2]` is Inf",
    compile_gradient(fn, with(mu = list(1))), "`mu` in `initial`",
    compile_gradient(fn, list(a = 1, 2)), "element 2 has none",
    compile_gradient(fn, list(a = 1, a = 2)), "two elements named `a`",
    compile_gradient(sum, c(a = 1))(c(a = NA)), "`a` is NA",
    compile_gradient(exp, 1:2), "leave out `sum()`",
    compile_gradient(function(x) stop("no data"), 1), "at `initial`: no data",
    as_objective(fn), "`compile_gradient()`"
  )
  for (k in seq(1, length(cases), by = 2)) {
    expect_error(eval(cases[[k]]), cases[[k + 1]], fixed = TRUE, class = "rmcmc_error")
  }
})

test_that("outside the support the value is -Inf, with no error or warning", {
  bodies <- alist(
    dnorm(1, 0, x), log(x), if (x < 0) stop("no") else x, chol(matrix(x))[1], x + NA^(x < 0),
    if (x < 0) -Inf else x, if (sqrt(x) > 1) 1 else x, dbinom(1, 2, x / 2), qgamma(0.5, x)
  )
  for (body in bodies) {
    g <- compile_gradient(function_of_x(body), 1)
    expect_identical(expect_silent(g(-1)), structure(-Inf, gradient = 0), label = deparse1(body))
  }
  expect_warning(compile_gradient(log, -1), "NaN at `initial`", class = "rmcmc_initial_outside")
})

test_that("a state that R recovers from is not outside, and is counted", {
  g <- compile_gradient(function(x) max(dnorm(1, 0, x), x^2, na.rm = TRUE), 1)
  expect_equal(g(-3), structure(9, gradient = -6))
  expect_identical(attr(engine_used(g), "handed"), c("whole states" = 1))
  expect_output(print(g), "R took differences at 1 state")
  caught <- function(x) tryCatch(chol(matrix(x))[1], error = function(error) x)
  expect_message(g <- compile_gradient(caught, -1), "catches an error.*3 to 5 calls")
  expect_equal(c(slopes_of(g(-2)), slopes_of(g(4))), c(1, 0.25))
})

test_that("a function that cannot be compiled gets differences, and says why and at what cost", {
  fn <- counted(normal)
  expect_message(
    g <- compile_gradient(fn, c(0, 1), y = c(1, 5)), "because.*calls <<-.*5 to 9 calls",
    class = "rmcmc_differences"
  )
  expect_identical(c(engine_used(g)), "R")
  before <- environment(fn)$calls
  expect_equal(slopes_of(g(c(1, 2))), c(1, 1))
  expect_lte(environment(fn)$calls - before, 9)
  expect_identical(expect_silent(g(c(1, -2))), structure(-Inf, gradient = c(0, 0)))
  withr::with_options(list(rmcmc.compile = FALSE), {
    expect_message(kinked <- compile_gradient(abs, 1), "rmcmc.compile")
  })
  expect_equal(slopes_of(kinked(0)), 1)
})

test_that("an unforeseen error warns once, and a random function at once", {
  g <- suppressMessages(compile_gradient(counted(function(x) if (x < 0) stop("oops") else x), 1))
  expect_warning(expect_identical(c(g(-1)), -Inf), "oops", class = "rmcmc_density_failed")
  expect_silent(g(-2))
  noisy <- function(x) x + runif(1)
  expect_warning(suppressMessages(compile_gradient(noisy, 0)), class = "rmcmc_random_density")
})

test_that("a program that differs from its function gives way to R", {
  mean.numeric <- function(x, ...) if (x[1] > 5) 3 * x[1] else x[1] # nolint: object_name_linter.
  fn <- function(x) if (x > 5) mean(x) else -mean(x)
  expect_message(compile_gradient(fn, 6), "failed a check")
  expect_equal(compile_gradient(fn, 1)(7), structure(21, gradient = 3))
})

test_that("optim() and nlminb() find the estimates of glm()", {
  design <- model.matrix(y ~ ., logit)
  fn <- function(b) sum(dbinom(logit$y, 1, plogis(design %*% b), log = TRUE))
  objective <- as_objective(compile_gradient(fn, numeric(5)))
  truth <- unname(coef(glm(y ~ ., binomial, logit)))
  control <- list(reltol = 1e-14)
  bfgs <- optim(numeric(5), objective$fn, objective$gr, method = "BFGS", control = control)
  expect_equal(bfgs$par, truth, tolerance = 1e-6)
  expect_equal(nlminb(numeric(5), objective$fn, objective$gr)$par, truth, tolerance = 1e-4)
  expect_equal(bfgs$value, -fn(truth))
})

test_that("a step along the gradient keeps the covariance of dmvnorm() symmetric", {
  rows <- scale(cars)
  initial <- list(mu = c(0.1, 0.1), s = diag(2))
  fn <- function(p) sum(mvtnorm::dmvnorm(rows, p$mu, p$s, log = TRUE))
  objective <- as_objective(compile_gradient(fn, initial))
  fit <- optim(unlist(initial), objective$fn, objective$gr, method = "BFGS")
  expect_equal(unname(fit$par), c(0, 0, crossprod(rows) / 50), tolerance = 1e-3)
})

test_that("one evaluation serves both parts of an objective, and a value takes no differences", {
  fn <- counted(function(x) -sum(x^2))
  g <- suppressMessages(compile_gradient(fn, c(0, 0)))
  calls_of <- function(code) {
    before <- environment(fn)$calls
    force(code)
    environment(fn)$calls - before
  }
  expect_identical(calls_of(expect_identical(as_objective(g)$fn(c(1, 2)), 5)), 1)
  expect_identical(calls_of(expect_equal(as_objective(g)$gr(c(1, 2)), c(2, 4))), 4)
  expect_identical(calls_of(as_objective(g)$fn(c(1, 2))), 0)
})

test_that("an optimiser that starts outside the support is warned", {
  objective <- as_objective(compile_gradient(normal, c(0, 1), y = precip))
  expect_warning(objective$gr(c(0, -1)), "c(0, -1)", fixed = TRUE, class = "rmcmc_initial_outside")
})

test_that("the data are those at compiling, after a change and after saving", {
  centre <- 2
  fn <- function(x) if (x > 9) besselI(x, 0) * 0 + centre * x else -(x - centre)^2
  g <- compile_gradient(fn, 0)
  centre <- 100
  for (fn in list(g, unserialize(serialize(g, NULL)))) {
    expect_equal(c(slopes_of(fn(3)), slopes_of(fn(10))), c(-2, 2))
  }
  expect_identical(centre, 100)
})
