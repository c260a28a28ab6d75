#' Compile a log density for the native engine
#'
#' Turns an R function of a numeric vector into a fast function with the same values, for
#' [optim()] or another package's sampler. The samplers of this package do the same by themselves,
#' and run in R what cannot be compiled: see [engine_used()].
#'
#' The function is read, not run. Whatever does not depend on the state is computed once, by R. The
#' rest becomes a program, which the package runs by itself and turns into machine code if it is
#' used often; no C or Rust compiler is needed. Your own helper functions are compiled too, wherever
#' they live, and a name always means what it would in R.
#'
#' Results may differ from R's in the last digits, and a density whose count, shape or degrees of
#' freedom runs into millions keeps only about eight. A value that is never used gives no warning.
#' A state that meets anything unusual, such as a subscript out of range, a negative standard
#' deviation, a singular matrix or a call to `stop()` or `print()` on a branch, is evaluated by the
#' R function, so you get R's own value, warning or error. So is a state at which rounding could
#' turn a comparison, a subscript or `floor()`. The two are also compared at `initial`, and later as
#' [engine_used()] describes; if they ever differ, R evaluates every state from then on.
#'
#' Some functions have no native form, such as `besselI()`, `qgamma()`, `svd()`, `integrate()`, the
#' non-central distributions and the results of `approxfun()` and `splinefun()`. R makes just those
#' calls, and the rest stays native. A function that you pass to one must itself be one that could
#' be compiled.
#'
#' The data are read when the function is compiled. If they change, compile it again. That reuses
#' most of the work. The fields of an environment are not copied, and must not change. The result
#' survives [saveRDS()].
#'
#' @section What cannot be compiled:
#' Random draws (which `mvtnorm::pmvnorm()` makes too, and `max.col()` at a tie), `<<-` on a
#' variable outside the function and other side effects, compiled code, and functions of R that are
#' not listed below. Nor can R's functions be used on classes other than its plain containers, such
#' as data frames, factors, tables and time series. A matrix whose size depends on the state, such
#' as `X[y > cut, ]`, takes arithmetic, sums, subscripts and products, but no factorisation.
#'
#' There are limits too: calls may nest 40 deep, so recursion on the state stays in R; a function
#' may hold 20,000 calls; and a loop that must be unrolled, as over matrices, may make 2,000
#' passes, or fewer in a run of [metrop()] or [temper()] that is too short to repay that.
#' Loops over numbers, text or a list of plain vectors have no such limit, but an evaluation
#' that loops for more than about 100 million operations is handed to R, where it can be
#' interrupted.
#'
#' @eval compiled_functions_section()
#'
#' @param log_density A function of the state, a numeric vector, that returns a number or a numeric
#'   vector.
#' @param initial A state at which the function can be evaluated. It fixes the length of the states,
#'   and the names of those that have none. The function is compiled again for other names.
#' @param ... Further arguments for `log_density`.
#' @return A function of the state, which returns a plain numeric vector. If `log_density` cannot be
#'   compiled, an error of class `rmcmc_not_compiled` quotes the call at fault.
#' @seealso [compile_gradient()], which gives the gradient too, and [compile_sampler()] for a
#'   function that draws.
#' @examples
#' log_likelihood <- function(p, y) sum(dgamma(y, exp(p[1]), exp(p[2]), log = TRUE))
#' fast <- compile_density(log_likelihood, c(0, 0), y = precip)
#' optim(c(0, 0), fast, control = list(fnscale = -1))$par
#'
#' try(compile_density(function(x) x + rnorm(1), 0))
#' @export
compile_density <- function(log_density, initial, ...) {
  warn_if_swallowed(sys.call(), parent.frame(), compile_density, list(log_density, initial))
  check_function(log_density)
  initial <- check_finite(initial)
  fn <- with_arguments(...)(log_density)
  compiled <- compile_function(fn, initial)
  if (is.null(compiled$program)) abort_not_compiled(compiled$reason)
  globals <- find_globals(list(log_density, ...))
  fast <- native_closure(compiled, fn, length(initial), names(initial), globals)
  if (!isTRUE(all.equal(as.double(fn(initial)), suppressWarnings(fast(initial)), 1e-6))) {
    abort_not_compiled("its native form differs from it at `initial`")
  }
  structure(fast, engine = native_engine(compiled), class = c("rmcmc_compiled", "function"))
}

abort_not_compiled <- function(reason) {
  abort("`log_density` cannot be compiled: ", reason, ".", class = "rmcmc_not_compiled")
}

native_closure <- function(compiled, fn, size, labels, globals) {
  # Saved programs are recompiled, since their instructions belong to one version of the package.
  evaluator <- new_evaluator(compiled, fn, stats::setNames(numeric(size), labels), globals)
  compiled <- NULL
  force(globals)
  compiled_labels <- labels
  function(state) {
    if (!is.double(state) || length(state) != size) state <- check_state(state, size)
    is_renamed <- !identical(names(state) %||% labels, compiled_labels)
    value <- if (!is_renamed && !is.null(evaluator)) .Call(wrap__run_evaluator, evaluator, state)
    if (is.double(value)) return(value)
    # R must see the data that the program has.
    local_globals(globals, quietly = TRUE)
    names(state) <- names(state) %||% labels
    if (is_renamed || (!is.null(value) && isFALSE(from_rust(value)))) {
      evaluator <<- revive_evaluator(fn, state)
      compiled_labels <<- names(state)
    }
    as.double(fn(state))
  }
}

# Stored closures call this, and do not pass the `globals` that they hold.
revive_evaluator <- function(fn, state) {
  globals <- parent.env(parent.frame())[["globals"]]
  compiled <- compile_function(fn, state)
  if (!is.null(compiled$program)) new_evaluator(compiled, fn, state, globals)
}

# If `fn` fails or differs in a check, the evaluator leaves every state to R from then on.
new_evaluator <- function(compiled, fn, state, globals) {
  on.exit(compiled <- NULL)
  described <- describe_with_data(nan_on_error(fn), compiled, state, globals)
  from_rust(.Call(wrap__new_evaluator, compiled["program"], described))
}

nan_on_error <- function(fn) {
  force(fn)
  function(state) tryCatch(as.double(fn(state)), error = function(error) NaN)
}

# Describes `fn` and its host calls for an evaluator, which has its own copy of the data and keeps
# the description. So nothing here may keep the program.
describe_with_data <- function(fn, compiled, state, globals) {
  calls <- list(host_calls = lapply(compiled$host_calls, with_data, globals))
  compiled <- NULL
  force(state)
  describe_function(with_data(fn, globals), calls, state)
}

# A function that sees the data as they were when `globals` were found.
with_data <- function(fn, globals) {
  force(fn)
  force(globals)
  function(numbers) {
    local_globals(globals, quietly = TRUE)
    fn(numbers)
  }
}

check_state <- function(state, size) {
  if (!is.numeric(state) || length(state) != size) {
    abort_argument("state", paste0("a numeric vector of length ", size, ", like `initial`"), state)
  }
  stats::setNames(as.double(state), names(state))
}

#' @export
print.rmcmc_compiled <- function(x, ...) {
  warn_if_unused("print()", ...)
  cat("A compiled function of a state of length ", environment(x)$size, "\n", sep = "")
  invisible(x)
}

# The help page's list, made from the table.
compiled_functions_section <- function() {
  c(
    "@section Functions that can be compiled:",
    functions_listing(lapply(compiled_functions, names)), "",
    "These may be used only on values that do not depend on the state:",
    functions_listing(data_functions)
  )
}

functions_listing <- function(functions) {
  vapply(setdiff(names(functions), "rmcmc"), function(package) {
    quoted <- paste0("\\verb{", gsub("([%{])", "\\\\\\1", functions[[package]]), "}")
    paste0("* ", package, ": ", paste(quoted, collapse = ", "), ".")
  }, "")
}
