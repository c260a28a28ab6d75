# What can be said against the model of mh_sample(), before its run and after it.

warn_of_density_faults <- function(model) {
  if (is.null(model$log_density)) return()
  density <- model_density(model)
  state <- model$initial[[1]]
  walked <- walked_variables(model)
  bounds <- walk_bounds(model)
  remedy <- paste(
    "Give it a step of its own, such as step_proposal(\"n\", function(state) state[[\"n\"]] +",
    "sample(c(-1, 1), 1), symmetric = TRUE)."
  )
  warn_if_count_walks(density, state, walked, remedy, bounds$lower, bounds$upper)
  if (warn_if_code_unlogged(model$log_density, "`log_density`") || !may_explore(model)) return()
  warn_if_misshapen(density, state, "`log_density`", bounds$lower, bounds$upper, walked)
}

# Whether the density may be called far from the draws, and gives values worth comparing.
may_explore <- function(model) {
  stays <- vapply(model$steps, function(step) isFALSE(step$adapt$find_mode), NA)
  !is.null(model$log_density) && !model$is_random && !any(stays)
}

walked_variables <- function(model) {
  moved_variables(model, "walk")
}

moved_variables <- function(model, kinds) {
  moved <- lapply(model$steps, function(step) if (step$kind %in% kinds) step$variables)
  unique(as.integer(unlist(moved)))
}

# Only a random walk cannot reach a bound; a discrete variable may well sit on one.
walk_bounds <- function(model) {
  others <- setdiff(seq_along(model$lower), walked_variables(model))
  list(lower = replace(model$lower, others, -Inf), upper = replace(model$upper, others, Inf))
}

warn_if_walk_piles_up <- function(fit, draws) {
  fit$model[c("lower", "upper")] <- walk_bounds(fit$model)
  if (any(is.finite(c(fit$model$lower, fit$model$upper)))) warn_if_piled_at_bound(fit, draws)
}

# On a ridge with no end, tuning stretches the proposal until it moves along one line alone, where
# the chain looks sound. Across that line the draws are then far narrower than the density.
warn_if_ridge_flat <- function(fit, draws) {
  model <- fit$model
  walked <- walked_variables(model)
  if (!may_explore(model) || length(walked) < 2 || nrow(draws) < 10 * length(walked)) return()
  rows <- seq.int(1, nrow(draws), max(1, nrow(draws) %/% (100 + 3 * length(walked))))
  centred <- t(draws[rows, walked]) - colMeans(draws[rows, walked])
  sds <- sqrt(rowMeans(centred^2))
  standard <- t(centred / sds)
  if (!all(is.finite(standard))) return()
  factor <- qr(standard, LAPACK = TRUE)
  last <- length(walked)
  width <- abs(factor$qr[last, last]) / sqrt(nrow(standard))
  if (width > 1e-6) return()
  at <- walked[factor$pivot[last]]
  state <- stats::setNames(draws[nrow(draws), ], names(model$initial[[1]]))
  step <- 3 * width * sds[[factor$pivot[last]]]
  height <- forgiving_height(model_density(model), model$lower, model$upper)
  beside <- function(steps) height(replace(state, at, state[at] + steps * step))
  # Where the draws are as wide as a normal density, this is 9.
  bend <- keeping_seed(2 * beside(0) - beside(-1) - beside(1))
  if (!isTRUE(abs(bend) < 2)) return()
  warn(
    "The draws of `", fit$variables[at], "` are a linear function of the other variables, ",
    "although the density does not tie it so closely. That happens on a flat ridge, where the ",
    "posterior is improper. Remove a redundant variable, or give it a proper prior.",
    class = "rmcmc_improper"
  )
}

# `args` are those of Rust's sampler, with a density that never stops.
warn_if_mode_missed <- function(fit, draws, args) {
  model <- fit$model
  # The density need not have the terms of a variable that only Gibbs steps move.
  moved <- moved_variables(model, c("walk", "independent", "proposal"))
  draws <- draws[seq.int(1, nrow(draws), 1 + (nrow(draws) > 1500)), , drop = FALSE]
  args$variables <- moved[colSums(draws != floor(draws))[moved] > 0]
  if (!may_explore(model) || length(args$variables) == 0 || nrow(draws) < 100) return()
  args$draws <- t(draws)
  args$origins <- unlist(model$initial, use.names = FALSE)
  args$budget <- min(20000, sum(fit$burnin + chain_lengths(fit) * fit$thin) / 10)
  args$progress <- progress_reporter(args$budget, "Looking for other modes")
  rival <- keeping_seed(from_rust(.Call(wrap__mh_find_rival, args)))
  if (is.null(rival)) return()
  digits <- 1 - floor(log10(pmax(apply(draws, 2, stats::sd), 1e-100)))
  state <- stats::setNames(round(rival$state, digits), names(model$initial[[1]]))
  warn(
    "The density has a second mode, near ", format_state(state), ", which the chains have not ",
    "visited. It holds about ", round(100 * rival$share), "% of the mass of the two, so the draws ",
    "miss a part of the posterior. Add a step that jumps between them, such as ",
    "step_independent(), or use temper(). If it only mirrors the first, rule it out with bounds.",
    class = "rmcmc_multimodal"
  )
}
