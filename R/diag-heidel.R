#' Heidelberger and Welch's tests of stationarity and precision
#'
#' Tests each chain for stationarity with the Cramer-von Mises statistic. If the test fails, the
#' first tenth is discarded and it is made again, until it passes or 40% is gone. The half-width
#' test then asks whether what is left gives the mean to a relative accuracy of `eps`; it will fail
#' for any mean near zero.
#'
#' The values are those of [coda::heidel.diag()], with two exceptions. `start` is an iteration
#' number, which respects the start and thinning of the chain. And the p-value keeps falling as the
#' statistic grows, where coda's rises again and lets the worst chains pass. A chain needs at least
#' 10 draws. The test has little power against a steady drift, which it takes for autocorrelation,
#' so check [diag_rhat()] as well.
#'
#' @inheritParams diag_ess
#' @inheritSection diag_ess Draws that cannot be diagnosed
#' @param eps The greatest acceptable ratio of the half-width to the absolute mean.
#' @param pvalue The significance level of the test of stationarity.
#' @return A data frame with the columns `chain`, `variable`, `stationary`, `start` (the first
#'   iteration to keep), `p`, `halfwidth_ok`, `mean` and `halfwidth` (of the 95% confidence interval
#'   for the mean). `start` and the last three are `NA` for a chain that is not stationary.
#' @references Heidelberger, P. and Welch, P. D. (1983). Simulation run length control in the
#'   presence of an initial transient. *Operations Research*, 31, 1109-1144.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' diag_heidel(rnorm(1000, mean = rep(c(105, 5), c(300, 700))))
#' @export
diag_heidel <- function(x, eps = 0.1, pvalue = 0.05) {
  draws <- as_chain_draws(x)
  eps <- check_number(eps, above = 0)
  pvalue <- check_number(pvalue, 0, 1)
  problem <- draws_problems(draws, by_chain = TRUE, least_rows = 10)
  test <- as.data.frame(draws_statistic(draws, "heidel", problem, level = pvalue, by_chain = TRUE))
  warn_undefined("The test", draws, test$p, problem, "the second half of the chain never moves")
  halfwidth <- 1.96 * test$mcse
  table <- by_chain_frame(
    draws,
    stationary = test$p > pvalue, start = iteration_of(draws, test$discarded + 1), p = test$p,
    halfwidth_ok = halfwidth <= eps * abs(test$mean), mean = test$mean, halfwidth = halfwidth
  )
  as_fitting_table(table, spare = c("halfwidth", "mean"))
}
