# The warning that ends a run whose draws should not be used as they are.
warn_if_untrustworthy <- function(fit) {
  chains <- even_chains(fit, quietly = TRUE)
  doubtful <- seq_along(fit$variables)
  # Thinning only loses information, so a sample that passes with room to spare clears a variable.
  # That keeps this check, which has one thread, from costing as much as the sampling.
  rows <- max(400, 1000 %/% length(chains))
  spacing <- nrow(chains[[1]]) %/% rows
  if (spacing > 1) {
    thinned <- lapply(chains, function(chain) chain[spacing * seq_len(rows), , drop = FALSE])
    doubtful <- doubtful_variables(thinned, doubtful, margin = 1.25)
  }
  if (length(doubtful) == 0 || length(doubtful_variables(chains, doubtful)) == 0) return()
  warn(
    "Do not trust these draws yet.\n",
    paste("*", attr(diagnose(chains), "advice"), collapse = "\n"),
    "\n`", fit$model$sampler, "(fit, draws = )` continues a run, and `diagnose(fit)` has the ",
    "details.",
    class = "rmcmc_convergence"
  )
}

# Those `positions` whose R-hat or ESS is not inside the limits of `diagnose()` by `margin`.
doubtful_variables <- function(chains, positions, margin = 1) {
  draws <- select_variables(as_chain_draws(chains[[1]]), positions)
  draws[c("blocks", "chains")] <- list(chains, length(chains))
  table <- draws_statistic(draws, "summary", draws_problems(draws, least_rows = 6), inside = 0.95)
  limits <- convergence_limits(draws)
  # A variable with few values may have no tail ESS, and be sound.
  ess <- pmin(table[, "ess"], table[, "ess_tail"], na.rm = TRUE)
  is_sound <- margin * (table[, "rhat"] - 1) <= limits$rhat - 1 & ess >= margin * limits$ess
  positions[!is_sound %in% TRUE]
}

# A density that is infinite at a bound may hold mass that is too near it for doubles to express.
warn_if_piled_at_bound <- function(fit, draws) {
  is_piled <- function(at) {
    ends <- Filter(is.finite, c(fit$model$lower[at], fit$model$upper[at]))
    near <- function(end) mean(abs(draws[, at] - end) < max(1e-250, 1e-13 * abs(end))) > 0.002
    any(vapply(ends, near, NA))
  }
  piled <- Filter(is_piled, seq_along(fit$variables))
  if (length(piled) == 0) return(invisible())
  warn(
    "The posterior of ", enumerate(fit$variables[piled]),
    " piles up so near a bound that rounding ",
    "cuts off a part of it, and the draws are biased. Give it a prior with less mass there.",
    class = "rmcmc_piled_at_bound"
  )
}
