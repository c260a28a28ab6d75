#' The log marginal likelihood of a model
#'
#' @description
#' `log_marginal()` estimates the log of a model's marginal likelihood, which you need in order to
#' compare models by Bayes factors. The marginal likelihood is the likelihood of the data averaged
#' over the prior. It measures how well the model and its priors together predict the data.
#'
#' ```r
#' fit <- bayesmh(mpg ~ wt, data = mtcars)
#' log_marginal(fit)
#' ```
#'
#' The result is one number, here about -95.6, with its simulation error as the attribute `"error"`.
#' Compare that number between models of the same data: the model with the higher value has more
#' support.
#'
#' # Reading the result
#'
#' One value says little by itself. The difference between the values of two models is the log of
#' their Bayes factor. For example, a difference of 3 gives a Bayes factor of `exp(3)`, or about 20,
#' which means that the data are 20 times as likely under the model with the higher value.
#' [bayes_factor()] and [compare_models()] do this calculation for you.
#'
#' # Choosing the priors
#'
#' The marginal likelihood depends strongly on the width of the priors, even when they are so vague
#' that they hardly affect the estimates. Making a vague prior wider lowers the value. So choose
#' priors that describe plausible values, and see whether your conclusion holds under other
#' reasonable priors.
#'
#' Every prior must be proper, which means that it integrates to one. With an improper prior, such
#' as [prior_flat()], the marginal likelihood does not exist, and a fit of [bayesmh()] gives an
#' error. Two default priors are improper, and you must replace them: that of the cutpoints in an
#' ordered [categorical] model, and that of the covariance matrix of several [equations]. Those
#' pages show how.
#'
#' # Checking the result
#'
#' First check the draws of the fit with [diagnose()]. Then look at the attribute `"error"`, which
#' is the Monte Carlo standard error: the uncertainty that comes from having a limited number of
#' draws. It should be much smaller than the differences between your models.
#'
#' You get a warning that the result is imprecise if the error is 0.2 or more. In that case, run the
#' chains for longer, and raise `draws` in `log_marginal()` too.
#'
#' # The two methods
#'
#' * `"bridge"`, the default, is bridge sampling (Meng and Wong, 1996). It fits an approximation of
#'   the posterior to the first half of each chain. It then combines draws from that approximation
#'   with the second half of each chain. The estimate approaches the exact value as the number of
#'   draws grows.
#' * `"laplace"` is the Laplace-Metropolis estimate (Lewis and Raftery, 1997), which is the kind
#'   that Stata reports. It assumes that the posterior is normal, with the mean and covariance of
#'   the draws. If the posterior is not normal, this estimate has a bias that more draws do not
#'   remove.
#'
#' Each method gives the same number every time for the same fit. Neither changes the state of R's
#' random number generator.
#'
#' # Your own density
#'
#' For a fit of [mh_sample()] or [nuts_sample()], the result is the log of the integral of
#' `exp(log_density)` within the bounds and constraints. **Your function must then include all its
#' constants**, although sampling works without them. The result is a log marginal likelihood only
#' if your function is the complete log-likelihood plus the log of a prior that integrates to one.
#' The package cannot check that for you, so follow these rules:
#'
#' * Write complete densities, such as `dnorm(y, mu, sigma, log = TRUE)`, and not shortened ones
#'   such as `-(y - mu)^2 / 2`.
#' * Give every variable a proper prior.
#' * If a bound cuts off part of a prior, add a constant so that the rest integrates to one. Add
#'   `log(2)` for a half-normal prior, and `lfactorial(k)` for `k` ordered variables that share one
#'   prior.
#' * Do not add a Jacobian (a correction for a change of variables) for `lower`, `upper` or
#'   `constraints`. Write the density of the variables as you see them. For a simplex, which is a
#'   vector of shares that sum to one, that is the density of all its elements but the last. For a
#'   covariance or correlation matrix, it is the density of the lower triangle.
#'
#' The variables must be continuous, and your function must give the same value whenever it is
#' called with the same arguments.
#'
#' If you gave your own `likelihood` function to [bayesmh()], that function must include all its
#' constants too.
#'
#' # Multilevel models
#'
#' The group effects of a [multilevel] model are integrated out, which only bridge sampling can do.
#' A model may have up to 5,000 group effects if each row has just one, as with `(1 | g)`. Otherwise
#' it may have up to 300.
#'
#' @param fit A fitted model from [bayesmh()], [mh_sample()] or [nuts_sample()].
#' @param method How to estimate the value. The default, `"bridge"`, is bridge sampling. `"laplace"`
#'   is an approximation that assumes a normal posterior. See "The two methods".
#' @param draws For bridge sampling, the greatest number of posterior draws to evaluate. The same
#'   number of draws is taken from the approximation. A larger number gives a smaller error, but
#'   takes longer. The default is at most 5,000, and as few as 500 for large data.
#' @return One number, the estimate of the log marginal likelihood. With bridge sampling it has the
#'   attribute `"error"`, which is its Monte Carlo standard error.
#' @references
#' Meng, X.-L. and Wong, W. H. (1996). Simulating ratios of normalizing constants via a simple
#' identity. *Statistica Sinica* 6, 831-860.
#'
#' Lewis, S. M. and Raftery, A. E. (1997). Estimating Bayes factors via posterior simulation with
#' the Laplace-Metropolis estimator. *Journal of the American Statistical Association* 92, 648-655.
#' @seealso [compare_models()] makes a table of several models.
#' @examples
#' set.seed(1)
#'
#' # 1. Fit a probability to four successes in ten trials. The default prior is uniform.
#' fit <- bayesmh(y ~ 1, data.frame(y = rep(1:0, c(4, 6))), "bernoulli")
#' log_marginal(fit)
#'
#' # 2. For this model the exact value is known.
#' lbeta(5, 7)
#'
#' # 3. Write the same model as your own density. The log of the uniform prior's density is 0.
#' own <- mh_sample(function(p) 4 * log(p) + 6 * log(1 - p), c(p = 0.5), lower = 0, upper = 1)
#' log_marginal(own)
#'
#' # Compare two regressions, with priors that suit the units of the data.
#' prior <- list(prior_normal(0, 5), "(Intercept)" = prior_normal(20, 20))
#' small <- bayesmh(mpg ~ wt, mtcars, prior = prior, draws = 2000)
#' large <- bayesmh(mpg ~ wt + qsec, mtcars, prior = prior, draws = 2000)
#'
#' # The Bayes factor is above 1, so the data favour the model with `qsec`.
#' exp(c(log_marginal(large)) - c(log_marginal(small)))
#' bayes_factor(large, small)
#' @export
log_marginal <- function(fit, method = c("bridge", "laplace"), draws = NULL) {
  check_any_fit(fit)
  method <- check_choice(method, c("bridge", "laplace"))
  if (!is.null(draws)) draws <- check_count(draws, min = 100)
  if (method != "bridge") warn_if_given("draws", "`method = \"bridge\"`")
  marginal_of(fit, "fit", method, draws)
}

# `label` is what the user calls the fit.
marginal_of <- function(fit, label, method, draws = NULL) {
  UseMethod("marginal_of")
}

check_any_fit <- function(fit, arg = "fit") {
  wanted <- "the result of bayesmh(), mh_sample() or nuts_sample()"
  if (missing(fit)) abort("`", arg, "` is missing: give ", wanted, ".")
  if (!inherits(fit, "rmcmc_fit")) abort_argument(arg, wanted, fit)
  fit
}

laplace_estimate <- function(fit, label, log_posterior) {
  draws <- as.matrix(fit)
  centre <- colMeans(draws)
  root <- qr(sweep(draws, 2, centre) / sqrt(nrow(draws) - 1), tol = 1e-13)
  if (nrow(draws) <= ncol(draws) || root$rank < ncol(draws)) {
    abort("The draws of `", label, "` are too few, or vary too little. Draw more.")
  }
  height <- unname(log_posterior(centre))
  if (!is.finite(height)) {
    abort("The posterior of `", label, "` is zero at its mean. Use bridge sampling.")
  }
  height + ncol(draws) / 2 * log(2 * pi) + sum(log(abs(diag(root$qr))))
}

# Draws for `fitting` a proposal to the first `size` variables, evenly spaced through the first half
# of each of so many `chains`, and a `sample` of at most `draws` from the second.
bridge_halves <- function(fit, label, draws, size = length(fit$variables)) {
  chains <- even_chains(fit)
  half <- nrow(chains[[1]]) %/% 2
  if (half < 10) {
    abort("`", label, "` must have at least 20 draws in each chain for bridge sampling.")
  }
  spaced <- function(before, most, columns) {
    count <- max(10, min(half, most %/% length(chains)))
    rows <- before + ceiling(seq_len(count) * half / count)
    do.call(rbind, lapply(chains, function(chain) chain[rows, columns, drop = FALSE]))
  }
  list(
    fitting = spaced(0, max(10000, 100 * size), seq_len(size)), sample = spaced(half, draws, TRUE),
    chains = length(chains)
  )
}

with_bridge_error <- function(bridge, chains, label) {
  count <- length(bridge$posterior_terms)
  # The error of Fruhwirth-Schnatter (2004): of two independent means, one of them autocorrelated.
  relative <- lapply(bridge[c("posterior_terms", "proposal_terms")], function(x) x / mean(x))
  by_chain <- array(relative[[1]], c(count / chains, chains, 1))
  by_chain <- draws_from_numbers(by_chain, label)
  error <- sqrt(diag_mcse(by_chain)[[1]]^2 + stats::var(relative[[2]]) / count)
  if (!isTRUE(error < 0.2)) {
    warn(
      "The log marginal likelihood of `", label, "` is imprecise: its error is ", signif(error, 2),
      ". Draw more."
    )
  }
  structure(bridge$log_marginal, error = error)
}
