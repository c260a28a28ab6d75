#' Compare models
#'
#' @description
#' Use these to decide which of several models describes the same data best. `compare_models()`
#' gives a table with a row for each model. `bayes_factor()` and `dic()` give single numbers.
#'
#' ```r
#' prior <- list(prior_normal(0, 10), `(Intercept)` = prior_normal(20, 20))
#' small <- bayesmh(mpg ~ wt, mtcars, prior = prior)
#' large <- update(small, . ~ . + qsec)
#' compare_models(small, large)
#' ```
#'
#' Stata calls these `bayesstats ic` and `bayestest model`.
#'
#' @details
#' # Reading the table
#'
#' A Bayes factor says how many times more probable the data are under one model than under another.
#' `log_bf` is its logarithm, for each model against the first. A value of 3 means that the data
#' favour that model about 20 to 1, and a negative value favours the first model. `posterior` is the
#' probability of each model, if one of them is true.
#'
#' Bayes factors need proper priors, and they depend strongly on how wide those are. So choose
#' priors that suit the units of your data, and see [log_marginal()].
#'
#' The deviance information criterion, `dic`, estimates how well a model would predict new data, and
#' smaller is better. It is the posterior mean of the deviance plus `p_dic`, the effective number of
#' parameters. `p_dic` is that mean less the deviance at the posterior mean. If it is negative, the
#' DIC means nothing, and there is a warning. With group terms, the deviance is that given the group
#' effects, which count among the parameters.
#'
#' # Which models can be compared
#'
#' Models with different lags or missing values may have dropped different rows. Fit them with the
#' same `subset`. A model of counts or binary outcomes cannot be weighed against a continuous one.
#'
#' Fits of [mh_sample()] and [nuts_sample()] can be compared too, with each other or with
#' regressions. Their densities must then include every constant, as [log_marginal()] explains, and
#' it is up to you that they are of the same data. They have no DIC.
#'
#' @param ... For `compare_models()`, two or more fits, or one list of them. Names label the rows.
#'   For `bayes_factor()`, only the arguments of bridgesampling's function: see [other_packages].
#' @param prior The prior probabilities of the models, or numbers proportional to them, in order or
#'   by name. By default they are equal.
#' @param method The estimator of [log_marginal()].
#' @param fit,other Results of [bayesmh()], or but for `dic()` of [mh_sample()] or [nuts_sample()].
#' @param log Whether to return the logarithm.
#' @param draws How many of the draws to use, evenly spaced. By default, all.
#' @return `compare_models()` gives a data frame with a row for each `model`: its `log_marginal` and
#'   the `error` of that, its `log_bf` against the first model, its `prior` and `posterior`
#'   probabilities, its `dic`, and `p_dic`, the effective number of parameters.
#'
#'   `bayes_factor()` gives the evidence for `fit` against `other`. `dic()` gives a number with the
#'   attribute `"p_dic"`.
#' @seealso [model_table()] for the estimates side by side.
#' @examples
#' prior <- list(prior_normal(0, 10), `(Intercept)` = prior_normal(20, 20))
#' small <- bayesmh(mpg ~ wt, mtcars, prior = prior)
#' large <- update(small, . ~ . + qsec)
#' compare_models(small, large)
#' bayes_factor(large, small)
#' dic(large)
#' @export
compare_models <- function(..., prior = NULL, method = c("bridge", "laplace")) {
  fits <- labelled_fits(list(...), eval(substitute(alist(...))))
  if (length(fits) < 2) abort("`...` must hold at least two fits, not ", length(fits), ".")
  labels <- names(fits)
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
  table <- data.frame(
    model = labels, log_marginal = unlist(marginals),
    error = vapply(marginals, function(value) attr(value, "error") %||% NA_real_, 0),
    log_bf = log_bf, prior = prior / sum(prior), posterior = odds / sum(odds),
    dic = unlist(criteria), p_dic = vapply(criteria, attr, 0, "p_dic"), row.names = NULL
  )
  as_fitting_table(table, spare = c("prior", "p_dic"))
}

#' @rdname compare_models
#' @export
bayes_factor <- function(fit, other, method = c("bridge", "laplace"), log = FALSE, ...) {
  has_fit <- (!missing(fit) && inherits(fit, "rmcmc_fit")) ||
    (!missing(other) && inherits(other, "rmcmc_fit"))
  if (!has_fit && nargs() > 1 && isNamespaceLoaded("bridgesampling")) {
    return(masked_bayes_factor(environment()))
  }
  check_no_dots("bayes_factor()", ...)
  fits <- list(check_any_fit(fit), check_any_fit(other, "other"))
  # bridgesampling has `log` in the third place.
  if (is.logical(method) && missing(log) && !"method" %in% names(sys.call())) {
    log <- method
    method <- "bridge"
  }
  ratio_of_marginals(fits, list(substitute(fit), substitute(other)), method, log)
}

# `written` has the code of the two `fits`.
ratio_of_marginals <- function(fits, written, method, log) {
  label <- function(written, arg) if (is.name(written)) as.character(written) else arg
  labels <- c(label(written[[1]], "fit"), label(written[[2]], "other"))
  check_same_observations(fits, labels)
  method <- check_choice(method, c("bridge", "laplace"))
  log <- check_flag(log)
  difference <- -diff(unlist(Map(marginal_of, fits, labels, method)))
  if (log) difference else exp(difference)
}

# Hands the arguments in `frame` to the generic of bridgesampling that our function masks. They go
# by name, so that none is evaluated twice.
masked_bayes_factor <- function(frame) {
  given <- Filter(function(name) is_given(name, frame), c("fit", "other", "method", "log"))
  tags <- c(fit = "", other = "", method = "method", log = "log")
  if (is.logical(frame$method)) tags[["method"]] <- "log"
  arguments <- stats::setNames(lapply(given, as.name), tags[given])
  eval(as.call(c(quote(bridgesampling::bayes_factor), arguments, quote(...))), frame)
}

# Only regressions know their observations, so each is held to the first of its kind.
check_same_observations <- function(fits, labels) {
  classes <- unlist(Map(function(fit, label) class(check_any_fit(fit, label))[1], fits, labels))
  first <- match(classes, classes)
  for (k in which(first != seq_along(fits))) {
    check_comparable(fits[[first[k]]], fits[[k]], labels[c(first[k], k)])
  }
}

check_comparable <- function(fit, other, labels) {
  UseMethod("check_comparable")
}

#' @export
check_comparable.rmcmc_fit <- function(fit, other, labels) NULL # nolint: object_name_linter.

dic_of <- function(fit, label, draws = NULL) {
  UseMethod("dic_of")
}

# A density does not tell its likelihood from its prior.
#' @export
dic_of.rmcmc_fit <- function(fit, label, draws = NULL) { # nolint: object_name_linter.
  structure(NA_real_, p_dic = NA_real_)
}
