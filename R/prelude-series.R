# The prelude's differences and filters of series.

prelude_diff <- function(x, lag = 1, differences = 1) {
  if (length(c(lag, differences)) != 2) unsupported("several lags")
  defer_outside(c(lag, differences), 1, Inf)
  if (inherits(x, "ts")) {
    if (is.matrix(x) || lag * differences >= length(x)) unsupported("this time series")
    return(as_series(prelude_diff(as.numeric(x), lag, differences), x))
  }
  for (k in seq_len(differences)) {
    count <- if (is.matrix(x)) nrow(x) - lag else length(x) - lag
    defer_outside(count, 0, Inf)
    earlier <- seq_len(count)
    x <- if (is.matrix(x)) {
      x[earlier + lag, , drop = FALSE] - x[earlier, , drop = FALSE]
    } else {
      x[earlier + lag] - x[earlier]
    }
  }
  x
}

prelude_filter <- function(x, filter, method = "convolution", sides = 2, circular = FALSE,
                           init = numeric(length(filter))) {
  if (NCOL(x) != 1 || is.list(x)) unsupported("several series")
  if (circular) unsupported("`circular = TRUE`")
  invalid_unless(!anyNA(filter))
  values <- switch(match.arg(method, c("convolution", "recursive")),
    convolution = moving_sums(as.numeric(x), as.numeric(filter), sides),
    recursive = recursive_sums(as.numeric(x), filter, init)
  )
  as_series(values, x)
}

moving_sums <- function(x, weights, sides) {
  invalid_unless(length(weights) %in% seq_along(x) && sides %in% 1:2)
  ahead <- if (sides == 2) length(weights) %/% 2 else 0
  padded <- c(rep(NA, length(weights)), x, rep(NA, ahead))
  total <- 0 * seq_along(x)
  for (k in seq_along(weights)) {
    total <- total + weights[k] * padded[seq_along(x) + (length(weights) + ahead + 1 - k)]
  }
  total
}

recursive_sums <- function(x, weights, init) {
  lags <- length(weights)
  invalid_unless(length(init) == lags)
  path <- as.numeric(c(rev(init), x))
  for (k in lags + seq_along(x)) path[k] <- path[k] + sum(weights * path[k - seq_len(lags)])
  path[-seq_len(lags)]
}
