# A stationary normal chain with variance 1 and lag-one autocorrelation `rho`.
ar_chain <- function(n, rho) {
  as.numeric(stats::filter(rnorm(n, sd = sqrt(1 - rho^2)), rho, "recursive", init = rnorm(1)))
}

# Chains of four variables that differ in shape and in mixing.
varied_chains <- function(n, chains = 3, start = 1, thin = 1, seed = 1) {
  one_chain <- function(chain) {
    values <- cbind(
      quick = rnorm(n, 5), slow = ar_chain(n, 0.9), skewed = exp(ar_chain(n, 0.5)),
      tied = round(2 * ar_chain(n, -0.3))
    )
    coda::mcmc(values, start = start, thin = thin)
  }
  withr::with_seed(seed, coda::mcmc.list(lapply(seq_len(chains), one_chain)))
}

by_posterior <- function(chains, statistic) {
  draws <- unclass(posterior::as_draws_array(chains))
  suppressWarnings(apply(draws, 3, statistic))
}

# Element by element, where expect_equal() would average the differences.
expect_digits <- function(found, expected, tolerance = 1e-6) {
  found <- as.numeric(unlist(found))
  expected <- as.numeric(unlist(expected))
  testthat::expect_identical(is.na(found), is.na(expected))
  testthat::expect_lte(max(0, abs(found / expected - 1), na.rm = TRUE), tolerance)
}

expect_refusal <- function(call, pattern) {
  testthat::expect_error(call, pattern, class = "rmcmc_error")
}

batched_normal_run <- function(sampler = metrop, blen = 20) {
  withr::with_seed(1, {
    sampler(function(x) -sum(x^2) / 2, c(0, 0), nbatch = 200, blen = blen, nspac = 2, scale = 1.7)
  })
}
