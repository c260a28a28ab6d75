# The posterior distribution function of rho, by quadrature of the likelihood as it is defined.
correlation_cdf <- function(data) {
  edges <- seq(-1, 1, length.out = 4001)
  log_density <- vapply(edges[-1] - 1 / 4000, function(rho) {
    sum(dnorm(data[, 2], rho * data[, 1], sqrt(1 - rho^2), log = TRUE)) - 1.5 * log(1 - rho^2)
  }, 0)
  mass <- cumsum(exp(log_density - max(log_density)))
  approxfun(edges, c(0, mass / max(mass)))
}

test_that("the draws follow the exact posterior, whatever the proposal", {
  withr::local_seed(1)
  cdf <- correlation_cdf(mydata)
  for (shapes in list(c(2, 2.5), c(60, 45), c(0.5, 0.5))) {
    expect_chain_law(expect_silent(MNormrhoInM(2e5, mydata, 0.9, shapes[1], shapes[2])), cdf)
  }
})

test_that("mass at or below zero stretches the proposal, with a message", {
  withr::local_seed(1)
  negative <- mydata[1:200, ] %*% diag(c(1, -1))
  for (data in list(mydata[1:4, ], mydata[1:15, ], negative, cbind(mydata[1:99], mydata[2:100]))) {
    expect_message(draws <- MNormrhoInM(2e5, data, 0.5, 1, 1.2), class = "rmcmc_stretched_proposal")
    expect_chain_law(draws, correlation_cdf(data))
  }
})

test_that("four starts agree, and rejections repeat the state", {
  withr::local_seed(1)
  chains <- lapply(c(-0.5, 0.1, 0.6, 0.9), function(rho0) MNormrhoInM(6000, mydata, rho0, 2, 2.5))
  kept <- lapply(chains, function(chain) coda::as.mcmc(chain[1001:6000]))
  expect_lt(coda::gelman.diag(kept)$psrf[1], 1.02)
  expect_gt(mean(diff(chains[[1]]) == 0), 0.85)
  expect_textbook_sampler(function(n) MNormrhoInM(n, mydata, 0.9, 20, 14))
})

test_that("there are warnings for data that are not standardised, and for a stuck chain", {
  withr::local_seed(1)
  for (data in list(mydata + 0.5, mydata * 1.3, mydata * 0.8)) {
    expect_warning(MNormrhoInM(50, data, 0.5, 2, 2), class = "rmcmc_not_standardised")
  }
  expect_silent(MNormrhoInM(50, scale(mydata * 3 + 1e9), 0.5, 2, 2))
  expect_warning(MNormrhoInM(5000, mydata, 0.6, 2, 200), class = "rmcmc_poor_mixing")
})

test_that("bad parameters are refused by name", {
  arguments <- list(n = 5, X = mydata, rho0 = 0.5, a = 1, b = 1)
  expect_numbers_checked(MNormrhoInM, arguments, "rho0", list(1, -1))
  expect_numbers_checked(MNormrhoInM, arguments, c("a", "b"), list(0, -1))
})

test_that("a proposal whose tails miss the posterior gets a warning", {
  withr::local_seed(4)
  z <- rnorm(30)
  data <- scale(cbind(z, 0.8 * z + 0.6 * rnorm(30)))
  for (run in 1:4) {
    expect_warning(MNormrhoInM(6000, data, 0.5, 20, 20), class = "rmcmc_poor_mixing")
  }
  expect_no_warning(MNormrhoInM(6000, data, 0.5, 2, 2.5))
})
