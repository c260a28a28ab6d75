# Checks of transition matrices and starting states.

# A stochastic matrix with the states as row and column names.
check_transition_matrix <- function(x, states, arg) {
  if (is.data.frame(x)) x <- with_states_as_rows(x)
  check_rows_left(x, arg)
  transitions <- check_data_matrix(x, arg)
  transitions <- with_state_names(transitions, x, arg)
  if (!is.null(states)) transitions <- with_given_states(transitions, states)
  labels <- rownames(transitions) %||% seq_len(nrow(transitions))
  labels <- check_state_names(labels, nrow(transitions), arg)
  dimnames(transitions) <- list(labels, labels)
  check_probabilities(transitions, arg)
}

check_probabilities <- function(transitions, arg) {
  for (at in which(transitions < -complement_error)) {
    abort(
      "`", arg, "` must hold no negative probabilities, but `", arg, "[",
      toString(arrayInd(at, dim(transitions))), "]` is ", transitions[at], "."
    )
  }
  transitions <- without_residues(pmax(transitions, 0), arg)
  totals <- rowSums(transitions)
  is_off <- abs(totals - 1) > 1e-6
  for (row in which(if (any(is_off)) is_off & !is_rounded(transitions) else FALSE)) {
    abort(
      "Each row of `", arg, "` must sum to 1, but row ", row, " sums to ", totals[row], ".",
      if (all(abs(colSums(transitions) - 1) <= 1e-6)) {
        " Its columns do, so transpose it with `t()`."
      } else if (all(transitions == round(transitions)) || abs(sum(totals) - 1) <= 1e-6) {
        paste0(" If it holds counts or joint shares, use `proportions(", arg, ", 1)`.")
      }
    )
  }
  first <- which(is_off)[1]
  if (!is.na(first)) warn_of_rescaling(paste0("Row ", first, " of `", arg, "`"), totals[first])
  transitions / totals
}

# What a complement such as 1 - 0.9 - 0.1 may leave in place of 0.
complement_error <- 1e-14

# A residue is a small multiple of the last bit of a number near 1, as a true tiny probability is
# not. It matters only if it joins classes or changes a period.
without_residues <- function(transitions, arg) {
  is_residue <- transitions > 0 & transitions < 1e-15
  is_residue[is_residue] <- (transitions[is_residue] * 2^64) %% 1 == 0
  if (!any(is_residue)) return(transitions)
  cleaned <- replace(transitions, is_residue, 0)
  if (identical(classify_states(cleaned), classify_states(transitions))) return(transitions)
  inform(
    "`", arg, "[", toString(which(is_residue, arr.ind = TRUE)[1, ]), "]` is ",
    signif(transitions[is_residue][1], 3), ", which looks like rounding error and is taken as 0.",
    class = "rmcmc_rounded_probabilities"
  )
  cleaned
}

# Whether each row could sum to 1 before it was rounded to two or more decimals.
is_rounded <- function(rows) {
  decimals <- Find(function(digits) all(abs(rows - round(rows, digits)) < 1e-12), 2:8)
  if (is.null(decimals)) return(FALSE)
  abs(rowSums(rows) - 1) < pmin(0.03, rowSums(rows > 0) * 0.4999 * 10^-decimals)
}

warn_of_rescaling <- function(subject, total) {
  warn(
    subject, " sums to ", total, ". That is taken for rounding, and it is rescaled to sum to 1.",
    class = "rmcmc_rounded_probabilities"
  )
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
  # A table leaves out the states that nothing started in.
  if (!is.null(names(law)) && all(names(law) %in% states) && !anyDuplicated(names(law))) {
    law[setdiff(states, names(law))] <- 0
  }
  if (length(law) != length(states)) {
    abort_argument("initial", paste("one state or", length(states), "probabilities"), initial)
  }
  is_off <- abs(sum(law) - 1) > 1e-6
  if (any(law < -complement_error) || (is_off && !is_rounded(t(law)))) {
    abort("The probabilities in `initial` must not be negative, and must sum to 1.")
  }
  if (is_off) warn_of_rescaling("`initial`", sum(law))
  law <- pmax(law, 0)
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
  numbers <- text_as_numbers(chartr(",", ".", printable(states)))
  position <- if (is.numeric(state)) {
    match(signif(state, 15), if (anyNA(numbers)) seq_along(states) else signif(numbers, 15))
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
