# The DIC of a regression, and whether two regressions can be compared.

#' @rdname compare_models
#' @export
dic <- function(fit, draws = NULL) {
  dic_of(check_regression_fit(fit), "fit", draws)
}

#' @export
dic_of.rmcmc_bayesmh <- function(fit, label, draws = NULL) { # nolint: object_name_linter.
  draws <- spaced_draws(with_effect_draws(check_posterior_fit(fit, label)), draws)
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

#' @export
check_comparable.rmcmc_bayesmh <- function(fit, other, labels) { # nolint: object_name_linter.
  models <- list(fit$model, other$model)
  counts <- vapply(models, function(model) sum(observation_counts(model)), 0)
  if (have_dropped_other_rows(models[[1]], models[[2]]) && counts[1] == counts[2]) {
    abort(enumerate(labels), " have dropped different rows for their missing values.")
  }
  if (counts[1] == counts[2] && has_same_response(models[[1]], models[[2]])) {
    return(warn_if_incomparable(models[[1]], models[[2]], labels))
  }
  abort(
    enumerate(labels), " must be fitted to the same observations, but ",
    if (counts[1] == counts[2]) "their responses differ" else "they have ",
    if (counts[1] != counts[2]) enumerate(format_count(counts), ""), "."
  )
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
