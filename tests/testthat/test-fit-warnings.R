expect_distrust <- function(run, pattern) {
  withr::with_seed(1, testthat::expect_warning(run, pattern, class = "rmcmc_convergence"))
}

test_that("chains in different modes, short chains and improper targets end with a warning", {
  two_modes <- function(x) -min((x - 20)^2, (x + 20)^2) / 2
  expect_distrust(mh_sample(two_modes, list(c(m = -20), c(m = 20))), "R-hat is above 1.01 for `m`")
  expect_distrust(mh_sample(standard_normal, 0, draws = 100), "effective sample size")
  expect_distrust(mh_sample(standard_normal, 0, draws = 1), "too few draws")
  expect_distrust(mh_sample(function(x) 0, 0), "R-hat")
  expect_distrust(mh_sample(function(x) -(x[1] + x[2])^2, c(0, 0), chains = 1), "R-hat")
  expect_distrust(mh_sample(function(x) if (x == 1) 0 else -Inf, 1), "all draws are equal")
})

test_that("one bad variable among sound ones is enough, and is the one named", {
  draw <- function(state) c(rnorm(2), state[["lost"]] + rnorm(1))
  expect_distrust(
    mh_sample(NULL, c(a = 0, b = 0, lost = 0), steps = step_gibbs(draw = draw), draws = 2000),
    "above 1.01 for `lost` \\("
  )
})

test_that("sound chains end in silence, even of a variable with two values", {
  set.seed(1)
  expect_silent(mh_sample(standard_normal, c(0, 0)))
  expect_silent(mh_sample(standard_normal, 0, draws = 1500, chains = 1))
  coin <- step_gibbs(1, function(state) rbinom(1, 1, 0.5))
  expect_silent(mh_sample(NULL, 0, steps = coin, draws = 2000, burnin = 0, chains = 2))
})
