# The integral of a user's own density.

#' @export
marginal_of.rmcmc_fit <- function(fit, label, method, draws = NULL) { # nolint: object_name_linter.
  model <- fit$model
  check_integrable(fit, label)
  local_globals(fit$globals)
  density <- model_density(model)
  keeping_seed(check_same_density(interpreted_at_first(density), model, fit$states))
  if (method == "laplace") {
    if (length(model$constraints) > 0) {
      abort(
        "`", label, "` has `constraints`, so its marginal likelihood needs `method = \"bridge\"`."
      )
    }
    of_centre <- function(state) density(stats::setNames(state, names(model$initial[[1]])))
    return(keeping_seed(laplace_estimate(fit, label, of_centre)))
  }
  halves <- bridge_halves(fit, label, draws %||% 5000)
  progress <- progress_reporter(2 * nrow(halves$sample), "Bridge sampling")
  bridge <- keeping_seed(with_native_fallback(function(compile) {
    args <- list(
      density = state_function(density, model$initial[[1]], compile = compile),
      lower = model$lower, upper = model$upper, constraints = model$constraints,
      fitting = t(halves$fitting), draws = t(halves$sample), state = fit$states[[1]],
      progress = progress
    )
    from_rust(.Call(wrap__mh_bridge, with_forgiving_density(args)), fit$variables)
  }))
  with_bridge_error(bridge, halves$chains, label)
}

check_integrable <- function(fit, label) {
  model <- fit$model
  refuse <- function(...) {
    abort("`", label, "` has no marginal likelihood that can be computed: ", ...)
  }
  if (is.null(model$log_density)) refuse("it has only Gibbs steps. Give it a `log_density` too.")
  if (model$is_random || isTRUE(model$sets_seed)) refuse("its `log_density` draws random numbers.")
  draws <- spaced_draws(fit, 1000)
  others <- setdiff(seq_along(fit$variables), c(mapped_variables(model), model$fixed))
  # A count, or a point mass as in a spike and slab, takes one value again and again.
  is_discrete <- function(at) {
    values <- rle(draws[, at])$values
    length(values) == 1 || sum(duplicated(values)) > length(values) / 50
  }
  discrete <- Filter(is_discrete, others)
  if (length(discrete) > 0) {
    refuse(enumerate(fit$variables[discrete]), " is discrete. Sum it out of `log_density`.")
  }
  only_drawn <- setdiff(others, moved_variables(model, c("independent", "proposal")))
  if (length(only_drawn) == 0) return()
  warn(
    "In `", label, "`, only Gibbs steps move ", enumerate(fit$variables[only_drawn]), ", so the ",
    "draws did not need `log_density` to have all their terms. The marginal likelihood does.",
    class = "rmcmc_partial_density"
  )
}
