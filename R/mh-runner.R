# The sampler of `mh_sample()` and `nuts_sample()`, in the form that `extend_fit()` describes.
mh_runner <- function(model, compile) {
  fn <- model_density(model)
  initial <- model$initial[[1]]
  kinds <- step_kinds(model)
  sloped <- if (has_nuts(model)) describe_sloped(fn, initial, compile)
  # Some draws turn on the last bits of R's arithmetic, and a stored fit must go on as it would
  # have.
  as_begun <- if (is.null(model$compiles_steps)) "the fit was begun with its steps in R"
  steps <- lapply(model$steps, describe_step, model, as_begun %||% compile)
  own <- unlist(lapply(steps, function(step) step[c("draw", "log_density")]), recursive = FALSE)
  own <- Filter(Negate(is.null), own)
  if (is.null(model$log_density)) compile <- FALSE
  # The gradient's program gives NUTS its values, and an engine is the same for all steps.
  if (all(kinds == "nuts") || isTRUE(sloped$engine == "R")) compile <- FALSE
  is_seldom_called <- isFALSE(compile) && isTRUE(sloped$engine == "native")
  of_values <- if (is_seldom_called) interpreted_at_first(fn) else fn
  density <- state_function(of_values, initial, compile = compile)
  args <- model[c("lower", "upper", "reject_nan")]
  args$constraints <- model$constraints
  args$density <- density
  if (model$reject_nan) args$density <- calling(without_nan_warnings(density$fn), density)
  args$sloped <- sloped
  args$given_gradient <- describe_given_gradient(model)
  args$steps <- steps
  uses_values <- any(kinds != "nuts") && !is.null(model$log_density)
  in_use <- c(if (has_nuts(model)) list(sloped), if (uses_values) list(density), unname(own))
  needs_r <- function(described) described$engine != "native" || length(described$host_calls) > 0
  list(
    start = function(seeds) start_mh_chains(model, args, seeds),
    run = function(work) with_advice(.Call(wrap__mh_run_chains, args, work)),
    check_states = function(states) check_same_density(interpreted_at_first(fn), model, states),
    check_draws = function(fit) warn_of_draws(fit, with_forgiving_density(args)),
    advise = function(fit) advise_on_sampler(fit),
    engine = sweep_engine(in_use, own, has_density = !is.null(model$log_density)),
    has_programs = any(vapply(in_use, function(described) described$engine == "native", NA)),
    handed = function() do.call(handed_to_r, in_use),
    calls_r = any(vapply(in_use, needs_r, NA)) || !all(kinds %in% mapped_kinds)
  )
}

# The engine of the density, or without one that of the steps. It names those of the user's `own`
# functions that run in R.
sweep_engine <- function(in_use, own, has_density) {
  in_r <- Filter(function(described) described$engine != "native", own)
  engine <- in_use[[1]]$engine
  if (length(in_r) == 0 || (has_density && engine != "native")) return(engine)
  why <- attr(in_r[[1]]$engine, "reason")
  label <- sub("^The", "the", in_r[[1]]$label)
  if (!has_density) return(r_engine(paste0("in ", label, ", ", why)))
  structure("native", reason = paste0("R runs ", label, ", because ", why))
}

# A search for modes tries points that no chain would reach.
with_forgiving_density <- function(args) {
  fn <- args$density$quiet_fn
  forgiving <- function(state) tryCatch(fn(state), error = function(error) -Inf)
  args$density <- calling(forgiving, args$density)
  args
}

start_mh_chains <- function(model, args, seeds) {
  args <- with_forgiving_density(args)
  args$seeds <- unlist(seeds)
  args$staying <- which(vapply(model$steps, function(step) isFALSE(step$adapt$find_mode), NA))
  args$gradient <- gradient_for_search(model, args$density)
  args$progress <- progress_reporter(mode_search_evaluations, "Finding the mode")
  args <- c(args, model[c("initial", "disperse", "has_burnin")])
  states <- from_rust(.Call(wrap__mh_start_chains, args), state_variable_names(model$initial[[1]]))
  if (has_nuts(model)) report_slopes(args$sloped, model)
  states
}

# The search asks for gradients where they save more than it costs to compile them. It has no way
# to make the calls that they would leave to R.
gradient_for_search <- function(model, density) {
  initial <- model$initial[[1]]
  if (density$engine != "native" || length(moved_variables(model, "walk")) < 30) return(NULL)
  compiled <- compile_function(density$bare_fn, initial, for_gradient = TRUE)
  if (length(compiled$host_calls) == 0) compiled["program"]
}

# About the most that the search takes.
mode_search_evaluations <- 60000

failure_advice <- c(
  "The log density returned NaN or NA" =
    "(set `lower` and `upper`, or `nan = \"reject\"`, if that means \"impossible\")",
  "The log density returned +Inf" = "(as it may if a log-likelihood in it has the wrong sign)"
)

with_advice <- function(result) {
  message <- result$failure$message
  if (isTRUE(message %in% names(failure_advice))) {
    result$failure$message <- paste(message, failure_advice[[message]])
  }
  result
}

# Draws from two different densities must not end up in one fit.
check_same_density <- function(density, model, states) {
  state <- Find(function(state) length(state$log_density) == 1, states)
  if (is.null(state) || model$is_random) return()
  now <- suppressWarnings(density(stats::setNames(state$position, names(model$initial[[1]]))))
  if (!is_number(now) || abs(now - state$log_density) > 1e-6 * (1 + abs(state$log_density))) {
    abort(
      "The fit cannot be used, because its log density has changed: at a chain's last state ",
      "it was ", signif(state$log_density, 9), ", and is now ", describe(now), ". Restore the ",
      "variables that it uses, or start a new run."
    )
  }
}
