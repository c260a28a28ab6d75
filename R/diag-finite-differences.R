# Numerical derivatives for the delta method.

# For each element of f(), the product of its gradient at `means` with the deviations of the
# draws, which `columns` holds by variable. NaN where there is none.
project_on_gradients <- function(f, means, columns, estimate) {
  count <- length(columns[[1]])
  projections <- lapply(estimate, function(value) rep(0 * value, count))
  moving <- Filter(function(j) any(columns[[j]] != means[[j]]), which(is.finite(means)))
  deviations <- matrix(vapply(moving, function(j) columns[[j]] - means[[j]], double(count)), count)
  for (k in seq_along(moving)) {
    step <- max(abs(deviations[, k])) / sqrt(count) / 100
    along <- function(value) f(replace(means, moving[k], value))
    slopes <- central_slopes(along, means[[moving[k]]], step)
    for (output in which(is.na(slopes) | slopes != 0)) {
      projections[[output]] <- projections[[output]] + slopes[output] * deviations[, k]
    }
  }
  # The change in f() for a move of the means, given as weights on the draws.
  change <- function(weights) {
    move <- replace(double(length(means)), moving, crossprod(deviations, weights) / count)
    (f(means + move) - f(means - move)) / 2
  }
  for (output in seq_along(estimate)[length(moving) > 1]) {
    one_change <- function(weights) change(weights)[output]
    if (is_contradicted(projections[[output]], one_change) && is_collinear(deviations)) {
      projections[[output]] <- project_on_own_axes(deviations, one_change)
    }
  }
  projections
}

# Slopes in nearly collinear variables, such as x and x^2 far from zero, are huge and cancel, so
# that only their errors may be left. Then f() does not change as they predict.
is_contradicted <- function(projection, change) {
  largest <- max(abs(projection))
  if (!is.finite(largest) || largest == 0) return(FALSE)
  weights <- projection / largest / sqrt(sum((projection / largest)^2)) / 4
  isTRUE(abs(change(weights) / mean(weights * projection) - 1) > 0.02)
}

is_collinear <- function(deviations) {
  qr(deviations, tol = 1e-2)$rank < ncol(deviations)
}

# Takes differences of up to a standard error, along directions in which the draws are uncorrelated.
project_on_own_axes <- function(deviations, change) {
  axes <- qr.Q(qr(deviations, LAPACK = TRUE))
  slopes <- function(step) apply(step * axes, 2, change) / step
  coarse <- slopes(1)
  is_steady <- isTRUE(max(abs(slopes(0.4) - coarse)) <= 0.1 * max(abs(coarse)))
  drop(axes %*% coarse) * if (is_steady) nrow(axes) else NaN
}
