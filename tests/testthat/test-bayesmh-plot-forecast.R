test_that("a fan has the quantiles of the forecast, for each unit that is chosen", {
  d <- withr::with_seed(
    1, data.frame(firm = rep(letters[1:8], each = 12), year = 2001:2012, y = rnorm(96))
  )
  d$y[d$year > 2009] <- NA
  fit <- suppressMessages(quick_fit(y ~ L(y), d, panel = c("firm", "year"), draws = 500))
  withr::local_pdf(NULL)
  table <- withr::with_seed(1, plot_forecast(fit, prob = c(0.5, 0.9), units = "c"))
  expected <- withr::with_seed(
    1, predict(fit, d, rows = 34:36, dynamic = TRUE, summary = TRUE, prob = 0.9)
  )
  expect_equal(table[1:3, c("median", "lower", "upper")], expected[3:5], ignore_attr = TRUE)
  expect_identical(table$time, rep(2010:2012, 2))
  expect_message(table <- plot_forecast(fit), "6 of the 8 units")
  expect_identical(unique(table$panel), paste("firm", letters[1:6]))
  expect_refusal(plot_forecast(fit, units = "z"), "`units` must be among")
  expect_refusal(plot_forecast(fit, na.omit(d)), "must end with rows whose response is NA")
})

test_that("a time series gives the fan its times", {
  y <- ts(c(Nile, NA, NA) / 100, start = 1871)
  withr::local_pdf(NULL)
  fit <- suppressMessages(quick_fit(y ~ L(y), draws = 500))
  expect_equal(plot_forecast(fit, prob = 0.5, col = "red")$time, 1971:1972)
  days <- as.Date("2020-01-01") + 0:101
  table <- plot_forecast(fit, zoo::zoo(cbind(y = c(y)), days), prob = 0.5)
  expect_equal(table$time, days[101:102])
})
