# mcmc drops the names of the state, and we keep them. R then takes its slow path for each `x[1]`,
# and for the arithmetic that follows, which can cost more than the rest of the density.

# About the seconds that names add to one such step.
cost_of_a_name <- 1e-7

# Timing both ways would call the density more often than mcmc does, so this goes by its code.
advise_unname <- function(lud, initial, seconds, steps) {
  if (is.null(names(initial)) || seconds < 0.2 || is.primitive(lud)) return()
  called <- all.names(body(lud))
  quoted <- unlist(strsplit(deparse(body(lud)), "\"", fixed = TRUE))
  if (any(names(initial) %in% quoted) || any(called %in% c("names", "as.list", "with"))) return()
  is_looping <- any(called %in% c("for", "while", "repeat"))
  scalar_steps <- sum(called %in% c("[", "+", "-", "*", "/", "^"))
  is_costly <- scalar_steps * cost_of_a_name > seconds / steps / 5
  if (is_costly || (is_looping && "[" %in% called)) {
    inform(
      "The log density ran in R, where the names of `initial` slow down its arithmetic. ",
      "If it does not use them, `unname(initial)` may be much quicker.",
      class = "rmcmc_slow_names"
    )
  }
}
