test_that("bounds add nothing to the integral of a density", {
  density <- function(p) {
    3 + dnorm(p[1], 1, 2, TRUE) + dgamma(p[2] - 2, 3, log = TRUE) + dexp(5 - p[3], log = TRUE) +
      dbeta((p[4] + 1) / 8, 2, 3, log = TRUE)
  }
  bounds <- list(lower = c(-1e300, 2, -Inf, -1), upper = c(Inf, Inf, 5, 7))
  for (sampler in c(mh_sample, nuts_sample)) {
    fit <- withr::with_seed(1, do.call(sampler, c(density, list(c(0, 3, 4, 1)), bounds)))
    expect_log_marginal(fit, 3 + log(8))
  }
  withr::local_options(rmcmc.compile = FALSE)
  expect_log_marginal(fit, 3 + log(8))
})

test_that("nor do constraints", {
  marginal <- function(density, initial, kind, exact, ...) {
    fit <- short_run(density, list(x = initial), constraints = list(x = kind), ...)
    expect_log_marginal(fit, exact)
    fit
  }
  marginal(function(p) sum(1:3 * log(p$x)), rep(1 / 3, 3), "simplex", sum(lgamma(2:4)) - lgamma(9))
  marginal(function(p) sum(dnorm(p$x, log = TRUE)), 1:3, "ordered", -log(6))
  marginal(function(p) 0 * p$x[1], 1:3, "ordered", 3 * log(5) - log(6), lower = 0, upper = 5)
  marginal(function(p) -sum(p$x), 1:2, "positive_ordered", -log(2))
  marginal(function(p) 0 * p$x[2, 1], diag(3), "correlation", log(pi^2 / 2))
  wishart <- function(p) log(det(p$x)) * (7 - 4) / 2 - sum(diag(p$x)) / 2
  exact <- 21 / 2 * log(2) + 3 / 2 * log(pi) + sum(lgamma((7 - 0:2) / 2))
  fit <- marginal(wishart, diag(3), "covariance", exact)
  expect_refusal(log_marginal(fit, "laplace"), "has `constraints`")
})

test_that("a support that only the density knows is respected", {
  half <- function(x) if (x < 0) -Inf else dnorm(x, log = TRUE)
  expect_log_marginal(short_run(half, 1), -log(2))
})

test_that("densities compare with each other and with a regression", {
  y <- four_in_ten$y
  model <- function(a) {
    density <- function(p, a) sum(dbinom(y, 1, p, TRUE)) + dbeta(p, a, a, log = TRUE)
    short_run(density, c(p = 0.5), a = a, lower = 0, upper = 1)
  }
  flat <- model(1)
  peaked <- model(10)
  built <- quick_fit(y ~ 1, four_in_ten, "bernoulli")
  exact <- lbeta(14, 16) - lbeta(10, 10) - lbeta(5, 7)
  expect_equal(bayes_factor(peaked, flat, log = TRUE), exact, tolerance = 0.02)
  table <- compare_models(flat, built, peaked)
  expect_equal(table$log_bf, c(0, 0, exact), tolerance = 0.03)
  expect_identical(is.na(table$dic), c(TRUE, FALSE, TRUE))
  expect_equal(log_marginal(peaked, "laplace"), c(log_marginal(peaked)), tolerance = 0.01)
  other <- quick_fit(y ~ 1, four_in_ten[-1, , drop = FALSE], "bernoulli")
  expect_refusal(compare_models(flat, built, other), "`built` and `other` must")
})

test_that("what has no such integral is refused or doubted", {
  gibbs <- list(step_gibbs("a", function(state) rnorm(1)))
  expect_refusal(log_marginal(short_run(NULL, c(a = 0), steps = gibbs)), "only Gibbs steps")
  expect_warning(
    expect_log_marginal(short_run(function(x) dnorm(x, log = TRUE), c(a = 0), steps = gibbs), 0),
    class = "rmcmc_partial_density"
  )
  count <- list(step_gibbs("n", function(state) rpois(1, 4)))
  fit <- short_run(function(x) dpois(x, 4, TRUE), c(n = 0), steps = count)
  expect_refusal(log_marginal(fit), "`n` is discrete")
  noisy <- short_run(function(x) -x^2 / 2 + rnorm(1, 0, 0.1), 0)
  expect_refusal(log_marginal(noisy), "draws random numbers")
  expect_refusal(log_marginal(metrop(standard_normal, 0, 100)), "`fit` must be the result of")
})
