#' Compile a log density to make it faster
#'
#' @description
#' `compile_density()` makes a fast version of an R function of a numeric vector, such as a log
#' density. It *compiles* the function, which means that it translates the function into faster
#' code. Use it when [optim()], or a sampler from another package, will call your function many
#' times. You need no C or Rust compiler.
#'
#' ```r
#' log_likelihood <- function(p, y) sum(dnorm(y, p[1], exp(p[2]), log = TRUE))
#' fast <- compile_density(log_likelihood, initial = c(30, 2), y = precip)
#' fast(c(35, 2.5))
#' ```
#'
#' The result, `fast`, is a function of the vector alone, because the data are stored in it. The
#' last line gives the same number as `log_likelihood(c(35, 2.5), precip)`.
#'
#' You do not need `compile_density()` for the samplers of this package, such as [metrop()] and
#' [mh_sample()]. They compile your function by themselves, and run it in R if it cannot be compiled
#' (see [engine_used()]). If you also want derivatives, use [compile_gradient()]. If your function
#' is a loop that draws random numbers, use [compile_sampler()].
#'
#' @section Writing the function:
#' The first argument of your function is the *state*: a numeric vector that holds the values of all
#' the variables. The function returns a number or a numeric vector. Any other arguments, such as
#' the data, are given once, to `compile_density()`.
#'
#' Write ordinary R. You may use arithmetic, subscripts, `if`, loops, matrix algebra and R's usual
#' densities, and the last section of this page lists the functions. Your own helper functions are
#' compiled too, wherever they are defined, and every name means what it would mean in R.
#'
#' The data are read when the function is compiled. If they change, compile the function again,
#' which reuses most of the earlier work. The contents of an environment are not copied, so you must
#' not change them. You can save the compiled function with [saveRDS()] and use it in another
#' session.
#'
#' @section What cannot be compiled:
#' If your function cannot be compiled, `compile_density()` stops with an error that quotes the call
#' at fault. If that call uses only the data, compute it once beforehand and pass the result as an
#' argument. Otherwise rewrite that line, or keep using your original function.
#'
#' These things cannot be compiled:
#'
#' * Random draws. `mvtnorm::pmvnorm()` also makes random draws, and so does `max.col()` at a tie.
#' * Side effects, such as `<<-` on a variable outside the function.
#' * Calls of code that is written in another language, such as C or C++.
#' * Functions of R that are not listed at the end of this page.
#' * R's functions applied to objects of special classes. R's plain containers, such as data frames,
#'   factors, tables and time series, are allowed.
#' * The factorisation of a matrix whose size depends on the state, such as `X[y > cut, ]`.
#'   Arithmetic, sums, subscripts and products of such a matrix are allowed.
#'
#' @section How it works:
#' The compiler reads the code of your function. R computes, once, every part that does not depend
#' on the state. The rest becomes a program for the *native engine*, the part of rmcmc that runs
#' compiled code. If the program is used often, the engine turns it into machine code.
#'
#' Some functions have no compiled form, such as `besselI()`, `qgamma()`, `svd()`, `integrate()`,
#' the non-central distributions and the results of `approxfun()` and `splinefun()`. You may still
#' use them. R makes just those calls, and the rest of your function stays compiled. If you pass a
#' function to one of them, as you do to `integrate()`, that function must itself be one that could
#' be compiled.
#'
#' @section Differences from R:
#' Results may differ from R's in the last digits. A density whose count, shape or degrees of
#' freedom is in the millions keeps only about eight digits. A value that your function computes but
#' never uses gives no warning.
#'
#' If something unusual happens at a state, your original R function evaluates that state, so you
#' get R's own value, warning or error. Examples are a subscript out of range, a negative standard
#' deviation, a singular matrix, and a branch that calls `stop()` or `print()`. R also evaluates a
#' state at which rounding could change the outcome of a comparison, a subscript or `floor()`.
#'
#' The compiled function is compared with your R function at `initial`, and again later as
#' [engine_used()] describes. If the two ever differ in a later comparison, R evaluates every state
#' from then on. A difference at `initial` is an error.
#'
#' @section Limits of size:
#' * Calls may be nested 40 deep, so recursion that depends on the state is not compiled.
#' * A function may contain 20,000 calls.
#' * Some loops, such as a loop over matrices, must be *unrolled*: the compiler writes out each
#'   iteration separately. Such a loop may have 2,000 iterations. The limit is lower in a run of
#'   [metrop()] or [temper()] that is too short to repay the work.
#' * Loops over numbers, text or a list of plain vectors have no such limit. However, an evaluation
#'   that loops for more than about 100 million operations is passed to R, where you can interrupt
#'   it.
#'
#' @eval compiled_functions_section()
#'
#' @param log_density The function to compile. Its first argument is the state, a numeric vector,
#'   and it returns a number or a numeric vector.
#' @param initial An example of a state, at which the function can be evaluated. Every later state
#'   must have the same length. A later state without names gets the names of `initial`. If a state
#'   has different names, the function is compiled again.
#' @param ... Further arguments for `log_density`, such as your data. They are stored in the result.
#' @return A function whose only argument is the state, and which returns the value of `log_density`
#'   as a plain numeric vector. If `log_density` cannot be compiled, there is an error of class
#'   `rmcmc_not_compiled` instead.
#' @seealso [rmcmc_start] helps you to choose a function. [compile_gradient()] gives the gradient
#'   too, and [compile_sampler()] is for a function that draws random numbers.
#' @examples
#' # 1. Write a normal log-likelihood. p[1] is the mean, and p[2] is the log of the sd.
#' log_likelihood <- function(p, y) sum(dnorm(y, p[1], exp(p[2]), log = TRUE))
#'
#' # 2. Compile it, with an example of p and the data.
#' fast <- compile_density(log_likelihood, initial = c(30, 2), y = precip)
#'
#' # 3. The two functions give the same value.
#' c(compiled = fast(c(35, 2.5)), original = log_likelihood(c(35, 2.5), precip))
#'
#' # 4. Maximise it (fnscale = -1), and compare with the exact maximum likelihood estimates.
#' best <- optim(c(30, 2), fast, control = list(fnscale = -1))$par
#' rbind(
#'   estimate = c(mean = best[1], sd = exp(best[2])),
#'   exact = c(mean(precip), sqrt(mean((precip - mean(precip))^2)))
#' )
#'
#' # A function that draws random numbers cannot be compiled. The error quotes the call.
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
