flagged_share <- function(call) {
  is_flagged <- function(seed) {
    result <- withr::with_seed(seed, suppressWarnings(eval(call)))
    any(grepl("unreliable", capture.output(result)))
  }
  mean(vapply(1:20, is_flagged, NA))
}

shifted <- function(f, mean, sd = 1, ...) {
  importance_sample(f, dnorm, function(x) dnorm(x, mean, sd), function(n) rnorm(n, mean, sd), ...)
}

test_that("an error bar that means nothing is flagged, in the print too", {
  unsound <- alist(
    mc_integrate(function(x) 1 / x), mc_integrate(function(x) 1 / sqrt(x)),
    mc_integrate(function(x) 100 - x^-0.8), mc_integrate(identity, sampler = rcauchy),
    mc_integrate(function(x) x < 6, sampler = rnorm), shifted(function(x) x > 6, 0, 1.2),
    shifted(function(x) x > 6, 0, 1.2, normalise = TRUE), shifted(function(x) x^2, 0, 0.5),
    shifted(function(x) x < 7, 0, 1.2, normalise = TRUE), shifted(identity, 4)
  )
  for (call in unsound) expect_gte(flagged_share(call), 0.85, label = deparse1(call))
})

test_that("a sound one is not", {
  sound <- alist(
    mc_integrate(log), mc_integrate(function(x) x^-0.25), mc_integrate(exp, sampler = rnorm),
    mc_integrate(function(x) x^4, sampler = rnorm), mc_integrate(function(x) 0 * x + 2),
    mc_integrate(dcauchy, -100, 100), shifted(function(x) x > 4, 4), shifted(identity, 1),
    shifted(function(x) x > 4, 4, n = 300), shifted(function(x) x < -6, -6)
  )
  for (call in sound) expect_lte(flagged_share(call), 0.05, label = deparse1(call))
})

test_that("a function that is not vectorised is named, and one that draws is not", {
  withr::local_seed(1)
  mixing <- list(function(x) max(x - 1, 0) * dnorm(x), function(x) x * sum(x), function(x) x[1] + x)
  for (f in mixing) expect_warning(mc_integrate(f, -6, 6), class = "rmcmc_not_vectorised")
  expect_warning(shifted(function(x) min(x, 1) + x, 0), "`f` is not vectorised")
  expect_refusal(mc_integrate(function(x) if (x > 0.5) 1 else 0), "one point at a time")
  expect_error(mc_integrate(function(x) stop("Own fault.")), "^Own fault")
  expect_silent(mc_integrate(function(x) x + rnorm(length(x))))
  expect_silent(mc_integrate(function(x) rowSums(x[, 1:2]), double(3), rep(1, 3)))
})

test_that("with `log = TRUE`, R's densities are asked for their logs, and others must be logs", {
  run <- function(...) withr::with_seed(1, importance_sample(abs, ..., dcauchy, rcauchy))
  expect_equal(run(dnorm, log = TRUE)$estimate, run(dnorm)$estimate)
  first <- tryCatch(run(function(x) dnorm(x), log = TRUE), warning = identity)
  expect_s3_class(first, "rmcmc_not_log_scale")
})
