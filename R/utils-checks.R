# Checks of simple arguments. Each returns the value in the form that Rust expects.

abort_argument <- function(arg, wanted, x) {
  abort("`", arg, "` must be ", wanted, ", not ", describe(x), ".")
}

is_number <- function(x) {
  is.numeric(x) && length(x) == 1 && !is.na(x)
}

check_count <- function(x, min = 1, max = .Machine$integer.max, arg = deparse1(substitute(x))) {
  # 5000 * 0.07 is not quite 350.
  is_whole <- is_number(x) && (x == round(x) || abs(x - round(x)) < 1e-13 * abs(x))
  if (!is_whole || round(x) < min || round(x) > max) {
    wanted <- paste("a whole number from", format_count(min), "to", format_count(max))
    abort_argument(arg, wanted, x)
  }
  round(as.double(x))
}

# A finite number strictly between the bounds.
check_number <- function(x, above = -Inf, below = Inf, arg = deparse1(substitute(x))) {
  if (!is_number(x) || x <= above || x >= below) {
    bounds <- c(if (above > -Inf) paste("above", above), if (below < Inf) paste("below", below))
    abort_argument(arg, trimws(paste("a finite number", paste(bounds, collapse = " and "))), x)
  }
  as.double(x)
}

check_flag <- function(x, arg = deparse1(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) abort_argument(arg, "TRUE or FALSE", x)
  isTRUE(x)
}

check_function <- function(x, arg = deparse1(substitute(x))) {
  if (!is.function(x)) abort_argument(arg, "a function", x)
  x
}

# One of `choices` or an abbreviation of it. All of them together, as in a default, mean the first.
check_choice <- function(x, choices, arg = deparse1(substitute(x))) {
  if (identical(x, choices)) return(choices[1])
  chosen <- if (is.character(x) && length(x) == 1) pmatch(x, choices) else NA
  if (is.na(chosen)) {
    abort_argument(arg, paste("one of", enumerate(choices, "\"", "or", most = Inf)), x)
  }
  choices[chosen]
}

# At least one number, all finite. Names are kept, and other attributes dropped.
check_finite <- function(x, arg = deparse1(substitute(x))) {
  if (!is.numeric(x) || length(x) == 0) abort_argument(arg, "a numeric vector", x)
  if (is.object(x)) {
    force(arg)
    x <- read_column(x, arg)
  }
  if (!all(is.finite(x))) {
    at <- which(!is.finite(x))[1]
    abort("All elements of `", arg, "` must be finite, but element ", at, " is ", x[at], ".")
  }
  stats::setNames(as.double(x), names(x))
}

is_numeric_like <- function(x) {
  is.numeric(x) || is.logical(x)
}

is_given <- function(name, frame) {
  !eval(call("missing", as.name(name)), frame)
}

check_given <- function(names, frame = parent.frame()) {
  for (name in names) {
    if (!is_given(name, frame)) abort("`", name, "` is missing, and a first run needs it.")
  }
}

# As in mcmc, a fraction is rounded down.
check_mcmc_count <- function(x, arg = deparse1(substitute(x))) {
  if (!is_numeric_like(x) || anyNA(x)) abort_argument(arg, "numeric", x)
  if (length(x) != 1) abort_argument(arg, "scalar", x)
  if (x < 1) abort_argument(arg, "positive: 1 or more", x)
  check_count(floor(x), arg = arg)
}

# One bound for each of the `variables` that the argument `source` gave. `none` is the bound of
# those that a named `x` leaves out.
check_bound <- function(x, variables, none, source = "initial", arg = deparse1(substitute(x))) {
  if (!is.numeric(x) || length(x) == 0 || anyNA(x)) abort_argument(arg, "numeric, without NA", x)
  size <- length(variables)
  if (!is.null(names(x)) && all(nzchar(names(x)))) {
    at <- match_variables(names(x), variables, paste0("`", arg, "`"), source)
    if (anyDuplicated(at)) abort("`", arg, "` names a variable twice.")
    return(replace(rep(none, size), at, x))
  }
  if (!length(x) %in% c(1, size)) {
    abort(
      "`", arg, "` must be named, or have length ", enumerate(unique(c(1, size)), "", "or"),
      ", like `", source, "`, not ", length(x), "."
    )
  }
  if (any(nzchar(names(x)) & names(x) != variables)) {
    abort("`", arg, "` is partly named, so its names must be in the order of `", source, "`.")
  }
  rep_len(as.double(x), size)
}

match_variables <- function(wanted, variables, owner, source = "initial") {
  at <- variable_positions(wanted, variables)
  if (anyNA(at)) {
    abort(
      owner, " refers to ", enumerate(wanted[is.na(at)]), ", but the variables in `", source,
      "` are ", enumerate(variables), "."
    )
  }
  at
}

take_rows <- function(x, at) {
  if (length(dim(x)) == 2) x[at, , drop = FALSE] else x[at]
}

common_divisor <- function(a, b) {
  if (b == 0) a else common_divisor(b, a %% b)
}
