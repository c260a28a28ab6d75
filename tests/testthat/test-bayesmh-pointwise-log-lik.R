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
