# Variables, and the search for a name by R's rules.

# A frame of inlined code. It lies inside a `parent` frame, or else directly in an `outer`.
new_scope <- function(vars, outer, parent = NULL) {
  # first_that_compiles() can put back only a field that is there.
  as.environment(list(
    returns = NULL, loop = NULL, read_outside = NULL, born = compilation$calls, parent = parent,
    outer = outer, is_users = outer$env$id > 0L, vars = vars
  ))
}

control_nesting <- function() {
  compilation$branching + length(compilation$loops)
}

# A real R environment, with what has been found from it.
new_outer <- function(env) {
  list(env = env, variables = new.env(parent = emptyenv()), callees = new.env(parent = emptyenv()))
}

outer_of <- function(fn) {
  key <- as.character(fn$id)
  outer <- if (fn$id > 0L) compilation$outers[[key]]
  if (is.null(outer)) {
    outer <- new_outer(known_call(environment, list(fn)))
    compilation$outers[[key]] <- outer
  }
  outer
}

# The package's namespace never changes, so what is found there is kept and needs no journal.
prelude_outer <- function() {
  key <- if (isTRUE(compilation$is_script)) "prelude in scripts" else "prelude"
  compile_cache[[key]] <- compile_cache[[key]] %||% new_outer(known(topenv()))
}

lookup_variable <- function(name, scope) {
  outer <- scope$outer
  is_watched <- scope$is_users && !is.null(compilation$forcing)
  while (!is.null(scope)) {
    value <- scope$vars[[name]]
    if (is_watched) note_read(name, scope)
    if (!is.null(value)) {
      return(switch(value$kind,
        traced = , known = value,
        promise = force_promise(value$state),
        usable_value(value, name)
      ))
    }
    scope$read_outside[name] <- TRUE
    scope <- scope$parent
  }
  value <- outer$variables[[name]]
  if (is.null(value)) {
    home <- if (!is.null(compilation$pass)) pass_scope_of(name, outer)
    if (!is.null(home)) return(lookup_variable(name, home))
    check_evaluated(name, outer)
    value <- known_call(read_variable, list(outer$env, known(name)))
    assign(name, value, outer$variables)
  }
  value
}

is_local <- function(name, scope) {
  !is.null(scope) && (!is.null(scope$vars[[name]]) || is_local(name, scope$parent))
}

usable_value <- function(value, name) {
  switch(value$kind,
    promise = force_promise(value$state),
    maybe = {
      defer_unless_true(value$items[[2]], "host")
      usable_value(value$items[[1]], name)
    },
    unusable = decline("uses `", name, "`, which ", value$why),
    value
  )
}

lookup_callee <- function(name, scope) {
  outer <- scope$outer
  is_watched <- scope$is_users && !is.null(compilation$forcing)
  while (!is.null(scope)) {
    value <- scope$vars[[name]]
    if (is_watched) note_read(name, scope)
    if (!is.null(value) && may_be_function(value)) {
      value <- usable_value(value, name)
      trial <- compilation$trial
      if (isTRUE(scope$born < trial$began)) trial$called <- c(trial$called, name)
      if (is_function_value(value)) return(as_callee(value))
    }
    if (!is.null(scope$loop)) scope$called_outside[name] <- TRUE
    scope <- scope$parent
  }
  callee <- outer$callees[[name]]
  if (is.null(callee)) {
    if (is_pass_function(name, outer)) return(lookup_callee(name, pass_scope_with(name)))
    check_evaluated(name, outer)
    fn <- known_call(read_function, list(outer$env, known(name)))
    if (is.null(fn$value)) decline("calls `", name, "`, which is not defined")
    callee <- as_callee(fn, name)
    assign(name, callee, outer$callees)
  }
  callee
}

is_function_value <- function(x) {
  x$kind == "closure" || x$kind == "builtin" || is.function(x$value)
}

# Whether a value keeps a frame of inlined code alive.
holds_closure <- function(x) {
  if (is.null(x$kind) || x$kind == "traced" || x$kind == "known") return(FALSE)
  x$kind == "closure" || any(vapply(x[["items"]], holds_closure, NA))
}

may_be_function <- function(x) {
  if (x$kind == "maybe") return(may_be_function(x$items[[1]]))
  x$kind == "promise" || x$kind == "unusable" || is_function_value(x)
}

lookup_dots <- function(scope) {
  outer <- scope$outer
  while (!is.null(scope)) {
    if (!is.null(scope$vars[["..."]])) return(scope$vars[["..."]]$items)
    scope <- scope$parent
  }
  labels <- pin(known_call(read_dots_names, list(outer$env)))
  outside <- new_scope(list(), outer)
  items <- lapply(seq_along(labels), function(k) new_promise(as.name(paste0("..", k)), outside))
  stats::setNames(items, labels)
}
