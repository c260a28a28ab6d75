# The prelude's versions of covariances, norms and other summaries of several vectors.
# nolint start: object_name_linter. R's own argument names.

centred_columns <- function(x) {
  defer_unless(NROW(x) > 1 && all(is.finite(x)))
  if (is.matrix(x)) x - rep(colMeans(x), each = nrow(x)) else as.numeric(x) - mean(x)
}

prelude_cov <- function(x, y = NULL) {
  if (is.null(y) && !is.matrix(x)) unsupported("one vector")
  if (is.null(y)) y <- x
  invalid_unless(NROW(x) == NROW(y))
  products <- crossprod(centred_columns(x), centred_columns(y)) / (NROW(x) - 1)
  if (is.matrix(x) || is.matrix(y)) products else products[[1]]
}

prelude_cor <- function(x, y = NULL) {
  if (is.null(y)) return(prelude_cov2cor(prelude_cov(x)))
  spread <- sqrt(prelude_var(x) * prelude_var(y))
  if (length(spread) != 1) unsupported("two matrices")
  defer_unless_positive(spread)
  lesser_of(greater_of(prelude_cov(x, y) / spread, -1), 1)
}

prelude_cov2cor <- function(V) {
  defer_unless_positive(diag(V))
  scales <- sqrt(1 / as.numeric(diag(V)))
  V <- scales * V * rep(scales, each = nrow(V))
  diag(V) <- 1
  V
}

prelude_norm <- function(x, type = "O") {
  defer_unless(!anyNA(x))
  defer_outside(max(abs(x)), 1e-140, 1e140)
  if (type == "2" && !is.matrix(x)) return(sqrt(sum(x^2)))
  if (!is.matrix(x)) unsupported("a vector")
  switch(EXPR = toupper(type),
    O = , "1" = max(colSums(abs(x))),
    I = max(rowSums(abs(x))),
    "F" = , E = sqrt(sum(x^2)),
    M = max(abs(x)),
    unsupported("this type")
  )
}

prelude_find_interval <- function(x, vec) {
  invalid_unless(!anyNA(vec) && all(vec[-1] >= vec[-length(vec)]))
  passed <- integer(length(x))
  for (edge in vec) passed <- passed + (as.numeric(x) >= edge)
  passed
}

# Only a yes is given natively, since a no is text.
prelude_all_equal <- function(target, current, ...) {
  defer_unless(is_all_equal(target, current, ...))
  TRUE
}

# R settles what is neither clearly within the tolerance nor clearly beyond it.
is_all_equal <- function(target, current, tolerance = 1.5e-8) {
  is_bare <- function(x) is.numeric(x) && is.null(names(x)) && is.null(dim(x))
  if (!is_bare(target) || !is_bare(current)) unsupported("names or dimensions")
  defer_outside(tolerance, 1e-12, 0.1)
  defer_unless(length(target) == length(current) && all(is.finite(target - current)))
  gaps <- abs(target - current)
  # The difference is relative unless the target is small.
  is_single <- length(target) == 1
  sizes <- where(is_single & abs(target) <= tolerance, 1, abs(target))
  is_close <- all(gaps <= tolerance / 2 * sizes)
  defer_unless(is_close || mean(gaps) > 2 * tolerance * max(sizes, !is_single))
  is_close
}

prelude_na_omit <- function(object) {
  if (is.list(object) || !is.null(dim(object)) || inherits(object, "ts")) {
    unsupported("anything but a plain vector")
  }
  without_missing(object)
}

prelude_scale <- function(x, center = TRUE, scale = TRUE) {
  x <- as.matrix(x)
  defer_unless(nrow(x) > 1 && !anyNA(x))
  if (!isFALSE(center)) x <- sweep(x, 2, if (isTRUE(center)) colMeans(x) else as.numeric(center))
  if (isTRUE(scale)) scale <- sqrt(colSums(x^2) / (nrow(x) - 1))
  if (isFALSE(scale)) x else sweep(x, 2, as.numeric(scale), "/")
}

prelude_is_symmetric <- function(object) {
  if (!is.matrix(object)) unsupported("a vector")
  if (!identical(dimnames(object), rev(dimnames(object)))) return(FALSE)
  nrow(object) == ncol(object) && {
    defer_unless(all(is.finite(object)))
    defer_outside(abs(object - t(object)) - 1e-14 * abs(object), -Inf, 0)
    TRUE
  }
}

# Householder reflections, stored as R stores them. A matrix that may need pivoting goes to R.
prelude_qr <- function(x) {
  if (!is.matrix(x) || nrow(x) < ncol(x)) unsupported("a vector or a wide matrix")
  invalid_unless(all(is.finite(x)))
  sizes <- sqrt(colSums(x^2))
  leading <- numeric(ncol(x))
  for (k in seq_len(ncol(x))) {
    rows <- k:nrow(x)
    size <- sqrt(sum(x[rows, k]^2))
    defer_outside(size, 1e-140, 1e140)
    defer_unless(size > 1e-5 * sizes[[k]])
    leading[k] <- size
    if (k == nrow(x)) break
    size <- where(x[[k, k]] < 0, -size, size)
    mirror <- as.numeric(x[rows, k]) / size + (rows == k)
    block <- x[rows, k:ncol(x), drop = FALSE]
    x[rows, k:ncol(x)] <- block - mirror %*% crossprod(mirror, block) / mirror[1]
    x[rows, k] <- c(-size, mirror[-1])
    leading[k] <- mirror[1]
  }
  list(qr = x, rank = ncol(x), qraux = leading, pivot = seq_len(ncol(x)))
}

# nolint end
