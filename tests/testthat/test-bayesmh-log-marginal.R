test_that("the Laplace-Metropolis estimate is Stata's, and exact for a normal posterior", {
  fit <- quick_fit(y ~ 1, four_in_ten, "bernoulli", draws = 20000)
  expect_lt(abs(log_marginal(fit, "laplace") + 7.80), 0.025)
  prior <- list(prior_normal(0, 2), sigma2 = prior_igamma(1e6, 1e6))
  fit <- quick_fit(size ~ x, few_rows, prior = prior, draws = 20000)
  covariance <- 4 * tcrossprod(cbind(1, few_rows$x)) + diag(8)
  exact <- mvtnorm::dmvnorm(few_rows$size, sigma = covariance, log = TRUE)
  expect_lt(abs(log_marginal(fit, "laplace") - exact), 0.03)
})

test_that("the error of bridge sampling is the spread of its estimates", {
  z <- vapply(1:40, function(seed) {
    fit <- quick_fit(y ~ 1, four_in_ten, "bernoulli", method = "mh", draws = 3000, seed = seed)
    estimate <- log_marginal(fit)
    (estimate - lbeta(5, 7)) / attr(estimate, "error")
  }, 0)
  expect_lt(abs(mean(z)), 0.6)
  expect_lt(abs(sd(z) - 1), 0.35)
})

test_that("improper priors and bad arguments are refused", {
  priors <- list(prior_flat(), list(sigma2 = prior_jeffreys()), prior_density(function(b) -b^2))
  for (prior in priors) {
    fit <- quick_fit(size ~ x, few_rows, prior = prior, draws = 1500)
    for (method in c("bridge", "laplace")) {
      expect_error(log_marginal(fit, method), class = "rmcmc_improper")
    }
  }
  expect_refusal(log_marginal(), "`fit`")
  expect_refusal(log_marginal(lm(dist ~ speed, cars)), "`fit`")
  expect_refusal(log_marginal(fit, "chib"), "`method`")
  expect_refusal(log_marginal(fit, draws = 1), "`draws`")
})
