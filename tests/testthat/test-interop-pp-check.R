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
  expect_refusal(bayesplot::pp_check(fit, "stat_grouped"), "`group` is missing")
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
