#' Raftery and Lewis's run length
#'
#' From a pilot run, estimates how long a chain must be to give the `q` quantile with its
#' probability right to within `r`, with confidence `s`. The values are those of
#' [coda::raftery.diag()]. The pilot needs at least `minimum` draws: 3,746 with the defaults.
#' Batch means get a warning, since their quantiles are not those of the posterior.
#'
#' @inheritParams diag_ess
#' @inheritSection diag_ess Draws that cannot be diagnosed
#' @param q The probability below the quantile.
#' @param r The margin of error allowed in that probability.
#' @param s The probability of staying within the margin.
#' @param converge.eps How near to equilibrium the burn-in must bring the chain.
#' @return A data frame with the columns `chain`, `variable`, `burnin`, `total` (with the burn-in),
#'   `minimum` (what independent draws would need) and `dependence` (`total / minimum`, to three
#'   digits; above 5 suggests poor mixing). `burnin` and `total` count iterations before thinning.
#' @references Raftery, A. E. and Lewis, S. M. (1992). How many iterations in the Gibbs sampler? In
#'   *Bayesian Statistics 4*, 763-773.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' diag_raftery(arima.sim(list(ar = 0.8), 5000))
#' @export
diag_raftery <- function(x, q = 0.025, r = 0.005, s = 0.95,
                         converge.eps = 0.001) { # nolint: object_name_linter. coda's name.
  draws <- as_chain_draws(x)
  q <- check_number(q, 0, 1)
  variance <- (check_number(r, 0, 1) / stats::qnorm((1 + check_number(s, 0, 1)) / 2))^2
  tolerance <- check_number(converge.eps, 0, 1)
  warn_if_batch_means(draws, "Their quantiles are not those of the posterior.")
  minimum <- ceiling(q * (1 - q) / variance)
  problem <- draws_problems(draws, by_chain = TRUE, least_rows = max(4, minimum))
  needed <- draws$thin * draws_statistic(
    draws, "raftery", problem,
    probability = q, variance = variance, tolerance = tolerance, by_chain = TRUE
  )
  total <- rowSums(needed)
  otherwise <- "the chain does not cross the quantile both ways, or does so at every step"
  warn_undefined("The run length", draws, total, problem, otherwise)
  as_fitting_table(by_chain_frame(
    draws,
    burnin = needed[, "burnin"], total = total, minimum = minimum,
    dependence = signif(total / minimum, 3)
  ))
}
