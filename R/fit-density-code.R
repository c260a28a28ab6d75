# Reads a function's code for a density, such as dnorm(x), that is added to its value with no log.

# The name of that density, or NULL.
unlogged_density <- function(fn, depth = 0) {
  if (is.primitive(fn) || depth > 100) return(NULL)
  called <- setdiff(all.names(body(fn)), all.vars(body(fn)))
  # Base R has no densities, so most code written by hand needs no reading.
  is_base <- vapply(called, exists, NA, baseenv(), inherits = FALSE) & called != "::"
  if (all(is_base)) return(NULL)
  walk <- list2env(list(place = environment(fn), unlogged = list(), results = list()))
  walk$local <- c(names(formals(fn)), assigned_names(body(fn)))
  unlogged_term(call("return", body(fn)), walk, depth)
  in_all_branches(walk$results)
}

# A branch that gives a constant, such as -Inf, is NA and does not count.
in_all_branches <- function(branches) {
  branches <- Filter(function(found) !identical(found, NA), branches)
  if (length(branches) > 0 && all(lengths(branches) > 0)) branches[[1]]
}

# `walk` has the variables that are `unlogged` so far, the `results` that have been returned, and
# the `local` names.
unlogged_term <- function(code, walk, depth) {
  if (is.symbol(code)) return(if (nzchar(code)) walk$unlogged[[as.character(code)]])
  if (!is.call(code) || depth > 100) return(NULL)
  parts <- as.list(code)[-1]
  of <- function(part) unlogged_term(part, walk, depth + 1)
  switch(called_name(code),
    "{" = Reduce(function(before, part) of(part), parts, NULL),
    "<-" = , "=" = note_assignment(parts[[1]], of(parts[[2]]), walk),
    "return" = {
      if (length(parts) > 0) {
        walk$results <- c(walk$results, list(of_branch(parts[[1]], walk, depth)))
      }
      NULL
    },
    "if" = of_branches(parts[-1], walk, depth),
    "for" = , "while" = , "repeat" = of(parts[[length(parts)]]),
    "(" = , "+" = , "sum" = , "prod" = unlist(lapply(unname(parts), of))[1],
    "-" = if (length(parts) == 2) of(parts[[1]]),
    "*" = in_all_branches(lapply(parts, of_branch, walk, depth)),
    if (!called_name(code) %in% walk$local) unlogged_call(code, walk$place, depth)
  )
}

of_branch <- function(code, walk, depth) {
  found <- unlogged_term(code, walk, depth + 1)
  while (is.call(code) && called_name(code) == "{" && length(code) > 1) code <- code[[length(code)]]
  has_left <- is.call(code) && called_name(code) %in% c("return", "stop")
  found %||% if (has_left || length(all.vars(code)) == 0) NA
}

of_branches <- function(branches, walk, depth) {
  before <- walk$unlogged
  after <- if (length(branches) == 1) before
  found <- list()
  for (branch in branches) {
    walk$unlogged <- before
    found <- c(found, list(of_branch(branch, walk, depth)))
    after <- walk$unlogged[intersect(names(walk$unlogged), names(after %||% walk$unlogged))]
  }
  walk$unlogged <- after
  in_all_branches(found)
}

note_assignment <- function(target, found, walk) {
  force(found)
  name <- all.vars(target)[1]
  if (!is.na(name)) walk$unlogged[[name]] <- found
  found
}

unlogged_call <- function(code, place, depth) {
  fn <- called_function(code, place)
  if (is.null(fn) || is.primitive(fn)) return(NULL)
  if (!nzchar(package_of(fn))) return(unlogged_density(fn, depth + 30))
  if (!startsWith(called_name(code), "d") || !isFALSE(formals(fn)[["log"]])) return(NULL)
  if ("..." %in% all.names(code)) return(NULL)
  log <- tryCatch(match.call(fn, code)[["log"]] %||% FALSE, error = function(error) NULL)
  if (isFALSE(log) || identical(log, as.name("F"))) called_name(code)
}
