# The generics that rstanarm and brms share, with the argument names of both.
# nolint start: object_name_linter. S3 methods.

#' @exportS3Method rstantools::posterior_predict
posterior_predict.rmcmc_bayesmh <- function(object, ...) {
  stan_prediction("posterior_predict()", object, "ysim", ...)
}

#' @exportS3Method rstantools::posterior_epred
posterior_epred.rmcmc_bayesmh <- function(object, ...) {
  stan_prediction("posterior_epred()", object, mean_type(object$model), ...)
}

#' @exportS3Method rstantools::posterior_linpred
posterior_linpred.rmcmc_bayesmh <- function(object, transform = FALSE, ...) {
  of_type <- function(type, ...) stan_prediction("posterior_linpred()", object, type, ...)
  if (!check_flag(transform)) return(of_type("link", ...))
  family <- likelihood_of(object$model)
  if (identical(family$shape, "exp")) return(exp(of_type("link", ...)))
  if (family$response != "binary") return(of_type(mean_type(object$model), ...))
  for_one_trial <- function(..., trials) of_type("mu", ..., trials = 1)
  for_one_trial(...)
}

#' @exportS3Method rstantools::predictive_interval
predictive_interval.rmcmc_bayesmh <- function(object, prob = 0.9, ...) {
  model <- object$model
  if (model$likelihood == "mlogit") {
    abort(
      "The categories of `object` have no order, and so no interval. posterior_epred() gives ",
      "their probabilities."
    )
  }
  prob <- check_number(prob, 0, 1)
  table <- stan_prediction("predictive_interval()", object, "ysim", ..., .prob = prob)
  rows <- if (is.null(table$response)) row.names(table) else paste0(table$response, ":", table$row)
  # A quantile may fall between two categories.
  if (!is.null(model$categories)) table <- outer_categories(table, category_codes(model) + 0)
  matrix(c(table$lower, table$upper), ncol = 2, dimnames = list(rows, percent_labels(prob)))
}

#' @exportS3Method rstantools::predictive_error
predictive_error.rmcmc_bayesmh <- function(object, newdata = NULL, ...) {
  if (!is.null(object$model$categories) || isTRUE(object$model$is_censored)) {
    abort("predictive_error() needs outcomes that are numbers, and not categories or limits.")
  }
  observed <- in_silence(prediction_rows(object, newdata, "resid", list(...)[["rows"]], NULL, NA)$y)
  outcomes <- stan_prediction("predictive_error()", object, "ysim", newdata, ...)
  rep(observed, each = nrow(outcomes)) - outcomes
}

#' @evalNamespace registrations("rstantools::posterior_interval", sampler_classes, "draws_interval")
draws_interval <- function(object, prob = 0.9, type = "central", pars = NULL, regex_pars = NULL,
                           ..., component = NULL) {
  check_no_dots("posterior_interval()", ...)
  check_choice(type, "central")
  effects <- if (is.null(pars) && is.null(regex_pars) && !has_thinned_effects(object)) "all"
  draws <- chosen_draws(object, effects, pars, regex_pars, component = component)
  rstantools::posterior_interval(pooled_draws(draws), check_number(prob, 0, 1))
}

#' @exportS3Method rstantools::log_lik
log_lik.rmcmc_bayesmh <- function(object, newdata = NULL, ..., draws = ndraws, ndraws = NULL) {
  check_no_dots("log_lik()", ...)
  check_posterior_fit(object, "object")
  if (is.null(newdata)) return(pointwise_log_lik(object, draws))
  held_out_log_lik(object, newdata, draws)
}

#' @exportS3Method rstantools::bayes_R2
bayes_R2.rmcmc_bayesmh <- function(object, ..., re.form = re_formula, newdata = NULL,
                                   draws = ndraws, ndraws = NULL, re_formula = NULL) {
  check_no_dots("bayes_R2()", ...)
  if (isTRUE(object$model$is_censored)) {
    abort("bayes_R2() needs residuals, and a censored row of `object` has only limits.")
  }
  explained_shares(object, replicated_rows(object, newdata, re.form), draws)
}

#' @exportS3Method rstantools::prior_summary
prior_summary.rmcmc_bayesmh <- function(object, ...) {
  warn_if_unused("prior_summary()", ...)
  structure(prior_table(object$model), class = c("rmcmc_prior_summary", "data.frame"))
}

#' @export
print.rmcmc_prior_summary <- function(x, ...) {
  if (!all(c("variables", "prior", "default") %in% names(x))) return(NextMethod())
  warn_if_unused("print()", ...)
  writeLines(describe_priors(x))
  invisible(x)
}

# With `.prob`, the summary of each row.
stan_prediction <- function(.caller, .fit, .type, newdata = NULL, draws = ndraws,
                            re.form = re_formula, ..., seed = NULL, ndraws = NULL,
                            re_formula = NULL, allow_new_levels = TRUE, rows = NULL, trials = NULL,
                            precision_weights = NULL, .prob = NULL) {
  check_no_dots(.caller, ...)
  if (!is.null(ndraws)) check_count(ndraws)
  under_seed(seed, stats::predict(
    .fit, newdata, .type, rows, draws, summary = !is.null(.prob), prob = .prob %||% 0.95,
    trials = trials, re.form = re.form, precision_weights = precision_weights
  ))
}

# nolint end

percent_labels <- function(prob) {
  paste0(number_labels(signif(50 * (1 + c(-1, 1) * prob), 10)), "%")
}

outer_categories <- function(interval, codes) {
  interval$lower <- codes[findInterval(interval$lower, codes)]
  interval$upper <- codes[findInterval(interval$upper, codes, left.open = TRUE) + 1]
  interval
}
