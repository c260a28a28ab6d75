# The ways in which only a script may make or use a matrix whose size depends on the state.

# The largest order of one that is factorised, since the work is always that of its largest.
largest_padded <- 64

# NULL unless the call has a form of its own for a varying matrix.
call_on_varying_in_script <- function(callee, args) {
  fn <- switch(callee$name,
    solve = varying_solve, backsolve = varying_backsolve, chol = varying_chol,
    chol2inv = varying_chol2inv, det = varying_det, determinant = varying_determinant,
    sweep = varying_sweep, cov = , var = varying_cov
  )
  if (!is.null(fn) && args[[1]]$kind == "varying") return(inline_closure(prelude_closure(fn), args))
  switch(callee$name,
    cbind = bind_varying(args),
    rbind = varying_transpose(bind_varying(lapply(args, transposed_if_matrix))),
    greatest_order = {
      if (min(args[[1]]$most) > largest_padded) decline("factorises a large matrix of varying size")
      known(min(args[[1]]$most))
    }
  )
}

is_any_matrix <- function(x) {
  x$kind == "varying" || !is.null(attrs_of(x)$dim)
}

transposed_if_matrix <- function(x) {
  if (is_any_matrix(x)) varying_transpose(x) else x
}

bind_varying <- function(args) {
  compilation$vague <- compilation$vague || any(nzchar(names(args)))
  first <- as_varying(Find(is_any_matrix, args))
  rows <- first$extents[[1]]
  parts <- lapply(unname(args), function(x) {
    part <- as_varying(if (is_any_matrix(x)) x else inline_prelude(varying_column, x, rows))
    require_equal(part$extents[[1]], rows)
    part
  })
  # R leaves out vectors beside a matrix with no rows.
  if (!all(vapply(args, is_any_matrix, NA))) defer_unless_true(rows)
  widths <- lapply(parts, function(part) part$extents[[2]])
  columns <- call_function(find_builtin(sum, "sum"), widths)
  most <- c(first$most[1], sum(vapply(parts, function(part) part$most[2], 0)))
  varying_matrix(concatenate(lapply(parts, `[[`, "cells")), list(rows, columns), most)
}

# diag() of a count, of one number and a count, or of a vector of varying length.
trace_varying_diag <- function(x, nrow = NULL) {
  if (is_any_matrix(x)) decline("takes the diagonal of a matrix whose size depends on the state")
  is_count <- is.null(nrow) && !is_ragged(x)
  if (is.null(nrow) && is_ragged(x)) inline_prelude(defer_if_single, x)
  order <- as_scalar(nrow %||% if (is_count) x else value_length(x))
  if (!is.null(nrow) && is_ragged(x)) require_equal(value_length(x), order)
  emit_check("require_within", list(order, known(1), known(largest_padded)), "inexact")
  order <- emit("trunc", list(order), type = "integer")
  count <- emit("multiply", list(order, order))
  positions <- emit("count_to", list(count), largest_padded^2, "integer", ragged = TRUE)
  cells <- as_operand(inline_prelude(identity_cells, positions, order))
  if (!is_count) cells <- emit_elementwise("times", list(cells, x))
  varying_matrix(cells, list(order, order), rep(largest_padded, 2))
}
