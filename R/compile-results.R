# The vectors and lists in which a loop keeps its results. They stay in R's memory, and a pass reads
# and writes single cells of them. A "result" has the number of its `slot`, and its `growth`:
# "none", or where it gains elements, which is at its "end", or by "rows" or "columns". One that
# grows is `ragged`, and a matrix of that kind has the `width` of each row or column.

result_value <- function(form, slot, type) {
  is_ragged <- form$growth != "none"
  size <- if (is_ragged) varying_capacity() else form$size
  fields <- list(kind = "result", slot = slot, type = type, size = size, ragged = is_ragged)
  c(fields, form[intersect(c("attrs", "growth", "width", "is_named"), names(form))])
}

result_length <- function(x) {
  emit("extent", list(), type = "integer", parameters = x$slot - 1L)
}

# Reading ------------------------------------------------------------------------------------------

fetch_result <- function(x, positions, attrs = NULL) {
  if (x$type == "list") decline("reads from a list that the loop fills")
  compilation$pass$findings$read <- union(compilation$pass$findings$read, x$slot)
  compilation$vague <- compilation$vague || isTRUE(x$is_named)
  size <- positions$size
  cells <- emit("fetch", list(positions), size, x$type, attrs, positions$ragged, x$slot - 1L)
  # One row of a matrix does not keep its own name.
  with_doubts(cells, if (isTRUE(x$is_named) && (is.null(x$width) || size != x$width)) picked_names)
}

# A copy of all that a result now holds.
load_result <- function(x) {
  if (!is.null(x$width)) decline("uses the whole of a matrix that grows")
  count <- value_length(x)
  fetch_result(x, emit("count_to", list(count), x$size, "integer", ragged = x$ragged), x$attrs)
}

# A variable keeps its value when the result changes, so it gets a copy.
without_results <- function(x) {
  if (!holds_result(x)) return(x)
  switch(x$kind,
    result = load_result(x),
    choice = for_each_choice(x, without_results),
    replace(x, "items", list(lapply(x$items, without_results)))
  )
}

holds_result <- function(x) {
  x$kind == "result" || (x$kind %in% c("list", "choice") && any(vapply(x$items, holds_result, NA)))
}

# Whether a call needs `call_on_result()`.
is_about_result <- function(callee, args, kinds) {
  any(kinds == "result") ||
    (callee$name %in% c("nrow", "NROW") && is_frame(args[[1]]) && holds_result(args[[1]]))
}

call_on_result <- function(callee, args) {
  x <- args[[1]]
  if (x$kind == "list" && length(args) == 1) return(value_length(x$items[[1]]))
  args[-1] <- lapply(args[-1], without_results)
  value <- if (x$kind == "result") {
    switch(callee$name,
      `[` = , `[[` = subset_result(x, args[-1], callee$name == "[["),
      length = value_length(x),
      is.null = known(FALSE),
      seq_along = if (x$ragged) trace_seq_len(value_length(x)) else known(seq_len(x$size)),
      tail = if (is.null(x$attrs$dim) && is.null(x$width)) {
        do.call(inline_prelude, c(last_of_result, args))
      },
      dim = , nrow = , NROW = , ncol = , NCOL = result_extent(x, callee$name)
    )
  }
  if (!is.null(value)) return(value)
  if (x$kind == "result") args[[1]] <- load_result(x)
  call_function(callee, args)
}

last_of_result <- function(x, n = 6L) {
  if (!holds_always(n == 1)) return(varying_tail(x, n))
  x[length(x)]
}

# The answer of `query`, which is dim(), nrow() or one of their kind.
result_extent <- function(x, query) {
  extents <- if (is.null(x$width)) {
    lapply(x$attrs$dim, known)
  } else {
    count <- emit("quotient", list(result_length(x), known(x$width)), type = "integer")
    list(count, known(x$width))[if (x$growth == "rows") 1:2 else 2:1]
  }
  if (length(extents) == 0) {
    return(switch(query, NROW = value_length(x), NCOL = known(1L), known(NULL)))
  }
  if (query == "dim") return(call_function(find_builtin(c, "c"), extents))
  extents[[match(tolower(query), c("nrow", "ncol"))]]
}

# NULL if only a copy of the whole can serve.
subset_result <- function(x, subscripts, is_single) {
  drop <- pin(subscripts[["drop"]] %||% TRUE)
  subscripts[["drop"]] <- NULL
  if (length(subscripts) == 0) return(NULL)
  is_item <- x$type == "list" && is_single && length(subscripts) == 1
  if (is_item) return(recall_item(x, subscripts[[1]]))
  value <- (if (is.null(x$width)) pick_numbers else pick_line)(x, subscripts, drop)
  if (is_single) reshape_value(as_scalar(value)) else value
}

# Of a list, a pass can read only the latest item. That is carried with its position, under this
# name.
latest_name <- function(name) paste0("latest of ", name)

# The inverse, or NULL for the name of a variable.
listed_in <- function(name) after_prefix(name, latest_name(""))

recall_item <- function(x, index) {
  pass <- compilation$pass
  name <- pass$plan$lists[x$slot]
  if (is.na(name)) decline("reads from a list within a list that the loop fills")
  latest <- pass$scope$vars[[latest_name(name)]]
  if (is.null(latest) && !latest_name(name) %in% pass$plan$read_first) {
    ask_for(latest_name(name), "read_first")
  }
  if (!identical(latest$kind, "list")) decline("reads from a list whose items differ in shape")
  require_equal(as_scalar(index), latest$items[[1]])
  latest$items[[2]]
}

# Positions in a matrix that grows count along each new row or column in turn.
pick_line <- function(x, subscripts, drop) {
  if (length(subscripts) != 2 || !drop) decline("needs a row or a column of a matrix that grows")
  if (x$growth == "rows") subscripts <- rev(subscripts)
  count <- result_extent(x, if (x$growth == "rows") "nrow" else "ncol")
  subscripts[[2]] <- locate_along(subscripts[[2]], varying_capacity(), count, NULL, TRUE)
  x$attrs$dim <- c(x$width, .Machine$integer.max)
  value <- pick_numbers(x, subscripts, TRUE)
  if (value$kind != "traced" || !is.null(value$attrs$dim)) {
    decline("needs a row or a column of a matrix that grows")
  }
  value
}

# Writing ------------------------------------------------------------------------------------------

# As Rust's `Store::admit()` takes it.
type_rank <- function(x) {
  switch(x$type, logical = 0L, double = 2L, 1L)
}

emit_write <- function(operation, x, values) {
  values <- lapply(values, as_operand)
  value <- values[[length(values)]]
  parameters <- c(x$slot - 1L, type_rank(value), value$size == 1 && !value$ragged)
  emit_instruction(operation, NULL, registers_of(values), parameters)
}

# `x[subscripts] <- value`, or the same with double brackets if it `is_single`.
put_in_result <- function(x, subscripts, value, is_single) {
  if (x$kind == "list") return(put_in_frame(x, subscripts, value))
  if (!is.null(x$width)) decline("assigns into a matrix that grows")
  if (x$type == "list") return(put_in_list(x, subscripts, value, is_single))
  if (length(subscripts) == 0) subscripts <- list(known(TRUE))
  positions <- locate(x, subscripts)$positions
  value <- value[["cells"]] %||% value
  if (is_single) value <- as_scalar(value)
  emit_write("put", x, list(if (is_single) as_scalar(positions) else positions, value))
  # R shows whether a value that may be a double changes the result's type.
  if (x$type != "double" && isTRUE(value$type %in% unsure_types)) {
    for_each_form(value, trace_nothing)
  }
}

put_in_list <- function(x, subscripts, value, is_single) {
  if (!is_single) value <- only_item(value)
  index <- as_scalar(subscripts[[1]])
  is_null <- is_known_null(value) || isTRUE(value$may_be_null)
  if (length(subscripts) != 1 || index$type %in% c("logical", "mixed") || is_null) {
    decline("needs one position in a list, and a value for it")
  }
  check_not_wavering(value)
  emit_write("put", x, list(index, known(0)))
  pass <- compilation$pass
  latest <- latest_name(pass$plan$lists[x$slot])
  if (!is.null(pass$scope$vars[[latest]])) {
    if (length(compilation$loops) > 0) decline("fills a list that it reads, in an inner loop")
    pass$scope$vars[[latest]] <- list_value(list(reshape_value(index, type = "double"), value))
  }
  hold_value(list(holds = "item", slot = x$slot), value, list(index))
}

check_not_wavering <- function(value) {
  if (wavering_form %in% doubts_of(value)) decline("keeps a value whose type or names waver")
}

only_item <- function(value) {
  if (size_of(value) != 1 || is_ragged(value)) decline("adds several items to a list at once")
  if (is_list_value(value)) list_items(value)[[1]] else reshape_value(as_operand(value))
}

put_in_frame <- function(frame, subscripts, value) {
  if (length(subscripts) != 2) decline("needs rows and columns of a data frame")
  columns <- list_items(subset_list(frame, list(frame, subscripts[[2]])))
  if (length(columns) == 1) return(put_in_result(columns[[1]], subscripts[1], value, FALSE))
  row <- list(as_scalar(subscripts[[1]]))
  Map(put_in_result, columns, list(row), cells_of_row(value, length(columns)), FALSE)
}

cells_of_row <- function(value, count) {
  if (is_ragged(value) || size_of(value) != count) decline("needs a value for each column")
  lapply(seq_len(count), function(k) as_scalar(element_of(value, known(k))))
}

# `x <- c(x, value)`, or the same by rbind() or cbind().
append_to_result <- function(x, value) {
  if (x$kind == "list") {
    if (is_list_value(value) && !is.null(element_names(value, FALSE))) {
      value <- list_value(list_items(value, names(x$items)))
    }
    return(Map(append_to_result, x$items, cells_of_row(value, length(x$items))))
  }
  if (x$type == "list") {
    index <- emit("add", list(result_length(x), known(1)), type = "integer")
    put_in_list(x, list(index), value, FALSE)
    return(hold_labels(x, known(1), TRUE))
  }
  value <- as_operand(value)
  if (is.null(x$width) && compilation$vague) check_not_wavering(value)
  is_named_by_state <- has_picked_names(value) && (is.null(x$width) || !is.null(value$attrs$dim))
  if (is_named_by_state && value$ragged) decline("adds names that depend on the draws")
  count <- value_length(value)
  if (!is.null(x$width)) {
    value <- as_lines(value, x)
    count <- known(value$size / x$width)
  }
  emit_write("append", x, list(value))
  for_each_form(value, function() hold_labels(x, count, !value$ragged && !is_named_by_state))
}

# R gives the `count` new elements or lines the labels that it gave those from this site.
hold_labels <- function(x, count, is_steady) {
  emit_hold(list(holds = "labels", slot = x$slot, are_steady = is_steady), list(count))
}

# The numbers of the rows or columns that `value` adds to `x`, one after another.
as_lines <- function(value, x) {
  dims <- value$attrs$dim
  by_rows <- x$growth == "rows"
  width <- if (length(dims) == 2) dims[1 + by_rows] else value$size
  if (value$ragged || width != x$width) decline("needs a value for each row or column")
  if (by_rows && length(dims) == 2) call_function(find_builtin(t, "t"), list(value)) else value
}
