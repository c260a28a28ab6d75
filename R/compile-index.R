# `[`, `[[` and `$`.

# One element of `x`, as double brackets give it.
element_of <- function(x, index) {
  call_function(builtin_entry("base", "[[", `[[`), list(x, index))
}

# The items of a list that `choose` picks from a list of their positions.
pick_items <- function(x, choose) {
  positions <- choose(`names<-`(as.list(seq_along(x$items)), names(x$items)))
  if (!is.list(positions) || !is.null(dim(positions))) decline("cannot take a list")
  list_value(lapply(positions, function(k) if (is.null(k)) known(NULL) else x$items[[k]]))
}

trace_field <- function(expr, scope) {
  x <- trace_value(expr[[2]], scope)
  note_call(expr, scope)
  name <- as.character(expr[[3]])
  if (x$kind == "choice") for_each_choice(x, function(x) get_field(x, name)) else get_field(x, name)
}

get_field <- function(x, name) {
  check_list_names(x)
  if (x$kind == "list") return(x$items[[name, exact = FALSE]] %||% absent_item(x))
  if (x$kind != "known") decline("takes a field of something that is not a list")
  check_plain(list(x), "$")
  known_call(read_field, list(x, known(name)))
}

absent_item <- function(x) {
  if (is.null(x$is_partial)) known(NULL) else decline("takes a part of a result that is not kept")
}

# A list made from a vector whose names were lost cannot be searched by name.
check_list_names <- function(x) {
  if (x$kind != "list" || !compilation$vague) return()
  if (sum(nzchar(names(x$items))) < length(x$items)) decline("uses names that depend on the state")
}

read_field <- function(x, name) {
  if (is.environment(x) && exists(name, x, inherits = FALSE)) return(read_variable(x, name))
  if (is.list(x) && !is.object(x)) x[[name, exact = FALSE]] else eval(call("$", quote(x), name))
}

trace_slot <- function(expr, scope) {
  x <- trace_value(expr[[2]], scope)
  if (!isS4(x$value)) decline("takes a slot of something that is not an S4 object")
  known_call(attr, list(x, known(as.character(expr[[3]])), known(TRUE)))
}

trace_element <- function(args, original) {
  x <- args[[1]]
  if (length(args) == 2 && is_picked_by_branch(x, args[[2]])) return(pick_by_branch(x, args[[2]]))
  if (x$kind == "list") return(list_item(x, if (length(args) == 2) pin(args[[2]])))
  if (is.list(x$value) && length(args) == 2) return(pick_from_flat_list(x, args[[2]]))
  if (all_known(args[-1]) && !is_ragged(x)) return(index_by_template(original, args))
  args[-1] <- lapply(args[-1], function(index) {
    if (!is.null(index$negates) || !as_operand(index)$type %in% c("integer", "either", "double")) {
      decline("has a subscript that is not a positive number")
    }
    if (index$kind == "known") index else as_scalar(index)
  })
  result <- trace_subset(args, `[`)
  if (result$kind == "traced") reshape_value(result) else result
}

list_item <- function(x, index) {
  if (length(index) != 1) decline("indexes a list in an unusual way")
  if (is.character(index)) check_list_names(x)
  if (!is.character(index) && !is.null(x$is_partial)) absent_item(x)
  x$items[[index]] %||% absent_item(x)
}

# Whether `x` is a short list of data, from which only a branch for each item can pick by `index`.
is_picked_by_branch <- function(x, index) {
  compilation$is_script && index$kind == "traced" && is_list_value(x) && size_of(x) %in% 1:20 &&
    (x$kind == "list" || !can_roll_over(x))
}

pick_by_branch <- function(x, index) {
  index <- as_scalar(index)
  if (index$type %in% c("logical", "mixed")) decline("has a subscript that may be logical")
  emit_check("require_within", list(index, known(1), known(size_of(x))), "inexact")
  items <- unname(list_items(x))
  which <- emit("trunc", list(index))
  for_each_choice(list(kind = "choice", items = items, which = which), identity)
}

trace_subset <- function(args, original) {
  x <- args[[1]]
  if (x$kind == "list" && (length(args) == 2 || !is_frame(x))) return(subset_list(x, args))
  if (length(args) == 1) return(x)
  drop <- pin(args[["drop"]] %||% TRUE)
  subscripts <- args[-c(1, which(names(args) == "drop"))]
  if (is_frame(x)) return(subset_frame(x, subscripts, drop))
  if (all_known(args[-1]) && !is_ragged(x)) return(index_by_template(original, args))
  if (is.factor(x$value)) {
    codes <- trace_subset(c(list(known_call(as.integer, list(x))), subscripts), original)
    labels <- known_call(levels, list(x))
    return(c(reshape_value(codes, type = "factor"), list(codes = codes, levels = labels)))
  }
  if (is.character(x$value)) return(pick_text(x, subscripts))
  pick_numbers(as_operand(x), subscripts, drop)
}

pick_numbers <- function(x, subscripts, drop) {
  place <- locate(x, subscripts)
  labels <- if (drop) slice_names(x, subscripts, place$extents)
  is_labelled <- any(c("names", "dimnames") %in% names(x$attrs))
  compilation$vague <- compilation$vague || (is_labelled && is.null(labels))
  doubts <- if (is_labelled && picks_labels(x, subscripts)) picked_names
  extents <- if (drop) place$extents[is.na(place$extents) | place$extents != 1] else place$extents
  is_array <- length(extents) > 1
  positions <- place$positions
  if (is_array && anyNA(extents)) {
    if (length(subscripts) != 2) decline("makes an array whose size depends on the state")
    return(with_doubts(varying_selection(emit_pick(x, positions), place$along, drop), doubts))
  }
  attrs <- if (is_array) list(dim = as.integer(extents)) else labels
  with_doubts(emit_pick(x, positions, attrs), doubts)
}

# Whether a subscript that varies runs along names.
picks_labels <- function(x, subscripts) {
  labels <- x$attrs$dimnames
  if (length(subscripts) == 1 && length(labels) != 1) labels <- list(x$attrs$names)
  any(lengths(labels) > 0 & vapply(subscripts, `[[`, "", "kind") != "known")
}

emit_pick <- function(x, positions, attrs = NULL) {
  if (x$kind == "result") return(fetch_result(x, positions, attrs))
  emit("pick", list(x, positions), positions$size, x$type, attrs, positions$ragged)
}

# The names of one row or column of a matrix, where only its position varies.
slice_names <- function(x, subscripts, extents) {
  along <- which(extents > 1)
  if (length(extents) != 2 || anyNA(extents) || length(along) != 1) return(NULL)
  labels <- x$attrs$dimnames[[along]]
  if (is.null(labels) || subscripts[[along]]$kind != "known") return(NULL)
  list(names = unname(stats::setNames(labels, labels)[pin(subscripts[[along]])]))
}

index_by_template <- function(original, args) {
  check_names_found(args[[1]], args[-1])
  rearrange(original, args, seq_along(args) == 1)
}

# Where names may have been lost, a name that is not found proves nothing.
check_names_found <- function(x, subscripts) {
  is_by_position <- length(subscripts) != 1 || !is.character(subscripts[[1]]$value)
  if (!compilation$vague || is_by_position) return()
  is_found <- pin(subscripts[[1]]) %in% attrs_of(x)$names
  if (!all(is_found)) decline("uses names that depend on the state")
}

subset_list <- function(x, args) {
  if (length(args) != 2) decline("indexes a list in an unusual way")
  if (is.character(args[[2]]$value)) check_list_names(x)
  picked <- pick_items(x, function(positions) positions[pin(args[[2]])])
  if (is.null(x$rows)) picked else list_value(list_items(picked), x$rows)
}

# The positions in `x` that subscripts select, and the extents of the selection (NA if they vary).
locate <- function(x, subscripts) {
  dims <- x$attrs$dim
  if (length(subscripts) == 1) {
    index <- subscripts[[1]]
    index_dims <- attrs_of(index)$dim
    has_column_each <- length(dims) > 1 && identical(index_dims[2], length(dims))
    if (has_column_each && as_operand(index)$type != "logical") {
      return(locate_pairs(dims, index))
    }
    positions <- locate_along(index, x$size, value_length(x), x$attrs$names, x$ragged)
    return(list(positions = positions, extents = extent_of(positions)))
  }
  if (length(subscripts) != length(dims)) decline("has the wrong number of subscripts")
  along <- lapply(seq_along(dims), function(k) {
    locate_along(subscripts[[k]], dims[k], known(dims[k]), x$attrs$dimnames[[k]], FALSE)
  })
  positions <- along[[1]]
  for (k in seq_along(dims)[-1]) {
    positions <- emit(
      "cells", list(positions, along[[k]]), positions$size * along[[k]]$size, "integer",
      ragged = positions$ragged || along[[k]]$ragged,
      parameters = c(prod(dims[seq_len(k - 1)]), dims[k])
    )
  }
  list(positions = positions, extents = vapply(along, extent_of, 0), along = along)
}

extent_of <- function(positions) {
  if (positions$ragged) NA_real_ else positions$size
}

locate_pairs <- function(dims, index) {
  if (length(dims) != 2) decline("indexes an array by a matrix that depends on the state")
  column <- function(k) rearrange(`[`, list(index, known(TRUE), known(k)), c(TRUE, FALSE, FALSE))
  rows <- column(1)
  positions <- emit("cells", list(rows, column(2)), rows$size, "integer", parameters = c(dims, 1))
  list(positions = positions, extents = rows$size)
}

# One subscript as positive positions, out of `length` elements and at most `capacity`.
locate_along <- function(index, capacity, length, labels, ragged) {
  if (index$kind == "known") {
    if (!ragged) {
      all <- known(stats::setNames(seq_len(capacity), labels))
      return(as_operand(known_call(`[`, list(all, index))))
    }
    if (identical(pin(index), TRUE)) {
      # TRUE takes an NA from an empty vector.
      defer_unless_true(length)
      return(emit("count_to", list(length), capacity, ragged = TRUE))
    }
    if (is.numeric(index$value) && any(index$value < 0)) index$negates <- known(-index$value)
  }
  if (identical(index$type, "factor")) index$type <- "integer"
  operand <- as_operand(index)
  if (operand$type == "mixed") decline("has a subscript that may or may not be logical")
  if (operand$type == "logical") {
    is_recycled <- !ragged && !operand$ragged && operand$size != capacity
    if (is_recycled) decline("recycles a logical subscript")
    return(emit("mask", list(operand, length), operand$size, "integer", ragged = TRUE))
  }
  if (is.null(index$negates)) return(operand)
  is_fixed <- !ragged && !operand$ragged && operand$size == 1
  emit("exclude", list(index$negates, length), max(0, capacity - is_fixed), ragged = !is_fixed)
}
