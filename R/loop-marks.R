# Finds the loops of a function and of its helpers, and wraps each in `marked_loop()`.

quoting_functions <- c(
  "~", "alist", "bquote", "expression", "quote", "substitute", "compile_loop", "marked_loop"
)

# How many calls away a helper may be and still have its loops compiled.
deepest_helper <- 3

# `code` with its outermost loops wrapped. Its names are found from `env`.
mark_loops <- function(code, env) {
  if (!is.call(code) || !has_loop(code)) return(code)
  if (is_loop(code)) return(internal_call("marked_loop", code))
  head <- called_name(code)
  if (head %in% quoting_functions || (head == "function" && !may_draw(code[[3]], env))) return(code)
  map_calls(code, mark_loops, env)
}

# Whether `code` calls a generator, or any function that is not R's own.
may_draw <- function(code, env) {
  called <- setdiff(all.names(code), all.vars(code))
  is_known <- function(name) {
    fn <- visible_function(name, env)
    !is.null(fn) && is_from_r(fn)
  }
  names_generator(code) || "::" %in% called || !all(vapply(called, is_known, NA))
}

# What `name` is in `env`, if that is a function and can be read without running the user's code.
visible_function <- function(name, env) {
  if (!nzchar(name) || startsWith(name, "..")) return(NULL)
  home <- home_of(name, env)
  if (identical(home, emptyenv()) || bindingIsActive(name, home)) return(NULL)
  if (!is_unevaluated(home, name) && is.function(home[[name]])) home[[name]]
}

names_generator <- function(code) {
  generators <- unlist(lapply(script_functions[c("stats", "MASS", "mvtnorm")], names))
  any(c("sample", "sample.int", generators) %in% all.names(code))
}

is_from_r <- function(fn) {
  home <- environment(fn)
  is.null(home) || (isNamespace(home) && (is_part_of_r(home) || identical(home, topenv())))
}

# Puts into `shadow` a marked copy of each helper of `fn` that leads to a loop, and says whether
# there are any. A function that runs within `shadow` then calls those copies.
add_marked_helpers <- function(fn, shadow, depth = 1) {
  home <- environment(fn)
  code <- body(fn)
  for (name in setdiff(unique(all.names(code)), names(formals(fn)))) {
    helper <- visible_function(name, home)
    marked <- if (!is.null(helper)) marked_helper(helper, depth)
    if (!is.null(marked)) shadow[[name]] <- marked
  }
  exported <- list()
  for (call in if (any(c("::", ":::") %in% all.names(code))) namespace_accesses(code)) {
    is_there <- requireNamespace(as.character(call[[2]]), quietly = TRUE)
    helper <- if (is_there) called_function(as.call(list(call)), home)
    exported[[deparse1(call)]] <- if (!is.null(helper)) marked_helper(helper, depth)
  }
  for (operator in if (length(exported) > 0) c("::", ":::")) {
    shadow[[operator]] <- namespace_operator(operator, exported)
  }
  length(shadow) > 0
}

namespace_accesses <- function(code) {
  if (!is.call(code)) return(NULL)
  if (called_name(code) %in% c("::", ":::") && is.name(code[[1]])) return(list(code))
  unique(unlist(lapply(calls_within(code), namespace_accesses)))
}

# Stands in for `::`, and gives those functions that are `exported` in their marked form.
namespace_operator <- function(operator, exported) {
  force(exported)
  access <- function(pkg, name) {
    call <- as.call(list(as.name(operator), substitute(pkg), substitute(name)))
    exported[[deparse1(call)]] %||% eval(call, baseenv())
  }
  structure(access, original = get(operator, baseenv()), class = c("rmcmc_wrapper", "function"))
}

# NULL unless `fn` has a loop that may draw, or calls a function that has.
marked_helper <- function(fn, depth) {
  if (depth > deepest_helper || is_from_r(fn) || is.object(fn) || !is.call(body(fn))) return(NULL)
  if (!may_draw(body(fn), environment(fn))) return(NULL)
  shadow <- new.env(parent = environment(fn))
  if (!add_marked_helpers(fn, shadow, depth + 1) && !has_loop(body(fn))) return(NULL)
  marked <- as.function(c(formals(fn), list(mark_loops(body(fn), environment(fn)))), shadow)
  structure(marked, original = fn, class = c("rmcmc_wrapper", "function"))
}
