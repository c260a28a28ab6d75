# Variables, lazy arguments, and the search for a name by R's rules.

# A frame of inlined code. It lies inside a `parent` frame, or else directly in an `outer`.
new_scope <- function(vars, outer, parent = NULL) {
  list2env(parent = emptyenv(), list(
    vars = vars, outer = outer, parent = parent, given = NULL, missing = NULL, body = NULL,
    returns = NULL, loop = NULL, read_outside = NULL, nesting = control_nesting()
  ))
}

control_nesting <- function() {
  compilation$branching + compilation$looping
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
  compile_cache$prelude <- compile_cache$prelude %||% new_outer(known(topenv()))
}

lookup_variable <- function(name, scope) {
  outer <- scope$outer
  while (!is.null(scope)) {
    value <- scope$vars[[name]]
    if (!is.null(value)) return(usable_value(value, name))
    scope$read_outside <- c(scope$read_outside, name)
    scope <- scope$parent
  }
  value <- outer$variables[[name]]
  if (is.null(value)) {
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
  while (!is.null(scope)) {
    value <- scope$vars[[name]]
    if (!is.null(value) && may_be_function(value)) {
      value <- usable_value(value, name)
      if (is_function_value(value)) return(as_callee(value))
    }
    if (!is.null(scope$loop)) scope$called_outside[name] <- TRUE
    scope <- scope$parent
  }
  callee <- outer$callees[[name]]
  if (is.null(callee)) {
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

new_promise <- function(expr, scope, is_default = FALSE) {
  if (!is.language(expr)) return(known(expr))
  state <- list(expr = expr, scope = scope, is_default = is_default, vars = scope$vars)
  list(kind = "promise", state = list2env(state, parent = emptyenv()))
}

force_promise <- function(promise, is_early = FALSE) {
  check_promise_timing(promise)
  if (!is.null(promise$value)) return(promise$value)
  scope <- promise$scope
  if (promise$is_default && (is_early || control_nesting() > scope$nesting)) {
    if (any(all.vars(promise$expr) %in% assigned_names(scope$body))) {
      decline("uses a default argument whose value depends on when it is first needed")
    }
  }
  if (length(assigned_names(promise$expr)) > 0) decline("assigns inside an argument")
  promise$is_conditional <- control_nesting() > 0
  value <- trace_value(promise$expr, scope)
  promise$value <- value
  if (value$kind != "known") {
    promise$position <- length(compilation$operations)
    compilation$forced <- c(compilation$forced, promise)
  }
  value
}

# R evaluates an argument once. On a branch or in a loop, its code may run again or later, which is
# the same only while the variables that it reads are as they were at the call.
check_promise_timing <- function(promise) {
  if (promise$is_default || identical(promise$vars, promise$scope$vars)) return()
  if (!(promise$is_conditional %||% (control_nesting() > 0))) return()
  read <- all.names(promise$expr)
  if (!identical(unname(promise$vars[read]), unname(promise$scope$vars[read]))) {
    decline("uses an argument whose value depends on when it is first needed")
  }
}

# Code after `position` may not have run, so arguments evaluated there must be evaluated again.
forget_forced <- function(position) {
  is_stale <- vapply(compilation$forced, function(promise) promise$position > position, NA)
  for (promise in compilation$forced[is_stale]) promise$value <- NULL
  compilation$forced <- compilation$forced[!is_stale]
}

# Arguments that only some paths assign to need their values before those paths part.
force_assigned <- function(names, scope) {
  for (name in intersect(names, names(scope$vars))) {
    value <- scope$vars[[name]]
    if (value$kind != "promise") next
    scope$vars[[name]] <- recoverable(force_promise(value$state, is_early = TRUE))
  }
}

assigned_names <- function(expr) {
  if (!is.call(expr) || !any(all.names(expr) %in% c("<-", "=", "for"))) return(NULL)
  head <- if (is.name(expr[[1]])) as.character(expr[[1]]) else ""
  if (head == "function") return(NULL)
  target <- if (head %in% c("<-", "=", "for")) expr[[2]]
  while (is.call(target)) target <- target[[2]]
  unique(c(as.character(target), unlist(lapply(as.list(expr)[-1], assigned_names))))
}
