# The curve of the prior in the one panel.
prior_curve <- function(fit, variable) {
  lines <- graphics_calls("plot.xy", plot_prior(fit, variable))
  Find(function(call) identical(call$lty, 2), lines)$xy
}

test_that("the prior is drawn at its own density, in closed form or from its draws", {
  priors <- list(
    wt = prior_normal(-4, 2), hp = prior_normal(0, "tau"), tau = prior_uniform(0.03, 0.031),
    sigma2 = prior_sd(prior_normal(0, 3))
  )
  fit <- quick_fit(mpg ~ wt + hp, mtcars, prior = priors, draws = 1000)
  curve <- prior_curve(fit, "wt")
  expect_equal(curve$y, dnorm(curve$x, -4, 2), tolerance = 1e-4)
  curve <- prior_curve(fit, "hp")
  expect_equal(curve$y, dnorm(curve$x, 0, 0.0305), tolerance = 0.05)
  curve <- lapply(prior_curve(fit, "sigma2")[1:2], tail, 400)
  expect_equal(curve$y, dchisq(curve$x / 9, 1) / 9, tolerance = 1e-3)
})

test_that("an improper prior is said to be so, and many variables go onto pages", {
  pdf <- drawn(plot_prior(quick_fit(mpg ~ ., mtcars, prior = prior_flat(), draws = 1000)))
  expect_identical(count_pages(pdf), 2L)
  expect_identical(sum(grepl("No proper prior", pdf)), 11L)
})
