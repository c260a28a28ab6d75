# Checks of transition matrices and starting states.

# A stochastic matrix with the states as row and column names.
check_transition_matrix <- function(x, states, arg) {
  transitions <- check_data_matrix(x, arg)
  count <- nrow(transitions)
  if (ncol(transitions) != count) abort_argument(arg, "a square matrix", x)
  for (at in which(transitions < 0)) {
    abort(
      "`", arg, "` must hold no negative probabilities, but `", arg, "[",
      toString(arrayInd(at, dim(transitions))), "]` is ", transitions[at], "."
    )
  }
  totals <- rowSums(transitions)
  for (row in which(abs(totals - 1) > 1e-6)) {
    abort(
      "Each row of `", arg, "` must sum to 1, but row ", row, " sums to ", totals[row], ".",
      if (all(abs(colSums(transitions) - 1) <= 1e-6)) " Its columns do, so transpose it with `t()`."
    )
  }
  rows <- if (!is.data.frame(x) || .row_names_info(x) > 0) rownames(x)
  columns <- colnames(transitions)
  if (!is.null(rows) && setequal(rows, columns) && !identical(rows, columns)) {
    abort("`", arg, "` must name its rows and its columns in the same order.")
  }
  # These are the names that a data frame makes up for columns that had none.
  made_up <- is.data.frame(x) && identical(sub("^(V|X|[.]{3})", "", columns), paste(seq_len(count)))
  states <- if (is.null(states)) {
    check_state_names(rows %||% (if (!made_up) columns) %||% seq_len(count), count, arg)
  } else {
    check_state_names(states, count, "states")
  }
  dimnames(transitions) <- list(states, states)
  transitions / totals
}

check_state_names <- function(states, count, arg) {
  names <- if (is.atomic(states)) as.character(states)
  if (length(names) != count || anyNA(names) || anyDuplicated(names) || !all(nzchar(names))) {
    abort("`", arg, "` must give each of the ", count, " states a name of its own.")
  }
  names
}

# The probabilities of the states at time 0, from one state or from such probabilities.
check_initial_law <- function(initial, states) {
  if (length(initial) == 1) {
    if (is.numeric(initial) && isTRUE(initial == 1 & names(initial) %in% states)) {
      initial <- names(initial)
    }
    return(as.double(seq_along(states) == find_state(initial, states)))
  }
  law <- check_finite(if (is.matrix(initial)) drop(initial) else initial, "initial")
  if (length(law) != length(states)) {
    abort_argument("initial", paste("one state or", length(states), "probabilities"), initial)
  }
  if (any(law < 0) || abs(sum(law) - 1) > 1e-6) {
    abort("The probabilities in `initial` must not be negative, and must sum to 1.")
  }
  if (!is.null(names(law))) {
    if (!setequal(names(law), states)) {
      abort("The names of `initial` must be the states, ", enumerate(states, "\""), ".")
    }
    law <- law[states]
  }
  unname(law) / sum(law)
}

# A number is a name where the states are named by numbers, and a position elsewhere.
find_state <- function(state, states) {
  numbers <- suppressWarnings(as.numeric(states))
  position <- if (is.numeric(state)) {
    match(state, if (anyNA(numbers)) seq_along(states) else numbers)
  } else if (is.character(state) || is.factor(state)) {
    match(as.character(state), states)
  } else {
    NA
  }
  if (is.na(position)) {
    abort_argument("initial", paste("one of the states", enumerate(states, "\"", "or")), state)
  }
  position
}
