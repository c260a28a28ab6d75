#' Highest posterior density interval
#'
#' The shortest interval that holds a given share of the draws, as in [coda::HPDinterval()], but of
#' all the chains together. It is the region of highest density if the posterior has one mode.
#'
#' Batch means are narrower than the posterior, so they get a warning of class `rmcmc_batch_means`.
#' A variable with fewer than 4 draws in a chain, or with draws that are not finite, gets `NA` and a
#' warning. A constant gets an interval of no width.
#'
#' @inheritParams diag_ess
#' @param prob The probability inside the interval.
#' @return A matrix with a row for each variable and the columns `lower` and `upper`. Its attribute
#'   `"Probability"` is the nearest share to `prob` that the number of draws allows.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' hpd_interval(cbind(skewed = rexp(5000), symmetric = rnorm(5000)), prob = 0.9)
#' @export
hpd_interval <- function(x, prob = 0.95) {
  draws <- as_chain_draws(x)
  gap <- interval_gap(draws, check_number(prob, 0, 1))
  warn_if_batch_means(draws, "This interval is narrower than that of the posterior.")
  problem <- draws_problems(draws, allow = c("constant", "stuck"))
  interval <- draws_statistic(draws, "hpd", problem, gap = gap)
  warn_undefined("The interval", draws, interval[, "lower"], problem)
  rownames(interval) <- draws$variables
  structure(interval, Probability = gap / (draws$rows * draws$chains))
}

# How many places apart the ends of the interval are among the sorted draws.
interval_gap <- function(draws, prob) {
  count <- draws$rows * draws$chains
  min(count - 1, max(1, round(count * prob)))
}
