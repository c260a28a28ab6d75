Surv <- survival::Surv # nolint: object_name_linter. As in survival.
lung <- survival::lung

test_that("a censored exponential mean has its inverse gamma posterior", {
  fit <- quick_fit(Surv(size, yes) ~ 1, few_rows, "exponential", prior_flat(), weights = times)
  events <- sum(few_rows$times * few_rows$yes)
  exposure <- sum(few_rows$times * few_rows$size)
  expect_moments(fit, log(exposure) - digamma(events), sqrt(trigamma(events)))
  curve <- predict(fit, data.frame(row = 1), "survival", times = c(0, 1, 4), summary = TRUE)
  expect_named(curve, c("row", "time", "mean", "sd", "median", "lower", "upper"))
  expect_equal(curve$mean, (1 + c(0, 1, 4) / exposure)^-events, tolerance = 0.01)
  expect_equal(summary(fit, eform = TRUE)$mean, events / exposure, tolerance = 0.02)
})

test_that("every kind of censoring has the likelihood of survreg", {
  d <- transform(lung, least = ifelse(time < 60, NA, time), most = ifelse(status == 1, NA, time))
  d$most[1:40] <- d$most[1:40] + 50
  d <- d[!is.na(d$least) | !is.na(d$most), ]
  responses <- expression(
    Surv(time, status), Surv(time, status, type = "left"), Surv(least, most, type = "interval2")
  )
  for (likelihood in c("weibull", "exponential", "lognormal", "normal")) {
    for (response in responses) {
      formula <- eval(bquote(.(response) ~ sex))
      fit <- described(formula, d, likelihood)
      peer <- survival::survreg(formula, d, dist = sub("^normal", "gaussian", likelihood))
      further <- switch(likelihood, weibull = -log(peer$scale), exponential = NULL, peer$scale^2)
      best <- t(c(coef(peer), further))
      expect_equal(log_densities(native_regression(fit$model), best)$likelihood, c(logLik(peer)))
      fit$draws[[1]][] <- rep(best, each = 10)
      expect_equal(rowSums(pointwise_log_lik(fit)), rep(c(logLik(peer)), 10))
      quartile <- predict(peer, d[1, ], "quantile", p = 0.25)
      expect_equal(c(predict(fit, d[1, ], "survival", draws = 1, times = quartile)), 0.75)
    }
  }
})

test_that("a tobit model has MCMCpack's posterior, and its replicates are censored", {
  d <- transform(cars, y = pmax(dist, 25))
  prior <- list(prior_normal(0, 100), sigma2 = prior_igamma(2, 100))
  fit <- quick_fit(Surv(y, y > 25, type = "left") ~ speed, d, "normal", prior)
  peer <- MCMCpack::MCMCtobit(y ~ speed, d, 25, mcmc = 30000, B0 = 1e-4, c0 = 4, d0 = 200)
  expect_same_posterior(fit, peer)
  withr::local_seed(1)
  check <- ppvalues(fit, function(y) mean(y == 25), draws = 500)
  expect_equal(check$observed, mean(cars$dist <= 25))
  below <- 1 - mean(predict(fit, type = "survival", times = 25))
  expect_equal(check$mean, below, tolerance = 0.03)
  expect_output(print(fit), "Censored: 12 on the left")
})

test_that("bad censoring is refused with its cause", {
  d <- data.frame(t = c(2, 3, 5, 7), e = c(1, 0, 1, 0), x = c(1, 3, 2, 4))
  refuses <- function(formula, pattern, likelihood = "weibull") {
    expect_refusal(bayesmh(formula, d, likelihood), pattern)
  }
  refuses(Surv(t - 3, e) ~ x, "positive times")
  refuses(Surv(t / e, e) ~ x, "must be finite")
  refuses(Surv(t, 5 * e) ~ x, "out of range")
  refuses(Surv(t, x, type = "interval2") ~ 1, "out of range")
  refuses(Surv(t, 0 * e) ~ x, "censored on the right in every row")
  refuses(Surv(t, e) ~ survival::strata(x > 2), "must not have strata")
  refuses(Surv(t - 1, t, e) ~ x, "Late entry")
  refuses(Surv(t, e) ~ x, "does not allow for censoring", "gamma")
  fit <- described(Surv(t, e) ~ x, d, "weibull")
  expect_refusal(ppvalues(fit), "censored at different points")
  expect_refusal(residuals(fit), "only limits")
  expect_refusal(predict(fit, type = "survival", times = -1), "`times`")
})
