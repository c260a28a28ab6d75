# What a fit keeps of the trajectories of NUTS, and what can be said against them.

# In the order of Rust's `Report::row()`. ?rmcmc_fit describes them.
trajectory_columns <- c(
  "divergences", "outside", "depth", "steps", "acceptance", "step_size", "energy", "log_density"
)

as_trajectories <- function(notes) {
  if (length(notes) == 0) return(NULL)
  matrix(notes, ncol = 8, byrow = TRUE, dimnames = list(NULL, trajectory_columns))
}

all_trajectories <- function(fit) {
  as.data.frame(do.call(rbind, fit$trajectories))
}

# The energy's Bayesian fraction of missing information in each chain that is long enough to tell.
energy_fractions <- function(fit) {
  of_chain <- function(rows) {
    energy <- rows[, "energy"]
    if (length(energy) >= 50) sum(diff(energy)^2) / sum((energy - mean(energy))^2) else NA
  }
  vapply(fit$trajectories, of_chain, 0)
}

# Lines for the report of a fit.
describe_trajectories <- function(fit) {
  if (is.null(fit$trajectories)) return(NULL)
  rows <- all_trajectories(fit)
  fractions <- stats::na.omit(energy_fractions(fit))
  c(
    paste("Divergences:", describe_share(sum(rows$divergences), nrow(rows) * fit$thin)),
    sprintf("Tree depth: %.1f on average, and %d at most", mean(rows$depth), max(rows$depth)),
    if (length(fractions) > 0) {
      sprintf("Energy: the least E-BFMI of a chain is %.2f (0.3 or more is good)", min(fractions))
    }
  )
}

describe_share <- function(count, total) {
  paste(if (count == 0) "none" else format_count(count), "of", format_count(total), "iterations")
}

# `failure` is the message of an error that the density has raised, if any.
warn_of_trajectories <- function(fit, max_depth, failure = NULL) {
  rows <- all_trajectories(fit)
  iterations <- nrow(rows) * fit$thin
  if (sum(rows$outside) > 0) warn_of_edges(sum(rows$outside), iterations, failure)
  inside <- sum(rows$divergences - rows$outside)
  if (inside > 0) warn_of_divergences(fit, inside, iterations)
  cut_short <- mean(rows$depth >= max_depth)
  if (cut_short > 0.05) {
    warn(
      round(100 * cut_short), "% of the trajectories reached the greatest tree depth, ", max_depth,
      ". That does not bias the draws, but they are slow and may have covered too little. An ",
      "improper posterior does this, so check that the data or a prior pin down every variable. ",
      "So does a density with jumps. Otherwise try a longer `burnin`, or ",
      "`nuts_control(max_depth = )`.",
      class = "rmcmc_tree_depth"
    )
  }
  fractions <- energy_fractions(fit)
  low <- which(fractions < 0.3)
  if (length(low) > 0) {
    warn(
      "The energy changes too slowly in ", name_chains(low), " (its E-BFMI is ",
      sprintf("%.2f", min(fractions[low])), ", under 0.3), so the draws may miss the tails. That ",
      "comes from a funnel or from heavy tails. Write group effects as `mu + tau * z` with a ",
      "standard normal `z`, or use priors with lighter tails.",
      class = "rmcmc_energy"
    )
  }
}

warn_of_divergences <- function(fit, count, iterations) {
  levels <- divergence_levels(draws_of_fit(fit))
  at <- which.max(abs(levels - 0.5))
  place <- if (count >= 5 && isTRUE(abs(levels[at] - 0.5) > 0.35)) {
    side <- if (levels[at] < 0.5) "low" else "high"
    paste0(" They gather where `", fit$variables[at], "` is ", side, ".")
  }
  warn(
    describe_share(count, iterations), " after the burn-in ended in a divergence: NUTS met a ",
    "place too narrow for its steps, so the draws may miss a part of the posterior.", place,
    " pairs() of the fit marks them. For a few, try `control = nuts_control(target = 0.99)`. If ",
    "they stay, rewrite the model: most often, write group effects as `mu + tau * z` with a ",
    "standard normal `z`.",
    class = "rmcmc_divergence"
  )
}

warn_of_edges <- function(count, iterations, failure) {
  warn(
    describe_share(count, iterations), " after the burn-in ended in a divergence where the log ",
    "density is -Inf or NaN",
    if (!is.null(failure)) paste0(", or stops with an error (\"", failure, "\")"),
    ". The draws leave such states out. If they are impossible, tell NUTS so with `lower`, ",
    "`upper` or `constraints`, and it will be quicker. If not, the draws are wrong: mend the ",
    "density, as by computing on the log scale.",
    class = "rmcmc_divergence"
  )
}
