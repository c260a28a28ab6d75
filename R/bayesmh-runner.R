# The samplers of bayesmh(), in the form that `extend_fit()` describes.
regression_runner <- function(model, compile) {
  args <- native_regression(model, compile)
  engine <- Find(function(engine) engine != "native", lapply(own_functions(args), `[[`, "engine"))
  list(
    start = function(seeds) start_regression_chains(model, args, seeds),
    run = function(work) .Call(wrap__regression_run_chains, args, work),
    check_states = function(states) check_same_posterior(args, states),
    check_draws = function(fit) {
      warn_if_often_nan(fit)
      draws <- spaced_draws(fit, 2000)
      warn_if_piled_at_bound(fit, draws)
      warn_if_defaults_inform(fit, draws)
    },
    engine = engine %||% structure("native", reason = "the model is built in, or was compiled"),
    handed = function() do.call(handed_to_r, own_functions(args)),
    calls_r = !is.null(engine) || any(lengths(lapply(own_functions(args), `[[`, "host_calls")) > 0)
  )
}

#' @export
runner_of.rmcmc_bayesmh <- function(fit) { # nolint: object_name_linter.
  regression_runner
}

# The model as Rust reads it.
native_regression <- function(model, compile = TRUE) {
  priors <- scalar_priors(model)
  joint <- priors_of_family(model, "mvnormal")
  log_constant <- function(assigned) {
    -as.double(determinant(2 * pi * assigned$prior$arguments$covariance)$modulus) / 2
  }
  args <- list(
    likelihood = reduced_data(model), priors = priors, lower = model$lower, upper = model$upper,
    log_prior_constant = sum(vapply(joint, log_constant, 0)), method = model$method
  )
  if (length(joint) > 0) args$joint_prior <- normal_outline(model)
  state <- model$guesses[[1]]$position
  describe_own <- function(fn, state, label) {
    if (is.null(fn)) return(NULL)
    described <- state_function(fn, state, label, compile)
    calling(without_nan_warnings(described$fn), described)
  }
  if (model$likelihood == "own") {
    args$own_likelihood <- describe_own(own_log_likelihood(model), state, "`likelihood`")
  }
  named <- stats::setNames(state, model$parameters)
  args$own_prior <- describe_own(own_log_prior(model), named, "The `log_density` of `prior`")
  args
}

# The user's likelihood and prior, if any, in the result of native_regression().
own_functions <- function(args) {
  args[intersect(c("own_likelihood", "own_prior"), names(args))]
}

reduced_data <- function(model) {
  model$reduced %||% likelihood_of(model)$reduce(model)
}

# Calls `use` with the result of native_regression(), for work that follows a run.
with_native_regression <- function(fit, use) {
  local_globals(fit$globals)
  keeping_seed(with_native_fallback(function(compile) {
    args <- native_regression(fit$model, compile)
    check_same_posterior(args, fit$states)
    use(args)
  }))
}

# Only the user's own functions can have changed.
check_same_posterior <- function(args, states) {
  if (length(own_functions(args)) == 0) return()
  density <- function(state) sum(unlist(log_densities(args, t(state))))
  check_same_density(density, list(is_random = FALSE), states)
}

# The log `prior` and log `likelihood` of each row of `draws`.
log_densities <- function(args, draws, progress = NULL) {
  from_rust(.Call(wrap__regression_log_densities, args, t(draws), progress), colnames(draws))
}

start_regression_chains <- function(model, args, seeds) {
  # The search has a stream of its own, which does not depend on the number of chains.
  all_seeds <- c(rev(seeds[[1]]), unlist(seeds))
  args$progress <- progress_reporter(mode_search_evaluations, "Finding the mode")
  starts <- suppressWarnings(.Call(wrap__regression_start_chains, args, model$guesses, all_seeds))
  starts <- from_rust(starts, model$parameters)
  if (starts$has_rival_mode) warn_of_rival_mode()
  for (chain in seq_along(model$initial)) starts$states[[chain]]$position <- model$initial[[chain]]
  starts$states
}

# What Rust needs to know of the sampler, beside its `label` and those of its `steps`.
plan_method <- function(method, model, priors, blocks, adapt, burnin) {
  if (method == "mh") {
    blocks <- check_blocks(blocks, model)
    label <- function(block) {
      all_coefficients <- length(block) > 1 && setequal(block, seq_len(ncol(model$x)))
      if (all_coefficients) "coefficients" else enumerate(model$parameters[block], "", most = 3)
    }
    return(list(
      kind = "walks", label = "adaptive random-walk Metropolis", steps = vapply(blocks, label, ""),
      blocks = blocks, adapt = settle_adaptation(adapt, burnin)
    ))
  }
  obstacle <- gibbs_obstacle(model, priors)
  if (method == "gibbs" && !is.null(obstacle)) {
    abort("`method = \"gibbs\"` needs ", obstacle, ". Use `method = \"auto\"` instead.")
  }
  if (!is.null(obstacle) || (method == "auto" && model$likelihood == "probit")) {
    label <- "independent t proposals mixed with local moves"
    return(list(kind = "jump", label = label, steps = "all"))
  }
  coefficients <- priors[seq_len(ncol(model$x))]
  prior <- normal_outline(
    model, prior_field(coefficients, "centre"), prior_field(coefficients, "spread")
  )
  plan <- list(kind = "gibbs", label = "Gibbs", steps = "all", prior = prior)
  if (model$likelihood == "probit") return(replace(plan, "label", "Gibbs with latent variables"))
  variance <- variance_prior(priors[[length(priors)]])
  c(plan, list(shape = variance[1], scale = variance[2], near = model$guesses[[1]]$position))
}

# What Gibbs sampling needs and the model lacks, or NULL.
gibbs_obstacle <- function(model, priors) {
  if (!model$likelihood %in% c("normal", "lognormal", "probit")) {
    return("a normal, lognormal or probit `likelihood`")
  }
  given <- prior_field(priors, "given")[seq_len(ncol(model$x))]
  other <- colnames(model$x)[!given %in% c("normal", "mvnormal", "flat")]
  if (length(other) > 0) return(paste("a normal or flat `prior` for", enumerate(other)))
  if (model$likelihood == "probit") {
    # Each trial has a latent variable, and a sweep over them cannot be interrupted.
    return(if (sum(model$weights * (model$trials %||% 1)) > 1e7) "at most 10,000,000 trials")
  }
  if (is.null(variance_prior(priors[[length(priors)]]))) {
    "an inverse gamma, Jeffreys or flat `prior` for `sigma2`"
  }
}
