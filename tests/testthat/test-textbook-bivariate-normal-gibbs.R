book_call <- list(n = 5000, mu1 = 1.1, sigma1 = 3, mu2 = 1.8, sigma2 = 4, rho = 0.6)

test_that("the draws follow the bivariate normal, with a Gibbs sampler's autocorrelation", {
  withr::local_seed(1)
  for (rho in c(0.6, -0.9, 0)) {
    draws <- Normsig12Gibbs(1e5, 1.1, 3, 1.8, 4, rho)
    expect_chain_law(draws[, 1], function(x) pnorm(x, 1.1, 3))
    expect_chain_law(draws[, 2], function(x) pnorm(x, 1.8, 4))
    expect_chain_mean((draws[, 1] - 1.1) * (draws[, 2] - 1.8), 12 * rho)
    expect_lt(abs(lag_one_correlation(draws[, 1]) - rho^2), 0.015)
  }
})

test_that("the book's uses of the result work", {
  withr::local_seed(1)
  withr::local_pdf(NULL)
  draws <- do.call(Normsig12Gibbs, book_call)
  expect_silent(plot(draws))
  expect_equal(unname(cov(draws)), rbind(c(9, 7.2), c(7.2, 16)), tolerance = 0.08)
  # Every projection of a bivariate normal is normal.
  for (angle in pi * 0:5 / 6) {
    expect_gt(shapiro.test(unclass(draws) %*% c(cos(angle), sin(angle)))$p.value, 0.001)
  }
  expect_textbook_sampler(function(n) Normsig12Gibbs(n, 0, 1, 0, 1, 0.5), c("x1", "x2"))
})

test_that("bad parameters are refused by name", {
  expect_numbers_checked(Normsig12Gibbs, book_call, c("mu1", "mu2"))
  expect_numbers_checked(Normsig12Gibbs, book_call, c("sigma1", "sigma2"), list(0, -1, 1e308))
  expect_numbers_checked(Normsig12Gibbs, book_call, "rho", list(1, -1, 1.5))
})
