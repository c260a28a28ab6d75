# Variables that an inner function changes by `<<-`. A branch or a loop in any frame may do so, so
# the `sharing` frames add those variables to what each path carries.

# Notes which variables of a frame the functions in its `body` may assign to.
begin_sharing <- function(scope, body, others = NULL) {
  scope$shared <- union(assigned_names(body, "<<-"), others)
  scope$key <- paste0("<<-", compilation$calls, ":", compilation$depth)
  compilation$sharing <- c(compilation$sharing, scope)
}

end_sharing <- function(scope) {
  compilation$sharing <- Filter(function(frame) !identical(frame, scope), compilation$sharing)
}

# The shared variables of every frame but `scope`, under names that no variable has.
shared_vars <- function(scope = NULL) {
  vars <- NULL
  for (frame in compilation$sharing) {
    if (identical(frame, scope)) next
    defined <- intersect(frame$shared, names(frame$vars))
    vars <- c(vars, stats::setNames(frame$vars[defined], sprintf("%s %s", frame$key, defined)))
  }
  vars
}

# All the variables that code in `scope` may change.
live_vars <- function(scope) {
  if (length(compilation$sharing) == 0) scope$vars else c(scope$vars, shared_vars(scope))
}

# The inverse of live_vars(), or without a `scope` of shared_vars().
restore_vars <- function(vars, scope = NULL) {
  for (frame in compilation$sharing) {
    keys <- paste(frame$key, frame$shared)
    is_held <- keys %in% names(vars)
    frame$vars[frame$shared[is_held]] <- vars[keys[is_held]]
    vars[keys] <- NULL
  }
  if (!is.null(scope)) scope$vars <- vars
}

# Compiles `code` that R may run at another time, or not at all.
without_assigning <- function(code) {
  if (length(compilation$sharing) == 0) return(code)
  before <- shared_vars()
  force(code)
  if (length(before) > 0 && !identical(shared_vars()[names(before)], before)) {
    decline("is part of an argument that assigns by `<<-`")
  }
  code
}

trace_super_assignment <- function(expr, scope) {
  value <- trace_expr(expr[[3]], scope)
  note_call(expr, scope)
  if (is.null(value)) return(NULL)
  name <- target_name(expr[[2]])
  home <- scope$parent
  while (!is.null(home) && is.null(home$vars[[name]])) home <- home$parent
  home <- home %||% pass_scope_sharing(name, scope)
  is_own <- !is.null(home) && name %in% home$shared &&
    !home$vars[[name]]$kind %in% c("maybe", "unusable")
  if (!is_own) decline("has a side effect")
  if (holds_closure(value)) decline("assigns a function by `<<-`")
  # Subscripts are found from `scope`, but the variable from its own frame.
  if (is.call(expr[[2]]) && !is.null(scope$vars[[name]])) decline("has two variables of one name")
  assign_to(expr[[2]], value, scope, home)
  value
}
