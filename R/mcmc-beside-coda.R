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

#' @export
as.array.rmcmc_metropolis <- function(x, ...) {
  draws <- as_chain_draws(run_as_chain(x, ...))
  labels <- list(iteration = NULL, chain = NULL, variable = draws$variables)
  array(draws$blocks[[1]], c(draws$rows, 1, length(draws$variables)), labels)
}

#' @export
as.array.rmcmc_tempering <- as.array.rmcmc_metropolis

# nolint end

# coda's niter(), nvar() and varnames() are no generics, but they ask these. Only they are told of
# a matrix, since scripts for mcmc rely on the run being a list.
#' @evalNamespace registrations(c("dim", "dimnames", "is.matrix"), run_classes, "shape_for_coda")
shape_for_coda <- function(x) {
  generic <- .Generic # nolint: object_usage_linter. Set by dispatch.
  callers <- lapply(c(sys.parent(1), sys.parent(2), sys.parent(3)), sys.function)
  is_caller <- function(fn, among = callers) any(vapply(among, identical, NA, fn))
  # It checks each chain through lapply().
  if (is_caller(coda::is.mcmc, callers[1]) && is_caller(coda::mcmc.list, callers[3])) {
    warn(
      "coda::mcmc.list() keeps a result of metrop() or temper() as the list that it is, and most ",
      "of coda then misreads it. Use mcmc.list(lapply(runs, as.mcmc)).",
      class = "rmcmc_unconverted_run"
    )
  }
  is_asked <- any(vapply(c(coda::niter, coda::nvar, coda::varnames), is_caller, NA))
  get(generic, baseenv())(if (is_asked) as.matrix(x) else unclass(x))
}

# coda's own methods of these would index the list, or take batch means for draws.
coda_generics <- c("coda::batchSE", "coda::autocorr.diag", "coda::HPDinterval")

#' @evalNamespace registrations(coda_generics, run_classes, "coda_on_chain")
coda_on_chain <- function(...) {
  generic <- .Generic # nolint: object_usage_linter. Set by dispatch.
  fn <- getExportedValue("coda", generic)
  known <- c("", names(formals(fn)), "lags", "relative", "prob")
  warn_if_unused(paste0(generic, "()"), ..., .tolerated = known)
  do.call(fn, lapply(list(...), function(x) if (inherits(x, run_classes)) coda::as.mcmc(x) else x))
}

# The posterior package has a method of its own for "mcmc" in each of its formats.
#' @evalNamespace registrations(posterior_formats, run_classes, "run_as_draws")
run_as_draws <- function(x, ...) {
  convert <- getExportedValue("posterior", .Generic) # nolint: object_usage_linter. By dispatch.
  convert(run_as_chain(x, ...))
}

posterior_formats <- paste0(
  "posterior::as_draws", c("", "_array", "_df", "_list", "_matrix", "_rvars")
)

# For a package that knows nothing of batches or mixtures.
run_as_chain <- function(x, ...) {
  if (isFALSE(x[["parallel"]]) && ...length() == 0) inform_of_mixture("x")
  draws <- coda::as.mcmc(x, ...)
  warn_if_batch_means(as_chain_draws(draws), "Their sd and quantiles are not the posterior's.")
  `attr<-`(draws, "batch_length", NULL)
}
