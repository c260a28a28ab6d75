# Draws. Each is made where R would make it, and just as often.

# In the order of the core's `Law`. Those from "binomial" on give integers.
laws <- c(
  "uniform", "normal", "beta", "cauchy", "chi_squared", "exponential", "f", "gamma", "logistic",
  "lognormal", "noncentral", "student", "weibull", "binomial", "geometric", "hypergeometric",
  "negative_binomial", "negative_binomial_by_mean", "poisson", "signed_rank", "wilcoxon"
)

# Comes before any instruction that draws or prints.
note_effect <- function() {
  if (!is.null(compilation$trial)) decline("has a side effect")
  compilation$effects <- compilation$effects + 1
}

# The `size` of a vector with `count` elements, and whether it is `ragged`.
room_for <- function(count, most = varying_capacity()) {
  if (count$kind != "known") return(list(size = most, ragged = TRUE))
  size <- pin(count)
  if (!is.numeric(size) || !isTRUE(size >= 0 & size < Inf)) decline("has an invalid count")
  list(size = trunc(c(size, use.names = FALSE)) + 0, ragged = FALSE)
}

trace_variates <- function(law, n, ...) {
  note_effect()
  law <- match(pin(law), laws)
  if (is_ragged(n) || size_of(n) != 1) n <- inline_prelude(count_of_draws, n)
  parameters <- lapply(list(...), as_operand)
  room <- room_for(n, max(varying_capacity(), vapply(parameters, `[[`, 0, "size")))
  type <- if (law >= match("binomial", laws)) "integer" else "double"
  emit("draw", c(list(n), parameters), room$size, type, NULL, room$ragged, law - 1L)
}

trace_sample_positions <- function(n, size, replace, prob) {
  note_effect()
  replaces <- is_taken(pin(replace))
  most <- if (n$kind == "known") pin(n)
  room <- room_for(size, (if (!replaces) most) %||% varying_capacity())
  inputs <- c(list(n, size), if (!is_known_null(prob)) list(prob))
  positions <- emit("sample", inputs, room$size, "integer", NULL, room$ragged, as.integer(replaces))
  c(positions, if (!is.null(most)) list(most = most))
}

trace_multinomial_counts <- function(size, prob) {
  note_effect()
  emit("multinomial", list(size, prob), fixed_operand(prob)$size, "integer")
}

trace_wishart_root <- function(df, rows) {
  note_effect()
  rows <- pin(rows)
  emit("bartlett", list(df), rows^2, attrs = list(dim = c(rows, rows)), parameters = rows)
}

# In three or more dimensions, the last bits of a matrix decide the signs of its eigenvectors. A
# draw that uses them is then R's only by luck, though it has R's law. So many checks in a row may
# fail.
patience_for <- function(free_signs) {
  if (free_signs == 0) 0 else if (free_signs <= 8) 200 else Inf
}

trace_eigensystem <- function(x, signs_matter = TRUE) {
  x <- square_operand(x)
  rows <- x$attrs$dim[1]
  compile_cache$has_lapack <- compile_cache$has_lapack %||% find_lapack()
  if (!compile_cache$has_lapack) decline("needs R's LAPACK library, which was not found")
  if (pin(signs_matter) && rows > 2) {
    added <- if (length(compilation$loops) > 0) Inf else rows - 2
    compilation$free_signs <- compilation$free_signs + added
  }
  both <- emit("eigensystem", list(x), rows + x$size, parameters = rows)
  vectors <- reshape_value(gather(both, known(rows + seq_len(x$size))), x$attrs["dim"])
  list_value(list(values = gather(both, known(seq_len(rows))), vectors = vectors))
}

# Gives Rust the routine that eigen() uses, and says whether it was found.
find_lapack <- function() {
  path <- La_library()
  if (!nzchar(path)) path <- file.path(R.home("bin"), paste0("Rlapack", .Platform$dynlib.ext))
  tryCatch(error = function(error) FALSE, {
    from_rust(.Call(wrap__use_dsyevr, getNativeSymbolInfo("dsyevr_", dyn.load(path))$address))
    TRUE
  })
}

trace_replicate <- function(expr, scope) {
  call <- match.call(function(n, expr, simplify) NULL, expr)
  count <- call_function(find_builtin(seq_len, "seq_len"), list(trace_value(call$n, scope)))
  simplify <- is.null(call$simplify) || !isFALSE(pin(trace_value(call$simplify, scope)))
  each <- closure(formals(function(...) NULL), call$expr, scope$outer, scope)
  map_elements(each, list(count), NULL, simplify, NULL)
}

# Code that R may skip ----------------------------------------------------------------------------

# Evaluates a lazy argument. If that draws, it is skipped wherever an earlier use may have done it.
trace_once <- function(promise) {
  start <- reserve_slot()
  effects <- compilation$effects
  value <- trace_value(promise$expr, promise$scope)
  if (compilation$effects == effects) return(value)
  is_in_loop <- any(vapply(compilation$loops, function(loop) loop$began >= promise$born, NA))
  may_be_done <- is_in_loop || isTRUE(promise$has_acted)
  promise$has_acted <- TRUE
  if (!has_cell(value)) return(if (may_be_done) decline_timing() else value)
  cell <- own_cell(value)
  if (is.null(promise$cell)) {
    promise$cell <- cell
    promise$is_pending <- new_register(1)
    fill_slot(promise$slot, cbind(c(promise$is_pending, registers_of(list(known(1))))))
  }
  if (!identical(cell_shape(cell), cell_shape(promise$cell))) decline_timing()
  done <- c(promise$is_pending, registers_of(list(known(0))))
  fill_slot(reserve_slot(), cbind(copies_into(promise$cell, value), done, deparse.level = 0))
  if (!may_be_done) return(value)
  skip_from(start, promise$is_pending)
  promise$cell
}

has_cell <- function(x) {
  if (x$kind == "list") return(all(vapply(x$items, has_cell, NA)))
  x$kind == "known" || is_numeric_value(x)
}

# A value like `x`, in registers of its own.
own_cell <- function(x) {
  if (x$kind == "known") return(x)
  if (x$kind == "list") return(replace(x, "items", list(lapply(x$items, own_cell))))
  traced(new_register(x$size, x$ragged), x$type, x$size, x$attrs, x$ragged)
}

# Gives `trace()`, an arm of ifelse(). It draws only if some element of `test` is as `wanted`.
drawing_only_if <- function(test, wanted, trace) {
  if (!compilation$is_script) return(trace())
  is_needed <- emit("any", list(if (wanted) test else emit_elementwise("not", list(test))))
  start <- reserve_slot()
  effects <- compilation$effects
  value <- trace()
  if (compilation$effects > effects) skip_from(start, is_needed$register)
  value
}

# Makes the code since the slot `start` run only if a register is true.
skip_from <- function(start, register) {
  label <- new_label()
  words <- c(exit_reasons[["inexact"]], 0L, 1L, 1L, register, label)
  compilation$listing$set_line(start, "jump_unless", words)
  emit_instruction("label", parameters = label)
  forget_forced(start)
}
