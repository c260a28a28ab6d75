# A seeded run, which may be too short to be trusted.
short_run <- function(..., seed = 1) {
  withr::with_seed(seed, suppressWarnings(mh_sample(...), classes = "rmcmc_convergence"))
}

# The mean of each variable must be within four Monte Carlo standard errors of `expected`.
expect_means <- function(draws, expected) {
  table <- diagnose(draws)
  testthat::expect_lt(max(abs(table$mean - expected) / table$mcse), 4)
  testthat::expect_gt(min(table$ess), 200)
}

# The same for the means, and for the squared distances from them.
expect_moments <- function(fit, means, sds) {
  expect_means(fit, means)
  expect_means(lapply(fit$draws, function(chain) sweep(chain, 2, means)^2), sds^2)
}

standard_normal <- function(x) -sum(x^2) / 2

# A standard normal density that calls `act()` at its `at`-th call.
acting_at <- function(at, act) {
  calls <- 0
  function(x) {
    calls <<- calls + 1
    if (calls == at) act()
    -sum(x^2) / 2
  }
}

# Steps that draw from R's generator, for a standard normal in `a` and `b`.
random_steps <- function() {
  list(step_gibbs("a", function(state) stats::rnorm(1)), step_walk("b"))
}

# Puts objects in the workspace, as a script would, until the test ends.
local_workspace <- function(code, frame = parent.frame()) {
  before <- ls(globalenv())
  eval(substitute(code), globalenv())
  made <- setdiff(ls(globalenv()), before)
  withr::defer(rm(list = intersect(made, ls(globalenv())), envir = globalenv()), frame)
}
