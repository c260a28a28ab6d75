# The prelude's distribution and quantile functions, under the rules of prelude-densities.R.
# nolint start: object_name_linter. R's own argument names.

standardised <- function(q, location, scale, lower.tail) {
  defer_unless_positive(scale)
  divided(if (lower.tail) q - location else location - q, scale)
}

prelude_pnorm <- function(q, mean = 0, sd = 1, lower.tail = TRUE, log.p = FALSE) {
  z <- standardised(q, mean, sd, lower.tail)
  if (log.p) log_normal_cdf(z) else normal_cdf(z)
}

prelude_plnorm <- function(q, meanlog = 0, sdlog = 1, lower.tail = TRUE, log.p = FALSE) {
  defer_unless_finite(meanlog)
  prelude_pnorm(log(greater_of(q, 0)), meanlog, sdlog, lower.tail, log.p)
}

prelude_plogis <- function(q, location = 0, scale = 1, lower.tail = TRUE, log.p = FALSE) {
  z <- standardised(q, location, scale, lower.tail)
  if (log.p) lesser_of(0, z) - log1p(exp(-abs(z))) else 1 / (1 + exp(-z))
}

prelude_pcauchy <- function(q, location = 0, scale = 1, lower.tail = TRUE, log.p = FALSE) {
  z <- standardised(q, location, scale, lower.tail)
  tail <- atan2(1, abs(z)) / pi
  from_smaller_tail(tail, z < 0, log.p)
}

from_smaller_tail <- function(tail, is_wanted, log.p) {
  if (log.p) where(is_wanted, log(tail), log1p(-tail)) else where(is_wanted, tail, 1 - tail)
}

prelude_punif <- function(q, min = 0, max = 1, lower.tail = TRUE, log.p = FALSE) {
  defer_unless_positive(max - min)
  share <- lesser_of(greater_of((if (lower.tail) q - min else max - q) / (max - min), 0), 1)
  if (log.p) log(share) else share
}

from_log_survival <- function(value, lower.tail, log.p) {
  if (!lower.tail) return(log_or_not(value, log.p))
  if (log.p) where(value + log(2) > 0, log(-expm1(value)), log1p(-exp(value))) else -expm1(value)
}

# R checks the scale, which a rate of -Inf makes zero.
prelude_pexp <- function(q, rate = 1, lower.tail = TRUE, log.p = FALSE) {
  defer_unless_positive(1 / rate)
  from_log_survival(-rate * greater_of(q, 0), lower.tail, log.p)
}

prelude_pweibull <- function(q, shape, scale = 1, lower.tail = TRUE, log.p = FALSE) {
  defer_unless_shape(shape)
  defer_unless_positive(scale)
  from_log_survival(-exp(shape * (log(greater_of(q, 0)) - log(scale))), lower.tail, log.p)
}

# R counts a number this close below a whole one as that one.
whole_part <- function(q) where(q < 0, -1, floor(q + 1e-7))

prelude_pgeom <- function(q, prob, lower.tail = TRUE, log.p = FALSE) {
  defer_unless_chance(prob)
  value <- missing_with(times_log(whole_part(q) + 1, log1p(-prob)), prob)
  from_log_survival(value, lower.tail, log.p)
}

prelude_pgamma <- function(q, shape, rate = 1, scale, lower.tail = TRUE, log.p = FALSE) {
  if (!missing(scale) && !missing(rate)) unsupported("both `rate` and `scale`")
  inverse_scale <- if (missing(scale)) rate else 1 / scale
  defer_unless_positive(inverse_scale)
  gamma_cdf(q * inverse_scale, shape, lower.tail, log.p)
}

prelude_pchisq <- function(q, df, ncp, lower.tail = TRUE, log.p = FALSE) {
  if (!missing(ncp)) unsupported("`ncp`")
  gamma_cdf(q / 2, df / 2, lower.tail, log.p)
}

prelude_pbeta <- function(q, shape1, shape2, ncp, lower.tail = TRUE, log.p = FALSE) {
  if (!missing(ncp)) unsupported("`ncp`")
  beta_cdf(q, 1 - q, shape1, shape2, lower.tail, log.p)
}

prelude_pt <- function(q, df, ncp, lower.tail = TRUE, log.p = FALSE) {
  if (!missing(ncp)) unsupported("`ncp`")
  df <- capped(df)
  defer_unless_shape(df)
  student_cdf(q, df, lower.tail, log.p)
}

prelude_pf <- function(q, df1, df2, ncp, lower.tail = TRUE, log.p = FALSE) {
  if (!missing(ncp)) unsupported("`ncp`")
  df1 <- capped(df1)
  df2 <- capped(df2)
  defer_unless_shape(df1)
  defer_unless_shape(df2)
  odds <- greater_of(q, 0) * df1 / df2
  if (is_matching()) defer_outside(where(odds == 0, 1, odds), 1e-100, 1e100)
  beta_cdf(1 / (1 + 1 / odds), 1 / (1 + odds), df1 / 2, df2 / 2, lower.tail, log.p)
}

prelude_ppois <- function(q, lambda, lower.tail = TRUE, log.p = FALSE) {
  defer_outside(lambda, 0, 1e290, valid_from = 0)
  x <- missing_with(where(q < 0, Inf, lambda), lambda)
  gamma_cdf(x, greater_of(whole_part(q), 0) + 1, !lower.tail, log.p)
}

prelude_pbinom <- function(q, size, prob, lower.tail = TRUE, log.p = FALSE) {
  defer_unless_count(size)
  defer_unless_probability(prob)
  k <- whole_part(q)
  x <- missing_with(where(k < 0, 1, where(k - size >= 0, 0, prob)), prob)
  successes <- greater_of(lesser_of(k, size), 0) + 1
  beta_cdf(x, 1 - x, successes, greater_of(size - k, 1), !lower.tail, log.p)
}

prelude_pnbinom <- function(q, size, prob, mu, lower.tail = TRUE, log.p = FALSE) {
  if (missing(prob) == missing(mu)) unsupported("both `prob` and `mu`, or neither")
  size <- capped(size)
  defer_unless_shape(size)
  if (!missing(mu)) defer_outside(mu, 0, matched_to(1e100), valid_from = 0)
  chance <- if (missing(mu)) prob else size / (size + mu)
  defer_unless_chance(chance)
  x <- missing_with(where(q < 0, 0, chance), chance)
  y <- where(q < 0, 1, if (missing(mu)) 1 - prob else mu / (size + mu))
  beta_cdf(x, y, size, greater_of(whole_part(q), 0) + 1, lower.tail, log.p)
}

# The quantile functions take plain probabilities only.
plain_probability <- function(p, log.p) {
  if (log.p) unsupported("`log.p = TRUE`")
  p
}

from_standard <- function(z, location, scale, lower.tail) {
  # At a probability of 0 or 1, R does not look at the scale.
  defer_outside(scale, 1e-290, 1e290)
  defer_unless_finite(location)
  if (lower.tail) location + scale * z else location - scale * z
}

prelude_qnorm <- function(p, mean = 0, sd = 1, lower.tail = TRUE, log.p = FALSE) {
  from_standard(normal_quantile(plain_probability(p, log.p)), mean, sd, lower.tail)
}

prelude_qlogis <- function(p, location = 0, scale = 1, lower.tail = TRUE, log.p = FALSE) {
  p <- plain_probability(p, log.p)
  from_standard(log(p / (1 - p)), location, scale, lower.tail)
}

prelude_qexp <- function(p, rate = 1, lower.tail = TRUE, log.p = FALSE) {
  defer_unless_probability(plain_probability(p, log.p))
  defer_unless_positive(1 / rate)
  -(if (lower.tail) log1p(-p) else log(p)) / rate
}

prelude_qlnorm <- function(p, meanlog = 0, sdlog = 1, lower.tail = TRUE, log.p = FALSE) {
  exp(prelude_qnorm(p, meanlog, sdlog, lower.tail, log.p))
}

prelude_qweibull <- function(p, shape, scale = 1, lower.tail = TRUE, log.p = FALSE) {
  defer_unless_shape(shape)
  defer_unless_positive(scale)
  scale * prelude_qexp(p, 1, lower.tail, log.p)^(1 / shape)
}

prelude_qunif <- function(p, min = 0, max = 1, lower.tail = TRUE, log.p = FALSE) {
  defer_unless_probability(plain_probability(p, log.p))
  from_standard(if (lower.tail) p else 1 - p, min, max - min, TRUE)
}

# nolint end
