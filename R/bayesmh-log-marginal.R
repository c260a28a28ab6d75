# The marginal likelihood of a regression.

#' @export
marginal_of.rmcmc_bayesmh <- function(fit, label, method, draws = NULL) { # nolint
  model <- check_posterior_fit(fit, label)$model
  improper <- improper_parameters(model)
  if (length(improper) > 0) {
    where <- paste0("in `", label, "` ")
    abort_improper_prior("The marginal likelihood", where, improper, model, " dic() still applies.")
  }
  # The priors of cutpoints are cut down to where those are in order.
  unordered_marginal(fit, label, method, draws) - log_chance_of_order(model)
}

unordered_marginal <- function(fit, label, method, draws) {
  if (!is.null(fit$model$groups)) {
    if (method == "bridge") return(group_bridge_estimate(fit, label, draws))
    abort(
      "The Laplace estimate needs a posterior that is about normal, and with its group effects ",
      "that of `", label, "` is not. Use `method = \"bridge\"`."
    )
  }
  with_native_regression(fit, function(args) {
    if (method == "bridge") return(bridge_estimate(fit, label, args, draws))
    laplace_estimate(fit, label, function(state) sum(unlist(log_densities(args, t(state)))))
  })
}

bridge_estimate <- function(fit, label, args, draws) {
  work <- length(args$likelihood[["x"]] %||% fit$model$x)
  halves <- bridge_halves(fit, label, draws %||% max(500, min(5000, 2e8 %/% work)))
  progress <- progress_reporter(2 * nrow(halves$sample), "Bridge sampling")
  args <- with_shear(args, fit$model, compile = TRUE)
  points <- lapply(halves[c("fitting", "sample")], function(half) t(straightened(args, half)))
  bridge <- from_rust(.Call(
    wrap__regression_bridge, args, points$fitting, points$sample, fit$states[[1]], progress
  ))
  with_bridge_error(bridge, halves$chains, label)
}
