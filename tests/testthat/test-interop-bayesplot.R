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

test_that("bayesplot draws a run of metrop() as one chain", {
  withr::local_pdf(NULL)
  run <- example_run(500)
  expect_identical(bayesplot::mcmc_trace_data(run)$value, c(run$batch))
  expect_equal(bayesplot::mcmc_intervals_data(run)$m, apply(run$batch, 2, median))
  for (name in c("trace", "hist", "dens", "areas", "intervals", "acf", "scatter")) {
    plot <- getExportedValue("bayesplot", paste0("mcmc_", name))
    expect_s3_class(suppressMessages(plot(run)), "ggplot")
  }
  expect_warning(bayesplot::mcmc_dens(example_run(50, blen = 5)), class = "rmcmc_batch_means")
  ladder <- withr::with_seed(1, temper(standard_normal, c(1, 0), diag(2) == 0, 100))
  expect_message(bayesplot::mcmc_trace(ladder), class = "rmcmc_mixture")
})

test_that("bayesplot's rhat() and neff_ratio() are those of diagnose()", {
  fit <- example_fit("ordered")
  expect_equal(bayesplot::rhat(fit), diag_rhat(fit))
  expect_equal(bayesplot::neff_ratio(fit, "cut1"), diag_ess(fit)["cut1"] / 4000)
  expect_s3_class(bayesplot::mcmc_rhat(bayesplot::rhat(example_run(500))), "ggplot")
})
