# Sends chains to the workers of the user's `future::plan()`.

# A worker hands in its draws after about this long, which bounds what Ctrl-C can lose.
turn_seconds <- 4

# Like `advance_here()`. A chain whose worker dies is left as it was, with a warning.
advance_on_workers <- function(run, make_runner, compile, report) {
  total <- sum(iterations_left(run$fit))
  is_behind <- function(chain) chain_lengths(run$fit)[chain] < run$fit$planned_draws
  waiting <- Filter(is_behind, seq_along(run$fit$draws))
  running <- list()
  failures <- character()
  first_error <- NULL
  # Gives the value of `code`, or NULL if the worker is lost or future refuses the work.
  unless_lost <- function(code) {
    tryCatch(code, error = function(error) {
      if (is_lost_worker(error)) {
        failures <<- c(failures, conditionMessage(error))
      } else {
        first_error <<- first_error %||% refused_by_future(error)
        waiting <<- NULL
      }
      NULL
    })
  }

  while (length(waiting) + length(running) > 0) {
    while (length(waiting) > 0 && (length(running) == 0 || future::nbrOfFreeWorkers() > 0)) {
      turn <- unless_lost(send_chain(run$fit, waiting[1], make_runner, compile))
      if (is.null(turn)) break
      running[[as.character(waiting[1])]] <- turn
      waiting <- waiting[-1]
    }
    if (length(running) == 0) break
    ended <- Filter(function(turn) !isFALSE(unless_lost(future::resolved(turn))), running)
    if (length(ended) == 0) Sys.sleep(0.01)
    for (chain in as.integer(names(ended))) {
      result <- unless_lost(future::value(running[[as.character(chain)]]))
      running[[as.character(chain)]] <- NULL
      if (is.null(result)) next
      draws <- result$draws %||% matrix(0, 0, 0)
      run$fit <- append_draws(run$fit, chain, draws, result$state, result$trajectories)
      first_error <- first_error %||% from_worker(result, chain)
      # After an error, the turns under way are still collected, and no more begin.
      waiting <- if (is.null(first_error)) c(waiting, Filter(is_behind, chain))
    }
    if (!is.null(report)) report(total - sum(iterations_left(run$fit)))
  }
  if (!is.null(first_error)) stop(first_error)
  report_lost_chains(run$fit, failures)
}

send_chain <- function(fit, chain, make_runner, compile) {
  # The worker gets one chain, with only the last of its draws.
  rows <- chain_lengths(fit)[chain]
  skipped <- max(0, rows - 1)
  alone <- list(
    draws = list(fit$draws[[chain]][rows, , drop = FALSE]),
    states = fit$states[chain],
    acceptance = fit$acceptance[chain, , drop = FALSE],
    burnin = fit$burnin + skipped * fit$thin,
    planned_draws = fit$planned_draws - skipped
  )
  alone <- c(alone, fit[c("variables", "thin", "nan_count", "model", "globals")])
  task <- list(take_turn = take_turn, arguments = list(alone, make_runner, compile))
  # Base R alone, so that a worker without this package can still say who it is and what failed.
  future::future(
    c(
      tryCatch(do.call(task$take_turn, task$arguments), error = function(e) list(error = e)),
      list(host = Sys.info()[["nodename"]], process = Sys.getpid())
    ),
    globals = list(task = task), seed = NULL
  )
}

is_lost_worker <- function(error) {
  inherits(error, "FutureError") && !is_size_limit(error)
}

is_size_limit <- function(error) {
  grepl("future.globals.maxSize", conditionMessage(error), fixed = TRUE)
}

refused_by_future <- function(error) {
  errorCondition(
    message_text(
      "The future package could not run a chain.",
      if (is_size_limit(error)) {
        paste(
          " The model and its data are larger than it will send: raise",
          "`options(future.globals.maxSize = )` before `future::plan()`, or use",
          "`parallel = \"threads\"`."
        )
      },
      " It said: ", conditionMessage(error)
    ),
    class = "rmcmc_error"
  )
}

# The error of a turn, if any, in its own class and with the name of its worker.
from_worker <- function(result, chain) {
  error <- result$error
  if (is.null(error)) return(NULL)
  if (inherits(error, "interrupt")) {
    error <- errorCondition("A chain was interrupted on its worker.", class = "rmcmc_error")
  }
  error$message <- message_text(
    error$message, "\nThis was chain ", chain, ", on the worker ", result$host, " (process ",
    result$process, ")."
  )
  error
}

# Runs on a worker. Gives the new draws and trajectories of the one chain in `fit`, its state, and
# any error.
take_turn <- function(fit, make_runner, compile) {
  local_globals(fit$globals, quietly = TRUE)
  run <- list2env(list(fit = fit))
  deadline <- proc.time()[["elapsed"]] + turn_seconds
  known <- chain_lengths(fit)
  advance <- function() {
    runner <- make_runner(fit$model, compile)
    goal <- known + min(100, ceiling((fit$planned_draws - known) / 64))
    repeat {
      advance_here(run, runner, min(goal, fit$planned_draws))
      if (goal >= fit$planned_draws || proc.time()[["elapsed"]] > deadline) return(NULL)
      goal <- known + 2 * (goal - known)
    }
  }
  error <- tryCatch(keeping_seed(advance()), error = identity, interrupt = identity)
  draws <- run$fit$draws[[1]]
  if (known > 0) draws <- draws[-1, , drop = FALSE]
  trajectories <- run$fit$trajectories[[1]]
  list(draws = draws, trajectories = trajectories, state = run$fit$states[[1]], error = error)
}

report_lost_chains <- function(fit, failures) {
  lost <- which(chain_lengths(fit) < fit$planned_draws)
  if (length(lost) == 0) return()
  cause <- paste0("The future package said: ", failures[1])
  if (length(lost) == length(fit$draws)) {
    abort(
      "No chain finished, because the workers died or could not be reached. Restart them with ",
      "`future::plan()`. ", cause,
      class = "rmcmc_worker_lost"
    )
  }
  warn(
    "A worker died, so ", if (length(lost) == 1) "chain " else "chains ", enumerate(lost, ""),
    " did not finish. The other chains are complete. To finish the run, restart the workers with ",
    "`future::plan()` and pass the fit to `", fit$model$sampler, "()`. ", cause,
    class = "rmcmc_worker_lost"
  )
}
