#' Gibbs sampler for a multivariate normal mean and covariance
#'
#' Samples the posterior of \eqn{\mu} and \eqn{\Sigma} for \eqn{m} rows of \eqn{p}-variate normal
#' data under the prior \eqn{\det(\Sigma)^{-(p + 1)/2}}. Each step draws \eqn{\mu} from
#' \eqn{N(\bar x, \Sigma/m)}, and then \eqn{\Sigma} from the inverse Wishart distribution with
#' \eqn{m} degrees of freedom and the scale \eqn{\sum (x_i - \mu)(x_i - \mu)'}. The chain starts
#' at the sample moments.
#'
#' The posterior mean of \eqn{\Sigma} is \eqn{\sum (x_i - \bar x)(x_i - \bar x)'/(m - p - 2)}.
#' With fewer than \eqn{p + 3} rows it does not exist, so report quantiles.
#'
#' @inheritSection Normsig12Gibbs Relation to BayesianStat
#' @inheritParams Normsig12Gibbs
#' @param D The data: a numeric matrix or data frame with more rows than columns and no missing
#'   values. No column may be constant, or a linear function of the others.
#' @return A matrix with `n` rows. Its columns are the means `mu1`, `mu2`, ...; then the variances
#'   `var1`, `var2`, ...; then the correlations `rho1_2`, `rho1_3`, ..., `rho2_3`, ... The numbers
#'   are those of the columns of `D`. Two columns of data give five.
#' @family textbook samplers
#' @examples
#' set.seed(1)
#' draws <- MultiNormGibbs(n = 6000, D = mydata)
#' colMeans(draws)
#' coda::geweke.diag(coda::as.mcmc(draws))
#' @export
MultiNormGibbs <- function(n, D) { # nolint: object_name_linter.
  n <- check_count(n)
  data <- check_data_matrix(D, "D")
  model <- check_data_moments(data, "D")
  variables <- seq_len(ncol(data))
  pairs <- which(lower.tri(model$correlation_factor), arr.ind = TRUE)
  columns <- c(
    paste0("mu", variables), paste0("var", variables), sprintf("rho%d_%d", pairs[, 2], pairs[, 1])
  )
  from_rust(.Call(wrap__textbook_multivariate_normal, model, textbook_run(n, columns)))
}
