# The sampler for group terms and for many coefficients, which docs/multilevel.md describes.

# What it needs beside the model. It works in coordinates of the coefficients around a guess, in
# which their design is about orthonormal. `dummies` are coefficients that move as effects do.
plan_multilevel <- function(model, priors, dummies = NULL) {
  guess <- multilevel_guess(model)
  sds <- guess_sds(guess)
  dense <- setdiff(seq_len(ncol(model$x)), dummies)
  whitening <- t(t(solve(guess$factor / sds, tol = 0)) / sds)
  inverse <- cross_product_root(whitening[, dense, drop = FALSE])
  basis <- solve(t(t(inverse) * sds[dense]), tol = 0) * sds[dense]
  plan <- list(
    kind = "multilevel", guess = guess$position, sds = sds, dummies = dummies, basis = basis,
    inverse = inverse, unit = sqrt(sum((model$x[, dense, drop = FALSE] %*% basis)^2) / length(dense))
  )
  if (model$likelihood == "own") plan$is_by_row <- is_own_by_row(model, guess$position, plan$unit)
  if (isFALSE(plan$is_by_row) && !is.null(model$groups)) inform_of_slow_likelihood(model)
  effects <- if (!is.null(model$groups)) "group effects" else if (!is.null(dummies)) "dummies"
  plan$steps <- c("coefficients", effects)
  plan$label <- if (is_collapsed(model, priors)) {
    "Gibbs, with the effects integrated out"
  } else {
    paste(c("Hamiltonian moves of the coefficients", if (!is.null(effects)) "level-wise moves"), collapse = ", and ")
  }
  plan
}

inform_of_slow_likelihood <- function(model) {
  inform(
    "`likelihood` ", if (model$own$pointwise) "ties rows together" else "returns a sum", ", so each ",
    "level's move takes a call of its own. One that returns a term for each row, from that row's ",
    "`eta` alone, moves all levels in one call.",
    class = "rmcmc_slow_likelihood"
  )
}

is_collapsed <- function(model, priors) {
  model$likelihood %in% c("normal", "lognormal") && length(rough_coefficients(model, priors)) == 0
}

# Those whose prior is neither normal nor flat.
rough_coefficients <- function(model, priors) {
  which(!prior_field(priors, "given")[seq_len(ncol(model$x))] %in% c("normal", "mvnormal", "flat"))
}

# R's guesses know nothing of the user's own link, so that likelihood needs a search. So do
# guesses that differ, where no group effects would change which is best.
multilevel_guess <- function(model) {
  if (model$likelihood != "own" && (!is.null(model$groups) || length(model$guesses) == 1)) {
    has_own <- length(priors_of_family(model, "density")) > 0
    heights <- if (has_own) guess_heights(model, model$guesses) else 0
    return(model$guesses[[which.max(heights > -Inf)]])
  }
  mode <- keeping_seed(with_native_fallback(function(compile) {
    args <- native_regression(model, compile)
    args$progress <- progress_reporter(mode_search_evaluations, "Finding the mode")
    from_rust(suppressWarnings(.Call(wrap__regression_mode, args, model$guesses)), model$parameters)
  }))
  if (mode$has_rival_mode && is.null(model$groups)) warn_of_rival_mode()
  list(position = mode$position, factor = matrix(mode$factor, length(mode$position)))
}

# The columns of the largest term that has at most one entry in each row, and one normal prior
# about zero. One coefficient must be left.
find_dummies <- function(model, priors) {
  if (!is.null(own_log_prior(model)) || length(priors_of_family(model, "mvnormal")) > 0) return(NULL)
  terms <- split(seq_along(model$assign), model$assign)
  for (columns in terms[order(-lengths(terms))]) {
    if (length(columns) == ncol(model$x)) columns <- columns[-1]
    if (length(columns) < 5) break
    shared <- unique(priors[columns])
    is_plain <- length(shared) == 1 && shared[[1]]$given == "normal" && shared[[1]]$centre == 0
    if (is_plain && all(rowSums(model$x[, columns] != 0) <= 1)) return(columns)
  }
  NULL
}

# In the form that `extend_fit()` describes.
multilevel_runner <- function(model, compile) {
  args <- native_multilevel(model, compile)
  c(
    list(
      start = function(seeds) start_multilevel_chains(model, seeds),
      run = function(work) .Call(wrap__multilevel_run_chains, args, work),
      check_states = function(states) check_own_functions_same(model, states)
    ),
    regression_runner_parts(c(own_functions(args), args$own_variance_priors))
  )
}

check_own_functions_same <- function(model, states) {
  if (has_own_functions(model)) check_same_posterior(native_regression(model, FALSE), states)
}

# The model as Rust reads it.
native_multilevel <- function(model, compile) {
  plan <- model$method
  priors <- scalar_priors(model)
  dense <- setdiff(seq_len(ncol(model$x)), plan$dummies)
  further <- seq_along(priors)[-seq_len(ncol(model$x))]
  outcome <- multilevel_outcome(model)
  rows <- function(x) if (is.null(outcome$rows)) x else take_rows(x, outcome$rows)
  x <- rows(model$x[, dense, drop = FALSE])
  origin <- plan$guess[dense]
  args <- c(
    list(
      x = x %*% plan$basis, offset = rows(model$offset) + drop(x %*% origin), origin = origin,
      basis = plan$basis, inverse = plan$inverse, outcome = outcome,
      likelihood = list(form = "own", constant = 0), priors = priors[c(dense, further)],
      log_prior_constant = 0, lower = model$lower[further], upper = model$upper[further],
      scales = free_scales(model, further), dummies_at = if (!is.null(plan$dummies)) plan$dummies[1] - 1
    ),
    native_coefficient_priors(model, priors, dense),
    native_factors(model, priors, rows, compile)
  )
  if (model$likelihood == "own") {
    terms <- own_log_likelihood(model, if (plan$is_by_row) "weighted" else "total", of_rows = TRUE)
    args$own_likelihood <- describe_own(terms, row_state(model, plan$guess), "`likelihood`", compile)
  }
  args$own_prior <- describe_own_prior(model, plan$guess, compile)
  args
}

# The likelihood's `by_row`. Where each iteration passes over the rows and their order is free, they
# go in that of the factor with most effects, which are then read from the cache.
multilevel_outcome <- function(model) {
  outcome <- likelihood_of(model)$by_row(model)
  outcome$is_by_row <- model$method$is_by_row
  if (is.null(model$groups) || outcome$form %in% c("own", "normal")) return(outcome)
  rows <- outcome$rows %||% seq_along(outcome$values)
  order <- order(model$groups[[which.max(effect_counts(model))]]$index[rows])
  utils::modifyList(outcome, list(rows = rows[order], values = outcome$values[order], weights = outcome$weights[order]))
}

# Rough standard deviations on the scale to which the bounds are mapped.
free_scales <- function(model, at) {
  position <- model$method$guess[at]
  room <- pmin(position - model$lower[at], model$upper[at] - position)
  ifelse(is.finite(room), pmin(1, model$method$sds[at] / room), model$method$sds[at]) + 0
}

native_coefficient_priors <- function(model, priors, dense) {
  coefficients <- priors[seq_len(ncol(model$x))]
  centres <- prior_field(coefficients, "centre")
  spreads <- prior_field(coefficients, "spread")
  rough <- rough_coefficients(model, priors)
  normal <- normal_outline(model, centres, replace(spreads, rough, Inf))
  list(
    normal_prior = list(mean = normal$mean[dense], root = normal$root[dense, dense]),
    joint_prior = if (length(priors_of_family(model, "mvnormal")) > 0) normal_outline(model),
    is_contradicted = max(abs(normal$root %*% (model$method$guess[seq_along(centres)] - normal$mean))) > 2,
    rough = match(rough, dense),
    rough_precisions = 1 / (spreads[rough]^2 + (model$method$guess[rough] - centres[rough])^2)
  )
}

# `rows` gives the rows of a matrix or vector that the outcome has.
native_factors <- function(model, priors, rows, compile) {
  own <- list()
  of_covariance <- function(covariance, group) {
    native <- native_covariance(covariance, group)
    if (is.null(native$density)) return(native)
    state <- stats::setNames(first_variances(model, group, covariance), colnames(group$z)[covariance$columns])
    own[[length(own) + 1]] <<- describe_own(native$density, state, "The `log_density` of `prior`", compile)
    c(native, own = length(own))
  }
  of_group <- function(group) {
    covariances <- lapply(group$covariances, of_covariance, group)
    list(levels = rows(group$index), count = length(group$levels), z = rows(group$z), covariances = covariances)
  }
  factors <- lapply(model$groups, of_group)
  dummies <- model$method$dummies
  if (!is.null(dummies)) {
    x <- rows(model$x[, dummies])
    known <- list(size = 1, law = "known", sd = priors[[dummies[1]]]$spread)
    factors <- list(list(
      levels = max.col(abs(x), "first"), count = ncol(x), z = unname(rowSums(x)), covariances = list(known)
    ))
  }
  list(factors = factors, own_variance_priors = own)
}

# Variances that their prior allows, as near as may be to `stretch` times a typical one.
first_variances <- function(model, group, covariance, stretch = 1) {
  has_units <- model$likelihood %in% c("normal", "lognormal", "t", "own")
  unit <- if (has_units) model$method$unit * sqrt(mean(model$weights)) else 0.5
  typical <- stretch * unit^2 / unname(colMeans(group$z[, covariance$columns, drop = FALSE]^2))
  native <- native_covariance(covariance, group)
  if (is.null(native$variances)) return(typical)
  lower <- prior_field(native$variances, "lower")
  upper <- prior_field(native$variances, "upper")
  margin <- pmin(upper - lower, typical + lower) / 4
  for (factor in 3^c(0, rbind(1:40, -(1:40)))) {
    variances <- pmin(pmax(typical * factor, lower + (lower > 0) * margin), upper - pmin(margin, upper / 4))
    if (is.null(native$density)) return(variances)
    names(variances) <- colnames(group$z)[covariance$columns]
    if (is.finite(suppressWarnings(native$density(variances)))) return(unname(variances))
  }
  abort(
    "In `prior`, the `log_density` of `", covariance_label(group, covariance), "` is not finite ",
    "at any start that was tried. Give its range as `lower` and `upper`."
  )
}

# Each chain's variances begin at their own multiple of a typical one.
start_multilevel_chains <- function(model, seeds) {
  plan <- model$method
  dense <- setdiff(seq_len(ncol(model$x)), plan$dummies)
  # With these, a continued run can tell whether the user's functions have changed.
  probe <- if (has_own_functions(model)) {
    heights <- guess_heights(model, list(list(position = plan$guess)))
    list(position = plan$guess, log_density = heights)
  }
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
      further = position[-seq_len(ncol(model$x))], spreads = as.double(unlist(spreads)), effects = effects
    )
    c(state, probe, model$kept_effects)
  }
  Map(start, seeds, seq_along(seeds))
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
  if (is.null(root) || any(variances <= prior_field(bounds, "lower"), variances >= prior_field(bounds, "upper"))) {
    abort(
      "In `initial`, `", covariance_label(group, covariance), "` must be positive definite, and ",
      "within the range of its prior."
    )
  }
  left <- apply(root^2, 2, function(squares) sqrt(rev(cumsum(rev(squares)))))
  c(log(variances) / 2, atanh((root / left)[upper.tri(root)]))
}
