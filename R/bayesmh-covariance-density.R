# The prior density of a multilevel model's principal variables, and a free scale for them.

roots_of <- function(one, draws) {
  at <- one$covariance$columns
  cholesky_by_draw(covariance_draws(one$group, draws)[, at, at, drop = FALSE])
}

diagonals <- function(matrices) {
  matrix(matrices, nrow(matrices))[, diag(ncol(matrices)) == 1, drop = FALSE]
}

# A parameter with a lower bound has the log of its excess, and a covariance has its Cholesky root
# with logs on the diagonal.
to_free_scale <- function(model, draws) {
  free <- draws[, seq_len(principal_count(model)), drop = FALSE]
  bounded <- which(is.finite(model$lower))
  free[, bounded] <- log(t(t(free[, bounded, drop = FALSE]) - model$lower[bounded]))
  log_jacobian <- rowSums(free[, bounded, drop = FALSE])
  for (one in all_covariances(model)) {
    root <- roots_of(one, draws)
    logs <- log(diagonals(root))
    log_jacobian <- log_jacobian + one$size * log(2) + drop(logs %*% (one$size:1 + 1))
    dim(root) <- c(nrow(draws), one$size^2)
    root[, diag(one$size) == 1] <- logs
    free[, one$names] <- root[, lower.tri(diag(one$size), diag = TRUE)]
  }
  list(free = free, log_jacobian = log_jacobian)
}

from_free_scale <- function(model, free) {
  colnames(free) <- c(model$parameters, spread_names(model))
  bounded <- which(is.finite(model$lower))
  free[, bounded] <- t(t(exp(free[, bounded, drop = FALSE])) + model$lower[bounded])
  for (one in all_covariances(model)) {
    lower <- lower.tri(diag(one$size), diag = TRUE)
    entries <- function(values) {
      root <- replace(diag(0, one$size), lower, values)
      diag(root) <- exp(diag(root))
      tcrossprod(root)[lower]
    }
    free[, one$names] <- t(apply(free[, one$names, drop = FALSE], 1, entries))
  }
  free
}

# With all its constants.
principal_log_prior <- function(fit, draws) {
  model <- fit$model
  no_likelihood <- list(form = "own", constant = 0)
  total <- with_native_regression(fit, function(args) {
    args[c("likelihood", "own_likelihood")] <- list(no_likelihood, NULL)
    log_densities(args, draws[, seq_along(model$parameters), drop = FALSE])$prior
  })
  local_globals(fit$globals, quietly = TRUE)
  for (one in all_covariances(model)) {
    native <- native_covariance(one$covariance, one$group)
    root <- roots_of(one, draws)
    log_determinant <- 2 * rowSums(log(diagonals(root)))
    if (native$law == "iwishart") {
      total <- total + wishart_log_density(native, root, log_determinant)
      next
    }
    variances <- apply(root^2, c(1, 2), sum)
    args <- list(
      likelihood = no_likelihood, priors = native$variances, log_prior_constant = 0,
      lower = double(one$size), upper = rep(Inf, one$size)
    )
    if (!is.null(native$density)) {
      total <- total + suppressWarnings(apply(variances, 1, native$density))
    }
    total <- total + log_densities(args, variances)$prior + (native$eta - 1) * log_determinant -
      (native$eta - 1 + (one$size - 1) / 2) * rowSums(log(variances)) +
      lkj_constant(native$eta, one$size)
  }
  total
}

wishart_log_density <- function(native, root, log_determinant) {
  size <- native$size
  scale <- matrix(native$scale, size)
  traces <- apply(root, 1, function(root) sum(scale * chol2inv(t(root))))
  wishart_constant(native$df, scale) - ((native$df + size + 1) * log_determinant + traces) / 2
}

wishart_constant <- function(df, scale) {
  size <- ncol(scale)
  log_gamma <- size * (size - 1) / 4 * log(pi) + sum(lgamma((df + 1 - seq_len(size)) / 2))
  df / 2 * c(determinant(scale / 2)$modulus) - log_gamma
}

lkj_constant <- function(eta, size) {
  ranks <- seq_len(size - 1)
  shapes <- eta + (ranks - 1) / 2
  -sum(ranks * ((2 * shapes - 1) * log(2) + lbeta(shapes, shapes)))
}
