#' Monte Carlo standard error of the mean
#'
#' How far the mean of the draws is likely to be from the true posterior mean. It shrinks as the
#' chain grows, unlike the posterior standard deviation.
#'
#' * `"ess"` divides the standard deviation by the root of the effective sample size of split
#'   chains, as `posterior::mcse_mean()` does. It alone grows as it should when chains disagree.
#' * `"spectral"` is the time-series standard error of coda's summary.
#' * `"batch"` uses the means of consecutive batches, as [coda::batchSE()] does. Draws left over at
#'   the end of a chain join no batch, but count towards its length. A warning of class
#'   `rmcmc_short_batches` says when neighbouring batches are clearly correlated.
#' * `"initseq"` uses the initial convex sequence of [initseq()].
#' * `"stata"` divides the standard deviation by the root of Stata's effective sample size.
#'
#' Every method is valid for rows that are batch means.
#'
#' @inheritParams diag_ess
#' @inheritSection diag_ess Draws that cannot be diagnosed
#' @param batch_size For `"batch"`: the number of rows in a batch. The default is the square root of
#'   the length of a chain, or 1 if the rows are batch means already.
#' @return A numeric vector, named by variable.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' chain <- arima.sim(list(ar = 0.9), 10000) # the true standard error is 0.1
#' diag_mcse(chain)
#' diag_mcse(chain, "batch", batch_size = 200)
#' @export
diag_mcse <- function(x, method = c("ess", "spectral", "batch", "initseq", "stata"),
                      batch_size = NULL, max_lag = 500, tolerance = 0.01) {
  draws <- as_chain_draws(x)
  method <- check_choice(method, c("ess", "spectral", "batch", "initseq", "stata"))
  if (!is.null(batch_size) && method != "batch") {
    abort("`batch_size` needs `method = \"batch\"`, not \"", method, "\".")
  }
  size <- check_batch_size(batch_size, draws)
  stata <- check_stata_settings(max_lag, tolerance)
  if (method != "stata") warn_if_given(c("max_lag", "tolerance"), "`method = \"stata\"`")
  warn_if_copies(draws)
  precision_of(
    draws, "mcse", method,
    size = size, max_lag = stata$max_lag, tolerance = stata$tolerance
  )
}
