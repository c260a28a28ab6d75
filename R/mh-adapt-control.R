#' How random walks tune themselves
#'
#' Settings for the adaptation in [mh_sample()] and [step_walk()]. A walk adapts only during the
#' burn-in, so the draws that are kept come from an ordinary Metropolis chain.
#'
#' @section The robust method:
#' Newton's method first climbs from `initial` to the mode, and the curvature there gives the first
#' proposal. Its differences are taken along the axes of the curvature itself, so the units of the
#' variables do not matter. Where there is no mode, as in a funnel, it keeps the point on its way
#' with the most probability around it. Errors and warnings at the points that it tries are ignored.
#' A compiled density of 30 variables or more lends the search its gradient. A walk of over 200
#' variables gets no curvature, only a scale for each, and climbs only if it has that gradient.
#' Each Newton step costs about \eqn{d^2} evaluations for \eqn{d} variables, so a block of more than
#' 200 is only measured along each axis.
#'
#' During the burn-in, the size of the steps is steered to the target acceptance rate. Their
#' covariance is stretched or shrunk only in directions where the chain differs from it by more
#' than chance, so it cannot collapse. With three or more variables, seven steps in eight have a
#' random direction but a set length, relative to that covariance. They mix faster than normal ones.
#'
#' @section Stata's method:
#' This is the recursion of Stata's `bayesmh`. Proposals are \eqn{N(0, \rho^2 \Sigma)}, starting
#' from \eqn{\rho = 2.38 / \sqrt{d}} and the identity. At update \eqn{k}, with
#' \eqn{\beta_k = \beta / k^\gamma}, and \eqn{a} and \eqn{S} the acceptance rate and the covariance
#' of the last `every` iterations:
#' \deqn{A \leftarrow (1 - \alpha) A + \alpha a}
#' \deqn{\rho \leftarrow \rho \exp(\beta_k [\Phi^{-1}(A / 2) - \Phi^{-1}(\mathrm{target} / 2)])}
#' \deqn{\Sigma \leftarrow (1 - \beta_k) \Sigma + \beta_k S}
#' It suits a few variables of similar size. With many, its short windows let the covariance
#' degenerate.
#'
#' @param method `"robust"`, `"stata"`, or `"none"` to keep the first proposal: the `scale` of
#'   [step_walk()], or else an sd of \eqn{2.38 / \sqrt{d}} for every variable.
#' @param target The acceptance rate to aim for. By default 0.44 for one variable. For more, Stata's
#'   method takes 0.234, and the robust one 0.35 for two and 0.24 for three or more.
#' @param find_mode Whether the robust method looks for the mode first. Turn this off if the density
#'   is too slow for the search, or if chains must start where `initial` says.
#' @param every,min_updates,max_updates,tolerance For Stata's method: it updates every `every`
#'   iterations, at least `min_updates` and at most `max_updates` times, until the acceptance rate
#'   is within `tolerance` of the target. `max_updates` is `max(25, burnin / every)` by default.
#' @param alpha,beta,gamma For Stata's method: the weights in its recursion, each from 0 to 1.
#' @return A list of the settings, of class `rmcmc_adapt_control`.
#' @examples
#' set.seed(1)
#' fit <- mh_sample(
#'   function(p) dbinom(4, 10, p, log = TRUE), c(p = 0.5),
#'   lower = 0, upper = 1, adapt = adapt_control("stata")
#' )
#' fit$acceptance
#' @export
adapt_control <- function(method = c("robust", "stata", "none"), target = NULL, find_mode = TRUE,
                          every = 100, min_updates = 5, max_updates = NULL, tolerance = 0.01,
                          alpha = 0.75, beta = 0.8, gamma = 0) {
  control <- list(
    method = check_choice(method, c("robust", "stata", "none")),
    target = if (!is.null(target)) check_number(target, 0, 1),
    find_mode = check_flag(find_mode),
    every = check_count(every, min = 2),
    min_updates = check_count(min_updates, min = 0),
    max_updates = if (!is.null(max_updates)) check_count(max_updates, min = max(1, min_updates)),
    tolerance = check_number(tolerance, 0, 1),
    alpha = check_weight(alpha),
    beta = check_weight(beta),
    gamma = check_weight(gamma)
  )
  if (control$method != "stata") {
    settings <- c("every", "min_updates", "max_updates", "tolerance", "alpha", "beta", "gamma")
    warn_if_given(settings, "`method = \"stata\"`")
  }
  if (control$method == "none") warn_if_given("target", "a `method` that adapts")
  structure(control, class = "rmcmc_adapt_control")
}

# Checks `adapt`, and gives it in the form of Rust's `read_adaptation()`.
settle_adaptation <- function(adapt, burnin) {
  adapt <- unclass(check_adapt(adapt))
  adapt$max_updates <- adapt$max_updates %||% max(25, adapt$min_updates, burnin %/% adapt$every)
  adapt
}
