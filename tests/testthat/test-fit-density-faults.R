# The classes of our warnings about `code`, which may end in an error.
faults_of <- function(code) {
  classes <- character()
  note <- function(warning) {
    if (inherits(warning, "rmcmc_warning")) classes <<- c(classes, class(warning)[1])
    invokeRestart("muffleWarning")
  }
  try(withr::with_seed(1, withCallingHandlers(code, warning = note)), silent = TRUE)
  setdiff(classes, "rmcmc_convergence")
}

both_samplers <- function(density, initial, ...) {
  c(
    faults_of(mh_sample(density, initial, ..., draws = 200))[1],
    faults_of(metrop(density, initial, 200))[1]
  )
}

y <- c(4.1, 6.3, 5.2, 3.8, 7.4, 5.5)

test_that("a negative log-likelihood is named", {
  negated <- list(
    function(p) sum((y - p[1])^2) + p[2]^2, function(p) -sum(dnorm(y, p[1], exp(p[2]), log = TRUE)),
    function(p) if (any(p <= 0 | p >= 1)) -Inf else -sum(dbinom(30, 100, p, log = TRUE)),
    function(p) p[1] - p[2]^2 * 0
  )
  for (density in negated) {
    expect_identical(both_samplers(density, c(0.5, 0.5)), rep("rmcmc_wrong_sign", 2))
  }
  own <- function(y, eta) (y - eta)^2
  expect_identical(faults_of(described(mpg ~ wt, mtcars, own))[1], "rmcmc_wrong_sign")
})

test_that("a density or a prior that is not on the log scale is named", {
  log_prior <- function(p) dnorm(p, 0, 10)
  unlogged <- list(
    function(p) exp(-p^2 / 2), function(p) prod(dnorm(y + 100, p)),
    function(p) if (p > 0 && p < 1) p^7 * (1 - p)^3 else -Inf,
    function(p) sum(dnorm(y, p, log = TRUE)) + log_prior(p),
    function(p) {
      if (p < 0) return(-Inf)
      total <- 0
      for (value in y) total <- total + dexp(value, p, log = FALSE)
      total
    }
  )
  for (density in unlogged) {
    expect_identical(both_samplers(density, 0.5), rep("rmcmc_not_log_scale", 2))
  }
  for (prior in c(log_prior, function(b) exp(-abs(b)))) {
    expect_warning(described(mpg ~ 1, mtcars, prior = prior_density(prior)), "In `prior`.*log")
  }
  own <- function(y, eta) plogis((2 * y - 1) * eta)
  expect_identical(faults_of(described(am ~ wt, mtcars, own))[1], "rmcmc_not_log_scale")
})

test_that("a count that a walk cannot move is named", {
  density <- function(p) dpois(p[["n"]], 3, log = TRUE) - p[["x"]]^2
  expect_identical(both_samplers(density, c(x = 0, n = 3)), rep("rmcmc_discrete_variable", 2))
  fit <- suppressWarnings(mh_sample(density, c(x = 0, n = 3), draws = 100))
  expect_match(attr(diagnose(fit), "advice")[1], "whole numbers for `n`,")
})

test_that("right densities that resemble those mistakes get no such warning", {
  either <- function(x, log) if (log) log(dnorm(x)) else dnorm(x)
  sound <- list(
    function(p) if (p < 0.2) -Inf else -500 * log(p), function(p) dbeta(p, 0.3, 0.3, log = TRUE),
    function(p) if (p > 0 && p < 1) 2 * p else -Inf, function(p) if (abs(p) < 1) 1 else -Inf,
    function(p) sum(dnorm(y * 1e9, p, 1e9, log = TRUE)), function(p) 1e4 - p^2,
    function(p) dpois(floor(p), 3, log = TRUE), function(p) either(p, TRUE),
    function(p) {
      value <- 0.3 * dnorm(p) + 0.7 * dnorm(p, 1)
      value <- log(value)
      value
    }
  )
  for (density in sound) expect_identical(both_samplers(density, 0.5), rep(NA_character_, 2))
  for (prior in c(dnorm, function(b) 1, function(b) b)) {
    expect_length(faults_of(described(mpg ~ wt, mtcars, prior = prior_density(prior))), 0)
  }
})
