#' @rdname bayesmh
#' @export
bayesmh <- function(formula, data = NULL, likelihood = "normal", prior = NULL, ...,
                    method = c("auto", "mh", "gibbs"), draws = 10000, burnin = 2500, thin = 1,
                    chains = 4, weights = NULL, subset = NULL, offset = NULL, df = NULL,
                    initial = NULL, blocks = NULL, adapt = adapt_control(), inverse_link = NULL,
                    simulate = NULL, parallel = c("threads", "future", "none"),
                    cores = getOption("rmcmc.cores"), contrasts = NULL, panel = NULL,
                    start = NULL, random = NULL, precision_weights = NULL, prior_only = FALSE) {
  execution <- check_execution(parallel, cores)
  if (execution$parallel != "threads") warn_if_given("cores", "`parallel = \"threads\"`")
  call <- match.call()
  if (missing(formula)) abort("`formula` is missing: give one such as y ~ x.")
  if (inherits(formula, "rmcmc_bayesmh")) {
    settings <- setdiff(names(call)[-1], c("formula", "draws", "parallel", "cores"))
    repeated <- mget(intersect(settings, c("burnin", "thin", "chains")), environment())
    others <- as.list(call)[setdiff(settings, names(repeated))]
    check_same_settings(formula, c(repeated, others), NULL)
    if (!missing(draws)) check_count(draws, min = 0)
    draws <- check_continuation(formula, if (!missing(draws)) draws)
    return(extend_fit(with_room_for_effects(formula, draws), draws, regression_runner, execution))
  }
  log <- new_warning_log()
  written <- sys.call()
  caller <- parent.frame()
  values <- mget(setdiff(intersect(names(call), names(formals())), data_arguments), environment())
  shared <- list(df = df, contrasts = contrasts, panel = panel, start = start, random = random)
  shared <- Filter(Negate(is.null), shared)
  theirs <- names(call)[names(call) %in% newer_arguments_taken(likelihood)]
  shared[theirs] <- values[theirs] <- mget(theirs, environment())
  prior_only <- !"prior_only" %in% theirs && check_flag(prior_only)
  functions <- list(likelihood = likelihood, prior)
  watching(log, warn_if_swallowed(written, caller, bayesmh, functions, names(shared)))
  if (is.list(initial) && missing(chains)) chains <- max(1, length(initial))
  size <- check_run_size(draws, burnin, thin, chains)
  method <- check_choice(method, c("auto", "mh", "gibbs"))
  given <- c(if (!is.null(blocks)) "blocks", if (!missing(adapt)) "adapt")
  if (method != "mh") check_not_given(c("blocks", "adapt"), given, "`method = \"mh\"`")

  model <- describe_likelihood(likelihood, prior, shared, inverse_link, simulate, ...)
  calls <- lapply(stats::setNames(nm = setdiff(data_arguments, theirs)), code_of, environment())
  # An argument that came through `...` is only "..1" in the call.
  call[intersect(names(call), names(calls))] <- calls[intersect(names(call), names(calls))]
  check_precisions_allowed(calls$precision_weights, model)
  origin <- caller[[".update"]]
  shared <- shared[!names(shared) %in% names(model$own$arguments)]
  watching(log, {
    formula <- check_formulas(formula, model$likelihood, caller)
    model <- with_regression_data(model, formula, data, calls, shared, caller)
    if (isTRUE(origin$keeps_prior)) prior <- without_lost_priors(prior, model)
    model <- with_hyperparameters(model, prior)
    model$priors <- assign_priors(prior, model)
    model <- with_group_priors(model, prior)
    if (prior_only) {
      model$method <- plan_prior_draws(check_priors_proper(model), size$chains)
    } else {
      model <- with_sampler(model, size, method, initial, blocks, adapt)
    }
  })
  inputs <- describe_inputs(call, values, list(...), formula, calls, caller)
  inputs$homes <- origin$homes %||% inputs$homes
  run_regression(model, size, log, execution, call = origin$call %||% call, inputs = inputs)
}

# The code that the argument `name` was given as.
code_of <- function(name, frame) {
  eval(call("substitute", as.name(name)), frame)
}

# A likelihood that was written before bayesmh() had these arguments still gets them.
newer_arguments_taken <- function(likelihood) {
  own <- if (is.function(likelihood)) names(formals(args(likelihood)))
  c(
    intersect("prior_only", own),
    if (any(c("precision_weights", "...") %in% own)) "precision_weights"
  )
}

with_sampler <- function(model, size, method = "auto", initial = NULL, blocks = NULL,
                         adapt = NULL) {
  priors <- scalar_priors(model)
  model <- locate_posterior(model, priors, initial, size$chains)
  replace(model, "method", list(plan_method(method, model, priors, blocks, adapt, size)))
}

# `...` holds further fields of the fit.
run_regression <- function(model, size, log, execution, ...) {
  variables <- c(model$parameters, spread_names(model), effect_names(model))
  fit <- new_rmcmc_fit(model, variables, model$method$steps, size, log, "rmcmc_bayesmh", ...)
  extend_fit(with_room_for_effects(fit, size$draws), size$draws, regression_runner, execution)
}

# `settings` has any `contrasts`, `panel`, `start` and `random`.
with_regression_data <- function(model, formula, data, calls, settings, caller) {
  parts <- formula_parts(formula, data, model$likelihood, settings$start, settings$random)
  design <- with_nonlinear_hint(
    regression_data(model, parts, data, calls, settings, caller), parts, data
  )
  model <- c(model, design[names(design) != "positions"])
  if (!is.null(model$groups) || !is.null(model$curve) || is.list(formula)) {
    model$formula <- in_environment(formula, environment(model$terms))
  }
  if (!is.null(model$curve)) model$curve <- check_curve(model)
  if (model$likelihood == "mvnormal") {
    model$feeds <- system_feeds(model)
    model$root <- system_root(model)
  }
  if (model$likelihood == "own") model <- align_own_arguments(model, design$positions)
  check_groups(model)
  inform_of_frequencies(model)
  if (length(design$positions$kept) < design$positions$count) {
    model$kept_rows <- design$positions$kept
  }
  model$parameters <- check_parameter_names(model)
  if (!is.null(model$groups)) model$principal <- principal_count(model)
  model
}

# The first fields of a model. The user's likelihood may want the `.shared` arguments for itself.
describe_likelihood <- function(.likelihood, .prior, .shared, .inverse_link, .simulate, ...) {
  model <- list(sampler = "bayesmh", likelihood = check_likelihood(.likelihood))
  if (model$likelihood == "own") {
    wanted <- c("df", names(formals(args(.likelihood))))
    if ("..." %in% wanted) wanted <- c(wanted, "start", "random", "precision_weights")
    arguments <- c(list(...), .shared[names(.shared) %in% wanted])
    model$own <- describe_own_likelihood(.likelihood, arguments, .prior, .inverse_link, .simulate)
    return(model)
  }
  check_no_dots("bayesmh()", ...)
  optional <- list(df = .shared$df, inverse_link = .inverse_link, simulate = .simulate)
  given <- names(Filter(Negate(is.null), optional))
  check_not_given(c("inverse_link", "simulate"), given, "your own function as `likelihood`")
  if (model$likelihood != "t") check_not_given("df", given, "`likelihood = \"t\"`")
  if (!is.null(.shared$df)) model$df <- check_number(.shared$df, 0, arg = "df")
  model
}

# Adds what the samplers need to know of where the posterior lies.
locate_posterior <- function(model, priors, initial, chains) {
  reduced <- reduced_data(model)
  # Small, and a pass over all the data to make again.
  if (reduced$form == "normal") model$reduced <- reduced
  alike <- with_unit_precisions(model)
  if (model$likelihood == "t") reduced <- reduced_data(alike)
  model$collinear <- check_identified(alike, reduced, priors)
  is_hyper <- seq_along(priors) %in% hyper_positions(model)
  guesses <- regression_guesses(alike, with_zellner_rows(reduced, model), priors[!is_hyper])
  if (any(is_hyper)) guesses <- lapply(guesses, with_hyper_guess, priors[is_hyper])
  model <- c(model, sampling_bounds(model, priors, guesses[[length(guesses)]]))
  model$guesses <- lapply(guesses, guess_within, priors)
  if (!is.null(initial)) {
    starts <- check_regression_initial(initial, model, priors, chains)
    model$initial <- lapply(starts, `[[`, "position")
    if (!is.null(model$groups)) model$group_initial <- lapply(starts, `[[`, "of_groups")
  }
  has_own <- model$likelihood == "own" || length(priors_of_family(model, "density")) > 0
  if (has_own) try_own_functions(model, priors) else model
}

# Checks the user's functions, and keeps the guesses at which they allow a start.
try_own_functions <- function(model, priors) {
  from <- function(position) {
    guess_within(list(position = position, factor = model$guesses[[1]]$factor), priors)
  }
  given <- lapply(model$initial, from)
  first <- model$guesses[[1]]$position
  state <- stats::setNames(c(given, model$guesses)[[1]]$position, model$parameters)
  check_own_priors(model, state)
  if (model$likelihood == "own") model$own$pointwise <- check_own_terms(model, state)
  warn_of_own_faults(model, state)

  args <- native_regression(model, compile = FALSE)
  heights <- function(guesses) guess_heights(model, guesses, args)
  if (length(given) > 0 && any(heights(given) == -Inf)) {
    abort(
      "The log posterior must be finite at `initial`, but is not. Check `likelihood` and `prior`."
    )
  }
  guesses <- model$guesses
  if (all(heights(guesses) == -Inf)) {
    guesses <- lapply(list(abs(first), -abs(first), 0 * first + 0.5, 0 * first), from)
  }
  if (model$likelihood == "own") guesses <- guesses[which.max(heights(guesses))]
  model$guesses <- c(guesses, given)
  model
}
