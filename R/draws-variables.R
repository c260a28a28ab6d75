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

# The positions of the variables that are given by name or by number. NULL means all. `written` is
# the argument's code: a name without quotes means the variable.
check_variables <- function(chosen, known, arg = "variables", written = NULL) {
  named <- written_variables(written, known)
  if (!is.null(named)) {
    value <- tryCatch(suppressWarnings(chosen), error = function(error) NA)
    is_usable <- is.null(value) ||
      ((is.character(value) || is.numeric(value)) && !anyNA(variable_positions(value, known)))
    if (!is_usable) return(named)
    if (is.numeric(value) && !identical(as.integer(value), named)) {
      warn(
        "`", arg, "` is ", deparse1(written), ", whose value in the workspace is taken as the ",
        "number of a variable. For the variable of that name, put it in quotes.",
        class = "rmcmc_ambiguous_name"
      )
    }
  }
  if (is.null(chosen)) return(seq_along(known))
  if (!(is.character(chosen) || is.numeric(chosen)) || length(chosen) == 0) {
    abort_argument(arg, "NULL, or the names or numbers of variables", chosen)
  }
  if (is.character(chosen)) chosen <- unlist(lapply(chosen, with_cells, known))
  positions <- variable_positions(chosen, known)
  if (anyNA(positions)) {
    abort(
      "`", arg, "` must be among ", enumerate(without_backquotes(known), most = 20),
      " or their numbers, unlike ", enumerate(chosen[is.na(positions)]), "."
    )
  }
  positions
}

# `b` stands for b[1], b[2] and so on, unless it is a variable itself.
with_cells <- function(name, known) {
  cells <- if (is.na(match_names(name, known))) which(startsWith(known, paste0(name, "[")))
  if (length(cells) > 0) known[cells] else name
}

# NULL unless `written` is the name of a variable, or c() of such names.
written_variables <- function(written, known) {
  is_several <- is.call(written) && called_name(written) == "c"
  parts <- if (is_several) as.list(written)[-1] else list(written)
  if (length(parts) == 0 || !all(vapply(parts, is.language, NA))) return(NULL)
  at <- match_names(vapply(parts, deparse1, ""), known)
  if (!anyNA(at)) at
}

principal_variables <- function(draws) {
  utils::head(draws$variables, draws$principal %||% Inf)
}

# The names of the `variables` to show of several sets of draws, named by their labels.
chosen_variables <- function(variables, all_draws, by_default = principal_variables) {
  labelled <- function(names) stats::setNames(names, without_backquotes(names))
  if (is.null(variables)) return(labelled(merged_order(lapply(all_draws, by_default))))
  known <- unique(unlist(lapply(all_draws, `[[`, "variables")))
  if (!is.character(variables) || length(variables) == 0) {
    abort_argument("variables", "the names of variables", variables)
  }
  of_one <- function(name, label) {
    found <- known[check_variables(name, known)]
    if (nzchar(label) && length(found) == 1) stats::setNames(found, label) else labelled(found)
  }
  unlist(unname(Map(of_one, variables, names(variables) %||% "")))
}

# All the names, each before whatever follows it in its own list. So a new coefficient comes before
# the variance.
merged_order <- function(lists) {
  merged <- character()
  for (names in lists) {
    for (k in which(!names %in% merged)) {
      before <- match(names[-seq_len(k)], merged)
      merged <- append(merged, names[k], min(before - 1, length(merged), na.rm = TRUE))
    }
  }
  merged
}
