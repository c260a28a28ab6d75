#' Effective sample size
#'
#' How many independent draws would be as informative as these correlated ones.
#'
#' * `"bulk"` judges the centre of the distribution, from the ranks of split chains, and `"tail"`
#'   its 5% and 95% quantiles. Both fall when chains disagree, and both equal the values of the
#'   posterior package. Aim for at least 100 per chain.
#' * `"spectral"` fits an autoregression to each chain and adds up their sizes, as
#'   [coda::effectiveSize()] does.
#' * `"stata"` is the size that Stata's `bayesmh` reports: the number of draws over one plus twice
#'   the sum of the autocorrelations. Chains are again added up.
#'
#' The last two look within chains only, so check [diag_rhat()] as well. A chain that alternates
#' can be worth more than its length; except by `"spectral"`, the size of \eqn{n} draws is capped
#' at \eqn{n \log_{10} n}{n log10(n)}. When rows are batch means, the size counts batches.
#'
#' @section Draws that cannot be diagnosed:
#' A variable that is constant, holds `NA`, `NaN` or an infinite value, or has too few draws gets
#' `NA`, and a warning of class `rmcmc_undefined` names it and gives the reason. The other variables
#' are not affected. A chain needs at least 4 draws, and some methods need more. The units of a
#' variable never matter: draws of size `1e-300` or `1e300` are diagnosed like any others.
#'
#' @section Layouts:
#' The names of an array's dimensions say which is which, as in the arrays of coda, posterior, rjags
#' and rstan. With none, a matrix is iteration by variable, and an array iteration by chain by
#' variable; where its shape, labels or values speak against that, a warning of class
#' `rmcmc_ambiguous_layout` says how to settle it.
#'
#' Columns called `.chain`, `.iteration` and `.draw` give each row's chain and place, whatever the
#' order of the rows. So do `chain`, `iter`, `iteration` and `draw`, in any case, if their values
#' fit. `rstan::extract()` shuffles the draws, so its list gets a warning.
#'
#' @param x Draws: a numeric vector; a matrix or data frame with a column for each variable; an
#'   array of iteration by chain by variable; an object of coda, posterior, rjags or rstan; the
#'   result of any sampler of this package or of the mcmc package; or a list of these, one for each
#'   chain. Chains must have the same length and variables. See Layouts in [diag_ess()].
#' @param method The estimator; see Details.
#' @param max_lag,tolerance For `"stata"`: autocorrelations are summed up to lag `max_lag` or half
#'   the chain, stopping before the first that is smaller than `tolerance` in absolute value.
#' @return A numeric vector, named by variable.
#' @references Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Buerkner, P.-C. (2021).
#'   Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#'   MCMC. *Bayesian Analysis*, 16, 667-718.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' draws <- cbind(independent = rnorm(5000), sticky = arima.sim(list(ar = 0.9), 5000))
#' diag_ess(draws)
#' diag_ess(draws, "spectral")
#' @export
diag_ess <- function(x, method = c("bulk", "tail", "spectral", "stata"), max_lag = 500,
                     tolerance = 0.01) {
  draws <- as_chain_draws(x)
  method <- check_choice(method, c("bulk", "tail", "spectral", "stata"))
  stata <- check_stata_settings(max_lag, tolerance)
  if (method != "stata") warn_if_given(c("max_lag", "tolerance"), "`method = \"stata\"`")
  if (method == "tail") warn_if_batch_means(draws, "Their tails are not those of the posterior.")
  warn_if_copies(draws)
  precision_of(draws, "ess", method, max_lag = stata$max_lag, tolerance = stata$tolerance)
}
