#' The gradient of a plain R function
#'
#' @description
#' `compile_gradient()` works out the *gradient* of an R function: the vector of its derivatives
#' with respect to each variable. Give it a log density, or any other function that returns one
#' number. You get back a fast function that computes the value and the gradient together.
#'
#' ```r
#' g <- compile_gradient(function(x) -sum(x^2) / 2, initial = c(0, 0))
#' g(c(1, 2))
#' ```
#'
#' The result is the value -2.5, with the gradient `c(-1, -2)` in its attribute `"gradient"`.
#'
#' `as_objective()` prepares such a function for [optim()] or [nlminb()], so that you can find a
#' maximum likelihood estimate or a posterior mode. If you need only fast values, use
#' [compile_density()]. You do not need either function for [nuts_sample()], which finds the
#' gradient by itself.
#'
#' @section Writing the function:
#' The first argument of your function is the *state*, which holds the values of all the variables.
#' A state is a numeric vector, or a named list of numbers, vectors, matrices and arrays. Your
#' function gets the state in the form of `initial`, and must return one number. The compiled
#' function, called `g` on this page, returns the gradient in the form of the state that you pass to
#' it.
#'
#' You may use everything that [compile_density()] can compile (translate into faster code). That
#' includes branches, loops, subscripts, assignments, matrix algebra, and R's densities and
#' distribution functions in all their continuous parameters.
#'
#' Give any other arguments, such as the data, to `compile_gradient()`, and not to `g` or to the
#' optimiser. The data are read when the function is compiled. If they change, compile the function
#' again. You can save the result with [saveRDS()] and use it in another session.
#'
#' @section Finding a maximum:
#' `optim()` and `nlminb()` look for a minimum. `as_objective(g)` therefore changes the sign of both
#' the value and the gradient, so that the minimum they find is the maximum of your function:
#'
#' ```r
#' objective <- as_objective(g)
#' optim(c(1, 2), objective$fn, objective$gr, method = "BFGS")
#' ```
#'
#' In the result, `par` is the best state, and `convergence` should be 0. Do not change the sign
#' yourself with `-g(state)`, because that changes the value but not its gradient attribute.
#'
#' The method `"L-BFGS-B"` of `optim()` stops at an infinite value. If you use it, give it bounds
#' that keep it where the density is positive.
#'
#' An optimiser works with a plain vector. If `initial` is a list, start the optimiser at
#' `unlist(initial)`, which `g` also accepts. [utils::relist()] turns the answer back into a list,
#' though it may drop the dimensions of an array.
#'
#' @section Accuracy and cost:
#' The derivatives are exact, apart from rounding. They come from reverse-mode automatic
#' differentiation, which applies the chain rule to your code. A gradient takes about as long as two
#' or three evaluations of the value, however many variables there are.
#'
#' A few calls, such as `besselI()` and `integrate()`, are left to R. The derivatives of those calls
#' alone are approximated by *finite differences*, that is, from values at nearby points.
#'
#' @section When R takes over:
#' A function that cannot be compiled still works, and a message gives the reason and the cost. Its
#' whole gradient is then approximated by finite differences. That takes two to four calls of your
#' function for each variable, and is accurate to about six digits. `engine_used(g)` returns `"R"`
#' for such a function, and `"native"` for a compiled one.
#'
#' A compiled function also uses finite differences at a state that its compiled code cannot
#' evaluate, such as a state with a nearly singular matrix. It does the same where the result of a
#' call that is left to R jumps, as the vectors of `eigen()` and `svd()` may. [engine_used()] counts
#' these states.
#'
#' As a check, the compiled value is compared with the value of your R function, as [engine_used()]
#' describes. If the two ever differ, R computes every value from then on. The gradient is compared
#' with finite differences near `initial`.
#'
#' @section Outside the support:
#' The *support* is the set of states at which the density is positive. Wherever your function
#' returns `-Inf`, `NaN` or `NA`, or stops with an error, `g` returns `-Inf` with a gradient of
#' zero. This happens, for example, at a negative standard deviation or at a matrix that is not
#' positive definite. An error that the compiler did not foresee also gives a warning, the first
#' time that it occurs. A value of `Inf` has a gradient of zero too.
#'
#' It is an error to pass a state that contains `NA` or `NaN`, or that has the wrong size.
#'
#' @section Symmetric matrices:
#' Each number in the state is a separate variable. A symmetric matrix therefore gets its
#' derivatives in the cells that your function reads, and [chol()], for example, reads only the
#' upper triangle. An optimiser does not keep a matrix symmetric. It is best to optimise over a
#' Cholesky factor, and to build the matrix from that factor inside your function.
#'
#' @section Kinks and jumps:
#' A *kink* is a corner at which a function has no derivative, as `abs(x)` has at 0. There you get
#' the slope from the right, which for `abs(x)` is 1. With several variables, you get the gradient
#' at a point just beside the state. At that point every variable is slightly larger, and earlier
#' variables are increased by more than later ones. The gradient of `max(x)` at `c(2, 2)` is
#' therefore `c(1, 0)`.
#'
#' A slope may be infinite, as the slope of `sqrt(x)` is at 0. At the edge of the support, you get
#' the slope from inside. At a jump, as in `floor(x)` or between the branches of an `if`, you get
#' the slope of the piece on which the state lies.
#'
#' Your code may treat a single point specially, as in
#' `if (lambda == 0) log(y) else (y^lambda - 1) / lambda`. At that point you get the slope of the
#' formula that holds around it. If the special case covers a range instead, such as
#' `abs(lambda) < 1e-8`, you get the slope of the code that you wrote for that range. Here that code
#' is `log(y)`, whose slope in `lambda` is zero.
#'
#' @param log_density The function to differentiate. Its first argument is the state, and it returns
#'   one number.
#' @param initial An example of a state, at which the function can be evaluated: a numeric vector,
#'   or a named list of numbers, vectors, matrices and arrays. It fixes the size and the names of
#'   all later states.
#' @param ... Further arguments for `log_density`, such as your data. They are stored in the result.
#' @param gradient A function that was returned by `compile_gradient()`.
#' @return `compile_gradient()` returns a function of the state. That function returns the value of
#'   `log_density`, with the gradient in the attribute `"gradient"`.
#'
#'   `as_objective()` returns a list of two functions of the state. `fn` gives minus the value of
#'   `log_density`, and `gr` gives the gradient of `fn` as a vector. If you call both at the same
#'   state, the work is done only once.
#' @seealso [rmcmc_start] helps you to choose a function. [compile_density()] lists what can be
#'   compiled.
#' @examples
#' # 1. Write a Poisson log-likelihood, as a function of the rate.
#' log_likelihood <- function(rate, y) sum(dpois(y, rate, log = TRUE))
#' counts <- c(2, 4, 3, 0, 6)
#'
#' # 2. Compile it, with an example of the state and the data.
#' g <- compile_gradient(log_likelihood, initial = 1, y = counts)
#'
#' # 3. Get the derivative at a rate of 2, and compare it with the formula.
#' c(computed = attr(g(2), "gradient"), exact = sum(counts) / 2 - length(counts))
#'
#' # Maximum likelihood for a regression, with a list of parameters.
#' # 1. Compile the log-likelihood. Its gradient is a list like the state.
#' line <- function(p) {
#'   sum(dnorm(cars$dist, p$beta[1] + p$beta[2] * cars$speed, p$sigma, log = TRUE))
#' }
#' start <- list(beta = c(0, 1), sigma = 20)
#' g <- compile_gradient(line, start)
#' attr(g(start), "gradient")
#'
#' # 2. Optimise over a plain vector, and turn the answer back into a list.
#' objective <- as_objective(g)
#' fit <- nlminb(unlist(start), objective$fn, objective$gr)
#' best <- relist(fit$par, start)
#'
#' # 3. The exact coefficients are those of least squares.
#' rbind(exact = coef(lm(dist ~ speed, cars)), estimate = best$beta)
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
