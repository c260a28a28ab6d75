#' Priors for variances and for the covariances of group effects
#'
#' In the `prior` of [bayesmh()], `"Sigma[g]"` names the covariance of the effects of the grouping
#' factor `g`. The defaults are Stata's: `prior_igamma(0.01, 0.01)` for the variance of one effect,
#' and for `d` correlated effects `prior_iwishart(d + 1, 1)`. Neither knows the units of your data,
#' and there is a warning when one of them drives a variance or a correlation. The priors on this
#' page replace them. Give those a scale in the units of your data: their own default scales get the
#' same warning.
#'
#' * `prior_sd()` puts any of the [priors] on a standard deviation, where by itself it would be on
#'   the variance. It is cut off at 0, so `prior_sd(prior_t(3, 0, 10))` is a half-t prior. It serves
#'   `sigma2` too. For correlated effects it means `prior_lkj(1, sd = )`.
#' * `prior_lkj()` gives the correlation matrix `R` a density proportional to `det(R)^(eta - 1)`,
#'   and each standard deviation a prior of its own.
#' * `prior_iwishart()` is the inverse Wishart prior, with a density proportional to
#'   `det(Sigma)^(-(df + d + 1) / 2) * exp(-sum(diag(scale %*% solve(Sigma))) / 2)`.
#'
#' Where a factor has several independent terms, as in `(x || g)`, `"Sigma[g]"` gives each of them
#' the prior. To reach one alone, name its first variance: `"Sigma[g:x,x]"`.
#'
#' @param prior,sd One of the [priors], for each standard deviation. With correlated effects, its
#'   arguments may have one number for each, in their order or named after them.
#' @param eta 1 makes every correlation matrix as likely as any other. More favours correlations
#'   near zero.
#' @param df The degrees of freedom, above `d - 1`. By default, `d + 1`.
#' @param scale A positive definite matrix, or its diagonal, or one number for all of that.
#' @return An object of class `rmcmc_prior`, for the `prior` argument of [bayesmh()].
#' @references
#' Lewandowski, D., Kurowicka, D. and Joe, H. (2009). Generating random correlation matrices based
#' on vines and extended onion method. *Journal of Multivariate Analysis* 100, 1989-2001.
#' @examples
#' # Each chick has its own intercept and slope.
#' fit <- bayesmh(weight ~ Time + (Time | Chick), ChickWeight, prior = list(
#'   "Sigma[Chick]" = prior_lkj(2, sd = prior_normal(0, c(30, 10))),
#'   sigma2 = prior_sd(prior_t(3, 0, 50))
#' ))
#' VarCorr(fit)
#' @name covariance_priors
NULL

#' @rdname covariance_priors
#' @export
prior_sd <- function(prior = prior_t(3, 0, 2.5)) {
  of <- check_sd_prior(prior, "prior")
  structure(c(new_prior("sd"), of = list(of), is_unscaled = missing(prior)), class = "rmcmc_prior")
}

#' @rdname covariance_priors
#' @export
prior_lkj <- function(eta = 1, sd = prior_normal(0, 5)) {
  prior <- new_prior("lkj", eta = check_number(eta, 0, 1e8))
  prior$is_unscaled <- missing(sd)
  prior$of <- check_sd_prior(sd, "sd")
  prior
}

#' @rdname covariance_priors
#' @export
prior_iwishart <- function(df = NULL, scale = 1) {
  is_unscaled <- missing(scale)
  scale <- if (is.matrix(scale)) {
    check_prior_covariance(scale, "scale")
  } else {
    check_prior_scale(scale)
  }
  prior <- new_prior("iwishart", scale = scale)
  prior$is_unscaled <- is_unscaled
  if (!is.null(df)) prior$arguments <- c(list(df = check_number(df, 0, 1e100)), prior$arguments)
  prior
}

check_sd_prior <- function(prior, arg) {
  if (inherits(prior, "rmcmc_prior") && prior$family == "sd") return(prior$of)
  joint <- c("mvnormal", "zellner", "lkj", "iwishart")
  if (!inherits(prior, "rmcmc_prior") || prior$family %in% joint) {
    abort_argument(arg, "a prior of one number, such as prior_t(3, 0, 10)", prior)
  }
  if (!is.null(prior$links)) abort("The arguments of `", arg, "` must be numbers, not parameters.")
  prior
}
