# One run for each way in which chains can be driven.
run_kinds <- function() {
  in_r <- function(x) -sum(x^2) / 2 + stats::runif(1)
  list(
    native = function(...) short_run(standard_normal, c(a = 1, b = 1), lower = c(b = 0), ...),
    random = function(...) short_run(in_r, c(a = 1, b = 1), ...),
    steps = function(...) short_run(standard_normal, c(a = 1, b = 1), steps = random_steps(), ...)
  )
}

test_that("the seed fixes the draws, whatever the threads and inside mclapply", {
  for (run in run_kinds()) {
    draws <- function(...) run(draws = 300, burnin = 200, chains = 3, ...)$draws
    alone <- draws(parallel = "none")
    expect_identical(draws(cores = 2), alone)
    expect_false(identical(draws(seed = 2), alone))
    expect_false(any(alone[[1]] == alone[[2]]))
    forks <- if (.Platform$OS.type == "unix") 2 else 1
    forked <- parallel::mclapply(1:2, function(i) draws(cores = 2), mc.cores = forks)
    expect_identical(forked, list(alone, alone))
  }
})

test_that("R's generator keeps its kind, and moves on by the same amount whatever is sampled", {
  withr::local_seed(1, .rng_kind = "L'Ecuyer-CMRG")
  next_draw <- function(...) {
    set.seed(1)
    suppressWarnings(mh_sample(standard_normal, c(a = 1, b = 1), draws = 10, burnin = 10, ...))
    runif(1)
  }
  expect_identical(next_draw(steps = random_steps()), next_draw())
  expect_identical(RNGkind()[1], "L'Ecuyer-CMRG")
})

test_that("a continued fit equals one longer run", {
  for (run in run_kinds()) {
    whole <- run(draws = 500, burnin = 300, thin = 3, chains = 2)
    first <- run(draws = 123, burnin = 300, thin = 3, chains = 2)
    continued <- short_run(short_run(first, draws = 1, seed = 5), draws = 376, seed = 6)
    fields <- c("draws", "acceptance", "states", "planned_draws")
    expect_identical(continued[fields], whole[fields])
  }
})

test_that("thinning keeps every thin-th state of the same chain", {
  run <- function(...) as.matrix(short_run(standard_normal, 1:2, chains = 1, ...))
  expect_identical(run(draws = 20, thin = 5), run(draws = 100)[5 * 1:20, ])
})

test_that("a continued run may repeat its settings, but not change them or its density", {
  setting <- list2env(list(shift = 0))
  fit <- short_run(function(x, sd) dnorm(x, setting$shift, sd, log = TRUE), 0, sd = 2, draws = 50)
  repeated <- short_run(fit, draws = 5, sd = 2, thin = 1)
  expect_identical(repeated$draws, short_run(fit, draws = 5)$draws)
  expect_refusal(mh_sample(fit, sd = 3), "`sd` cannot be changed")
  expect_refusal(mh_sample(fit, thin = 2, lower = 0), "`thin` and `lower` cannot be changed")
  expect_refusal(mh_sample(fit, 500), "`initial` cannot be changed")
  for (draws in list(NULL, -1, NA, .Machine$integer.max)) {
    expect_refusal(mh_sample(fit, draws = draws), "`draws`")
  }
  setting$shift <- 1
  expect_refusal(mh_sample(fit), "log density has changed")
})

test_that("a fit saved in any format so far continues with the same draws", {
  for (version in seq_len(fit_format_version)) {
    saved <- readRDS(test_path("fixtures", sprintf("fit-format-%d.rds", version)))
    longer <- short_run(saved$fit, draws = 20)
    expect_equal(longer$draws, saved$longer)
    expect_identical(longer$format_version, fit_format_version)
    expect_identical(longer$gradient_count, c(0, 0))
  }
})

test_that("a saved fit by NUTS, or with constraints, continues with the same draws", {
  for (version in 2:fit_format_version) {
    saved <- readRDS(test_path("fixtures", sprintf("fit-format-%d.rds", version)))
    for (run in saved$of_lists) {
      longer <- suppressWarnings(match.fun(run$fit$model$sampler)(run$fit, draws = 5))
      expect_equal(longer[names(run$longer)], run$longer, tolerance = 1e-6)
      expect_output(print(run$fit), "w\\[3\\]")
    }
  }
})

test_that("a fit from a later release, or a damaged one, is refused", {
  fit <- short_run(standard_normal, 1:2, draws = 10, burnin = 10)
  expect_identical(fit$format_version, 2L)
  later <- structure(list(format_version = 3L), class = "rmcmc_fit")
  expect_error(mh_sample(later), "`format_version` 3.*Update rmcmc", class = "rmcmc_format_error")
  for (field in c("format_version", "draws", "states", "model", "thin", "acceptance")) {
    expect_refusal(mh_sample(replace(fit, field, list(NULL))), "cannot be continued")
  }
  for (field in c("position", "stream", "factor_1")) {
    damaged <- fit
    damaged$states[[2]][[field]] <- 1
    expect_refusal(mh_sample(damaged), "damaged")
  }
})

test_that("progress counts the iterations of all chains together", {
  reports <- numeric()
  runner <- function(model, compile) {
    inner <- mh_runner(model, compile)
    replace(inner, "run", list(function(work) {
      work$progress(0)
      inner$run(replace(work, "progress", list(NULL)))
    }))
  }
  fit <- short_run(standard_normal, c(a = 1, b = 1), steps = random_steps(), draws = 5, thin = 2)
  run <- list2env(list(fit = replace(fit, "planned_draws", 15)))
  report <- function(done) reports <<- c(reports, done)
  keeping_seed(advance_here(run, runner(fit$model, TRUE), 15, report = report))
  expect_identical(reports, c(0, 20, 40, 60))
})

test_that("R CMD check limits the threads to two", {
  withr::local_envvar("_R_CHECK_LIMIT_CORES_" = "TRUE")
  expect_identical(check_execution("threads", 64)$cores, 2)
  expect_identical(check_execution("none", 64)$cores, 1)
})
