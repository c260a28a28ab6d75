spread_of <- function(means) {
  variance <- means[[2]] - means[[1]]^2
  c(variance = variance, sd = sqrt(variance))
}

test_that("it matches the delta method worked by hand, at any scale and location", {
  chain <- withr::with_seed(1, ar_chain(4000, 0.5))
  for (x in list(chain + 1, chain * 1e-9, chain * 1e100, chain + 1e4)) {
    found <- mcse_delta(cbind(x, x^2), spread_of)
    variance <- mean((x - mean(x))^2)
    error <- diag_mcse((x - mean(x))^2)
    expect_equal(found$variable, c("variance", "sd"))
    expect_digits(found$estimate, c(variance, sqrt(variance)))
    expect_digits(found$mcse, c(error, error / 2 / sqrt(variance)), 0.01 * (mean(x) > 100) + 1e-6)
  }
})

test_that("the identity gives the errors of the means, and arguments reach `fun`", {
  chains <- varied_chains(500)
  expect_digits(mcse_delta(chains, identity)$mcse, diag_mcse(chains))
  found <- mcse_delta(chains, function(means, by) by * means["slow"], by = -3, method = "spectral")
  expect_digits(found$mcse, 3 * diag_mcse(chains, "spectral")["slow"])
  run <- batched_normal_run()
  expect_digits(mcse_delta(run, identity)$mcse, diag_mcse(run, "batch"))
})

test_that("the error of a ratio is its spread over repeated runs", {
  withr::local_seed(1)
  runs <- replicate(150, {
    x <- ar_chain(1000, 0.5)
    unlist(mcse_delta(cbind(x + 2, exp(x / 2)), function(means) means[1] / means[2])[-1])
  })
  expect_equal(mean(runs["mcse", ]) / sd(runs["estimate", ]), 1, tolerance = 0.15)
})

test_that("an error that does not exist is NA with the reason", {
  x <- cbind(a = withr::with_seed(1, rnorm(100)), b = c(NA, 1:99), c = 2)
  outcome <- evaluate_promise(mcse_delta(x, identity))
  expect_match(outcome$warnings, "`b`: `fun` is not finite.*`c`: `fun` has no slope")
  expect_digits(outcome$result$mcse, c(diag_mcse(x[, "a"]), NA, NA))
})

test_that("bad functions and settings are refused", {
  expect_refusal(mcse_delta(1:9), "`fun`")
  expect_refusal(mcse_delta(1:9, 3), "`fun`")
  expect_refusal(mcse_delta(1:9, function(means) "a"), "`fun` must return")
  expect_refusal(mcse_delta(1:9, function(means) if (means == 5) 1 else 1:2), "as many numbers")
  expect_refusal(mcse_delta(1:9, identity, method = "?"), "`method`")
})

test_that("the error of an sd is right far from zero, or NA where rounding hides it", {
  x <- withr::with_seed(1, rnorm(4000))
  at <- function(m) mcse_delta(cbind(x + m, (x + m)^2), function(u) sqrt(u[[2]] - u[[1]]^2))$mcse
  for (m in 10^(2:6)) expect_equal(at(m) / at(0), 1, tolerance = 0.05)
  expect_warning(expect_identical(at(1e7), NA_real_), "centre the variables")
})

test_that("curvature is not taken for rounding", {
  x <- cbind(rare = c(1, rep(0, 999)), other = withr::with_seed(1, rnorm(1000)))
  expect_equal(mcse_delta(x, function(m) log(m[[1]]))$mcse, mcse_delta(x[, 1], log)$mcse)
})
