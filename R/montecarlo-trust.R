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
  deviations <- abs(terms - stats::median(terms))
  # A constant has no error, unless it is an event that has not yet failed to happen.
  if (max(deviations) < 1e-9) return(if (is_event) paste(subject, "is TRUE at every draw"))
  effective <- effective_count(deviations)
  if (effective < enough) return(paste(subject, "has about one value at", few(effective)))
  if (has_infinite_variance(abs(terms)) || has_infinite_variance(deviations)) {
    paste(subject, "has so heavy a tail that its variance, and perhaps its mean, seem infinite")
  }
}

effective_count <- function(sizes) {
  if (any(sizes > 0)) sum(sizes)^2 / sum(sizes^2) else 0
}

# The variance is infinite where the tail's index is 1/2 or more. Scaled gaps between the logs of
# the largest sizes each estimate the index at their depth, and their mean is Hill's estimate. That
# is too high for a tail that thins out, as of x^4 under a normal, so a trend is followed outwards.
has_infinite_variance <- function(sizes) {
  sizes <- sizes[sizes > 0]
  depth <- floor(min(length(sizes) / 5, 5 * sqrt(length(sizes))))
  if (depth < 20) return(FALSE)
  logs <- log(-sort(sort(-sizes, partial = depth + 1)[seq_len(depth + 1)]))
  gaps <- -diff(logs) * seq_len(depth)
  place <- log(seq_len(depth))
  slope <- stats::cov(gaps, place) / stats::var(place)
  is_thinning <- slope * stats::sd(place) * sqrt(depth) > 2.5 * mean(gaps)
  index <- mean(gaps) + if (is_thinning) slope * (log(depth / 100) - mean(place)) else 0
  # With few draws the estimate must be surer.
  index > 0.45 + max(0, 2 / sqrt(depth) - 0.12)
}

warn_of_unsound_mean <- function(fault, remedy) {
  if (is.null(fault)) return(invisible())
  warn(
    fault, ", so the estimate and its standard error are unreliable. ", remedy,
    class = "rmcmc_dominant_weights"
  )
}
