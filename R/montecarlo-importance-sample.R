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
#' The effective size of the weights is \eqn{(\sum w)^2 / \sum w^2}. There is a warning if it is
#' under 1% of `n`, or under both 100 and 10% of `n`. From 1,000 positive weights up, there is one
#' also if Hill's estimate of their tail index is above 0.55, since their variance is infinite from
#' 0.5. The estimate and its standard error are then not to be trusted, unless the plain estimate
#' is used and `f` is zero wherever the weights are large, as for the probability of a rare event.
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
  drawn <- collect_point_blocks(n, function(size) {
    block <- propose(size)
    inside <- block$log_ratios > -Inf
    block$values <- numeric(size)
    if (any(inside)) {
      block$values[inside] <- evaluate_at_points(f, select_points(block$points, inside), "f")
    }
    block
  })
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
  result$ess <- sum(weights)^2 / sum(weights^2)
  result$draws <- drawn$points
  result$weights <- weights / sum(weights)
  if (result$ess < max(n / 100, min(100, n / 10)) || has_heavy_weight_tail(drawn$log_ratios)) {
    warn(
      "A few weights dominate (effective size ", signif(result$ess, 3), " of ", format_count(n),
      "), so the estimate and its standard error are unreliable. Use a `proposal` that is closer ",
      "to `target` and has heavier tails.",
      class = "rmcmc_dominant_weights"
    )
  }
  result
}

# Weights of infinite variance can have a fair effective size, because the largest are yet to come.
has_heavy_weight_tail <- function(log_weights) {
  log_weights <- log_weights[log_weights > -Inf]
  count <- length(log_weights)
  if (count < 1000) return(FALSE)
  cut <- count - ceiling(3 * sqrt(count))
  sorted <- sort(log_weights, partial = cut)
  mean(sorted[(cut + 1):count]) - sorted[cut] > 0.55
}
