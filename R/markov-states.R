# Works out which state each row and each column of a transition matrix stands for.

# A file has the names of the states in its first column.
with_states_as_rows <- function(frame) {
  frame <- as.data.frame(frame)
  if (ncol(frame) != nrow(frame) + 1) return(frame)
  labels <- lapply(list(as.character(frame[[1]]), names(frame)[-1]), printable)
  is_number <- is.numeric(frame[[1]]) && !setequal(make.names(labels[[1]]), make.names(labels[[2]]))
  if (is_number || anyDuplicated(frame[[1]]) || anyNA(frame[[1]])) return(frame)
  data.frame(frame[-1], row.names = as.character(frame[[1]]), check.names = FALSE)
}

# proportions() gives NaN for a state that the observed path never left.
check_rows_left <- function(x, arg) {
  if (!is.matrix(x) || !is.numeric(x) || ncol(x) == 0) return()
  empty <- which(rowSums(is.nan(x)) == ncol(x))
  if (length(empty) > 0 && !is.null(rownames(x))) abort_no_row(rownames(x)[empty], arg)
}

abort_no_row <- function(states, arg) {
  abort(
    "`", arg, "` says nothing of the steps from ", enumerate(states, "\""),
    ", as when an observed path ends there. Give each state a row; one that is never left has 1 ",
    "in its own column."
  )
}

# `transitions` with a column for each row, in the same order. `x` is what it was read from.
with_state_names <- function(transitions, x, arg) {
  rows <- if (!is.data.frame(x) || .row_names_info(x) > 0) rownames(x)
  columns <- colnames(transitions)
  # These are the names that a data frame makes up for columns that had none.
  is_made_up <- is.data.frame(x) &&
    identical(sub("^(V|X|[.]{3})", "", printable(columns)), paste(seq_along(columns)))
  if (are_distinct_names(rows) && are_distinct_names(columns)) {
    at <- match(columns, rows)
    if (is.data.frame(x) && !is_made_up) {
      at[is.na(at)] <- match(columns[is.na(at)], make.names(printable(rows)))
    }
    if (!anyNA(at)) {
      # A state that nothing leads to has no column in a table.
      square <- matrix(0, length(rows), length(rows), dimnames = list(rows, NULL))
      square[, at] <- transitions
      return(square)
    }
    is_numbered <- is.data.frame(x) && is.integer(attr(x, "row.names"))
    if (!is_made_up && !is_numbered) check_unmatched_states(rows, columns, at, is.table(x), arg)
  }
  if (ncol(transitions) != nrow(transitions)) abort_argument(arg, "a square matrix", x)
  rownames(transitions) <- rows %||% if (!is_made_up) columns
  transitions
}

are_distinct_names <- function(names) {
  !is.null(names) && !anyDuplicated(names)
}

# Rows such as "from a" and columns such as "to a" may well be in one order.
check_unmatched_states <- function(rows, columns, at, is_table, arg) {
  is_square <- length(rows) == length(columns)
  if (!all(is.na(at)) && (is_table || !is_square)) abort_no_row(columns[is.na(at)], arg)
  if (!is_square) return()
  warn(
    "The rows of `", arg, "` name ", enumerate(rows[rows != columns], "\""),
    " where its columns name ",
    enumerate(columns[rows != columns], "\""), ". They are taken for the same states, in the ",
    "order given. If they are not, give each state a row and a column.",
    class = "rmcmc_names_ignored"
  )
}

# `states` reorders a matrix that has those names, and otherwise names it.
with_given_states <- function(transitions, states) {
  labels <- check_state_names(states, nrow(transitions), "states")
  own <- rownames(transitions)
  if (!is.null(own) && !is.null(names(states)) && any(names(states) %in% own)) {
    labels <- labels[order_by_names(names(states), own, "states", "the matrix")]
  } else if (setequal(labels, own)) {
    at <- match(labels, own)
    transitions <- transitions[at, at, drop = FALSE]
  } else if (is_misplaced(labels, own)) {
    warn(
      "`states` renames the states of the matrix in the order given, so ", enumerate(own, "\""),
      " become ", enumerate(labels, "\""), ".",
      class = "rmcmc_names_ignored"
    )
  }
  rownames(transitions) <- labels
  transitions
}

check_state_names <- function(states, count, arg) {
  names <- if (is.atomic(states)) as.character(states)
  if (is.numeric(states) && !anyNA(states)) names <- number_labels(bare_column(states, arg))
  if (length(names) != count || anyNA(names) || anyDuplicated(names) || !all(nzchar(names))) {
    abort("`", arg, "` must give each of the ", count, " states a name of its own.")
  }
  names
}
