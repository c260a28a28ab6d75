#' The gradient of a plain R function
#'
#' `compile_gradient()` turns a log density, or any R function that returns one number, into a fast
#' function that gives the value and its gradient together. `as_objective()` hands the two to
#' [optim()] or [nlminb()].
#'
#' The derivatives are exact, by reverse-mode differentiation of all that [compile_density()] takes:
#' branches, loops, subscripts and assignments, matrix algebra, and R's densities and distribution
#' functions in all their continuous parameters. A gradient costs about as much as two or three
#' values, however many variables there are. A call that the program leaves to R, such as
#' `besselI()` or `integrate()`, gets its slopes from differences of that call alone.
#'
#' The data are read when the function is compiled. If they change, compile it again. The result
#' survives [saveRDS()].
#'
#' @section Optimisers:
#' Give further arguments to `compile_gradient()`, and not to the optimiser. `optim()`'s
#' `"L-BFGS-B"` stops at an infinite value, so it needs bounds that keep it inside the support. Use
#' `as_objective()` to minimise: `-g(state)` would negate the value, but not its attribute.
#'
#' @section States:
#' A state is a numeric vector, or a named list of numbers, vectors, matrices and arrays. Your
#' function gets it in the form of `initial`, and the gradient has the form of the state that you
#' give. A function that was compiled for a list also takes the vector that `unlist()` makes of one,
#' which is what an optimiser passes. [utils::relist()] turns that back into a list, though it may
#' drop the dimensions of an array.
#'
#' Each number is a variable of its own, so a symmetric matrix gets its slopes in the cells that
#' your function reads: [chol()] reads only the upper triangle. An optimiser knows nothing of
#' symmetry, so it is best given a Cholesky factor, from which your function builds the matrix.
#'
#' @section Outside the support:
#' The value is `-Inf`, and the gradient zero, wherever your function gives `-Inf`, `NaN` or `NA`,
#' or stops: at a negative standard deviation, say, or a matrix that is not positive definite. An
#' error that the compiler did not foresee also gives a warning, the first time. A state with `NA`
#' or `NaN` in it, or of the wrong size, is an error. A value of `Inf` has a zero gradient too.
#'
#' @section Kinks and jumps:
#' At a kink you get the slope from the right: that of `abs(x)` at 0 is 1. With several variables it
#' is the gradient just beside the state, where each is a little larger, and an earlier one the more
#' so. The gradient of `max(x)` at `c(2, 2)` is thus `c(1, 0)`. A slope may be infinite, as that of
#' `sqrt(x)` is at 0. At the edge of the support the slope is from inside. At a jump, as in
#' `floor(x)` or between the arms of an `if`, it is that of the piece that the state is on.
#'
#' A special case that only fills a hole, as `if (lambda == 0) log(y) else (y^lambda - 1) / lambda`
#' does, gets the slope of the formula around it. One that covers a range, such as
#' `abs(lambda) < 1e-8`, has the slope that you wrote, which here is none.
#'
#' @section When R takes over:
#' A function that cannot be compiled still works. Its gradient is taken by differences, at two to
#' four calls for each variable and to about six digits, and a message gives the reason and the
#' cost. A compiled function takes differences too at a state that its program cannot evaluate, such
#' as one with a nearly singular matrix, or at which a call that is left to R jumps, as the vectors
#' of `eigen()` and `svd()` may. [engine_used()] tells which kind you have, and counts those states.
#'
#' The value is compared with that of your R function as [engine_used()] describes. If they ever
#' differ, R gives every value from then on. The gradient is compared with differences near
#' `initial`.
#'
#' @param log_density A function of the state that returns one number.
#' @param initial A state at which the function can be evaluated: a numeric vector, or a named list
#'   of numbers, vectors, matrices and arrays. It fixes the size and the names of the states.
#' @param ... Further arguments for `log_density`.
#' @param gradient The result of `compile_gradient()`.
#' @return `compile_gradient()` gives a function of the state. Its value is a number with the
#'   attribute `"gradient"`.
#'
#'   `as_objective()` gives a list of two functions of the state: `fn`, the negated value, and `gr`,
#'   the gradient of that as a vector. So to minimise `fn` is to maximise the log density. When both
#'   are called at one state, it is evaluated once.
#' @examples
#' log_likelihood <- function(p, y) sum(dgamma(y, exp(p[1]), exp(p[2]), log = TRUE))
#' g <- compile_gradient(log_likelihood, c(log_shape = 0, log_rate = 0), y = precip)
#' g(c(1, -2))
#'
#' objective <- as_objective(g)
#' optim(c(0, 0), objective$fn, objective$gr, method = "BFGS")$par
#'
#' # A list of parameters
#' line <- function(p) {
#'   sum(dnorm(cars$dist, p$beta[1] + p$beta[2] * cars$speed, p$sigma, log = TRUE))
#' }
#' start <- list(beta = c(0, 1), sigma = 20)
#' g <- compile_gradient(line, start)
#' attr(g(start), "gradient")
#' fit <- nlminb(unlist(start), as_objective(g)$fn, as_objective(g)$gr)
#' relist(fit$par, start)
#' @export
compile_gradient <- function(log_density, initial, ...) {
  warn_if_swallowed(sys.call(), parent.frame(), compile_gradient, list(log_density, initial))
  check_function(log_density)
  layout <- state_layout(initial)
  fn <- on_flat_state(with_arguments(...)(log_density), layout)
  check_value_at_initial(fn, layout$flat)
  evaluator <- gradient_evaluator(fn, layout, find_globals(list(log_density, ...)))
  if (evaluator$engine != "native") report_differences(evaluator)
  if (evaluator$verdict %in% names(handover_causes)) report_handover(evaluator)
  structure(gradient_closure(evaluator), class = c("rmcmc_gradient", "rmcmc_compiled", "function"))
}

#' @rdname compile_gradient
#' @export
as_objective <- function(gradient) {
  if (!inherits(gradient, "rmcmc_gradient")) {
    if (is.function(gradient)) abort("`gradient` must go through `compile_gradient()` first.")
    abort_argument("gradient", "the result of `compile_gradient()`", gradient)
  }
  evaluator <- environment(gradient)$evaluator
  list(
    fn = function(state) gradient_at(evaluator, state, 1L),
    gr = function(state) gradient_at(evaluator, state, 2L)
  )
}

gradient_closure <- function(evaluator) {
  force(evaluator)
  function(state) gradient_at(evaluator, state, 0L)
}

check_value_at_initial <- function(fn, initial) {
  quiet <- without_nan_warnings(interpreted_at_first(fn))
  value <- tryCatch(quiet(initial), error = function(error) {
    abort("`log_density` stopped at `initial`: ", conditionMessage(error))
  })
  check_one_number_at_initial(value)
  if (!is.finite(value)) {
    warn(
      "`log_density` is ", value, " at `initial`, so an optimiser cannot start there.",
      if (is.na(value) && !is.nan(value)) " Does it read a name or a place that `initial` lacks?",
      class = "rmcmc_initial_outside"
    )
  }
}

report_differences <- function(evaluator) {
  at_initial <- function() suppressWarnings(as.double(evaluator$fn(evaluator$layout$flat)))
  started <- Sys.time()
  is_random <- keeping_seed(!identical(at_initial(), at_initial()))
  seconds <- as.double(Sys.time() - started, units = "secs") * 2 * evaluator$layout$size
  inform(
    "`log_density` runs in R, because ", attr(evaluator$engine, "reason"), ". Each gradient is ",
    "taken by differences, at a cost of ", cost_of_differences(evaluator),
    if (seconds > 0.5) paste0(", or up to ", signif(seconds, 2), " seconds"), ".",
    class = "rmcmc_differences"
  )
  if (is_random) {
    warn(
      "`log_density` gave two different values at `initial`, so its differences are noise. Make ",
      "any random draws once, outside it.",
      class = "rmcmc_random_density"
    )
  }
}

handover_causes <- c(
  inexact = "it meets something unusual, such as a subscript out of range or a singular matrix",
  capacity = "a vector outgrows the room that it was given",
  host = "it prints, warns or catches an error"
)

report_handover <- function(evaluator) {
  inform(
    "`log_density` is compiled, but R must evaluate it at `initial`, where ",
    handover_causes[[evaluator$verdict]], ". At such states the gradient is taken by differences, ",
    "at a cost of ", cost_of_differences(evaluator), ". `engine_used()` counts them.",
    class = "rmcmc_differences"
  )
}

cost_of_differences <- function(evaluator) {
  calls <- 1 + c(2, 4) * evaluator$layout$size
  paste(format_count(calls[1]), "to", format_count(calls[2]), "calls")
}

#' @export
print.rmcmc_gradient <- function(x, ...) {
  warn_if_unused("print()", ...)
  size <- environment(x)$evaluator$layout$size
  engine <- engine_used(x)
  cat(
    "A function of ", format_count(size), if (size == 1) " variable" else " variables",
    ", with its gradient", if (engine == "R") " by differences", "\n",
    paste0(strwrap(paste("Engine:", format_engine(engine)), exdent = 2), "\n"),
    sep = ""
  )
  invisible(x)
}
