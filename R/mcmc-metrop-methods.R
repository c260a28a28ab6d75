#' Print, summarise, plot and convert the result of `metrop()`
#'
#' `coda::as.mcmc()` gives the rows of `batch` with variable names and iteration numbers, counted
#' from the start of that run. The other methods work from it, as do `window()`, `as.data.frame()`
#' and `posterior::as_draws()`. `[`, `head()` and `tail()` treat the result as the list that it is.
#'
#' coda's functions for one chain take the result as it is, or stop, and so do bayesplot's plots:
#' see [other_packages]. To join several runs, convert each:
#' `coda::mcmc.list(lapply(runs, coda::as.mcmc))`. Without that, `mcmc.list()` gives a warning.
#'
#' With `blen > 1` each row is a mean of `blen` outputs. The mean of the rows still estimates the
#' posterior mean, but their spread is not the posterior's, so `summary()` then gives no standard
#' deviation and no quantiles.
#'
#' @param x,object A result of [metrop()].
#' @param probs The probabilities of the quantiles.
#' @param ... For `plot()`, arguments of [plot_chains()]. Any other gets a warning.
#' @return `summary()` returns a data frame with a row for each column of `batch`: its `mean`, the
#'   Monte Carlo standard error `mcse` of that mean and, when `blen` is 1, `sd`, the effective
#'   sample size `ess` and the quantiles.
#' @examples
#' out <- metrop(function(x) -sum(x^2) / 2, c(a = 0, b = 0), nbatch = 5000, scale = 1.7)
#' summary(out)
#' plot(out)
#' coda::effectiveSize(out)
#' @export
summary.rmcmc_metropolis <- function(object, probs = c(0.025, 0.25, 0.5, 0.75, 0.975), ...) {
  if ("quantiles" %in% ...names()) abort("Give `quantiles` as `probs`.")
  warn_if_unused("summary()", ...)
  probs <- check_finite(probs)
  if (any(probs < 0 | probs > 1)) abort_argument("probs", "between 0 and 1", probs)
  draws <- coda::as.mcmc(object)
  batch_length <- attr(draws, "batch_length")
  table <- data.frame(mean = colMeans(draws), mcse = diag_mcse(draws, "spectral"))
  if (batch_length == 1) {
    table$sd <- apply(draws, 2, stats::sd)
    table$ess <- diag_ess(draws, "spectral")
    for (p in probs) {
      table[[paste0(number_labels(100 * p), "%")]] <- apply(draws, 2, stats::quantile, p)
    }
  } else {
    warn_if_given("probs", "a run with `blen = 1`")
  }
  structure(table, class = c("rmcmc_batch_summary", class(table)), batch_length = batch_length)
}

#' @export
print.rmcmc_batch_summary <- function(x, digits = 4, ...) {
  print_fitting(x, check_count(digits, max = 22), c("25%", "75%", "50%"), ...)
  if (isTRUE(attr(x, "batch_length") > 1)) {
    cat(
      "\nNo quantiles are given, because each row of `batch` is a mean of ",
      format_count(attr(x, "batch_length")), " states\nand varies less than the posterior does. ",
      "For quantiles, run with `blen = 1`.\n",
      sep = ""
    )
  }
  invisible(x)
}

#' @rdname summary.rmcmc_metropolis
#' @export
print.rmcmc_metropolis <- function(x, ...) {
  warn_if_unused("print()", ...)
  counts <- floor(c(nbatch = x$nbatch, blen = x$blen, nspac = x$nspac))
  writeLines(wrapped(c(
    paste0(
      "Metropolis chain of ", format_count(prod(counts)), " steps (",
      toString(paste(names(counts), "=", format_count(counts))), ")"
    ),
    paste("Acceptance rate:", format(x$accept, digits = 4)),
    paste("Engine:", format_engine(engine_used(x))),
    paste("Final state:", format_state(x$final)),
    paste("Means of `batch`:", format_state(colMeans(batch_draws(x))))
  )))
  invisible(x)
}

#' @rdname summary.rmcmc_metropolis
#' @export
plot.rmcmc_metropolis <- function(x, ...) {
  plot_chains(x, ...)
  invisible(x)
}

#' @rdname summary.rmcmc_metropolis
#' @importFrom coda as.mcmc
#' @method as.mcmc rmcmc_metropolis
#' @export
as.mcmc.rmcmc_metropolis <- function(x, ...) {
  warn_if_unused("as.mcmc()", ...)
  steps <- floor(x$blen) * floor(x$nspac)
  as_batch_means(coda::mcmc(batch_draws(x), start = steps, thin = steps), floor(x$blen))
}

#' @importFrom coda as.mcmc.list
#' @method as.mcmc.list rmcmc_metropolis
#' @export
as.mcmc.list.rmcmc_metropolis <- function(x, ...) {
  warn_if_unused("as.mcmc.list()", ...)
  coda::mcmc.list(coda::as.mcmc(x))
}

#' @rdname summary.rmcmc_metropolis
#' @export
as.matrix.rmcmc_metropolis <- function(x, ...) {
  warn_if_unused("as.matrix()", ...)
  as_batch_means(batch_draws(x), if (x$blen >= 2) floor(x$blen))
}

batch_draws <- function(x) {
  draws <- x$batch
  colnames(draws) <- complete_variable_names(attr(x, "variables"), ncol(draws))
  draws
}
