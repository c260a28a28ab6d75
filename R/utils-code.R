# Reads and rewrites the user's code.

# The names of the functions that an expression calls, without looking inside calls of `opaque`.
called_functions <- function(expression, opaque = NULL) {
  if (!is.call(expression)) return(NULL)
  name <- deparse1(expression[[1]])
  inside <- if (!name %in% opaque) Filter(is.call, as.list(expression)[-1])
  c(name, unlist(lapply(inside, called_functions, opaque)))
}

# The parts of a call that are calls themselves.
calls_within <- function(code) {
  parts <- as.vector(code, "list")
  is_call <- logical(length(parts))
  for (k in seq_along(parts)) is_call[k] <- is.call(parts[[k]])
  parts[is_call]
}

# `code` with `change` applied to each of its parts that is a call.
map_calls <- function(code, change, ...) {
  for (i in which(vapply(as.list(code), is.call, NA))) code[i] <- list(change(code[[i]], ...))
  code
}

# The variables that `expr` sets in its own frame, or with `by = "<<-"` that it and the functions in
# it set outside theirs.
assigned_names <- function(expr, by = c("<-", "=", "for")) {
  if (!is.call(expr) || all(match(by, all.names(expr), 0L) == 0L)) return(NULL)
  head <- if (is.name(expr[[1]])) as.character(expr[[1]]) else ""
  if (head == "function" && !identical(by, "<<-")) return(NULL)
  found <- if (any(head == by)) target_name(expr[[2]])
  for (part in calls_within(expr)) found <- c(found, assigned_names(part, by))
  unique(found)
}

target_name <- function(target) {
  while (is.call(target)) target <- target[[2]]
  as.character(target)
}

# "" for a function of the user's own.
package_of <- function(fn) {
  home <- environment(fn)
  if (is.null(home)) "base" else if (isNamespace(home)) environmentName(home) else ""
}

# The function that `call` calls, or NULL.
called_function <- function(call, place) {
  head <- call[[1]]
  if (is.symbol(head)) return(get0(as.character(head), place, "function"))
  if (!is.call(head) || !deparse1(head[[1]]) %in% c("::", ":::")) return(NULL)
  found <- tryCatch(eval(head, baseenv()), error = function(error) NULL)
  if (is.function(found)) found
}

# The name by which `call` calls a function, without its package.
called_name <- function(call) {
  head <- call[[1]]
  if (is.call(head) && deparse1(head[[1]]) %in% c("::", ":::")) head <- head[[3]]
  if (is.symbol(head)) as.character(head) else ""
}

elementwise_functions <- c(
  "(", "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", "&", "|", "!", "abs", "sqrt",
  "exp", "expm1", "log", "log1p", "log10", "tanh", "pmin", "pmax", "plogis", "pnorm", "I", "offset"
)

is_elementwise_call <- function(call, place) {
  name <- called_name(call)
  name %in% elementwise_functions &&
    identical(called_function(call, place), get(name, asNamespace("stats")))
}

# Whether `code` calls only functions that are known to work element by element.
is_elementwise <- function(code, place) {
  if (!is.call(code)) return(TRUE)
  parts <- Filter(is.call, as.list(code)[-1])
  is_elementwise_call(code, place) && all(vapply(parts, is_elementwise, NA, place))
}

is_loop <- function(code) {
  is.call(code) && is.name(code[[1]]) && as.character(code[[1]]) %in% c("for", "while", "repeat")
}

has_loop <- function(code) {
  any(c("for", "while", "repeat") %in% all.names(code))
}

# The function by which an assignment such as `x <- c(x, y)` adds to its target, or NULL.
growth_function <- function(assignment) {
  value <- assignment[[3]]
  if (!is.call(value) || length(value) < 3 || !is.name(value[[1]])) return(NULL)
  way <- as.character(value[[1]])
  is_plain <- switch(way, c = , rbind = , cbind = TRUE, append = length(value) == 3, FALSE)
  options <- c("deparse.level", "use.names", "recursive", "make.row.names", "stringsAsFactors")
  is_first <- identical(value[[2]], assignment[[2]]) && !isTRUE(nzchar(names(value)[2]))
  if (is_plain && is_first && !any(names(value) %in% options)) way
}

# The subscripts that lead to `call` within `code`, or NULL.
position_of <- function(call, code) {
  if (identical(call, code)) return(integer())
  for (k in if (is.call(code)) which(vapply(as.list(code), is.call, NA))) {
    position <- position_of(call, code[[k]])
    if (!is.null(position)) return(c(k, position))
  }
  NULL
}

# A call of one of the package's own functions, from code that cannot see them.
internal_call <- function(name, ...) {
  as.call(list(call(":::", quote(rmcmc), as.name(name)), ...))
}

# As between the brackets of `x[]`, or in the place of an argument that was not given.
is_empty_argument <- function(code) {
  is.name(code) && !nzchar(as.character(code))
}

# Lines of NAMESPACE that give one `method` to each of some generics and classes.
registrations <- function(generics, classes, method) {
  paste0("S3method(", generics, ", ", rep(classes, each = length(generics)), ", ", method, ")")
}
