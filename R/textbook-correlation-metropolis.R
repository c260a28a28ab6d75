#' Independence sampler for a normal correlation
#'
#' Samples the posterior of the correlation \eqn{\rho} of a bivariate normal with means 0 and
#' variances 1, under the prior \eqn{(1 - \rho^2)^{-3/2}}, by Metropolis-Hastings with independent
#' Beta(`a`, `b`) proposals. A rejected proposal repeats the last value.
#'
#' A Beta proposal is never negative, so the textbook's sampler cuts off any posterior mass at
#' \eqn{\rho \le 0}. Here that mass is found first, by quadrature. If it is one in a million or
#' more, the proposal becomes `2 * rbeta(1, a, b) - 1`, which covers (-1, 1), and a message says
#' so. Otherwise a start at or below 0 is left at the first step.
#'
#' The model fixes the means and variances, and its posterior is misleading if they are wrong.
#' There is a warning if a column's mean or variance is further from 0 or 1 than chance would put
#' it once in 50,000 samples. Use `scale(X)`, or [MultiNormGibbs()], which estimates them.
#'
#' The more rows there are, the narrower the posterior and the more proposals are rejected. From
#' 100 draws up, there is a warning if fewer than 100, and under 1% of them, were accepted,
#' or if over 5% of the posterior lies where proposals hardly ever fall.
#'
#' @inheritSection Normsig12Gibbs Relation to BayesianStat
#' @inheritParams Normsig12Gibbs
#' @param X The data: a numeric matrix or data frame with two standardised columns, at least three
#'   rows and no missing values. The columns may be neither constant nor collinear.
#' @param rho0 The starting value, strictly between -1 and 1.
#' @param a,b The shapes of the proposal, both positive.
#' @return A numeric vector of length `n`.
#' @family textbook samplers
#' @examples
#' set.seed(1)
#' rho <- MNormrhoInM(n = 6000, X = mydata, rho0 = 0.9, a = 2, b = 2.5)
#' ts.plot(rho)
#' quantile(rho[1001:6000], c(0.025, 0.5, 0.975))
#' @export
MNormrhoInM <- function(n, X, rho0, a, b) { # nolint: object_name_linter.
  n <- check_count(n)
  model <- list(
    data = check_data_columns(check_data_matrix(X, "X"), 2, "X"),
    rho0 = check_number(rho0, above = -1, below = 1),
    a = check_number(a, above = 0), b = check_number(b, above = 0),
    grid = seq(-9, 9, by = 0.002)
  )
  warn_if_not_standardised(model$data, check_data_moments(model$data, "X"))
  chain <- from_rust(.Call(wrap__textbook_correlation, model, textbook_run(n)))
  if (chain$stretched) {
    inform(
      "The posterior has mass at rho <= 0, which a Beta proposal never reaches, so the proposal ",
      "was stretched over (-1, 1).",
      class = "rmcmc_stretched_proposal"
    )
  }
  advice <- "Raise `n`, or choose `a` and `b` so that the proposal covers the posterior."
  warn_if_hardly_moved(chain$accepted, n, advice)
  if (!hardly_moved(chain$accepted, n)) warn_if_uncovered(model, chain, n, advice)
  chain$draws
}

# Where the posterior is w times the proposal, the chain comes once in w steps and stays as long.
# The chain comes with the posterior's `log_mass` on the model's `grid` in atanh(rho).
warn_if_uncovered <- function(model, chain, n, advice) {
  rho <- tanh(model$grid)
  mass <- proportions(exp(chain$log_mass - max(chain$log_mass)))
  proposal <- function(at) stats::dbeta(at, model$a, model$b)
  widths <- diff(model$grid[1:2]) * (1 - rho^2)
  proposed <- widths * if (chain$stretched) proposal((rho + 1) / 2) / 2 else proposal(rho)
  uncovered <- sum(mass[mass > max(100, n / 10) * proposed])
  if (n >= 100 && isTRUE(uncovered > 0.05)) {
    warn(
      round(100 * uncovered), "% of the posterior lies where the proposal hardly ever falls, so ",
      "the draws are biased. ", advice,
      class = "rmcmc_poor_mixing"
    )
  }
}

warn_if_not_standardised <- function(data, moments) {
  freedom <- moments$count - 1
  variance_rank <- stats::pchisq(freedom * moments$sds^2, freedom)
  mean_tail <- stats::pnorm(-abs(moments$means) * sqrt(moments$count))
  j <- which(pmin(mean_tail, variance_rank, 1 - variance_rank) < 1e-5)[1]
  if (!is.na(j)) {
    warn(
      "`X` is not standardised: ", data_column_label(data, j), " has mean ",
      signif(moments$means[j], 3), " and standard deviation ", signif(moments$sds[j], 3),
      ", but the model assumes 0 and 1. Use `scale(X)`, or `MultiNormGibbs()`.",
      class = "rmcmc_not_standardised"
    )
  }
}
