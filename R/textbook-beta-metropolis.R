#' Metropolis-Hastings sampler for a Beta distribution
#'
#' Samples Beta(`a`, `b`) with independent uniform proposals, starting at the mean. A rejected
#' proposal repeats the last value, so `mean(diff(draws) != 0)` is the acceptance rate, and
#' [ks.test()] will remark on ties.
#'
#' Uniform proposals suit neither a very narrow target nor one that piles up at 0 or 1. From 100
#' draws up, there is a warning if fewer than 100 proposals, and under 1% of them, were accepted,
#' or if a shape below 1 puts over a tenth of the probability within `1 / n` of the ends.
#'
#' @inheritSection Normsig12Gibbs Relation to BayesianStat
#' @inheritParams Normsig12Gibbs
#' @param a,b The shapes, both positive.
#' @return A numeric vector of length `n`.
#' @family textbook samplers
#' @examples
#' set.seed(1)
#' draws <- BetaMH(n = 500, a = 2.4, b = 5.1)
#' ts.plot(draws)
#' c(mean = mean(draws), variance = var(draws), acceptance = mean(diff(draws) != 0))
#' @export
BetaMH <- function(n, a, b) { # nolint: object_name_linter.
  n <- check_count(n)
  model <- list(a = check_number(a, above = 0), b = check_number(b, above = 0))
  chain <- from_rust(.Call(wrap__textbook_beta, model, textbook_run(n)))
  warn_if_hardly_moved(chain$accepted, n, "Raise `n`, or use `rbeta()`.")
  warn_if_ends_unreached(n, model$a, model$b)
  chain$draws
}

warn_if_ends_unreached <- function(n, a, b) {
  end_mass <- function(near, far) if (near < 1) stats::pbeta(1 / n, near, min(far, 1e100)) else 0
  unreached <- end_mass(a, b) + end_mass(b, a)
  if (n >= 100 && unreached > 0.1) {
    warn(
      "With these `a` and `b`, ", round(100 * unreached), "% of the probability lies within 1/`n` ",
      "of 0 or 1, where uniform proposals hardly ever fall. Raise `n`, or use `rbeta()`.",
      class = "rmcmc_poor_mixing"
    )
  }
}
