# Checks of the arguments of the diagnostics and their plots.

check_stata_settings <- function(max_lag, tolerance) {
  list(max_lag = check_count(max_lag), tolerance = check_number(tolerance, 0, 1))
}

# Rows that are batch means already are batches as they stand.
check_batch_size <- function(batch_size, draws, arg = "batch_size") {
  if (is.null(batch_size)) return(if (draws$batch_length > 1) 1 else floor(sqrt(draws$rows)))
  check_count(batch_size, max = max(1, draws$rows %/% if (draws$chains > 1) 1 else 2), arg = arg)
}

check_lags <- function(lags) {
  lags <- unname(check_finite(lags))
  wrong <- lags < 0 | lags != floor(lags)
  if (any(wrong)) abort_argument("lags", "whole numbers, 0 or more", lags[wrong][1])
  lags
}

check_several_chains <- function(draws) {
  if (draws$chains < 2) {
    abort(
      "`x` must hold at least two chains, not 1. Give a list of runs from different starts, ",
      "or use diag_rhat(), which compares the halves of a chain."
    )
  }
}

# A time series for initseq() or olbm(), as a double matrix.
check_series <- function(x) {
  if (is.data.frame(x)) x <- as.matrix(as.data.frame(Map(read_column, x, names(x))))
  if (is_numeric_like(x)) x <- read_column(x, "x")
  if (!is_numeric_like(x) || length(x) == 0 || length(dim(x)) > 2) {
    abort_argument("x", "a numeric vector or matrix", x)
  }
  matrix(check_finite(as.double(x), "x"), NROW(x))
}
