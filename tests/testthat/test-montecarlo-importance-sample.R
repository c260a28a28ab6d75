heavy_tailed <- function(f, target, ...) {
  importance_sample(f, target, function(x) dt(x, 3), function(n) rt(n, 3), ...)
}

test_that("both estimates and the effective size follow their definitions", {
  x <- withr::with_seed(1, rt(10000, 3))
  weights <- dnorm(x) / dt(x, 3)
  plain <- withr::with_seed(1, expect_silent(heavy_tailed(function(x) x^2, dnorm)))
  expect_equal(c(plain$estimate, plain$se), c(mean(weights * x^2), sd(weights * x^2) / 100))
  expect_equal(plain$ess, sum(weights)^2 / sum(weights^2))
  expect_equal(plain[c("draws", "weights")], list(draws = x, weights = proportions(weights)))
  unscaled <- function(x) exp(-x^2 / 2)
  ratio <- withr::with_seed(1, heavy_tailed(function(x) x^2, unscaled, normalise = TRUE))
  expect_equal(ratio$estimate, weighted.mean(x^2, weights))
  expect_output(print(ratio), "Self-normalised.*Effective size: 9,")
})

test_that("standard errors match the spread of repeated estimates about the truth", {
  withr::local_seed(1)
  for (normalise in c(FALSE, TRUE)) {
    scores <- replicate(200, {
      result <- heavy_tailed(function(x) x^2 + 5, dnorm, n = 1500, normalise = normalise)
      (result$estimate - 6) / result$se
    })
    expect_equal(sqrt(mean(scores^2)), 1, tolerance = 0.15)
  }
})

test_that("log densities do not underflow, and f is not called outside the target", {
  withr::local_seed(1)
  target <- function(x) dgamma(x, 3, log = TRUE) - 5000
  proposal <- function(x) dcauchy(x, 2, log = TRUE)
  result <- importance_sample(log, target, proposal, function(n) rcauchy(n, 2), 1e4, TRUE, TRUE)
  expect_lt(abs(result$estimate - digamma(3)), 4 * result$se)
})

test_that("there is a warning when a few weights dominate", {
  withr::local_seed(1)
  for (target in list(function(x) dnorm(x, 5), function(x) dnorm(x, 0, 3), dcauchy)) {
    expect_warning(importance_sample(abs, target, dnorm, rnorm), class = "rmcmc_dominant_weights")
  }
})

test_that("bad arguments and bad densities are refused", {
  arguments <- list(f = abs, target = dnorm, proposal = dnorm, sampler = rnorm)
  expect_numbers_checked(importance_sample, arguments, c(names(arguments), "n", "normalise", "log"))
  expect_refusal(importance_sample(abs, dnorm, dexp, rnorm), "`proposal` must be the density")
  expect_refusal(heavy_tailed(abs, function(x) -x^2), "`target` must be .*`log = TRUE`")
  expect_refusal(heavy_tailed(abs, function(x) 0 * x), "`target` is zero at every draw")
})

test_that("a plain estimate that would underflow is refused", {
  tiny <- function(x) dnorm(x, log = TRUE) - 800
  log_normal <- function(x) dnorm(x, log = TRUE)
  expect_error(importance_sample(abs, tiny, log_normal, rnorm, log = TRUE), "underflows.*-800")
})
