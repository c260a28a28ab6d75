#' The log marginal likelihood of a model
#'
#' The log of the likelihood averaged over the prior, with all constants, from which Bayes factors
#' follow. It depends strongly on the width of the prior, however vague that is, and does not
#' exist for an improper one.
#'
#' Bridge sampling (Meng and Wong, 1996) fits a proposal to the first half of each chain and
#' bridges to it from the second. It converges to the exact value. The Laplace-Metropolis estimate
#' (Lewis and Raftery, 1997), which is the kind that Stata reports, takes the posterior to be normal
#' with the mean and covariance of the draws, and keeps a bias where it is not. Either gives the
#' same number every time for one fit, and leaves R's random numbers alone.
#'
#' Your own likelihood must include its constants. The default priors of cutpoints and of the
#' covariance of several equations are improper, so those need one: see [categorical] and
#' [equations].
#'
#' Group effects are integrated out, by bridge sampling only. A model may have up to 5,000 of them
#' if each row has just one, as with `(1 | g)`, and otherwise up to 300.
#'
#' # Your own density
#'
#' For a fit of [mh_sample()] or [nuts_sample()], this is the log of the integral of
#' `exp(log_density)` within the bounds and constraints. **The constants of the density then
#' matter**, although sampling ignores them. It is a marginal likelihood only if the function is the
#' whole log-likelihood plus the log of a prior that integrates to one, and nothing can check that:
#'
#' * Write `dnorm(y, mu, sigma, log = TRUE)`, and not `-(y - mu)^2 / 2`.
#' * Give every variable a proper prior. Where a bound cuts one off, add back what it loses:
#'   `log(2)` for a half-normal, and `lfactorial(k)` for `k` ordered variables with one prior.
#' * Add no Jacobian for `lower`, `upper` or `constraints`. The density is that of the variables as
#'   they are: of a simplex's elements but the last, and of a matrix's lower triangle.
#'
#' The variables must be continuous, and the density must give the same value at every call.
#'
#' @param fit A result of [bayesmh()], [mh_sample()] or [nuts_sample()].
#' @param method The estimator.
#' @param draws At most how many posterior draws, and as many proposals, bridge sampling evaluates.
#'   The default is at most 5,000, or as few as 500 for large data.
#' @return A number. From bridge sampling it has the attribute `"error"`, its Monte Carlo standard
#'   error.
#' @references
#' Meng, X.-L. and Wong, W. H. (1996). Simulating ratios of normalizing constants via a simple
#' identity. *Statistica Sinica* 6, 831-860.
#'
#' Lewis, S. M. and Raftery, A. E. (1997). Estimating Bayes factors via posterior simulation with
#' the Laplace-Metropolis estimator. *Journal of the American Statistical Association* 92, 648-655.
#' @seealso [compare_models()]
#' @examples
#' fit <- bayesmh(y ~ 1, data.frame(y = rep(1:0, c(4, 6))), "bernoulli")
#' log_marginal(fit)
#' lbeta(5, 7) # exact
#'
#' # The same model, with the uniform prior's density of 1.
#' own <- mh_sample(function(p) 4 * log(p) + 6 * log(1 - p), c(p = 0.5), lower = 0, upper = 1)
#' log_marginal(own)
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
