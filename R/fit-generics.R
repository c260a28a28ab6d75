# R's generics for models and series have defaults that read fields of any list. Each gets a method
# that is right for a fit, or one that refuses.
# nolint start: object_name_linter. S3 methods.

#' @rdname rmcmc_fit
#' @export
coef.rmcmc_fit <- function(object, ...) {
  warn_if_unused("coef()", ..., .tolerated = "complete")
  colMeans(as.matrix(object))
}

#' @rdname rmcmc_fit
#' @export
vcov.rmcmc_fit <- function(object, ...) {
  warn_if_unused("vcov()", ..., .tolerated = "complete")
  stats::cov(as.matrix(object))
}

#' @rdname rmcmc_fit
#' @export
confint.rmcmc_fit <- function(object, parm = NULL, level = 0.95, type = c("equal-tailed", "hpd"),
                              ...) {
  check_no_dots("confint()", ...)
  level <- check_number(level, 0, 1)
  chosen <- check_variables(parm, object$variables, "parm", substitute(parm))
  draws <- as.matrix(object)[, chosen, drop = FALSE]
  if (check_choice(type, c("equal-tailed", "hpd")) == "hpd") {
    return(hpd_interval(draws_from_numbers(draws, "object"), level)[, , drop = FALSE])
  }
  tails <- (1 + c(-1, 1) * level) / 2
  interval <- t(apply(draws, 2, stats::quantile, tails, names = FALSE))
  colnames(interval) <- paste(number_labels(signif(100 * tails, 10)), "%")
  interval
}

#' @rdname rmcmc_fit
#' @exportS3Method stats::window rmcmc_fit
window.rmcmc_fit <- function(x, ...) {
  warn_if_unused("window()", ..., .tolerated = window_arguments)
  chains <- coda::as.mcmc.list(x)
  tryCatch(stats::window(chains, ...), error = function(error) {
    abort(
      "`start` and `end` must lie within the iterations of `x`, ",
      format_count(stats::start(chains)),
      " to ", format_count(stats::end(chains)), ": ", conditionMessage(error)
    )
  })
}

#' @exportS3Method utils::head rmcmc_fit
head.rmcmc_fit <- function(x, ...) {
  warn_if_unused("head()", ..., .tolerated = c("", "n"))
  utils::head(as.data.frame(x), ...)
}

#' @exportS3Method utils::tail rmcmc_fit
tail.rmcmc_fit <- function(x, ...) {
  warn_if_unused("tail()", ..., .tolerated = c("", "n"))
  utils::tail(as.data.frame(x), ...)
}

#' @export
labels.rmcmc_fit <- function(object, ...) {
  warn_if_unused("This method", ...)
  object$variables
}

#' @exportS3Method stats::variable.names rmcmc_fit
variable.names.rmcmc_fit <- labels.rmcmc_fit

# nolint end

model_generics <- paste0("stats::", c(
  "case.names", "deviance", "df.residual", "fitted", "formula", "logLik", "model.frame",
  "model.matrix", "na.action", "nobs", "residuals", "sigma", "terms", "weights"
))
series_generics <- paste0("stats::", c(
  "as.ts", "cycle", "deltat", "end", "frequency", "lag", "start", "time"
))
vector_generics <- c(
  "mean", "rev", "sort", "t", "unique", "subset", "stats::median", "stats::quantile"
)

# These would take the variables for chains.
posterior_generics <- paste0("posterior::", c("ess_bulk", "ess_tail", "mcse_mean", "rhat"))

#' @evalNamespace refusal_registrations()
refuse_generic <- function(...) {
  generic <- .Generic # nolint: object_usage_linter. Set by dispatch.
  instead <- switch(generic,
    model.frame = "A fit keeps no data frame. For a regression, model.matrix() gives the design.",
    deviance = , logLik = "For a regression, see dic(), log_marginal() and pointwise_log_lik().",
    "as.matrix() gives its draws, coda::as.mcmc.list() its chains and summary() its estimates."
  )
  abort(generic, "() has no meaning for an object of class \"", class(..1)[1], "\". ", instead)
}

refusal_registrations <- function() {
  of_fits <- c(model_generics, series_generics, vector_generics, posterior_generics)
  c(
    registrations(of_fits, "rmcmc_fit", "refuse_generic"),
    registrations(c(model_generics, "stats::coef", "stats::confint"), run_classes, "refuse_generic")
  )
}
