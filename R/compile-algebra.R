# Matrix products and factorisations.

fixed_operand <- function(x) {
  x <- as_operand(x)
  if (x$ragged) decline("needs a length that does not depend on the state")
  if (length(x$attrs$dim) > 2) decline("needs a matrix, not an array")
  x
}

# `%*%` and crossprod(). R's own function says how vectors are turned and what comes out.
matrix_product <- function(transposes) {
  eager(function(args, original) {
    if (length(args) == 2 && is_known_null(args[[2]])) args <- args[1]
    left <- fixed_operand(args[[1]])
    right <- fixed_operand(args[[length(args)]])
    attrs <- product_attributes(original, args, left, right, transposes)
    rows <- attrs$dim[1]
    columns <- attrs$dim[2]
    if (rows * columns == 0 || left$size == 0) decline("multiplies empty matrices")
    operation <- if (transposes || rows == 1) "cross_product" else "matrix_product"
    parameters <- c(rows, left$size / rows, columns)
    emit(operation, list(left, right), rows * columns, attrs = attrs, parameters = parameters)
  })
}

product_attributes <- function(original, args, left, right, transposes) {
  dims <- left$attrs$dim
  # The commonest case, where the data are large, is worked out without multiplying them.
  if (!transposes && length(dims) == 2 && is.null(right$attrs$dim) && dims[2] == right$size) {
    labels <- left$attrs$dimnames
    labels <- if (!is.null(labels[[1]])) list(dimnames = list(labels[[1]], NULL))
    return(c(list(dim = c(dims[1], 1L)), labels))
  }
  attributes(do.call(original, unname(lapply(args, stand_in))))
}

square_operand <- function(x) {
  x <- fixed_operand(x)
  dims <- x$attrs$dim
  if (is.null(dims) && x$size == 1) return(reshape_value(x, list(dim = c(1L, 1L))))
  if (length(dims) != 2 || dims[1] != dims[2] || dims[1] == 0) decline("needs a square matrix")
  x
}

trace_chol <- function(x, pivot = FALSE) {
  if (pin(pivot)) decline("pivots")
  x <- square_operand(x)
  emit("cholesky", list(x), x$size, attrs = x$attrs, parameters = x$attrs$dim[1])
}

# The result has the attributes that `original` gives with an identity matrix in place of `a`.
emit_solution <- function(operation, original, a, b, transposes = FALSE) {
  a <- square_operand(a)
  size <- a$attrs$dim[1]
  identity <- `attributes<-`(diag(size), a$attrs)
  model <- if (is.null(b)) original(identity) else original(identity, stand_in(fixed_operand(b)))
  b <- fixed_operand(b %||% known(diag(size)))
  if (length(model) != b$size) decline("has a right-hand side of the wrong size")
  parameters <- c(size, b$size / size, transposes)
  emit(operation, list(a, b), b$size, attrs = attributes(model), parameters = parameters)
}

trace_solve <- function(a, b = NULL, tol = 0) {
  if (pin(tol) > .Machine$double.eps) decline("has a stricter tolerance than usual")
  emit_solution("solve", solve, a, b)
}

# nolint start: object_name_linter. R's own argument names.
trace_backsolve <- function(r, x, k = NULL, upper.tri = TRUE, transpose = FALSE) {
  if (!is.null(k) && pin(k)^2 != size_of(r)) decline("uses only part of a matrix")
  transposes <- is_taken(pin(transpose))
  if (pin(upper.tri)) return(emit_solution("solve_upper", backsolve, r, x, transposes))
  flipped <- call_function(find_builtin(t, "t"), list(r))
  emit_solution("solve_upper", backsolve, flipped, x, !transposes)
}

trace_forwardsolve <- function(l, x, k = NULL, upper.tri = FALSE, transpose = FALSE) {
  trace_backsolve(l, x, k, upper.tri, transpose)
}
# nolint end

trace_signed_log_det <- function(x) {
  if (is.null(attrs_of(x)$dim)) decline("needs a matrix")
  x <- square_operand(x)
  emit("determinant", list(x), 2, parameters = x$attrs$dim[1])
}

# nolint start: object_name_linter. R's own argument names.
trace_eigen <- function(x, symmetric = NULL, only.values = NULL) {
  x <- square_operand(x)
  if (is.null(symmetric)) {
    inline_prelude(prelude_is_symmetric, reshape_value(x, x$attrs["dim"]))
  } else if (!pin(symmetric)) {
    decline("may give complex numbers")
  }
  size <- x$attrs$dim[1]
  names_vectors <- any(startsWith(compilation$names_seen, "vec"))
  if (compilation$is_script && names_vectors && is.null(only.values)) return(trace_eigensystem(x))
  values <- emit("eigenvalues", list(x), size, parameters = size)
  # R works the vectors out, so they are left out of a function that never names them.
  vectors <- if (!is.null(only.values) && pin(only.values)) {
    known(NULL)
  } else if (names_vectors) {
    model <- list(vectors = matrix(0, size, size))
    args <- list(x, known(TRUE))
    get_field(emit_host_call(eigen, args, "call_host_exactly", model, "vectors"), "vectors")
  } else {
    unusable("is a matrix of eigenvectors that is not taken by `$vectors`")
  }
  list_value(list(values = values, vectors = vectors))
}
# nolint end
