beta_density <- function(x) dbeta(x, 2.4, 5.1)

test_that("the draws follow the target, and are accepted at the rate 1 / bound", {
  withr::local_seed(1)
  draws <- rejection_sample(beta_density, dunif, runif, bound = 2.5, n = 1e5)
  expect_length(draws, 1e5)
  expect_chain_law(draws, function(x) pbeta(x, 2.4, 5.1))
  expect_equal(attr(draws, "acceptance"), 0.4, tolerance = 0.01)
  expect_length(rejection_sample(beta_density, dunif, runif, 2.5, n = 1), 1)
})

test_that("points may be rows, and densities may be logs that touch the envelope", {
  withr::local_seed(1)
  disc <- function(x) ifelse(rowSums(x^2) < 1, -900, -Inf)
  square <- function(n) matrix(runif(2 * n, -1, 1), n)
  draws <- rejection_sample(disc, function(x) numeric(nrow(x)), square, -900, log = TRUE)
  expect_identical(dim(draws), c(10000L, 2L))
  expect_chain_law(rowSums(draws^2), punif)
})

test_that("a low envelope is an error that gives the bound needed, even for one draw", {
  withr::local_seed(1)
  expect_error(
    rejection_sample(beta_density, dunif, runif, bound = 2.2, n = 1),
    "`bound` must be at least 2.3", class = "rmcmc_low_envelope"
  )
})

test_that("a hopeless run stops, and keeps what it had accepted", {
  withr::local_seed(1)
  error <- expect_refusal(
    rejection_sample(beta_density, dunif, runif, bound = 1000, max_tries = 100), "`max_tries`"
  )
  expect_gt(length(error$draws), 0)
})

test_that("bad arguments are refused", {
  arguments <- list(target = dunif, proposal = dunif, sampler = runif, bound = 1)
  names <- c(names(arguments), "n", "log", "max_tries")
  expect_numbers_checked(rejection_sample, arguments, names, list(0, -1))
})

test_that("a sampler may return its draws in order", {
  withr::local_seed(1)
  draws <- rejection_sample(function(x) 2 * x, dunif, function(n) sort(runif(n)), 2, n = 200)
  expect_gt(ks.test(draws[1:100], "pbeta", 2, 1)$p.value, 0.01)
})

test_that("a bound may fall short by what optimize() leaves, and no more", {
  withr::local_seed(1)
  target <- function(x) dbeta(x, 2, 2)
  expect_length(rejection_sample(target, dunif, runif, 1.5 - 1e-5), 10000)
  expect_error(rejection_sample(target, dunif, runif, 1.499), class = "rmcmc_low_envelope")
})
