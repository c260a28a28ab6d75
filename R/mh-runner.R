# The sampler of `mh_sample()`, in the form that `extend_fit()` describes.
mh_runner <- function(model, compile) {
  has_density <- !is.null(model$log_density)
  if (!has_density) compile <- "Gibbs steps alone need no log density"
  density <- state_function(model_density(model), model$initial[[1]], compile = compile)
  args <- model[c("lower", "upper", "reject_nan")]
  args$density <- density
  if (model$reject_nan) args$density <- calling(without_nan_warnings(density$fn), density)
  args$steps <- lapply(model$steps, describe_step, model)
  only_walks <- all(vapply(model$steps, `[[`, "", "kind") == "walk")
  list(
    start = function(seeds) start_mh_chains(model, args, seeds),
    run = function(work) with_advice(.Call(wrap__mh_run_chains, args, work)),
    check_states = function(states) check_same_density(density$fn, model, states),
    check_draws = function(fit) {
      draws <- spaced_draws(fit, 2000)
      warn_if_walk_piles_up(fit, draws)
      warn_if_ridge_flat(fit, draws)
      if (!isTRUE(fit$is_cleared)) warn_if_mode_missed(fit, draws, with_forgiving_density(args))
    },
    engine = density$engine,
    handed = function() handed_to_r(density),
    calls_r = density$engine != "native" || length(density$host_calls) > 0 || !only_walks
  )
}

# The log density as a function of the state alone.
model_density <- function(model) {
  arguments <- density_arguments(model)
  fn <- model$log_density
  if (is.null(fn)) return(function(state) 0)
  density <- do.call(with_arguments, with_log_scale(fn, arguments), quote = TRUE)(fn)
  # Otherwise the steps that draw from R's generator would get the same numbers again and again.
  if (isTRUE(model$sets_seed)) function(state) keeping_seed(density(state)) else density
}

# Every argument in `...` but those that only the steps take.
density_arguments <- function(model) {
  arguments <- model$arguments
  own <- if (!is.null(model$log_density)) names(formals(args(model$log_density)))
  if (length(arguments) == 0 || "..." %in% own) return(arguments)
  of_step <- function(step) {
    lapply(c("draw", "log_density"), function(role) names(step_arguments(step, role, arguments)))
  }
  for_steps <- setdiff(unlist(lapply(model$steps, of_step)), own)
  if (length(for_steps) > 0) arguments <- arguments[!names(arguments) %in% for_steps]
  check_arguments_taken(arguments, own[-1])
}

# Checks the density at every start, and learns whether it is simulated or calls set.seed().
try_density <- function(model) {
  density <- model_density(model)
  keeping_seed({
    values <- vapply(model$initial, check_density_at_start, 0, density = density)
    seed <- current_seed()
    stats::runif(1)
    again <- suppressWarnings(density(model$initial[[length(values)]]))
    list(
      is_random = !isTRUE(again == values[length(values)]),
      sets_seed = identical(current_seed(), seed)
    )
  })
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
  from_rust(.Call(wrap__mh_start_chains, c(args, model[c("initial", "disperse", "has_burnin")])))
}

# The search asks for gradients where they save more than it costs to compile them. It has no way
# to make the calls that they would leave to R.
gradient_for_search <- function(model, density) {
  initial <- model$initial[[1]]
  if (density$engine != "native" || length(initial) < 30) return(NULL)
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
