# L(), F() and D() in a formula, within the units of a panel if there is one.

# L(x, k). Saved fits hold this function, so it calls nothing of the package's.
lagged <- function(x, k = 1, earlier = function(count, k) seq_len(count) - k) {
  if (!is.numeric(k) || length(k) == 0 || !all(is.finite(k) & k >= 0 & k == floor(k))) {
    stop("the `k` of L() or F() must be whole numbers, 0 or more.", call. = FALSE)
  }
  if (NCOL(x) != 1) {
    stop("a lag needs one column. Lag each by itself, as in L(a) + L(b).", call. = FALSE)
  }
  if (length(k) > 1 && !is.numeric(x)) {
    stop("several lags at once need numbers. Write each, as in L(f) + L(f, 2).", call. = FALSE)
  }
  rows <- unlist(lapply(k, earlier, count = length(x)))
  values <- x[replace(rows, which(rows < 1 | rows > length(x)), NA)]
  if (length(k) == 1) unname(values) else matrix(values, ncol = length(k), dimnames = list(NULL, k))
}

earlier_rows <- function(count, k) {
  seq_len(count) - k
}

# L(), F() and D() on the rows that `earlier` knows. `read` gives a column in its plain form.
# Saved fits hold these too.
time_operators <- function(earlier, read) {
  shifted <- lagged
  operators <- list(
    L = function(x, k = 1) shifted(read(x), k, earlier),
    F = function(x, k = 1) shifted(read(x), k, function(count, k) earlier(count, -k)),
    D = function(x, k = 1) {
      if (is.language(x)) return(stats::D(x, k))
      x <- read(x)
      if (!is.numeric(unclass(x)) && !is.logical(x) || is.factor(x) || !isTRUE(k %in% 0:100)) {
        stop("D() needs numbers, and one whole number as its order `k`.", call. = FALSE)
      }
      for (order in seq_len(k)) x <- x - shifted(x, 1, earlier)
      x
    }
  )
  lapply(operators, structure, is_time_operator = TRUE)
}

# Which of those the list `code` calls. The user's own F() or D() comes first, but R's D() does not.
own_operators <- function(code, place) {
  is_ours <- function(name) {
    found <- get0(name, place, "function")
    is_free <- is.null(found) || identical(found, stats::D)
    name == "L" || is_free || !is.null(attr(found, "is_time_operator"))
  }
  Filter(is_ours, called_operators(code))
}

called_operators <- function(code) {
  intersect(c("L", "F", "D"), unlist(lapply(code, called_functions)))
}

is_time_operator <- function(call, place) {
  called_name(call) %in% own_operators(list(call[1]), place)
}

# An environment with `operators`, in which a variable of the same name, such as F, keeps its value.
with_operators <- function(operators, place) {
  hidden <- lapply(stats::setNames(nm = names(operators)), get0, place)
  hidden <- Filter(function(value) !is.null(value) && !is.function(value), hidden)
  place <- list2env(operators, parent = place)
  if (length(hidden) > 0) list2env(hidden, parent = place) else place
}

# So that the formula of a fit can be evaluated elsewhere too.
with_lag_functions <- function(place, code) {
  used <- own_operators(list(code), place)
  if (length(used) == 0) return(place)
  with_operators(time_operators(earlier_rows, identity)[used], place)
}

# With `panel` they come before an attached package's, such as collapse's D(), which cannot see it.
before_packages <- function(place, code) {
  is_packaged <- function(name) {
    found <- get0(name, place, "function")
    is.function(found) && !identical(found, stats::D) && isNamespace(environment(found))
  }
  hidden <- Filter(is_packaged, setdiff(called_operators(code), "L"))
  if (length(hidden) == 0) return(place)
  with_operators(time_operators(earlier_rows, identity)[hidden], place)
}
