#' Gibbs sampler for a bivariate normal distribution
#'
#' Draws each coordinate in turn from its normal distribution given the other. Successive draws of
#' a coordinate have correlation `rho^2`, so the chain slows as `rho` nears -1 or 1.
#'
#' @section Relation to BayesianStat:
#' The name, the arguments and the algorithm are those of the BayesianStat package, as its textbook
#' calls them. That package's source is not available, so the rest is this package's choice: the
#' result is a plain vector, or a plain matrix with column names; it holds the `n` states that
#' follow the starting point, with no burn-in removed; and the start is as described here.
#' [set.seed()] fixes the draws, but they are not the ones that BayesianStat would give.
#'
#' @param n The number of draws, from 1 to 2,147,483,647 as memory allows.
#' @param mu1,mu2 The means, where the chain starts.
#' @param sigma1,sigma2 The standard deviations (not the variances).
#' @param rho The correlation, strictly between -1 and 1.
#' @return A matrix with `n` rows and the columns `x1` and `x2`.
#' @family textbook samplers
#' @examples
#' set.seed(1)
#' draws <- Normsig12Gibbs(n = 5000, mu1 = 1.1, sigma1 = 3, mu2 = 1.8, sigma2 = 4, rho = 0.6)
#' colMeans(draws)
#' cov(draws)
#' plot(draws, pch = ".")
#' @export
Normsig12Gibbs <- function(n, mu1, sigma1, mu2, sigma2, rho) { # nolint: object_name_linter.
  n <- check_count(n)
  model <- list(
    mu1 = check_number(mu1), sigma1 = check_number(sigma1, above = 0),
    mu2 = check_number(mu2), sigma2 = check_number(sigma2, above = 0),
    rho = check_number(rho, above = -1, below = 1)
  )
  for (i in 1:2) {
    args <- paste0(c("mu", "sigma"), i)
    if (!is.finite(abs(model[[args[1]]]) + 10 * model[[args[2]]])) {
      abort(enumerate(args), " are so large that the draws would overflow.")
    }
  }
  from_rust(.Call(wrap__textbook_bivariate_normal, model, textbook_run(n, c("x1", "x2"))))
}
