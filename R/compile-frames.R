# Data frames, lists and text that meet the state, or the counter of a loop.

is_frame <- function(x) {
  if (x$kind != "known") return(x$kind == "list" && !is.null(x$rows))
  is.object(x$value) && is.data.frame(x$value)
}

# The number of rows, or NULL for a list. A tibble's is marked, since its columns never drop.
frame_rows <- function(x) {
  if (!is.data.frame(x$value)) return(x$rows)
  structure(nrow(x$value), is_tibble = if (inherits(x$value, "tbl_df")) TRUE)
}

subset_frame <- function(frame, subscripts, drop) {
  if (length(subscripts) != 2 || subscripts[[2]]$kind != "known") {
    decline("picks columns of a data frame by the state")
  }
  rows <- subscripts[[1]]
  if (is.character(rows$value)) decline("picks rows by name")
  pick <- function(x, index) call_function(find_builtin(`[`, "["), list(x, index))
  is_varying <- rows$kind != "known" &&
    (is_ragged(rows) || identical(rows$type, "logical") || !is.null(rows$negates))
  columns <- lapply(list_items(pick(frame, subscripts[[2]])), function(column) {
    if (is_known_null(column)) decline("picks a column that is not there")
    if (!is.null(attrs_of(column)$dim)) decline("picks rows of a matrix inside a data frame")
    if (is.character(column$value) && is_varying) return(unusable("is text of a varying length"))
    pick(column, rows)
  })
  is_tibble <- attr(frame_rows(frame), "is_tibble")
  if (length(columns) == 1 && drop && is.null(is_tibble)) return(columns[[1]])
  list_value(columns, rows = structure(NA, is_tibble = is_tibble))
}

trace_as_data_frame <- function(x) {
  if (is_frame(x)) return(list_value(list_items(x), c(frame_rows(x))))
  if (is_list_value(x)) return(trace_data_frame(list_items(x), data.frame))
  x <- fixed_operand(x)
  if (is.null(x$attrs$dim) || !is.null(x$attrs$class)) decline("needs a list or a matrix")
  columns_as_frame(x, names(as.data.frame(stand_in(x))))
}

columns_as_frame <- function(x, labels) {
  rows <- x$attrs$dim[1]
  column <- function(k) gather(x, known((k - 1) * rows + seq_len(rows)))
  list_value(stats::setNames(lapply(seq_along(labels), column), labels), rows)
}

# The columns of a frame side by side. Row names are lost.
frame_as_matrix <- function(frame) {
  columns <- lapply(list_items(frame), as_operand)
  for (column in columns) {
    if (column$ragged || !is.null(column$attrs$dim)) decline("needs columns of a fixed length")
  }
  compilation$vague <- TRUE
  dims <- as.integer(c(columns[[1]]$size, length(columns)))
  reshape_value(concatenate(columns), list(dim = dims, dimnames = list(NULL, names(columns))))
}

# Arithmetic on a frame gives a frame, and a comparison gives a matrix.
apply_to_frames <- function(trace, args, original, type) {
  are_frames <- vapply(args, is_frame, NA)
  if (type == "logical" && length(args) == 1 && !identical(original, is.na)) {
    decline("cannot take a data frame")
  }
  args[are_frames] <- lapply(args[are_frames], frame_as_matrix)
  args[!are_frames] <- lapply(args[!are_frames], strip_attributes)
  result <- trace(args, original)
  if (type == "logical") return(result)
  columns_as_frame(result, result$attrs$dimnames[[2]])
}

# Stands in for a frame that depends on the state, where that cannot change what `query` answers.
frame_stand_in <- function(frame, query) {
  varies <- function(column) isTRUE(column$ragged)
  queries <- list(dim, nrow, ncol, NROW, NCOL, names, colnames, is.data.frame, is.matrix, is.null)
  if (!any(vapply(queries, identical, NA, query)) || any(vapply(frame$items, varies, NA))) {
    decline("cannot take a data frame that depends on the state")
  }
  first <- frame$items[[1]]
  rows <- attrs_of(first)$dim[1] %||% size_of(first) %||% decline("cannot count the rows")
  list2DF(lapply(frame$items, function(column) logical(rows)))
}

trace_data_frame <- function(args, original) {
  labels <- names(args)
  is_plain <- identical(labels, make.names(labels, TRUE)) &&
    !any(labels %in% names(formals(original)))
  if (!is_plain) decline("needs a plain name for each column")
  # The columns of a matrix or a list are named by rules that depend on how the call was written.
  is_vector <- function(x) !is_list_value(x) && all(names(attrs_of(x)) != "dim")
  if (!all(vapply(args, is_vector, NA))) decline("needs a vector for each column")
  if (all_known(args)) return(known_call(original, args))
  rows <- max(vapply(args, size_of, 0))
  columns <- lapply(args, function(column) {
    if (is_ragged(column) || !size_of(column) %in% c(1, rows)) {
      decline("needs vectors of one length")
    }
    inline_prelude(fill_column, column, known(rows))
  })
  list_value(columns, rows)
}

fill_column <- function(x, rows) rep(unname(x), length.out = rows)

# Lists --------------------------------------------------------------------------------------------

# The least and greatest length in a list of bare vectors of one type, or else NULL.
flat_list_lengths <- function(x) {
  is_bare <- function(item) is.numeric(item) && is.null(attributes(item))
  is_flat <- length(x) > 0 && all(vapply(x, is_bare, NA))
  if (is_flat && length(unique(vapply(x, typeof, ""))) == 1) range(lengths(x))
}

# Whether a loop over `x` can stay a loop.
can_roll_over <- function(x) {
  if (is_numeric_value(x) || is.character(x$value)) return(TRUE)
  is.list(x$value) && !is.null(pin(known_call(flat_list_lengths, list(x))))
}

# Reads one vector of a list from all of them laid end to end.
pick_from_flat_list <- function(x, index) {
  check_plain(list(x), "lengths")
  sizes <- pin(known_call(flat_list_lengths, list(x)))
  if (is.null(sizes) || !is.null(index$negates)) decline("picks from a list by the state")
  counts <- known_call(lengths, list(x, use.names = known(FALSE)))
  within <- if (sizes[1] == sizes[2]) {
    known(seq_len(sizes[1]))
  } else {
    emit("count_to", list(element_of(counts, index)), sizes[2], "integer", ragged = TRUE)
  }
  start <- element_of(known_call(preceding_totals, list(counts)), index)
  flat <- known_call(unlist, list(x, use.names = known(FALSE)))
  trace_subset(list(flat, emit_elementwise("add", list(start, within))), `[`)
}

preceding_totals <- function(counts) cumsum(counts) - counts

# Text ---------------------------------------------------------------------------------------------

# Elements of a character vector, as codes into its distinct values. They can only be compared.
pick_text <- function(x, subscripts) {
  if (!is.null(dim(x$value))) decline("picks from a matrix of text by the state")
  distinct <- known_call(unique, list(x))
  codes <- trace_subset(c(list(known_call(match, list(x, distinct))), subscripts), `[`)
  if (is_ragged(codes)) decline("picks a varying amount of text")
  compilation$vague <- compilation$vague || !is.null(names(x$value))
  list(kind = "text", size = size_of(codes), codes = codes, levels = distinct)
}

# `==` and `!=`, where one side may be picked from text or a factor.
comparison <- function(operation) {
  on_numbers <- elementwise(operation, 2, "logical")$trace
  entry <- eager(function(args, original) {
    is_coded <- vapply(args, function(arg) !is.null(arg[["levels"]]), NA)
    if (sum(is_coded) != 1 || length(args) != 2) return(on_numbers(args, original))
    coded <- args[[which(is_coded)]]
    other <- args[[which(!is_coded)]]
    if (other$kind != "known" || size_of(other) != 1 || !is.null(attrs_of(other))) {
      decline("compares text with something other than one known value")
    }
    trace_subset(list(known_call(original, list(coded$levels, other)), coded$codes), `[`)
  })
  c(entry, is_elementwise = TRUE)
}
