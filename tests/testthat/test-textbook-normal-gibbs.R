test_that("the draws follow the exact posterior, also for tiny samples", {
  withr::local_seed(1)
  for (x in list(marathontime$mtime, c(1, 4, 2, 8, 5), c(0, 1))) {
    n <- length(x)
    draws <- NormmusigGibbs(2e5, x, 6)
    expect_chain_law(draws[, 1], function(mu) pt((mu - mean(x)) * sqrt(n / var(x)), n - 1))
    expect_chain_law(draws[, 2], function(v) 1 - pchisq((n - 1) * var(x) / v, n - 1))
  }
})

test_that("the variance has n degrees of freedom, not the book's n + 4", {
  withr::local_seed(1)
  expect_chain_mean(NormmusigGibbs(1e5, marathontime$mtime, 6)[, 2], 2742.75)
})

test_that("it is a Gibbs sampler, which starts at sig0", {
  withr::local_seed(1)
  x <- marathontime$mtime
  first_means <- replicate(300, NormmusigGibbs(1, x, 6)[, 1])
  expect_equal(var(first_means), 6 / 20, tolerance = 0.25)
  # Each variance depends on the one before, with a slope of 1 / (n - 2).
  expect_lt(abs(lag_one_correlation(NormmusigGibbs(2e5, x, 6)[, 2]) - 1 / 18), 0.012)
})

test_that("data far from zero lose no accuracy", {
  noise <- c(0.25, -1.5, 0.75, 2, -0.125, 1)
  near <- withr::with_seed(1, NormmusigGibbs(1000, noise, 1))
  far <- withr::with_seed(1, NormmusigGibbs(1000, 1e9 + noise, 1))
  expect_equal(far[, 2], near[, 2], tolerance = 1e-12)
  expect_lt(max(abs(far[, 1] - 1e9 - near[, 1])), 1e-6)
})

test_that("the result is a plain matrix, and bad arguments are refused", {
  expect_textbook_sampler(function(n) NormmusigGibbs(n, marathontime$mtime, 6), c("mu", "sigma2"))
  expect_numbers_checked(NormmusigGibbs, list(n = 5, x = 1:5, sig0 = 1), "sig0", list(0, -1, 1e300))
})

test_that("a start that would distort the means gets a warning", {
  withr::local_seed(1)
  expect_warning(NormmusigGibbs(5000, rnorm(20, 0, 0.01), 6), class = "rmcmc_distant_start")
  expect_no_warning(NormmusigGibbs(5000, rnorm(20, 0, 0.5), 6))
})
