#' Importance sampling
#'
#' Estimates the expectation of `f` under the density `target` from draws of another density,
#' `proposal`, each weighted by the ratio \eqn{w} of the two.
#'
#' The plain estimate is the mean of \eqn{w f}, and needs both densities to integrate to 1. The
#' self-normalised estimate is \eqn{\sum w f / \sum w}, and needs them only up to a constant, as
#' for a posterior. Either way the proposal must reach everywhere that the target does, and should
#' have the heavier tails.
#'
#' @section When a few weights dominate:
#' The effective size of the weights is \eqn{(\sum w)^2 / \sum w^2}. The plain estimate is judged by
#' its terms \eqn{w f}, as in [mc_integrate()], so large weights do no harm where `f` is zero, as
#' for the probability of a rare event. The self-normalised one also gets a warning if the variance
#' of the weights seems infinite, or if their effective size is under both 100 and 10% of `n`.
#'
#' @inheritParams mc_integrate
#' @param f A vectorised function that returns one finite number, or logical, for each point. It is
#'   called only where `target` is positive.
#' @param target,proposal Vectorised densities. Like `f`, each gets a vector of points or a matrix
#'   with one point in each row, at most 100,000 at a time.
#' @param sampler A function of a count that returns so many independent draws from `proposal`, as
#'   a vector or as the rows of a matrix.
#' @param normalise Whether to give the self-normalised estimate rather than the plain one.
#' @param log Whether `target` and `proposal` both return log densities, which cannot underflow.
#'   One given as it is, such as `dnorm`, is asked for its log.
#' @return A list of class [rmcmc_estimate], as from [mc_integrate()], which also holds the
#'   effective size `ess`, the `draws`, and their `weights` scaled to sum to 1.
#' @family plain Monte Carlo
#' @examples
#' set.seed(1)
#' # P(Z > 4), from an exponential that starts at 4
#' importance_sample(
#'   function(x) x > 4,
#'   target = dnorm, proposal = function(x) dexp(x - 4, 4), sampler = function(n) 4 + rexp(n, 4)
#' )
#'
#' # The mean of a posterior known up to a constant; it is 5/12
#' importance_sample(identity, function(p) p^4 * (1 - p)^6, dunif, runif, normalise = TRUE)
#' @export
importance_sample <- function(f, target, proposal, sampler, n = 10000, normalise = FALSE,
                              log = FALSE) {
  check_function(f)
  propose <- weighted_point_source(target, proposal, sampler, log)
  n <- check_count(n, min = 2)
  normalise <- check_flag(normalise)
  f <- at_points(f, "f")
  warnings <- new_warning_log()
  drawn <- watching(warnings, collect_point_blocks(n, function(size) {
    block <- propose(size)
    inside <- block$log_ratios > -Inf
    block$values <- logical(size)
    if (any(inside)) block$values[inside] <- f(select_points(block$points, inside))
    block
  }))
  peak <- max(drawn$log_ratios)
  if (peak == -Inf) {
    abort("`target` is zero at every draw. Move `sampler` closer to it, or use `log = TRUE`.")
  }
  weights <- exp(drawn$log_ratios - peak)
  result <- if (normalise) {
    new_monte_carlo_estimate(drawn$values, "Self-normalised importance sampling", weights)
  } else {
    if (abs(peak) > -base::log(.Machine$double.xmin)) {
      abort(
        "`target` over `proposal` ", if (peak > 0) "overflows" else "underflows", ": its log is ",
        signif(peak, 6), ". Rescale `target`, or use `normalise = TRUE`."
      )
    }
    new_monte_carlo_estimate(weights * drawn$values, "Importance sampling", multiplier = exp(peak))
  }
  result$ess <- effective_count(weights)
  result$draws <- drawn$points
  result$weights <- weights / sum(weights)
  remedy <- "Use a `proposal` with heavier tails, nearer to where `f` times `target` is large."
  fault <- describe_unsound_weights(weights, drawn$values, normalise, result$ess)
  watching(warnings, warn_of_unsound_mean(fault, remedy))
  with_warnings(result, warnings)
}

# Large weights do the plain estimate no harm where `f` is zero, as for a rare event.
describe_unsound_weights <- function(weights, values, normalise, ess) {
  count <- length(weights)
  dominate <- paste0(
    "A few weights dominate (effective size ", signif(ess, 3), " of ", format_count(count), ")"
  )
  terms <- weights * (values / max(abs(values), .Machine$double.xmin))
  fault <- describe_unsound_mean(terms, "`f` times the weight", is_event = FALSE)
  if (!normalise) {
    return(if (are_few(weights) && any(terms != 0) && are_few(terms, 20)) dominate else fault)
  }
  if (are_few(weights) || has_infinite_variance(weights)) return(dominate)
  values <- values[weights > 0]
  fault %||% if (is.logical(values)) describe_unsound_mean(values, "`f`", is_event = TRUE)
}

# Too few for an estimate, or few and with a variance that rests on a handful.
are_few <- function(terms, one_in = 10) {
  effective <- effective_count(abs(terms))
  effective < min(100, length(terms) / one_in) ||
    (effective < length(terms) / 100 && effective_count(terms^2) < 10)
}
