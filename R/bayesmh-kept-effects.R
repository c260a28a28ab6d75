# Group effects that are too many for the draws. Each chain's state then has their means and sums of
# squares over all draws, and the effects themselves at every `kept_spacing`-th draw.

# In numbers: when the effects leave the draws, and how many are then kept.
effect_limits <- function() {
  most <- check_number(getOption("rmcmc.effects_memory", 1e9), 0, arg = "rmcmc.effects_memory") / 8
  c(most = most, kept = most / 4)
}

has_thinned_effects <- function(fit) {
  length(fit$model$groups) > 0 && length(fit$variables) == principal_count(fit$model)
}

# Takes the effects out of the draws if `draws` more in each chain would make them too many.
with_room_for_effects <- function(fit, draws) {
  count <- sum(effect_counts(fit$model))
  chains <- length(fit$draws)
  planned <- max(chain_lengths(fit)) + draws
  limits <- effect_limits()
  if (count * planned * chains <= limits[["most"]] || has_thinned_effects(fit)) return(fit)
  if (is_prior_only(fit$model)) return(fit)
  room <- max(20, floor(limits[["kept"]] / count / chains))
  spacing <- ceiling(planned / room)
  inform(
    "The draws of the ", format_count(count), " group effects would take ",
    number_labels(signif(8e-9 * count * planned * chains, 2)), " GB. So the fit keeps their means ",
    "and sds, and ", format_count(planned %/% spacing * chains), " of their draws, which ranef() ",
    "and predictions use. summary() and as.matrix() leave them out.",
    class = "rmcmc_thinned_effects"
  )
  principal <- seq_len(principal_count(fit$model))
  summarise <- function(draws) {
    effects <- t(unname(draws[, -principal, drop = FALSE]))
    means <- rowSums(effects) / max(1, ncol(effects))
    list(
      effect_draws = as.double(ncol(effects)), effect_means = means,
      effect_squares = rowSums((effects - means)^2), kept_spacing = spacing, kept_room = room,
      kept_effects = c(effects[, spacing * seq_len(ncol(effects) %/% spacing)])
    )
  }
  if (is.null(fit$states)) {
    fit$model$kept_effects <- summarise(fit$draws[[1]])
  } else {
    fit$states <- Map(function(state, draws) c(state, summarise(draws)), fit$states, fit$draws)
  }
  fit$draws <- lapply(fit$draws, function(draws) draws[, principal, drop = FALSE])
  fit$variables <- fit$variables[principal]
  fit
}

# For reading only: the fit with just the draws that have their effects, and with those.
with_effect_draws <- function(fit) {
  if (!has_thinned_effects(fit)) return(fit)
  fit$variables <- c(fit$variables, effect_names(fit$model))
  spacings <- vapply(fit$states, `[[`, 0, "kept_spacing")
  join <- function(draws, state) {
    rows <- state$kept_spacing * seq_len(nrow(draws) %/% state$kept_spacing)
    effects <- matrix(state$kept_effects, length(rows), length(state$effect_means), byrow = TRUE)
    `colnames<-`(cbind(draws[rows, , drop = FALSE], effects), fit$variables)
  }
  fit$draws <- Map(join, fit$draws, fit$states)
  if (all(chain_lengths(fit) == 0)) abort("The fit has no draws of its group effects yet.")
  fit$thin <- fit$thin * max(spacings)
  fit
}

# The `mean` and `sd` of each effect over all draws.
effect_moments <- function(fit) {
  of_chain <- function(draws, state) {
    if (has_thinned_effects(fit)) return(cbind(state$effect_means, state$effect_squares))
    moments <- function(at) c(mean(draws[, at]), sum((draws[, at] - mean(draws[, at]))^2))
    t(vapply(seq(principal_count(fit$model) + 1, ncol(draws)), moments, double(2)))
  }
  counts <- chain_lengths(fit)
  chains <- Map(of_chain, fit$draws[counts > 0], fit$states[counts > 0])
  total <- function(term) Reduce(`+`, Map(term, chains, counts[counts > 0]))
  mean <- total(function(sums, count) count * sums[, 1]) / sum(counts)
  squares <- total(function(sums, count) sums[, 2] + count * (sums[, 1] - mean)^2)
  list(mean = mean, sd = sqrt(squares / (sum(counts) - 1)))
}
