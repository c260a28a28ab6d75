# Counts whose labels say which period each belongs to.

# table() leaves out the periods with no event, and they are put back. Other counts with gaps may
# be of periods that nobody observed, so they stay as they are.
with_every_period <- function(counts, x, arg) {
  labels <- if (inherits(x, "zoo")) format(stats::time(x)) else if (is.array(x)) rownames(x)
  labels <- labels %||% if (!is.data.frame(x)) names(x)
  if (is.table(x) && anyNA(labels)) {
    warn("The count of NA in `", arg, "` is left out.", class = "rmcmc_missing_periods")
    known <- as.table(x[!is.na(labels)])
    return(with_every_period(check_data_counts(known, 3, arg), known, arg))
  }
  times <- period_times(labels)
  places <- period_places(times %||% text_as_numbers(labels))
  if (is.null(places) || identical(places, as.double(seq_along(places)))) return(counts)
  absent <- max(places) - length(places)
  fault <- if (absent > 0) paste("skip", format_count(absent), "periods") else "are out of order"
  # table() sorts text by its letters, but any other order is the user's own.
  is_sorted <- !is.unsorted(places) || !is.unsorted(labels)
  if (!is.table(x) || is.null(times) || !is_sorted || max(places) > 1e7) {
    warn(
      "The labels of `", arg, "` ", fault, ", but its counts are taken as those of one period ",
      "after another. Give every period a count, in order, or drop the labels.",
      class = "rmcmc_missing_periods"
    )
    return(counts)
  }
  warn(
    "The labels of `", arg, "` ", fault, ". The counts are put in order, with 0 for a period that ",
    "the table leaves out, so `k` is 1 for ", labels[places == 1], ".",
    class = "rmcmc_missing_periods"
  )
  matrix(replace(double(max(places)), places, counts))
}

# Labels that are surely years or small counts, months or days, as numbers that step by 1. Or NULL.
period_times <- function(labels) {
  labels <- printable(labels)
  if (length(labels) == 0) return(NULL)
  months <- (match(labels, c(month.abb, month.name)) - 1) %% 12
  if (!anyNA(months) && !is.unsorted(labels)) return(months)
  if (all(grepl("^-?[0-9]{1,4}$", labels))) return(as.double(labels))
  if (!all(grepl("^[0-9]{4}[-/]?[0-9]{2}([-/]?[0-9]{2})?$", labels))) return(NULL)
  dates <- as.POSIXlt(
    substr(paste0(gsub("[-/]", "", labels), "01"), 1, 8), "UTC", format = "%Y%m%d"
  )
  if (anyNA(dates)) return(NULL)
  if (all(dates$mday == dates$mday[1]) || all(dates$mday >= 28)) return(12 * dates$year + dates$mon)
  # Day 4 is a Monday. Working days have no weekends to put back.
  days <- as.double(as.Date(dates)) - 4
  if (length(days) >= 10 && all(days %% 7 < 5)) days %/% 7 * 5 + days %% 7 else days
}

# The place of each time on the coarsest even scale that has them all, from 1. NULL unless they are
# whole numbers, quarters or twelfths.
period_places <- function(times) {
  if (length(times) < 2 || !all(is.finite(times))) return(NULL)
  if (any(abs(12 * times - round(12 * times)) > 0.02)) return(NULL)
  times <- round(12 * times)
  if (anyDuplicated(times)) return(NULL)
  (times - min(times)) / Reduce(common_divisor, unique(diff(sort(times)))) + 1
}
