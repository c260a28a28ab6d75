test_that("loo() finds the exact leave-one-out density", {
  fit <- quick_fit(y ~ 1, data.frame(y = 0:1), "bernoulli", weights = c(6, 4))
  p <- as.matrix(fit)[, 1]
  expect_equal(
    unname(pointwise_log_lik(fit)), log(cbind(1 - p, p)[, rep(1:2, c(6, 4))]), ignore_attr = TRUE
  )
  found <- expect_silent(loo::loo(fit))
  expect_equal(
    found$pointwise[, "elpd_loo"], log(rep(c(6, 4), c(6, 4)) / 11), tolerance = 0.01,
    ignore_attr = TRUE
  )
  expect_equal(loo::waic(fit)$estimates, loo::waic(pointwise_log_lik(fit))$estimates)
  expect_refusal(pointwise_log_lik(NULL), "`fit`")
})

test_that("loo can tell when two models have different responses", {
  for (criterion in c(loo::loo, loo::waic)) {
    of <- function(formula) suppressWarnings(criterion(quick_fit(formula, sleep, draws = 500)))
    expect_silent(loo::loo_compare(of(extra ~ 1), of(extra ~ group)))
    expect_warning(loo::loo_compare(of(extra ~ 1), of(exp(extra) ~ 1)), "same y variable")
  }
})

test_that("a row with no trials is no observation, as in glm()", {
  d <- data.frame(s = c(0, 3, 5, 4), n = c(0, 10, 10, 10))
  fit <- quick_fit(cbind(s, n - s) ~ 1, d, "logit")
  expect_identical(nobs(fit), nobs(glm(cbind(s, n - s) ~ 1, binomial, d)))
  expect_identical(colnames(pointwise_log_lik(fit, 2)), c("2", "3", "4"))
  expect_length(fitted(fit), 4)
})
