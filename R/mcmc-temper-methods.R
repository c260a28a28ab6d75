#' Print, summarise, plot and convert the result of `temper()`
#'
#' These work like [a Metropolis run's][summary.rmcmc_metropolis], on one component or on all.
#'
#' Without `component`, parallel tempering gives a variable for each coordinate in each component,
#' such as `var2[1]` for the second coordinate in the first. Serial tempering gives `batch` as it
#' is, which describes the mixture of all the components and not any one of them.
#'
#' With `component`, parallel tempering gives that component's coordinates, and must have been run
#' without `outfun`. Serial tempering gives the rows at which the chain was in that component,
#' numbered from 1, and must have been run with `blen = 1`.
#'
#' @param x,object A result of [temper()].
#' @param component The number of one component, or `NULL` for all.
#' @param ... For `summary()`, `probs`. For `plot()`, arguments of [plot_chains()].
#' @return `summary()` returns a data frame with a row for each variable, as for [metrop()].
#' @examples
#' log_density <- function(state) dnorm(state[2], sd = state[1], log = TRUE)
#' out <- temper(log_density, c(component = 1, x = 0), diag(2) == 0, nbatch = 5000, scale = 3)
#' summary(out, component = 2)
#' coda::effectiveSize(coda::as.mcmc(out, component = 1))
#' @export
summary.rmcmc_tempering <- function(object, component = NULL, ...) {
  table <- summary(component_run(object, component), ...)
  is_mixture <- !object$parallel && is.null(component)
  if (is_mixture) class(table) <- c("rmcmc_mixture_summary", class(table))
  table
}

#' @export
print.rmcmc_mixture_summary <- function(x, ...) {
  NextMethod()
  cat("\nThis describes the mixture of all the components. For one, give `component`.\n")
  invisible(x)
}

#' @rdname summary.rmcmc_tempering
#' @export
print.rmcmc_tempering <- function(x, ...) {
  warn_if_unused("print()", ...)
  counts <- floor(unlist(x[c("nbatch", "blen", "nspac")]))
  rates <- function(values) {
    if (all(is.na(values))) return("none tried")
    paste(unique(signif(range(values, na.rm = TRUE), 3)), collapse = " to ")
  }
  writeLines(wrapped(c(
    sprintf(
      "%s tempering of %d components, in %s steps (%s)",
      if (x$parallel) "Parallel" else "Serial", nrow(x$neighbors), format_count(prod(counts)),
      toString(paste(names(counts), "=", format_count(counts)))
    ),
    paste("Acceptance rates within components:", rates(x$acceptx)),
    paste("Acceptance rates of", if (x$parallel) "swaps:" else "jumps:", rates(x$accepti)),
    if (!x$parallel) paste("Time in each component:", format_state(round(colMeans(x$ibatch), 3))),
    paste("Engine:", format_engine(engine_used(x)))
  )))
  invisible(x)
}

#' @rdname summary.rmcmc_tempering
#' @export
plot.rmcmc_tempering <- function(x, component = NULL, ...) {
  plot(component_run(x, component), ...)
  invisible(x)
}

#' @rdname summary.rmcmc_tempering
#' @export
as.mcmc.rmcmc_tempering <- function(x, component = NULL, ...) {
  coda::as.mcmc(component_run(x, component), ...)
}

#' @method as.mcmc.list rmcmc_tempering
#' @export
as.mcmc.list.rmcmc_tempering <- function(x, component = NULL, ...) {
  coda::as.mcmc.list(component_run(x, component), ...)
}

#' @rdname summary.rmcmc_tempering
#' @export
as.matrix.rmcmc_tempering <- function(x, component = NULL, ...) {
  as.matrix(component_run(x, component), ...)
}

# The output of one component, or of all, with what the methods of metrop()'s results read.
component_run <- function(x, component) {
  count <- nrow(x$neighbors)
  if (!is.null(component)) component <- check_count(component, max = count)
  run <- x[c("batch", "blen", "nspac")]
  variables <- attr(x, "variables")
  if (length(dim(run$batch)) == 3) {
    variables <- complete_variable_names(variables, dim(run$batch)[3])
    if (is.null(component)) variables <- sprintf("%s[%d]", rep(variables, each = count), 1:count)
    run$batch <- matrix(run$batch[, component %||% TRUE, ], nrow(run$batch))
  } else if (!is.null(component)) {
    run <- list(batch = rows_in_component(x, component), blen = 1, nspac = 1)
  }
  structure(run, class = "rmcmc_metropolis", variables = variables)
}

rows_in_component <- function(x, component) {
  if (x$parallel) abort("`component` cannot be used here: `outfun` has combined the components.")
  if (x$blen >= 2) abort("`component` needs a run with `blen = 1`: a batch mixes the components.")
  rows <- x$ibatch[, component] == 1
  if (!any(rows)) abort("`component` is ", component, ", where the chain was never recorded.")
  x$batch[rows, , drop = FALSE]
}
