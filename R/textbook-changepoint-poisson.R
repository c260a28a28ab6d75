#' A change point in Poisson counts
#'
#' Samples the posterior of a model in which counts have the rate `theta` up to and including
#' index `k`, and the rate `lambda` after it.
#'
#' The rates have Gamma priors with shape 0.5 and scales `b1` and `b2`. Each scale has the improper
#' density \eqn{\exp(-1/b)/b}, and `k` is uniform on 2 to `length(y) - 1`. The chain starts at the
#' `k` that fits best. Each sweep updates `k`, and then draws the rates and the scales from their
#' Gamma and inverse Gamma conditionals.
#'
#' `b1` and `b2` have no posterior mean: their averages never settle, and diagnostics built on
#' means say nothing about them. Report their quantiles only.
#'
#' @param y The counts in order: a vector, or a matrix or data frame with one column. There must be
#'   at least three, none missing, with a sum of at most 1e14. A [table()] of years, months or days
#'   gets a 0 for each that it leaves out, with a warning. Other labels that skip get the warning
#'   alone.
#' @param draws The number of draws to keep, from 1 to 2,147,483,647 as memory allows.
#' @param burnin The number of sweeps to discard first, up to the same limit.
#' @param method How `k` is updated.
#'   * `"exact"` draws it from its distribution given the scales. The rates are integrated out, so
#'     it moves freely even between distant modes.
#'   * `"metropolis"` is the textbook's step: a uniform proposal, accepted or rejected given the
#'     rates. It mixes more slowly, and can stick in one mode. From 1,000 draws up, there is a
#'     warning if its draws of `k` are far from those of a short exact run.
#' @return A matrix with `draws` rows and the columns `theta`, `lambda`, `k`, `b1` and `b2`.
#' @family textbook samplers
#' @examples
#' set.seed(1)
#' fit <- changepoint_poisson(changecounts)
#' colMeans(fit[, c("theta", "lambda", "k")])
#' apply(fit[, c("b1", "b2")], 2, quantile, c(0.25, 0.5, 0.75))
#' barplot(proportions(table(fit[, "k"])), xlab = "k")
#' @export
changepoint_poisson <- function(y, draws = 10000, burnin = 1000,
                                method = c("exact", "metropolis")) {
  counts <- with_every_period(check_data_counts(y, 3, "y"), y, "y")
  draws <- check_count(draws)
  burnin <- check_count(burnin, min = 0)
  exact <- check_choice(method, c("exact", "metropolis")) == "exact"
  chain <- run_changepoint(counts, draws, burnin, exact)
  if (!exact && draws >= 1000) warn_if_change_point_stuck(chain, counts)
  chain
}

run_changepoint <- function(counts, draws, burnin, exact) {
  run <- textbook_run(draws, c("theta", "lambda", "k", "b1", "b2"), burnin, "draws")
  from_rust(.Call(wrap__textbook_changepoint, list(counts = counts, exact = exact), run))
}

warn_if_change_point_stuck <- function(chain, counts) {
  distribution <- function(k) cumsum(tabulate(k, length(counts))) / length(k)
  found <- distribution(chain[seq(1, nrow(chain), length.out = 1000), "k"])
  exact <- distribution(run_changepoint(counts, 2000, 100, TRUE)[, "k"])
  if (max(abs(found - exact)) > 0.2) {
    warn(
      "The Metropolis step has not explored the posterior of `k`. Raise `draws`, or use ",
      "`method = \"exact\"`.",
      class = "rmcmc_poor_mixing"
    )
  }
}
