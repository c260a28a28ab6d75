test_that("bayesplot gets the trajectories under Stan's names, and plots them", {
  fit <- suppressWarnings(nuts_run(funnel, list(v = 0, x = 0), draws = 200, thin = 3, chains = 2))
  np <- bayesplot::nuts_params(fit)
  second <- function(name) np$Value[np$Parameter == name & np$Chain == 2]
  expect_identical(second("energy__"), fit$trajectories[[2]][, "energy"])
  expect_identical(second("divergent__"), (fit$trajectories[[2]][, "divergences"] > 0) + 0)
  lp <- bayesplot::log_posterior(fit)
  expect_equal(lp$Value, apply(as.matrix(fit), 1, function(state) funnel(as.list(state))))

  withr::local_pdf(NULL)
  expect_s3_class(bayesplot::mcmc_nuts_energy(np), "ggplot")
  expect_s3_class(bayesplot::mcmc_scatter(as.array(fit), np = np), "ggplot")
  expect_identical(levels(bayesplot::nuts_params(fit, "treedepth__")$Parameter), "treedepth__")
  expect_refusal(bayesplot::nuts_params(fit, "depth"), "`pars`")
  expect_refusal(bayesplot::nuts_params(short_run(standard_normal, 0)), "no trajectories")
})
