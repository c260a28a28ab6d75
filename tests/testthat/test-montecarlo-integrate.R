wiggle <- function(x) (cos(50 * x) + sin(20 * x))^2

test_that("the estimate is the mean of the integrand, with its standard error and its history", {
  area <- withr::with_seed(1, mc_integrate(wiggle, n = 250000))
  values <- withr::with_seed(1, wiggle(runif(250000)))
  expect_equal(c(area$estimate, area$se), c(mean(values), sd(values) / 500))
  expect_lt(abs(area$estimate - 0.965201), 4 * area$se)
  early <- values[seq_len(area$running$n[3])]
  expect_equal(area$running$estimate[3], mean(early))
  expect_equal(area$running$se[3], sd(early) / sqrt(length(early)))
})

test_that("boxes, samplers and further arguments give known integrals", {
  withr::local_seed(1)
  near <- function(result, truth) expect_lt(abs(result$estimate - truth), 4 * result$se)
  near(mc_integrate(function(x, power) x^power, -1, 3, power = 2), 28 / 3)
  near(mc_integrate(function(x) x[, "a"] * x[, "b"]^2, 0, c(a = 1, b = 3)), 4.5)
  near(mc_integrate(function(x) x^4, sampler = rnorm), 3)
  near(mc_integrate(function(x) x > 1, sampler = rexp), exp(-1))
})

test_that("a large offset or a tiny scale does not spoil the standard error", {
  se <- function(f) withr::with_seed(1, mc_integrate(f))$se
  expect_equal(se(function(x) 1e9 + x), se(identity), tolerance = 1e-6)
  expect_equal(se(function(x) 1e-200 * x) * 1e200, se(identity))
  expect_identical(se(function(x) 0 * x + 1), 0)
})

test_that("the result prints and plots", {
  withr::local_pdf(NULL)
  area <- withr::with_seed(1, mc_integrate(wiggle))
  expect_output(print(area), "10,000 draws\nEstimate: +0.9.*Standard error: 0.01")
  expect_identical(plot(area, main = "Area"), area)
  expect_silent(plot(mc_integrate(identity, n = 2)))
})

test_that("bad arguments and bad integrands are refused", {
  expect_refusal(mc_integrate(1), "`f` must be a function")
  expect_refusal(mc_integrate(function(x) 1), "`f` must be vectorised")
  expect_refusal(mc_integrate(function(x) x / 0), "`f` must be finite, but it is Inf at")
  expect_refusal(mc_integrate(identity, 0, Inf), "`upper` must be finite.*`sampler`")
  expect_refusal(mc_integrate(identity, 1, 0), "`upper` must be above")
  expect_refusal(mc_integrate(identity, 1:2, 3:5), "`upper` must be of length 1 or 2")
  expect_refusal(mc_integrate(identity, NA), "`lower`")
  expect_refusal(mc_integrate(identity, 0, sampler = rnorm), "not both")
  expect_refusal(mc_integrate(identity, sampler = function(n) 1), "`sampler\\(10000\\)`")
  expect_numbers_checked(mc_integrate, list(f = identity), "n", list(1, 2.5, 1e12))
})

test_that("draws that miss the integrand's mass get a warning, and so does its own `n`", {
  withr::local_seed(1)
  expect_warning(mc_integrate(dnorm, -1e4, 1e4), "all but about")
  expect_warning(mc_integrate(function(x) x > 6, sampler = rnorm), "at every draw")
  expect_silent(mc_integrate(dnorm, -100, 100))
  expect_warning(mc_integrate(function(x, n = 2) x^n, n = 30), "did not reach `f`")
})
