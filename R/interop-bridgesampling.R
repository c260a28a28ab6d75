# The marginal likelihood of a fit in bridgesampling's form, and its generic bayes_factor().
# nolint start: object_name_linter. S3 methods.

#' @exportS3Method bridgesampling::bridge_sampler
bridge_sampler.rmcmc_fit <- function(samples, ..., draws = NULL) {
  # With a density of the user's own, this is bridgesampling's work.
  if ("log_posterior" %in% ...names()) {
    return(bridgesampling::bridge_sampler(coda::as.mcmc.list(samples), ...))
  }
  warn_if_unused("bridge_sampler()", ..., .tolerated = c("silent", "verbose", "cores"))
  if (!is.null(draws)) draws <- check_count(draws, min = 100)
  value <- marginal_of(samples, "samples", "bridge", draws)
  fields <- list(logml = c(value), niter = NA, method = "normal", error = attr(value, "error"))
  structure(fields, class = c("rmcmc_bridge", "bridge"))
}

#' @evalNamespace registrations("bridgesampling::bridge_sampler", run_classes, "bridge_run")
bridge_run <- function(samples, ..., component = NULL) {
  if (!"log_posterior" %in% ...names()) {
    abort(
      "A run of metrop() or temper() keeps no data, so bridge_sampler() needs `log_posterior`, ",
      "`data`, `lb` and `ub`. A fit of mh_sample() or nuts_sample() needs none of those."
    )
  }
  draws <- chosen_draws(samples, component = component)
  if (draws$batch_length > 1) {
    abort("`samples` holds batch means, and bridge sampling needs draws. Run with `blen = 1`.")
  }
  bridgesampling::bridge_sampler(pooled_draws(draws), ...)
}

#' @evalNamespace registrations(c("bridgesampling::bf", "bridgesampling::post_prob"), "rmcmc_fit",
#'   "refuse_unbridged")
refuse_unbridged <- function(...) {
  generic <- .Generic # nolint: object_usage_linter. Set by dispatch.
  abort(generic, "() has no meaning for a fit. Give it bridge_sampler() of each.")
}

# The error of a log is the relative error of its argument.
#' @exportS3Method bridgesampling::error_measures
error_measures.rmcmc_bridge <- function(bridge_object, ...) {
  warn_if_unused("error_measures()", ...)
  error <- bridge_object$error
  list(re2 = error^2, cv = error, percentage = paste0(signif(100 * error, 2), "%"))
}

#' @export
print.rmcmc_bridge <- function(x, ...) {
  warn_if_unused("print()", ...)
  writeLines(sprintf(
    "Log marginal likelihood: %.4f (bridge sampling, error %.2g)", x$logml, x$error
  ))
  invisible(x)
}

# Where bridgesampling's generic masks our function, a call of ours lands here.
#' @exportS3Method bridgesampling::bayes_factor
bayes_factor.rmcmc_fit <- function(x1, x2, log = FALSE, ...) {
  written <- list(substitute(x1), if (!missing(x2)) substitute(x2))
  # Our own arguments, after `fit`.
  ratio <- function(other, method = "bridge", log = FALSE, ...) {
    check_no_dots("bayes_factor()", ...)
    ratio_of_marginals(list(x1, check_any_fit(other, "other")), written, method, log)
  }
  if (missing(x2)) return(ratio(log = log, ...))
  if (is.character(log)) ratio(x2, log, ...) else ratio(x2, log = log, ...)
}

# nolint end
