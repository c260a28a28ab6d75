# Says when the standard error of a Monte Carlo mean means nothing. `terms` are what is averaged.

# The fault, as a clause about `subject`, or NULL.
describe_unsound_mean <- function(terms, subject, is_event) {
  count <- length(terms)
  terms <- terms / max(abs(range(terms)), .Machine$double.xmin)
  enough <- min(10, count / 10)
  few <- function(effective) {
    if (effective == 0) "every draw" else paste("all but about", round(effective), "of the draws")
  }
  effective <- effective_count(abs(terms))
  if (effective < enough) return(paste(subject, "is zero or negligible at", few(effective)))
  deviations <- terms - stats::median(terms)
  # A constant has no error, unless it is an event that has not yet failed to happen.
  if (max(abs(deviations)) < 1e-9) return(if (is_event) paste(subject, "is TRUE at every draw"))
  effective <- effective_count(abs(deviations))
  if (effective < enough) return(paste(subject, "has about one value at", few(effective)))
  # A large constant hides a tail, but taking the median away makes any tail look heavier.
  if (has_infinite_variance(terms) || has_infinite_variance(deviations, least_index = 0.6)) {
    paste(subject, "has so heavy a tail that its variance, and perhaps its mean, seem infinite")
  }
}

effective_count <- function(sizes) {
  if (any(sizes > 0)) sum(sizes)^2 / sum(sizes^2) else 0
}

# The variance is infinite where the tail's index is 1/2 or more. Two estimates must agree on that,
# since each takes some light tails for heavy ones. With few draws they must be surer.
has_infinite_variance <- function(values, least_index = 0.45) {
  depth <- 5 * sqrt(length(values))
  tails <- list(values[values > 0], -values[values < 0])
  any(vapply(tails, is_heavy, NA, depth, least_index))
}

is_heavy <- function(sizes, depth, least_index) {
  depth <- floor(min(length(sizes) / 3, depth))
  if (depth < 20) return(FALSE)
  largest <- -sort(sort(-sizes, partial = depth + 1)[seq_len(depth + 1)])
  margin <- 4 * max(0, 1 / sqrt(depth) - 1 / sqrt(500))
  # Values that pile up below a bound deceive both, but leave the very largest close together.
  is_spread <- mean(log(largest[1:12] / largest[13])) > 0.25
  is_spread && far_tail_index(largest) > least_index && pareto_shape(largest) > 0.36 + margin
}

# Scaled gaps between the logs of the `largest` each estimate the index at their depth, and their
# mean is Hill's estimate. It is too high for a tail that thins out, as that of x^4 under a normal
# does, so a clear trend is followed outwards.
far_tail_index <- function(largest) {
  depth <- length(largest) - 1
  gaps <- -diff(log(largest)) * seq_len(depth)
  place <- log(seq_len(depth))
  slope <- stats::cov(gaps, place) / stats::var(place)
  is_thinning <- slope * stats::sd(place) * sqrt(depth) > 2.5 * mean(gaps)
  mean(gaps) + if (is_thinning) slope * (log(depth / 100) - mean(place)) else 0
}

# The shape of a generalised Pareto law for the excesses over the last, by maximum likelihood.
pareto_shape <- function(largest) {
  excesses <- largest[largest > min(largest)] - min(largest)
  if (length(excesses) < 10) return(0)
  shape <- function(log_rate) mean(log1p(exp(log_rate) * excesses / stats::median(excesses)))
  profile <- function(log_rate) log_rate - log(shape(log_rate)) - shape(log_rate)
  shape(stats::optimize(profile, c(-8, 8), maximum = TRUE)$maximum)
}

warn_of_unsound_mean <- function(fault, remedy) {
  if (is.null(fault)) return(invisible())
  warn(
    fault, ", so the estimate and its standard error are unreliable. ", remedy,
    class = "rmcmc_dominant_weights"
  )
}
