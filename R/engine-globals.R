# A saved or sent function takes its own environment along, but not the global one or the attached
# packages. These find what it needs from there, and what its own environment held at the time.

# What the functions in `x`, and their helpers, name outside themselves: `values` from the
# workspace, the `enclosed` variables of other environments, the `packages` of other names, and the
# names that are `assigned` with `<<-`.
find_globals <- function(x) {
  found <- list(values = list(), packages = character(), assigned = character(), enclosed = list())
  seen <- list()
  visit <- function(x) {
    if (typeof(x) == "closure" || is.environment(x)) {
      if (any(vapply(seen, identical, NA, x))) return()
      seen[[length(seen) + 1]] <<- x
    }
    for (part in parts_with_code(x)) visit(part)
    used <- names_in_code(x)
    if (length(used) > 0) visit_names(used, environment(x))
  }
  visit_names <- function(used, env) {
    found$assigned <<- union(found$assigned, used[names(used) == "assigned"])
    used <- grep("^[.][.]([.]|[0-9]+)$", unique(used[!is.na(used)]), value = TRUE, invert = TRUE)
    homes <- homes_of(used, env)
    for (name in names(homes)) {
      home <- homes[[name]]
      if (startsWith(environmentName(home), "package:")) {
        found$packages[name] <<- sub("^package:", "", environmentName(home))
        next
      }
      # The name may be that of a missing argument, which the function never reads.
      value <- tryCatch(home[[name]], error = function(condition) NULL)
      if (missing(value) || inherits(value, "rmcmc_fit")) next
      if (is_on_search_path(home)) {
        found$values[name] <<- list(value)
      } else if (!is.null(value) && !bindingIsActive(name, home)) {
        found$enclosed <<- c(found$enclosed, list(list(home = home, name = name, value = value)))
      }
      visit(value)
    }
  }
  visit(x)
  found
}

# The names that a user's function or formula uses.
names_in_code <- function(x) {
  if (typeof(x) == "closure" && !isNamespace(environment(x))) return(names_used_by(x))
  is_formula <- identical(class(x), "formula") && is.environment(environment(x))
  if (is_formula) unique(all.names(x))
}

# The elements of a list, or the functions of an environment, that may name globals.
parts_with_code <- function(x) {
  if (is.environment(x) && !is_on_search_path(x) && !isNamespace(x)) {
    read <- function(name) {
      if (!bindingIsActive(name, x)) tryCatch(get(name, x), error = function(condition) NULL)
    }
    return(Filter(is.function, lapply(ls(x), read)))
  }
  is_plain_list <- is.list(x) && !is.data.frame(x) && !inherits(x, "rmcmc_fit")
  if (is_plain_list) Filter(is.recursive, unclass(x))
}

# Reading a function is slow beside a short native run, so the last few are remembered.
names_used_by <- local({
  recent <- list()
  function(fn) {
    code <- call("function", formals(fn), body(fn))
    for (entry in recent) if (identical(entry$code, code)) return(entry$used)
    recent <<- c(list(list(code = code, used = names_used(code))), recent[-8])
    recent[[1]]$used
  }
})

# The names that `code` may look up outside itself, some labelled "called" or "assigned".
names_used <- function(code) {
  if (is.symbol(code)) return(if (nzchar(code)) as.character(code))
  if (!is.call(code) && !is.pairlist(code)) return(NULL)
  parts <- as.list(code)
  within <- function(parts) unlist(lapply(unname(parts), names_used))
  if (!is.call(code) || !is.symbol(code[[1]])) return(within(parts))
  switch(as.character(code[[1]]),
    "::" = , ":::" = NULL,
    "$" = , "@" = within(parts[2]),
    "<-" = , "=" = c(replacers_of(code[[2]]), within(parts)),
    "<<-" = c(assigned = all.vars(code[[2]])[1], replacers_of(code[[2]]), within(parts)),
    "get" = , "get0" = , "do.call" = , "match.fun" = , "lapply" = , "sapply" = , "vapply" = ,
    "apply" = , "tapply" = , "mapply" = , "Map" = , "Reduce" = , "Filter" = , "outer" = ,
    "sweep" = c(Filter(nzchar, unname(unlist(Filter(is.character, parts)))), within(parts)),
    "function" = without_locals(within(parts[2:3]), names(code[[2]])),
    "for" = c(within(parts[3]), without_locals(within(parts[4]), as.character(code[[2]]))),
    "{" = names_used_in_turn(parts[-1]),
    c(called = as.character(code[[1]]), within(parts[-1]))
  )
}

# The replacement functions that an assignment to `target` calls.
replacers_of <- function(target) {
  if (!is.call(target) || !is.symbol(target[[1]]) || length(target) < 2) return(NULL)
  c(called = paste0(as.character(target[[1]]), "<-"), replacers_of(target[[2]]))
}

# A variable that a statement sets is local in those that follow.
names_used_in_turn <- function(statements) {
  used <- locals <- character()
  for (code in statements) {
    is_setting <- is.call(code) && length(code) == 3 && is.symbol(code[[2]]) &&
      (identical(code[[1]], quote(`<-`)) || identical(code[[1]], quote(`=`)))
    used <- c(used, without_locals(names_used(if (is_setting) code[[3]] else code), locals))
    if (is_setting) locals <- c(locals, as.character(code[[2]]))
  }
  used
}

# A call or a `<<-` may reach past a local variable of its name.
without_locals <- function(used, locals) {
  used[!used %in% locals | nzchar(names(used) %||% "")]
}

# The environment in which each name is bound, for those outside base R and a package's own code.
homes_of <- function(names, env) {
  homes <- list()
  while (length(names) > 0 && !identical(env, baseenv()) && !identical(env, emptyenv())) {
    here <- names %in% names(env)
    if (any(here) && !isNamespace(env) && !startsWith(environmentName(env), "imports:")) {
      homes[names[here]] <- list(env)
    }
    names <- names[!here]
    env <- parent.env(env)
  }
  homes
}

is_on_search_path <- function(env) {
  any(vapply(seq_along(search()), function(i) identical(as.environment(i), env), NA))
}
