# Turns data as people bring it into numbers, or says what is wrong with it.

# A double matrix of finite numbers, from a vector, matrix or data frame. Column names are kept.
check_data_matrix <- function(x, arg) {
  if (is.numeric(x)) x <- read_column(x, arg)
  if (is.data.frame(x)) {
    data <- data_frame_numbers(x, arg)
  } else if (holds_numbers(x) && length(dim(x)) <= 2) {
    data <- as.double(x)
    dim(data) <- c(NROW(x), NCOL(x))
    if (is.matrix(x)) colnames(data) <- colnames(x)
  } else if (is.character(x)) {
    abort("`", arg, "` must be numeric, but it holds text.")
  } else {
    abort_argument(arg, "a numeric vector, matrix or data frame", x)
  }
  if (ncol(data) == 0) abort("`", arg, "` must have at least one column, not 0.")
  if (!is.finite(sum(data)) && !all(is.finite(data))) abort_not_finite_data(data, arg)
  data
}

# A column with nothing but NA is logical, yet its fault is that it is missing.
holds_numbers <- function(x) {
  is.numeric(x) || (is.logical(x) && all(is.na(x)))
}

data_frame_numbers <- function(frame, arg) {
  for (j in which(!vapply(frame, holds_numbers, NA))) {
    column <- frame[[j]]
    kind <- if (is.character(column)) "text" else paste0("of class \"", class(column)[1], "\"")
    abort("`", arg, "` must be numeric, but ", data_column_label(frame, j), " is ", kind, ".")
  }
  # A column may itself be a matrix, as scale() leaves it.
  widths <- vapply(frame, function(column) prod(dim(column)[-1]), 0)
  data <- as.double(
    unlist(lapply(Map(read_column, frame, names(frame)), as.double), use.names = FALSE)
  )
  dim(data) <- c(nrow(frame), sum(widths))
  colnames(data) <- rep(names(frame), widths)
  data
}

data_column_label <- function(data, j) {
  name <- colnames(data)[j]
  paste0("column ", j, if (isTRUE(nzchar(name))) paste0(" (`", name, "`)"))
}

abort_not_finite_data <- function(data, arg) {
  missing <- anyNA(data)
  at <- arrayInd(which(if (missing) is.na(data) else is.infinite(data))[1], dim(data))
  place <- if (ncol(data) == 1) {
    paste("element", at[1])
  } else {
    paste("row", at[1], "of", data_column_label(data, at[2]))
  }
  fault <- if (missing) "missing" else "infinite"
  abort("`", arg, "` must have no ", fault, " values, but ", place, " is ", data[at], ".")
}

check_data_columns <- function(data, columns, arg) {
  if (ncol(data) != columns) {
    wanted <- if (columns == 1) "one column" else paste(columns, "columns")
    abort("`", arg, "` must have ", wanted, ", but it has ", ncol(data), ".")
  }
  data
}

check_data_rows <- function(data, rows, arg) {
  if (nrow(data) < rows) {
    unit <- if (ncol(data) == 1) "observations" else paste("rows for its", ncol(data), "columns")
    abort("`", arg, "` has too few ", unit, ": it needs at least ", rows, ", not ", nrow(data), ".")
  }
  data
}

# Whole numbers, none negative, whose sums are exact with digits to spare.
check_data_counts <- function(x, rows, arg) {
  counts <- check_data_rows(check_data_columns(check_data_matrix(x, arg), 1, arg), rows, arg)
  for (at in which(counts < 0 | abs(counts - round(counts)) > 1e-9)) {
    abort(
      "`", arg, "` must hold counts, which are whole numbers and not negative, but element ", at,
      " is ", describe(counts[at]), "."
    )
  }
  if (sum(counts) > 1e14) abort("`", arg, "` must sum to at most 1e14, not ", sum(counts), ".")
  round(counts)
}

# The sample moments of a data matrix whose covariance is positive definite.
check_data_moments <- function(data, arg) {
  check_data_rows(data, ncol(data) + 1, arg)
  # cov() centres first, so data far from zero lose nothing.
  covariance <- stats::cov(data)
  sds <- sqrt(unname(diag(covariance)))
  for (j in which(!is.finite(sds) | sds < 1e-100 | sds > 1e100)) {
    what <- if (ncol(data) == 1) "it" else data_column_label(data, j)
    if (all(data[, j] == data[1, j])) abort("`", arg, "` must vary, but ", what, " is constant.")
    abort("Rescale `", arg, "`: ", what, " has a standard deviation outside 1e-100 to 1e100.")
  }
  means <- unname(colMeans(data))
  # Storing a column far from zero has already blurred it by this share of its variance.
  rounding <- pmin((4 * .Machine$double.eps * cummax(abs(means) / sds))^2, 1e-3)
  list(
    count = nrow(data), means = means, sds = sds,
    correlation_factor = factor_correlation(stats::cov2cor(covariance), 1e-13 + rounding, arg)
  )
}

# As chol(), but names the first column that the earlier ones explain to within its `tolerance`.
factor_correlation <- function(correlation, tolerance, arg) {
  upper <- diag(ncol(correlation))
  for (j in seq_len(ncol(correlation))[-1]) {
    earlier <- seq_len(j - 1)
    upper[earlier, j] <- backsolve(upper, correlation[earlier, j], k = j - 1, transpose = TRUE)
    unexplained <- 1 - sum(upper[earlier, j]^2)
    # Large coefficients magnify the rounding of the correlations.
    coefficients <- backsolve(upper, upper[earlier, j], k = j - 1)
    if (unexplained <= tolerance[j] + 8 * .Machine$double.eps * sum(coefficients^2)) {
      abort(
        "`", arg, "` must not have collinear columns, but ", data_column_label(correlation, j),
        " is a linear function of ", if (j == 2) "the first." else "those before it."
      )
    }
    upper[j, j] <- sqrt(unexplained)
  }
  upper
}
