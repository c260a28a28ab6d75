# Chooses the sampler of a regression.

# What Rust needs to know of the sampler, beside its `label` and those of its `steps`.
plan_method <- function(method, model, priors, blocks, adapt, size) {
  if (!is.null(model$groups)) {
    check_method_for_groups(method, model, priors)
    return(plan_multilevel(model, priors))
  }
  if (method == "mh") {
    blocks <- check_blocks(blocks, model)
    label <- function(block) {
      all_coefficients <- length(block) > 1 && setequal(block, seq_len(ncol(model$x)))
      if (all_coefficients) "coefficients" else enumerate(model$parameters[block], "", most = 3)
    }
    return(list(
      kind = "walks", label = "adaptive random-walk Metropolis", steps = vapply(blocks, label, ""),
      blocks = blocks, adapt = settle_adaptation(adapt, size$burnin)
    ))
  }
  obstacle <- gibbs_obstacle(model, priors)
  if (method == "gibbs" && !is.null(obstacle)) {
    abort("`method = \"gibbs\"` needs ", obstacle, ". Use `method = \"auto\"` instead.")
  }
  if (!is.null(obstacle) || (method == "auto" && model$likelihood == "probit")) {
    return(plan_general(model, priors, size$chains))
  }
  prior <- coefficient_outline(model, priors)
  if (model$likelihood == "mvnormal") return(plan_system(model, prior))
  plan <- list(kind = "gibbs", label = "Gibbs", steps = "all", prior = prior)
  if (model$likelihood == "probit") return(replace(plan, "label", "Gibbs with latent variables"))
  variance <- variance_prior(priors[[length(priors)]])
  c(plan, list(shape = variance[1], scale = variance[2], near = model$guesses[[1]]$position))
}

check_method_for_groups <- function(method, model, priors) {
  if (method == "mh") {
    abort(
      "`method = \"mh\"` cannot fit group terms, where a random walk hardly moves. Leave ",
      "`method` out."
    )
  }
  if (method == "gibbs" && !is_collapsed(model, priors)) {
    abort(
      "With group terms, `method = \"gibbs\"` needs a normal or lognormal `likelihood`, a linear ",
      "formula, no censoring, and normal or flat priors for the coefficients. Leave `method` out."
    )
  }
}

# Independent proposals are the quickest while they resemble the posterior. They seldom do with
# many coefficients, and otherwise their own search tells. Its `starts` are kept, so that it runs
# once.
plan_general <- function(model, priors, chains) {
  jump <- list(
    kind = "jump", label = "independent t proposals mixed with local moves", steps = "all"
  )
  # A likelihood that gives only a sum has no quick slopes.
  is_slow <- isFALSE(model$own$pointwise) && nrow(model$x) > 3000
  if (is_slow || model$likelihood == "bernoulli") return(jump)
  jump$shear <- plan_shear(model, priors)
  if (needs_paths(model, priors, jump$shear)) return(plan_multilevel(model, priors))
  if (!is.null(jump$shear)) jump$probe <- probe_at(model, model$guesses[[1]]$position)
  is_small <- length(model$parameters) < 10 && ncol(model$x) < 5 && model$likelihood != "nbreg"
  if (is_small || !is.null(jump$shear) || isFALSE(model$curve$is_vectorised)) return(jump)
  dummies <- if (!is_linear_normal(model)) find_dummies(model, priors)
  if (ncol(model$x) < 50 && length(dummies) < 20) {
    jump$starts <- suitable_starts(replace(model, "method", list(jump)), chains)
    if (!is.null(jump$starts)) return(jump)
  }
  plan_multilevel(model, priors, dummies)
}

# NULL where the proposal that is fitted does not suit the posterior.
suitable_starts <- function(model, chains) {
  seeds <- keeping_seed(replicate(chains, draw_seed(), simplify = FALSE))
  starts <- keeping_seed(with_native_fallback(function(compile) {
    search_starts(model, native_regression(model, compile), seeds)
  }))
  suits <- starts$efficiency >= 0.15 || starts$has_rival_mode
  if (suits && !may_reach_plateau(model, starts$states)) starts
}

# Whether the posterior has a funnel, or a ridge that no `shear` straightens.
needs_paths <- function(model, priors, shear) {
  if (isFALSE(model$curve$is_vectorised)) return(FALSE)
  guess <- model$guesses[[length(model$guesses)]]
  has_tied_priors(model) || length(linear_on_ridge(model, priors, guess)) > sum(ncol(shear))
}

# A negative binomial likelihood levels off at Poisson's. A wide prior can put much of the posterior
# there, far from the peak to which proposals are fitted.
may_reach_plateau <- function(model, states) {
  if (is.null(likelihood_of(model)$plateau)) return(FALSE)
  far <- states[[1]]
  far$position[ncol(model$x) + 1] <- max(-30, model$lower[ncol(model$x) + 1] + 1e-3)
  heights <- guess_heights(model, list(states[[1]], far))
  heights[2] > heights[1] - 25
}

# What Gibbs sampling needs and the model lacks, or NULL.
gibbs_obstacle <- function(model, priors) {
  if (!model$likelihood %in% c("normal", "lognormal", "probit", "mvnormal")) {
    return("a normal, lognormal, probit or multivariate normal `likelihood`")
  }
  if (!is.null(model$curve) || isTRUE(model$is_censored)) {
    return("a linear formula and no censoring")
  }
  if (has_tied_priors(model)) return("a `prior` whose arguments are numbers")
  given <- prior_field(priors, "given")[seq_len(ncol(model$x))]
  other <- colnames(model$x)[!given %in% c("normal", "mvnormal", "zellner", "flat")]
  if (length(other) > 0) return(paste("a normal or flat `prior` for", enumerate(other)))
  if (model$likelihood == "probit") {
    # Each trial has a latent variable, and a sweep over them cannot be interrupted.
    return(if (sum(model$weights * (model$trials %||% 1)) > 1e7) "at most 10,000,000 trials")
  }
  if (model$likelihood == "mvnormal") {
    form <- wishart_form(covariance_law(model), ncol(model$y))
    return(if (is.null(form)) "an inverse Wishart, Jeffreys or flat `prior` for `Sigma`")
  }
  if (is.null(variance_prior(priors[[length(priors)]]))) {
    "an inverse gamma, Jeffreys or flat `prior` for `sigma2`"
  }
}
