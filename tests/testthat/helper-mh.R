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
  chains <- if (is.list(fit)) fit$draws else list(as.matrix(fit))
  expect_means(lapply(chains, function(chain) sweep(chain, 2, means)^2), sds^2)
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

# As `short_run()`, by NUTS. A sound model may have a stray divergence.
nuts_run <- function(..., seed = 1) {
  quiet <- c("rmcmc_convergence", "rmcmc_divergence")
  withr::with_seed(seed, suppressWarnings(nuts_sample(...), classes = quiet))
}

# Neal's funnel, centred.
funnel <- function(p) {
  stats::dnorm(p$v, 0, 3, log = TRUE) + sum(stats::dnorm(p$x, 0, exp(p$v / 2), log = TRUE))
}

# The messages of the warnings that `code` gives, named by their classes, and its `value`.
with_warnings <- function(code) {
  messages <- character()
  value <- withCallingHandlers(code, warning = function(warning) {
    messages[[class(warning)[1]]] <<- conditionMessage(warning)
    invokeRestart("muffleWarning")
  })
  list(value = value, messages = messages)
}

# Sends Ctrl-C to a `callr::r_bg()` a second after its first output.
result_after_interrupt <- function(session) {
  on.exit(session$kill())
  session$poll_io(60000)
  Sys.sleep(1)
  session$interrupt()
  session$wait(20000)
  session$get_result()
}
