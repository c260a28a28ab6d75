# The standard laws of a latent error, for responses that only say where it lies. Each has the log
# probability of lying `below` a point, `above` it, and `between` two, accurate far into the tails.
# Those come with their `width`, which is often one number for all rows. Two points out of order
# have probability zero.

error_law <- function(name) {
  switch(name,
    normal = list(
      cdf = stats::pnorm, quantile = stats::qnorm, draw = stats::rnorm, variance = 1,
      below = function(z) stats::pnorm(z, log.p = TRUE),
      above = function(z) stats::pnorm(-z, log.p = TRUE),
      between = function(from, to, width) {
        # Mirrored into the lower tail.
        near <- stats::pnorm(pmin(to, -from), log.p = TRUE)
        near + log_complement(stats::pnorm(pmin(from, -to), log.p = TRUE) - near)
      }
    ),
    logistic = list(
      cdf = stats::plogis, quantile = stats::qlogis, draw = stats::rlogis, variance = pi^2 / 3,
      below = function(z) stats::plogis(z, log.p = TRUE),
      above = function(z) stats::plogis(-z, log.p = TRUE),
      between = function(from, to, width) {
        stats::plogis(to, log.p = TRUE) + stats::plogis(-from, log.p = TRUE) +
          log_complement(-width)
      }
    ),
    extreme = list(
      below = extreme_log_below, above = function(z) -exp(z),
      between = function(from, to, width) extreme_log_below(to + log_complement(-width)) - exp(from)
    )
  )
}

# log(1 - exp(x)), and -Inf for a positive x.
log_complement <- function(x) {
  log(abs(expm1(pmin(x, 0))))
}

extreme_log_below <- function(z) {
  log(-expm1(-exp(pmax(z, -40)))) + pmin(z + 40, 0)
}
