# What can be said against the lags of a formula, and the periods that they go by.

check_periods <- function(earlier, index, has_lags) {
  count <- length(index[[1]])
  if (!all(is.na(earlier(count, 1))) || !has_lags) return()
  name <- names(index)[length(index)]
  abort(
    "No two rows", if (length(index) == 2) " of a unit", " are one period apart in `", name, "`. ",
    "`panel` names the unit first and then the time. If the periods are several apart, count them ",
    "in a column of their own, as match(", name, ", sort(unique(", name, "))) does."
  )
}

warn_if_labels_mislead <- function(panel) {
  labels <- printable(panel$periods)
  if (length(labels) < 3 || !anyNA(text_as_numbers(labels))) return()
  name <- panel$columns[length(panel$columns)]
  warn_if_alphabetical(labels, name)
  warn_if_labels_skip(labels, name)
}

# The alphabet, which factor() goes by, puts 2020m10 before 2020m2 and April before January.
warn_if_alphabetical <- function(labels, name) {
  if (is.unsorted(labels)) return()
  numbers <- lengths(gregexpr("[0-9]+", labels))
  has_months <- any(grepl(paste(month.abb, collapse = "|"), labels, ignore.case = TRUE))
  is_regular <- length(unique(nchar(labels))) == 1 && all(numbers == 1 | grepl("^[0-9]{4}", labels))
  if (is_regular && !has_months) return()
  warn(
    "The periods of `", name, "` are in alphabetical order: ",
    enumerate(labels, "\"", most = 4), ". Lags follow that. If it is not the order of time, give ",
    "the factor its `levels`, or use numbers or dates.",
    class = "rmcmc_alphabetical_periods"
  )
}

# Labels such as wave1, wave2 and wave4 show a gap that their levels do not.
warn_if_labels_skip <- function(labels, name) {
  numbers <- lapply(regmatches(labels, gregexpr("[0-9]+", labels)), as.double)
  if (length(unique(lengths(numbers))) > 1) return()
  varying <- Filter(function(x) any(x != x[1]), asplit(do.call(rbind, numbers), 2))
  steps <- if (length(varying) == 1) diff(c(varying[[1]]))
  at <- which(steps > min(steps, Inf))[1]
  if (is.na(at) || any(steps <= 0)) return()
  warn(
    "Lags take \"", labels[at], "\" to be one period before \"", labels[at + 1], "\", as the ",
    "levels of `", name, "` have it. If that is a gap, use numbers or dates.",
    class = "rmcmc_skipped_periods"
  )
}

# A variable that is worked out within each unit is the same when the units come in another order.
warn_if_units_mix <- function(code, value, source) {
  order <- source$reversed$order
  if (!is.call(code) || !is.numeric(value) || NROW(value) != length(order)) return()
  values <- source_values(list(code), source)
  is_rows <- vapply(values, NROW, 0) == length(order)
  if (!any(is_rows) || any(vapply(values, inherits, NA, c(series_classes, "pdata.frame")))) return()
  source$earlier <- source$reversed$earlier
  is_same <- function() {
    values[is_rows] <- lapply(values[is_rows], take_rows, order)
    again <- evaluate_variable(code, source, values)
    isTRUE(all.equal(as.double(again), as.double(take_rows(value, order)), tolerance = 1e-6))
  }
  if (tryCatch(keeping_seed(suppressWarnings(is_same())), error = function(error) TRUE)) return()
  warn(
    "`", deparse1(code), "` changes with the order of the rows, so it crosses from one unit of ",
    "the panel into the next. rmcmc's own L(), F() and D() do not.",
    class = "rmcmc_lags_cross"
  )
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
  # With `panel`, warn_if_units_mix() says so.
  by_row <- by_row && is.null(source$reversed)
  if (by_row && !all(is.na(lagged[is.na(source$earlier(length(given), 1))]))) {
    warn("This lag() crosses from one unit of the panel into the next. Write L(x, k) instead.")
  }
}
