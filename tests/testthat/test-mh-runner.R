bounded_regression <- function(...) {
  log_posterior <- function(p, x, y) {
    sum(dnorm(y, p[["a"]] + p[["b"]] * x, p[["sd"]], log = TRUE)) - log(p[["sd"]])
  }
  short_run(
    log_posterior, c(a = 0, b = 1, sd = 1), x = cars$speed, y = cars$dist,
    lower = c(b = 0, sd = 0), upper = c(b = 10), draws = 2000, ...
  )
}

test_that("a bounded density with arguments runs natively, on threads, as it does in R", {
  native <- bounded_regression(cores = 2)
  expect_identical(c(engine_used(native)), "native")
  expect_identical(bounded_regression(parallel = "none")$draws, native$draws)
  in_r <- withr::with_options(list(rmcmc.compile = FALSE), bounded_regression())
  expect_identical(c(engine_used(in_r)), "R")
  expect_equal(in_r$draws, native$draws, tolerance = 1e-6)
})

test_that("the density and the steps are native, and the reason is given where it is not", {
  fit <- short_run(standard_normal, c(a = 0, b = 0), steps = random_steps(), draws = 10)
  expect_identical(c(engine_used(fit)), "native")
  fit <- short_run(NULL, 0, steps = step_gibbs(1, function(state) rnorm(1)), draws = 10)
  expect_identical(engine_used(fit), "native")
  expect_match(attr(engine_used(short_run(acting_at(-1, stop), 0, draws = 10)), "reason"), "<<-")
})

test_that("an error or NaN on a thread reaches R as it is, and keeps the draws", {
  fragile <- function(x) if (x > 11) stop("too far") else -x^2 / 2
  expect_error(short_run(fragile, 0, draws = 1e6, burnin = 0, cores = 2), "too far")
  so_far <- recover_run()
  expect_identical(c(engine_used(so_far)), "native")
  expect_gt(nrow(as.matrix(so_far)), 0)

  run <- function(...) {
    suppressMessages(short_run(function(x) 2 * log(x) - x, 1, nan = "reject", draws = 500, ...))
  }
  expect_no_warning(threaded <- run(cores = 2))
  expect_identical(c(engine_used(threaded)), "native")
  expect_gt(threaded$nan_count, 0)
  expect_identical(threaded[c("draws", "nan_count")], run(cores = 1)[c("draws", "nan_count")])
})

test_that("draws from a program that disagrees with its function are thrown away", {
  make_runner <- function(model, compile) {
    runner <- mh_runner(model, compile)
    if (!isTRUE(compile)) return(runner)
    density <- state_function(function(x) -(x - 50)^2, 0)
    args <- c(model[c("lower", "upper", "reject_nan", "steps")], list(
      density = modifyList(density, list(fn = model$log_density, first_fn = NULL))
    ))
    replace(runner, "run", list(function(work) .Call(wrap__mh_run_chains, args, work)))
  }
  first <- short_run(standard_normal, 0, draws = 10)
  continued <- extend_fit(first, 5000, make_runner, check_execution("threads", 2))
  expect_identical(c(engine_used(continued)), "R")
  expect_identical(continued$draws, short_run(standard_normal, 0, draws = 5010)$draws)
})

test_that("the search for a mode takes gradients, and so reaches that of many variables", {
  for (size in c(40, 400)) {
    centres <- 1000 + seq_len(size)
    fn <- function(x) -sum(diff(c(0, x - centres))^2 + (x - centres)^2) / 2
    withr::local_seed(1)
    fit <- suppressWarnings(mh_sample(fn, rep(1, size), draws = 10, burnin = 10, lower = 0))
    expect_lt(max(abs(colMeans(as.matrix(fit)) - centres)), 5)
  }
})
