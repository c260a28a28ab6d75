#' Initial sequence estimators
#'
#' Estimates the variance in the central limit theorem for the mean of a reversible Markov chain.
#' The arguments and values are those of `mcmc::initseq()`.
#'
#' In a reversible chain the sums of neighbouring autocovariances,
#' \eqn{\Gamma_k = \gamma_{2k} + \gamma_{2k+1}}{Gamma(k) = gamma(2k) + gamma(2k + 1)}, are positive,
#' decreasing and convex. The estimates are cut off where they first turn negative, and then made to
#' obey each further constraint. The time taken grows as \eqn{n \log n}{n log(n)} however slowly the
#' chain mixes.
#'
#' @param x A numeric vector: one chain of one variable, with finite values.
#' @return A list. `gamma0` is the variance of `x`, with its length as divisor. `Gamma.pos`,
#'   `Gamma.dec` and `Gamma.con` are the positive, decreasing and convex sequences, and `var.pos`,
#'   `var.dec` and `var.con` the variances that they give. Divide one by `length(x)` and take the
#'   root for the Monte Carlo standard error, or call [diag_mcse()].
#' @references Geyer, C. J. (1992). Practical Markov chain Monte Carlo. *Statistical Science*, 7,
#'   473-483.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' chain <- arima.sim(list(ar = 0.9), 20000) # the true variance is 100
#' initseq(chain)$var.con
#' @export
initseq <- function(x) {
  series <- check_series(x)
  if (min(dim(series)) > 1) {
    warn(
      "The ", ncol(series), " columns of `x` are read end to end, as one series. ",
      "For one estimate from each, use `apply(x, 2, initseq)`."
    )
  }
  fields <- c("gamma0", "Gamma.pos", "Gamma.dec", "Gamma.con", "var.pos", "var.dec", "var.con")
  stats::setNames(from_rust(.Call(wrap__initial_sequences, series)), fields)
}
