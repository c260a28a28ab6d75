test_that("bars have the observed shares, and the replicates' own beside them", {
  fit <- quick_fit(Sat ~ 1, MASS::housing, "mlogit", weights = Freq)
  shares <- c(proportions(xtabs(Freq ~ Sat, MASS::housing)))
  expect_equal(graphics_calls("rect", plot_predictive(fit))[[1]]$ytop, unname(shares))
  ends <- graphics_calls("segments", plot_predictive(fit))[[1]]
  width <- 2 * qnorm(0.95) * sqrt(2 * shares * (1 - shares) / 1681)
  expect_equal(ends$y1 - ends$y0, width, tolerance = 0.12, ignore_attr = TRUE)
})

test_that("densities show what a normal model misses, for each response", {
  fit <- quick_fit(cbind(eruptions, waiting) ~ 1, faithful, "mvnormal", draws = 500)
  curves <- graphics_calls("plot.xy", plot_predictive(fit, draws = 10))
  curves <- Filter(function(call) call$type == "l", curves)
  expect_length(curves, 22)
  height_at_mean <- function(call) approx(call$xy$x, call$xy$y, 3.3)$y
  heights <- vapply(curves[1:11], height_at_mean, 0)
  expect_equal(mean(heights[1:10]), dnorm(3.3, 3.49, 1.18), tolerance = 0.1)
  expect_lt(heights[11], min(heights[1:10]) / 2)
})

test_that("the replicates of a prior may be wild", {
  fit <- suppressMessages(quick_fit(dist ~ speed, cars, prior_only = TRUE, draws = 500))
  expect_true(shows(drawn(plot_predictive(fit)), "(dist)"))
})

test_that("a limit has a bar of its own, and the last bar of counts holds the rest", {
  bars_of <- function(fit) graphics_calls("rect", plot_predictive(fit, draws = 20))[[1]]$ytop
  d <- transform(
    cars, low = ifelse(dist > 20, pmin(dist, 80), NA), high = ifelse(dist < 80, pmax(dist, 20), NA)
  )
  bars <- bars_of(quick_fit(survival::Surv(low, high, type = "interval2") ~ speed, d))
  expect_equal(bars[c(1, length(bars))], c(mean(cars$dist <= 20), mean(cars$dist >= 80)))
  expect_equal(bars[2], mean(cars$dist > 20 & cars$dist < 25))
  bars <- bars_of(quick_fit(survival::Surv(pmin(dist, 80), dist < 80) ~ speed, cars))
  expect_equal(c(bars[1], sum(bars)), c(mean(cars$dist < 5), 1))
  visits <- data.frame(y = c(rep(0, 50), 1:10, 500, 900))
  bars <- bars_of(quick_fit(y ~ 1, visits, "nbreg"))
  expect_equal(bars[c(1, 42)], c(50, 2) / 62)
})
