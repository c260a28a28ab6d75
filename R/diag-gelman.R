#' Gelman and Rubin's scale reduction factor
#'
#' Estimates by what factor the spread of the draws could still shrink if the chains ran for ever.
#' Values near 1 are good. The values are those of [coda::gelman.diag()]. [diag_rhat()] is its more
#' sensitive successor.
#'
#' The multivariate factor is that of the worst linear combination of the variables. It does not
#' exist if a variable is degenerate or is a linear function of others. It is then `NA`, a warning
#' names those variables, and the factors of single variables are still given.
#'
#' @inheritParams diag_ess
#' @inheritSection diag_ess Draws that cannot be diagnosed
#' @param confidence The coverage of the interval whose upper limit is given.
#' @param transform Whether to take logits of variables within (0, 1), and logs of other positive
#'   ones, to bring them nearer to normal.
#' @param autoburnin Whether to leave out the first half of the iterations, counted from iteration
#'   1, unless the chains already start later than that.
#' @param multivariate Whether to compute the multivariate factor.
#' @return A data frame with the columns `variable`, `psrf` and `upper`. With `multivariate` and
#'   more than one variable, its attribute `"mpsrf"` is the multivariate factor.
#' @references Brooks, S. P. and Gelman, A. (1998). General methods for monitoring convergence of
#'   iterative simulations. *Journal of Computational and Graphical Statistics*, 7, 434-455.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' chains <- lapply(1:3, function(chain) cbind(mixed = rnorm(500), apart = rnorm(500, chain)))
#' factors <- diag_gelman(chains)
#' factors
#' attr(factors, "mpsrf")
#' @export
diag_gelman <- function(x, confidence = 0.95, transform = FALSE, autoburnin = TRUE,
                        multivariate = TRUE) {
  draws <- as_chain_draws(x)
  confidence <- check_number(confidence, 0, 1)
  multivariate <- check_flag(multivariate)
  check_several_chains(draws)
  warn_if_copies(draws)
  if (check_flag(autoburnin)) draws <- later_iterations(draws)
  if (check_flag(transform)) draws <- toward_normal(draws)
  problem <- draws_problems(draws, allow = "stuck")
  factors <- scale_reduction(draws, problem, confidence)
  warn_undefined("The scale reduction factor", draws, factors$psrf, problem)
  if (multivariate && length(draws$variables) > 1) {
    attr(factors, "mpsrf") <- multivariate_reduction(draws, is.finite(factors$psrf))
  }
  factors
}

later_iterations <- function(draws) {
  middle <- iteration_of(draws, draws$rows) / 2
  if (draws$start < middle) select_iterations(draws, from = middle + 1) else draws
}

toward_normal <- function(draws) {
  transformed <- lapply(seq_along(draws$variables), function(position) {
    values <- variable_matrix(draws, position)
    if (!isTRUE(all(values > 0))) return(values)
    if (all(values < 1)) stats::qlogis(values) else log(values)
  })
  replace_variables(draws, transformed, draws$variables)
}

scale_reduction <- function(draws, problem, confidence = 0.95) {
  parts <- as.data.frame(draws_statistic(draws, "gelman", problem))
  quantile <- stats::qf((1 + confidence) / 2, draws$chains - 1, parts$within_freedom)
  factor_at <- function(random) {
    replace(sqrt(parts$correction * (parts$fixed + random)), parts$random %in% Inf, Inf)
  }
  data.frame(
    variable = draws$variables,
    psrf = factor_at(parts$random), upper = factor_at(quantile * parts$random)
  )
}

multivariate_reduction <- function(draws, usable) {
  faults <- if (!all(usable)) paste(enumerate(draws$variables[!usable]), "cannot be used")
  if (sum(usable) > 1) {
    draws <- select_variables(draws, which(usable))
    progress <- progress_reporter(sum(usable), "Diagnosing")
    result <- from_rust(.Call(wrap__multivariate_scale_reduction, draws, progress))
    if (!is.null(result$dependent)) {
      related <- enumerate(draws$variables[result$dependent])
      faults <- c(faults, paste(related, "are linearly dependent"))
    }
  }
  if (is.null(faults)) return(result$factor)
  warn(
    "The multivariate factor is NA: ", paste(faults, collapse = "; "), ".",
    class = "rmcmc_undefined"
  )
  NA_real_
}
