# Runs the sampler for group terms and for many coefficients, which docs/multilevel.md describes.

# In the form that `extend_fit()` describes.
multilevel_runner <- function(model, compile) {
  args <- native_multilevel(model, compile)
  c(
    list(
      start = function(seeds) start_multilevel_chains(model, seeds),
      run = function(work) .Call(wrap__multilevel_run_chains, args, work),
      check_states = function(states) check_same_posterior(model, states)
    ),
    regression_runner_parts(c(own_functions(args), args$own_variance_priors))
  )
}

# The model as Rust reads it.
native_multilevel <- function(model, compile) {
  plan <- model$method
  priors <- scalar_priors(model)
  dense <- setdiff(seq_len(ncol(model$x)), plan$dummies)
  further <- which(seq_along(priors) > ncol(model$x))
  outcome <- multilevel_outcome(model)
  family <- likelihood_of(model)
  rows <- function(x, equation_of = NULL) {
    stacked_rows(x, equation_of, predictor_count(model), outcome$rows)
  }
  x <- rows(model$x[, dense, drop = FALSE], model$equation_of)
  origin <- plan$guess[dense]
  args <- c(
    list(
      x = x %*% plan$basis, offset = rows(model$offset) + drop(x %*% origin), origin = origin,
      basis = plan$basis, inverse = plan$inverse, outcome = outcome,
      likelihood = list(form = "own", constant = 0), priors = priors[c(dense, further)],
      log_prior_constant = 0, lower = model$lower[further], upper = model$upper[further],
      scales = as.double(free_scales(model, further)), predictors = predictor_count(model),
      hyper = length(model$hyperparameters), may_lean = isTRUE(family$may_lean),
      linear = plan$ridge$linear, refinements = plan$ridge$refinements,
      plateau = if (!is.null(family$plateau)) family$plateau(model$y, model$weights),
      dummies_at = if (!is.null(plan$dummies)) plan$dummies[1] - 1
    ),
    native_coefficient_priors(model, priors, dense),
    native_factors(model, priors, rows, compile)
  )
  if (model$likelihood == "own") {
    terms <- own_log_likelihood(model, if (plan$is_by_row) "weighted" else "total", of_rows = TRUE)
    state <- row_state(model, plan$guess)
    args$own_likelihood <- describe_own(terms, state, "`likelihood`", compile)
  }
  if (is_written(model)) {
    state <- row_state(model, plan$guess, outcome$rows)
    describe <- function(code) describe_own(code(model, outcome$rows), state, "`formula`", compile)
    args$own_likelihood <- describe(written_terms)
    if (predictor_count(model) > 1) args$own_information <- describe(written_curvatures)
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
  sorted <- list(rows = rows, values = outcome$values, weights = outcome$weights)
  utils::modifyList(outcome, lapply(sorted, `[`, order))
}

# Rough standard deviations on the scale to which the bounds are mapped.
free_scales <- function(model, at) {
  position <- model$method$guess[at]
  room <- pmin(position - model$lower[at], model$upper[at] - position)
  ifelse(is.finite(room), pmin(1, model$method$sds[at] / room), model$method$sds[at]) + 0
}

native_coefficient_priors <- function(model, priors, dense) {
  coefficients <- priors[seq_len(ncol(model$x))]
  centres <- as.double(prior_field(coefficients, "centre"))
  spreads <- as.double(prior_field(coefficients, "spread"))
  rough <- rough_coefficients(model, priors)
  normal <- normal_outline(model, centres, replace(spreads, rough, Inf))
  distances <- normal$root %*% (model$method$guess[seq_along(centres)] - normal$mean)
  list(
    normal_prior = list(mean = normal$mean[dense], root = normal$root[dense, dense]),
    joint_prior = if (length(priors_of_family(model, "mvnormal")) > 0) normal_outline(model),
    is_contradicted = any(abs(distances) > 2),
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
    state <- first_variances(model, group, covariance)
    names(state) <- colnames(group$z)[covariance$columns]
    described <- describe_own(native$density, state, "The `log_density` of `prior`", compile)
    own[[length(own) + 1]] <<- described
    c(native, own = length(own))
  }
  of_group <- function(group) {
    covariances <- lapply(group$covariances, of_covariance, group)
    list(
      levels = rows(group$index), count = length(group$levels),
      z = rows(group$z, group$equation_of), covariances = covariances
    )
  }
  factors <- lapply(model$groups, of_group)
  dummies <- model$method$dummies
  if (!is.null(dummies)) {
    x <- rows(model$x[, dummies])
    known <- list(size = 1, law = "known", sd = priors[[dummies[1]]]$spread)
    factors <- list(list(
      levels = max.col(abs(x), "first"), count = ncol(x), z = unname(rowSums(x)),
      covariances = list(known)
    ))
  }
  list(factors = factors, own_variance_priors = own)
}
