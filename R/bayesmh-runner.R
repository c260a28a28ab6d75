# The samplers of bayesmh(), in the form that `extend_fit()` describes.
regression_runner <- function(model, compile) {
  if (is_prior_only(model)) return(prior_runner(model, compile))
  if (model$method$kind == "multilevel") return(multilevel_runner(model, compile))
  if (model$method$kind == "system") return(system_runner(model))
  natural <- native_regression(model, compile, as_rows = model$method$kind == "gibbs")
  args <- with_shear(natural, model, compile)
  c(
    list(
      start = function(seeds) start_regression_chains(model, args, seeds),
      run = function(work) .Call(wrap__regression_run_chains, args, work),
      check_states = function(states) check_same_posterior(model, states, natural)
    ),
    regression_runner_parts(own_functions(args))
  )
}

# What every sampler's runner has, given the user's `functions` as describe_own() gives them.
regression_runner_parts <- function(functions) {
  engine <- Find(function(engine) engine != "native", lapply(functions, `[[`, "engine"))
  list(
    check_draws = function(fit) {
      if (isTRUE(fit$model$is_trial)) return()
      warn_if_often_nan(fit)
      draws <- spaced_draws(fit, 2000, seq_len(principal_count(fit$model)))
      warn_if_piled_at_bound(fit, draws)
      warn_if_defaults_inform(fit, draws)
      warn_if_defaults_drive(fit, draws)
      warn_if_effects_could_stand_in(fit, draws)
      warn_if_priors_conflict(fit, draws)
    },
    engine = engine %||% structure("native", reason = "the model is built in, or was compiled"),
    handed = function() do.call(handed_to_r, functions),
    calls_r = !is.null(engine) || any(lengths(lapply(functions, `[[`, "host_calls")) > 0)
  )
}

#' @export
runner_of.rmcmc_bayesmh <- function(fit) { # nolint: object_name_linter.
  regression_runner
}

# The model as Rust reads it. Gibbs sampling takes Zellner's prior `as_rows` of the data.
native_regression <- function(model, compile = TRUE, as_rows = FALSE) {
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
  if (model$likelihood == "own") {
    args$own_likelihood <- describe_own(own_log_likelihood(model), state, "`likelihood`", compile)
  }
  if (is_written(model)) {
    args$own_likelihood <- describe_own(written_total(model), state, "`formula`", compile)
  }
  if (as_rows) return(replace(args, "likelihood", list(with_zellner_rows(args$likelihood, model))))
  args$own_prior <- describe_own_prior(model, state, compile)
  args
}

describe_own <- function(fn, state, label, compile) {
  if (is.null(fn)) return(NULL)
  described <- state_function(fn, state, label, compile)
  calling(without_nan_warnings(described$fn), described)
}

describe_own_prior <- function(model, state, compile) {
  named <- stats::setNames(state, model$parameters)
  describe_own(own_log_prior(model), named, "The `log_density` of `prior`", compile)
}

# The log posterior at each guess, or -Inf.
guess_heights <- function(model, guesses, args = native_regression(model, compile = FALSE)) {
  positions <- do.call(rbind, lapply(guesses, `[[`, "position"))
  heights <- suppressWarnings(Reduce(`+`, log_densities(args, positions)))
  replace(heights, !is.finite(heights), -Inf)
}

# The user's likelihood and prior, if any, in the result of native_regression().
own_functions <- function(args) {
  args[intersect(c("own_likelihood", "own_information", "own_residuals", "own_prior"), names(args))]
}

reduced_data <- function(model) {
  model$reduced %||% likelihood_of(model)$reduce(model)
}

# Calls `use` with the result of native_regression(), for work that follows a run.
with_native_regression <- function(fit, use) {
  local_globals(fit$globals)
  keeping_seed(with_native_fallback(function(compile) {
    args <- native_regression(fit$model, compile)
    check_same_posterior(fit$model, fit$states, args)
    use(args)
  }))
}

# Only the user's own functions can have changed.
check_same_posterior <- function(model, states, args = native_regression(model, FALSE)) {
  if (!has_own_functions(model)) return()
  if (!is.null(model$method$probe)) states <- list(model$method$probe)
  density <- function(state) sum(unlist(log_densities(args, t(state))))
  check_same_density(density, list(is_random = FALSE), states)
}

# A state by which a later run can tell that, where those of the chains do not serve.
probe_at <- function(model, position) {
  list(position = position, log_density = guess_heights(model, list(list(position = position))))
}

# The log `prior` and log `likelihood` of each row of `draws`.
log_densities <- function(args, draws, progress = NULL) {
  from_rust(.Call(wrap__regression_log_densities, args, t(draws), progress), colnames(draws))
}

start_regression_chains <- function(model, args, seeds) {
  starts <- model$method[["starts"]] %||% search_starts(model, args, seeds)
  if (starts$has_rival_mode) warn_of_rival_mode()
  for (chain in seq_along(model$initial)) {
    starts$states[[chain]]$position <- drop(straightened(args, t(model$initial[[chain]])))
  }
  starts$states
}

search_starts <- function(model, args, seeds) {
  # The search has a stream of its own, which does not depend on the number of chains.
  all_seeds <- c(rev(seeds[[1]]), unlist(seeds))
  args$progress <- progress_reporter(mode_search_evaluations, "Finding the mode")
  guesses <- lapply(model$guesses, straightened_guess, args)
  starts <- suppressWarnings(.Call(wrap__regression_start_chains, args, guesses, all_seeds))
  from_rust(starts, model$parameters)
}
