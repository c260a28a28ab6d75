# Zellner's prior. Once fitted to a model it has a `root`: that of the precision at a variance of 1.

fit_zellner <- function(prior, targets, model) {
  names <- model$parameters[targets]
  if (any(targets > ncol(model$x)) || model$likelihood == "bernoulli") {
    abort(
      "The `prior` of ", enumerate(names), " cannot be prior_zellner(), a prior of coefficients."
    )
  }
  if (!is.null(model$curve) || model$likelihood == "mvnormal") {
    abort(
      "prior_zellner() needs a linear formula with one variance. Use prior_mvnormal() as `prior`."
    )
  }
  x <- model$x[, targets, drop = FALSE]
  equation_of <- model$equation_of[targets] %||% rep(1, length(targets))
  # An intercept with another prior takes up the means of the columns.
  is_intercept <- model$assign == 0 & !seq_along(model$assign) %in% targets
  is_centred <- length(cut_positions(model)) > 0 |
    equation_of %in% (model$equation_of %||% rep(1, ncol(model$x)))[is_intercept]
  weights <- fitting_weights(model)
  x <- t(t(x) - is_centred * colSums(x * weights) / sum(weights))
  root <- cross_product_root(x * sqrt(weights))
  root <- stacked_rows(root, equation_of, max(equation_of))
  collinear <- describe_collinear(`colnames<-`(root, names))
  if (!is.null(collinear)) {
    abort("In `prior`, prior_zellner() needs columns that are not collinear, but ", collinear, ".")
  }
  g <- prior$arguments$g %||% sum(model$weights)
  prior$arguments <- list(g = g, mean = prior$arguments$mean)
  prior <- with_arranged_arguments(prior, names)
  root <- cross_product_root(root) / sqrt(prior$arguments$g)
  if ("sigma2" %in% model$parameters[further_positions(model)]) {
    return(replace(prior, "root", list(root)))
  }
  scales <- sqrt(colSums(root^2))
  covariance <- tcrossprod(solve(t(t(root) / scales), tol = 0) / scales)
  plain <- new_prior("mvnormal", mean = prior$arguments$mean, covariance = covariance)
  replace(plain, "label", format(prior))
}

# As a function of the state.
zellner_log_prior <- function(assigned, model) {
  at <- assigned$targets
  root <- assigned$prior$root
  mean <- assigned$prior$arguments$mean
  variance_at <- match("sigma2", model$parameters)
  constant <- c(determinant(root)$modulus) - length(at) / 2 * log(2 * pi)
  function(state) {
    variance <- state[[variance_at]]
    constant - (length(at) * log(variance) + sum((root %*% (state[at] - mean))^2) / variance) / 2
  }
}

# To a normal likelihood the prior is as so many more rows, under a flat prior.
with_zellner_rows <- function(reduced, model) {
  for (assigned in if (reduced$form == "normal") priors_of_family(model, "zellner")) {
    root <- assigned$prior$root
    x <- matrix(0, nrow(root), ncol(reduced$x))
    x[, assigned$targets] <- root
    reduced$x <- rbind(reduced$x, x)
    mean <- rep_len(assigned$prior$arguments$mean, ncol(root))
    reduced$offset <- c(reduced$offset, -root %*% mean)
    reduced$weights <- rep(1, nrow(reduced$x))
    reduced$count <- reduced$count + nrow(root)
  }
  reduced
}
