# The prelude's densities. A parameter outside its usual range hands the evaluation to R, which
# has the limits and the warnings for it. Each function takes the arguments of its original.

defer_unless_positive <- function(x) defer_outside(x, 1e-290, 1e290, valid_from = 0)
defer_unless_finite <- function(x) defer_outside(x, -1e290, 1e290)
defer_unless_probability <- function(x) defer_outside(x, 0, 1, valid_from = 0, valid_to = 1)
defer_unless_chance <- function(x) defer_outside(x, 1e-290, 1, valid_from = 0, valid_to = 1)

# A limit that only the formulas for matching R have.
matched_to <- function(limit) if (is_matching()) limit else 1e290

# Beyond this, differences of lgamma() lose too many digits.
defer_unless_shape <- function(x) defer_outside(x, 1e-290, matched_to(1e7), valid_from = 0)

# For a size that R lets be infinite. Past this the density is at its limit.
capped <- function(size) {
  if (is_matching() || holds_always(size < 1e150)) size else lesser_of(size, 1e150)
}

keeps_digits <- function(size) is_matching() || holds_always(size <= 1e4)

gamma_form <- function(size, plain, rest, x, shape) {
  if (keeps_digits(size)) plain else refined_gamma(size, plain, rest, x, shape)
}

beta_form <- function(size, plain, rest, x, y, a, b) {
  if (keeps_digits(size)) plain else refined_beta(size, plain, rest, x, y, a, b)
}

# lgamma(x + y) - lgamma(x).
lgamma_rise <- function(x, y) if (is_matching()) lgamma(x + y) - lgamma(x) else log_rising(x, y)

# R takes a number that is nearly whole as whole, so a fraction is for R to judge.
defer_unless_whole <- function(x) {
  defer_outside(x, -matched_to(1e9), matched_to(1e9))
  defer_outside(x - floor(x), 0, 0)
}

defer_unless_count <- function(x, most = matched_to(1e7)) {
  defer_unless_whole(x)
  defer_outside(x, 0, most, valid_from = 0)
}

# x * y, where a zero x wins over an infinite y. The test for that has no slope in x.
times_log <- function(x, y) if (is_matching()) where(x == 0, 0, x * y) else zero_wins(x, y)

# One division and many products are quicker than many divisions.
divided <- function(x, by) if (holds_always(length(by) < length(x))) x * (1 / by) else x / by

log_or_not <- function(value, log) if (log) value else exp(value)

# `x`, or NA where the finite `parameters` are.
missing_with <- function(x, parameters) x + 0 * parameters

# Gives zero density where `outside`.
on_support <- function(outside, value, parameters, log) {
  if (holds_always(!outside)) return(log_or_not(value, log))
  log_or_not(where(outside, missing_with(-Inf, parameters), value), log)
}

prelude_dnorm <- function(x, mean = 0, sd = 1, log = FALSE) {
  defer_unless_positive(sd)
  log_or_not(-0.5 * divided(x - mean, sd)^2 - (log(sd) + 0.918938533204672742), log)
}

prelude_dlnorm <- function(x, meanlog = 0, sdlog = 1, log = FALSE) {
  defer_unless_finite(meanlog)
  log_x <- log(abs(x))
  on_support(x <= 0, prelude_dnorm(log_x, meanlog, sdlog, TRUE) - log_x, meanlog + sdlog, log)
}

prelude_dunif <- function(x, min = 0, max = 1, log = FALSE) {
  width <- max - min
  defer_unless_positive(width)
  outside <- x - min < 0 | x - max > 0
  where(outside, missing_with(if (log) -Inf else 0, width), if (log) -log(width) else 1 / width)
}

prelude_dexp <- function(x, rate = 1, log = FALSE) {
  defer_unless_positive(rate)
  on_support(x < 0, log(rate) - rate * x, rate, log)
}

prelude_dgamma <- function(x, shape, rate = 1, scale, log = FALSE) {
  if (!missing(scale)) {
    if (!missing(rate)) unsupported("both `rate` and `scale`")
    return(prelude_dgamma(x, shape, 1 / scale, log = log))
  }
  defer_unless_shape(shape)
  defer_unless_positive(rate)
  defer_unless_finite(x)
  constant <- shape * log(rate) - lgamma(shape)
  value <- times_log(shape - 1, log(abs(x))) - rate * x + constant
  on_support(x < 0, gamma_form(shape, value, -log(abs(x)), rate * x, shape), constant, log)
}

require_central <- function(ncp) {
  if (length(ncp) != 1 || !holds_always(ncp == 0)) unsupported("a non-central distribution")
}

prelude_dchisq <- function(x, df, ncp = 0, log = FALSE) {
  require_central(ncp)
  prelude_dgamma(x, df / 2, 0.5, log = log)
}

prelude_dbeta <- function(x, shape1, shape2, ncp = 0, log = FALSE) {
  require_central(ncp)
  inside <- lesser_of(abs(x), 1)
  value <- times_log(shape1 - 1, log(inside)) + times_log(shape2 - 1, log1p(-inside))
  value <- beta_form(
    shape1 + shape2, value - lbeta(shape1, shape2), -log(inside) - log1p(-inside),
    inside, 1 - inside, shape1, shape2
  )
  on_support(x < 0 | x - 1 > 0, value, shape1 + shape2, log)
}

prelude_dt <- function(x, df, ncp = 0, log = FALSE) {
  require_central(ncp)
  if (length(df) == 1 && holds_always(df == Inf)) return(prelude_dnorm(x, log = log))
  df <- capped(df)
  defer_unless_shape(df)
  defer_outside(x, -1e140, 1e140)
  constant <- lgamma_rise(df / 2, 0.5) - 0.5 * log(df * pi)
  log_or_not(constant - (df + 1) / 2 * log1p(divided(x^2, df)), log)
}

prelude_df <- function(x, df1, df2, ncp = 0, log = FALSE) {
  require_central(ncp)
  defer_unless_finite(x)
  df1 <- capped(df1)
  df2 <- capped(df2)
  ratio <- df1 / df2
  value <- times_log(df1 / 2 - 1, log(abs(x))) - (df1 + df2) / 2 * log1p(ratio * abs(x))
  value <- beta_form(
    df1, value + (df1 / 2 * log(ratio) - lbeta(df1 / 2, df2 / 2)), -log(abs(x)),
    ratio * x / (1 + ratio * x), 1 / (1 + ratio * x), df1 / 2, df2 / 2
  )
  on_support(x < 0, value, df1 + df2, log)
}

prelude_dcauchy <- function(x, location = 0, scale = 1, log = FALSE) {
  defer_unless_positive(scale)
  spread <- pi * scale * (1 + divided(x - location, scale)^2)
  if (log) -log(spread) else 1 / spread
}

prelude_dlogis <- function(x, location = 0, scale = 1, log = FALSE) {
  defer_unless_positive(scale)
  distance <- abs(divided(x - location, scale))
  log_or_not(-distance - 2 * log1p(exp(-distance)) - log(scale), log)
}

prelude_dweibull <- function(x, shape, scale = 1, log = FALSE) {
  defer_unless_shape(shape)
  defer_unless_positive(scale)
  log_ratio <- log(abs(x)) - log(scale)
  # R's formula passes through this power, so it overflows and underflows with it.
  log_power <- times_log(shape - 1, log_ratio)
  defer_outside(log_power, -600, 600)
  constant <- log(shape) - log(scale)
  on_support(x < 0, constant + log_power - exp(shape * log_ratio), constant, log)
}

prelude_dpois <- function(x, lambda, log = FALSE) {
  defer_unless_whole(x)
  defer_outside(lambda, 0, 1e290, valid_from = 0)
  value <- times_log(x, log(lambda)) - lambda - lgamma(x + 1)
  on_support(x < 0, gamma_form(x, value, -log(abs(x)), lambda, x), lambda, log)
}

prelude_dbinom <- function(x, size, prob, log = FALSE) {
  defer_unless_whole(x)
  defer_unless_count(size)
  defer_unless_probability(prob)
  if (length(size) == 1 && holds_always(size == 1 & (x == 0 | x == 1))) {
    chance <- where(x == 1, prob, 1 - prob)
    return(if (log) log(chance) else chance)
  }
  value <- lchoose(size, x) + times_log(x, log(prob)) + times_log(size - x, log1p(-prob))
  value <- beta_form(size, value, log(abs(1 / x + 1 / (size - x))), prob, 1 - prob, x, size - x)
  on_support(x < 0 | x - size > 0, missing_with(value, prob), size + prob, log)
}

prelude_dgeom <- function(x, prob, log = FALSE) {
  defer_unless_whole(x)
  defer_unless_chance(prob)
  on_support(x < 0, log(prob) + times_log(x, log1p(-prob)), prob, log)
}

prelude_dnbinom <- function(x, size, prob, mu, log = FALSE) {
  if (missing(prob) == missing(mu)) unsupported("both `prob` and `mu`, or neither")
  defer_unless_whole(x)
  size <- capped(size)
  defer_unless_shape(size)
  if (missing(mu)) {
    defer_unless_chance(prob)
    value <- size * log(prob) + times_log(x, log1p(-prob))
  } else {
    defer_outside(mu, 0, matched_to(1e100), valid_from = 0)
    value <- times_log(x, log(mu / (size + mu))) - size * log1p(mu / size)
  }
  value <- beta_form(
    x, value + lgamma_rise(size, abs(x)) - lgamma(x + 1), -log(abs(x)),
    if (missing(mu)) prob else size / (size + mu), if (missing(mu)) 1 - prob else mu / (size + mu),
    size, x
  )
  on_support(x < 0, value, size + if (missing(mu)) prob else mu, log)
}

prelude_dhyper <- function(x, m, n, k, log = FALSE) {
  defer_unless_count(m, 1e7)
  defer_unless_count(n, 1e7)
  defer_unless_count(k, 1e7)
  defer_outside(m + n - k, 0, Inf, valid_from = 0)
  log_or_not(lchoose(m, x) + lchoose(n, k - x) - lchoose(m + n, k), log)
}

prelude_dmultinom <- function(x, size = NULL, prob, log = FALSE) {
  invalid_unless(!anyNA(x) && !anyNA(prob) && length(x) == length(prob))
  defer_unless_count(x)
  defer_outside(prob, 0, 1e290, valid_from = 0)
  defer_unless_positive(sum(prob))
  if (!is.null(size)) invalid_unless(size == sum(x))
  value <- sum(times_log(as.numeric(x), log(as.numeric(prob) / sum(prob))) - lgamma(x + 1))
  log_or_not(value + lgamma(sum(x) + 1), log)
}

# nolint start: object_name_linter. mvtnorm's own argument names.
prelude_dmvnorm <- function(x, mean = rep(0, p), sigma = diag(p), log = FALSE,
                            checkSymmetry = TRUE) {
  p <- if (is.matrix(x)) ncol(x) else length(x)
  parts <- standardise_rows(x, mean, sigma, p, checkSymmetry)
  log_or_not(-0.5 * parts$squares - (parts$log_root_det + p * 0.918938533204672742), log)
}

prelude_dmvt <- function(x, delta = rep(0, p), sigma = diag(p), df = 1, log = TRUE,
                         type = "shifted", checkSymmetry = TRUE) {
  if (!identical(type, "shifted")) unsupported("this type")
  p <- if (is.matrix(x)) ncol(x) else length(x)
  df <- capped(df)
  defer_unless_shape(df)
  parts <- standardise_rows(x, delta, sigma, p, checkSymmetry)
  constant <- lgamma_rise(df / 2, p / 2) - parts$log_root_det - p / 2 * log(pi * df)
  log_or_not(constant - (df + p) / 2 * log1p(parts$squares / df), log)
}
# nolint end

standardise_rows <- function(x, centre, sigma, p, must_be_symmetric) {
  if (is.data.frame(x)) x <- as.matrix(x)
  if (length(centre) != p || !is.matrix(sigma) || ncol(sigma) != p) unsupported("these shapes")
  if (must_be_symmetric) defer_outside(abs(sigma - t(sigma)) - 1e-10 * abs(sigma), -Inf, 0)
  # So that a step along the gradient keeps the matrix symmetric.
  if (must_be_symmetric && !is_matching()) sigma <- (sigma + t(sigma)) / 2
  # mvtnorm catches the error, and gives a density of zero.
  root <- try(chol(sigma))
  if (!is.matrix(x)) x <- t(x)
  # Whitening by a product keeps the rows, which may be many, in long vectors.
  whitened <- (x - rep(as.numeric(centre), each = nrow(x))) %*% backsolve(root, diag(p))
  defer_unless_finite(whitened)
  list(squares = rowSums(whitened^2), log_root_det = sum(log(diag(root))))
}
