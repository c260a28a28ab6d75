# Sums, extremes, running totals and searches.

# `type` is as for elementwise(). Several arguments are joined first.
reduction <- function(operation, type) {
  eager(function(args, original) {
    is_option <- if (is.null(names(args))) logical(length(args)) else names(args) == "na.rm"
    parts <- lapply(args[!is_option], numbers_of)
    if (operation == "product" && length(parts) > 1) {
      # R rounds the product of each argument, which may underflow, before it goes on.
      product_of <- function(x) call_function(find_builtin(prod), c(list(x), args[is_option]))
      products <- lapply(parts, product_of)
      return(Reduce(function(x, y) emit("multiply", list(x, y)), products))
    }
    x <- concatenate(parts)
    if (any(is_option) && pin(args[["na.rm"]])) x <- inline_prelude(without_missing, x)
    is_integer <- x$type %in% c("logical", "integer")
    if (type == "logical" && !is_integer) decline("needs logical values")
    keeps_type <- type %in% c("same", "whole")
    kept_type <- if (is_integer) "integer" else if (x$type == "double") "double" else "either"
    result_type <- if (keeps_type) kept_type else type
    result <- emit(operation, list(x), type = result_type)
    may_overflow <- type == "whole" && kept_type != "double"
    if (may_overflow) checked_integer(result) else result
  })
}

# A row of a data frame counts as its numbers.
numbers_of <- function(x) {
  if (x$kind == "list" && !is.null(x$rows)) trace_unlist(x) else x
}

running <- function(operation, type) {
  handler(function(x) {
    x <- as_operand(x)
    labels <- if (!is.null(x$attrs)) names(stand_in(x))
    labels <- if (!is.null(labels)) list(names = labels)
    reshape_value(apply_operation(operation, list(x), type), labels)
  })
}

# Positions carry the names of their elements, which then depend on the state.
searching <- function(operation) {
  handler(function(x) {
    x <- as_operand(x)
    if (operation == "which" && x$type != "logical") decline("needs logical values")
    is_labelled <- any(c("names", "dimnames") %in% names(x$attrs))
    compilation$vague <- compilation$vague || is_labelled
    positions <- if (startsWith(operation, "which_")) {
      emit(operation, list(x), type = "integer")
    } else {
      ragged <- x$ragged || operation == "which"
      c(emit(operation, list(x), x$size, "integer", ragged = ragged), list(most = x$size))
    }
    with_doubts(positions, if (is_labelled && startsWith(operation, "which")) picked_names)
  })
}
