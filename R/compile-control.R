# Blocks, branches, returns, and the calls that only R can make.

trace_block <- function(expr, scope) {
  value <- known(NULL)
  for (k in seq_along(expr)[-1]) {
    if (!is.null(scope$is_pass)) compilation$pass$statement <- expr[[k]]
    value <- trace_expr(expr[[k]], scope)
    if (is.null(value)) break
    is_unused <- !is.null(scope$is_pass) && is.call(expr[[k]]) &&
      !called_name(expr[[k]]) %in% c("<-", "=")
    if (is_unused) keep_warnings(value)
  }
  value
}

trace_parentheses <- function(expr, scope) {
  if (length(expr) != 2) decline("has arguments that cannot be compiled")
  trace_expr(expr[[2]], scope)
}

trace_first_argument <- function(expr, scope) {
  if (length(expr) != 2) decline("has arguments that cannot be compiled")
  check_first_name(expr, if (identical(expr[[1]], quote(invisible))) "x" else "expr")
  trace_expr(expr[[2]], scope)
}

trace_suppress_warnings <- function(expr, scope) {
  recoverable(trace_first_argument(expr, scope))
}

# Whatever would raise an error goes to R anyway, and so reaches the handler.
trace_try <- function(expr, scope) {
  labels <- names(expr) %||% character(length(expr))
  is_body <- c(FALSE, labels[-1] %in% c("", "expr"))
  if (sum(is_body) != 1 || !all(labels[-1] %in% c("", "expr", "error", "silent"))) {
    decline("handles something other than errors")
  }
  for (other in as.list(expr)[!is_body][-1]) trace_value(other, scope)
  recoverable(trace_expr(expr[[which(is_body)]], scope))
}

trace_return <- function(expr, scope) {
  if (length(expr) > 2) decline("returns several values")
  if (!is.null(scope$is_pass)) return(hand_to_r("host"))
  value <- if (length(expr) > 1) trace_expr(expr[[2]], scope) else known(NULL)
  return_from(scope, value)
}

trace_if <- function(expr, scope) {
  test <- trace_value(expr[[2]], scope)
  note_call(expr, scope)
  branch_on(
    test, scope, expr,
    function() trace_expr(expr[[3]], scope),
    function() if (length(expr) == 4) trace_expr(expr[[4]], scope) else known(NULL)
  )
}

# Compiles the paths `yes` and `no`, or just the one that a known test takes. `if_na` is the exit
# for a test that is NA.
branch_on <- function(test, scope, expr, yes, no, if_na = "invalid") {
  if (test$kind == "known") {
    is_yes <- if (test$id == 0L) test$value else pin(known_call(is_taken, list(test)))
    return(if (is_yes) yes() else no())
  }
  test <- as_scalar(test)
  force_assigned(assigned_names(expr), scope)
  vars <- live_vars(scope)
  otherwise <- new_label()
  parting <- emit_instruction("jump_unless", NULL, test$register, otherwise, if_na)
  compilation$branching <- compilation$branching + 1
  value <- trace_arm(yes, scope)
  paths <- if (!is.null(value)) leave_by(NULL, value, live_vars(scope))
  emit_instruction("label", parameters = otherwise)
  forget_forced(parting)
  restore_vars(vars, scope)
  value <- trace_arm(no, scope)
  compilation$branching <- compilation$branching - 1
  join_paths(paths, value, scope)
}

is_taken <- function(test) {
  if (test) TRUE else FALSE
}

as_scalar <- function(x) {
  x <- as_operand(x)
  if (!x$ragged && x$size != 1) decline("needs one value, not ", x$size)
  if (!x$ragged) return(x)
  x <- emit("copy", list(x), type = x$type)
  # R stops at another length, even if nothing uses the value.
  emit_check("keep", list(x))
  x
}

# `&&` and `||`. The second operand is skipped once the first decides.
short_circuit <- function(operation) {
  decisive <- operation == "or"
  function(expr, scope) {
    first <- trace_value(expr[[2]], scope)
    if (size_of(first) != 1) first <- as_scalar(first)
    rest <- function() {
      second <- trace_expr(expr[[3]], scope)
      if (is.null(second)) return(NULL)
      if (first$kind == "known" && second$kind == "known") {
        return(known_call(if (decisive) `||` else `&&`, list(first, second)))
      }
      emit(operation, list(as_scalar(first), as_scalar(second)), type = "logical")
    }
    test <- inline_prelude(if (decisive) is_not_true else is_not_false, first)
    branch_on(test, scope, expr, rest, function() known(decisive))
  }
}

is_not_true <- function(x) is.na(x) | !x
is_not_false <- function(x) is.na(x) | x

# all.equal() gives text for a no, so only here can both of its answers be compiled.
trace_is_true <- function(expr, scope) {
  if (length(expr) != 2) decline("needs one argument")
  check_first_name(expr, "x")
  test <- expr[[2]]
  compares <- is.call(test) && identical(test[[1]], quote(all.equal))
  callee <- if (compares) lookup_callee("all.equal", scope)
  if (identical(callee$name, "all.equal")) {
    args <- trace_arguments(test, scope, callee)
    note_call(test, scope)
    if (!all_known(args)) return(do.call(inline_prelude, c(list(is_all_equal), args)))
    value <- call_function(callee, args)
  } else {
    value <- trace_value(test, scope)
  }
  if (value$kind != "known") return(inline_prelude(prelude_is_true, value))
  known_call(isTRUE, list(value))
}

trace_switch <- function(expr, scope) {
  check_first_name(expr, "EXPR")
  switch_on(trace_value(expr[[2]], scope), expr, scope)
}

switch_on <- function(selector, expr, scope) {
  arms <- as.list(expr)[-(1:2)]
  is_empty <- vapply(arms, is_empty_argument, NA)
  if (selector$kind == "text") return(switch_on(text_as_choice(selector), expr, scope))
  if (selector$kind == "choice") {
    return(for_each_choice(selector, function(item) switch_on(item, expr, scope), scope, expr))
  }
  if (selector$kind != "known") return(switch_on_number(selector, arms, scope, expr))
  numbers <- as.list(seq_along(arms))
  numbers[is_empty] <- arms[is_empty]
  chosen <- do.call(switch, c(list(pin(selector)), `names<-`(numbers, names(arms))))
  if (is.null(chosen)) known(NULL) else trace_expr(arms[[chosen]], scope)
}

switch_on_number <- function(selector, arms, scope, expr, k = 1) {
  if (k > length(arms)) return(hand_to_r("inexact"))
  test <- emit("equal", list(emit("trunc", list(as_scalar(selector))), known(k)), type = "logical")
  branch_on(
    test, scope, expr,
    function() trace_expr(arms[[k]], scope),
    function() switch_on_number(selector, arms, scope, expr, k + 1),
    if_na = "inexact"
  )
}

# Ends a path on which R must do the whole evaluation.
hand_to_r <- function(reason) {
  emit_instruction("leave", failure = reason)
  NULL
}

trace_stop <- function(expr, scope) {
  hand_to_r("invalid")
}

# print(), warning() and the like: R runs the states that reach them.
trace_side_effect <- function(expr, scope) {
  if (compilation$branching == 0 || !is.null(compilation$trial)) decline("has a side effect")
  if (is.null(compilation$pass)) return(hand_to_r("host"))
  hand_with_reason(tryCatch(decline("has a side effect"), error = identity))
}

trace_stopifnot <- function(expr, scope) {
  if (any(names(expr) %in% c("exprs", "exprObject", "local"))) decline("has options")
  for (test in as.list(expr)[-1]) {
    test <- trace_value(test, scope)
    if (as_operand(test)$type != "logical") return(hand_to_r("inexact"))
    passed <- inline_prelude(is_all_true, test)
    if (passed$kind == "known" && !pin(passed)) return(hand_to_r("invalid"))
    defer_unless_true(passed, "invalid")
  }
  known(NULL)
}

is_all_true <- function(x) isTRUE(all(x))

# Hands the evaluation to R if any element of `test` is FALSE.
defer_unless_true <- function(test, reason = "inexact") {
  if (test$kind != "known") return(emit_check("require", list(test), reason))
  holds <- known_call(all, list(test, na.rm = known(TRUE)))
  if (!pin(holds)) decline("has an argument out of range")
  known(NULL)
}
