# A matrix whose number of rows or columns depends on the state, such as `X[mask, ]`. It has its
# `cells` column by column, its two `extents` as values, and the `most` that each can be.

varying_matrix <- function(cells, extents, most) {
  if (all_known(extents)) {
    dims <- as.integer(vapply(extents, pin, 0))
    return(emit("copy", list(cells), prod(dims), cells$type, list(dim = dims)))
  }
  list(kind = "varying", cells = reshape_value(cells), extents = extents, most = most)
}

# What subscripts pick from a matrix, given its `cells` and the positions `along` each margin.
varying_selection <- function(cells, along, drop) {
  extents <- lapply(along, value_length)
  # R would drop an extent of 1.
  for (positions in along) {
    if (drop && positions$ragged) inline_prelude(defer_if_single, positions)
  }
  varying_matrix(cells, extents, vapply(along, `[[`, 0, "size"))
}

defer_if_single <- function(x) defer_unless(length(x) != 1)

# A plain vector becomes a column, or with `margin = 2` a row.
as_varying <- function(x, margin = 1) {
  if (x$kind == "varying") return(x)
  x <- as_operand(x)
  if (length(x$attrs$dim) > 2 || isTRUE(x$may_be_matrix)) decline("needs a matrix or a vector")
  compilation$vague <- compilation$vague || any(names(x$attrs) != "dim")
  order <- c(margin, 3 - margin)
  is_matrix <- length(x$attrs$dim) == 2
  extents <- if (is_matrix) lapply(x$attrs$dim, known) else list(value_length(x), known(1L))[order]
  most <- if (is_matrix) x$attrs$dim else c(x$size, 1)[order]
  list(kind = "varying", cells = reshape_value(x), extents = extents, most = most)
}

# Compiles a call with a varying matrix among its arguments. One that is not named here is traced
# as usual: a function of the prelude makes these calls, and anything else declines.
call_on_varying <- function(callee, args) {
  if (isTRUE(callee$is_elementwise)) return(varying_elementwise(callee, args))
  special <- if (compilation$is_script) call_on_varying_in_script(callee, args)
  if (!is.null(special)) return(special)
  x <- args[[1]]
  switch(callee$name,
    sum = , prod = , max = , min = , any = , all = , c = , length = , as.vector = , as.numeric = ,
    as.double = call_function(callee, lapply(args, function(arg) arg[["cells"]] %||% arg)),
    nrow = , NROW = x$extents[[1]],
    ncol = , NCOL = x$extents[[2]],
    dim = concatenate(x$extents),
    is.matrix = , is.array = known(TRUE),
    is.data.frame = , is.list = , is.null = known(FALSE),
    labels_along = known(NULL),
    as.matrix = x,
    drop = inline_prelude(varying_drop, x),
    t = varying_transpose(x),
    `[` = varying_subset(args),
    `%*%` = varying_product(as_varying(x, 2), as_varying(args[[2]])),
    crossprod = {
      y <- as_varying(if (length(args) == 1 || is_known_null(args[[2]])) x else args[[2]])
      varying_transpose(varying_product(as_varying(varying_transpose(y)), as_varying(x)))
    },
    (callee$trace %||% decline("cannot take ", describe_value(x)))(args, callee$original)
  )
}

varying_drop <- function(x) {
  defer_unless(nrow(x) == 1 | ncol(x) == 1)
  c(x)
}

require_equal <- function(x, y) {
  defer_unless_true(call_function(find_builtin(`==`, "=="), list(x, y)))
}

varying_product <- function(x, y) {
  require_equal(x$extents[[2]], y$extents[[1]])
  extents <- concatenate(c(x$extents, y$extents[2]))
  most <- c(x$most[1], y$most[2])
  inputs <- list(x$cells, y$cells, extents)
  cells <- emit("varying_product", inputs, prod(most), ragged = TRUE)
  varying_matrix(cells, list(x$extents[[1]], y$extents[[2]]), most)
}

# The cells at each sum of an `inner` and an `outer` position.
varying_cells <- function(x, inner, outer) {
  size <- inner$size * outer$size
  positions <- emit("outer_sum", list(inner, outer), size, "integer", ragged = TRUE)
  emit("pick", list(x$cells, positions), size, x$cells$type, ragged = TRUE)
}

column_offsets <- function(x, columns) (columns - 1L) * nrow(x)

positions_along <- function(x, margin, index = known(TRUE)) {
  extent <- x$extents[[margin]]
  if (identical(index, known(TRUE)) && extent$kind != "known") {
    return(emit("count_to", list(extent), x$most[margin], "integer", ragged = TRUE))
  }
  positions <- locate_along(index, x$most[margin], extent, NULL, extent$kind != "known")
  positions <- emit_elementwise("trunc", list(positions), "integer")
  emit_check("require_within", list(positions, known(1), extent))
  positions
}

varying_transpose <- function(x) {
  x <- as_varying(x)
  cells <- if (all(x$most > 1)) {
    offsets <- as_operand(inline_prelude(column_offsets, x, positions_along(x, 2)))
    varying_cells(x, offsets, positions_along(x, 1))
  }
  varying_matrix(cells %||% x$cells, rev(x$extents), rev(x$most))
}

varying_subset <- function(args) {
  x <- args[[1]]
  drop <- pin(args[["drop"]] %||% TRUE)
  subscripts <- args[-c(1, which(names(args) == "drop"))]
  if (x$kind != "varying" || any(vapply(subscripts, function(k) !is.null(attrs_of(k)$dim), NA))) {
    decline("has a matrix as a subscript")
  }
  if (length(subscripts) == 1) {
    return(call_function(find_builtin(`[`, "["), c(list(x$cells), subscripts)))
  }
  if (length(subscripts) != 2) decline("has the wrong number of subscripts")
  along <- Map(positions_along, list(x), 1:2, subscripts)
  cells <- varying_cells(x, along[[1]], as_operand(inline_prelude(column_offsets, x, along[[2]])))
  is_single <- vapply(along, function(positions) !positions$ragged && positions$size == 1, NA)
  if (!drop || !any(is_single)) return(varying_selection(cells, along, drop))
  if (along[[1]]$ragged || along[[2]]$ragged) return(cells)
  emit("copy", list(cells), cells$size, cells$type)
}

# An operator keeps the dimensions of any matrix. Other functions follow their first long argument.
varying_elementwise <- function(callee, args) {
  is_matrix <- vapply(args, function(x) x$kind == "varying" || !is.null(attrs_of(x)$dim), NA)
  is_long <- is_matrix | vapply(args, function(x) is_ragged(x) || !isTRUE(size_of(x) == 1), NA)
  is_operator <- is.primitive(callee$original)
  lead <- which(if (is_operator) is_matrix else is_long | callee$name %in% c("pmin", "pmax"))[1]
  args[is_matrix] <- lapply(args[is_matrix], as_varying)
  model <- args[[lead]]
  for (other in args[is_matrix & is_operator]) {
    Map(require_equal, other$extents, model$extents)
    if (compilation$is_script) model$most <- pmin(model$most, other$most)
  }
  args[is_matrix] <- lapply(args[is_matrix], `[[`, "cells")
  result <- as_operand(call_function(callee, args))
  if (is_long[lead]) require_equal(value_length(result), value_length(args[[lead]]))
  if (!is_matrix[lead]) return(result)
  if (!is_operator) inline_prelude(defer_unless_several, result)
  varying_matrix(result, model$extents, model$most)
}

defer_unless_several <- function(x) defer_unless(length(x) > 1)
