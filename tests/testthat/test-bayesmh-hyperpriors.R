test_that("a prior's own parameter has the posterior of quadrature, also near zero", {
  prior <- list(prior_normal(0, "tau"), tau = prior_normal(0, 1), sigma2 = prior_igamma(3, 6))
  fit <- quick_fit(extra ~ 0 + ID, sleep, prior = prior)
  expect_identical(fit$variables[11:12], c("sigma2", "tau"))
  shared <- tcrossprod(model.matrix(~ 0 + ID, sleep))
  log_posterior <- function(variance, tau) {
    mvtnorm::dmvnorm(sleep$extra, sigma = tau^2 * shared + diag(variance, 20), log = TRUE) +
      log(2 * dnorm(tau)) + dgamma(1 / variance, 3, 6, log = TRUE) - 2 * log(variance)
  }
  exact <- grid_posterior(log_posterior, c(0.3, 20), c(0, 5), 70)
  expect_moments(list(draws = lapply(fit$draws, `[`, , 11:12)), exact$means, exact$sds)
  expect_log_marginal(fit, exact$log_marginal)
  expect_output(print(fit), "sd =\\s+tau")
})

test_that("a prior's parameter does not push a variance among the group effects", {
  prior <- list(prior_normal(0, "tau"), tau = prior_gamma(2, 1))
  fit <- described(extra ~ group + (1 | ID), sleep, prior = prior)
  shown <- capture.output(print(suppressWarnings(diagnose(fit))))
  expect_match(shown, "^Sigma\\[ID", all = FALSE)
  expect_identical(attr(suppressWarnings(diagnose(fit)), "principal"), 5L)
})

test_that("bad links between priors are refused with their cause", {
  refuses <- function(pattern, ...) {
    expect_refusal(bayesmh(dist ~ speed, cars, prior = list(...)), pattern)
  }
  refuses("needs a prior of its own", prior_normal(0, "tau"))
  refuses("its own must be proper", prior_normal(0, "tau"), tau = prior_flat())
  refuses("depends on itself", prior_normal(0, "tau"), tau = prior_gamma(2, "tau"))
  refuses("a part of the model", prior_normal("speed", 1))
  refuses("sqrt\\(sigma2\\)", prior_normal(0, "sigma2"))
  refuses("cut off at its range", sigma2 = prior_normal("m", 1), m = prior_normal())
})
