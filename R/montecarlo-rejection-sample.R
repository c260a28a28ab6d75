#' Rejection sampling
#'
#' Draws independently from `target`, by drawing from `proposal` and keeping each point with
#' probability `target(x) / (bound * proposal(x))`.
#'
#' The envelope `bound * proposal(x)` must be at least `target(x)` everywhere. Every proposed point
#' is checked, at least 1,000 of them, and one above the envelope is an error that gives the least
#' bound that would have covered it. A gap where no proposal falls cannot be seen. The envelope may
#' fall short by a ten-thousandth of itself, and less beyond 10,000 draws, so a bound from
#' [optimize()] will do. The order in which `sampler` returns its draws does not matter.
#'
#' @inheritParams importance_sample
#' @param target,proposal Vectorised densities, which need not integrate to 1. Each gets a vector
#'   of points or a matrix with one point in each row, at most 100,000 at a time.
#' @param bound The positive constant that lifts `proposal` above `target`. With `log = TRUE`, its
#'   logarithm.
#' @param n The number of draws, from 1 to 2,147,483,647 as memory allows.
#' @param log Whether `target`, `proposal` and `bound` are all on the log scale.
#' @param max_tries The most proposals to spend on each draw, on average. A run that falls ten draws
#'   behind this pace ends in an error, whose `draws` field holds the points accepted until then.
#' @return `n` draws, as a vector or the rows of a matrix like those of `sampler`. The attribute
#'   `"acceptance"` is the share of proposals that were accepted.
#' @family plain Monte Carlo
#' @examples
#' set.seed(1)
#' draws <- rejection_sample(function(x) dbeta(x, 2.4, 5.1), dunif, runif, bound = 2.5, n = 5000)
#' attr(draws, "acceptance")
#' hist(draws, freq = FALSE)
#' curve(dbeta(x, 2.4, 5.1), add = TRUE)
#'
#' try(rejection_sample(function(x) dbeta(x, 2.4, 5.1), dunif, runif, bound = 2))
#' @export
rejection_sample <- function(target, proposal, sampler, bound, n = 10000, log = FALSE,
                             max_tries = 1e5) {
  propose <- weighted_point_source(target, proposal, sampler, log)
  log_bound <- if (log) check_number(bound) else base::log(check_number(bound, above = 0))
  n <- check_count(n)
  max_tries <- check_count(max_tries)
  progress <- progress_reporter(n)
  blocks <- list()
  accepted <- 0
  proposed <- 0
  while (accepted < n) {
    if (proposed >= max_tries * (accepted + 10)) abort_few_acceptances(blocks, accepted, proposed)
    expected <- (n - accepted) * (proposed + 1) / (accepted + 1)
    size <- min(max(1000, ceiling(1.1 * expected)), monte_carlo_block)
    block <- propose(size)
    if (proposed == 0) check_memory(3 * n * NCOL(block$points), "n")
    check_envelope(block, log_bound, log, n)
    keep <- which(base::log(stats::runif(size)) < block$log_ratios - log_bound)
    # A sampler may return its draws in order, such as one component of a mixture after another.
    chosen <- keep[sample.int(length(keep), min(length(keep), n - accepted))]
    blocks[[length(blocks) + 1]] <- select_points(block$points, chosen)
    accepted <- accepted + length(keep)
    proposed <- proposed + size
    if (!is.null(progress) && proposed > monte_carlo_block) progress(accepted)
  }
  structure(join_points(blocks), acceptance = accepted / proposed)
}

check_envelope <- function(block, log_bound, log, n) {
  worst <- which.max(block$log_ratios)
  needed <- block$log_ratios[worst]
  # A bound from optimize() or a grid falls a little short. No probability is then out by more than
  # the shortfall, which stays far below the Monte Carlo error.
  if (needed > log_bound + min(1e-4, 0.01 / sqrt(n)) + 1e-14 * abs(log_bound)) {
    abort(
      "The envelope is too low: `target` is above it at ", describe_point(block$points, worst),
      ". `bound` must be at least ", format(if (log) needed else exp(needed), digits = 10), ".",
      class = "rmcmc_low_envelope"
    )
  }
}

abort_few_acceptances <- function(blocks, accepted, proposed) {
  abort(
    "Only ", format_count(accepted), " of ", format_count(proposed), " proposals were accepted. ",
    "Lower `bound`, bring `proposal` closer to `target`, or raise `max_tries`.",
    data = list(draws = join_points(blocks))
  )
}
