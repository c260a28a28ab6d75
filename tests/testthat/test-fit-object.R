small_fit <- function(chains = 3) {
  initial <- c(a = 0, "b[1]" = 0)
  short_run(standard_normal, initial, draws = 200, burnin = 100, thin = 5, chains = chains)
}

test_that("every conversion has the same draws, and coda's start is burnin + thin", {
  fit <- small_fit()
  chains <- coda::as.mcmc.list(fit)
  expect_identical(coda::mcpar(chains[[3]]), c(105, 1100, 5))
  expect_identical(coda::varnames(chains), c("a", "b[1]"))
  expect_equal(as.matrix(chains), as.matrix(fit))
  expect_equal(as.matrix(coda::as.mcmc(fit)), as.matrix(fit))
  expect_identical(coda::as.mcmc(small_fit(1)), chains[[1]])
  expect_identical(as.array(fit)[, 2, "b[1]"], fit$draws[[2]][, 2])
  frame <- as.data.frame(fit)
  expect_identical(frame$a[frame$.chain == 3 & frame$.iteration == 7], fit$draws[[3]][[7, "a"]])
  expect_equal(posterior::as_draws(fit), posterior::as_draws_array(chains))
  expect_identical(posterior::nchains(posterior::as_draws_df(fit)), 3L)
  expect_equal(as.numeric(posterior::summarise_draws(fit)$rhat), unname(diag_rhat(fit)))
})

test_that("bayesplot takes a fit as it is", {
  fit <- small_fit()
  traces <- bayesplot::mcmc_trace_data(fit)
  expect_identical(traces$value[traces$chain == 2 & traces$parameter == "a"], fit$draws[[2]][, "a"])
  expect_s3_class(bayesplot::mcmc_dens_overlay(fit), "ggplot")
})

test_that("a fit prints, summarises and plots", {
  fit <- small_fit()
  expect_output(expect_invisible(print(fit)), "Engine: .*Acceptance: 0[.].*b\\[1\\]")
  expect_equal(summary(fit)$mean, unname(colMeans(as.matrix(fit))))
  expect_equal(summary(fit, prob = 0.5)$upper[1], unname(quantile(as.matrix(fit)[, 1], 0.75)))
  expect_identical(engine_used(fit), fit$engine)
  withr::local_pdf(NULL)
  expect_identical(plot(fit, "trace"), fit)
})

test_that("of unequal chains, the part with the most draws is converted", {
  fit <- small_fit()
  shape <- function(rows) {
    fit$draws <- Map(first_rows, fit$draws, rows)
    expect_message(draws <- as.array(fit), class = "rmcmc_unequal_chains")
    expect_equal(nrow(as.matrix(fit)), sum(rows))
    dim(draws)[1:2]
  }
  expect_identical(shape(c(200, 3, 0)), c(200L, 1L))
  expect_identical(shape(c(200, 150, 20)), c(150L, 2L))
})
