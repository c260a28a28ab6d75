# The sentences of diagnose(): one string for each kind of trouble, the gravest first.

convergence_advice <- function(table, draws, problem) {
  limits <- convergence_limits(draws)
  table <- table[is.na(problem), ]
  usable <- select_variables(draws, which(is.na(problem)))
  resting <- resting_variables(draws)
  is_harmless <- draws$variables %in% c(draws$fixed, resting$everywhere)
  as.character(c(
    sprintf("While fitting: %s", draws$warnings),
    advise_on_problems(draws, replace(problem, is_harmless, NA)),
    advise_on_stuck_chains(usable, resting$allowed),
    if (nrow(table) > 0) advise_on_copies(usable),
    advise_on_rhat(table, usable, limits$rhat),
    advise_on_ess(table, draws, limits$ess),
    advise_on_efficiency(table, draws)
  ))
}

convergence_limits <- function(draws) {
  if (draws$batch_length > 1) return(list(rhat = 1.05, ess = 30))
  list(rhat = 1.01, ess = 100 * draws$chains)
}

# A variable with few values may have no tail ESS, and be sound.
least_ess <- function(table) {
  pmin(table[, "ess"], table[, "ess_tail"], na.rm = TRUE)
}

# The chance that sound chains with enough draws are said to disagree, in any of their variables.
false_alarm_level <- 0.005

# Whether each variable's R-hat is above its limit. Where the ESS is enough, the halves of the
# chains must also differ by more than their autocorrelation explains: at an ESS of 100, the two
# halves of one sound chain pass 1.01 a third of the time.
disagree <- function(table, draws) {
  limits <- convergence_limits(draws)
  is_high <- table[, "rhat"] > limits$rhat & !is.na(table[, "rhat"])
  is_tested <- (is_high & least_ess(table) >= limits$ess & is.finite(table[, "rhat"])) %in% TRUE
  if (!any(is_tested)) return(is_high)
  chance <- draws_statistic(draws, "chance", ifelse(is_tested, NA, "not needed"))
  # An estimate of autocorrelation has about a third as many degrees of freedom as the ESS.
  p <- stats::pf(chance[, c(1, 3)], 2 * draws$chains - 1, chance[, c(2, 4)] / 3, lower.tail = FALSE)
  dim(p) <- c(nrow(chance), 2)
  p <- pmin(p[, 1], p[, 2], na.rm = TRUE)
  is_high & !(p > false_alarm_level / (2 * draws$stored_variables)) %in% TRUE
}

# NUTS has no proposal to scale.
remedy_for_sticking <- function(draws) {
  if (is.null(draws$divergent)) "a smaller proposal scale" else "a longer `burnin`"
}

advise_on_problems <- function(draws, problem) {
  variables <- draws$variables
  remedies <- c(
    not_finite = "Look for overflow or an undefined value in the code that made them.",
    constant = paste(
      "That is harmless for a fixed quantity. Otherwise no proposal was accepted: try",
      remedy_for_sticking(draws), "or another start."
    ),
    stuck = paste0("No proposal was accepted: try ", remedy_for_sticking(draws), ".")
  )
  vapply(unique(problem[!is.na(problem)]), function(reason) {
    fault <- names(draws_faults)[draws_faults == reason]
    paste0(
      enumerate(variables[problem %in% reason]), " cannot be diagnosed: ", reason, ". ",
      if (length(fault) == 1) remedies[[fault]] else "Run the sampler for longer."
    )
  }, "")
}

# The label of a point that is clearly in one group may never change. So whole numbers are `allowed`
# to rest if their Gibbs step moves another variable in every chain. Some do so `everywhere`.
resting_variables <- function(draws) {
  if (length(draws$drawn) == 0) return(NULL)
  ranges <- draws_ranges(draws)
  moves <- ranges$least != ranges$greatest
  is_working <- function(names) isTRUE(all(colSums(moves & draws$variables %in% names) > 0))
  is_allowed <- draws$variables %in% unlist(Filter(is_working, draws$drawn)) &
    rowSums(ranges$least != round(ranges$least)) == 0
  is_constant <- rowSums(moves | ranges$least != ranges$least[, 1]) == 0
  list(
    allowed = draws$variables[which(is_allowed)],
    everywhere = draws$variables[which(is_allowed & is_constant)]
  )
}

advise_on_stuck_chains <- function(draws, allowed) {
  ranges <- draws_ranges(draws)
  stuck <- ranges$least == ranges$greatest & !draws$variables %in% allowed
  if (!any(stuck)) return(NULL)
  paste0(
    "There is no movement of ", enumerate(draws$variables[rowSums(stuck) > 0]), " in ",
    name_chains(which(colSums(stuck) > 0)), ". Try ", remedy_for_sticking(draws),
    " or another start."
  )
}

advise_on_rhat <- function(table, draws, limit) {
  high <- which(disagree(table, draws))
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
  least <- least_ess(table)
  low <- which(least < limit)
  if (length(low) == 0) return(NULL)
  paste0(
    "The effective sample size is under ", format_count(limit), " for ",
    enumerate(table$variable[low]), sprintf(" (at worst %.0f), ", min(least[low])),
    "too few for reliable ", if (draws$batch_length == 1) "intervals and ", "standard errors. ",
    "Run at least ", format_count(ceiling(limit / min(least[low]))), " times as long."
  )
}

advise_on_efficiency <- function(table, draws) {
  slow <- which(table$efficiency < 0.01)
  if (length(slow) == 0) return(NULL)
  paste0(
    "Efficiency is under 1% for ", enumerate(table$variable[slow]), ": the sampler mixes slowly. ",
    if (is.null(draws$divergent)) {
      "Tune the proposal scale, update correlated variables together, or centre and scale the "
    } else {
      "Write the model in other variables, use tighter priors, or centre and scale the "
    },
    "predictors. Thinning saves memory but adds no information."
  )
}

# Draws that fill the range from 0 to 1 are probabilities, whose mean exists.
heavy_tailed <- function(draws, positions) {
  draws <- select_variables(draws, positions)
  if (length(positions) == 0) return(NULL)
  ranges <- draws_ranges(draws)
  greatest <- apply(ranges$greatest, 1, max)
  draws$variables[apply(ranges$least, 1, min) < 0 | greatest > 1 | greatest < 0.5]
}

advise_on_tails <- function(heavy) {
  if (length(heavy) == 0) return(NULL)
  paste0(
    "A few far draws dominate ", enumerate(heavy), ", so the mean, sd and mcse are unreliable and ",
    "may not exist. Report the median and the interval."
  )
}

all_clear <- function(sampling, rhat) {
  limits <- convergence_limits(sampling)
  paste0(
    "No sign of trouble: every R-hat is at most ", limits$rhat,
    if (any(rhat > limits$rhat, na.rm = TRUE)) " or within chance of it,",
    " and every effective sample size at least ", format_count(limits$ess), ".",
    if (sampling$chains == 1) " Several chains from scattered starts would be a stronger check."
  )
}
