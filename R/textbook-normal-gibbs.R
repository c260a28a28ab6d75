#' Gibbs sampler for a normal mean and variance
#'
#' Samples the posterior of \eqn{\mu} and \eqn{\sigma^2} for normal data under the prior
#' \eqn{1/\sigma^2}. With \eqn{m} observations, each step draws \eqn{\mu} from
#' \eqn{N(\bar x, \sigma^2/m)}, and then \eqn{\sigma^2} as \eqn{\sum (x_i - \mu)^2} over a
#' chi-squared variable with \eqn{m} degrees of freedom.
#'
#' The textbook uses \eqn{m + 4} degrees of freedom, having dropped a Jacobian, so its variances
#' are too small. The exact posterior mean of \eqn{\sigma^2} is
#' \eqn{\sum (x_i - \bar x)^2/(m - 3)}: 2742.75 for [marathontime], where \eqn{m + 4} gives about
#' 2220. With fewer than 4 observations that mean is infinite, so report quantiles.
#'
#' @inheritSection Normsig12Gibbs Relation to BayesianStat
#' @inheritParams Normsig12Gibbs
#' @param x The data: a numeric vector, or a matrix or data frame with one column. It needs at
#'   least two different values, and none missing.
#' @param sig0 The starting value of the variance \eqn{\sigma^2}, above 0 and below 1e250.
#' @return A matrix with `n` rows and the columns `mu` and `sigma2`, the variance.
#' @family textbook samplers
#' @examples
#' set.seed(1)
#' draws <- NormmusigGibbs(n = 5000, x = marathontime$mtime, sig0 = 6)
#' colMeans(draws)
#' ts.plot(draws[, "mu"])
#' @export
NormmusigGibbs <- function(n, x, sig0) { # nolint: object_name_linter.
  n <- check_count(n)
  moments <- check_data_moments(check_data_columns(check_data_matrix(x, "x"), 1, "x"), "x")
  check_number(sig0, above = 0)
  model <- list(
    count = moments$count, mean = moments$means,
    sum_of_squares = (moments$count - 1) * moments$sds^2,
    initial_variance = check_number(sig0, below = 1e250)
  )
  warn_if_start_distorts(sig0 / moments$sds^2, moments$count, n)
  from_rust(.Call(wrap__textbook_normal, model, textbook_run(n, c("mu", "sigma2"))))
}

# The first variance that is drawn is about `sig0` over the number of observations.
warn_if_start_distorts <- function(ratio, count, n) {
  if (ratio / count > max(20, 0.1 * n * sqrt(2 / count))) {
    warn(
      "`sig0` is ", format_count(signif(ratio, 2)), " times the variance of `x`, so the first ",
      "draws are far too large and distort the means. Drop them, or start at `var(x)`.",
      class = "rmcmc_distant_start"
    )
  }
}
