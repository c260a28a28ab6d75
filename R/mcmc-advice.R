# What mcmc's samplers say of their arguments. None of it changes a chain.

# `initial` is the state of a first run of metrop().
warn_of_state_shape <- function(lud, initial) {
  if (length(dim(initial)) < 2) return()
  # One row or column serves as a vector, unless the density asks for its shape.
  if (sum(dim(initial) > 1) < 2 && !asks_for_shape(body(lud), names(formals(lud))[1])) return()
  warn(
    "`initial` is a matrix, but as in mcmc the density gets its elements as a plain vector. ",
    "Restore the shape there, with matrix(state, ", nrow(initial), ").",
    class = "rmcmc_matrix_state"
  )
}

asks_for_shape <- function(code, state) {
  if (!is.call(code) || is.null(state)) return(FALSE)
  asks <- called_name(code) %in% c("dim", "nrow", "ncol") ||
    (called_name(code) == "[" && length(code) > 3)
  (asks && length(code) > 1 && identical(code[[2]], as.name(state))) ||
    any(vapply(calls_within(code), asks_for_shape, NA, state))
}

# The chain must be mcmc's, which goes by position.
warn_if_names_misplaced <- function(x, variables, arg) {
  labels <- if (is.matrix(x)) rownames(x) else names(x)
  if (length(labels) != length(variables) || !is_misplaced(labels, variables)) return()
  warn(
    "The names of `", arg, "` are in another order than those of `initial`, and as in mcmc it is ",
    "taken by position. Put it in the order ", enumerate(variables), ".",
    class = "rmcmc_names_ignored"
  )
}

# After a `first` run. Only a density that compiled is known to be safe to call once more.
warn_of_run_faults <- function(run, steps, first, bind) {
  # A few steps at a time, as inside a Gibbs loop, would cost less than these checks.
  if (steps < 100) return()
  state <- stats::setNames(as.double(first$initial), names(first$initial))
  if (run$accept == 0) {
    remedy <- "Round it inside the density, or use mh_sample() with a step_proposal()."
    warn_if_count_walks(bind(first$lud), state, seq_along(state), remedy)
  }
  if (warn_if_code_unlogged(first$lud, "`obj`") || run$engine != "native") return()
  # One call in R costs as much as dozens of native steps, which shows only on large data.
  if (steps < 5000 && sum(rapply(run$program, length)) > 1e4) return()
  warn_if_misshapen(interpreted_at_first(bind(first$lud)), state, "`obj`")
}
