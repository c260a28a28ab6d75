# Results of metrop() and temper() are lists, but have mcmc's class "mcmc", whose methods in coda
# take them for a matrix of draws.
# nolint start: object_name_linter. S3 methods.

#' @export
`[.rmcmc_metropolis` <- function(x, ...) unclass(x)[...]

#' @export
`[.rmcmc_tempering` <- `[.rmcmc_metropolis`

#' @exportS3Method utils::head rmcmc_metropolis
head.rmcmc_metropolis <- function(x, ...) {
  warn_if_unused("head()", ..., .tolerated = c("", "n"))
  utils::head(x[TRUE], ...)
}

#' @exportS3Method utils::head rmcmc_tempering
head.rmcmc_tempering <- head.rmcmc_metropolis

#' @exportS3Method utils::tail rmcmc_metropolis
tail.rmcmc_metropolis <- function(x, ...) {
  warn_if_unused("tail()", ..., .tolerated = c("", "n"))
  utils::tail(x[TRUE], ...)
}

#' @exportS3Method utils::tail rmcmc_tempering
tail.rmcmc_tempering <- tail.rmcmc_metropolis

#' @exportS3Method stats::window rmcmc_metropolis
window.rmcmc_metropolis <- function(x, ...) {
  draws <- coda::as.mcmc(x)
  # Batch means have a method of their own, which warns.
  if (x$blen < 2) warn_if_unused("window()", ..., .tolerated = window_arguments)
  stats::window(draws, ...)
}

#' @exportS3Method stats::window rmcmc_tempering
window.rmcmc_tempering <- function(x, ..., component = NULL) {
  stats::window(component_run(x, component), ...)
}

#' @export
as.data.frame.rmcmc_metropolis <- function(x, ...) {
  warn_if_unused("as.data.frame()", ..., .tolerated = frame_arguments)
  draws <- as.matrix(x)
  as_batch_means(as.data.frame(draws, ...), attr(draws, "batch_length"))
}

#' @export
as.data.frame.rmcmc_tempering <- function(x, ..., component = NULL) {
  as.data.frame(component_run(x, component), ...)
}

# nolint end

# The posterior package has a method of its own for "mcmc" in each of its formats.
#' @evalNamespace posterior_registrations()
run_as_draws <- function(x, ...) {
  if (isFALSE(x[["parallel"]]) && ...length() == 0) inform_of_mixture("x")
  draws <- coda::as.mcmc(x, ...)
  warn_if_batch_means(as_chain_draws(draws), "Their sd and quantiles are not the posterior's.")
  attr(draws, "batch_length") <- NULL
  getExportedValue("posterior", .Generic)(draws) # nolint: object_usage_linter. Set by dispatch.
}

posterior_registrations <- function() {
  generics <- paste0("as_draws", c("", "_array", "_df", "_list", "_matrix", "_rvars"))
  classes <- rep(c("rmcmc_metropolis", "rmcmc_tempering"), each = length(generics))
  paste0("S3method(posterior::", generics, ", ", classes, ", run_as_draws)")
}
