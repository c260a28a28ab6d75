# A state as the user has it, a vector or a named list, and as the one vector that programs take.

# Checks `initial`, and gives its `size` and the `flat` vector. For a list there are also the
# `shapes`, which are the attributes of each element, and the `positions` of each in that vector.
state_layout <- function(initial) {
  if (!is.list(initial)) {
    flat <- check_finite(initial)
    return(list(size = length(flat), flat = flat, shape = array_attributes(initial)))
  }
  check_element_names(initial, "initial")
  for (name in names(initial)) check_numeric_element(initial[[name]], name, "initial")
  sizes <- lengths(initial)
  if (sum(sizes) == 0) abort("`initial` must hold at least one number.")
  layout <- list(
    size = sum(sizes), flat = as.double(unlist(initial, use.names = FALSE)),
    shapes = lapply(initial, function(x) array_attributes(x) %||% list(names = names(x))),
    positions = Map(function(size, before) before + seq_len(size), sizes, cumsum(sizes) - sizes)
  )
  check_each_variable(layout$flat, is.finite(layout$flat), "finite", layout, "initial")
  layout
}

array_attributes <- function(x) {
  if (is.array(x)) list(dim = dim(x), dimnames = dimnames(x))
}

check_element_names <- function(state, arg) {
  labels <- names(state) %||% character(length(state))
  unnamed <- which(is.na(labels) | labels == "")
  if (length(unnamed) > 0) {
    abort("Each element of `", arg, "` needs a name, but element ", unnamed[1], " has none.")
  }
  twice <- anyDuplicated(labels)
  if (twice > 0) abort("`", arg, "` has two elements named `", labels[twice], "`.")
}

check_numeric_element <- function(x, name, arg) {
  is_missing <- is.logical(x) && length(x) > 0 && all(is.na(x))
  if (!is.numeric(x) && !is_missing) {
    abort("`", name, "` in `", arg, "` must be numeric, not ", describe(x), ".")
  }
}

check_each_variable <- function(flat, is_good, wanted, layout, arg) {
  if (all(is_good)) return(invisible())
  at <- which(!is_good)[1]
  name <- variable_labels(layout, names(flat))[at]
  variable <- if (isTRUE(nzchar(name))) paste0("`", name, "`") else paste("element", at)
  abort("All of `", arg, "` must be ", wanted, ", but ", variable, " is ", flat[[at]], ".")
}

# Such as `mu`, `beta[1]` and `S[2,1]`, for a list.
variable_labels <- function(layout, otherwise = NULL) {
  if (is.null(layout$shapes)) return(otherwise %||% names(layout$flat))
  labels <- function(name, shape, positions) {
    if (length(positions) == 1 && is.null(shape$dim)) return(name)
    if (is.null(shape$dim)) return(sprintf("%s[%d]", name, seq_along(positions)))
    cells <- arrayInd(seq_along(positions), shape$dim)
    sprintf("%s[%s]", name, do.call(paste, c(unname(asplit(cells, 2)), sep = ",")))
  }
  unlist(Map(labels, names(layout$shapes), layout$shapes, layout$positions), use.names = FALSE)
}

# `fn` as a function of the flat vector, in code that the compiler can read.
on_flat_state <- function(fn, layout) {
  shaped <- function(code, shape) {
    shape <- Filter(Negate(is.null), shape)
    if (length(shape) == 0) code else as.call(c(quote(structure), code, shape))
  }
  element <- function(positions, shape) {
    span <- call(":", positions[1], positions[length(positions)])
    shaped(if (length(positions) == 0) numeric() else call("[", quote(state), span), shape)
  }
  given <- if (is.null(layout$shapes)) {
    shaped(quote(state), layout$shape)
  } else {
    as.call(c(quote(list), Map(element, layout$positions, layout$shapes)))
  }
  if (is.name(given)) return(fn)
  code <- call("function", formals(function(state) NULL), call("fn", given))
  eval(code, list2env(list(fn = fn), parent = baseenv()))
}

# A state in either form as a vector. It has names only if the layout is that of a vector.
flat_state <- function(state, layout) {
  flat <- if (is.null(layout$shapes)) {
    check_state(if (is.logical(state) && all(is.na(state))) state + 0 else state, layout$size)
  } else if (is.list(state)) {
    flatten_list(state, layout)
  } else if (is.numeric(state) && length(state) == layout$size) {
    check_not_misplaced(names(state), layout)
    as.double(state)
  } else {
    abort_argument("state", paste("a list like `initial`, or its", layout$size, "numbers"), state)
  }
  if (anyNA(flat)) check_each_variable(flat, !is.na(flat), "numbers", layout, "state")
  flat
}

# A flat state is read in the order of `initial`, so names in another order are a mistake.
check_not_misplaced <- function(labels, layout) {
  at <- match(names(layout$positions), labels)
  for (k in which(!is.na(at) & lengths(layout$positions) == 1)) {
    if (identical(labels[layout$positions[[k]]], labels[at[k]])) next
    abort(
      "`", labels[at[k]], "` must be element ", layout$positions[[k]], " of `state`, as it is of ",
      "`unlist(initial)`, but is element ", at[k], "."
    )
  }
}

flatten_list <- function(state, layout) {
  wanted <- names(layout$shapes)
  if (!identical(names(state), wanted)) {
    check_element_names(state, "state")
    check_same_names(names(state), wanted)
    state <- state[wanted]
  }
  for (k in seq_along(wanted)) {
    x <- state[[k]]
    dims <- layout$shapes[[k]]$dim
    if (!is.numeric(x)) check_numeric_element(x, wanted[k], "state")
    size <- length(layout$positions[[k]])
    if (length(x) != size || (is.array(x) && !is.null(dims) && !identical(dim(x), dims))) {
      extents <- paste(dims, collapse = " x ")
      shape <- if (is.null(dims)) paste("length", size) else paste("size", extents)
      abort("`", wanted[k], "` must have ", shape, ", as in `initial`, but is ", describe(x), ".")
    }
    labels <- layout$shapes[[k]]$names
    if (!is.null(names(x)) && !is.null(labels) && !identical(names(x), labels)) {
      abort("`", wanted[k], "` must have the names ", enumerate(labels), ", as in `initial`.")
    }
  }
  as.double(unlist(state, use.names = FALSE))
}

check_same_names <- function(given, wanted) {
  absent <- setdiff(wanted, given)
  if (length(absent) > 0) abort("`state` lacks ", enumerate(absent), ", which `initial` has.")
  extra <- setdiff(given, wanted)
  if (length(extra) > 0) abort("`state` has ", enumerate(extra), ", which `initial` lacks.")
}

# Gives `numbers`, one for each variable, the form that `state` has.
in_form_of <- function(numbers, state, layout) {
  keep_shape <- function(x, model) {
    attributes(x) <- array_attributes(model) %||% list(names = names(model))
    x
  }
  if (!is.list(state)) return(keep_shape(numbers, state))
  Map(function(x, at) keep_shape(numbers[at], x), state, layout$positions[names(state)])
}
