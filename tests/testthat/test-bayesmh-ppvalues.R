test_that("the p-value of a total is the beta-binomial tail, ties included", {
  fit <- quick_fit(y ~ 1, data.frame(y = 0:1), "bernoulli", weights = c(6, 4), draws = 5000)
  exact <- sum(choose(10, 4:10) * beta(5 + 4:10, 7 + 6:0)) / beta(5, 7)
  table <- withr::with_seed(1, ppvalues(fit, list(sum, "mean", function(y) c(a = y[1], b = 1))))
  expect_identical(table$statistic, c("sum", "mean", "T3.a", "T3.b"))
  expect_equal(table$observed, c(4, 0.4, 0, 1))
  expect_equal(table$p, c(exact, exact, 1, 1), tolerance = 0.02)
  expect_equal(table$mean[1], 50 / 12, tolerance = 0.02)
  expect_identical(dim(attr(table, "replicates")), c(10000L, 4L))
})

test_that("a statistic of the residuals sees each draw's means", {
  fit <- quick_fit(dist ~ speed, cars, prior = prior_jeffreys())
  table <- withr::with_seed(1, ppvalues(fit, function(y, mu) sum((y - mu)^2), 4000))
  expect_equal(table$observed, mean(rowSums(predict(fit, type = "resid", draws = 4000)^2)))
  expect_equal(table$p, 0.5, tolerance = 0.06)
  overdispersed <- quick_fit(breaks ~ ., warpbreaks, "poisson")
  expect_lt(withr::with_seed(1, ppvalues(overdispersed, var, 500))$p, 0.01)
})

test_that("bad statistics are refused", {
  fit <- quick_fit(dist ~ speed, cars, draws = 1000)
  large <- function(y) y[y > 50]
  for (stats in list(NULL, 1, "nothing", NA_character_, list(), list(1), format, large)) {
    expect_refusal(ppvalues(fit, stats, 50), "`stats`")
  }
  expect_warning(ppvalues(fit, function(y) if (min(y) < 0) NA else 1, 50), "NA")
  expect_refusal(ppvalues(cars), "`fit`")
})

test_that("a statistic sees today's variables, not the fit's", {
  k <- 15
  own <- function(y, eta) dnorm(y, eta, k, log = TRUE)
  fit <- quick_fit(dist ~ speed, cars, own, simulate = function(eta) rnorm(length(eta), eta, k))
  k <- 50
  expect_equal(ppvalues(fit, function(y) sum(y > k), draws = 100)$observed, sum(cars$dist > 50))
})

test_that("a p-value that only ties put near 1 is not shown as misfit", {
  fit <- quick_fit(case ~ spontaneous, infert, "logit")
  expect_message(table <- ppvalues(fit, draws = 200), class = "rmcmc_tied_statistic")
  expect_identical(is.na(table$p), c(FALSE, FALSE, TRUE, TRUE))
  expect_message(expect_identical(ppvalues(fit, max, 200)$p, 1), "no misfit")
})

test_that("held-out rows have the p-value of their exact predictive law", {
  withr::local_seed(1)
  fit <- quick_fit(dist ~ speed, cars[1:40, ], prior = prior_jeffreys(), draws = 10000)
  peer <- predict(lm(dist ~ speed, cars[1:40, ]), cars[47, ], se.fit = TRUE)
  scale <- sqrt(peer$se.fit^2 + peer$residual.scale^2)
  expect_message(check <- ppvalues(fit, mean, newdata = rbind(cars[47, ], NA)), "Dropped 1 of")
  expect_equal(check$p, pt((peer$fit[[1]] - cars$dist[47]) / scale, 38), tolerance = 0.06)
  expect_refusal(ppvalues(fit, newdata = cars["speed"]), "dist")
})

test_that("held-out rows count as often as their weights", {
  fit <- quick_fit(size ~ x, few_rows, weights = times)
  check <- function(...) withr::with_seed(1, ppvalues(fit, draws = 100, ...))
  expect_equal(check(newdata = few_rows), check())
  expect_message(check(newdata = few_rows[c("size", "x")]), "counts once")
  expect_refusal(check(newdata = transform(few_rows, times = 0.5)), "whole numbers")
})
