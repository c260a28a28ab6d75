# Lags in a formula: our L(), within the units of a panel if there is one, and R's lag().

# L(x, k). Saved fits hold this function, so it calls nothing of the package's.
lagged <- function(x, k = 1, earlier = function(count, k) seq_len(count) - k) {
  if (!is.numeric(k) || length(k) == 0 || !all(is.finite(k) & k >= 0 & k == floor(k))) {
    stop("the lag `k` of L() must be whole numbers, 0 or more.", call. = FALSE)
  }
  if (NCOL(x) != 1 || (length(k) > 1 && !is.numeric(x))) {
    stop("L() needs one column, which must be numeric for several lags at once.", call. = FALSE)
  }
  rows <- unlist(lapply(k, earlier, count = length(x)))
  values <- x[replace(rows, which(rows < 1), NA)]
  if (length(k) == 1) unname(values) else matrix(values, ncol = length(k), dimnames = list(NULL, k))
}

earlier_rows <- function(count, k) {
  seq_len(count) - k
}

# So that the formula of a fit can be evaluated elsewhere too.
with_lag_function <- function(place, code) {
  if ("L" %in% called_functions(code)) list2env(list(L = lagged), parent = place) else place
}

# The unit and the period of each row, if `data` or one of the `values` is a panel of plm's.
panel_index <- function(data, values) {
  panel <- Find(function(x) inherits(x, c("pdata.frame", "pseries")), c(list(data), values))
  if (!is.null(attr(panel, "index"))) unclass(attr(panel, "index"))[1:2]
}

# What a fit keeps of a panel, to take lags in `newdata`.
describe_panel <- function(index) {
  list(columns = names(index), periods = levels(as.factor(index[[2]])))
}

# Like earlier_rows(), but a period that a unit lacks gives NA. As in plm, periods that are not
# numbers follow each other in the order of their levels.
earlier_periods <- function(index, periods) {
  unit <- match(index[[1]], unique(index[[1]]))
  period <- as.character(index[[2]])
  numbers <- text_as_numbers(periods)
  time <- if (anyNA(numbers)) {
    match(period, union(periods, levels(as.factor(index[[2]]))))
  } else {
    text_as_numbers(period)
  }
  times <- unique(time)
  key <- function(time) {
    (unit - 1) * as.double(length(times)) + match(time, times, incomparables = NA)
  }
  function(count, k) {
    if (count != length(unit) || anyDuplicated(key(time), NA)) {
      abort("L() needs a panel with one row for each unit and period, but this has not.")
    }
    match(key(time - k), key(time), incomparables = NA)
  }
}

new_earlier_periods <- function(panel, newdata) {
  index <- panel_index(newdata, if (is.list(newdata)) as.list(unclass(newdata)))
  if (is.null(index) && all(panel$columns %in% names(newdata))) {
    index <- Map(bare_column, unclass(newdata)[panel$columns], panel$columns)
  }
  if (is.null(index)) {
    abort("`newdata` lacks ", enumerate(panel$columns), ", which L() needs in a panel.")
  }
  earlier_periods(index, panel$periods)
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
