# Reads calls, and passes the user's arguments on to the user's functions.

# Reports an argument that was meant for `functions` and went to `sampler`: by partial matching, as
# when `s = 3` becomes `scale`, or because both have its name. `call` is the call as written, and
# `frame` where it was made. A function that is not the first of `functions`, where that is none,
# has been pushed out of its place.
warn_if_swallowed <- function(call, frame, sampler, functions, shared = NULL) {
  is_function <- vapply(functions, is.function, NA)
  if (!any(is_function)) return()
  given <- names(call)
  if (any(vapply(as.list(call), identical, NA, quote(...)))) {
    given <- names(match.call(function(...) NULL, call, envir = frame))
  }
  own <- names(formals(sampler))
  wanted <- unlist(lapply(functions[is_function], function(f) names(formals(f))[-1]))
  open <- own[seq_along(own) < match("...", own) & !own %in% given]
  for (name in unique(given[!given %in% c(own, "")])) {
    taken <- open[startsWith(open, name)]
    is_displaced <- !is.null(functions[[1]]) && !is_function[1] && isTRUE(is_function[2])
    if (length(taken) != 1 || !(name %in% wanted || is_displaced)) next
    report <- if (is_displaced) abort else warn
    report(
      "`", name, "` was taken as short for `", taken, "` and did not reach your function",
      if (name %in% wanted) paste0(", which also has an argument `", name, "`"), ". Give `", taken,
      "` too, by its full name.",
      class = "rmcmc_partial_match"
    )
  }
  taken <- unique(given[given %in% own & given %in% wanted & !given %in% shared])
  if (length(taken) == 0) return()
  reached <- if (is.null(names(functions))) "your function" else enumerate(names(functions)[1])
  warn(
    enumerate(taken), if (length(taken) == 1) " is one of" else " are among", " rmcmc's own ",
    "arguments, and did not reach ", reached, ", which has an argument of that name too. Rename ",
    "it there.",
    class = "rmcmc_partial_match"
  )
}

check_no_dots <- function(.caller, ...) {
  if (...length() == 0) return(invisible())
  hints <- c(family = " Use `likelihood` instead.", allow.new.levels = " They are always allowed.")
  hint <- paste(hints[names(hints) %in% ...names()], collapse = "")
  abort(.caller, " has no use for ", describe_unused(...names()), ".", hint)
}

# For a method whose result is right without `...`. `.tolerated` names those that it uses, or that
# R's own functions pass to every method; "" stands for the unnamed.
warn_if_unused <- function(.caller, ..., .tolerated = NULL) {
  if (...length() == 0) return(invisible())
  names <- ...names() %||% ""
  unused <- setdiff(replace(names, is.na(names), ""), .tolerated)
  if (length(unused) == 0) return(invisible())
  warn(.caller, " has no use for ", describe_unused(unused), ".", class = "rmcmc_argument_ignored")
}

frame_arguments <- c("", "row.names", "optional", "stringsAsFactors", "check.names")
window_arguments <- c("", "start", "end", "thin")

describe_unused <- function(names) {
  named <- setdiff(names, c("", NA))
  if (length(named) > 0) enumerate(named) else "an unnamed argument in `...`"
}

# Stops if any of these arguments was `given`, although it needs `needed`.
check_not_given <- function(args, given, needed) {
  given <- intersect(args, given)
  if (length(given) > 0) abort("`", given[1], "` needs ", needed, ".")
}

# Warns if any of these arguments of the calling function differs from its default.
warn_if_given <- function(args, needed) {
  frame <- parent.frame()
  defaults <- formals(sys.function(sys.parent()))
  is_changed <- function(arg) !identical(frame[[arg]], eval(defaults[[arg]], frame))
  given <- Filter(is_changed, args)
  if (length(given) == 0) return(invisible())
  warn(enumerate(given), " has no effect without ", needed, ".", class = "rmcmc_argument_ignored")
}

# Gives a function that turns `fn` into a function of the state alone, with `...` filled in.
with_arguments <- function(...) {
  function(fn) {
    force(fn)
    function(state) fn(state, ...)
  }
}

# The fits among the `values` of `...`, named after their arguments or the code that was `written`.
labelled_fits <- function(values, written) {
  is_list <- length(values) == 1 && is.list(values[[1]]) && !is.object(values[[1]])
  if (is_list) values <- written <- values[[1]]
  label <- function(k) if (is.name(written[[k]])) deparse1(written[[k]]) else paste0("model", k)
  labels <- names(values) %||% character(length(values))
  labels[!nzchar(labels)] <- vapply(which(!nzchar(labels)), label, "")
  stats::setNames(values, labels)
}
