# How the rows of a regression change with one of its numeric predictors.

# Rows like `base` that hold the slopes of its design, offset, group terms and covariates, and the
# small `steps` that gave them.
rows_slope <- function(study, table, base, predictor) {
  column <- bare_column(table[[predictor$name]], predictor$name)
  values <- as.matrix(without_class(column))[, predictor$column]
  # A positive number may be under a log, and a zero under log(x + 1).
  least <- predictor$spread * if (all(values > 0, na.rm = TRUE)) 1e-8 else 1e-4
  steps <- (values + 1e-5 * pmin(predictor$spread, pmax(abs(values), least))) - values
  moved <- function(times) {
    change <- if (is.matrix(column)) {
      outer(steps, seq_len(ncol(column)) == predictor$column)
    } else {
      steps
    }
    table[[predictor$name]] <- `attributes<-`(
      c(unclass(column)) + times * c(change), attributes(column)
    )
    study$rows_of(table)
  }
  near <- c(list(base), lapply(c(-2, -1, 1, 2), moved))
  steps <- steps[study$used]
  slope_of <- function(get) one_sided_slopes(lapply(near, get), steps, predictor)
  base$x[] <- slope_of(function(rows) rows$x)
  base$offset[] <- slope_of(function(rows) rows$offset)
  for (k in seq_along(base$groups)) {
    base$groups[[k]]$z[] <- slope_of(function(rows) rows$groups[[k]]$z)
  }
  for (k in which(vapply(base$covariates, is.numeric, NA))) {
    slopes <- slope_of(function(rows) take_rows(rows$covariates[[k]], rows$covariate_rows))
    base$covariates[[k]] <- matrix(0, NROW(base$covariates[[k]]), NCOL(slopes))
    base$covariates[[k]][base$covariate_rows, ] <- slopes
  }
  c(base, list(steps = steps))
}

# `near` has the values, and then those at -2, -1, 1 and 2 steps. A side is left out if a term is
# not defined there, or if the slopes over one step and over two disagree as they do at a jump.
one_sided_slopes <- function(near, steps, predictor) {
  near <- lapply(near, as.matrix)
  result <- 0 * near[[1]]
  moves <- which(!colSums(near[[2]] != near[[1]] | near[[5]] != near[[1]]) %in% 0)
  near <- lapply(near, function(values) values[, moves, drop = FALSE])
  side <- function(short, long, sign) {
    short <- short - near[[1]]
    long <- (long - near[[1]]) / 2
    noise <- 1e-12 * (1 + abs(near[[1]]))
    is_rough <- abs(short) > 1.2 * abs(long) + noise | abs(long) > 100 * abs(short) + noise
    replace(sign * (2 * short - long) / steps, is_rough, NA)
  }
  sides <- cbind(c(side(near[[3]], near[[2]], -1)), c(side(near[[4]], near[[5]], 1)))
  result[, moves] <- rowMeans(sides, na.rm = TRUE)
  if (anyNA(result)) {
    abort(
      "The response has no finite slope in `", without_backquotes(predictor$labels), "` in some ",
      "rows, as a root has none at 0. Leave those rows out with `newdata`, or the predictor with ",
      "`variables`."
    )
  }
  result
}

# `rows` moved along their `slopes` by the steps that gave those.
stepped_rows <- function(rows, slopes) {
  rows <- shifted_rows(rows, slopes, slopes$steps)
  for (k in which(vapply(rows$covariates, is.numeric, NA))) {
    steps <- replace(double(NROW(rows$covariates[[k]])), rows$covariate_rows, slopes$steps)
    rows$covariates[[k]] <- rows$covariates[[k]] + c(slopes$covariates[[k]]) * steps
  }
  rows
}
