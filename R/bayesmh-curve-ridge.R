# Finds whether the posterior of a nonlinear formula lies along a curved ridge, and straightens it.

has_normal_errors <- function(model) {
  model$likelihood %in% c("normal", "lognormal") && !isTRUE(model$is_censored)
}

# Where the formula bends within the posterior, the parameters that enter it linearly. They are
# found by trial, `among` some.
linear_on_ridge <- function(model, priors, guess, among = seq_len(ncol(model$x))) {
  if (is.null(model$curve)) return(integer())
  coefficients <- seq_len(ncol(model$x))
  problem <- curve_problem(model, coefficient_outline(model, priors))
  origin <- guess$position[coefficients]
  here <- problem$residuals(origin)
  bend <- function(step) {
    moved <- problem$residuals(origin + step) + problem$residuals(origin - step)
    sum((moved - 2 * here)^2) / problem$variance(sum(here^2))
  }
  axes <- guess$factor[coefficients, coefficients, drop = FALSE]
  if (isTRUE(max(apply(2 * axes, 2, bend)) < 1)) return(integer())
  steps <- guess_sds(guess)[coefficients] * (1 + sin(coefficients) / 2)
  linear <- integer()
  for (k in among) {
    if (isTRUE(bend(steps * (coefficients %in% c(linear, k))) < 1e-10)) linear <- c(linear, k)
  }
  if (length(linear) < length(coefficients)) linear else integer()
}

# What Rust's `Shear` needs of those parameters, or NULL.
plan_shear <- function(model, priors) {
  if (is.null(model$curve) || !has_normal_errors(model)) return(NULL)
  guess <- model$guesses[[length(model$guesses)]]
  is_free <- (model$lower == -Inf & model$upper == Inf)[seq_len(ncol(model$x))]
  linear <- linear_on_ridge(model, priors, guess, which(is_free))
  if (length(linear) == 0) return(NULL)
  outline <- coefficient_outline(model, priors)
  origin <- guess$position[linear]
  steps <- guess_sds(guess)[linear]
  sds <- pmin(1 / sqrt(colSums(outline$root^2))[linear], 1e6 * (steps + abs(origin)))
  rbind(linear, origin, steps, outline$mean[linear], sds, deparse.level = 0)
}

# The result of native_regression() in the straight coordinates of the model's sampler.
with_shear <- function(args, model, compile) {
  if (is.null(model$method$shear)) return(args)
  parts <- list(list(z = working_response(model), roots = sqrt(fitting_weights(model))))
  code <- c(curve_code(model), quote(parts[[1]]$roots * (parts[[1]]$z - eta)))
  residuals <- written_function(model, code, parts)
  state <- model$guesses[[1]]$position
  args$own_residuals <- describe_own(residuals, state, "`formula`", compile)
  c(args, list(linear = c(model$method$shear), variance_at = ncol(model$x) + 1))
}

# Each row of `points`, in the coordinates of `args`.
straightened <- function(args, points) {
  if (is.null(args$own_residuals)) return(points)
  straight <- from_rust(.Call(wrap__regression_straighten, args, t(points)))
  matrix(straight, nrow(points), byrow = TRUE)
}

straightened_guess <- function(guess, args) {
  if (is.null(args$own_residuals)) return(guess)
  linear <- matrix(args$linear, 5)[1, ]
  factor <- diag(length(guess$position))
  factor[-linear, -linear] <- t(cross_product_root(t(guess$factor[-linear, , drop = FALSE])))
  list(position = drop(straightened(args, t(guess$position))), factor = factor)
}
