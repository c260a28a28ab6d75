#' Compare regressions
#'
#' `compare_models()` tabulates the Bayes factors, posterior probabilities and deviance information
#' criteria of several models of the same observations, like Stata's `bayesstats ic` and
#' `bayestest model`. `bayes_factor()` and `dic()` give single numbers.
#'
#' Bayes factors need proper priors, and are sensitive to their width; see [log_marginal()]. The DIC
#' is the posterior mean of the deviance plus the effective number of parameters, which is that mean
#' less the deviance at the posterior mean. Smaller is better. A negative number of parameters gets
#' a warning, since the DIC then means nothing. With group terms, the deviance is that given the
#' group effects, which count among the parameters.
#'
#' Models with different lags or missing values may have dropped different rows. Fit them with the
#' same `subset`. A model of counts or binary outcomes cannot be weighed against a continuous one.
#'
#' @param ... Two or more results of [bayesmh()], or one list of them. Names label the rows.
#' @param prior The prior probabilities of the models, or numbers proportional to them, in order or
#'   by name. By default they are equal.
#' @param method The estimator of [log_marginal()].
#' @param fit,other Results of [bayesmh()].
#' @param log Whether to return the logarithm.
#' @param draws How many of the draws to use, evenly spaced. By default, all.
#' @return `compare_models()` gives a data frame with a row for each `model`: its `log_marginal` and
#'   the `error` of that, its `log_bf` against the first model, its `prior` and `posterior`
#'   probabilities, its `dic`, and `p_dic`, the effective number of parameters.
#'
#'   `bayes_factor()` gives the evidence for `fit` against `other`. `dic()` gives a number with the
#'   attribute `"p_dic"`.
#' @examples
#' prior <- list(prior_normal(0, 10), `(Intercept)` = prior_normal(20, 20))
#' small <- bayesmh(mpg ~ wt, mtcars, prior = prior)
#' large <- update(small, . ~ . + qsec)
#' compare_models(small, large)
#' bayes_factor(large, small)
#' dic(large)
#' @export
compare_models <- function(..., prior = NULL, method = c("bridge", "laplace")) {
  fits <- list(...)
  written <- eval(substitute(alist(...)))
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) {
    fits <- fits[[1]]
    written <- fits
  }
  if (length(fits) < 2) abort("`...` must hold at least two fits, not ", length(fits), ".")
  label <- function(k) if (is.name(written[[k]])) deparse1(written[[k]]) else paste0("model", k)
  labels <- names(fits) %||% character(length(fits))
  labels[!nzchar(labels)] <- vapply(which(!nzchar(labels)), label, "")
  check_same_observations(fits, labels)
  prior <- if (is.null(prior)) rep(1, length(fits)) else check_finite(prior)
  if (length(prior) != length(fits) || any(prior < 0) || all(prior == 0)) {
    abort_argument("prior", paste(length(fits), "probabilities, one for each fit"), prior)
  }
  prior <- unname(prior[order_by_names(names(prior), labels, "prior", "the models")])
  method <- check_choice(method, c("bridge", "laplace"))

  marginals <- Map(marginal_of, fits, labels, method)
  log_bf <- unlist(marginals) - marginals[[1]][[1]]
  odds <- exp(log_bf + log(prior) - max(log_bf + log(prior)))
  criteria <- Map(dic_of, fits, labels)
  data.frame(
    model = labels, log_marginal = unlist(marginals),
    error = vapply(marginals, function(value) attr(value, "error") %||% NA_real_, 0),
    log_bf = log_bf, prior = prior / sum(prior), posterior = odds / sum(odds),
    dic = unlist(criteria), p_dic = vapply(criteria, attr, 0, "p_dic"), row.names = NULL
  )
}

#' @rdname compare_models
#' @export
bayes_factor <- function(fit, other, method = c("bridge", "laplace"), log = FALSE) {
  fits <- list(check_regression_fit(fit), check_regression_fit(other, "other"))
  label <- function(written, arg) if (is.name(written)) as.character(written) else arg
  labels <- c(label(substitute(fit), "fit"), label(substitute(other), "other"))
  check_same_observations(fits, labels)
  method <- check_choice(method, c("bridge", "laplace"))
  log <- check_flag(log)
  difference <- -diff(unlist(Map(marginal_of, fits, labels, method)))
  if (log) difference else exp(difference)
}

#' @rdname compare_models
#' @export
dic <- function(fit, draws = NULL) {
  dic_of(check_regression_fit(fit), "fit", draws)
}

dic_of <- function(fit, label, draws = NULL) {
  draws <- spaced_draws(with_effect_draws(fit), draws)
  draws <- rbind(colMeans(draws), draws)
  deviance <- -2 * if (!is.null(fit$model$groups)) {
    conditional_log_lik(fit, draws)
  } else {
    with_native_regression(fit, function(args) {
      report <- progress_reporter(nrow(draws), "Computing the deviance")
      log_densities(args, draws, report)$likelihood
    })
  }
  p_dic <- mean(deviance[-1]) - deviance[1]
  if (!isTRUE(p_dic >= 0)) {
    warn(
      "The effective number of parameters of `", label, "` is ", signif(p_dic, 3),
      ", so its DIC is not to be trusted. That happens when the posterior mean is a poor ",
      "summary, as of a skewed parameter. Use loo::loo() or loo::waic(), or estimate its log.",
      class = "rmcmc_negative_p_dic"
    )
  }
  structure(deviance[1] + 2 * p_dic, p_dic = p_dic)
}

check_same_observations <- function(fits, labels) {
  models <- Map(function(fit, label) check_regression_fit(fit, label)$model, fits, labels)
  for (k in seq_along(fits)[-1]) {
    counts <- vapply(models[c(1, k)], function(model) sum(observation_counts(model)), 0)
    if (have_dropped_other_rows(models[[1]], models[[k]]) && counts[1] == counts[2]) {
      abort(enumerate(labels[c(1, k)]), " have dropped different rows for their missing values.")
    }
    if (counts[1] == counts[2] && has_same_response(models[[1]], models[[k]])) {
      warn_if_incomparable(models[[1]], models[[k]], labels[c(1, k)])
      next
    }
    abort(
      enumerate(labels[c(1, k)]), " must be fitted to the same observations, but ",
      if (counts[1] == counts[2]) "their responses differ" else "they have ",
      if (counts[1] != counts[2]) enumerate(format_count(counts), ""), "."
    )
  }
}

warn_if_incomparable <- function(model, other, labels) {
  is_discrete <- function(m) {
    kind <- likelihood_of(m)$response
    if (kind == "any") NA else kind %in% c("binary", "count", "ordered", "nominal")
  }
  # Few values can have the same totals by chance.
  may_be_other_rows <- identical(dim(as.matrix(model$y)), dim(as.matrix(other$y))) &&
    anyDuplicated(model$y) > 0 &&
    !setequal(model$row_names, other$row_names) && !isTRUE(all(model$y == other$y))
  is_censored_alike <- identical(describe_censoring(model), describe_censoring(other))
  cause <- if (isTRUE(is_discrete(model) != is_discrete(other))) {
    "one gives the response a probability and the other a density"
  } else if (!is.na(is_discrete(model) + is_discrete(other)) && !is_censored_alike) {
    "they differ in which rows are censored"
  } else if (may_be_other_rows) {
    "their rows have different names, and their responses agree only in total"
  }
  if (is.null(cause)) return()
  warn(enumerate(labels), " may not be comparable: ", cause, ".", class = "rmcmc_incomparable")
}

have_dropped_other_rows <- function(model, other) {
  model$dropped > 0 && other$dropped > 0 && !setequal(model$row_names, other$row_names)
}

# Neither the grouping of rows by weights matters nor, for a response of one name, their order.
has_same_response <- function(model, other) {
  agree <- function(describe) isTRUE(all.equal(describe(model), describe(other), 1e-12))
  moments <- function(values, weights) vapply(1:3, function(power) sum(weights * values^power), 0)
  has_trials <- !is.null(model$trials) && !is.null(other$trials)
  is_renamed <- !agree(function(m) deparse1(m$terms[[2]])) &&
    agree(function(m) length(comparable_response(m)))
  agree(function(m) moments(comparable_response(m), m$weights)) &&
    (!has_trials || agree(function(m) moments(m$trials, m$weights))) &&
    (!is_renamed || agree(function(m) as.double(comparable_response(m))))
}

# The response in a form that depends neither on the base category nor on the order of equations.
comparable_response <- function(model) {
  y <- model$y
  if (length(model$categories) > 0) {
    codes <- if (length(model$categories) > 2) rank(model$categories) else 0:1
    return((model$category_values %||% codes)[y])
  }
  if (model$likelihood == "mvnormal") return(y[, order(colnames(y))])
  if (isTRUE(model$is_censored)) recorded_values(y) else as.matrix(y)[, 1]
}
