# The warning that ends a run whose draws should not be used as they are. Says whether they are
# sound. Only chains that call R can be copies of each other. `advise` is that of the runner.
warn_if_untrustworthy <- function(fit, calls_r, advise = NULL) {
  draws <- draws_of_fit(fit)
  doubtful <- select_variables(draws, uncleared_variables(draws))
  is_sound <- !has_doubtful_variable(doubtful) && (!calls_r || is.null(advise_on_copies(draws)))
  if (is_sound) return(TRUE)
  advice <- c(attr(diagnose(draws), "advice"), if (!is.null(advise)) advise(fit))
  warn(
    "Do not trust these draws yet.\n", paste("*", advice, collapse = "\n"),
    "\n`", fit$model$sampler, "(fit, draws = )` continues a run, and `diagnose(fit)` has the ",
    "details.",
    class = "rmcmc_convergence"
  )
  FALSE
}

# The full check has one thread, and would cost as much as the sampling. A variable is cleared of it
# by a rough R-hat, and by the ESS of a thinned sample, each with room to spare. That sample is a
# copy, so it is not taken where it would be a large part of the draws.
uncleared_variables <- function(draws) {
  chains <- draws$blocks
  rows <- max(400, 1000 %/% length(chains))
  spacing <- nrow(chains[[1]]) %/% rows
  is_fixed <- draws$variables %in% c(draws$fixed, resting_variables(draws)$everywhere)
  if (spacing < 4) return(which(!is_fixed))
  thinned <- draws_of_chains(lapply(chains, take_rows, spacing * seq_len(rows)))
  problem <- draws_problems(thinned, least_rows = 6)
  table <- draws_statistic(thinned, "summary", problem, inside = 0.95)
  rhat <- draws_statistic(draws, "rough_rhat", problem)[, 1]
  limits <- convergence_limits(thinned)
  is_clear <- rhat - 1 <= (limits$rhat - 1) / 2 & least_ess(table) >= 1.25 * limits$ess
  which(!is_clear %in% TRUE & !is_fixed)
}

has_doubtful_variable <- function(draws) {
  if (length(draws$variables) == 0) return(FALSE)
  table <- draws_statistic(draws, "summary", draws_problems(draws, least_rows = 6), inside = 0.95)
  !isTRUE(all(least_ess(table) >= convergence_limits(draws)$ess)) || any(disagree(table, draws))
}

# A density that is infinite at a bound may hold mass that is too near it for doubles to express.
warn_if_piled_at_bound <- function(fit, draws) {
  is_piled <- function(at) {
    ends <- Filter(is.finite, c(fit$model$lower[at], fit$model$upper[at]))
    near <- function(end) mean(abs(draws[, at] - end) < max(1e-250, 1e-13 * abs(end))) > 0.002
    any(vapply(ends, near, NA))
  }
  piled <- Filter(is_piled, which(is.finite(fit$model$lower) | is.finite(fit$model$upper)))
  if (length(piled) == 0) return(invisible())
  warn(
    "The posterior of ", enumerate(fit$variables[piled]),
    " piles up so near a bound that rounding ",
    "cuts off a part of it, and the draws are biased. Give it a prior with less mass there.",
    class = "rmcmc_piled_at_bound"
  )
}
