# Factors and tables of the labels that a script draws. See prelude-labels.R.

trace_count_into <- function(zeros, labels) {
  zeros <- as_operand(zeros)
  emit("add_at", list(zeros, labels, known(1)), zeros$size, "integer", ragged = zeros$ragged)
}

trace_unlabelled <- function(x) {
  compilation$vague <- TRUE
  with_doubts(as_operand(x), picked_names)
}

trace_factor <- function(x, levels = NULL) {
  values <- pin(levels %||% decline("needs its levels"))
  is_whole <- is.numeric(values) && length(values) > 0 && isTRUE(all(diff(values) == 1))
  if (!is_whole || values[1] != round(values[1])) decline("needs a range as its levels")
  codes <- inline_prelude(codes_in_range, x, known(values[1]), known(length(values)))
  labels <- known(as.character(values))
  c(reshape_value(codes, type = "factor"), list(codes = codes, levels = labels))
}

is_traced_factor <- function(x) {
  identical(x$type, "factor")
}

trace_levels <- function(x) {
  if (is_traced_factor(x)) x$levels else decline("needs a factor")
}

# Of one vector of labels, or of any number of factors.
trace_table <- function(args, original) {
  if (any(names(args) %in% names(formals(table)))) decline("has options")
  if (!all(vapply(args, is_traced_factor, NA))) {
    if (length(args) != 1) decline("needs factors, as in `factor(z, levels = 1:K)`")
    return(inline_prelude(labels_table, args[[1]]))
  }
  model <- do.call(table, lapply(args, function(x) factor(NULL, pin(x$levels))))
  cells <- args[[1]]$codes
  for (k in seq_along(args)[-1]) {
    require_equal(value_length(args[[k]]$codes), value_length(cells))
    stride <- known(prod(dim(model)[seq_len(k - 1)]))
    cells <- inline_prelude(further_cells, cells, args[[k]]$codes, stride)
  }
  reshape_value(trace_count_into(known(numeric(length(model))), cells), attributes(model))
}

further_cells <- function(cells, codes, stride) cells + (codes - 1) * stride
