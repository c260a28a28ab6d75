#' Times of twenty New York marathon runners
#'
#' The example data for [NormmusigGibbs()]. They stand in for the file of this name in the
#' BayesianStat package, which is not available, so results may differ from its textbook's.
#'
#' @format A data frame with 20 rows and one column, `mtime`: the finishing time in minutes.
#' @source Albert, J. (2009) *Bayesian Computation with R*, second edition. Springer.
#' @examples
#' summary(marathontime$mtime)
"marathontime"

#' A simulated standard bivariate normal sample
#'
#' The example data for [MNormrhoInM()] and [MultiNormGibbs()]: 1,000 draws with means 0,
#' variances 1 and correlation 0.6. They are not the values of `mydata` in the BayesianStat
#' package, which are not available, so they do not give its textbook's estimate of 0.592 exactly.
#'
#' @format A numeric matrix with 1,000 rows and the columns `x1` and `x2`.
#' @source Simulated for this package with R's default generators, as in the example.
#' @examples
#' set.seed(6)
#' x1 <- rnorm(1000)
#' x2 <- 0.6 * x1 + 0.8 * rnorm(1000)
#' all.equal(cbind(x1, x2), mydata)
"mydata"

#' Counts whose rate changes once
#'
#' The example data for [changepoint_poisson()]. Under its model the posterior means are 4.9336
#' for the first rate, 8.9226 for the second and 8.600 for the last index before the change, which
#' is 9 with probability 0.5951.
#'
#' @format An integer vector of 45 counts, in order.
#' @source The figures of a teaching example of the Poisson change-point model. Who collected them,
#'   and what they count, has not been established, so treat them as an illustration only.
#' @examples
#' plot(changecounts, type = "h")
"changecounts"
