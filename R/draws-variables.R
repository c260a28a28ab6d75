# The names of a chain's variables, and the ways in which users choose among them.

# Distinct names for `count` variables, with coda's "var1", "var2" where none is given.
complete_variable_names <- function(given, count) {
  names <- sprintf("var%d", seq_len(count))
  named <- if (length(given) == count) !is.na(given) & nzchar(given) else FALSE
  names[named] <- given[named]
  make.unique(names)
}

state_variable_names <- function(initial) {
  complete_variable_names(names(initial), length(initial))
}

# The positions of the variables that are given by name or by number. NULL means all.
check_variables <- function(variables, known) {
  if (is.null(variables)) return(seq_along(known))
  if (!(is.character(variables) || is.numeric(variables)) || length(variables) == 0) {
    abort_argument("variables", "NULL, or the names or numbers of variables", variables)
  }
  positions <- match(variables, if (is.character(variables)) known else seq_along(known))
  if (anyNA(positions)) {
    abort(
      "`variables` must be among ", enumerate(known), " or their numbers, unlike ",
      enumerate(variables[is.na(positions)]), "."
    )
  }
  positions
}

# The positions of the parameters that are given by name or by number. NULL means all.
check_parameters <- function(chosen, known, arg) {
  if (is.null(chosen)) return(seq_along(known))
  if (!(is.character(chosen) || is.numeric(chosen)) || length(chosen) == 0) {
    abort_argument(arg, "the names or numbers of parameters", chosen)
  }
  at <- match(chosen, seq_along(known))
  if (is.character(chosen)) at <- match_parameters(chosen, known)
  if (anyNA(at)) {
    abort(
      "`", arg, "` has ", enumerate(chosen[is.na(at)]), ", but the parameters are ",
      enumerate(without_backquotes(known), most = 20), "."
    )
  }
  at
}

# The positions of parameters, whose names may be given with or without backquotes.
match_parameters <- function(names, parameters) {
  loose <- match(without_backquotes(names), without_backquotes(parameters))
  ifelse(names %in% parameters, match(names, parameters), loose)
}

without_backquotes <- function(names) {
  gsub("`", "", names, fixed = TRUE)
}
