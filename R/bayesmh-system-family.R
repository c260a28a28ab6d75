# The likelihood of equations with correlated normal errors, and the prior of their covariance.
# Its lower triangle, by columns, comes first in `with`. Each entry is a number or has one for
# each draw.

system_family <- function(model) {
  labels <- as.character(names(model$equation_terms))
  size <- length(labels)
  names <- outer(labels, labels, function(i, j) sprintf("Sigma[%s,%s]", i, j))
  list(
    response = "equations", extra = names[lower.tri(names, diag = TRUE)],
    law = "mvnormal(xb, Sigma)", title = "multivariate normal regression", shape = "identity",
    sharpen = function(with) {
      entries <- seq_len(triangle_at(size, size, size))
      replace(with, entries, lapply(entries, function(at) with[[at]] / with$precisions))
    },
    log_density = function(y, eta, with) {
      factors <- triangular_factors(with, size)
      errors <- uncorrelated(lapply(seq_len(size), function(j) y[[j]] - eta[[j]]), factors)
      total <- 0
      for (j in seq_len(size)) {
        variance <- factors$pivots[[j]]
        total <- total - (log(2 * pi * variance) + errors[[j]]^2 / variance) / 2
      }
      total
    },
    curvature = function(eta, with) {
      precision <- inverse_entries(triangular_factors(with, size))
      each_pair(size, function(j, k) precision(j, k) + 0 * eta[[1]])
    },
    mean = function(eta, with) eta,
    simulate = function(eta, with) {
      factors <- triangular_factors(with, size)
      for (j in seq_len(size)) {
        error <- sqrt(factors$pivots[[j]]) * normals_for(eta[[j]], with)
        for (i in j:size) eta[[i]] <- eta[[i]] + factors$slopes[[triangle_at(i, j, size)]] * error
      }
      eta
    }
  )
}

triangle_at <- function(i, j, size) {
  (j - 1) * size - j * (j - 1) / 2 + i
}

# A covariance as L D L', with the `slopes` of L and the `pivots` of D.
triangular_factors <- function(entries, size) {
  pivots <- list()
  for (j in seq_len(size)) {
    pivots[[j]] <- entries[[triangle_at(j, j, size)]]
    for (k in j + seq_len(size - j)) {
      slope <- entries[[triangle_at(k, j, size)]] / pivots[[j]]
      for (i in k:size) {
        at <- triangle_at(i, k, size)
        entries[[at]] <- entries[[at]] - slope * entries[[triangle_at(i, j, size)]]
      }
    }
    for (at in triangle_at(j:size, j, size)) entries[[at]] <- entries[[at]] / pivots[[j]]
  }
  list(slopes = entries, pivots = pivots)
}

# Each error less its regression on the earlier ones.
uncorrelated <- function(errors, factors) {
  size <- length(errors)
  for (i in seq_len(size)) {
    for (j in seq_len(i - 1)) {
      errors[[i]] <- errors[[i]] - factors$slopes[[triangle_at(i, j, size)]] * errors[[j]]
    }
  }
  errors
}

# A function that gives any entry of the covariance's inverse.
inverse_entries <- function(factors) {
  at <- seq_along(factors$pivots)
  columns <- lapply(at, function(j) uncorrelated(lapply(at, function(i) (i == j) + 0), factors))
  function(j, k) {
    total <- 0
    for (i in at) total <- total + columns[[j]][[i]] * columns[[k]][[i]] / factors$pivots[[i]]
    total
  }
}

covariance_positions <- function(model) {
  if (model$likelihood == "mvnormal") further_positions(model) else integer()
}

variance_positions <- function(model) {
  size <- length(model$equation_terms)
  ncol(model$x) + triangle_at(seq_len(size), seq_len(size), size)
}

# Checks the prior of `Sigma`, and gives it the family "covariance" and its own as `law`.
fit_covariance_prior <- function(prior, targets, model) {
  if (!setequal(targets, covariance_positions(model))) {
    abort(
      "`prior` names ", enumerate(model$parameters[targets]), ", but the entries of a covariance ",
      "have one prior together. Name `Sigma`."
    )
  }
  if (!prior$family %in% c("jeffreys", "flat", "iwishart", "lkj", "sd")) {
    abort(
      "The `prior` of `Sigma` cannot be ", format(prior), ". Use prior_iwishart(), prior_lkj(), ",
      "prior_jeffreys() or prior_flat()."
    )
  }
  if (!prior$family %in% c("jeffreys", "flat")) {
    is_unscaled <- prior$is_unscaled
    prior <- fit_group_prior(prior, names(model$equation_terms), "Sigma")
    prior$is_unscaled <- is_unscaled
  }
  if (identical(prior$of$family, "density")) {
    abort("In the `prior` of `Sigma`, that of the standard deviations cannot be prior_density().")
  }
  structure(c(new_prior("covariance"), list(law = prior)), class = "rmcmc_prior")
}

# The scalar prior of one entry. The variances have that of an LKJ prior, and the rest is joint.
covariance_entry_prior <- function(prior, at, model) {
  variance <- match(at, variance_positions(model))
  name <- model$parameters[at]
  if (is.na(variance)) return(scalar_prior("density", list(-Inf, Inf), c(-Inf, Inf), name))
  if (is.null(prior$law$of)) return(scalar_prior("density", list(0, Inf), c(0, Inf), name))
  prior_of_one(on_variance_scale(prior_sd(prior$law$of)), variance, c(0, Inf), name)
}

# The `df` and `scale` of an inverse Wishart prior or of a limit of one. For another, NULL.
wishart_form <- function(law, size) {
  switch(law$family,
    iwishart = law$arguments,
    jeffreys = list(df = 0, scale = diag(0, size)),
    flat = list(df = -size - 1, scale = diag(0, size))
  )
}

# The joint part of the log prior, as a function of the state.
covariance_log_prior <- function(assigned, size) {
  at <- assigned$targets
  law <- assigned$prior$law
  form <- wishart_form(law, size)
  eta <- law$arguments[["eta"]]
  scale <- unname(form$scale %||% diag(0, size))
  powers <- if (is.null(eta)) c(-(form$df + size + 1) / 2, 0) else eta - 1 + c(0, (size - 1) / 2)
  constant <- switch(law$family,
    iwishart = wishart_constant(form$df, scale), lkj = lkj_constant(eta, size), 0
  )
  variances <- at[triangle_at(seq_len(size), seq_len(size), size)]
  function(state) {
    factors <- triangular_factors(lapply(at, function(one) state[[one]]), size)
    pivots <- unlist(factors$pivots)
    if (!isTRUE(all(pivots > 0))) return(-Inf)
    trace <- if (any(scale != 0)) sum(scale * each_pair(size, inverse_entries(factors))) else 0
    constant + powers[1] * sum(log(pivots)) - powers[2] * sum(log(state[variances])) - trace / 2
  }
}
