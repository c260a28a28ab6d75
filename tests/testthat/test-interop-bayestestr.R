test_that("describe_posterior() has the draws' numbers and the response's scale", {
  fit <- example_fit("linear")
  draws <- as.matrix(fit)
  table <- bayestestR::describe_posterior(fit, centrality = "mean", ci = 0.9, rope_ci = 1)
  expect_s3_class(table, "describe_posterior")
  expect_identical(table$Parameter, fit$variables)
  expect_equal(table$Mean, unname(coef(fit)))
  expect_equal(table$CI_low, unname(confint(fit, level = 0.9)[, 1]))
  expect_equal(table$pd, unname(pmax(colMeans(draws > 0), colMeans(draws < 0))))
  edge <- bayestestR::rope_range(lm(mpg ~ wt, mtcars))[2]
  expect_equal(table$ROPE_high, rep(edge, 5))
  expect_equal(table$ROPE_Percentage, unname(colMeans(abs(draws) <= edge)))
  expect_equal(c(table$ESS, table$Rhat), unname(c(diag_ess(fit), diag_rhat(fit))))
  expect_output(print(table), "factor\\(cyl\\)6 +\\|")

  own <- bayestestR::describe_posterior(fit, rope_range = c(-1, 2), diagnostic = NULL)
  expect_identical(c(own$ROPE_high[1], own[["ESS"]]), 2)
  expect_identical(bayestestR::rope(fit, c(-1, 2))$ROPE_high[1], 2)
  expect_equal(bayestestR::rope(fit)$ROPE_high[1], edge)
})

test_that("multilevel and categorical fits are described", {
  fit <- example_fit("multilevel")
  expect_identical(bayestestR::describe_posterior(fit)$Parameter, fit$variables[1:6])
  slopes <- bayestestR::describe_posterior(fit, parameters = "^b\\[Days", centrality = "mean")
  expect_equal(slopes$Mean, ranef(fit)$Subject$Days)
  for (kind in c("ordered", "nominal")) {
    table <- bayestestR::describe_posterior(example_fit(kind))
    expect_equal(table$Median, summary(example_fit(kind))$median)
    expect_equal(table$ROPE_high[1], bayestestR::rope_range(glm(am ~ wt, binomial, mtcars))[2])
  }
})

test_that("each of the other summaries is that of the draws", {
  for (x in list(example_run(2000), short_run(standard_normal, c(a = 0, b = 0)))) {
    draws <- as.data.frame(as.matrix(x))
    for (generic in names(bayestest_generics)[-1]) {
      summarise <- getExportedValue("bayestestR", generic)
      expect_equal(c(summarise(x)), c(summarise(draws)), label = generic)
    }
  }
  expect_warning(bayestestR::hdi(example_run(200, blen = 5)), class = "rmcmc_batch_means")
})
