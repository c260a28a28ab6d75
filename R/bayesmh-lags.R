# Lags in a formula: our L(), F() and D(), within the units of any panel, and R's lag().

# L(x, k). Saved fits hold this function, so it calls nothing of the package's.
lagged <- function(x, k = 1, earlier = function(count, k) seq_len(count) - k) {
  if (!is.numeric(k) || length(k) == 0 || !all(is.finite(k) & k >= 0 & k == floor(k))) {
    stop("the `k` of L() or F() must be whole numbers, 0 or more.", call. = FALSE)
  }
  if (NCOL(x) != 1 || (length(k) > 1 && !is.numeric(x))) {
    stop("a lag needs one column, which must be numeric for several at once.", call. = FALSE)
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
  Filter(is_ours, intersect(c("L", "F", "D"), unlist(lapply(code, called_functions))))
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

# Group terms, or the groups of a table of dplyr's, show that the rows are not one series.
warn_if_lags_cross <- function(bars, data, code, source) {
  units <- c(
    if (length(bars) > 0) deparse1(bars[[1]]$by[[1]]),
    if (inherits(data, "grouped_df")) names(attr(data, "groups"))
  )
  used <- if (length(units) > 0) own_operators(code, source$place)
  if (length(used) == 0) return()
  warn(
    "With no `panel`, ", used[1], "() goes by the order of the rows, and so from one group into ",
    "the next. Name the unit and the time, as in panel = c(\"", units[1], "\", \"year\").",
    class = "rmcmc_lags_cross"
  )
}

# R's lag() changes only the times of most series, and dplyr's knows nothing of panels.
warn_if_lags_wrong <- function(code, source) {
  if (!is.call(code) || !"lag" %in% all.names(code)) return()
  for (part in as.list(code)[-1]) if (!missing(part)) warn_if_lags_wrong(part, source)
  if (called_name(code) == "lag" && length(code) > 1) warn_if_lag_wrong(code, source)
}

warn_if_lag_wrong <- function(code, source) {
  numbers <- function(code) {
    value <- function() as.vector(bare_column(evaluate_variable(code, source), "x"))
    tryCatch(suppressWarnings(value()), error = function(error) NULL)
  }
  lagged <- numbers(code)
  given <- numbers(code[[2]])
  if (is.null(given) || identical(as.list(code)[-(1:2)], list(0))) return()
  if (identical(lagged, given)) {
    warn("R's lag() does not shift the rows of a variable in `formula`. Write L(x, k) instead.")
  }
  by_row <- identical(lagged, given[c(NA, seq_along(given)[-length(given)])])
  if (by_row && !all(is.na(lagged[is.na(source$earlier(length(given), 1))]))) {
    warn("This lag() crosses from one unit of the panel into the next. Write L(x, k) instead.")
  }
}
