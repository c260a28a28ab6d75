# Counts whose labels say which period each belongs to.

# table() leaves out the periods with no event, and they are put back. Other counts with gaps may
# be of periods that nobody observed, so they stay as they are.
with_every_period <- function(counts, x, arg) {
  labels <- if (inherits(x, "zoo")) format(stats::time(x)) else if (is.array(x)) rownames(x)
  labels <- labels %||% if (!is.data.frame(x)) names(x)
  places <- period_places(labels)
  if (is.null(places) || identical(places, as.double(seq_along(places)))) return(counts)
  absent <- max(places) - length(places)
  fault <- if (absent > 0) paste("skip", format_count(absent), "periods") else "are out of order"
  if (!is.table(x) || max(places) > 1e7) {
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

# The place of each label on the coarsest even scale that has them all, from 1. NULL if they are not
# whole numbers, dates or months.
period_places <- function(labels) {
  times <- text_as_numbers(labels)
  if (anyNA(times) && all(grepl("^[0-9]{4}-[0-9]{2}(-[0-9]{2})?$", printable(labels)))) {
    dates <- as.POSIXlt(substr(paste0(labels, "-01"), 1, 10), "UTC", format = "%Y-%m-%d")
    is_monthly <- isTRUE(all(dates$mday == dates$mday[1]) || all(dates$mday >= 28))
    times <- if (is_monthly) 12 * dates$year + dates$mon else as.double(as.Date(dates))
  }
  if (length(times) < 2 || !all(is.finite(times)) || anyDuplicated(times)) return(NULL)
  steps <- (times - min(times)) / min(diff(sort(times)))
  if (all(times == round(times))) {
    steps <- (times - min(times)) / Reduce(common_divisor, unique(diff(sort(times))))
  }
  if (all(abs(steps - round(steps)) < 0.05)) round(steps) + 1
}
