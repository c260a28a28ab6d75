#' Monte Carlo standard error of a function of means
#'
#' Estimates a smooth function of posterior means, such as a variance, a standard deviation or a
#' ratio, and gives its Monte Carlo standard error by the delta method.
#'
#' `fun` is differentiated numerically at the means. The draws are projected on each gradient, and
#' the standard error is that of the mean of the projection, so it allows for correlation between
#' variables as well as over time. It cannot be trusted where `fun` has a kink or no slope within a
#' few standard errors of the means.
#'
#' @inheritParams diag_mcse
#' @param fun A function of the named vector of the means of `x`, which returns one or more numbers.
#' @param ... Further arguments to `fun`.
#' @param method A method of [diag_mcse()]. The default is `"batch"` when the rows are batch means
#'   or `batch_size` is given, and `"ess"` otherwise.
#' @return A data frame with the columns `variable`, `estimate` and `mcse`, and a row for each
#'   number that `fun` returns. A standard error that does not exist is `NA`, with a warning.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' run <- metrop(
#'   function(x) -x^2 / 8, initial = 0, nbatch = 100, blen = 100, scale = 5,
#'   outfun = function(x) c(x, x^2)
#' )
#' mcse_delta(run, function(means) c(sd = sqrt(means[[2]] - means[[1]]^2))) # the truth is 2
#' @export
mcse_delta <- function(x, fun, ..., method = NULL, batch_size = NULL) {
  draws <- as_chain_draws(x)
  if (missing(fun)) abort("`fun` must be given: a function of the vector of means.")
  warn_if_swallowed(sys.call(), parent.frame(), mcse_delta, list(fun, if (...length() > 0) ..1))
  check_function(fun)
  method <- method %||% if (draws$batch_length > 1 || !is.null(batch_size)) "batch" else "ess"
  columns <- lapply(seq_along(draws$variables), variable_matrix, draws = draws)
  means <- stats::setNames(vapply(columns, mean, 0), draws$variables)
  estimate <- fun(means, ...)
  if (!is.numeric(estimate) || length(estimate) == 0) {
    abort("`fun` must return at least one number, not ", describe(estimate), ".")
  }
  nearby <- function(point) {
    result <- suppressWarnings(fun(point, ...))
    if (!is.numeric(result) || length(result) != length(estimate)) {
      abort(
        "`fun` must return as many numbers near the means as at them, ", length(estimate), ", not ",
        describe(result), "."
      )
    }
    as.double(result)
  }
  projections <- project_on_gradients(nearby, means, columns, as.double(estimate))
  labels <- complete_variable_names(names(estimate), length(estimate))
  mcse <- delta_errors(replace_variables(draws, projections, labels), method, batch_size)
  data.frame(variable = labels, estimate = as.double(estimate), mcse = mcse)
}

delta_errors <- function(projected, method, batch_size) {
  problem <- draws_problems(projected, least_rows = 1, allow = "stuck")
  problem[problem %in% draws_faults[["constant"]]] <- "`fun` has no slope in a variable that moves"
  problem[problem %in% draws_faults[["not_finite"]]] <-
    "`fun` is not finite at or near the means, or rounding hides its slope (centre the variables)"
  mcse <- rep(NA_real_, length(problem))
  usable <- which(is.na(problem))
  if (length(usable) > 0) {
    mcse[usable] <- diag_mcse(select_variables(projected, usable), method, batch_size)
  }
  warn_undefined("The MCSE", projected, 0, problem)
  mcse
}
