thinned_fit <- function(...) {
  withr::local_options(rmcmc.effects_memory = 3e5)
  testthat::expect_message(fit <- sleep_fit(...), "keeps their means and sds")
  fit
}

expect_kept_of <- function(fit, whole) {
  testthat::expect_identical(as.matrix(fit), as.matrix(whole)[, 1:6])
  testthat::expect_equal(as.data.frame(ranef(fit))[1:5], as.data.frame(ranef(whole))[1:5])
  spacing <- fit$states[[1]]$kept_spacing
  rows <- seq(spacing, nrow(whole$draws[[1]]), spacing)
  testthat::expect_lte(length(rows) * 36 * 2 * 8, 3e5 / 4)
  whole$draws <- lapply(whole$draws, function(draws) draws[rows, ])
  testthat::expect_equal(fitted(fit), fitted(whole))
  testthat::expect_equal(pointwise_log_lik(fit), pointwise_log_lik(whole))
  testthat::expect_equal(dic(fit), dic(whole))
}

test_that("effects that are too many are kept as their moments and a thinned set", {
  fit <- thinned_fit()
  expect_kept_of(fit, sleep_fit())
  expect_output(print(fit), "Group effects: their means and sds, and 250 draws")
  expect_identical(nrow(predict(fit, re.form = NA)), 2000L)
  unseen <- suppressMessages(predict(fit, data.frame(Days = 1, Subject = "new")))
  expect_identical(nrow(unseen), 2000L)
  expect_lt(abs(log_marginal(fit) - log_marginal(sleep_fit(), draws = 500)), 0.2)
})

test_that("a continued run thins them further, or begins to", {
  whole <- sleep_fit(draws = 2500)
  expect_kept_of(bayesmh(thinned_fit(), draws = 1500), whole)
  short <- sleep_fit()
  withr::local_options(rmcmc.effects_memory = 3e5)
  expect_message(longer <- bayesmh(short, draws = 1500), class = "rmcmc_thinned_effects")
  expect_kept_of(longer, whole)
})
