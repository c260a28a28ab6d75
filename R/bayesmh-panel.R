# The units and the periods of a panel or a time series, which L(), F() and D() go by.
#
# An `index` is a named list of the unit, if there is one, and then the time of each row.

# The index that the argument `panel` names.
given_index <- function(panel, source) {
  if (!is.character(panel) || !length(panel) %in% 1:2 || anyNA(panel) || anyDuplicated(panel)) {
    wanted <- "the names of the unit and the time, as in c(\"firm\", \"year\"), or of the time"
    abort_argument("panel", wanted, panel)
  }
  columns <- source_values(lapply(panel[nzchar(panel)], as.name), source)
  absent <- setdiff(panel, names(columns))
  if (length(absent) > 0) abort("`panel` names ", enumerate(absent), ", which `data` lacks.")
  index <- Map(index_column, columns[panel], panel)
  if (length(unique(lengths(index))) > 1) abort("The variables of `panel` must be of one length.")
  index
}

index_column <- function(column, name) {
  if (inherits(column, c("yearmon", "yearqtr"))) return(column)
  column <- bare_column(column, name)
  if (!is.atomic(column) || NCOL(column) != 1) {
    abort("In `panel`, `", name, "` must be one column, not ", describe(column), ".")
  }
  column
}

# The index of `data` or of one of the `values`, if that is a panel of plm's.
panel_index <- function(data, values) {
  panel <- Find(function(x) inherits(x, c("pdata.frame", "pseries")), c(list(data), values))
  if (!is.null(attr(panel, "index"))) unclass(attr(panel, "index"))[1:2]
}

# What a fit keeps of a panel, to take lags in `newdata`: the labels of its `periods`, or else the
# `clock` that counts them and the `step` from one to the next.
describe_panel <- function(index) {
  time <- index[[length(index)]]
  name <- names(index)[length(index)]
  is_numbers <- is.character(time) && !anyNA(text_as_numbers(time[!is.na(time)]))
  if (is.factor(time) || is_numbers) {
    return(list(columns = names(index), periods = levels(as.factor(time))))
  }
  clock <- if (inherits(time, c("Date", "POSIXct"))) date_clock(time) else "numbers"
  ticks <- sort(unique(clock_ticks(time, clock, name)))
  steps <- switch(clock, months = c(12, 6, 3, 1), days = c(7, 1), seconds = c(3600, 60, 1), 1)
  step <- Find(function(step) all(diff(ticks) %% step == 0), steps)
  list(columns = names(index), clock = clock, step = step)
}

# Dates that all have one day of the month, or its last, count months.
date_clock <- function(time) {
  time <- unique(time[!is.na(time)])
  if (inherits(time, "POSIXct") && length(unique(format(time, "%H%M%S"))) > 1) return("seconds")
  days <- as.Date(format(time, "%Y-%m-%d"))
  is_monthly <- function(days) length(unique(format(days, "%d"))) == 1
  if (is_monthly(days) || is_monthly(days + 1)) "months" else "days"
}

clock_ticks <- function(time, clock, name) {
  is_date <- inherits(time, c("Date", "POSIXct"))
  if (is.factor(time)) time <- text_as_numbers(levels(time))[time]
  if (is_date == (clock == "numbers") || !is.numeric(unclass(time))) {
    abort(
      "The time `", name, "` must be ",
      if (clock == "numbers") "whole numbers, dates, or a factor in order of time" else "dates",
      ", not ", describe(time), ".", if (is.character(time)) " as.Date() reads dates from text."
    )
  }
  parts <- if (clock %in% c("months", "days")) as.POSIXlt(time)
  ticks <- switch(clock,
    months = 12 * parts$year + parts$mon,
    days = as.double(as.Date(parts)),
    as.double(unclass(time)) * switch(class(time)[1], yearmon = 12, yearqtr = 4, 1)
  )
  wrong <- which(is.infinite(ticks) | abs(ticks - round(ticks)) > 1e-6)
  if (length(wrong) > 0) {
    abort(
      "The time `", name, "` must count whole periods, but it is ", describe(ticks[wrong[1]]),
      " in row ", wrong[1], ". For quarters write round(4 * ", name, "), or make it a factor."
    )
  }
  round(ticks)
}

# As in plm, labels that are not numbers follow each other in the order of their levels.
period_numbers <- function(time, panel) {
  if (!is.null(panel$clock)) {
    return(clock_ticks(time, panel$clock, panel$columns[length(panel$columns)]))
  }
  time <- as.factor(time)
  is_numbers <- !anyNA(text_as_numbers(panel$periods))
  if (is_numbers) return(text_as_numbers(levels(time))[time])
  match(time, union(panel$periods, levels(time)))
}

# Like earlier_rows(), but a period that a unit lacks gives NA. Its attributes describe the rows.
earlier_periods <- function(index, panel, arg = "data") {
  time <- period_numbers(index[[length(index)]], panel)
  unit <- if (length(index) == 2) match(index[[1]], unique(index[[1]]), incomparables = NA) else 1
  times <- unique(time)
  key <- function(time) {
    (unit - 1) * as.double(length(times)) + match(time, times, incomparables = NA)
  }
  keys <- key(time)
  earlier <- function(count, k) {
    if (count != length(time)) {
      abort(
        "A lag needs one value for each of the ", format_count(length(time)), " rows, not ",
        format_count(count), "."
      )
    }
    check_no_repeats(keys, index, arg)
    match(key(time - k * (panel$step %||% 1)), keys, incomparables = NA)
  }
  structure(earlier, index = index, time = time, unit = rep_len(unit, length(time)))
}

check_no_repeats <- function(keys, index, arg) {
  again <- anyDuplicated(keys, NA)
  if (again == 0) return()
  shown <- vapply(index, function(column) format(column[again], digits = 15), "")
  abort(
    "`", arg, "` must have one row for each ", if (length(index) == 2) "unit and ", "period, but ",
    paste0("`", names(index), "` is ", shown, collapse = " and "), " in both rows ",
    match(keys[again], keys), " and ", again, "."
  )
}

# What lags need to know of the rows, and the `panel` that a fit keeps. `reversed` is the same
# for the units in reverse order. `code` is a list of all that will be evaluated.
read_panel <- function(panel, data, code, source) {
  index <- if (is.null(panel)) {
    panel_index(data, source_values(code, source))
  } else {
    given_index(panel, source)
  }
  if (is.null(index)) return(list(earlier = earlier_rows))
  described <- describe_panel(index)
  earlier <- earlier_periods(index, described)
  has_lags <- length(own_operators(code, source$place)) > 0
  if (has_lags) warn_if_labels_mislead(described)
  if (!is.null(panel)) check_periods(earlier, index, has_lags)
  reversed <- if (length(panel) == 2) {
    order <- order(-match(index[[1]], unique(index[[1]])))
    list(order = order, earlier = earlier_periods(lapply(index, `[`, order), described))
  }
  list(earlier = earlier, panel = described, reversed = reversed)
}

new_earlier_periods <- function(panel, newdata) {
  index <- panel_index(newdata, if (is.list(newdata)) as.list(unclass(newdata)))
  if (!identical(names(index), panel$columns) && all(panel$columns %in% names(newdata))) {
    index <- Map(index_column, unclass(newdata)[panel$columns], panel$columns)
  }
  if (is.null(index)) {
    absent <- setdiff(panel$columns, names(newdata))
    abort("`newdata` lacks ", enumerate(absent), ", which lags need in a panel.")
  }
  earlier_periods(index, panel, "newdata")
}

# The line that print() gives to a fit's `panel`.
describe_lags <- function(panel) {
  if (is.null(panel)) return(NULL)
  names <- paste0("`", printable(panel$columns), "`")
  period <- if (is.null(panel$clock) && anyNA(text_as_numbers(panel$periods))) {
    "one level"
  } else if (is.null(panel$clock) || panel$clock == "numbers") {
    "1"
  } else {
    paste(panel$step, if (panel$step == 1) sub("s$", "", panel$clock) else panel$clock)
  }
  within <- if (length(names) == 2) paste0("within each ", names[1], ", ")
  paste0("Lags: ", within, "by the time ", names[length(names)], ", whose period is ", period)
}
