# The prelude is R code that the compiler inlines in place of R's own functions. These are the
# few calls in it that the compiler knows; each body says in R what its instruction does.

# Hands the evaluation to R, which may have a good value, if any element is FALSE.
defer_unless <- function(test) {
  stopifnot(all(test, na.rm = TRUE))
}

# The same, where R is then certain to warn or stop.
invalid_unless <- function(test) {
  defer_unless(test)
}

# Our formula holds from `least` to `most`. R has a value from `valid_from` to `valid_to` at most.
defer_outside <- function(x, least, most, valid_from = -Inf, valid_to = Inf) {
  invalid_unless(is_within(x, valid_from, valid_to))
  defer_unless(is_within(x, least, most))
}

# Like ifelse(), but as long as its longest argument.
where <- function(test, yes, no) {
  ifelse(rep_len(test, length(test & yes & no)), yes, no)
}

# Whether `test` is all TRUE whatever the state.
holds_always <- function(test) {
  is_always(test)
}

# Whether the program must have R's values to their rounding errors. A gradient's need not, and
# takes formulas that hold over the whole range and have the right slope everywhere.
is_matching <- function() TRUE

# Declines to compile the call.
unsupported <- function(what) {
  stop("cannot be compiled with ", what)
}

lesser_of <- function(x, y) pmin(x, y)
greater_of <- function(x, y) pmax(x, y)
plain_log <- function(x) log(x)
round_to_whole <- function(x) round(x)
round_to_digits <- function(x, digits) round(x, digits)
increasing_order <- function(x) order(x)
sorting_order <- function(x) order(x)
normal_cdf <- function(z) stats::pnorm(z)
log_normal_cdf <- function(z) stats::pnorm(z, log.p = TRUE)
normal_quantile <- function(p) stats::qnorm(p)

gamma_cdf <- function(x, shape, lower, log) {
  stats::pgamma(x, shape, lower.tail = lower, log.p = log)
}

# `y` is 1 - `x`, to its own last digits.
beta_cdf <- function(x, y, a, b, lower, log) {
  stats::pbeta(x, a, b, lower.tail = lower, log.p = log)
}

student_cdf <- function(q, df, lower, log) {
  stats::pt(q, df, lower.tail = lower, log.p = log)
}

zero_wins <- function(x, y) ifelse(x == 0 | y == 0, 0, x * y)

# lgamma(x + y) - lgamma(x), which keeps its digits for a large x.
log_rising <- function(x, y) {
  positive <- y + (y == 0)
  (lgamma(positive) - lbeta(x, positive)) * (y != 0)
}

# A `plain` log density loses digits where `size` is large. These then give the same number as
# `rest` plus the log density of a gamma variable's log, or of a beta variable's logit.
refined_gamma <- function(size, plain, rest, x, shape) plain
refined_beta <- function(size, plain, rest, x, y, a, b) plain

# The logarithm of the determinant's modulus, and its sign.
signed_log_det <- function(x) {
  unlist(determinant(x), use.names = FALSE)
}

# A time series that ends with `like`, if that is one.
as_series <- function(x, like) {
  if (!stats::is.ts(like)) return(stats::ts(x))
  stats::ts(x, end = stats::tsp(like)[2], frequency = stats::frequency(like))
}

# Names to pass on to a result. Any that the compiler has lost count as lost there too.
labels_along <- function(x, margin = NULL) {
  if (is.null(margin)) names(x) else dimnames(x)[[margin]]
}

without_missing <- function(x) x[!is.na(x)]

is_within <- function(x, least, most) {
  length(x) == 0 || all(x >= least & x <= most, na.rm = TRUE)
}

is_always <- function(test, wanted = TRUE) {
  isTRUE(all(test == wanted))
}
