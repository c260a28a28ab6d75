# The joint prior of a regression, as a function of uniform numbers, and its margins.

# Each covariance, of group effects or of a system's errors: as native_covariance() describes it,
# with its place `at` among the variables, and its `label`.
prior_covariances <- function(model) {
  names <- c(model$parameters, spread_names(model))
  of_group <- function(one) {
    native <- native_covariance(one$covariance, one$group)
    c(native, list(at = match(one$names, names), label = one$label, prior = one$covariance$prior))
  }
  if (model$likelihood != "mvnormal") return(lapply(all_covariances(model), of_group))
  law <- covariance_law(model)
  if (is_improper(law)) return(list())
  errors <- list(prior = law, columns = seq_along(model$equation_terms))
  native <- native_covariance(errors, list(name = "", covariances = list(errors)))
  list(c(native, list(at = covariance_positions(model), label = "Sigma", prior = law)))
}

variance_places <- function(covariance) {
  diagonal <- seq_len(covariance$size)
  covariance$at[triangle_at(diagonal, diagonal, covariance$size)]
}

# For each variable but the effects, the result of scalar_law() for its prior alone. It is NULL
# where that is improper or has no closed form. The order of cutpoints is left aside.
marginal_laws <- function(model) {
  laws <- lapply(scalar_priors(model), function(prior) if (is.null(prior$links)) scalar_law(prior))
  length(laws) <- principal_count(model)
  law_of <- function(family, ...) scalar_law(scalar_prior(family, list(...), c(-Inf, Inf), ""))
  for (assigned in priors_of_family(model, "mvnormal")) {
    given <- assigned$prior$arguments
    laws[assigned$targets] <- unname(
      Map(law_of, "normal", given$mean, sqrt(diag(given$covariance)))
    )
  }
  for (one in prior_covariances(model)) {
    laws[variance_places(one)] <- if (one$law == "iwishart") {
      Map(law_of, "igamma", (one$df - one$size + 1) / 2, diag(matrix(one$scale, one$size)) / 2)
    } else {
      lapply(one$variances, scalar_law)
    }
  }
  stats::setNames(laws, c(model$parameters, spread_names(model)))
}

# Beyond this, a square or a product would overflow.
largest_prior_draw <- 1e150

# Turns `uniforms`, with a column for each variable, into draws. Those of the user's own densities
# are in `known`, and any others there are NA. What has an improper prior stays NA.
prior_quantiles <- function(model, uniforms, known) {
  within <- function(x) pmin(pmax(x, -largest_prior_draw), largest_prior_draw)
  draws <- known
  priors <- scalar_priors(model)
  # What a prior's argument names has fewer links above it, and so is ready in an earlier round.
  for (round in 0:length(model$hyperparameters) + 1) {
    for (at in which(is.na(draws[1, seq_along(priors)]))) {
      draws[, at] <- within(scalar_quantiles(priors[[at]], uniforms[, at], draws))
    }
  }
  for (assigned in priors_of_family(model, c("mvnormal", "zellner"))) {
    at <- assigned$targets
    draws[, at] <- joint_normal_quantiles(assigned$prior, uniforms[, at, drop = FALSE], draws)
  }
  for (one in prior_covariances(model)) {
    own <- draws[, variance_places(one), drop = FALSE]
    draws[, one$at] <- covariance_quantiles(one, uniforms[, one$at, drop = FALSE], own, within)
  }
  if (ncol(draws) > principal_count(model)) with_prior_effects(draws, model, uniforms) else draws
}

scalar_quantiles <- function(prior, uniforms, draws) {
  arguments <- as.list(prior$arguments)
  links <- matrix(as.double(prior$links), 3)
  for (k in seq_len(ncol(links))) {
    arguments[[links[1, k]]] <- draws[, links[2, k]]^(1 - links[3, k] / 2)
  }
  law <- if (!anyNA(unlist(arguments))) scalar_law(prior, arguments)
  if (is.null(law)) NA_real_ else law$quantile(uniforms)
}

joint_normal_quantiles <- function(prior, uniforms, draws) {
  normals <- stats::qnorm(uniforms)
  deviations <- if (prior$family == "zellner") {
    t(solve(prior$root, t(normals), tol = 0)) * sqrt(draws[, "sigma2"])
  } else {
    normals %*% chol(prior$arguments$covariance)
  }
  t(t(deviations) + prior$arguments$mean)
}

# The lower triangles. `variances` has those that are known.
covariance_quantiles <- function(one, uniforms, variances, within) {
  size <- one$size
  pairs <- which(lower.tri(diag(size), diag = TRUE), arr.ind = TRUE)
  root <- array(0, c(nrow(uniforms), size, size))
  uniform <- function(i, j) uniforms[, triangle_at(i, j, size)]
  if (one$law == "iwishart") {
    root[] <- wishart_roots(root, uniform, one, within)
  } else {
    for (i in seq_len(size)) {
      if (is.null(one$density)) {
        variances[, i] <- within(scalar_quantiles(one$variances[[i]], uniform(i, i), NULL))
      }
      # Each entry of a row takes a partial correlation's share of the length that is left.
      left <- sqrt(variances[, i])
      for (j in seq_len(i - 1)) {
        shape <- one$eta + (size - 1 - j) / 2
        partial <- 2 * stats::qbeta(uniform(i, j), shape, shape) - 1
        root[, i, j] <- left * partial
        left <- left * sqrt(1 - partial^2)
      }
      root[, i, i] <- left
    }
  }
  entry <- function(i, j) rowSums(root[, i, , drop = FALSE] * root[, j, , drop = FALSE])
  mapply(entry, pairs[, 1], pairs[, 2])
}

# Bartlett's triangle T has T'T of the Wishart law with a unit scale. For a root S of the scale,
# the result R solves R T = S, column by column from the last.
wishart_roots <- function(root, uniform, one, within) {
  scale <- t(chol(matrix(one$scale, one$size)))
  for (j in rev(seq_len(one$size))) {
    column <- matrix(scale[, j], nrow(root), one$size, byrow = TRUE)
    for (k in j + seq_len(one$size - j)) {
      column <- column - root[, , k] * stats::qnorm(uniform(k, j))
    }
    root[, , j] <- column * sqrt(within(1 / stats::qchisq(uniform(j, j), one$df - one$size + j)))
  }
  root
}

with_prior_effects <- function(draws, model, uniforms) {
  before <- principal_count(model)
  for (group in model$groups) {
    root <- cholesky_by_draw(covariance_draws(group, draws))
    root[is.nan(root)] <- 0
    places <- function(j) before + (j - 1) * length(group$levels) + seq_along(group$levels)
    normals <- lapply(seq_len(ncol(root)), function(j) stats::qnorm(uniforms[, places(j)]))
    for (i in seq_along(normals)) {
      draws[, places(i)] <- Reduce(`+`, lapply(seq_len(i), function(j) root[, i, j] * normals[[j]]))
    }
    before <- max(places(ncol(root)))
  }
  draws
}
