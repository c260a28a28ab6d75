# Where the chains of the multilevel sampler begin.

# Each chain's variances begin at their own multiple of a typical one.
start_multilevel_chains <- function(model, seeds) {
  plan <- model$method
  dense <- setdiff(seq_len(ncol(model$x)), plan$dummies)
  probe <- if (has_own_functions(model)) probe_at(model, plan$guess)
  start <- function(seed, chain) {
    is_given <- chain <= length(model$initial)
    position <- if (is_given) model$initial[[chain]] else plan$guess
    given <- if (is_given) model$group_initial[[chain]]
    stretch <- exp(as.integer(seed[5]) / 85 - 2)
    spreads <- lapply(model$groups, function(group) {
      lapply(group$covariances, first_spread, group, model, stretch, given)
    })
    effects <- c(position[plan$dummies], double(sum(effect_counts(model))))
    at <- if (length(given) > 0) match(names(given), effect_names(model))
    effects[at[!is.na(at)]] <- given[!is.na(at)]
    state <- list(
      stream = c(as.double(seed), 0),
      coordinates = drop(plan$inverse %*% (position - plan$guess)[dense]),
      further = position[seq_along(position) > ncol(model$x)],
      spreads = as.double(unlist(spreads)), effects = effects
    )
    c(state, probe, model$kept_effects)
  }
  Map(start, seeds, seq_along(seeds))
}

# Variances that their prior allows, as near as may be to `stretch` times a typical one.
first_variances <- function(model, group, covariance, stretch = 1) {
  has_units <- model$likelihood %in% c("normal", "lognormal", "t", "own")
  unit <- if (has_units) model$method$unit * sqrt(mean(model$weights)) else 0.5
  if (!is.null(model$curve)) unit <- model$method$units[group$equation_of[covariance$columns]]
  typical <- stretch * unit^2 / unname(colMeans(group$z[, covariance$columns, drop = FALSE]^2))
  native <- native_covariance(covariance, group)
  if (is.null(native$variances)) return(typical)
  lower <- prior_field(native$variances, "lower")
  upper <- prior_field(native$variances, "upper")
  margin <- pmin(upper - lower, typical + lower) / 4
  least <- lower + (lower > 0) * margin
  most <- upper - pmin(margin, upper / 4)
  for (factor in 3^c(0, rbind(1:40, -(1:40)))) {
    variances <- pmin(pmax(typical * factor, least), most)
    if (is.null(native$density)) return(variances)
    names(variances) <- colnames(group$z)[covariance$columns]
    if (is.finite(suppressWarnings(native$density(variances)))) return(unname(variances))
  }
  abort(
    "In `prior`, the `log_density` of `", covariance_label(group, covariance), "` is not finite ",
    "at any start that was tried. Give its range as `lower` and `upper`."
  )
}

# The free coordinates of a covariance: its log sds, and then its partial correlations by row.
first_spread <- function(covariance, group, model, stretch, given) {
  sigma <- diag(first_variances(model, group, covariance, stretch), length(covariance$columns))
  names <- covariance_names(group, covariance)
  is_given <- names %in% names(given)
  sigma[lower.tri(sigma, diag = TRUE)][is_given] <- given[names[is_given]]
  root <- tryCatch(chol(t(sigma)), error = function(error) NULL)
  bounds <- native_covariance(covariance, group)$variances
  variances <- diag(sigma)
  inside <- variances > prior_field(bounds, "lower") & variances < prior_field(bounds, "upper")
  if (is.null(root) || !all(inside)) {
    abort(
      "In `initial`, `", covariance_label(group, covariance), "` must be positive definite, and ",
      "within the range of its prior."
    )
  }
  left <- apply(root^2, 2, function(squares) sqrt(rev(cumsum(rev(squares)))))
  c(log(variances) / 2, atanh((root / left)[upper.tri(root)]))
}
