# The estimate of the mean of `values`, with its standard error and its history. With `weights` it
# is a ratio of two means, and the standard error comes from the delta method.
new_monte_carlo_estimate <- function(values, method, weights = NULL, multiplier = 1) {
  n <- length(values)
  # In these units, squares neither overflow nor underflow.
  unit <- max(abs(range(values)), .Machine$double.xmin)
  values <- values / unit
  kept <- unique(round(seq(2, n, length.out = min(n - 1, 1000))))
  running_sum <- function(terms) cumsum(terms)[kept]
  if (is.null(weights)) {
    centre <- mean(values)
    weights <- rep(1, n)
  } else {
    centre <- sum(weights * values) / sum(weights)
  }
  residuals <- weights * (values - centre)
  total <- running_sum(weights)
  shift <- running_sum(residuals) / total
  squares <- running_sum(residuals^2) - 2 * shift * running_sum(weights * residuals) +
    shift^2 * running_sum(weights^2)
  running <- data.frame(
    n = kept,
    estimate = (centre + shift) * unit * multiplier,
    se = sqrt(pmax(squares, 0) * kept / (kept - 1)) / total * unit * multiplier
  )
  last <- running[length(kept), ]
  if (!is.finite(last$estimate)) abort("The estimate is too large to represent. Rescale `f`.")
  structure(
    list(estimate = last$estimate, se = last$se, n = n, method = method, running = running),
    class = "rmcmc_estimate"
  )
}

with_warnings <- function(estimate, log) {
  if (length(log$messages) > 0) estimate$warnings <- log$messages
  estimate
}

#' Print and plot a Monte Carlo estimate
#'
#' `plot()` shows the running mean against the number of draws, in a band of two standard errors
#' on each side. Jumps late in the run mean that the standard error cannot be trusted.
#'
#' @param x A result of [mc_integrate()] or [importance_sample()].
#' @param digits The number of significant digits of the estimate, from 1 to 22.
#' @param xlab,ylab,ylim,type As in [plot.default()].
#' @param ... Passed by `plot()` to [plot.default()], as `main` and `xlim` are.
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' area <- mc_integrate(function(x) sqrt(1 - x^2))
#' print(area, digits = 3)
#' plot(area, main = "A quarter of a circle")
#' @name rmcmc_estimate
#' @export
print.rmcmc_estimate <- function(x, digits = getOption("digits"), ...) {
  warn_if_unused("print()", ...)
  digits <- check_count(digits, max = 22)
  cat(x$method, " with ", format_count(x$n), " draws\n", sep = "")
  cat("Estimate:       ", format(x$estimate, digits = digits), "\n", sep = "")
  cat("Standard error: ", format(x$se, digits = 3), "\n", sep = "")
  if (!is.null(x$ess)) cat("Effective size: ", format_count(round(x$ess)), "\n", sep = "")
  writeLines(strwrap(sprintf("* %s", x[["warnings"]]), exdent = 2))
  invisible(x)
}

#' @rdname rmcmc_estimate
#' @export
plot.rmcmc_estimate <- function(x, xlab = "Draws", ylab = "Running mean", ylim = NULL,
                                type = "l", ...) {
  titles <- lapply(which(...names() %in% c("main", "sub")), function(at) ...elt(at))
  local_font(unlist(Filter(is.character, c(list(xlab, ylab), titles))))
  running <- x$running[is.finite(x$running$se), ]
  lower <- running$estimate - 2 * running$se
  upper <- running$estimate + 2 * running$se
  # The first few estimates are so wild that they would flatten the rest.
  settled <- running$n >= x$n / 50
  graphics::plot.default(
    running$n, running$estimate,
    type = type, xlab = xlab, ylab = ylab, ylim = ylim %||% range(lower[settled], upper[settled]),
    panel.first = graphics::polygon(
      c(running$n, rev(running$n)), c(lower, rev(upper)),
      col = "grey88", border = NA
    ),
    ...
  )
  graphics::abline(h = x$estimate, lty = 2)
  invisible(x)
}
