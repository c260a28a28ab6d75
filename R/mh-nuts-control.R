#' Settings of NUTS
#'
#' NUTS tunes itself, so change these only when a warning from [nuts_sample()] suggests it.
#'
#' @param target The mean acceptance rate to which the burn-in tunes the step size. It is Stan's
#'   `adapt_delta`. A higher one, such as 0.95 or 0.99, gives smaller steps: they take longer, but
#'   diverge less.
#' @param max_depth How often a trajectory may double, from 1 to 20. It is Stan's `max_treedepth`.
#'   An iteration takes fewer than `2^max_depth` gradients.
#' @return A list of the settings, of class `rmcmc_nuts_control`.
#' @examples
#' set.seed(1)
#' fit <- nuts_sample(function(x) -x^2 / 2, 0, control = nuts_control(target = 0.95))
#' fit$acceptance
#' @export
nuts_control <- function(target = 0.85, max_depth = 10) {
  control <- list(target = check_number(target, 0, 1), max_depth = check_count(max_depth, max = 20))
  structure(control, class = "rmcmc_nuts_control")
}

check_nuts_control <- function(control) {
  if (inherits(control, "rmcmc_nuts_control")) return(unclass(control))
  wanted <- "the result of `nuts_control()`, such as `nuts_control(target = 0.95, max_depth = 12)`"
  abort_argument("control", wanted, control)
}
