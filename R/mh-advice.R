# What can be said against the model of mh_sample() or nuts_sample(), before its run and after it.

warn_of_density_faults <- function(model) {
  if (is.null(model$log_density)) return()
  density <- interpreted_at_first(model_density(model))
  state <- model$initial[[1]]
  bounds <- mapped_bounds(model)
  remedy <- paste(
    "Give it a step of its own, such as step_proposal(\"n\", function(state) state[[\"n\"]] +",
    "sample(c(-1, 1), 1), symmetric = TRUE)."
  )
  walked <- untied_variables(model, "walk")
  warn_if_count_walks(density, state, walked, remedy, bounds$lower, bounds$upper)
  if (warn_if_code_unlogged(model$log_density, "`log_density`") || !may_explore(model)) return()
  moving <- untied_variables(model, mapped_kinds)
  warn_if_misshapen(density, state, "`log_density`", bounds$lower, bounds$upper, moving)
}

# `args` are those of Rust's sampler, with a density that never stops.
warn_of_draws <- function(fit, args) {
  if (!is.null(fit$trajectories)) {
    drift <- describe_drift(fit, 1e30)
    if (!is.null(drift)) warn(drift, class = "rmcmc_improper")
    depths <- unlist(lapply(fit$model$steps, function(step) step$control$max_depth))
    warn_of_trajectories(fit, max(depths), args$sloped$failure$message)
    if (!is.null(drift)) return()
  }
  draws <- spaced_draws(fit, min(2000, max(20, 2e6 %/% length(fit$variables))))
  warn_if_mapped_pile_up(fit, draws)
  warn_if_ridge_flat(fit, draws)
  if (!isTRUE(fit$is_cleared)) warn_if_mode_missed(fit, draws, args)
}

# Names the variables whose draws span more than so many `times` their start.
describe_drift <- function(fit, times) {
  ranges <- draws_ranges(draws_of_fit(fit))
  spans <- apply(ranges$greatest, 1, max) - apply(ranges$least, 1, min)
  far <- fit$variables[spans > times * (1 + abs(fit$model$initial[[1]]))]
  if (length(far) == 0) return(NULL)
  paste0(
    "The draws of ", enumerate(far), " span up to ", signif(max(spans), 1), ". Unless that is to ",
    "be expected, the posterior is improper: give each a proper prior, or remove one that the ",
    "data cannot tell from another."
  )
}

# A sentence for a run that is not to be trusted, if the sampler knows a likely cause.
advise_on_sampler <- function(fit) {
  model <- fit$model
  if (has_nuts(model)) return(describe_drift(fit, 1e6))
  size <- max(vapply(model$steps, function(step) (step$kind == "walk") * length(step$variables), 0))
  if (size < 10 || model$is_random) return(NULL)
  paste0(
    "A random walk is slow in ", format_count(size), " variables. ",
    if (length(model$steps) == 1) "`nuts_sample()` takes the same density and arguments",
    if (length(model$steps) > 1) "`step_nuts()`, the step of `nuts_sample()`, can replace it",
    ", and needs far fewer draws."
  )
}

# Whether the density may be called far from the draws, and gives values worth comparing.
may_explore <- function(model) {
  stays <- vapply(model$steps, function(step) isFALSE(step$adapt$find_mode), NA)
  !is.null(model$log_density) && !model$is_random && !any(stays)
}

# Only a step on free coordinates cannot reach a bound; a discrete variable may well sit on one.
mapped_bounds <- function(model) {
  others <- setdiff(seq_along(model$lower), mapped_variables(model))
  list(lower = replace(model$lower, others, -Inf), upper = replace(model$upper, others, Inf))
}

warn_if_mapped_pile_up <- function(fit, draws) {
  fit$model[c("lower", "upper")] <- mapped_bounds(fit$model)
  warn_if_piled_at_bound(fit, draws)
}

# On a ridge with no end, tuning stretches the proposal until it moves along one line alone, where
# the chain looks sound. Across that line the draws are then far narrower than the density.
warn_if_ridge_flat <- function(fit, draws) {
  model <- fit$model
  walked <- untied_variables(model, "walk")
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

warn_if_mode_missed <- function(fit, draws, args) {
  model <- fit$model
  if (!may_explore(model) || nrow(draws) < 100) return()
  # The density need not have the terms of a variable that only Gibbs steps move.
  moved <- moved_variables(model, c(mapped_kinds, "independent", "proposal"))
  draws <- draws[seq.int(1, nrow(draws), 1 + (nrow(draws) > 1500)), , drop = FALSE]
  args$variables <- moved[colSums(draws != floor(draws))[moved] > 0]
  if (length(args$variables) == 0) return()
  args$draws <- t(draws)
  args$origins <- unlist(model$initial, use.names = FALSE)
  evaluations <- max(sum(fit$burnin + chain_lengths(fit) * fit$thin), sum(fit$gradient_count))
  args$budget <- min(20000, evaluations / 10)
  # In many variables, Newton's method would otherwise cost more than all the draws of NUTS.
  args$climbing <- if (has_nuts(model)) min(1e9, max(12000, evaluations / 4)) else 1e9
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
