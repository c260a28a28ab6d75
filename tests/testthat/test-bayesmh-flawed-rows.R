firms <- withr::with_seed(1, {
  d <- expand.grid(year = 1:12, firm = letters[1:6])
  transform(d, y = c(filter(rnorm(72), 0.5, "recursive")), size = rlnorm(72))
})
panel <- c("firm", "year")

panel_fit <- function(...) {
  suppressMessages(suppressWarnings(bayesmh(..., draws = 100, burnin = 100, chains = 2)))
}

expect_autoregression <- function(fit) {
  testthat::expect_equal(
    impulse_response(fit, 3, orthogonal = FALSE)$mean,
    colMeans(outer(as.matrix(fit)[, "L(y)"], 0:3, `^`))
  )
}

test_that("the first year of a panel gives its lags, though its dummy was never fitted", {
  d <- transform(firms, y = replace(y, firm == "a" & year > 10, NA))
  fit <- panel_fit(y ~ L(y) + factor(year), d, panel = panel)
  b <- as.data.frame(fit)
  expect_autoregression(fit)
  means <- predict(fit, type = "mu", dynamic = TRUE)
  expect_equal(means[, 11], b[[1]] + b$`L(y)` * d$y[10] + b$`factor(year)11`)
  expect_identical(unname(is.na(means[1, ])), d$year == 1)
  expect_equal(fitted(fit, d)[names(fitted(fit))], fitted(fit))
  effects <- suppressMessages(average_effects(fit, "L(y)", newdata = d))
  expect_equal(c(as.matrix(effects)), b$`L(y)`, tolerance = 1e-6)
  withr::local_pdf(NULL)
  expect_identical(unique(plot_forecast(fit)$time), 11:12)
})

test_that("a year with no dummy cannot be forecast, nor can the years after it", {
  d <- transform(firms, y = replace(y, year == 11 | year == 12 & firm == "a", NA))
  d <- rbind(d, data.frame(year = 13, firm = "b", y = 1, size = 1))
  fit <- panel_fit(y ~ L(y) + factor(year), d, panel = panel)
  expect_refusal(predict(fit, dynamic = TRUE), "has not seen: \"11\"")
  expect_refusal(predict(fit, d, rows = 12, dynamic = TRUE), "has not seen: \"11\"")
})

test_that("the rows that `subset` left out are an error only if they are asked for", {
  d <- transform(firms, y = replace(y, firm == "a" & year > 10, NA), size = size * (firm != "c"))
  fit <- panel_fit(y ~ L(y) + firm + log(size), d, subset = !firm %in% c("b", "c"), panel = panel)
  expect_autoregression(fit)
  means <- predict(fit, type = "mu", dynamic = TRUE)
  expect_identical(unname(is.na(means[1, ])), d$year == 1 | d$firm %in% c("b", "c"))
  expect_equal(predict(fit, d, "mu", rows = 2:10), means[, 2:10])
  expect_equal(fitted(fit, d, rows = 2:10), colMeans(means[, 2:10]))
  for (dynamic in c(FALSE, TRUE)) {
    expect_refusal(predict(fit, d[1:24, ], dynamic = dynamic), "has not seen: \"b\"")
    expect_refusal(predict(fit, d, rows = 26, dynamic = dynamic), "-Inf in row 26")
  }
  expect_refusal(predict(fit, rows = 14, dynamic = TRUE), "has not seen: \"b\"")
  expect_refusal(fitted(fit, d, rows = 14), "has not seen: \"b\"")
  expect_refusal(average_effects(fit, newdata = d[1:24, ]), "has not seen: \"b\"")
})
