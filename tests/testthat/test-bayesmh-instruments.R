test_that("weak instruments get the F statistic of their first stage, and absent ones are named", {
  fit <- function(formulas, ...) {
    suppressWarnings(
      described(formulas, mtcars, "mvnormal", ...), classes = "rmcmc_informative_default"
    )
  }
  statistic <- anova(lm(wt ~ hp, mtcars), lm(wt ~ hp + carb + vs, mtcars))$F[2]
  weak <- paste("`mpg:wt` are weak.*statistic of", signif(statistic, 2))
  expect_warning(fit(list(mpg ~ wt + hp, wt ~ hp + carb + vs)), weak)
  expect_no_warning(fit(list(mpg ~ wt + hp, wt ~ hp + disp)))
  absent <- list(mpg ~ wt + hp, wt ~ hp, qsec ~ disp)
  expect_warning(fit(absent), "do not identify `mpg:wt`")
  expect_refusal(fit(absent, prior_flat()), "improper, because the data do not identify")
})
