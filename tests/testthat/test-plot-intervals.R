test_that("the intervals are the posterior's, of the slopes unless others are chosen", {
  small <- quick_fit(mpg ~ wt, mtcars)
  large <- quick_fit(mpg ~ hp + wt, mtcars)
  pdf <- drawn(table <- plot_intervals(small, large, prob = 0.9))
  expect_identical(paste(table$model, table$variable), c("small wt", "large hp", "large wt"))
  expect_equal(
    as.matrix(table[2:3, c("lower", "upper")]), confint(large, 2:3, 0.9), ignore_attr = TRUE
  )
  lines <- graphics_calls("segments", plot_intervals(small, large, prob = 0.9))[[1]]
  expect_identical(lines$x1, table$upper)
  expect_identical(round(lines$y0), c(1, 2, 1))
  pdf <- drawn(plot_intervals(small, variables = c(Noise = "sigma2")))
  expect_true(shows(pdf, "(Noise)") && !shows(pdf, "(wt)"))
})

test_that("each of 50 variables is named, and far more are still drawn", {
  draws <- matrix(sin(1:50000), 100)
  pdf <- drawn(plot_intervals(draws[, 1:50]))
  expect_true(all(vapply(sprintf("(var%d)", 1:50), shows, NA, pdf = pdf)))
  expect_identical(nrow(withr::with_pdf(NULL, plot_intervals(draws))), 500L)
})
