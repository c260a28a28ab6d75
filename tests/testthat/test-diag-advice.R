has_advice <- function(x, pattern = "") any(grepl(pattern, attr(diagnose(x), "advice")))

test_that("sound chains are seldom said to disagree, although their R-hat is often above 1.01", {
  withr::local_seed(1)
  runs <- replicate(200, replicate(5, ar_chain(2000, 0.8)), simplify = FALSE)
  expect_gt(mean(vapply(runs, function(x) max(diag_rhat(x)) > 1.01, NA)), 0.25)
  runs <- Filter(function(x) !has_advice(x, "size is under"), runs)
  expect_gt(length(runs), 185)
  expect_lte(mean(vapply(runs, has_advice, NA)), 0.02)
})

test_that("a small difference is still reported where the draws are enough to show it", {
  withr::local_seed(1)
  for (change in list(function(x) x + 0.25, function(x) x * 1.35)) {
    for (k in 1:10) expect_true(has_advice(c(rnorm(5000), change(rnorm(5000))), "R-hat is above"))
  }
})

test_that("a spike or a bound is no heavy tail", {
  withr::local_seed(1)
  for (n in c(4000, 40000)) {
    draws <- cbind(
      rbeta(n, 0.01, 1), rbeta(n, 0.002, 1), 50 * rbeta(n, 0.01, 1), rbinom(n, 1, 0.05) * rnorm(n),
      rnorm(n, sd = ifelse(runif(n) < 0.04, 1, 1e-3))
    )
    expect_false(has_advice(draws, "may not exist"))
  }
  expect_true(has_advice(rep(rcauchy(4000), each = 5), "may not exist"))
})
