test_that("the sizes are those of posterior and coda", {
  for (n in c(13, 50, 1001, 4000)) {
    for (count in c(1, 4)) {
      chains <- varied_chains(n, count, seed = n)
      expect_digits(diag_ess(chains), by_posterior(chains, posterior::ess_bulk))
      in_tails <- suppressWarnings(diag_ess(chains, "tail"))
      expect_digits(in_tails, by_posterior(chains, posterior::ess_tail))
      expect_digits(diag_ess(chains, "spectral"), coda::effectiveSize(chains))
    }
  }
})

test_that("they agree for chains that mix very slowly or disagree", {
  withr::local_seed(1)
  chains <- cbind(ar_chain(40001, 0.999), ar_chain(40001, 0.999) + 1)
  expect_digits(diag_ess(asplit(chains, 2)), posterior::ess_bulk(chains))
  expect_digits(diag_ess(asplit(chains, 2), "tail"), posterior::ess_tail(chains))
})

test_that("Stata's size follows its definition", {
  by_definition <- function(x, max_lag = 500, tolerance = 0.01) {
    rho <- acf(x, min(max_lag, length(x) / 2), plot = FALSE)$acf[-1]
    length(x) / (1 + 2 * sum(rho[cumsum(abs(rho) < tolerance) == 0]))
  }
  withr::local_seed(1)
  for (rho in c(0.2, 0.9, 0.999)) {
    x <- ar_chain(10000, rho)
    expect_digits(diag_ess(x, "stata"), by_definition(x))
    expect_digits(diag_ess(x, "stata", max_lag = 20, tolerance = 0.2), by_definition(x, 20, 0.2))
    expect_digits(diag_ess(list(x, 2 * x), "stata"), 2 * by_definition(x))
    expect_digits(diag_mcse(x, "stata"), sd(x) / sqrt(by_definition(x)))
  }
})

test_that("an alternating chain has a positive, finite size", {
  withr::local_seed(1)
  for (n in c(10, 999, 1000, 1002)) {
    for (noise in c(0, 1e-3, 0.3)) {
      chain <- rep_len(c(-1, 1), n) + rnorm(n, sd = noise)
      sizes <- sapply(c("bulk", "spectral", "stata"), diag_ess, x = chain)
      expect_true(all(sizes > 0 & is.finite(sizes)))
    }
  }
})
