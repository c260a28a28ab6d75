test_that("Stata's method gives its Bernoulli example", {
  bernoulli <- function(p) 4 * log(p) + 6 * log(1 - p)
  fit <- short_run(bernoulli, c(p = 0.5), lower = 0, upper = 1, adapt = adapt_control("stata"))
  expect_moments(fit, 5 / 12, 0.13674)
  expect_equal(mean(fit$acceptance), 0.44, tolerance = 0.2)
})

test_that("both methods learn a covariance without the mode, and reach a chosen acceptance", {
  precision <- solve(matrix(c(1, 9.5, 9.5, 100), 2))
  log_density <- function(x) -sum(x * (precision %*% x)) / 2
  for (method in c("robust", "stata")) {
    adapt <- adapt_control(method, target = 0.5, find_mode = FALSE)
    fit <- short_run(log_density, c(0, 0), adapt = adapt)
    expect_moments(fit, 0, c(1, 10))
    expect_gt(min(diag_ess(fit)), 2500)
    expect_equal(mean(fit$acceptance), 0.5, tolerance = 0.12)
  }
})

test_that("proposals are fixed once the burn-in ends", {
  proposal <- function(fit) fit$states[[1]][c("factor_1", "scale_1")]
  for (method in c("robust", "stata")) {
    run <- function(...) short_run(standard_normal, 1:2, adapt = adapt_control(method), ...)
    tuned <- proposal(run(burnin = 250, draws = 1))
    expect_identical(tuned, proposal(run(burnin = 250, draws = 3000)))
    expect_false(identical(tuned, proposal(run(burnin = 0, draws = 1))))
  }
})

test_that("a walk that does not adapt has the acceptance rate of its scale", {
  fixed <- step_walk(scale = 10, adapt = adapt_control("none"))
  fit <- short_run(standard_normal, 0, steps = fixed)
  expect_equal(mean(fit$acceptance), 2 / pi * atan(2 / 10), tolerance = 0.05)
})

test_that("without the search for the mode, a chain starts where it is told", {
  first <- function(...) {
    as.matrix(short_run(standard_normal, list(1000), draws = 1, burnin = 1, ...))[[1]]
  }
  expect_lt(abs(first()), 10)
  expect_gt(first(adapt = adapt_control(find_mode = FALSE)), 980)
})
