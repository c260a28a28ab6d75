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
#' @param .fit An [rmcmc_fit].
#' @param ... Expressions that give one number or one logical value for each draw. They may use the
#'   variables of the fit and the expressions before them. Their names name the results.
#' @return A [coda::mcmc.list()] of the derived quantities, with the chains and iterations of
#'   `.fit`, ready for [diagnose()] and [plot_chains()].
#' @examples
#' set.seed(1)
#' fit <- mh_sample(function(p) sum(dnorm(p, c(2, 0.5), 0.1, log = TRUE)), c(b = 1, rho = 0))
#' diagnose(derive_draws(fit, long_run = b / (1 - rho), above_four = long_run > 4))
#' @export
derive_draws <- function(.fit, ...) {
  wanted <- "the result of `mh_sample()`, `nuts_sample()` or `bayesmh()`"
  if (missing(.fit)) abort("`.fit` is missing: give ", wanted, ".")
  if (!inherits(.fit, "rmcmc_fit")) abort_argument(".fit", wanted, .fit)
  expressions <- eval(substitute(alist(...)))
  if (length(expressions) == 0) abort("`...` is empty: give expressions, such as `ratio = a / b`.")
  labels <- names(expressions) %||% character(length(expressions))
  is_named <- nzchar(labels)
  labels[!is_named] <- vapply(expressions[!is_named], deparse1, "")
  twice <- labels[duplicated(labels)]
  if (length(twice) > 0) abort("`...` has two quantities named `", twice[1], "`.")
  frame <- parent.frame()

  variables <- .fit$variables
  others <- c(.fit$model$data_variables, "Intercept")
  for (i in seq_along(labels)) {
    read <- with_variable_names(expressions[[i]], labels[i], variables, frame, others)
    expressions[i] <- list(read)
    if (is_named[i]) variables <- union(variables, labels[i])
  }

  derive <- function(chain) {
    columns <- stats::setNames(as.list(as.data.frame(chain)), .fit$variables)
    for (i in seq_along(labels)) {
      columns[[labels[i]]] <- evaluate_for_draws(expressions[[i]], labels[i], columns, frame)
    }
    coda::mcmc(do.call(cbind, columns[labels]), start = .fit$burnin + .fit$thin, thin = .fit$thin)
  }
  coda::mcmc.list(lapply(even_chains(.fit), derive))
}

evaluate_for_draws <- function(expression, label, columns, frame) {
  rows <- length(columns[[1]])
  looks_up <- any(c("get", "get0", "mget", "eval") %in% all.names(expression))
  if (!looks_up) columns <- columns[names(columns) %in% all.vars(expression)]
  for_draw <- function(row) {
    value <- tryCatch(eval(expression, lapply(columns, `[[`, row), frame), error = function(error) {
      abort("`", label, "` cannot be computed: ", conditionMessage(error))
    })
    if (!is_numeric_like(value) || length(value) != 1) {
      abort("`", label, "` must give one number for each draw, not ", describe(value), ".")
    }
    as.double(value)
  }
  if (!is_elementwise(expression, frame)) return(vapply(seq_len(rows), for_draw, 0))
  for_draw(1)
  rep_len(as.double(eval(expression, columns, frame)), rows)
}
