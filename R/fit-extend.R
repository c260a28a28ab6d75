# Runs the chains of any sampler that returns an `rmcmc_fit`.
#
# A sampler supplies `make_runner(model, compile)`, a function of this package, which returns:
# * `start(seeds)`: a list of first states, given a list with 32 bytes for each chain. A state is a
#   named list of double vectors, which Rust reads as a `Record`.
# * `run(work)`: the result, as it is, of an entry point that calls Rust's `run_chains()`.
# * `engine`: as in `state_function()`.
# * `has_programs`, if anything may be native where the `engine` is R.
# * `calls_r`: whether sampling calls R functions, which rules out threads.
# * `handed()`, if it wishes: what its native programs have left to R, as `handed_to_r()` gives it.
# * `check_states(states)`, if it wishes: stops a continued run whose model has changed.
# * `check_draws(fit)`, if it wishes: warns of faults that R-hat and the ESS cannot see. The
#   fit `is_cleared` if it was continued from a run that ended with no such warning.
# * `advise(fit)`, if it wishes: a sentence of its own on draws that are not to be trusted.

# Gives `fit` with `draws` more draws than its longest chain has, in every chain. `execution` is
# from `check_execution()`. Whatever stops the run, `recover_run()` then has the draws so far.
extend_fit <- function(fit, draws, make_runner, execution) {
  fit <- migrate_fit(fit)
  rows <- chain_lengths(fit)
  fit$planned_draws <- max(rows) + draws
  copies <- if (any(rows > 0) || execution$parallel == "future") 2 else 1
  size <- fit$planned_draws * length(fit$variables) * length(rows)
  check_memory(copies * size, c("draws", "chains"))

  run <- new.env(parent = emptyenv())
  on.exit(if (!is.null(run$fit)) keep_for_recovery(run$fit))
  started <- proc.time()[["elapsed"]]
  if (!is.null(fit$states)) local_globals(fit$globals)
  log <- new_warning_log(fit$warnings$model)
  advance <- function(compile) {
    run$fit <- fit
    runner <- make_runner(fit$model, compile)
    run$fit$engine <- runner$engine
    if (is.null(fit$states)) {
      run$fit$states <- first_states(runner, length(rows))
    } else if (!is.null(runner$check_states)) {
      keeping_seed(runner$check_states(fit$states))
    }
    report <- progress_reporter(sum(iterations_left(fit)))
    keeping_seed(switch(execution$parallel,
      future = advance_on_workers(run, make_runner, has_programs(runner), report),
      advance_here(run, runner, fit$planned_draws, execution$cores, report)
    ))
    runner
  }
  runner <- watching(log, with_native_fallback(advance), except = "rmcmc_worker_lost")
  run$fit$warnings$model <- log$messages
  if (!is.null(runner$handed)) {
    steps <- max(sum(iterations_left(fit)), sum(run$fit$gradient_count - fit$gradient_count))
    run$fit$engine <- engine_after(runner$engine, runner$handed(), steps)
  }
  run$fit$seconds <- fit$seconds + proc.time()[["elapsed"]] - started
  if (run$fit$nan_count > fit$nan_count) {
    rejected <- format_count(run$fit$nan_count - fit$nan_count)
    inform("Proposals rejected as their log density was NaN: ", rejected, ".", class = "rmcmc_nan")
  }
  log <- new_warning_log()
  if (!is.null(runner$check_draws)) watching(log, runner$check_draws(run$fit))
  run$fit$warnings$draws <- log$messages
  is_sound <- warn_if_untrustworthy(run$fit, runner$calls_r, runner$advise)
  run$fit$is_cleared <- is_sound && length(log$messages) == 0
  fit <- run$fit
  run$fit <- NULL
  fit
}

has_programs <- function(runner) {
  runner$has_programs %||% isTRUE(runner$engine == "native")
}

# Each chain also owns a state of R's generator, for the user's functions that draw from it.
first_states <- function(runner, chains) {
  seeds <- replicate(chains, draw_seed(), simplify = FALSE)
  add_r_seed <- function(state, seed) {
    set.seed(sum(as.integer(seed[1:4]) * 256^(0:3)) %/% 2, "Mersenne", "Inversion", "Rejection")
    c(state, list(r_seed = as.double(current_seed())))
  }
  keeping_seed(Map(add_r_seed, runner$start(seeds), seeds))
}

iterations_left <- function(fit) {
  rows <- chain_lengths(fit)
  fit$burnin * (rows == 0) + (fit$planned_draws - rows) * fit$thin
}

# Brings the chains of `run$fit` to `draws` draws in this process. `run$fit` is updated even when
# that fails.
advance_here <- function(run, runner, draws, cores = 1, report = NULL) {
  behind <- which(chain_lengths(run$fit) < draws)
  if (length(behind) == 0) return()
  total <- sum(iterations_left(run$fit))
  for (chains in if (runner$calls_r) as.list(behind) else list(behind)) {
    fit <- run$fit
    rows <- chain_lengths(fit)[chains]
    done_before <- total - sum(iterations_left(fit))
    if (runner$calls_r) set_current_seed(as.integer(fit$states[[chains]]$r_seed))
    result <- from_rust(runner$run(list(
      states = fit$states[chains],
      rows = as.double(draws - rows),
      burnin = as.double(fit$burnin * (rows == 0)),
      iterations_done = as.double((fit$burnin + rows * fit$thin) * (rows > 0)),
      thin = fit$thin,
      variables = fit$variables,
      threads = if (runner$calls_r) 1 else cores,
      progress = if (!is.null(report)) function(done) report(done_before + done)
    )))
    if (runner$calls_r) result$states[[1]]$r_seed <- as.double(current_seed())
    suspendInterrupts(for (i in seq_along(chains)) {
      made <- first_rows(result$draws[[i]], result$rows[i])
      trajectories <- as_trajectories(result$notes[[i]])
      run$fit <- append_draws(run$fit, chains[i], made, result$states[[i]], trajectories)
    })
    from_rust(result$failure, fit$variables)
  }
}
