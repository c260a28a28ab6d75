with_second_mode <- function(centre, share = 0.3, sd = 1) {
  function(x) {
    parts <- c(
      log(1 - share) + sum(dnorm(x, log = TRUE)), log(share) + sum(dnorm(x, centre, sd, log = TRUE))
    )
    max(parts) + log1p(exp(-abs(diff(parts))))
  }
}

test_that("a missed mode is found, with its place and its share", {
  withr::local_seed(1)
  expect_warning(mh_sample(with_second_mode(30), c(a = 0)), "near c\\(a = 30\\).* 30% ")
  expect_warning(mh_sample(with_second_mode(c(9, -9, 5), 0.5, 0.3), double(3)), " 50% ")
  expect_warning(mh_sample(with_second_mode(c(20, double(7)), 0.05), double(8)), " 5% ")
  bounded <- function(p) log(0.6 * dbeta(p, 20, 200) + 0.4 * dbeta(p, 200, 20))
  expect_warning(mh_sample(bounded, 0.1, lower = 0, upper = 1), " 40% ", class = "rmcmc_multimodal")
})

test_that("a mode that has no mass, or that the chains visit, is not reported", {
  withr::local_seed(1)
  expect_silent(mh_sample(with_second_mode(30, 1e-4), 0))
  expect_silent(mh_sample(with_second_mode(4), 0))
  jump <- step_independent(
    draw = function() rnorm(1, 15, 15), log_density = function(y) dnorm(y, 15, 15, log = TRUE)
  )
  expect_silent(mh_sample(with_second_mode(30), 0, steps = list(step_walk(), jump), draws = 4000))
})

test_that("the search survives errors, changes no draw and can be turned off", {
  two_modes <- with_second_mode(25)
  farthest <- 0
  fragile <- function(x) {
    farthest <<- max(farthest, abs(x))
    if (abs(x) > 35) stop("Out of range.")
    two_modes(x)
  }
  expect_warning(fit <- short_run(fragile, 0, draws = 2000), class = "rmcmc_multimodal")
  expect_gt(farthest, 35)
  expect_output(print(fit), "second mode")
  expect_warning(longer <- mh_sample(fit, draws = 1000), class = "rmcmc_multimodal")
  expect_identical(longer$draws, suppressWarnings(short_run(fragile, 0, draws = 3000))$draws)
  farthest <- 0
  expect_silent(short_run(fragile, 0, draws = 2000, adapt = adapt_control(find_mode = FALSE)))
  expect_lt(farthest, 35)
})

test_that("a chain that a flat ridge confines to a line is never passed", {
  warns <- function(seed) {
    run <- function() {
      withr::with_seed(seed, mh_sample(function(x) -sum(x)^2, c(0, 0), draws = 2000, chains = 1))
    }
    inherits(tryCatch(run(), warning = identity), "rmcmc_warning")
  }
  expect_true(all(vapply(1:70, warns, NA)))
})

test_that("a call that a compiled density leaves to R may fail far away too", {
  density <- function(x) -x^2 / 2 + 1e-3 * uniroot(function(z) z - x, c(-30, 30))$root
  fit <- expect_silent(short_run(density, 0, draws = 1500, chains = 1))
  expect_identical(c(engine_used(fit)), "native")
})
