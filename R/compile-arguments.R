# Matches the arguments of a call to a function's formals, as R does.

bind_arguments <- function(formals, args, scope) {
  wanted <- names(formals)
  matched <- match_arguments(formals, args)
  is_extra <- match(names(matched), wanted, 0L) == 0L
  vars <- matched[!is_extra]
  for (name in names(vars)) {
    arg <- vars[[name]]
    if (arg$kind == "promise" && passes_missing(arg$state)) scope$missing <- c(scope$missing, name)
  }
  for (name in if (length(vars) < length(wanted)) wanted[match(wanted, names(vars), 0L) == 0L]) {
    if (name == "...") {
      dots <- matched[is_extra]
      vars[["..."]] <- list(kind = "dots", items = dots)
      vars[sprintf("..%d", seq_along(dots))] <- dots
    } else {
      scope$missing <- c(scope$missing, name)
      has_default <- !is.name(formals[[name]]) || nzchar(as.character(formals[[name]]))
      vars[[name]] <- if (has_default) new_promise(formals[[name]], scope) else no_argument
    }
  }
  scope$vars <- scope$given <- vars
  scope$formals <- formals
  scope$arguments <- args
}

no_argument <- list(kind = "unusable", why = "is an argument that was not given")

passes_missing <- function(promise) {
  scope <- promise$scope
  !is.null(scope$missing) && is.symbol(promise$expr) &&
    is_still_missing(as.character(promise$expr), scope)
}

# An argument stops being missing when it is assigned to.
is_still_missing <- function(name, scope) {
  value <- scope$vars[[name]]
  name %in% scope$missing && identical(value, scope$given[[name]])
}

# R's own matching, done on the positions of the arguments.
match_arguments <- function(formals, args) {
  wanted <- names(formals)
  labels <- names(args)
  if (length(args) <= length(wanted) && !any(wanted == "...")) {
    if (is.null(labels)) return(`names<-`(args, wanted[seq_along(args)]))
    places <- match(labels, wanted, 0L)
    if (is_orderly(labels, places)) {
      places[places == 0L] <- seq_len(sum(places == 0L))
      return(`names<-`(args, wanted[places]))
    }
  }
  unknown <- Filter(function(name) !any(startsWith(wanted %||% "", name)), setdiff(names(args), ""))
  if (length(unknown) > 0 && !"..." %in% wanted) {
    decline("cannot be compiled with the argument ", enumerate(unknown))
  }
  call <- as.call(c(list(quote(f)), `names<-`(as.list(seq_along(args)), names(args))))
  positions <- as.list(match.call(as.function(c(formals, list(NULL))), call))[-1]
  `names<-`(args[unlist(positions)], names(positions) %||% character(length(positions)))
}

# Most calls only name their last arguments, in full and in order. `places` are those of the
# `labels` among the formals, or 0.
is_orderly <- function(labels, places) {
  is_named <- nzchar(labels)
  places[!is_named] <- seq_len(sum(!is_named))
  all(places > c(0L, places[-length(places)]))
}

# Other primitives take their arguments by position, whatever their names.
primitives_matching_names <- c("log", "round", "signif", "rep", "seq.int", "attr<-", "attr")

# The arguments of a builtin in the order of its formals, with full names, but none for the first.
in_formal_order <- function(callee, args) {
  labels <- names(args)
  if (!any(nzchar(labels))) return(args)
  if (startsWith(callee$name, "[")) return(check_subscript_names(callee$name, args))
  formals <- formals(callee$original) %||% formals(args(callee$original) %||% function() NULL)
  if (identical(names(formals)[1], "...")) return(args)
  if (is.primitive(callee$original) && !callee$name %in% primitives_matching_names) {
    is_in_place <- !nzchar(labels) | labels == as.character(names(formals))[seq_along(args)]
    if (!isTRUE(all(is_in_place))) decline("names an argument of a primitive out of its place")
    return(unname(args))
  }
  places <- match(labels, names(formals), 0L)
  if (!nzchar(labels[1]) && is_orderly(labels, places)) return(args)
  positions <- match_arguments(formals, stats::setNames(as.list(seq_along(args)), labels))
  order <- unlist(positions, use.names = FALSE)
  keeps_name <- nzchar(labels[order]) & names(positions) != names(formals)[1]
  stats::setNames(args[order], ifelse(keeps_name, names(positions), ""))
}

check_subscript_names <- function(name, args) {
  labels <- names(args)
  is_usual <- !nzchar(labels) | (labels == "drop" & name == "[" & seq_along(args) > 1)
  if (endsWith(name, "<-") && labels[length(args)] == "value") is_usual[length(args)] <- TRUE
  if (!all(is_usual)) decline("names a subscript")
  args
}

# Declines a call of a special whose first argument has some other name than `formal`.
check_first_name <- function(expr, formal) {
  if (!(names(expr)[2] %||% "") %in% c("", formal)) decline("has arguments that cannot be compiled")
}
