# The start, the checks and the Gibbs sampler of equations with correlated normal errors. All read
# the data through `model$root`, the triangular factor of the design and the responses.

system_root <- function(model) {
  key <- drop(cos(seq_len(nrow(model$x))) %*% model$x)
  first <- match(key, key)
  # Equations often share columns.
  is_same <- function(j) identical(model$x[, j], model$x[, first[j]])
  first <- ifelse(vapply(seq_along(key), is_same, NA), first, seq_along(key))
  kept <- unique(first)
  roots <- sqrt(fitting_weights(model))
  root <- cross_product_root(cbind(model$x[, kept, drop = FALSE], model$y) * roots)
  list(x = root[, match(first, kept), drop = FALSE], y = root[, -seq_along(kept), drop = FALSE])
}

covariance_law <- function(model) {
  priors_of_family(model, "covariance")[[1]]$prior$law
}

# Under a prior that lets the covariance be singular, so that it must not fit exactly.
check_system_proper <- function(model, flat) {
  law <- covariance_law(model)
  size <- ncol(model$y)
  most_flat <- max(tabulate(model$equation_of[flat], size))
  df <- wishart_form(law, size)$df %||% if (is_improper(law)) -size - 1 else Inf
  if (sum(model$weights) + df - most_flat <= size - 1) {
    abort_improper("there are too few observations for the improper prior of `Sigma`")
  }
  involved <- seq_len(size)
  while (law$family != "iwishart") {
    y <- model$root$y[, involved, drop = FALSE]
    x <- model$root$x[, model$equation_of %in% involved, drop = FALSE]
    left <- t(t(qr.resid(qr(x, tol = 1e-11), y)) / pmax(1e-300, sqrt(colSums(y^2))))
    parts <- svd(rbind(left, diag(0, ncol(y))))
    is_tied <- rowSums(parts$v[, parts$d < 1e-10, drop = FALSE]^2) > 1e-12
    if (!any(is_tied)) break
    if (all(is_tied)) {
      abort(
        "The posterior is improper, because the predictors fit ",
        if (length(involved) > 1) "a combination of ", enumerate(colnames(model$y)[involved]),
        " exactly, as when shares add up to 1 or the rows are too few. Drop an equation, or give ",
        "`Sigma` a prior_iwishart().",
        class = "rmcmc_improper"
      )
    }
    involved <- involved[is_tied]
  }
}

# Generalised least squares, with the covariance of each equation's own residuals.
system_guess <- function(model, outline) {
  root <- model$root
  size <- ncol(root$y)
  count <- sum(model$weights)
  own <- function(at, j) qr.resid(qr(root$x[, at, drop = FALSE], tol = 1e-11), root$y[, j])
  residuals <- do.call(cbind, Map(own, equation_columns(model), seq_len(size)))
  sigma <- crossprod(residuals) + (wishart_form(covariance_law(model), size)$scale %||% 0)
  sigma <- (sigma + diag(1e-6 * diag(sigma), size)) / count
  mixing <- t(backsolve(chol(sigma), diag(size)))
  stacked <- do.call(rbind, lapply(seq_len(size), function(i) {
    t(t(root$x) * mixing[i, model$equation_of])
  }))
  fit <- penalised_fit(stacked, c(root$y %*% t(mixing)), outline)
  lower <- lower.tri(sigma, diag = TRUE)
  guess <- with_further_parameters(fit, sigma[lower], double(sum(lower)))
  guess$factor[-seq_along(fit$position), -seq_along(fit$position)] <- entry_factor(sigma, count)
  guess
}

# A square root of the covariance of the entries of a sample covariance.
entry_factor <- function(sigma, count) {
  root <- t(chol(sigma))
  pairs <- which(lower.tri(sigma, diag = TRUE), arr.ind = TRUE)
  of_pair <- function(i, j) {
    both <- tcrossprod(root[, i], root[, j])
    (both + t(both))[pairs] / sqrt(count * (1 + (i == j)))
  }
  mapply(of_pair, pairs[, 1], pairs[, 2])
}

# What Rust's `System` holds. `prior` is the normal law of the coefficients.
plan_system <- function(model, prior) {
  root <- model$root
  columns <- equation_columns(model)
  guess <- model$guesses[[1]]$position
  origin <- guess[seq_len(ncol(root$x))]
  precision <- crossprod(prior$root)
  basis_of <- function(at, variance) {
    own <- list(mean = 0 * at, root = prior$root[, at, drop = FALSE])
    x <- root$x[, at, drop = FALSE] / sqrt(variance)
    factor <- penalised_fit(x, 0 * x[, 1], own)$factor
    factor %*% eigen(crossprod(own$root %*% factor), symmetric = TRUE)$vectors
  }
  variances <- guess[variance_positions(model)]
  # With one design and one prior for all, each coordinate is tied only to its like.
  first <- columns[[1]]
  is_shared <- length(unique(lapply(columns, function(at) root$x[, at]))) == 1 &&
    all(precision == kronecker(diag(length(columns)), precision[first, first]))
  if (is_shared) variances[] <- exp(mean(log(variances)))
  basis <- diag(0, length(origin))
  for (j in seq_along(columns)) {
    at <- columns[[j]]
    basis[at, at] <- if (is_shared && j > 1) basis[first, first] else basis_of(at, variances[j])
  }
  residuals <- root$y - root$x %*% (origin * outer(model$equation_of, seq_along(columns), `==`))
  products <- crossprod(cbind(root$x %*% basis, residuals))
  form <- wishart_form(covariance_law(model), length(columns))
  last <- length(origin) + seq_along(columns)
  products[last, last] <- products[last, last] + form$scale
  scaled <- prior$root %*% basis
  list(
    kind = "system", label = "Gibbs", steps = "all", origin = origin, basis = basis,
    sizes = lengths(columns), products = products, precision = crossprod(scaled),
    pulls = drop(crossprod(scaled, prior$root %*% (prior$mean - origin))),
    blocks = unname(split(seq_along(origin), if (is_shared) first else 1)),
    freedom = sum(model$weights) + form$df, is_recursive = !is.null(model$feeds),
    # Few rows tie successive draws together, and a small sweep costs less than the rest of a call.
    sweeps_twice = length(origin) <= 12 && sum(model$weights) < 20 * length(origin)
  )
}

# In the form that `extend_fit()` describes. The sampler reads no density.
system_runner <- function(model) {
  flat <- scalar_prior("flat", list(), c(-Inf, Inf), "")
  args <- list(
    likelihood = list(form = "own", constant = 0), log_prior_constant = 0, method = model$method,
    priors = rep(list(flat), length(model$parameters)), lower = model$lower, upper = model$upper
  )
  start <- function(seed, chain) {
    position <- model$guesses[[1]]$position
    at <- covariance_positions(model)
    position[at] <- position[at] * exp(as.integer(seed[5]) / 128 - 1)
    if (chain <= length(model$initial)) position <- model$initial[[chain]]
    list(stream = c(as.double(seed), 0), position = position)
  }
  c(
    list(
      start = function(seeds) Map(start, seeds, seq_along(seeds)),
      run = function(work) .Call(wrap__regression_run_chains, args, work)
    ),
    regression_runner_parts(list())
  )
}
