# Assignment to variables, and into vectors, matrices and lists.

trace_assignment <- function(expr, scope) {
  if (!is.null(scope$is_pass)) return(trace_pass_assignment(expr, scope))
  value <- trace_expr(expr[[3]], scope)
  note_call(expr, scope)
  if (!is.null(value)) assign_to(expr[[2]], value, scope)
  value
}

# `home` is the frame that gets the variable.
assign_to <- function(target, value, scope, home = scope) {
  if (!is.call(target)) {
    home$vars[[as.character(target)]] <- value
    return()
  }
  if (!is.name(target[[1]])) decline("assigns through a function that cannot be compiled")
  setter <- lookup_callee(paste0(as.character(target[[1]]), "<-"), scope)
  if (identical(setter$name, "$<-")) {
    target[[3]] <- as.character(target[[3]])
    setter <- find_builtin(`[[<-`, "[[<-")
    is_field <- TRUE
  } else {
    is_field <- FALSE
  }
  args <- trace_arguments(target, scope, setter)
  if (is.environment(args[[1]]$value)) decline("changes an environment")
  if (is_field && is_known_null(args[[1]])) args[[1]] <- known(list())
  if (is_field && !is_list_value(args[[1]])) decline("sets a field of something that is not a list")
  assign_to(target[[2]], call_function(setter, c(args, list(value = value))), scope, home)
}

trace_set_element <- function(args, original) {
  x <- args[[1]]
  value <- args[[length(args)]]
  if (is_known_null(x)) x <- known(list())
  if (!is_list_value(x)) {
    for (arg in args[-1]) if (size_of(arg) != 1 || is_ragged(arg)) decline("needs single values")
    return(trace_set_subset(args, `[<-`))
  }
  index <- if (length(args) == 3) pin(args[[2]])
  if (length(index) != 1) decline("indexes a list in an unusual way")
  rows <- frame_rows(x)
  if (!is.null(rows)) value <- as_column(value, rows)
  # An empty value may be a NULL, which would remove the item.
  if (is_ragged(value) && compilation$vague) defer_unless_true(value_length(value))
  if (is.character(index)) check_list_names(x)
  items <- list_items(x)
  items[[index]] <- if (!is_known_null(value)) value
  items[lengths(items) == 0] <- list(known(NULL))
  list_value(items, rows)
}

as_column <- function(value, rows) {
  is_single <- is_numeric_value(value) && !is_ragged(value) && size_of(value) == 1
  if (is_single && rows > 1) value <- inline_prelude(fill_column, value, known(c(rows)))
  if (is_ragged(value) || !isTRUE(size_of(value) == rows)) decline("needs a value for each row")
  value
}

trace_set_subset <- function(args, original) {
  last <- length(args)
  if (is_whole_column(args)) return(trace_set_element(args[c(1, last - 1, last)], `[[<-`))
  if (last == 4 && is_frame(args[[1]])) return(do.call(inline_prelude, c(set_cells, unname(args))))
  if (is_list_value(args[[1]])) decline("assigns to several parts of a list or data frame")
  x <- as_operand(args[[1]])
  value <- as_operand(args[[last]])
  subscripts <- args[-c(1, last)]
  is_fixed <- !x$ragged && !value$ragged
  if (all_known(subscripts) && is_fixed && !is_one_of_many(x, subscripts, value)) {
    check_names_found(x, subscripts)
    return(rearrange(original, args, seq_len(last) %in% c(1, last)))
  }
  if (length(subscripts) == 0) subscripts <- list(known(TRUE))
  positions <- locate(x, subscripts)$positions
  grows <- length(subscripts) == 1 && may_grow(x, subscripts[[1]])
  if (grows && !is.null(x$attrs)) compilation$vague <- TRUE
  size <- if (grows) max(x$size, varying_capacity()) else x$size
  type <- widest_type(list(x, value))
  emit("store", list(x, positions, value), size, type, if (!grows) x$attrs, grows || x$ragged)
}

# Whether the arguments are those of `frame[, "name"] <- vector`.
is_whole_column <- function(args) {
  if (length(args) != 4 || !is_frame(args[[1]]) || !is.character(args[[3]]$value)) return(FALSE)
  name <- pin(args[[3]])
  replaced <- items_named(args[[1]], name)
  all(
    identical(args[[2]], known(TRUE)), length(name) == 1, is.null(attrs_of(args[[4]])),
    vapply(c(args[4], replaced), is_numeric_value, NA)
  )
}

# `frame[rows, columns] <- value`, for part of one column or of one row.
set_cells <- function(frame, rows, columns, value) {
  at <- stats::setNames(seq_along(frame), names(frame))[columns]
  is_row <- is.numeric(rows) && length(rows) == 1 && length(value) == length(at)
  if (anyNA(at) || is.character(rows) || !is.numeric(value) || !(length(at) == 1 || is_row)) {
    unsupported("anything but numbers for one row or column of a data frame")
  }
  for (k in seq_along(at)) {
    column <- frame[[at[[k]]]]
    if (is.matrix(column)) unsupported("a matrix inside a data frame")
    column[rows] <- if (length(at) == 1) value else value[[k]]
    frame[[at[[k]]]] <- column
  }
  frame
}

# Setting one element of a long vector is cheaper in place than by a template.
is_one_of_many <- function(x, subscripts, value) {
  if (x$size <= 32 || value$size != 1 || length(subscripts) != 1) return(FALSE)
  index <- subscripts[[1]]
  is.numeric(index$value) && length(index$value) == 1 && pin(index) %in% seq_len(x$size)
}

# Whether assigning at `index` is likely to lengthen `x`. A wrong no hands the evaluation to R.
may_grow <- function(x, index) {
  if (!is.null(x$attrs$dim) || !is.null(index$negates) || identical(index$type, "logical")) {
    return(FALSE)
  }
  most <- index$most %||% if (compilation$is_roomy) Inf else 2
  x$ragged || (index$kind != "known" && most > x$size)
}

trace_set_diagonal <- function(args, original) {
  rearrange(original, args, c(TRUE, TRUE))
}
