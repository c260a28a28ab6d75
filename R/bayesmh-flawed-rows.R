# Rows of `newdata` that have an infinite number, or a level that the fit has not seen. They are an
# error only where they are to be predicted. A panel's first year gives its lags and no more, so
# that its dummy was never fitted, and `subset` may have left out anything.

# NULL, or the `cells` of each column that are at fault, their `rows`, and the `frame` of those.
# Some are `incomplete`, and so would have no prediction anyway. `levels` are the fit's.
find_flaws <- function(frame, levels) {
  of_column <- function(column, name) {
    if (!is.null(levels[[name]])) {
      !as_levels(column, levels[[name]]) %in% c(levels[[name]], NA)
    } else if (is.double(column)) {
      is.infinite(unclass(column))
    }
  }
  cells <- Filter(any, Map(of_column, frame, names(frame)))
  if (length(cells) == 0) return(NULL)
  rows <- sort(unique((unlist(lapply(cells, which)) - 1) %% nrow(frame) + 1))
  frame <- frame[rows, , drop = FALSE]
  list(
    cells = cells, rows = rows, frame = frame, incomplete = rows[!stats::complete.cases(frame)],
    levels = levels[intersect(names(levels), names(cells))]
  )
}

# Stops if one of the rows `at` has a flaw.
check_no_flaws <- function(flaws, at, even_incomplete = FALSE) {
  if (!even_incomplete) at <- setdiff(at, flaws$incomplete)
  if (!any(flaws$rows %in% at)) return(invisible())
  frame <- flaws$frame[flaws$rows %in% at, , drop = FALSE]
  check_no_infinity(frame)
  for (name in names(flaws$levels)) conform_factor(frame[[name]], name, flaws$levels[[name]])
}
