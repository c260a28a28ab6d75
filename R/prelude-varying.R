# What only a script may do with a matrix whose size depends on the state, as samplers do that
# select variables or work on the members of a cluster.
# nolint start: object_name_linter. R's own argument names.

# The most rows that a square `x` can have. The compiler knows this call.
greatest_order <- function(x) nrow(x)

# The first rows of an identity matrix of that order, as many as `x` has.
leading_rows <- function(x) {
  order <- greatest_order(x)
  diag(order)[seq_len(order) <= nrow(x), , drop = FALSE]
}

# `x` in the corner of an identity matrix, whose factors and inverse have its own in that corner.
padded <- function(x) {
  defer_unless(nrow(x) == ncol(x) & nrow(x) > 0)
  rows <- leading_rows(x)
  order <- ncol(rows)
  crossprod(rows, x %*% rows) + diag(as.numeric(seq_len(order) > nrow(x)), order)
}

corner_like <- function(x, whole) {
  rows <- leading_rows(x)
  rows %*% whole %*% t(rows)
}

times_like <- function(inverse, b) if (is.matrix(b)) inverse %*% b else c(inverse %*% b)

varying_solve <- function(a, b) {
  inverse <- corner_like(a, solve(padded(a)))
  if (missing(b)) inverse else times_like(inverse, b)
}

varying_backsolve <- function(r, x, transpose = FALSE) {
  inverse <- corner_like(r, backsolve(padded(r), diag(greatest_order(r)), transpose = transpose))
  times_like(inverse, x)
}

varying_chol <- function(x) corner_like(x, chol(padded(x)))
varying_chol2inv <- function(x) corner_like(x, chol2inv(padded(x)))
varying_det <- function(x) det(padded(x))
varying_determinant <- function(x, logarithm = TRUE) determinant(padded(x), logarithm)

varying_sweep <- function(x, MARGIN, STATS, FUN = "-") {
  FUN <- match.fun(FUN)
  defer_unless(length(STATS) == if (MARGIN == 1) nrow(x) else ncol(x))
  if (MARGIN == 1) FUN(x, as.numeric(STATS)) else t(FUN(t(x), as.numeric(STATS)))
}

varying_cov <- function(x) {
  defer_unless(nrow(x) > 1 && all(is.finite(x)))
  crossprod(sweep(x, 2, colMeans(x))) / (nrow(x) - 1)
}

varying_column <- function(x, rows) {
  if (holds_always(length(x) == 1)) rep(as.vector(x), rows) else as.vector(x)
}

identity_cells <- function(positions, order) as.numeric((positions - 1) %% (order + 1) == 0)

# nolint end
