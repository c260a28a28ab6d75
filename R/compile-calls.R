# Evaluates expressions, inlines closures, and hands other calls to their entry in the table.

trace_expr <- function(expr, scope) {
  if (is.symbol(expr)) return(lookup_variable(as.character(expr), scope))
  if (!is.call(expr)) return(known(expr))
  is_users <- scope$is_users
  if (is_users) compilation$call <- expr
  calls <- compilation$calls <- compilation$calls + 1
  if (calls > compile_limits$calls) spend_effort()
  head <- expr[[1]]
  callee <- if (is.symbol(head) || is.character(head)) {
    lookup_callee(as.character(head), scope)
  } else {
    computed_callee(head, scope)
  }
  special <- callee$special
  if (!is.null(special)) return(special(expr, scope))
  if (is_users && callee$kind == "builtin" && !is_pure_builtin(callee)) {
    # It passes arguments on to another function, which may never need them.
    start <- reserve_slot()
    on.exit(forget_forced(start))
  }
  args <- trace_arguments(expr, scope, callee)
  if (!is_users) return(call_function(callee, args))
  compilation$call <- expr
  compilation$scope <- scope
  enters_package <- callee$kind == "closure" && is.null(compilation$entrance) &&
    is_package_call(head, callee)
  if (!enters_package) return(call_function(callee, args))
  compilation$entrance <- expr
  value <- call_function(callee, args)
  compilation$entrance <- NULL
  value
}

computed_callee <- function(head, scope) {
  if (is.function(head)) decline("holds a function in place of its name")
  as_callee(trace_value(head, scope), if (length(head) == 3) as.character(head[[3]])[1])
}

# Whether `head` names a function of another package, whose inner calls would puzzle the user.
is_package_call <- function(head, callee) {
  home <- callee$outer$env$value
  isNamespace(home) && environmentName(home) != "rmcmc" && any(all.names(head) %in% names(home))
}

# Like trace_expr(), where a value must come back.
trace_value <- function(expr, scope) {
  value <- trace_expr(expr, scope)
  if (is.null(value)) decline("stops or returns in the middle of an expression") else value
}

note_call <- function(expr, scope) {
  if (scope$is_users) compilation$call <- expr
  compilation$calls <- compilation$calls + 1
  if (compilation$calls > compile_limits$calls) spend_effort()
}

spend_effort <- function(calls = 1) {
  compilation$calls <- compilation$calls + calls
  if (compilation$calls > compile_limits$calls) {
    limit <- format_count(compile_limits$calls)
    decline("takes the function past ", limit, " calls, with loops unrolled", class = "rmcmc_limit")
  }
}

# Promises for a closure, and values for anything else.
trace_arguments <- function(call, scope, callee) {
  if (!is.null(callee$subscripts) || !is.null(callee$labels)) {
    return(trace_any_arguments(call, scope, callee))
  }
  args <- as.vector(call, "list")[-1]
  for (k in seq_along(args)) {
    name <- if (is.symbol(args[[k]])) as.character(args[[k]]) else next
    if (name == "..." || name == "") return(trace_any_arguments(call, scope, callee))
  }
  take <- if (callee$kind == "closure") new_promise else trace_value
  for (k in seq_along(args)) args[[k]] <- take(args[[k]], scope)
  args
}

# The slower way, for dots, subscripts, and arguments that give their names to columns.
trace_any_arguments <- function(call, scope, callee) {
  is_lazy <- callee$kind == "closure"
  args <- list()
  labels <- names(call)
  for (k in seq_along(call)[-1]) {
    name <- if (is.name(call[[k]])) as.character(call[[k]])
    if (!is.null(name) && name == "...") {
      dots <- lookup_dots(scope)
      args <- c(args, if (is_lazy) dots else lapply(dots, usable_value, "..."))
    } else if (!is.null(name) && name == "") {
      if (is.null(callee$subscripts)) decline("has an empty argument")
      if (length(call) > 3) args <- c(args, list(known(TRUE)))
    } else {
      arg <- list(if (is_lazy) new_promise(call[[k]], scope) else trace_value(call[[k]], scope))
      # Unlike an empty subscript, this one is an error on an extent of 0.
      if (!is.null(callee$subscripts) && isTRUE(call[[k]])) arg[[1]]$is_written <- TRUE
      if (!is.null(labels)) names(arg) <- labels[k]
      if (!is.null(callee$labels) && !isTRUE(nzchar(labels[k]))) names(arg) <- name
      args <- c(args, arg)
    }
  }
  args
}

call_function <- function(callee, args) {
  if (callee$kind == "closure") return(inline_closure(callee, args))
  if (!is.null(callee$special)) return(call_special(callee, args))
  is_usual <- are_usual_arguments(args)
  if (!is_usual) {
    kinds <- vapply(args, `[[`, "", "kind")
    if (any(kinds == "choice")) return(call_for_each_choice(callee, args, match("choice", kinds)))
    check_plain(args, callee$name)
    if (is_about_result(callee, args, kinds)) return(call_on_result(callee, args))
  }
  if (callee$folds(args)) return(known_call(callee$original, args, !is.primitive(callee$original)))
  if (is.null(callee$trace)) decline("is compiled only where it does not depend on the state")
  if (!is.null(names(args))) args <- in_formal_order(callee, args)
  if (!is_usual) return(passing_doubts(call_on_unusual(callee, args, kinds), callee, args))
  result <- callee$trace(args, callee$original)
  if (compilation$is_script) passing_doubts(result, callee, args) else result
}

call_on_unusual <- function(callee, args, kinds) {
  if (any(kinds == "varying")) return(call_on_varying(callee, args))
  for (arg in args) if (isTRUE(arg$may_be_null)) return(call_on_possible_null(callee, args))
  callee$trace(args, callee$original)
}

are_usual_arguments <- function(args) {
  for (x in args) {
    kind <- x$kind
    if (kind == "traced" && is.null(x$may_be_null)) next
    if (kind != "known" || is.object(x$value)) return(FALSE)
  }
  TRUE
}

# For a function such as `ifelse` that is passed around and then given values.
call_special <- function(callee, args) {
  if (!isTRUE(callee$takes_values)) decline("passes `", callee$name, "` around as a function")
  vars <- stats::setNames(args, paste0("argument", seq_along(args)))
  symbols <- stats::setNames(lapply(names(vars), as.name), names(args))
  call <- as.call(c(as.name(callee$name), symbols))
  callee$special(call, new_scope(vars, prelude_outer()))
}

as_callee <- function(value, name = NULL) {
  if (value$kind == "closure" || value$kind == "builtin") return(value)
  fn <- value$value
  if (is.character(fn) && length(fn) == 1) {
    compilation$called_by_name <- compilation$called_by_name + 1
    return(lookup_callee(pin(value), compilation$scope))
  }
  if (value$kind == "unusable") decline("calls something that ", value$why)
  if (!is.function(fn)) decline("calls something that is not a function")
  if (inherits(fn, "rmcmc_wrapper")) {
    return(as_callee(known_call(attr, list(value, known("original"))), name))
  }
  builtin <- find_builtin(fn, name)
  if (is.null(builtin)) return(as_inlined(value))
  if (isS4(pin(value)) && pin(known_call(has_methods_for_plain_data, list(value)))) {
    decline("has methods of its own for plain data")
  }
  builtin
}

# A function that is not in the table.
as_inlined <- function(value) {
  fn <- value$value
  home <- environment(fn)
  if (is.null(home) || isS4(fn) || (isNamespace(home) && is_part_of_r(home))) {
    pin(value)
    decline("calls a function that cannot be compiled")
  }
  if (inherits(fn, "rmcmc_compiled")) {
    maker <- if (inherits(fn, "rmcmc_gradient")) "compile_gradient()" else "compile_density()"
    decline("calls a result of `", maker, "`, where a sampler wants the original function")
  }
  if (is_interpolator(fn)) return(interpolator_callee(value))
  if (is_vectorized(fn)) return(vectorized_callee(value))
  closure(formals(fn), body(fn), outer_of(value))
}

is_part_of_r <- function(namespace) {
  environmentName(namespace) %in% c("base", "stats", "utils", "methods", "graphics", "grDevices")
}

closure <- function(formals, body, outer, scope = NULL) {
  list(kind = "closure", formals = formals, body = body, outer = outer, scope = scope)
}

# One of the package's own R functions. As an entry of the table, it takes its arguments lazily.
prelude_closure <- function(fn) {
  closure(formals(fn), body(fn), prelude_outer())
}

# Compiles one of the package's own R functions in place of a call.
inline_prelude <- function(fn, ...) {
  inline_closure(prelude_closure(fn), list(...))
}

inline_closure <- function(callee, args) {
  scope <- new_scope(list(), callee$outer, callee$scope)
  scope$caller <- compilation$scope
  bind_arguments(callee$formals, args, scope)
  trace_body(callee$body, scope)
}

trace_body <- function(body, scope) {
  compilation$depth <- compilation$depth + 1
  if (compilation$depth > compile_limits$depth) {
    limit <- compile_limits$depth
    decline("is recursive, or nests calls over ", limit, " deep", class = "rmcmc_limit")
  }
  enter_frame(scope, body)
  value <- trace_expr(body, scope)
  compilation$depth <- compilation$depth - 1
  leave_frame(scope, value)
}

# `shared` are variables that functions from elsewhere assign to.
enter_frame <- function(scope, body, shared = NULL) {
  scope$body <- body
  if (!scope$is_users) return()
  named <- all.names(body)
  if (any(named == "<<-") || length(shared) > 0) begin_sharing(scope, body, shared)
  seen <- compilation$names_seen
  compilation$names_seen <- c(seen, named[match(named, seen, 0L) == 0L])
}

trace_function_definition <- function(expr, scope) {
  closure(expr[[2]], expr[[3]], scope$outer, scope)
}

trace_missing <- function(expr, scope) {
  name <- as.character(expr[[2]])
  if (!is.null(scope$is_pass) && !name %in% compilation$pass$changing) {
    return(known_call(eval, list(known(expr), scope$outer$env)))
  }
  if (is.null(scope$given[[name]])) decline("is not about an argument of its own function")
  is_missing <- is_still_missing(name, scope)
  if (!is_missing && name %in% scope$missing) decline("follows an assignment to `", name, "`")
  known(is_missing)
}

# Goes on the journal like a look-up, since a package may be reloaded.
trace_namespace_access <- function(expr, scope) {
  name <- paste(as.character(expr), collapse = " ")
  found <- scope$outer$variables
  found[[name]] <- found[[name]] %||%
    known_call(read_from_namespace, list(scope$outer$env, known(expr)))
}

read_from_namespace <- function(env, expr) {
  eval(expr, baseenv())
}

trace_local <- function(expr, scope) {
  if (length(expr) != 2) decline("is given an environment")
  trace_body(expr[[2]], new_scope(list(), scope$outer, scope))
}

trace_rm <- function(expr, scope) {
  targets <- as.character(expr)[-1]
  if (!is.null(names(expr)) || !all(targets %in% names(scope$vars))) {
    decline("removes something other than its own function's variables")
  }
  scope$vars[targets] <- list(unusable("has been removed"))
  known(NULL)
}

trace_do_call <- function(what, args) {
  call_function(as_callee(what), list_items(args))
}

trace_match_arg <- function(expr, scope) {
  args <- as.list(match.call(match.arg, expr))[-1]
  if (is.null(args$choices)) {
    args$choices <- scope$formals[[as.character(args$arg)]] %||% decline("has no choices")
  }
  args <- lapply(args, trace_value, scope)
  if (!all_known(args)) decline("needs choices that do not depend on the state")
  known_call(match.arg, args)
}

# library() and require() do nothing once their package is attached.
attaching <- function(value) {
  special(function(expr, scope) {
    is_plain <- all(names(expr) %in% c("", "quietly", "warn.conflicts")) &&
      length(expr) - sum(nzchar(names(expr))) == 2 && !is.call(expr[[2]])
    if (!is_plain) decline("has arguments that cannot be compiled")
    package <- known(as.character(expr[[2]]))
    if (!pin(known_call(is_attached, list(scope$outer$env, package)))) decline("attaches a package")
    value
  })
}

# `env` puts the question on the journal.
is_attached <- function(env, package) {
  paste0("package:", package) %in% search()
}
