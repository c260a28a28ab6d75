# sapply() and its relatives.

# Calls `fn` on the elements of `inputs` in parallel, and gives a list or its simplification.
map_elements <- function(fn, inputs, extra, simplify, labels) {
  callee <- as_callee(fn)
  sizes <- vapply(inputs, size_of, 0)
  count <- sizes[[1]]
  is_single <- sizes == 1 & count > 1
  is_uneven <- function(x) is_ragged(x) || !size_of(x) %in% c(count, if (count > 1) 1)
  if (length(inputs) > 1 && any(vapply(inputs, is_uneven, NA))) {
    decline("recycles its arguments")
  }
  element <- function(index) {
    spend_effort()
    pick <- function(x, single) element_of(x, if (single) known(1L) else index)
    value <- call_function(callee, c(Map(pick, inputs, is_single), extra))
    value %||% decline("always stops with an error")
  }
  unroll <- function() {
    if (is_ragged(inputs[[1]])) decline("runs over a length that depends on the state")
    if (count > compile_limits$unrolled) decline("makes too long a list")
    before <- compilation$unrolled
    compilation$unrolled <- before * max(1, count)
    foresee <- foresee_effort(count)
    item <- function(k) {
      foresee(k)
      element(known(k))
    }
    items <- stats::setNames(lapply(seq_len(count), item), labels)
    compilation$unrolled <- before
    if (simplify) simplify_items(items) else list_value(items)
  }
  is_short <- count * compilation$unrolled <= most_unrolled_by_choice && !is_ragged(inputs[[1]])
  if (is_short || !simplify || !all(vapply(inputs, can_roll_over, NA))) return(unroll())
  first_that_compiles(NULL, function() roll_map(element, inputs[[1]], labels), unroll)
}

roll_map <- function(element, along, labels) {
  entry <- eager(function(args, original) element(args[[1]]), never)
  callee <- c(entry, kind = "builtin", name = "")
  first <- as_operand(element(known(1L)))
  if (first$ragged || first$size == 0) decline("gives results whose length varies")
  map <- if (first$size == 1) map_to_vector else map_to_matrix
  result <- inline_prelude(map, callee, along, first)
  if (first$size == 1 && is.null(first$attrs) && !is.null(labels)) {
    return(reshape_value(as_operand(result), list(names = labels)))
  }
  compilation$vague <- compilation$vague || !is.null(labels) || !is.null(first$attrs)
  if (result$kind == "known") as_operand(result) else result
}

map_to_vector <- function(element, along, first) {
  result <- rep(as.vector(first), length(along))
  for (k in seq_along(along)[-1]) {
    value <- element(k)
    defer_unless(length(value) == 1)
    result[k] <- value
  }
  result
}

map_to_matrix <- function(element, along, first) {
  result <- matrix(first, length(first), length(along))
  for (k in seq_along(along)[-1]) {
    value <- element(k)
    defer_unless(length(value) == length(first))
    result[, k] <- value
  }
  result
}

simplify_items <- function(items) {
  is_fixed <- vapply(items, function(item) is_numeric_value(item) && !is_ragged(item), NA)
  if (all_known(items)) return(known_call(simplify_list, list(list_value(items))))
  if (!all(is_fixed)) decline("gives results that are not plain vectors of one length")
  model <- simplify_list(lapply(items, stand_in))
  if (is.list(model)) list_value(items) else reshape_value(concatenate(items), attributes(model))
}

simplify_list <- function(x) {
  if (length(x) == 0) x else simplify2array(x, higher = FALSE)
}

element_names <- function(x, use_text) {
  if (x$kind == "list") return(names(x$items))
  labels <- if (x$kind == "known") names(x$value) else names(stand_in(x))
  labels %||% if (use_text && is.character(x$value)) pin(x)
}

# nolint start: object_name_linter. R's own argument names.
trace_lapply <- function(X, FUN, ...) {
  map_elements(FUN, list(X), list(...), FALSE, element_names(X, FALSE))
}

trace_sapply <- function(X, FUN, ..., simplify = TRUE, USE.NAMES = TRUE) {
  if (!is.logical(pin(simplify))) decline("simplifies to an array")
  map_elements(FUN, list(X), list(...), pin(simplify), element_names(X, pin(USE.NAMES)))
}

trace_vapply <- function(X, FUN, FUN.VALUE, ..., USE.NAMES = TRUE) {
  model <- as_operand(FUN.VALUE)
  if (!is.null(model$attrs$dim) || size_of(X) == 0) decline("cannot be compiled for these shapes")
  result <- map_elements(FUN, list(X), list(...), TRUE, if (pin(USE.NAMES)) element_names(X, TRUE))
  result <- as_operand(result)
  if (widest_type(list(result, model)) != model$type) decline("may give the wrong type")
  if (result$ragged) {
    require_equal(value_length(result), emit("multiply", list(value_length(X), known(model$size))))
  }
  if (!result$ragged && result$size != model$size * size_of(X)) decline("gives the wrong length")
  compilation$vague <- compilation$vague || !is.null(result$attrs) || !is.null(model$attrs)
  reshape_value(result, if (model$size > 1 || pin(USE.NAMES)) result$attrs, model$type)
}

trace_mapply <- function(FUN, ..., MoreArgs = NULL, SIMPLIFY = TRUE, USE.NAMES = TRUE) {
  extra <- if (!is.null(MoreArgs) && !is_known_null(MoreArgs)) list_items(MoreArgs)
  labels <- if (pin(USE.NAMES)) element_names(..1, TRUE)
  map_elements(FUN, list(...), extra, isTRUE(pin(SIMPLIFY)), labels)
}
# nolint end

trace_map <- function(f, ...) {
  map_elements(f, list(...), NULL, FALSE, element_names(..1, TRUE))
}

# Whether Vectorize() made `fn`.
is_vectorized <- function(fn) {
  !is.null(environment(fn)$vectorize.args) &&
    identical(body(fn), body(Vectorize(identity)), ignore.srcref = TRUE)
}

vectorized_callee <- function(value) {
  read <- function(name) lookup_variable(name, new_scope(list(), outer_of(value)))
  is_usual <- identical(pin(read("vectorize.args")), names(formals(value$value))) &&
    pin(read("SIMPLIFY")) && pin(read("USE.NAMES"))
  if (!is_usual) decline("is vectorized with options")
  inline_prelude(prelude_vectorize, read("FUN"))
}

# A function that calls another can be left to R only if that one is pure too.
calls_only_builtins <- function(args) {
  functions <- Filter(function(arg) is.function(arg$value), args)
  is_pure <- function(fn) is_pure_builtin(as_callee(fn))
  has_text <- any(vapply(args, function(arg) is.character(arg$value), NA))
  all_known(args) && !has_text && length(functions) > 0 && all(vapply(functions, is_pure, NA))
}

is_pure_builtin <- function(callee) {
  identical(callee$folds, all_known) || identical(callee$folds, is_pure_on_data)
}

# A function that is passed along, such as the `ties` of approx(), may be called.
is_pure_on_data <- function(args) {
  for (arg in args) {
    if (is_function_value(arg) && !is_pure_builtin(as_callee(arg))) {
      decline("is given a function that may have a side effect")
    }
  }
  all_known(args)
}

never <- function(args) FALSE
