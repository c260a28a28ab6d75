#' Rank-normalised split R-hat
#'
#' Compares the halves of all the chains, in location and in spread. Values above 1.01 mean that
#' they have not yet settled on one distribution. It works on ranks, so heavy tails do no harm, and
#' it equals `posterior::rhat()`. One chain is enough, but only chains from scattered starts can
#' reveal a missed mode. Chains that are stuck at different values give `Inf`.
#'
#' The columns of a matrix are variables, as in coda, whereas `posterior::rhat()` takes them for
#' chains. Give chains as a list, or name that dimension `chain`, as the posterior package does.
#'
#' @inheritParams diag_ess
#' @inheritSection diag_ess Draws that cannot be diagnosed
#' @inherit diag_ess references
#' @return A numeric vector, named by variable.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' diag_rhat(list(rnorm(1000), rnorm(1000)))
#' diag_rhat(list(rnorm(1000), rnorm(1000, sd = 3)))
#' @export
diag_rhat <- function(x) {
  draws <- as_chain_draws(x)
  problem <- draws_problems(draws, allow = "stuck")
  rhat <- draws_statistic(draws, "rhat", problem)[, "rhat"]
  warn_if_copies(draws)
  warn_undefined("R-hat", draws, rhat, problem)
  stats::setNames(rhat, draws$variables)
}
