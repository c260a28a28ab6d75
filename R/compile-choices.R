# A value whose kind or shape differs between paths, such as a matrix on one and a number on
# another. It stays a "choice" among `items`, and a call that takes it is compiled once for each.

most_choices <- 6

choice_cell <- function(values) {
  items <- list()
  for (value in values) {
    if (!any(vapply(items, identical, NA, value))) items <- c(items, list(value))
  }
  is_data <- function(x) !x$kind %in% c("promise", "dots", "unusable") && !is_function_value(x)
  count <- sum(vapply(items, function(item) item$count %||% 1, 0))
  if (count > most_choices || !all(vapply(items, is_data, NA))) return(clashing_paths)
  list(kind = "choice", items = items, count = count, which = traced(new_register(1), "integer", 1))
}

# One string that was picked by the state, as a choice among all that it could be.
text_as_choice <- function(x) {
  items <- lapply(pin(x$levels), known)
  list(kind = "choice", items = items, count = length(items), which = as_scalar(x$codes))
}

# The copy by which a path that gives `value` says so.
copy_choice <- function(cell, value) {
  k <- which(vapply(cell$items, identical, NA, value))[1]
  cbind(registers_of(list(cell$which, known(k))))
}

# Compiles `use(value)`, for each of its items if it is a choice. If `use` traces part of an `expr`,
# that is in `scope`.
for_each_choice <- function(value, use, scope = new_scope(list(), prelude_outer()), expr = NULL,
                            k = 1) {
  if (value$kind != "choice") return(use(value))
  take <- function() for_each_choice(value$items[[k]], use, scope, expr)
  if (k == length(value$items)) return(take())
  test <- emit("equal", list(value$which, known(k)), type = "logical")
  rest <- function() for_each_choice(value, use, scope, expr, k + 1)
  branch_on(test, scope, expr, take, rest)
}

# Argument `k` is a choice.
call_for_each_choice <- function(callee, args, k) {
  # Choices may be linked, so that some pairs never meet. A primitive has no side effect.
  count <- sum(vapply(args, `[[`, "", "kind") == "choice")
  may_not_meet <- count > 1 && is.primitive(callee$original)
  for_each_choice(args[[k]], function(item) {
    args[[k]] <- item
    if (!may_not_meet) return(call_function(callee, args))
    other <- match("choice", vapply(args, `[[`, "", "kind"))
    for_each_choice(args[[other]], function(item) {
      args[[other]] <- item
      compile <- function() call_function(callee, args)
      first_that_compiles(NULL, compile, function() hand_to_r("inexact"))
    })
  })
}

# These treat NULL as an empty vector. Arithmetic gives numbers for it, and the others may keep it.
null_as_empty <- list(
  numbers = c("+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!="),
  same = c("c", "length", "sum", "prod", "any", "all", "max", "min", "[", "[<-", "rev", "append")
)

# NULL that has joined numbers is an empty vector, but most functions stop at it.
call_on_possible_null <- function(callee, args) {
  gives_numbers <- callee$name %in% null_as_empty$numbers && length(args) == 2
  is_tolerant <- gives_numbers || callee$name %in% c(null_as_empty$same, "list", "seq_along")
  for (arg in args) {
    if (isTRUE(arg$may_be_null) && !is_tolerant) defer_unless_true(value_length(arg))
  }
  result <- callee$trace(args, callee$original)
  may_be_empty <- is_ragged(result) || isTRUE(result$size == 0)
  if (callee$name %in% null_as_empty$same && may_be_empty) result$may_be_null <- TRUE
  result
}
