#' Methods for the results of `bayesmh()`
#'
#' `print()` reports the model, its priors and the run, and then the table of [diagnose()], which
#' `summary()` returns. Efficiency is the bulk effective sample size over the number of draws:
#' above 0.1 is good, and below 0.01 alarming. The log marginal likelihood is that of
#' [log_marginal()].
#'
#' `nobs()` counts each row as often as its weight, and no row that has zero trials. `sigma()` is
#' the posterior mean of the square root of `sigma2`. `fitted()` and `residuals()` are posterior
#' means of what [predict()][predict.rmcmc_bayesmh] gives. [update()][update.rmcmc_bayesmh]
#' fits again with changes. The methods of an [rmcmc_fit] apply too: `coef()`, `vcov()` and
#' `confint()` cover every parameter, `sigma2` included, as Stata's report does. With group terms
#' that includes the effects, and [fixef()] gives the coefficients alone. `terms()` and
#' `model.matrix()` are those of the coefficients.
#'
#' # Ratios
#'
#' `summary(fit, eform = TRUE)` and `print(fit, eform = TRUE)` turn each draw of a coefficient into
#' a ratio, and summarise those. The mean is then that of the ratio, as in Stata, and not `exp()` of
#' the coefficient's mean.
#'
#' | `likelihood` | `eform`, with the default first | the ratio of a coefficient `b` |
#' |---|---|---|
#' | logit, ologit | `"odds"` | `exp(b)` |
#' | mlogit | `"relative-risk"` | `exp(b)` |
#' | poisson, nbreg | `"rate"` | `exp(b)` |
#' | gamma | `"mean"` | `exp(b)` |
#' | cloglog | `"hazard"` | `exp(b)` |
#' | exponential | `"hazard"`, `"time"` | `exp(-b)`, `exp(b)` |
#' | weibull | `"hazard"`, `"time"` | `exp(-b * exp(lnshape))`, `exp(b)` |
#' | lognormal | `"time"` | `exp(b)` |
#' | your own | `TRUE` | `exp(b)` |
#'
#' @param x,object A result of [bayesmh()].
#' @param eform Whether to show the coefficients as ratios, or the name of the ratio.
#' @param digits How many significant digits to print.
#' @param ... For `print()` and `summary()`, arguments of [diagnose()]: `prob`, `interval`, `batch`
#'   and `corrlag`. For `fitted()` and `residuals()`, `newdata`, `rows`, `draws`, `trials` and
#'   `re.form`, as for `predict()`.
#' @return What the generic gives for a result of [lm()]. `weights()` gives any frequency weights,
#'   or else any precision weights, or `NULL`.
#'   `fitted()` has a column for each equation, or for the probability of each category.
#' @examples
#' fit <- bayesmh(dist ~ speed, cars)
#' coef(fit)
#' confint(fit, "speed", level = 0.9, type = "hpd")
#' @name bayesmh_methods
NULL

#' @rdname bayesmh_methods
#' @export
print.rmcmc_bayesmh <- function(x, digits = 4, ...) {
  digits <- check_count(digits, max = 22)
  table <- summary(x, ...)
  writeLines(wrapped(c(describe_regression(x$model), "", describe_regression_run(x, table), "")))
  print(table, digits = digits, all = is.null(attr(table, "principal")))
  invisible(x)
}

describe_regression <- function(model) {
  likelihood <- likelihood_of(model)
  law <- if (is.null(model$trials)) likelihood$law else likelihood$binomial_law
  if (!is.null(model$df)) law <- sub("df", paste("df =", format(model$df)), law, fixed = TRUE)
  title <- c(
    "Bayesian", if (!is.null(model$curve)) "nonlinear", if (isTRUE(model$is_censored)) "censored",
    likelihood$title %||% paste(model$likelihood, "regression"),
    if (is_prior_only(model)) "(prior only)"
  )
  c(
    paste(title, collapse = " "), "", "Likelihood:", indented(describe_equations(model, law)),
    describe_priors(prior_table(model))
  )
}

# A row for each prior: the `variables` that it covers, as text, and whether it is the `default`.
prior_table <- function(model) {
  row <- function(variables, assigned) {
    data.frame(variables = variables, prior = format(assigned$prior), default = assigned$default)
  }
  of_parameters <- function(assigned) {
    names <- model$parameters[assigned$targets]
    row(if (length(names) > 12) enumerate(names, "") else toString(printable(names)), assigned)
  }
  of_groups <- function(one) row(one$label, one$covariance)
  do.call(rbind, c(lapply(model$priors, of_parameters), lapply(all_covariances(model), of_groups)))
}

describe_priors <- function(table) {
  laws <- paste0(table$variables, " ~ ", table$prior, ifelse(table$default, " (default)", ""))
  c("Priors:", indented(laws))
}

indented <- function(lines) {
  strwrap(printable(lines), getOption("width"), indent = 2, exdent = 4)
}

describe_equations <- function(model, law) {
  formulas <- c(model_formula(model))
  responses <- vapply(formulas, function(formula) deparse1(formula[[2]]), "")
  if (!is.null(model$outcomes)) responses <- paste(responses, "==", describe(model$outcomes[2]))
  offset <- if (!is.null(model$offset_call)) paste0(" + offset(", deparse1(model$offset_call), ")")
  predictors <- vapply(formulas, function(formula) deparse1(formula[[3]]), "")
  labels <- if (length(formulas) > 1) paste("xb of", names(model$equation_terms)) else "xb"
  c(
    paste(paste(responses, collapse = ", "), "~", law),
    if (model$likelihood != "bernoulli") paste0(labels, ": ", predictors, offset),
    if (!is.null(model$categories)) paste("Categories:", paste(model$categories, collapse = ", "))
  )
}

model_formula <- function(model) {
  model[["formula"]] %||% stats::formula(model$terms)
}

describe_groups <- function(fit) {
  describe_one <- function(group) {
    sizes <- unique(range(tabulate(group$index)))
    paste0(
      "Groups: ", printable(group$name), ", ", format_count(length(group$levels)), " levels of ",
      paste(format_count(sizes), collapse = " to "), if (max(sizes) == 1) " row" else " rows"
    )
  }
  kept <- function(state) state$effect_draws %/% state$kept_spacing
  c(
    vapply(fit$model$groups, describe_one, ""),
    if (has_thinned_effects(fit)) {
      count <- sum(vapply(fit$states, kept, 0))
      paste("Group effects: their means and sds, and", format_count(count), "draws")
    }
  )
}

describe_regression_run <- function(fit, table) {
  model <- fit$model
  rows <- chain_lengths(fit)
  notes <- c(
    if (any(model$weights != 1)) paste("in", format_count(nrow(model$x)), "weighted rows"),
    if (!is.null(model$precisions)) "with precision weights",
    if (model$dropped > 0) paste(format_count(model$dropped), "dropped for missing values")
  )
  efficiency <- table$efficiency
  c(
    paste0(
      "Observations: ", format_count(stats::nobs(fit)),
      if (length(notes) > 0) paste0(" (", paste(notes, collapse = "; "), ")")
    ),
    describe_censoring(model), describe_groups(fit), describe_lags(model[["panel"]]),
    paste("Sampler:", model$method$label),
    paste("MCMC iterations:", format_count(fit$burnin + max(rows) * fit$thin), "for each chain"),
    paste("MCMC sample size:", format_count(sum(rows))),
    describe_run(fit),
    sprintf(
      "Efficiency: min %.3f, avg %.3f, max %.3f", min(efficiency), mean(efficiency), max(efficiency)
    ),
    paste("Log marginal likelihood:", describe_log_marginal(fit))
  )
}

describe_log_marginal <- function(fit) {
  if (is_prior_only(fit$model)) return("none (these draws are of the prior)")
  if (length(improper_parameters(fit$model)) > 0) {
    return("none (a prior is improper or not normalised)")
  }
  if (!is.null(fit$model$groups)) return("log_marginal() computes it")
  value <- tryCatch(in_silence(log_marginal(fit)), rmcmc_error = function(error) NULL)
  if (is.null(value)) return("not available (see log_marginal())")
  sprintf("%.3f (bridge sampling, error %.2g)", value, attr(value, "error"))
}

#' @rdname bayesmh_methods
#' @importFrom stats nobs
#' @export
nobs.rmcmc_bayesmh <- function(object, ...) {
  warn_if_unused("nobs()", ..., .tolerated = "use.fallback")
  count <- sum(observation_counts(object$model))
  if (count <= .Machine$integer.max) as.integer(count) else count
}

#' @rdname bayesmh_methods
#' @export
formula.rmcmc_bayesmh <- function(x, ...) {
  warn_if_unused("formula()", ..., .tolerated = "env")
  model_formula(x$model)
}

#' @rdname bayesmh_methods
#' @exportS3Method stats::terms rmcmc_bayesmh
terms.rmcmc_bayesmh <- function(x, ...) {
  warn_if_unused("terms()", ...)
  fixed_terms(x$model)
}

#' @rdname bayesmh_methods
#' @exportS3Method stats::weights rmcmc_bayesmh
weights.rmcmc_bayesmh <- function(object, ...) { # nolint: object_name_linter.
  warn_if_unused("weights()", ...)
  model <- object$model
  weights <- if (any(model$weights != 1)) model$weights else model$precisions
  if (!is.null(weights)) stats::setNames(weights, model$row_names)
}

#' @rdname bayesmh_methods
#' @exportS3Method stats::sigma rmcmc_bayesmh
sigma.rmcmc_bayesmh <- function(object, ...) { # nolint: object_name_linter.
  warn_if_unused("sigma()", ...)
  if (!"sigma2" %in% likelihood_of(object$model)$extra) {
    abort("sigma() needs a `likelihood` with a variance `sigma2`, and this fit has none.")
  }
  mean(sqrt(as.matrix(object)[, "sigma2"]))
}

#' @rdname bayesmh_methods
#' @export
model.matrix.rmcmc_bayesmh <- function(object, ...) {
  warn_if_unused("model.matrix()", ...)
  if (!is.null(object$model$curve)) {
    abort("`object` has a nonlinear formula, and so no design matrix.")
  }
  structure(object$model$x, dimnames = list(object$model$row_names, colnames(object$model$x)))
}

#' @rdname bayesmh_methods
#' @export
fitted.rmcmc_bayesmh <- function(object, ...) {
  mean_prediction(object, mean_type(object$model), "fitted()", ...)
}

#' @rdname bayesmh_methods
#' @export
residuals.rmcmc_bayesmh <- function(object, ...) {
  mean_prediction(object, check_prediction_type("resid", object$model), "residuals()", ...)
}

mean_prediction <- function(.fit, .type, .caller, newdata = NULL, rows = NULL, draws = NULL,
                            trials = NULL, ..., re.form = NULL) { # nolint: object_name_linter.
  check_no_dots(.caller, ...)
  data <- prediction_rows(.fit, newdata, .type, rows, trials, re.form)
  means <- predict_in_parts(.fit, data, prediction_draws(.fit, draws, data), .type, 1, colMeans)
  if (is.matrix(means)) return(stats::setNames(drop(means), data$row_names))
  array(means, dim(means)[-1], dimnames(means)[-1])
}
