# Generic functions, of which a package may put one in front of R's own `sd` or `solve`.

trace_use_method <- function(expr, scope) {
  if (length(expr) != 2 || !is.character(expr[[2]]) || length(scope$formals) == 0) {
    decline("dispatches in an unusual way")
  }
  first <- names(scope$formals)[1]
  if (first == "...") first <- "..1"
  if (is_still_missing(first, scope)) decline("dispatches on a missing argument")
  object <- usable_value(scope$given[[first]] %||% no_argument, first)
  value <- for_each_choice(object, function(item) {
    method <- find_method(expr[[2]], item, scope)
    args <- scope$arguments
    is_object <- vapply(args, identical, NA, scope$given[[first]])
    if (object$kind == "choice") args[is_object] <- list(item)
    if (method$kind != "closure") args <- lapply(args, usable_value, "...")
    call_function(method, args)
  })
  return_from(scope, value)
}

# The classes that a traced vector may have, where its type or its attributes are in doubt.
implicit_classes <- c("matrix", "array", "double", "integer", "logical", "numeric")

find_method <- function(generic, object, scope) {
  if (!is.null(object$is_partial)) decline("needs all of a result")
  if (isTRUE(object$may_be_null)) defer_unless_true(value_length(object))
  if (object$kind == "traced" && compilation$hides_logical) inline_prelude(defer_if_missing, object)
  may_be_matrix <- compilation$vague && (is_ragged(object) || isTRUE(size_of(object) == 1))
  is_vague <- object$kind == "varying" || may_be_matrix || isTRUE(object$type %in% unsure_types)
  classes <- if (object$kind == "known") {
    pin(known_call(.class2, list(object)))
  } else if (is_vague && is.null(object$attrs[["class"]])) {
    implicit_classes
  } else {
    .class2(stand_in(object))
  }
  caller <- scope$caller %||% scope
  for (class in c(classes, "default")) {
    name <- paste0(generic, ".", class)
    if (is_local(name, caller)) decline("dispatches to a local method")
    method <- known_call(read_method, list(caller$outer$env, scope$outer$env, known(name)))
    if (is.null(method$value)) next
    if (identical(classes, implicit_classes) && class != "default") {
      decline("dispatches on a class that depends on the state")
    }
    return(as_callee(method, name))
  }
  decline("has no method")
}

read_method <- function(caller, home, name) {
  visible <- get0(name, caller, mode = "function")
  registered <- topenv(home)[[".__S3MethodsTable__."]][[name]]
  # Which of the two wins has changed between versions of R.
  if (!is.null(visible) && !is.null(registered) && !identical(visible, registered)) {
    decline("has two methods named `", name, "`")
  }
  visible %||% registered
}

# The function of R from which an S4 generic was made, as attaching Matrix makes one of `solve`.
generic_default <- function(fn) {
  generic <- attr(fn, "generic")
  package <- attr(generic, "package") %||% ""
  if (package %in% c("base", "stats", "utils")) asNamespace(package)[[generic]] %||% fn else fn
}

# Whether plain data might go to some other method than that function. Matrix's own pass them on.
has_methods_for_plain_data <- function(generic) {
  plain <- c(implicit_classes, plain_classes, "ANY", "missing", "vector", "list", "character")
  table <- environment(generic)[[".MTable"]]
  is_plain <- vapply(strsplit(names(table), "#", fixed = TRUE), function(x) all(x %in% plain), NA)
  is_foreign <- function(method) {
    home <- topenv(environment(method) %||% .BaseNamespaceEnv)
    !is_part_of_r(home) && environmentName(home) != "Matrix"
  }
  any(vapply(mget(names(table)[is_plain], table), is_foreign, NA))
}
