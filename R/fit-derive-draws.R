#' Draws of derived quantities
#'
#' The posterior of a function of the variables, such as the long-run effect `b / (1 - rho)`, is
#' that function of each draw.
#'
#' Write each expression for one draw. It is evaluated for whole chains at once where that gives
#' the same numbers, and otherwise draw by draw, as for `max(a, b)` or `rnorm(1, mu, sigma)`.
#'
#' Write a variable as the report prints it: `x:z`, `I(x^2)`, `(Intercept)` and `b[2]` all mean the
#' variables of those names, and `b` is the vector of `b[1]`, `b[2]` and so on. A name that R cannot
#' parse, such as `` `factor(g)2` `` or one with a space, goes in backquotes. So must `log(x)` if
#' there is also a variable `x`. Other names come from the workspace, with a warning where one looks
#' meant for a variable.
#'
#' A quantity may be a vector or a matrix: `decay = rho^(0:3)` gives `decay[1]` to `decay[4]`.
#'
#' @param .fit A fit, a result of [metrop()], or any other draws that [diagnose()] takes. Variables
#'   that have no names are `var1`, `var2` and so on.
#' @param ... Expressions that give numbers or logical values, as many for each draw. They may use
#'   the variables and the expressions before them. Their names name the results.
#' @return A [coda::mcmc.list()] of the derived quantities, with the chains and iterations of
#'   `.fit`, ready for [diagnose()] and [plot_chains()].
#' @examples
#' set.seed(1)
#' fit <- mh_sample(function(p) sum(dnorm(p, c(2, 0.5), 0.1, log = TRUE)), c(b = 1, rho = 0))
#' diagnose(derive_draws(fit, long_run = b / (1 - rho), above_four = long_run > 4))
#' diagnose(derive_draws(fit, effect = b * rho^(0:3), total = sum(effect)))
#' @export
derive_draws <- function(.fit, ...) {
  if (missing(.fit)) abort("`.fit` is missing: give the result of a sampler, or other draws.")
  draws <- as_chain_draws(.fit, ".fit")
  expressions <- eval(substitute(alist(...)))
  if (length(expressions) == 0) abort("`...` is empty: give expressions, such as `ratio = a / b`.")
  labels <- names(expressions) %||% character(length(expressions))
  is_named <- nzchar(labels)
  labels[!is_named] <- vapply(expressions[!is_named], deparse1, "")
  frame <- parent.frame()
  warn_if_batch_means(draws, "Only a linear function of them has the right mean.")

  others <- c(if (inherits(.fit, "rmcmc_fit")) .fit$model$data_variables, "Intercept")
  results <- known <- list()
  variables <- draws$variables
  column <- function(name) {
    known[[name]] %||% c(variable_matrix(draws, match(name, draws$variables)))
  }
  for (i in seq_along(labels)) {
    code <- with_variable_names(expressions[[i]], labels[i], variables, frame, others)
    looks_up <- any(c("get", "get0", "mget", "eval") %in% all.names(code))
    used <- if (looks_up) variables else intersect(variables, all.vars(code))
    columns <- sapply(used, column, simplify = FALSE)
    values <- evaluate_for_draws(code, labels[i], columns, draws$rows * draws$chains, frame)
    twice <- intersect(c(labels[i], colnames(values)), c(labels[seq_len(i - 1)], names(results)))
    if (length(twice) > 0) abort("`...` has two quantities named `", twice[1], "`.")
    results[colnames(values)] <- lapply(seq_len(ncol(values)), function(j) values[, j])
    if (!is_named[i]) next
    known[colnames(values)] <- results[colnames(values)]
    variables <- union(setdiff(variables, labels[i]), colnames(values))
  }
  as_chains_of(draws, do.call(cbind, results))
}

# A matrix with a row for each of `count` draws, and a column for each number of the value.
evaluate_for_draws <- function(expression, label, columns, count, frame) {
  refuse <- function(...) abort("`", label, "` ", ..., ".", class = "rmcmc_not_derived")
  for_draw <- function(row, size = NULL) {
    value <- eval(expression, lapply(columns, `[[`, row), frame)
    if (!is_numeric_like(value) || length(value) == 0) {
      refuse("must give numbers for each draw, not ", describe(value))
    }
    if (length(value) != (size %||% length(value))) {
      refuse("must give as many numbers for each draw, not ", size, " and then ", length(value))
    }
    value
  }
  explained <- function(code) {
    tryCatch(code, error = function(error) {
      if (inherits(error, "rmcmc_not_derived")) stop(error)
      abort("`", label, "` cannot be computed from `.fit`: ", conditionMessage(error))
    })
  }
  first <- explained(for_draw(1))
  size <- length(first)
  check_memory(3 * size * count, label)
  report <- progress_reporter(count, "Deriving")
  of_row <- function(row) {
    if (!is.null(report) && row %% 256 == 0) report(row)
    as.double(for_draw(row, size))
  }
  values <- explained(if (size == 1 && is_elementwise(expression, frame)) {
    rep_len(as.double(eval(expression, columns, frame)), count)
  } else {
    c(as.double(first), vapply(seq_len(count)[-1], of_row, double(size)))
  })
  matrix(values, count, byrow = TRUE, dimnames = list(NULL, cell_names(label, first)))
}

cell_names <- function(label, value) {
  if (length(value) == 1) return(label)
  extents <- if (sum(dim(value) > 1) > 1) dim(value) else length(value)
  paste0(label, "[", apply(arrayInd(seq_along(value), extents), 1, paste, collapse = ","), "]")
}
