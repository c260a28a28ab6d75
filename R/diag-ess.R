#' Effective sample size
#'
#' @description
#' `diag_ess()` tells you whether a Markov chain Monte Carlo (MCMC) run has enough draws.
#' Neighbouring draws of a chain are usually correlated, so they hold less information than
#' independent draws would. The effective sample size (ESS) is the number of independent draws that
#' would be as informative as yours.
#'
#' ```r
#' fit <- bayesmh(mpg ~ wt, data = mtcars)
#' diag_ess(fit)
#' ```
#'
#' The result is one number for each variable. Aim for at least 100 for each chain, which is 400 for
#' the four chains of this fit.
#'
#' # Reading the result
#'
#' Compare the ESS with the total number of draws. If the two are close, the draws are nearly
#' independent. If 10,000 draws have an ESS of 200, they estimate the posterior only as precisely as
#' 200 independent draws would.
#'
#' If the ESS is too small, run the chains for longer. In a sound run, twice as many draws give
#' about twice the ESS. Thinning, which keeps only some of the draws, saves memory but adds no
#' information. If the ESS does not grow with a longer run, look at [plot_chains()], because the
#' chains may be stuck in different places.
#'
#' [diagnose()] reports the ESS together with the other checks, and gives advice in words.
#'
#' # Choosing a method
#'
#' * `"bulk"`, the default, measures how well the draws estimate the centre of the distribution. It
#'   splits each chain in half, and uses the ranks of the draws in place of their values.
#' * `"tail"` measures how well the draws estimate the 5% and 95% quantiles. Check it too if you
#'   report credible intervals, and again aim for at least 100 for each chain.
#' * `"spectral"` fits an autoregressive time-series model to each chain, and adds up the sizes of
#'   the chains. [coda::effectiveSize()] does the same.
#' * `"stata"` divides the number of draws by 1 plus twice the sum of the autocorrelations (the
#'   correlations between draws that are 1, 2, 3 or more steps apart). It does that for each chain,
#'   and adds up the sizes. Stata's `bayesmh` command reports this size.
#'
#' The bulk and tail sizes equal those of the posterior package, and both become small when the
#' chains disagree. The `"spectral"` and `"stata"` methods look at each chain separately, so they
#' cannot notice disagreement. If you use one of them, check [diag_rhat()] as well.
#'
#' # Special cases
#'
#' The ESS can be larger than the number of draws, if a chain tends to alternate between high and
#' low values. For \eqn{n} draws it is capped at \eqn{n \log_{10} n}{n log10(n)}, except by the
#' `"spectral"` method.
#'
#' Some runs store batch means, which are averages of consecutive draws, as [metrop()] does when
#' `blen` is above 1. The ESS then counts batches, and not single draws.
#'
#' @section Draws that cannot be diagnosed:
#' A variable cannot be diagnosed if it is constant, if it holds `NA`, `NaN` or an infinite value,
#' or if it has too few draws. Its result is then `NA`, and a warning of class `rmcmc_undefined`
#' names the variable and gives the reason. The other variables are not affected.
#'
#' Each chain needs at least 4 draws, and some methods need more. The units of a variable never
#' matter: draws as small as `1e-300` or as large as `1e300` are diagnosed like any others.
#'
#' @section Layouts:
#' This section matters only if you pass your own matrix, array or data frame of draws.
#'
#' A matrix should have a row for each iteration and a column for each variable. An array should
#' have three dimensions, in the order iteration, chain, variable. If the dimensions have names, as
#' in the arrays of the coda, posterior, rjags and rstan packages, the names decide which is which.
#' If they have no names, and the shape, the labels or the values suggest another order, you get a
#' warning of class `rmcmc_ambiguous_layout`. The warning tells you how to make the order clear.
#'
#' One table may hold several chains. Columns called `.chain`, `.iteration` and `.draw` then say
#' which chain each row belongs to and where it comes in that chain, so the order of the rows does
#' not matter. Columns called `chain`, `iter`, `iteration` and `draw`, in upper or lower case, are
#' read in the same way if their values suit that meaning.
#'
#' `rstan::extract()` shuffles the draws, which hides their autocorrelation, so the list that it
#' returns gets a warning.
#'
#' @param x The draws. Usually this is the result of a sampler of this package, such as [bayesmh()],
#'   [mh_sample()] or [metrop()]. It may also be:
#'   * a numeric vector, for one chain of one variable;
#'   * a matrix or data frame with a row for each draw and a column for each variable;
#'   * an array whose dimensions are iteration, chain and variable;
#'   * an object from the mcmc, coda, posterior, rjags or rstan package;
#'   * a list of any of these, with one element for each chain.
#'
#'   All the chains must have the same length and the same variables. The section "Layouts" in
#'   [diag_ess()] has the details.
#' @param method The name of the method of estimation. The default is the first one under Usage.
#'   Each method is explained on this page.
#' @param max_lag,tolerance For `method = "stata"` only, where the sum of the autocorrelations
#'   stops. The sum goes up to the lag `max_lag`, or to half the length of the chain if that is
#'   less. It stops sooner, just before the first autocorrelation whose absolute value is below
#'   `tolerance`.
#' @return A numeric vector with the effective sample size of each variable, named after the
#'   variables.
#' @references Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Buerkner, P.-C. (2021).
#'   Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#'   MCMC. *Bayesian Analysis*, 16, 667-718.
#' @family diagnostics
#' @examples
#' set.seed(1)
#'
#' # 1. Make 5,000 independent draws, and 5,000 in which neighbours have a correlation of 0.9.
#' draws <- cbind(independent = rnorm(5000), sticky = arima.sim(list(ar = 0.9), 5000))
#'
#' # 2. The independent draws have an ESS near 5,000. The correlated ones are worth far fewer.
#' diag_ess(draws)
#'
#' # 3. The estimate is itself noisy. In theory, the ESS of such a series is:
#' 5000 * (1 - 0.9) / (1 + 0.9)
#'
#' # 4. Check the tails too, and try another method.
#' diag_ess(draws, "tail")
#' diag_ess(draws, "spectral")
#'
#' # The same check for a fitted model, which has 4 chains of 1,000 draws.
#' diag_ess(bayesmh(mpg ~ wt, mtcars, draws = 1000))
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
