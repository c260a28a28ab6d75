test_that("the probability is the beta's, and its error allows for autocorrelation", {
  fit <- quick_fit(y ~ 1, four_in_ten, "bernoulli", method = "mh", draws = 10000)
  found <- prob_interval(fit, "p", upper = 0.5)
  exact <- pbeta(0.5, 5, 7)
  expect_lt(abs(found[["probability"]] - exact), 4 * found[["mcse"]])
  expect_gt(found[["mcse"]], 1.5 * sqrt(exact * (1 - exact) / 20000))
  expect_identical(prob_interval(fit, lower = 2), c(probability = 0, mcse = 0))
})

test_that("several variables give a joint probability", {
  draws <- withr::with_seed(1, cbind(a = rnorm(500), b = rnorm(500)))
  joint <- prob_interval(draws, c("a", "b"), c(0, -1), 1)
  expect_equal(joint[["probability"]], mean(abs(draws[, 1] - 0.5) < 0.5 & abs(draws[, 2]) < 1))
  expect_refusal(prob_interval(draws), "`variable`")
  expect_refusal(prob_interval(draws, "c"), "`c`")
  expect_refusal(prob_interval(draws, "a", NA), "`lower`")
  expect_refusal(prob_interval(draws, "a", 0, 1:2), "`upper`")
  expect_refusal(prob_interval(draws, "a", 1, 0), "`lower`")
  expect_refusal(prob_interval("a"), "`fit`")
})

test_that("named ends go to the variables that they name", {
  draws <- cbind(a = 1:100, b = 100:1)
  found <- prob_interval(draws, c("a", "b"), lower = c(b = 91), upper = c(b = Inf, a = 20))
  expect_identical(found[["probability"]], 0.1)
})

test_that("of two ends for one variable, the last counts", {
  draws <- cbind(a = sin(1:200), b = cos(1:200))
  between <- function(lower) prob_interval(draws, c("a", "b"), lower = lower)
  expect_identical(between(c(a = 0, a = 0.5)), between(c(a = 0.5)))
})
