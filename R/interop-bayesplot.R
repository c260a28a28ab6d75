# What bayesplot asks of a fit: its diagnostics, and its trajectories under Stan's names.
# nolint start: object_name_linter. S3 methods.

stan_columns <- c(
  accept_stat__ = "acceptance", stepsize__ = "step_size", treedepth__ = "depth",
  n_leapfrog__ = "steps", divergent__ = "divergences", energy__ = "energy"
)

#' @exportS3Method bayesplot::nuts_params
nuts_params.rmcmc_fit <- function(object, pars = NULL, ...) {
  warn_if_unused("nuts_params()", ...)
  if (!is.null(pars) && (length(pars) == 0 || !all(pars %in% names(stan_columns)))) {
    abort_argument("pars", paste("among", enumerate(names(stan_columns), "\"")), pars)
  }
  pars <- unique(as.character(pars %||% names(stan_columns)))
  of_name <- function(name) {
    values <- trajectory_frame(object, stan_columns[[name]])
    # bayesplot takes a flag, where a thinned draw may have several.
    if (name == "divergent__") values$Value <- pmin(values$Value, 1)
    data.frame(values[c("Chain", "Iteration")], Parameter = factor(name, pars), values["Value"])
  }
  do.call(rbind, lapply(pars, of_name))
}

#' @exportS3Method bayesplot::log_posterior
log_posterior.rmcmc_fit <- function(object, ...) {
  warn_if_unused("log_posterior()", ...)
  trajectory_frame(object, "log_density")
}

#' @evalNamespace registrations(c("bayesplot::rhat", "bayesplot::neff_ratio"), sampler_classes,
#'   "bayesplot_diagnostic")
bayesplot_diagnostic <- function(object, pars = NULL, regex_pars = NULL, ..., component = NULL) {
  generic <- .Generic # nolint: object_usage_linter. Set by dispatch.
  warn_if_unused(paste0(generic, "()"), ...)
  draws <- chosen_draws(object, NULL, pars, regex_pars, component = component)
  table <- precision_table(draws)
  stats::setNames(if (generic == "rhat") table$rhat else table$efficiency, table$variable)
}

# nolint end

# One column, for the draws that as.array() gives.
trajectory_frame <- function(fit, column) {
  if (is.null(fit$trajectories)) {
    abort("`object` has no trajectories: only `nuts_sample()` and `step_nuts()` store them.")
  }
  values <- trajectory_matrix(fit, column)
  data.frame(Chain = c(col(values)), Iteration = c(row(values)), Value = c(values))
}
