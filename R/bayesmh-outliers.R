# A t likelihood has a mode for each group of rows that it can take for outliers. This looks for
# them as robust regression does, from fits to a few rows at a time.

outlier_search <- list(
  starts = 24, worst_rows = 6, rounds = 25, most_rows = 200, most_coefficients = 20
)

# Guesses, as `regression_guesses()` gives them, at up to three modes far from the `known` ones.
outlier_guesses <- function(model, known) {
  size <- ncol(model$x)
  if (size > outlier_search$most_coefficients || nrow(model$x) <= size + 1) return(NULL)
  last <- known[[length(known)]]
  centre <- last$position[seq_len(size)]
  residuals <- model$y - model$offset - drop(model$x %*% centre)
  # The rows that fit worst each get a start that trusts them.
  worst <- utils::head(order(-abs(residuals)), outlier_search$worst_rows)
  rows <- unique(c(worst, round(seq(1, nrow(model$x), length.out = outlier_search$most_rows))))
  # The draws of a fit must not depend on this search, so it has a fixed stream of its own.
  subsets <- with_fixed_seed(
    replicate(outlier_search$starts, sample.int(length(rows), size), simplify = FALSE)
  )
  fits <- lapply(
    c(subsets, seq_along(worst)), reweighted_t_fit,
    model$x[rows, , drop = FALSE], residuals[rows], model$weights[rows], model$df %||% 3
  )
  fits <- Filter(Negate(is.null), fits)
  found <- list()
  for (fit in fits[order(-vapply(fits, `[[`, 0, "log_likelihood"))]) {
    guess <- last
    guess$position[seq_len(size + 1)] <- c(centre + fit$coefficients, fit$variance)
    shrinkage <- fit$variance / last$position[size + 1]
    stretch <- c(rep(sqrt(shrinkage), size), shrinkage, if (is.null(model$df)) 1)
    guess$factor <- last$factor * stretch
    is_apart <- function(other) any(abs(guess$position - other$position) > 3 * guess_sds(guess))
    if (all(vapply(c(known, found), is_apart, NA))) found <- c(found, list(guess))
  }
  utils::head(found, 3)
}

# The EM algorithm for a t regression, from the exact fit to `subset`. NULL if the scale collapses.
reweighted_t_fit <- function(subset, x, z, weights, df) {
  least_squares <- function(roots) {
    fit <- stats::.lm.fit(x * roots, z * roots)
    replace(fit$coefficients, fit$pivot, fit$coefficients * (seq_len(ncol(x)) <= fit$rank))
  }
  least_variance <- 1e-20 * mean(z^2)
  has_collapsed <- function(variance) !isTRUE(variance > least_variance)
  coefficients <- least_squares(replace(rep(1e-4, length(z)), subset, 1))
  squares <- drop(z - x %*% coefficients)^2
  variance <- stats::quantile(squares[-subset], 0.25, names = FALSE)
  for (round in seq_len(outlier_search$rounds)) {
    if (has_collapsed(variance)) return(NULL)
    trust <- weights * (df + 1) / (df + squares / variance)
    coefficients <- least_squares(sqrt(trust))
    squares <- drop(z - x %*% coefficients)^2
    before <- variance
    variance <- sum(trust * squares) / sum(trust)
    if (abs(variance - before) < 0.01 * before) break
  }
  if (has_collapsed(variance)) return(NULL)
  terms <- stats::dt(sqrt(squares / variance), df, log = TRUE) - log(variance) / 2
  list(coefficients = coefficients, variance = variance, log_likelihood = sum(weights * terms))
}
