test_that("a flat or stepped density is mcmc's chain, and its ties stay native", {
  y <- sin(1:60)
  densities <- list(
    function(z) sum(dunif(z, -1, 1, log = TRUE)),
    function(z) sum(dbeta(z, 1, 1, log = TRUE)),
    function(z) sum(dpois(floor(abs(z)), 0.7, log = TRUE)),
    function(z) sum(floor(3 * z) * 0.1) - 1e3 * any(abs(z) > 2),
    function(z) if (abs(z[2]) > 1) -Inf else sum(dnorm(y, ifelse(y < z[1], 0, 1), log = TRUE)),
    function(z) {
      total <- 0
      for (v in y) total <- total - if (v < z[1]) sin(v)^2 else cos(v) / 9
      if (all(abs(z) < 1)) total else -Inf
    }
  )
  for (density in densities) {
    run <- expect_chain_of_mcmc(density, c(0.5, 0.5), 3e4, scale = 0.2)
    expect_identical(engine_used(run), "native")
  }
})

test_that("states that our formula rounds to one value are not taken for a tie", {
  density <- function(z) 1e3 * dexp(abs(z) / 3e7 / 3e7, 1e-3)
  suppressWarnings(expect_chain_of_mcmc(density, 0, 3000), classes = "rmcmc_not_log_scale")
})

test_that("a NaN that is made on purpose stays native", {
  y <- qgamma(ppoints(20), 2, 9)
  density <- function(p) {
    value <- suppressWarnings(sum(dgamma(y, 2, p[1], log = TRUE) + dnorm(y, 0, p[2], log = TRUE)))
    if (is.nan(value)) -Inf else value
  }
  run <- expect_chain_of_mcmc(density, c(9, 0.3), 3000, scale = c(9, 1))
  expect_identical(engine_used(run), "native")
})

test_that("a loop over the rows of a long matrix stays native", {
  long <- matrix(sin(1:1e5), 2e4)
  fn <- function(x) {
    total <- 0
    for (i in seq_len(nrow(long))) total <- total + sum(long[i, ] * x)^2
    total
  }
  expect_native_is_r(fn, list(1:5 / 5))
})

test_that("a fault on a rare arm is found when the arm is first taken", {
  # The compiler does not look for methods of R's own generics for plain numbers.
  mean.numeric <- function(x) 5
  densities <- list(
    function(x) if (x > 2.5) mean(x) - 8 else -x^2 / 2,
    function(x) sum(ifelse(c(x, 0) > 2.5, mean(x) - 8, -x^2 / 4))
  )
  for (density in densities) {
    expect_match(attr(engine_used(expect_chain_of_mcmc(density, 0, 900)), "reason"), "differed")
    fast <- compile_density(density, 0)
    expect_identical(c(fast(1), fast(4), fast(5)), vapply(c(1, 4, 5), density, 0))
  }
})

test_that("the chain is mcmc's while the engines take turns", {
  run <- expect_chain_of_mcmc(function(x) sum(dnorm(x, 0, 1e9, log = TRUE)), c(0, 0), 5e4)
  expect_gt(attr(engine_used(run), "handed")[["whole states"]], 4e4)
})

test_that("a long unrolling is left out of a run that is too short to repay it", {
  pieces <- rep(list(diag(2)), 400)
  density <- function(x) -sum(sapply(pieces, function(m) sum(m * x^2)))
  expect_match(attr(engine_used(metrop(density, 0, 10)), "reason"), "so short a run")
  expect_identical(engine_used(metrop(density, 0, 5000)), "native")
})
