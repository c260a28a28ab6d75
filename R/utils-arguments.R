# Reads calls, and passes the user's arguments on to the user's functions.

# Warns when R's partial matching gave `sampler` an argument that was meant for `functions`,
# as when `s = 3` becomes `scale`. `call` is the call as written, and `frame` where it was made.
warn_if_swallowed <- function(call, frame, sampler, functions) {
  given <- names(call)
  if (any(vapply(as.list(call), identical, NA, quote(...)))) {
    given <- names(match.call(function(...) NULL, call, envir = frame))
  }
  own <- names(formals(sampler))
  own <- setdiff(own[seq_len(match("...", own) - 1)], given)
  wanted <- unlist(lapply(Filter(is.function, functions), function(f) names(formals(f))[-1]))
  for (name in setdiff(intersect(given, wanted), names(formals(sampler)))) {
    taken <- own[startsWith(own, name)]
    if (length(taken) == 1) {
      warn(
        "`", name, "` was taken as short for `", taken, "` and did not reach your function, ",
        "which also has an argument `", name, "`. Give `", taken, "` too, by its full name.",
        class = "rmcmc_partial_match"
      )
    }
  }
}

# Gives a function that turns `fn` into a function of the state alone, with `...` filled in.
with_arguments <- function(...) {
  function(fn) {
    force(fn)
    function(state) fn(state, ...)
  }
}

# The names of the functions that an expression calls, without looking inside calls of `opaque`.
called_functions <- function(expression, opaque = NULL) {
  if (!is.call(expression)) return(NULL)
  name <- deparse1(expression[[1]])
  inside <- if (!name %in% opaque) Filter(is.call, as.list(expression)[-1])
  c(name, unlist(lapply(inside, called_functions, opaque)))
}
