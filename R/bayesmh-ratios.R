#' @rdname bayesmh_methods
#' @export
summary.rmcmc_bayesmh <- function(object, ..., eform = FALSE) {
  if (isFALSE(eform)) return(diagnose(object, ...))
  model <- object$model
  kind <- check_eform(eform, model)
  table <- diagnose(with_ratios(object, kind), ...)
  what <- if (model$likelihood == "own") kind else paste(kind, "ratios")
  baseline <- if (any(model$assign == 0)) ", and an intercept is the baseline"
  attr(table, "notes") <- c(attr(table, "notes"), paste0("Coefficients are ", what, baseline))
  table
}

# For reading only.
with_ratios <- function(fit, kind) {
  at <- seq_len(ncol(fit$model$x))
  factor_of <- likelihood_of(fit$model)$ratios[[kind]]
  as_ratios <- function(draws) {
    draws[, at] <- exp(factor_of(further_parameters(fit$model, draws)) * draws[, at])
    draws
  }
  replace(fit, "draws", list(lapply(fit$draws, as_ratios)))
}

# The name of one of the family's `ratios`.
check_eform <- function(eform, model) {
  kinds <- if (is.null(model$curve)) names(likelihood_of(model)$ratios)
  if (is.null(kinds)) {
    abort(
      "`eform` needs a linear formula whose coefficients are the logs of ratios, as in logit, ",
      "Poisson and Weibull regression. derive_draws() gives any other function of the parameters."
    )
  }
  if (isTRUE(eform)) return(kinds[1])
  if (!is.character(eform)) abort_argument("eform", "TRUE, FALSE or the name of a ratio", eform)
  check_choice(eform, kinds)
}
