# The prelude's functions of matrices and arrays.
# nolint start: object_name_linter. R's own argument names.

prelude_row_sums <- function(x, na.rm = FALSE) {
  if (is.data.frame(x)) x <- as.matrix(x)
  if (length(dim(x)) > 2) return(apply(x, 1, sum, na.rm = na.rm) + 0)
  if (na.rm) x <- ifelse(is.na(x), 0, x)
  stats::setNames(as.numeric(x %*% rep(1, ncol(x))), labels_along(x, 1))
}

prelude_col_sums <- function(x, na.rm = FALSE) {
  if (is.data.frame(x)) x <- as.matrix(x)
  if (length(dim(x)) > 2) return(apply(x, 2:length(dim(x)), sum, na.rm = na.rm) + 0)
  if (na.rm) x <- ifelse(is.na(x), 0, x)
  stats::setNames(as.numeric(rep(1, nrow(x)) %*% x), labels_along(x, 2))
}

prelude_row_means <- function(x, na.rm = FALSE) {
  rowSums(x, na.rm = na.rm) / if (na.rm) rowSums(!is.na(x)) else prod(dim(x)[-1])
}

prelude_col_means <- function(x, na.rm = FALSE) {
  colSums(x, na.rm = na.rm) / if (na.rm) colSums(!is.na(x)) else nrow(x)
}

prelude_tcrossprod <- function(x, y = NULL) {
  if (is.null(y)) y <- x
  # Beside a matrix, a vector is a row if it is as long as one.
  if (is.matrix(y) && !is.matrix(x) && length(x) == ncol(y)) x <- matrix(x, 1)
  if (is.matrix(x) != is.matrix(y)) unsupported("this matrix and vector")
  if (is.matrix(x)) x %*% t(y) else as.vector(x) %*% t(as.vector(y))
}

prelude_chol2inv <- function(x) tcrossprod(backsolve(x, diag(NROW(x))))

prelude_det <- function(x) {
  parts <- signed_log_det(x)
  parts[2] * exp(parts[1])
}

prelude_determinant <- function(x, logarithm = TRUE) {
  parts <- signed_log_det(x)
  list(modulus = if (logarithm) parts[1] else exp(parts[1]), sign = as.integer(sign(parts[2])))
}

prelude_mahalanobis <- function(x, center, cov, inverted = FALSE) {
  gaps <- (if (is.matrix(x)) t(x) else as.matrix(x)) - as.numeric(center)
  colSums(gaps * if (inverted) cov %*% gaps else solve(cov, gaps))
}

prelude_outer_product <- function(X, Y, FUN = "*", ...) {
  is_product <- is.character(FUN) && FUN == "*"
  FUN <- match.fun(FUN)
  values <- FUN(rep(X, times = length(Y)), rep(Y, each = length(X)), ...)
  # R takes this one as a matrix product, whose zeros have no sign.
  if (is_product) values <- values + 0
  dim(values) <- c(extents_of(X), extents_of(Y))
  labels <- c(all_labels(X), all_labels(Y))
  if (!is.null(unlist(labels))) dimnames(values) <- labels
  values
}

extents_of <- function(x) if (is.null(dim(x))) length(x) else dim(x)

all_labels <- function(x) {
  if (is.null(dim(x))) return(list(labels_along(x)))
  lapply(seq_along(dim(x)), function(margin) labels_along(x, margin))
}

prelude_kronecker <- function(X, Y) {
  X <- unname(as.matrix(X))
  Y <- unname(as.matrix(Y))
  rows <- rep(seq_len(nrow(X)), each = nrow(Y))
  left <- X[rows, rep(seq_len(ncol(X)), each = ncol(Y)), drop = FALSE]
  left * Y[rep(seq_len(nrow(Y)), nrow(X)), rep(seq_len(ncol(Y)), ncol(X)), drop = FALSE]
}

prelude_sweep <- function(x, MARGIN, STATS, FUN = "-") {
  if (!is.numeric(MARGIN) || !all(MARGIN %in% 1:2)) unsupported("this `MARGIN`")
  if (!is.matrix(x) || length(STATS) != dim(x)[MARGIN]) unsupported("these shapes")
  FUN <- match.fun(FUN)
  FUN(x, matrix(STATS, nrow(x), ncol(x), byrow = MARGIN == 2))
}

prelude_apply <- function(X, MARGIN, FUN, ..., simplify = TRUE) {
  if (!simplify) unsupported("`simplify = FALSE`")
  if (is.data.frame(X)) X <- as.matrix(X)
  if (!is.numeric(MARGIN) || !all(MARGIN %in% seq_along(dim(X)))) unsupported("this `MARGIN`")
  FUN <- match.fun(FUN)
  if (!is.matrix(X) || length(MARGIN) != 1) return(apply_to_array(X, MARGIN, FUN, ...))
  along <- stats::setNames(seq_len(dim(X)[MARGIN]), labels_along(X, MARGIN))
  result <- sapply(unname(along), function(k) FUN(if (MARGIN == 1) X[k, ] else X[, k], ...))
  if (is.matrix(result)) `colnames<-`(result, names(along)) else `names<-`(result, names(along))
}

apply_to_array <- function(X, MARGIN, FUN, ...) {
  if (!is.array(X) || !is.null(unlist(all_labels(X)))) unsupported("a labelled array")
  inner <- seq_along(dim(X))[-MARGIN]
  extents <- dim(X)[MARGIN]
  slices <- matrix(aperm(X, c(inner, MARGIN)), ncol = prod(extents))
  slice <- function(k) if (length(inner) > 1) array(slices[, k], dim(X)[inner]) else slices[, k]
  result <- sapply(seq_len(prod(extents)), function(k) FUN(slice(k), ...))
  if (is.list(result) || !is.null(unlist(all_labels(result)))) unsupported("labelled results")
  shape <- c(if (is.matrix(result)) nrow(result), extents)
  if (length(shape) > 1) array(result, shape) else result
}

# nolint end
