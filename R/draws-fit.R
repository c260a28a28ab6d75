# The draws of an `rmcmc_fit`, and what goes with them.

chain_lengths <- function(fit) {
  vapply(fit$draws, nrow, 0L)
}

# Of the chains that coda and the diagnostics see, which must be of one length: `which` they are
# and their `rows`. After an unfinished run they are the longest ones, cut to keep the most draws.
even_part <- function(fit, quietly = FALSE) {
  rows <- chain_lengths(fit)
  if (all(rows == 0)) abort("The fit has no draws.")
  usable <- vapply(rows, function(n) as.double(n) * sum(rows >= n), 0)
  common <- min(rows[usable == max(usable)])
  if (!quietly && max(usable) < sum(rows)) {
    inform(
      "The chains have unequal lengths, so this uses ", format_count(common), " draws of ",
      sum(rows >= common), " of them. `as.matrix()` gives all ", format_count(sum(rows)), " draws.",
      class = "rmcmc_unequal_chains"
    )
  }
  list(which = rows >= common, rows = common)
}

even_chains <- function(fit, quietly = FALSE) {
  part <- even_part(fit, quietly)
  lapply(fit$draws[part$which], first_rows, part$rows)
}

first_rows <- function(draws, rows) {
  if (nrow(draws) == rows) draws else draws[seq_len(rows), , drop = FALSE]
}

# One column of the trajectories of those chains, as a matrix of iteration x chain.
trajectory_matrix <- function(fit, column) {
  part <- even_part(fit, quietly = TRUE)
  of_chain <- function(rows) rows[seq_len(part$rows), column]
  matrix(unlist(lapply(fit$trajectories[part$which], of_chain)), part$rows)
}

# Copies none of the draws of a finished run. `fixed` names the variables that are constant by
# design, and `drawn` those of each Gibbs step that has several. After NUTS, `divergent` says for
# each iteration and chain whether it diverged. Only the first `principal` variables are shown by
# default, where the rest are group effects. A regression names its `slopes`.
draws_of_fit <- function(fit, quietly = TRUE) {
  draws <- draws_of_chains(even_chains(fit, quietly))
  draws[c("start", "thin")] <- list(fit$burnin + fit$thin, fit$thin)
  draws$fixed <- draws$variables[fit$model[["fixed"]]]
  draws$principal <- fit$model[["principal"]]
  slopes <- grep(
    "[(]Intercept[)]$", colnames(fit$model[["x"]]), value = TRUE, invert = TRUE, useBytes = TRUE
  )
  if (length(slopes) > 0) draws$slopes <- slopes
  of_step <- function(step) if (identical(step[["kind"]], "gibbs")) draws$variables[step$variables]
  draws$drawn <- Filter(function(names) length(names) > 1, lapply(fit$model[["steps"]], of_step))
  if (!is.null(fit[["trajectories"]])) draws$divergent <- trajectory_matrix(fit, "divergences") > 0
  draws
}

draws_of_chains <- function(chains) {
  draws <- draws_from_numbers(chains[[1]], "fit")
  draws[c("blocks", "chains")] <- list(chains, length(chains))
  draws
}

draws_from_fit <- function(fit) {
  draws <- draws_of_fit(fit, quietly = FALSE)
  draws$warnings <- unlist(fit[["warnings"]], use.names = FALSE)
  draws
}

# For reading only: the fit with at most about `most` draws, evenly spaced. NULL means all.
with_spaced_chains <- function(fit, most) {
  fit$draws <- even_chains(fit)
  fit$trajectories <- NULL
  rows <- nrow(fit$draws[[1]])
  spacing <- min(rows, ceiling(rows * length(fit$draws) / (most %||% Inf)))
  if (spacing <= 1) return(fit)
  fit$draws <- lapply(fit$draws, take_rows, spacing * seq_len(rows %/% spacing))
  replace(fit, "thin", fit$thin * spacing)
}
