# Lets functions from outside a loop read and assign the variables that its pass changes.

reaches_frame <- function(env, frame, name) {
  identical(home_of(name, env, frame), frame)
}

# A loop changes what a lazy argument reads, so only R may evaluate one. The pass is compiled again
# once it has.
check_evaluated <- function(name, outer) {
  if (is.null(compilation$pass) || outer$env$id == 0L) return()
  if (pin(known_call(is_unevaluated, list(outer$env, known(name))))) {
    decline("is the first to use the argument `", name, "`")
  }
}

is_found_in_frame <- function(name, outer, frame = compilation$pass$scope$outer$env) {
  outer$env$id > 0L && pin(known_call(reaches_frame, list(outer$env, frame, known(name))))
}

# The scope in which the pass has the variable to which a search from `outer` leads, or NULL if the
# loop does not change that.
pass_scope_of <- function(name, outer) {
  pass <- compilation$pass
  if (name %in% pass$changing && is_found_in_frame(name, outer)) return(pass_scope_with(name))
  if (!global_name(name) %in% pass$changing || !is_global(name, outer)) return(NULL)
  check_not_in_trial(name)
  pass$workspace
}

# A function that R calls would see the variable as it was before the native passes.
check_not_in_trial <- function(name) {
  if (!is.null(compilation$trial)) decline("passes R a function that reads `", name, "`")
}

is_global <- function(name, outer) {
  is_found_in_frame(name, outer, known(globalenv())) && exists(name, globalenv(), inherits = FALSE)
}

# A variable of the workspace that the loop assigns by `<<-` is carried under this name.
global_name <- function(name) paste0("global ", name)

# The inverse, or NULL for any other name.
global_in <- function(name) after_prefix(name, global_name(""))

after_prefix <- function(name, prefix) {
  if (startsWith(name, prefix)) substring(name, nchar(prefix) + 1)
}

is_pass_function <- function(name, outer) {
  pass <- compilation$pass
  if (!name %in% pass$changing) return(FALSE)
  value <- pass$scope$vars[[name]]
  is_function <- !is.null(value) && is_function_value(value)
  was_function <- pin(known_call(holds_function, list(pass$scope$outer$env, known(name))))
  if (!(is_function || was_function) || !is_found_in_frame(name, outer)) return(FALSE)
  if (!is_function && !is.null(value)) decline("calls `", name, "`, which is not always a function")
  TRUE
}

holds_function <- function(frame, name) {
  exists(name, frame, mode = "function", inherits = FALSE)
}

# The scope of the pass, which must by now have the variable.
pass_scope_with <- function(name) {
  pass <- compilation$pass
  check_not_in_trial(name)
  if (!is.null(pass$scope$vars[[name]])) return(pass$scope)
  if (name %in% pass$plan$read_first) decline("uses `", name, "` before it is assigned")
  ask_for(name, "read_first")
}

# The same for `name <<- value` in `scope`, or NULL if that goes to some other place.
pass_scope_sharing <- function(name, scope) {
  pass <- compilation$pass
  if (is.null(pass)) return(NULL)
  outer <- scope$outer
  if (!is.null(scope$is_pass)) outer <- new_outer(known_call(parent.env, list(outer$env)))
  is_local <- is_found_in_frame(name, outer) &&
    pin(known_call(exists, list(known(name), pass$scope$outer$env, inherits = known(FALSE))))
  if (!is_local && !is_global(name, outer)) return(NULL)
  key <- if (is_local) name else global_name(name)
  if (!key %in% pass$plan$shared) ask_for(key, "shared")
  if (key %in% names(pass$plan$forms)) (if (is_local) pass$scope else pass$workspace)
}

# Ends the tracing, to be tried again with `name` in that part of the plan.
ask_for <- function(name, part) {
  compilation$pass$findings$needs <- stats::setNames(name, part)
  decline("uses `", name, "` in an unusual way", class = "rmcmc_limit")
}
