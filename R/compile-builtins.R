# The kinds of entry in compile-table.R, and the search for a function's entry by its identity.

# Gets the unevaluated call and its scope.
special <- function(trace) {
  list(special = trace)
}

# Gets a list of the arguments' values, and R's own function. `folds` says when R makes the call.
eager <- function(trace, folds = all_known) {
  list(trace = trace, folds = folds)
}

# Gets the values as its own arguments, matched by R's rules.
handler <- function(trace, folds = all_known) {
  eager(function(args, original) do.call(trace, args), folds)
}

# An R function that is compiled in place of the original.
prelude <- function(fn, folds = all_known) {
  callee <- prelude_closure(fn)
  eager(folds = folds, function(args, original) {
    if (!may_repeat()) return(inline_closure(callee, args))
    trace_or_repeat(callee, args, function() inline_closure(callee, args))
  })
}

# An `entry` that works in doubles, where R may keep the integers of its first argument.
keeping_integers <- function(entry) {
  trace <- entry$trace
  entry$trace <- function(args, original) {
    result <- trace(args, original)
    is_double <- function(x) !is_numeric_value(x) || as_operand(x)$type == "double"
    if (result$kind != "traced" || result$type != "double" || is_double(args[[1]])) return(result)
    checked_integer(reshape_value(result, result$attrs, "either"))
  }
  entry
}

# Base R's entry of this `name`, and where that declines an `other`.
or_else <- function(name, other) {
  entry <- eval(compiled_functions$base[[name]], topenv())
  usual <- entry$trace
  entry$trace <- function(args, original) {
    otherwise <- function() other$trace(args, original)
    first_that_compiles(NULL, function() usual(args, original), otherwise)
  }
  entry
}

# The entry of `fn`, or NULL. `name` is only a hint: people define their own `dnorm`.
find_builtin <- function(fn, name = NULL) {
  if (isS4(fn)) fn <- generic_default(fn)
  home <- environment(fn) %||% .BaseNamespaceEnv
  package <- package_of(fn)
  if (!nzchar(package)) return(NULL)
  is_script <- isTRUE(compilation$is_script)
  listed <- c(
    names(compiled_functions[[package]]), data_functions[[package]],
    if (is_script) names(script_functions[[package]])
  )
  for (candidate in c(if (isTRUE(name %in% listed)) name, listed)) {
    if (identical(fn, home[[candidate]])) return(builtin_entry(package, candidate, fn))
  }
  NULL
}

builtin_entry <- function(package, name, fn) {
  code <- if (isTRUE(compilation$is_script)) script_functions[[package]][[name]]
  table <- if (is.null(code)) package else paste(package, "in scripts")
  entry <- compile_cache[[table]][[name]]
  if (is.null(entry)) {
    code <- code %||% compiled_functions[[package]][[name]]
    entry <- eval(code, topenv()) %||% eager(NULL, is_pure_on_data)
    entry <- c(entry, kind = "builtin", name = name)
    compile_cache[[table]][[name]] <- entry
  }
  entry$original <- fn
  entry
}
