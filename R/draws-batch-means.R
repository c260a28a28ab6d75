# Marks coda objects whose rows are batch means, so that a part of one still gets the warning
# against taking its quantiles.

as_batch_means <- function(draws, batch_length) {
  attr(draws, "batch_length") <- batch_length
  if (isTRUE(batch_length > 1) && coda::is.mcmc(draws)) class(draws) <- c("rmcmc_batches", "mcmc")
  draws
}

#' @export
`[.rmcmc_batches` <- function(x, ...) {
  part <- NextMethod()
  if (length(part) > 1) as_batch_means(part, attr(x, "batch_length")) else part
}

#' @exportS3Method stats::window rmcmc_batches
window.rmcmc_batches <- function(x, ...) { # nolint: object_name_linter.
  warn_if_unused("window()", ..., .tolerated = window_arguments)
  as_batch_means(NextMethod(), attr(x, "batch_length"))
}

#' @export
summary.rmcmc_batches <- function(object, ...) {
  warn_if_unused("summary()", ..., .tolerated = c("", "quantiles"))
  warn_if_batch_means(as_chain_draws(object), "The SD and quantiles are not the posterior's.")
  NextMethod()
}

#' @exportS3Method coda::HPDinterval
HPDinterval.rmcmc_batches <- function(obj, prob = 0.95, ...) { # nolint: object_name_linter.
  warn_if_unused("HPDinterval()", ...)
  warn_if_batch_means(as_chain_draws(obj), "The interval is not the posterior's.")
  NextMethod()
}
