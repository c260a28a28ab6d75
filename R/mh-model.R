# The model of `mh_sample()` and `nuts_sample()`: plain data and the user's functions, which a fit
# keeps. Fits of format 1 lack `layout`, `constraints`, `fixed`, `gradient` and `compiles_steps`.

# Makes a first run. `given` has the arguments of the `sampler`, with `starts` from
# `check_starts()`.
sample_model <- function(sampler, given, starts, size, execution, log) {
  if (starts$for_each_chain && length(starts$states) != size$chains) {
    abort(
      "`initial` has ", length(starts$states), " states, not one for each of the ", size$chains,
      " chains."
    )
  }
  variables <- state_variable_names(starts$states[[1]])
  layout <- starts$layout
  gradient <- given$gradient
  steps <- watching(log, check_steps(given$steps, variables, given$adapt, size$burnin, layout))
  model <- list(
    sampler = sampler,
    log_density = check_log_density(given$log_density, steps),
    gradient = if (!is.null(gradient)) check_step_function(gradient, "state", "gradient"),
    arguments = lapply(given$arguments, decoded_column, "..."),
    initial = starts$states,
    layout = layout,
    disperse = !starts$for_each_chain,
    has_burnin = size$burnin > 0,
    steps = steps,
    compiles_steps = TRUE,
    reject_nan = given$reject_nan
  )
  model <- c(model, check_support(given$lower, given$upper, given$constraints, variables, layout))
  model <- watching(log, check_mh_model(model, variables, size$chains))
  blocks <- make.unique(vapply(steps, `[[`, "", "label"))
  extend_fit(new_rmcmc_fit(model, variables, blocks, size, log), size$draws, mh_runner, execution)
}

# Adds what the density shows of itself at the start.
check_mh_model <- function(model, variables, chains) {
  check_within_support(model, variables)
  check_groups_whole(model)
  walk_size <- function(step) (step$kind == "walk") * length(step$variables)
  check_memory((3 * chains + 6) * sum(vapply(model$steps, walk_size, 0)^2), "initial")
  for (step in model$steps) warn_if_one_sided(step, model$arguments)
  if (!is.null(model$log_density)) {
    warn_if_element_missing(model$log_density, model$layout)
    warn_if_sum_broken(model$log_density)
  }
  model <- c(model, try_density(model))
  if (has_nuts(model)) check_fit_for_nuts(model)
  warn_of_density_faults(model)
  model
}

# The log density as a function of the vector of variables alone.
model_density <- function(model) {
  arguments <- density_arguments(model)
  fn <- model$log_density
  if (is.null(fn)) return(function(state) 0)
  density <- do.call(with_arguments, with_log_scale(fn, arguments), quote = TRUE)(fn)
  density <- on_variables(density, model$layout)
  # Otherwise the steps that draw from R's generator would get the same numbers again and again.
  if (isTRUE(model$sets_seed)) function(state) keeping_seed(density(state)) else density
}

# Every argument in `...` but those that only the steps or the gradient take.
density_arguments <- function(model) {
  arguments <- model$arguments
  own <- if (!is.null(model$log_density)) names(formals(args(model$log_density)))
  if (length(arguments) == 0 || "..." %in% own) return(arguments)
  of_step <- function(step) {
    lapply(c("draw", "log_density"), function(role) names(step_arguments(step, role, arguments)))
  }
  of_gradient <- if (!is.null(model$gradient)) names(formals(args(model$gradient)))[-1]
  for_others <- setdiff(c(unlist(lapply(model$steps, of_step)), of_gradient), own)
  is_theirs <- names(arguments) %in% for_others
  if (any(is_theirs)) arguments <- arguments[!is_theirs]
  check_arguments_taken(arguments, own[-1], model$sampler)
}

# Checks the density at every start, and learns whether it is simulated or calls set.seed().
try_density <- function(model) {
  density <- interpreted_at_first(model_density(model))
  keeping_seed({
    values <- vapply(model$initial, check_density_at_start, 0, density, model)
    seed <- current_seed()
    stats::runif(1)
    again <- suppressWarnings(density(model$initial[[length(values)]]))
    list(
      is_random = !isTRUE(again == values[length(values)]),
      sets_seed = identical(current_seed(), seed)
    )
  })
}

# The kinds of step that move free coordinates, and add the Jacobian.
mapped_kinds <- c("walk", "nuts")

moved_variables <- function(model, kinds) {
  moved <- lapply(model$steps, function(step) if (step$kind %in% kinds) step$variables)
  unique(as.integer(unlist(moved)))
}

mapped_variables <- function(model) {
  moved_variables(model, mapped_kinds)
}

# Those of the steps of some `kinds` that can change one at a time.
untied_variables <- function(model, kinds) {
  setdiff(moved_variables(model, kinds), constrained_variables(model))
}

step_kinds <- function(model) {
  vapply(model$steps, `[[`, "", "kind")
}

has_nuts <- function(model) {
  "nuts" %in% step_kinds(model)
}
