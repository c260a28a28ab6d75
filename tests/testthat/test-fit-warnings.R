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

test_that("a run warns just when its report says not to rely on it", {
  verdicts <- vapply(1:40, function(seed) {
    # One of the chains is a little off, by about as much as R-hat can see.
    draw <- function(state) c(state[1], rnorm(1, (state[1] == 1) * seed / 80))
    hold <- list(step_gibbs(draw = draw))
    fit <- short_run(NULL, list(c(1, 0), c(2, 0)), steps = hold, draws = 2000, seed = seed)
    fit$draws <- lapply(fit$draws, function(chain) chain[, 2, drop = FALSE])
    is_sound <- suppressWarnings(warn_if_untrustworthy(fit, FALSE))
    c(is_sound, length(attr(diagnose(fit$draws), "advice")) == 0)
  }, logical(2))
  expect_identical(verdicts[1, ], verdicts[2, ])
  expect_true(any(verdicts) && !all(verdicts))
})

test_that("a warning of the fitting is repeated in print, also after the run is continued", {
  fit <- suppressWarnings(quick_fit(I(1000 * dist) ~ speed + I(2 * speed), cars))
  for (x in list(fit, suppressWarnings(bayesmh(fit, draws = 100)))) {
    printed <- paste(capture.output(x), collapse = " ")
    expect_length(attr(summary(x), "advice"), 2)
    expect_match(printed, "While fitting: Some columns are collinear.*default prior")
    expect_false(grepl("No sign of trouble", printed))
  }
  fit <- suppressMessages(suppressWarnings(quick_fit(dist ~ sqrt(speed - 5), cars)))
  expect_output(print(fit), "R warned")
})
