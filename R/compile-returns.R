# The ways out of a frame. Its variables matter afterwards only if a closure takes them along, and
# then they are those of the path that returned it.

# Ends the current path, unless it has ended before it got a `value`.
return_from <- function(scope, value) {
  if (is.null(value)) return(NULL)
  scope$returns <- leave_by(scope$returns, value, live_vars(scope))
  if (holds_closure(value)) scope$returns[[length(scope$returns)]]$forced <- forced_values(scope)
  NULL
}

forced_values <- function(scope) {
  lapply(scope$vars, function(var) if (var$kind == "promise") var$state$value)
}

# Joins the returns of a frame with the end of its body, which has given `value`.
leave_frame <- function(scope, value) {
  if (length(scope$returns) == 0 && is.null(scope$shared)) return(value)
  if (holds_closure(value) || any(vapply(scope$returns, function(x) holds_closure(x$value), NA))) {
    return_from(scope, value)
    return(join_paths(with_forced_values(scope$returns), NULL, scope))
  }
  end_sharing(scope)
  scope$vars <- list()
  shared <- names(shared_vars())
  forget_own <- function(path) replace(path, "vars", list(path$vars[names(path$vars) %in% shared]))
  join_paths(lapply(scope$returns, forget_own), value, scope)
}

# An argument that some path has assigned to can be joined only by its value.
with_forced_values <- function(paths) {
  lapply(paths, function(path) {
    for (name in names(Filter(Negate(is.null), path$forced))) {
      is_same <- function(other) identical(other$vars[[name]], path$vars[[name]])
      if (!all(vapply(paths, is_same, NA))) path$vars[[name]] <- path$forced[[name]]
    }
    path
  })
}
