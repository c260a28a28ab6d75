#' A Markov chain on finitely many states
#'
#' Checks a transition matrix and classifies its states.
#'
#' Two states communicate if each can be reached from the other. A class of communicating states
#' is closed (recurrent) if the chain cannot leave it, and transient otherwise. Its period is the
#' greatest common divisor of the numbers of steps in which a state can return to itself.
#'
#' Rows and columns that have names are matched by them, so `P` may be `proportions(table(from, to),
#' 1)`. A state that nothing leads to needs no column, but every state needs a row.
#'
#' Each row must sum to 1, to within 1e-6, and is rescaled to do so exactly. One that is off only as
#' far as its rounding allows, as 0.333 three times, is rescaled with a warning. What is left of a
#' complement such as `1 - 0.7 - 0.3` counts as 0.
#'
#' @param P A square matrix, table or data frame: `P[i, j]` is the probability of a step from state
#'   `i` to state `j`. A data frame may have the names of the states as its first column.
#' @param states Names for the states. If `P` has these names already, they set its order. The
#'   default is the row or column names of `P`, or else the numbers from 1.
#' @param x A result of `markov_chain()`.
#' @param digits The number of significant digits to print.
#' @param ... Not used.
#' @return A list of class `rmcmc_markov_chain`:
#'   * `P` and `states`;
#'   * `classes`, a list of the states in each communicating class, ordered by their first states;
#'   * `closed` and `periods`, with one element for each class. A state that can never return to
#'     itself has the period `NA`;
#'   * `irreducible`, whether there is only one class.
#' @family finite chains
#' @examples
#' weather <- markov_chain(rbind(c(0.75, 0.25), c(0.125, 0.875)), c("wet", "dry"))
#' weather
#'
#' # A gambler who stops at 0 or 3
#' ruin <- rbind(c(1, 0, 0, 0), c(0.5, 0, 0.5, 0), c(0, 0.5, 0, 0.5), c(0, 0, 0, 1))
#' markov_chain(ruin, states = 0:3)
#' @export
markov_chain <- function(P, states = NULL) { # nolint: object_name_linter.
  new_markov_chain(P, states, "P")
}

new_markov_chain <- function(transitions, states, arg) {
  transitions <- check_transition_matrix(transitions, states, arg)
  states <- rownames(transitions)
  found <- classify_states(transitions)
  chain <- list(
    P = transitions,
    states = states,
    classes = lapply(found$members, function(class) states[class]),
    closed = found$closed,
    periods = found$periods,
    irreducible = length(found$members) == 1
  )
  structure(chain, class = "rmcmc_markov_chain")
}

classify_states <- function(transitions) {
  edges <- unname(transitions) > 0
  members <- communicating_classes(edges)
  list(
    members = members,
    closed = vapply(members, function(class) !any(edges[class, -class]), NA),
    periods = vapply(members, function(class) class_period(edges[class, class, drop = FALSE]), 0L)
  )
}

as_markov_chain <- function(chain) {
  if (inherits(chain, "rmcmc_markov_chain")) chain else new_markov_chain(chain, NULL, "chain")
}

# Kosaraju's algorithm: taken from the last to finish in a depth-first search, each state's class
# is what can reach it among the states that have no class yet.
communicating_classes <- function(edges) {
  free <- rep(TRUE, nrow(edges))
  classes <- list()
  for (state in rev(depth_first_finish(edges))) {
    if (!free[state]) next
    class <- which(!is.na(steps_to_state(edges, state, free)))
    free[class] <- FALSE
    classes[[length(classes) + 1]] <- class
  }
  classes[order(vapply(classes, min, 0L))]
}

depth_first_finish <- function(edges) {
  unseen <- rep(TRUE, nrow(edges))
  path <- integer()
  finished <- integer()
  while (length(finished) < nrow(edges)) {
    onward <- match(TRUE, if (length(path) == 0) unseen else unseen & edges[path[1], ])
    if (is.na(onward)) {
      finished <- c(finished, path[1])
      path <- path[-1]
    } else {
      unseen[onward] <- FALSE
      path <- c(onward, path)
    }
  }
  finished
}

# The fewest steps from each state to `goal` through `allowed` states, or NA if there is no way.
steps_to_state <- function(edges, goal, allowed = TRUE) {
  steps <- rep(NA_integer_, nrow(edges))
  frontier <- goal
  distance <- 0L
  while (length(frontier) > 0) {
    steps[frontier] <- distance
    frontier <- which(allowed & is.na(steps) & rowSums(edges[, frontier, drop = FALSE]) > 0)
    distance <- distance + 1L
  }
  steps
}

# The period divides the detour that any step adds to a shortest path, and is the greatest such.
class_period <- function(edges) {
  if (!any(edges)) return(NA_integer_)
  steps <- steps_to_state(edges, 1)
  ends <- which(edges, arr.ind = TRUE)
  Reduce(common_divisor, unique(1L + steps[ends[, 2]] - steps[ends[, 1]]))
}

#' @rdname markov_chain
#' @export
print.rmcmc_markov_chain <- function(x, digits = 4, ...) {
  warn_if_unused("print()", ...)
  digits <- check_count(digits, max = 22)
  count <- length(x$states)
  kind <- if (x$irreducible) "An irreducible" else "A reducible"
  cat(kind, " Markov chain on ", count, ngettext(count, " state", " states"), "\n\n", sep = "")
  if (count <= 12) {
    print(x$P, digits = digits)
    cat("\n")
  }
  classes <- data.frame(
    class = vapply(lapply(x$classes, printable), toString, "", width = 50),
    type = ifelse(x$closed, "closed", "transient"),
    period = x$periods
  )
  print(utils::head(classes, 20), row.names = FALSE, right = FALSE)
  if (nrow(classes) > 20) cat("and", nrow(classes) - 20, "more classes\n")
  invisible(x)
}
