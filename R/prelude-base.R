# The prelude's versions of base R and descriptive statistics.
# nolint start: object_name_linter. R's own argument names.

prelude_log <- function(x, base) {
  if (missing(base)) return(plain_log(x))
  if (length(base) == 1 && holds_always(base == 10)) return(log10(x))
  if (length(base) == 1 && holds_always(base == 2)) return(log2(x))
  plain_log(x) / plain_log(base)
}

prelude_round <- function(x, digits = 0) {
  is_whole <- length(digits) == 1 && holds_always(digits == 0)
  if (is_whole) round_to_whole(x) else round_to_digits(x, digits)
}

prelude_signif <- function(x, digits = 6) {
  defer_outside(digits, 1, 10)
  # At a power of ten either count of digits does, so the step is moved off it.
  power <- floor(log10(abs(x)) - 1e-11)
  round_to_digits(x, where(x == 0 | !is.finite(x), 0, digits - 1 - power))
}

prelude_factorial <- function(x) gamma(x + 1)
prelude_lfactorial <- function(x) lgamma(x + 1)
prelude_beta <- function(a, b) exp(lbeta(a, b))
prelude_sinpi <- function(x) sin(pi * within_a_turn(x))
prelude_cospi <- function(x) cos(pi * within_a_turn(x))

# R is exact at the multiples of a half, and accurate near them.
within_a_turn <- function(x) {
  defer_outside(x, -1e9, 1e9)
  defer_outside(abs(2 * x - round(2 * x)), 1e-4, 1)
  x - 2 * round(x / 2)
}

prelude_proportions <- function(x, margin = NULL) {
  if (is.null(margin)) x / sum(x) else sweep(x, margin, apply(x, margin, sum), "/")
}

prelude_set_length <- function(x, value) {
  if (is.list(x) || !is.null(c(dim(x), labels_along(x)))) unsupported("a list, matrix or names")
  as.vector(x)[seq_len(value)]
}

rows_where <- function(x, keep) {
  if (!is.logical(keep)) unsupported("a condition that is not logical")
  keep <- keep & !is.na(keep)
  if (is.data.frame(x) || is.matrix(x)) x[keep, , drop = FALSE] else x[keep]
}

prelude_xor <- function(x, y) (x | y) & !(x & y)
prelude_any_na <- function(x) any(is.na(x))
prelude_identity <- function(x) x

prelude_lbeta <- function(a, b) {
  defer_unless_shape(a)
  defer_unless_shape(b)
  if (is_matching()) return(lgamma(a) + lgamma(b) - lgamma(a + b))
  least <- lesser_of(a, b)
  lgamma(least) - log_rising(greater_of(a, b), least)
}

prelude_lchoose <- function(n, k) {
  defer_outside(n, 0, matched_to(1e7))
  defer_unless_whole(k)
  if (!is_matching()) return(log_rising(n - k + 1, k) - lgamma(k + 1))
  lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)
}

prelude_choose <- function(n, k) {
  defer_outside(n, 0, 1e3)
  # R takes a number that is nearly whole as whole. A fraction below k - 1 may give either sign.
  gap <- abs(n - round(n))
  defer_unless(gap == 0 | (gap > 2e-7 * (1 + n) & n - k + 1 > 0))
  value <- exp(lchoose(n, k))
  where(gap == 0 & value < 1e10, round(lesser_of(value, 1e10)), value)
}

prelude_is_true <- function(x) is.logical(x) && length(x) == 1 && !is.na(x) && x
prelude_is_false <- function(x) is.logical(x) && length(x) == 1 && !is.na(x) && !x

prelude_pmin <- function(..., na.rm = FALSE) parallel_extreme(lesser_of, list(...), na.rm)
prelude_pmax <- function(..., na.rm = FALSE) parallel_extreme(greater_of, list(...), na.rm)

parallel_extreme <- function(pick, values, na.rm) {
  result <- values[[1]]
  for (value in values[-1]) {
    picked <- pick(result, value)
    if (na.rm) picked <- where(is.na(value), result, where(is.na(result), value, picked))
    result <- picked
  }
  result
}

prelude_in <- function(x, table) {
  defer_unless(!anyNA(table))
  found <- as.vector(is.na(x) & FALSE)
  for (value in table) found <- found | as.vector(!is.na(x) & x == value)
  found
}

prelude_not_in <- function(x, table) !prelude_in(x, table)

prelude_range <- function(..., na.rm = FALSE, finite = FALSE) {
  if (finite) defer_unless(is.finite(c(...)))
  c(min(..., na.rm = na.rm), max(..., na.rm = na.rm))
}

prelude_mean <- function(x, trim = 0, na.rm = FALSE) {
  if (is.list(x)) unsupported("a list")
  if (na.rm) x <- without_missing(x)
  if (!missing(trim)) {
    if (!is.numeric(trim)) unsupported("a `trim` that is not a number")
    if (trim >= 0.5) return(prelude_median(x))
    dropped <- floor(length(x) * max(trim, 0))
    x <- sort(as.numeric(x))[dropped + seq_len(length(x) - 2 * dropped)]
  }
  sum(as.numeric(x)) / length(x)
}

prelude_weighted_mean <- function(x, w, ..., na.rm = FALSE) {
  invalid_unless(length(x) == length(w))
  if (na.rm) {
    w <- w[!is.na(x)]
    x <- without_missing(x)
  }
  sum(where(w == 0, 0, x * w)) / sum(w)
}

prelude_var <- function(x, y = NULL, na.rm = FALSE) {
  if (!is.null(y) || is.matrix(x)) return(prelude_cov(x, y))
  if (na.rm) x <- without_missing(x)
  defer_unless(length(x) > 1 && all(is.finite(x)))
  sum((x - mean(x))^2) / (length(x) - 1)
}

prelude_sd <- function(x, na.rm = FALSE) sqrt(prelude_var(as.numeric(x), na.rm = na.rm))

prelude_order <- function(..., decreasing = FALSE) {
  if (length(list(...)) != 1) unsupported("several keys or these options")
  increasing_order(if (decreasing) -..1 else ..1)
}

prelude_sort <- function(x, decreasing = FALSE) x[sorting_order(if (decreasing) -x else x)]

prelude_is_unsorted <- function(x, na.rm = FALSE, strictly = FALSE) {
  defer_unless(all(is.finite(x)))
  if (strictly) any(diff(x) <= 0) else any(diff(x) < 0)
}

prelude_median <- function(x, na.rm = FALSE) {
  x <- sort(as.numeric(if (na.rm) without_missing(x) else x))
  defer_unless(length(x) > 0)
  x[(length(x) + 1) %/% 2] / 2 + x[length(x) %/% 2 + 1] / 2
}

prelude_append <- function(x, values, after = length(x)) {
  if (missing(after)) return(c(x, values))
  defer_unless(isTRUE(after >= 0 & after == floor(after)))
  c(x[seq_along(x) <= after], values, x[seq_along(x) > after])
}

prelude_replace <- function(x, list, values) {
  x[list] <- values
  x
}

prelude_set_names <- function(object, nm) {
  names(object) <- nm
  object
}

prelude_numeric <- function(length) rep(0, length)

prelude_seq <- function(from, to, by, length.out, along.with) {
  given <- c(!missing(from), !missing(to), !missing(by), !missing(length.out), !missing(along.with))
  switch(paste(c("from", "to", "by", "length", "along")[given], collapse = " "),
    "from" = if (length(from) == 1) 1:from else seq_along(from),
    "along" = seq_along(along.with),
    "from to" = from:to,
    "from to by" = seq_by_step(from[[1]], to[[1]], by[[1]], c(from, to, by)),
    "from by length" = {
      defer_unless_steps(c(from, by, length.out), length.out)
      from[[1]] + (seq_len(length.out) - 1) * by[[1]]
    },
    "from to length" = {
      defer_unless_steps(c(from, to, length.out), length.out)
      defer_unless(from != to)
      step <- (to[[1]] - from[[1]]) / (length.out[[1]] - 1)
      c(from[[1]], from[[1]] + seq_len(length.out - 2) * step, to[[1]])
    },
    unsupported("these arguments")
  )
}

defer_unless_steps <- function(arguments, count) {
  defer_unless(length(arguments) == 3 && all(is.finite(arguments)))
  defer_unless(count >= 2 && count == floor(count))
}

seq_by_step <- function(from, to, by, arguments) {
  count <- floor((to - from) / by + 1e-10) + 1
  defer_unless_steps(arguments, count)
  defer_unless(abs(to - from) > 1e-12 * abs(to))
  values <- from + (seq_len(count) - 1) * by
  where(by > 0, lesser_of(values, to), greater_of(values, to))
}

varying_rev <- function(x) x[length(x) + 1L - seq_along(x)]

kept_count <- function(x, n) if (n < 0) max(length(x) + n, 0) else min(n, length(x))
varying_head <- function(x, n = 6L) x[seq_len(kept_count(x, n))]

varying_tail <- function(x, n = 6L) {
  defer_unless_whole(n)
  x[length(x) - kept_count(x, n) + seq_len(kept_count(x, n))]
}

prelude_modify_list <- function(x, val) {
  for (name in setdiff(names(val), "")) {
    if (is.list(val[[name]])) unsupported("nested lists")
    x[[name]] <- val[[name]]
  }
  x
}

prelude_reduce <- function(f, x, init, right = FALSE, accumulate = FALSE) {
  if (right) unsupported("`right`")
  f <- match.fun(f)
  result <- if (missing(init)) x[[1]] else init
  rest <- if (missing(init)) x[-1] else x
  if (accumulate) return(accumulated(f, result, rest))
  for (value in rest) result <- f(result, value)
  result
}

accumulated <- function(f, first, rest) {
  is_number <- is.numeric(first) && length(first) == 1
  results <- rep(if (is_number) as.vector(first) else list(first), length(rest) + 1)
  result <- first
  for (k in seq_along(rest)) {
    result <- f(result, rest[[k]])
    results[[k + 1]] <- result
  }
  results
}

prelude_vectorize <- function(FUN) {
  force(FUN)
  function(...) mapply(FUN, ...)
}

# nolint end
