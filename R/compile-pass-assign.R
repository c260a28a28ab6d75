# Assignments in a pass of a loop, to its temporaries and its results.

# R runs the last pass, and so sets those that every pass assigns. The others are held.
finish_temporary <- function(name, scope) {
  value <- scope$vars[[name]]
  keep_warnings(value)
  if (value$kind != "maybe" || !name %in% compilation$pass$plan$observed) return()
  hold <- function() hold_variable(name, value$items[[1]])
  branch_on(value$items[[2]], new_scope(list(), scope$outer), NULL, hold, trace_nothing)
}

# R may warn as it works out a value that nothing uses.
keep_warnings <- function(value) {
  if (value$kind == "traced") emit_check("keep", list(reshape_value(value, type = "double")))
}

hold_variable <- function(name, value) {
  if (value$kind == "known" && length(vectors_within(value)) == 0 || !can_hold(value)) {
    decline("only some iterations assign `", name, "`, which is ", describe_value(value))
  }
  hold_value(list(holds = "variable", name = name), value)
}

can_hold <- function(value) {
  if (value$kind %in% c("list", "choice")) return(all(vapply(value$items, can_hold, NA)))
  value$kind == "known" || is_numeric_value(value)
}

trace_pass_assignment <- function(expr, scope) {
  pass <- compilation$pass
  name <- target_name(expr[[2]])
  if (name %in% pass$plan$fixed) decline("changes `", name, "`, which is not made of numbers")
  has_results <- holds_result(pass$scope$vars[[name]] %||% known(NULL))
  value <- if (has_results) trace_growth(expr, scope)
  if (!is.null(value)) return(value)
  value <- trace_expr(expr[[3]], scope)
  if (is.null(value)) return(NULL)
  value <- without_results(value)
  note_call(expr, scope)
  if (has_results && trace_storing(expr[[2]], value, scope)) return(value)
  if (is_named_by_draws(name, value)) decline("gives `", name, "` names that depend on the draws")
  assign_to(expr[[2]], value, scope)
  # After a rolled loop, only its last pass shows whether such a variable was assigned.
  is_hidden <- length(compilation$loops) > 0 && is.name(expr[[2]]) &&
    compilation$branching > compilation$loops[[1]]$branching
  is_held <- is_hidden && name %in% setdiff(pass$plan$observed, names(pass$plan$forms))
  if (is_held && can_hold(value)) hold_value(list(holds = "variable", name = name), value)
  value
}

# Whether only R can assign `value` to a variable here, since the last pass may not put its names
# right.
is_named_by_draws <- function(name, value) {
  plan <- compilation$pass$plan
  is_labelled <- function(form) {
    any(c("names", "dimnames") %in% names(form$attrs)) || any(vapply(form$items, is_labelled, NA))
  }
  is_seen <- compilation$branching > 0 && name %in% plan$observed
  name %in% plan$named_by_draws ||
    (is_seen && has_picked_names(value) && is_labelled(plan$forms[[name]]))
}

is_storing_value <- function(x) {
  x$kind == "result" || (is_frame(x) && all(vapply(x$items, `[[`, "", "kind") == "result"))
}

# Compiles `x <- c(x, ...)` and its kind if `x` is a result. Otherwise gives NULL.
trace_growth <- function(expr, scope) {
  way <- growth_function(expr)
  x <- if (!is.null(way)) trace_value(expr[[2]], scope)
  if (is.null(x) || !is_storing_value(x)) return(NULL)
  if (!identical(lookup_callee(way, scope)$original, get(way, baseenv()))) {
    decline("calls another `", way, "` than R's")
  }
  values <- trace_arguments(expr[[3]][-2], scope, list(kind = "builtin"))
  note_call(expr, scope)
  for (value in values) {
    for_each_choice(without_results(value), function(item) {
      append_to_result(x, item)
      known(NULL)
    })
  }
  x
}

# Compiles `target <- value` if the target is part of a result, and says whether it is.
trace_storing <- function(target, value, scope) {
  brackets <- if (is.call(target)) deparse1(target[[1]])
  x <- if (isTRUE(brackets %in% c("[", "[["))) trace_value(target[[2]], scope)
  if (is.null(x) || !is_storing_value(x) || (x$kind == "list" && brackets == "[[")) return(FALSE)
  call <- compilation$call
  subscripts <- trace_arguments(target, scope, list(kind = "builtin", subscripts = TRUE))[-1]
  compilation$call <- call
  for_each_choice(value, function(item) {
    put_in_result(x, lapply(subscripts, without_results), item, brackets == "[[")
    known(NULL)
  })
  TRUE
}
