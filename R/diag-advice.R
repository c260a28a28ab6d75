# The sentences of diagnose(): one string for each kind of trouble, the gravest first.

convergence_advice <- function(table, draws, problem) {
  limits <- convergence_limits(draws)
  table <- table[is.na(problem), ]
  as.character(c(
    advise_on_problems(draws$variables, problem),
    advise_on_stuck_chains(select_variables(draws, which(is.na(problem)))),
    advise_on_rhat(table, draws, limits$rhat),
    advise_on_ess(table, draws, limits$ess),
    advise_on_efficiency(table)
  ))
}

convergence_limits <- function(draws) {
  if (draws$batch_length > 1) return(list(rhat = 1.05, ess = 30))
  list(rhat = 1.01, ess = 100 * draws$chains)
}

advise_on_problems <- function(variables, problem) {
  remedies <- c(
    not_finite = "Look for overflow or an undefined value in the code that made them.",
    constant = paste(
      "That is harmless for a fixed quantity. Otherwise no proposal was accepted:",
      "try a smaller proposal scale or another start."
    ),
    stuck = "No proposal was accepted: try a smaller proposal scale."
  )
  vapply(unique(problem[!is.na(problem)]), function(reason) {
    fault <- names(draws_faults)[draws_faults == reason]
    paste0(
      enumerate(variables[problem %in% reason]), " cannot be diagnosed: ", reason, ". ",
      if (length(fault) == 1) remedies[[fault]] else "Run the sampler for longer."
    )
  }, "")
}

advise_on_stuck_chains <- function(draws) {
  ranges <- draws_ranges(draws)
  stuck <- ranges$least == ranges$greatest
  if (!any(stuck)) return(NULL)
  paste0(
    "There is no movement of ", enumerate(draws$variables[rowSums(stuck) > 0]), " in ",
    name_chains(which(colSums(stuck) > 0)), ". Try a smaller proposal scale or another start."
  )
}

advise_on_rhat <- function(table, draws, limit) {
  high <- which(table$rhat > limit)
  if (length(high) == 0) return(NULL)
  paste0(
    "R-hat is above ", limit, " for ", enumerate(table$variable[high]),
    sprintf(" (at worst %.3f): ", max(table$rhat[high])),
    if (draws$chains > 1) "the chains disagree" else "the two halves of the chain disagree",
    ", so do not rely on these estimates yet. Look at plot_chains(). If the start stands out, ",
    "discard more burn-in; otherwise run longer. Lasting disagreement suggests several modes."
  )
}

advise_on_ess <- function(table, draws, limit) {
  least <- pmin(table$ess, table$ess_tail, na.rm = TRUE)
  low <- which(least < limit)
  if (length(low) == 0) return(NULL)
  paste0(
    "The effective sample size is under ", format_count(limit), " for ",
    enumerate(table$variable[low]), sprintf(" (at worst %.0f), ", min(least[low])),
    "too few for reliable ", if (draws$batch_length == 1) "intervals and ", "standard errors. ",
    "Run at least ", format_count(ceiling(limit / min(least[low]))), " times as long."
  )
}

advise_on_efficiency <- function(table) {
  slow <- which(table$efficiency < 0.01)
  if (length(slow) == 0) return(NULL)
  paste0(
    "Efficiency is under 1% for ", enumerate(table$variable[slow]), ": the sampler mixes slowly. ",
    "Tune the proposal scale, update correlated variables together, or centre and scale the ",
    "predictors. Thinning saves memory but adds no information."
  )
}

advise_on_tails <- function(heavy) {
  if (length(heavy) == 0) return(NULL)
  paste0(
    "A few far draws dominate ", enumerate(heavy), ", so the mean, sd and mcse are unreliable and ",
    "may not exist. Report the median and the interval."
  )
}

all_clear <- function(sampling) {
  limits <- convergence_limits(sampling)
  paste0(
    "No sign of trouble: every R-hat is at most ", limits$rhat, " and every effective sample size ",
    "at least ", format_count(limits$ess), ".",
    if (sampling$chains == 1) " Several chains from scattered starts would be a stronger check."
  )
}
