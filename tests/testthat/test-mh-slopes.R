# A normal and an exponential, in a function that does not compile.
in_r <- function(p, centre = 2) {
  Sys.time()
  -sum((p$a - centre)^2) / 2 - p$s
}
start <- list(a = c(2, 2), s = 1)
run_in_r <- function(...) nuts_run(in_r, start, lower = list(s = 0), chains = 2, ...)

test_that("a density that does not compile takes differences, and says why and at what cost", {
  expect_message(fit <- run_in_r(), "Sys.time.*differences, at 4 calls")
  expect_moments(fit, c(2, 2, 1), c(1, 1, 1))
  expect_identical(c(engine_used(fit)), "R")
})

test_that("the user's gradient is used, with its arguments, and in any order of a list", {
  calls <- 0
  gradient <- function(p, centre) {
    calls <<- calls + 1
    list(s = -1, a = centre - p$a)
  }
  expect_message(fit <- run_in_r(centre = 3, gradient = gradient), "your `gradient`")
  expect_moments(fit, c(3, 3, 1), c(1, 1, 1))
  expect_equal(calls, sum(fit$gradient_count), tolerance = 0.02)
})

test_that("a wrong gradient is refused, also where it is right at the start", {
  refuse <- function(gradient, message) expect_refusal(run_in_r(gradient = gradient), message)
  refuse(function(p) c(2 - p$a, 1), "slope in `s` is wrong, by a factor of -1")
  refuse(function(p) c(c(1, 2) * (2 - p$a), -1), "slope in `a\\[2\\]` is wrong")
  refuse(function(p) c(2 - p$a, 1 / p$s - 1), "`s` is wrong.*no Jacobian")
  refuse(function(p) 2 - p$a, "2 numbers, not 3")
  refuse(function(p) c(2 - p$a, NaN), "slope in `s` is NaN")
})

test_that("what NUTS cannot follow is refused by name, on either engine", {
  y <- c(-1, 0, 1, 3, 4, 5)
  refuse <- function(log_density, k, message, ...) {
    expect_refusal(suppressMessages(nuts_sample(log_density, list(a = 1, k = k), ...)), message)
  }
  for (compile in c(TRUE, FALSE)) {
    withr::local_options(rmcmc.compile = compile)
    refuse(function(p) dpois(p$k, 3, log = TRUE) - p$a^2, 2, "only whole numbers for `k`")
    refuse(function(p) -sum((y - p$a * (1:6 > p$k))^2), 3, "with `k` only in jumps")
    refuse(
      function(p) -sum(y[1:p$k]^2) - sum((y[(p$k + 1):6] - p$a)^2), 3, "with `k` only in jumps",
      lower = list(k = 1), upper = list(k = 5)
    )
    refuse(function(p) -p$a^2, 2, "does not depend on `k`")
    refuse(function(p) -p$a^2, 2, "does not depend on `k`", lower = list(k = 0))
    refuse(function(p) rnorm(1) - p$a^2 - p$k^2, 2, "simulated")
  }
  withr::local_options(rmcmc.compile = TRUE)
  refuse(function(p) -sqrt(abs(p$k)) - p$a^2, 0, "slope in `k` is infinite")
})

test_that("a state at which the density stops counts as impossible, and is reported", {
  picky <- function(x) if (x > 1) stop("too large") else -x^2 / 2
  set.seed(1)
  run <- with_warnings(nuts_sample(picky, 0, draws = 2000))
  expect_match(run$messages[["rmcmc_divergence"]], "too large")
  expect_means(run$value, -dnorm(1) / pnorm(1))
})

test_that("a nearly singular matrix keeps its native gradient", {
  x <- seq(0, 1, length.out = 12)
  log_density <- function(p) {
    root <- chol(exp(-outer(x, x, "-")^2 / p[1]^2) + diag(1e-11, 12))
    -sum((crossprod(root, p[-1]) - sin(3 * x))^2) - sum(p^2) / 2
  }
  state <- c(1, cos(1:12))
  gradient <- compile_gradient(log_density, state)
  slopes <- attr(gradient(state), "gradient")
  expect_null(attr(engine_used(gradient), "reason"))
  root <- chol(exp(-outer(x, x, "-")^2) + diag(1e-11, 12))
  exact <- -2 * root %*% (crossprod(root, state[-1]) - sin(3 * x)) - state[-1]
  expect_equal(slopes[-1], c(exact), tolerance = 1e-6)
})

test_that("a density that leaves one call to R is sampled, and the call is counted", {
  log_density <- function(k) 7 * k - 10 * log(besselI(k, 0))
  fit <- nuts_run(log_density, 1, lower = 0, chains = 2)
  moment <- function(power) integrate(function(k) k^power * exp(log_density(k)), 0, 50)$value
  expect_means(fit, moment(1) / moment(0))
  expect_match(attr(engine_used(fit), "reason"), "besselI")
})
