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

test_that("pp_check() sets the response beside the fit's replicates", {
  fit <- example_fit("linear")
  shown <- bayesplot::pp_check(fit, "data", nreps = 4, seed = 1)
  expect_identical(shown$value[shown$is_y], mtcars$mpg)
  replicates <- rstantools::posterior_predict(fit, draws = 4, seed = 1)
  expect_identical(shown$value[!shown$is_y], c(replicates))
  expect_identical(bayesplot::pp_check(fit, type = "ppc_data", ndraws = 4, seed = 1), shown)
  second <- bayesplot::pp_check(example_fit("system"), "data", 2, resp = "qsec")
  expect_identical(second$value[second$is_y], mtcars$qsec)
  expect_lt(abs(mean(second$value[!second$is_y]) - mean(mtcars$qsec)), 1)
  expect_refusal(bayesplot::pp_check(fit, "violins"), "`plotfun`")
  expect_refusal(bayesplot::pp_check(fit, "stat_grouped", group = "colour"), "`group`")
})

test_that("pp_check() counts a weighted row as often as its weight, in its own group", {
  counts <- xtabs(Freq ~ Sat + Infl, MASS::housing)
  for (kind in c("ordered", "nominal")) {
    bars <- bayesplot::pp_check(example_fit(kind), "bars_data", 200, 1, group = MASS::housing$Infl)
    cells <- cbind(bars$x, match(bars$group, colnames(counts)))
    expect_equal(bars$y_obs, counts[cells])
    expect_lt(max(abs(bars$m / bars$y_obs - 1)), 0.1)
  }
})

test_that("pp_check() draws each kind of plot for each kind of fit", {
  withr::local_pdf(NULL)
  withr::local_seed(1)
  draws <- function(kind, ...) {
    expect_s3_class(in_silence(print(bayesplot::pp_check(example_fit(kind), ...))), "ggplot")
  }
  for (kind in c("linear", "logit", "multilevel", "ordered", "nominal", "tobit")) draws(kind)
  draws("multilevel", "stat_grouped", group = "Subject", stat = "sd", re.form = NA)
  draws("linear", "intervals", x = "wt", newdata = mtcars[1:9, ])
  draws("logit", "error_binned")
  draws("linear", "loo_pit_overlay")
  draws("linear", "loo_intervals")
})
