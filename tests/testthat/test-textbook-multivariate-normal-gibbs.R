test_that("means and variances follow their exact marginals, also for tiny samples", {
  withr::local_seed(1)
  small <- matrix(rnorm(15), 5) %*% matrix(c(1, 2, 0, 0, 30, 1, 0.1, 0.1, 0.1), 3) + 7
  for (data in list(mydata, small, small[1:3, 1:2], small[, 1, drop = FALSE])) {
    n <- nrow(data)
    p <- ncol(data)
    draws <- MultiNormGibbs(2e5, data)
    for (j in seq_len(p)) {
      squares <- (n - 1) * var(data[, j])
      spread <- sqrt(squares / n / (n - p))
      expect_chain_law(draws[, j], function(mu) pt((mu - mean(data[, j])) / spread, n - p))
      expect_chain_law(draws[, p + j], function(v) pchisq(squares / v, n - p, lower.tail = FALSE))
    }
  }
})

test_that("each correlation goes with its pair of columns", {
  withr::local_seed(1)
  data <- matrix(rnorm(56), 14) %*% matrix(runif(16, -1, 1), 4)
  draws <- MultiNormGibbs(1e5, data)
  expect_identical(colnames(draws)[9:14], paste0("rho", combn(4, 2, paste, collapse = "_")))
  for (pair in combn(4, 2, simplify = FALSE)) {
    rho <- draws[, paste0("rho", pair[1], "_", pair[2])]
    covariance <- rho * sqrt(draws[, 4 + pair[1]] * draws[, 4 + pair[2]])
    expect_chain_mean(covariance, cov(data)[pair[1], pair[2]] * 13 / (14 - 4 - 2))
  }
})

test_that("it is a Gibbs sampler: a far mean goes with a large variance, in the next draw too", {
  withr::local_seed(1)
  variances <- MultiNormGibbs(2e5, mydata[1:20, ])[, "var1"]
  expect_lt(abs(lag_one_correlation(variances) - 1 / 17), 0.012)
})

test_that("data far from zero lose no accuracy", {
  data <- round(mydata * 1024) / 1024
  near <- withr::with_seed(1, MultiNormGibbs(500, data))
  far <- withr::with_seed(1, MultiNormGibbs(500, data + 1e9))
  expect_equal(far[, 3:5], near[, 3:5], tolerance = 1e-10)
  expect_lt(max(abs(far[, 1:2] - 1e9 - near[, 1:2])), 1e-6)
})

test_that("the book's uses of the result work", {
  withr::local_seed(1)
  withr::local_pdf(NULL)
  draws <- coda::as.mcmc(MultiNormGibbs(n = 6000, D = mydata))
  expect_lt(max(abs(coda::geweke.diag(draws)$z)), 4)
  expect_equal(coda::heidel.diag(draws)[, "mean"], colMeans(draws), tolerance = 0.01)
  expect_silent(coda::geweke.plot(draws[, 5], ask = FALSE))
  expect_silent(coda::cumuplot(window(draws, end = 200), ask = FALSE))
  columns <- c("mu1", "mu2", "var1", "var2", "rho1_2")
  expect_textbook_sampler(function(n) MultiNormGibbs(n, mydata), columns)
})
