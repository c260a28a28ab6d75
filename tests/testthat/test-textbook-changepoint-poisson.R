# With its scale integrated out, a rate has the prior density 1 / sqrt(rate * (1 + rate)).
exact_change_point <- function(y) {
  side <- function(counts) {
    shape <- sum(counts) + 0.5
    rates <- qgamma(ppoints(4000), shape, length(counts))
    weights <- 1 / sqrt(1 + rates)
    log_mass <- lgamma(shape) - shape * log(length(counts)) + log(mean(weights))
    c(log_mass, weighted.mean(rates, weights))
  }
  k <- seq(2, length(y) - 1)
  sides <- vapply(k, function(k) c(side(y[1:k]), side(y[-(1:k)])), numeric(4))
  log_mass <- sides[1, ] + sides[3, ]
  law <- proportions(exp(log_mass - max(log_mass)))
  list(k = k, law = law, means = c(sum(law * sides[2, ]), sum(law * sides[4, ]), sum(law * k)))
}

test_that("both methods give the known posterior of the example", {
  withr::local_seed(1)
  for (method in c("exact", "metropolis")) {
    draws <- expect_silent(changepoint_poisson(changecounts, 2e5, method = method))
    expect_chain_mean(draws[, "theta"], 4.9336)
    expect_chain_mean(draws[, "lambda"], 8.9226)
    expect_chain_mean(draws[, "k"], 8.600)
    expect_chain_mean(draws[, "k"] == 9, 0.5951)
  }
})

test_that("both methods agree with quadrature on small samples, where the prior matters", {
  withr::local_seed(1)
  for (y in list(c(0, 3, 1, 4, 2, 7), c(0, 0, 0, 0), c(5, 0, 1), c(40, 52, 47, 60, 58))) {
    exact <- exact_change_point(y)
    for (method in c("exact", "metropolis")) {
      draws <- changepoint_poisson(y, 1e5, method = method)
      for (j in 1:3) expect_chain_mean(draws[, j], exact$means[j])
      expect_setequal(draws[, "k"], exact$k)
    }
  }
})

test_that("each scale is inverse Gamma given its rate", {
  withr::local_seed(1)
  draws <- changepoint_poisson(changecounts, 1e5)
  for (j in 1:2) expect_chain_law((1 + draws[, j]) / draws[, 3 + j], function(x) pgamma(x, 0.5))
})

test_that("the exact draw crosses between modes, and the Metropolis step warns that it cannot", {
  withr::local_seed(1)
  y <- rep(c(100, 300, 100), each = 20)
  expect_chain_mean(changepoint_poisson(y)[, "k"], exact_change_point(y)$means[3])
  expect_warning(changepoint_poisson(y, method = "metropolis"), class = "rmcmc_poor_mixing")
})

test_that("huge counts and long series are located", {
  withr::local_seed(1)
  expect_setequal(changepoint_poisson(rep(c(1e12, 1e12 + 1e8), c(7, 5)), 100)[, "k"], 7)
  long <- changepoint_poisson(rpois(1e5, rep(c(2, 4), c(3e4, 7e4))), 1000)
  expect_lt(max(abs(long[, "k"] - 3e4)), 60)
})

test_that("burn-in discards the first draws, and bad arguments are refused", {
  run <- function(...) withr::with_seed(1, changepoint_poisson(changecounts, ...))
  expect_identical(run(10, 5), run(15, 0)[6:15, ])
  columns <- c("theta", "lambda", "k", "b1", "b2")
  expect_textbook_sampler(function(n) changepoint_poisson(changecounts, n), columns, "draws")
  expect_refusal(run(burnin = -1), "`burnin`")
  expect_refusal(run(method = "gibbs"), "`method`")
  expect_refusal(changepoint_poisson(c(1, 2.5, 3)), "`y` must hold counts.*element 2 is 2.5")
  expect_refusal(changepoint_poisson(c(1, 2, -3)), "`y` must hold counts.*element 3 is -3")
  expect_refusal(changepoint_poisson(1:2), "`y` has too few")
  expect_refusal(changepoint_poisson(rep(1e14, 3)), "`y` must sum")
})
