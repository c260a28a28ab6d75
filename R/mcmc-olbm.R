#' Overlapping batch means
#'
#' Estimates the covariance matrix of the column means of a chain from all its batches of
#' `batch.length` consecutive rows. The arguments and values are those of `mcmc::olbm()`.
#'
#' @param x A numeric vector, or a matrix with a column for each variable, with finite values.
#' @param batch.length The number of rows in a batch: well above the lag at which autocorrelation
#'   dies out, and well below the number of rows. A fraction is rounded down.
#' @param demean Has no effect, as in mcmc 0.9-7, which subtracts the sample mean either way. The
#'   estimate is then valid whether or not the true mean is zero.
#' @return A square matrix. The roots of its diagonal are the Monte Carlo standard errors.
#' @references Meketon, M. S. and Schmeiser, B. (1984). Overlapping batch means: something for
#'   nothing? *Proceedings of the Winter Simulation Conference*, 227-230.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' chain <- arima.sim(list(ar = 0.9), 10000) # the true standard error is 0.1
#' sqrt(olbm(chain, batch.length = 200))
#' @export
olbm <- function(x, batch.length, demean = TRUE) { # nolint: object_name_linter. mcmc's name.
  series <- check_series(x)
  if (missing(batch.length)) abort("`batch.length` must be given.")
  size <- check_mcmc_count(batch.length)
  if (size > nrow(series)) {
    abort_argument("batch.length", paste("<= nrow(x), which is", nrow(series)), batch.length)
  }
  check_memory(ncol(series)^2, "ncol(x)")
  if (!check_flag(demean)) {
    warn(
      "`demean = FALSE` has no effect: as in mcmc, the sample mean is subtracted.",
      class = "rmcmc_argument_ignored"
    )
  }
  draws <- draws_from_numbers(series, "x")
  progress <- progress_reporter(ncol(series), "Batching")
  from_rust(.Call(wrap__overlapping_batch_means, draws, list(size = size), progress))
}
