# What the code of a loop says about its variables, before any of them has a value.

# Those `assigned` in the loop; those that a pass may `read_first`, and so has from the one before;
# the `updates`, which say how each assignment changes its target; and the loop's own `variable`,
# which `is_reused` if its body assigns it too.
loop_variables <- function(loop) {
  assignments <- own_calls(loop, c("<-", "="))
  counters <- vapply(own_calls(loop[[length(loop)]], "for"), function(x) as.character(x[[2]]), "")
  assigned <- assigned_names(loop)
  variable <- if (identical(loop[[1]], quote(`for`))) as.character(loop[[2]])
  moving <- union(setdiff(assigned, counters), variable)
  parts <- as.list(loop)[-seq_len(if (is.null(variable)) 1 else 3)]
  list(
    assigned = assigned, variable = variable,
    is_reused = any(variable %in% assigned_names(loop[[length(loop)]])),
    read_first = intersect(assigned, read_before_assigned(parts, variable)),
    updates = lapply(assignments, describe_update, moving, variable)
  )
}

# The calls of these `functions` that run in the frame of `code`.
own_calls <- function(code, functions) {
  if (!is.call(code) || !any(functions %in% all.names(code))) return(list())
  head <- if (is.name(code[[1]])) as.character(code[[1]]) else ""
  if (head == "function") return(list())
  found <- if (head %in% functions) list(code)
  for (part in calls_within(code)) found <- c(found, own_calls(part, functions))
  as.list(found)
}

# The variables that `parts` may read before they assign them, if those `set` are assigned already.
# This is a guess, which the compiler corrects.
read_before_assigned <- function(parts, set) {
  read <- NULL
  visit_all <- function(parts, set) {
    for (k in which(!vapply(parts, is_empty_argument, NA))) set <- visit(parts[[k]], set)
    set
  }
  visit <- function(code, set) {
    if (!any(c("<-", "=", "for", "$", "function") %in% all.names(code))) {
      read <<- c(read, setdiff(all.vars(code), set))
      return(set)
    }
    if (!is.call(code)) return(set)
    parts <- as.list(code)[-1]
    switch(if (is.name(code[[1]])) as.character(code[[1]]) else "",
      `<-` = , `=` = {
        c(visit_all(parts[c(2, if (is.call(code[[2]])) 1)], set), target_name(code[[2]]))
      },
      `if` = {
        set <- visit(code[[2]], set)
        intersect(visit(code[[3]], set), visit_all(parts[-(1:2)], set))
      },
      `for` = visit(code[[4]], c(visit(code[[3]], set), as.character(code[[2]]))),
      `while` = , `&&` = , `||` = intersect(set <- visit(code[[2]], set), visit(code[[3]], set)),
      `function` = intersect(set, visit(code[[3]], c(set, names(code[[2]])))),
      `$` = visit(code[[2]], set),
      visit_all(parts, set)
    )
  }
  visit_all(parts, set)
  unique(read)
}

# The `path` to the vector or list that an assignment changes, with NA for a step that is computed,
# and the `way`: "whole", a function that makes it grow, or by subscripts. Those are "moving" if
# they change from pass to pass, "counted" if they do so by the loop's own `variable`, or else
# "fixed".
describe_update <- function(assignment, moving, variable) {
  target <- assignment[[2]]
  is_indexed <- is.call(target) && deparse1(target[[1]]) %in% c("[", "[[") &&
    !(length(target) == 3 && is.character(target[[3]]))
  if (!is_indexed) {
    return(list(path = path_to(target), way = growth_function(assignment) %||% "whole"))
  }
  named <- all.vars(target[-2])
  way <- c("fixed", "moving", "counted")[1 + any(named %in% moving) + any(named %in% variable)]
  list(path = path_to(target[[2]]), way = way)
}

path_to <- function(target) {
  if (!is.call(target)) return(as.character(target))
  head <- deparse1(target[[1]])
  if (!head %in% c("$", "[[") || length(target) != 3) return(path_to(target[[2]]))
  is_named <- head == "$" || is.character(target[[3]])
  c(path_to(target[[2]]), if (is_named) as.character(target[[3]]) else NA)
}

# Functions that may see a variable without its name.
reflective_functions <- c(
  "as.list.environment", "browser", "environment", "eval", "evalq", "exists", "get", "get0", "ls",
  "mget", "save", "sys.frame", "sys.frames"
)

# Which of the `variables` of a `loop` in `frame` anything may look at after it.
observed_variables <- function(variables, loop, frame) {
  fn <- frame_function(frame)
  code <- if (!is.null(fn)) body(fn)
  if (!is.call(code)) return(variables)
  statements <- if (called_name(code) == "{") as.list(code)[-1] else list(code)
  # What comes before the loop is over, unless it leaves code behind.
  is_reached <- cumsum(vapply(statements, function(x) !is.null(position_of(loop, x)), NA)) > 0
  leaves_code <- function(x) any(c("function", "on.exit", "~", "delayedAssign") %in% all.names(x))
  statements <- statements[is_reached | !any(is_reached) | vapply(statements, leaves_code, NA)]
  everywhere <- unlist(lapply(c(statements, formals(fn)), all.names))
  if (any(reflective_functions %in% c(all.names(code), everywhere))) return(variables)
  count <- function(names) tabulate(match(names, variables), length(variables))
  variables[count(everywhere) != count(all.names(loop))]
}

# The number of the call whose frame this is, or NA.
frame_number <- function(frame) {
  if (identical(frame, globalenv())) return(NA)
  Position(function(other) identical(other, frame), sys.frames())
}

# The function whose frame this is, as the user wrote it, or NULL.
frame_function <- function(frame) {
  number <- frame_number(frame)
  if (is.na(number)) return(NULL)
  fn <- sys.function(number)
  sampler_record(fn)$original %||% attr(fn, "original") %||% fn
}
