# What an expression is to the compiler. Each value is a plain list with a `kind`:
#   known     an R `value`, with its `id` on the journal, or 0 for a literal
#   traced    a vector in a `register`: its `type`, `size`, `attrs`, and whether it is `ragged`,
#             in which case its length varies at run time and `size` is the most it can be
#   list      a list of `items`, some traced; with `rows` if it was a data frame, and
#             `is_partial` if it has lost some items
#   text      `codes` into the known `levels` of a character vector
#   varying   a matrix whose size depends on the state: see compile-varying.R
#   result    a vector or list in which a loop keeps its results: see compile-results.R
#   phrase    text that is made only when it is printed: see compile-output.R
#   choice    one of several values, by the path taken: see compile-choices.R
#   closure, builtin   something to call
#   promise, dots, maybe, unusable   what else a variable can hold
# NULL in place of a value means that control never gets there.

known <- function(value, id = 0L) {
  list(kind = "known", value = value, id = id)
}

traced <- function(register, type, size, attrs = NULL, ragged = FALSE) {
  list(
    kind = "traced", register = register, type = type, size = size, attrs = attrs, ragged = ragged
  )
}

list_value <- function(items, rows = NULL) {
  if (is.null(rows) && all_known(items)) return(known_call(list, items))
  list(kind = "list", items = items, rows = rows)
}

unusable <- function(why) {
  list(kind = "unusable", why = why)
}

all_known <- function(values) {
  for (value in values) if (value$kind != "known") return(FALSE)
  TRUE
}

is_known_null <- function(x) {
  x$kind == "known" && is.null(x$value)
}

is_list_value <- function(x) {
  x$kind == "list" || (x$kind == "known" && is.list(x$value))
}

is_ragged <- function(x) {
  x$kind == "traced" && x$ragged
}

# Classes whose methods come with R, tibble or readr, and have no side effects.
plain_classes <- c(
  "data.frame", "tbl_df", "tbl", "spec_tbl_df", "factor", "ordered", "table", "xtabs", "ts", "mts",
  "matrix", "array", "AsIs", "dist", "poly", "bs", "ns", "basis", "Date", "difftime", "qr",
  "formula", "terms", "lm", "glm", "groupedData", "nfGroupedData", "nfnGroupedData",
  "nffGroupedData"
)

is_numeric_value <- function(x) {
  if (x$kind != "known") return(x$kind == "traced" && x$type != "factor")
  is_plain_numeric(x$value)
}

is_plain_numeric <- function(value) {
  (is.numeric(value) || is.logical(value)) &&
    (!is.object(value) || all(oldClass(value) %in% plain_classes))
}

# A numeric value in the form of a traced one. Known data get a constant register.
as_operand <- function(x) {
  if (x$kind == "traced" && x$type != "factor") return(x)
  if (x$kind == "result") return(load_result(x))
  value <- if (x$kind == "known") x$value else NA_character_
  if (is.object(value) || !(is.double(value) || is.integer(value))) {
    if (is.null(value)) x <- known(integer())
    if (!is_numeric_value(x)) decline("needs plain numbers, not ", describe_value(x))
    value <- x$value
  }
  register <- constant_register(x)
  traced(register, typeof(value), length(value), attributes(value))
}

describe_value <- function(x) {
  others <- c(
    traced = "a factor", list = "a list", text = "text", phrase = "text",
    result = "a loop's results",
    varying = "a matrix whose size depends on the state",
    choice = paste("a value that", clashing_paths$why)
  )
  if (x$kind == "known") return(describe(x$value))
  if (x$kind %in% names(others)) others[[x$kind]] else "a function"
}

size_of <- function(x) {
  switch(x$kind, known = length(x$value), list = length(x$items), x$size)
}

attrs_of <- function(x) {
  if (x$kind == "known") attributes(x$value) else x$attrs
}

# The same numbers under other attributes, or as another type.
reshape_value <- function(x, attrs = NULL, type = x$type) {
  traced(x$register, type, x$size, attrs, x$ragged)
}

# "either" may be integer or double. "mixed" may be logical too, so it cannot be a subscript.
unsure_types <- c("either", "mixed")

widest_type <- function(operands) {
  for (operand in operands) if (operand$type == "double") return("double")
  types <- c("logical", "integer", unsure_types)
  types[max(match(vapply(operands, `[[`, "", "type"), types))]
}

# An R object of the same shape, on which R's own functions show what they would return.
stand_in <- function(x) {
  if (x$kind == "known") return(x$value)
  if (x$kind == "list" && is.null(x$rows)) return(lapply(x$items, stand_in))
  if (x$kind %in% c("closure", "builtin")) return(identity)
  if (x$kind != "traced" || x$type == "factor") decline("cannot take ", describe_value(x))
  `attributes<-`(vector(if (x$type %in% unsure_types) "double" else x$type, x$size), x$attrs)
}

list_items <- function(x, which = NULL) {
  if (x$kind == "list") return(if (is.null(which)) x$items else x$items[which])
  check_plain(list(x), "[[")
  positions <- stats::setNames(seq_along(x$value), names(x$value))
  if (!is.null(which)) positions <- positions[which]
  lapply(positions, function(position) known_call(`[[`, list(x, known(position))))
}

# Those items of a list or a data frame that have one of the names in `wanted`.
items_named <- function(x, wanted) {
  list_items(x, intersect(element_names(x, use_text = FALSE), wanted))
}

# Without a method of their own, these call no other generic.
simple_generics <- c("$", "[[", "[", "length", "names", "unclass", "is.list", "coef")

# Declines data on which a call would dispatch to a method that may do anything.
check_plain <- function(args, name) {
  for (arg in args) {
    if (!is.null(arg$is_partial) && !name %in% c("[[", "list")) decline("needs all of a result")
    if (arg$kind == "unusable") decline("uses a value that ", arg$why)
    if (is.object(arg$value)) check_plain_class(arg$value, name)
  }
}

check_plain_class <- function(object, name) {
  classes <- class(object)[!class(object) %in% plain_classes]
  if (length(classes) == 0 || name %in% c("list", "is.null", "inherits", "attr", "@")) return()
  if (is.data.frame(object) && name %in% c("dim", "nrow", "ncol", "NROW", "NCOL")) return()
  has_method <- function(class) !is.null(utils::getS3method(name, class, optional = TRUE))
  if (!name %in% simple_generics || isS4(object) || any(vapply(classes, has_method, NA))) {
    decline("works on an object of class \"", classes[1], "\"")
  }
}
