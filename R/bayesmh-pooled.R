# A pooled term, such as I(x - mean(x)), has a value in one row that depends on the other rows.
# For prediction, what it takes from them is fixed at the fit. One that cannot be gets a warning.
#
# `by_row` holds the values of the variables that have one for each of `count` rows.

# The `code` with which to predict, and whether it `is_pooled` even so. `value` is that of `code`.
prediction_code <- function(code, value, source, by_row) {
  given <- with_prediction_settings(code, value)
  if (is_rowwise(given, source$place)) return(list(code = given, is_pooled = FALSE))
  fix <- function(summaries) with_fit_settings(given, source, names(by_row), NROW(value), summaries)
  # Anything else that is short, such as which(x > 0), is fixed only if the term needs that.
  trials <- list(function() fix(summary_functions), function() given, function() fix(NULL))
  is_pooled <- FALSE
  for (trial in trials) {
    candidate <- trial()
    verdict <- depends_on_other_rows(candidate, source, by_row, code)
    if (isFALSE(verdict)) return(list(code = candidate, is_pooled = FALSE))
    if (identical(candidate, given)) is_pooled <- isTRUE(verdict)
  }
  list(code = given, is_pooled = is_pooled)
}

summary_functions <- c(
  "mean", "weighted.mean", "median", "quantile", "min", "max", "range", "sd", "var", "mad", "IQR"
)

# R's own way to keep the centre of scale() or the knots of a spline. It looks at the outer call.
with_prediction_settings <- function(code, value) {
  if (!is.call(code)) return(code)
  named <- code
  if (called_name(code) == "scale") {
    named <- tryCatch(match.call(scale, code), error = function(error) code)
    named[[1]] <- quote(scale)
  }
  settled <- tryCatch(stats::makepredictcall(value, named), error = function(error) named)
  settled[[1]] <- code[[1]]
  settled
}

# The commonest terms need no trial. Each is safe with the argument that is named here, or alone.
settled_by <- c(
  cbind = "", factor = "", L = "", poly = "coefs", ns = "Boundary.knots", bs = "Boundary.knots"
)

is_rowwise <- function(code, place) {
  name <- if (is.call(code)) called_name(code) else ""
  if (name %in% c("F", "D") && is_time_operator(code, place)) name <- "L"
  if (!name %in% names(settled_by)) return(is_elementwise(code, place))
  needed <- settled_by[[name]]
  is_settled <- name == "cbind" ||
    if (nzchar(needed)) needed %in% names(code) else length(code) == 2
  is_settled && all(vapply(Filter(is.call, as.list(code)[-1]), is_elementwise, NA, place))
}

# Replaces each summary of the rows by its value, and gives inner calls their knots and levels.
# `summaries` names the functions that count as such, or is NULL for all.
with_fit_settings <- function(code, source, variables, count, summaries) {
  value_of <- function(code) {
    quietly <- function() in_silence(evaluate_variable(code, source))
    tryCatch(list(keeping_seed(quietly())), error = function(error) NULL)
  }
  settle <- function(code) {
    is_quoted <- called_name(code) %in% c("function", "~", "quote")
    if (is_quoted || !any(all.vars(code) %in% variables)) return(code)
    found <- if (!is_elementwise_call(code, source$place)) value_of(code)
    if (is.null(found)) return(map_calls(code, settle))
    value <- found[[1]]
    if (!is.language(value) && !holds_rows(value, count)) {
      name <- called_name(code)
      is_summary <- name %in% (summaries %||% setdiff(name, "which")) && length(value) > 0
      return(if (is_summary) value else map_calls(code, settle))
    }
    code <- map_calls(with_fit_groups(with_prediction_settings(code, value), value_of), settle)
    if (is.factor(value)) call(".with_levels", code, value[0]) else code
  }
  map_calls(with_fit_groups(code, value_of), settle)
}

# cut(x, 3) takes its breaks from the rows, and factor(x, labels = ) the levels that it labels.
with_fit_groups <- function(code, value_of) {
  name <- called_name(code)
  if (!name %in% c("cut", "factor")) return(code)
  definition <- if (name == "cut") cut.default else factor
  full <- tryCatch(match.call(definition, code), error = function(error) NULL)
  x <- if (!is.null(full$x)) value_of(full$x)[[1]]
  if (is.null(x)) return(code)
  if (name == "factor") {
    if (is.null(full$labels) || !is.null(full$levels)) return(code)
    full$levels <- sort(unique(x))
    return(full)
  }
  parts <- value_of(full$breaks)[[1]]
  if (!is.numeric(x) || !is_number(parts)) return(code)
  ends <- range(x, na.rm = TRUE)
  margins <- c(-1, double(parts - 1), 1) * diff(ends) / 1000
  full$breaks <- seq(ends[1], ends[2], length.out = parts + 1) + margins
  full
}

# Whether `code` gives, on some stretch of the rows alone, other values than `original` has there.
# NA if it fails on all of them. A lag that is NA for want of earlier rows is no fault.
depends_on_other_rows <- function(code, source, by_row, original = code) {
  by_row <- by_row[intersect(all.vars(original), names(by_row))]
  if (length(by_row) == 0) return(FALSE)
  # L() is meant to read other rows, but what it lags may be pooled.
  source$earlier <- function(count, k) seq_len(count)
  values <- source_values(list(code), source)
  attempt <- function(code, values) {
    value <- function() comparable(evaluate_for_rows(code, source, values))
    tryCatch(in_silence(value()), error = function(error) NULL)
  }
  whole <- keeping_seed(attempt(original, source_values(list(original), source)))
  if (is.null(whole)) return(NA)
  verdict <- NA
  changing <- intersect(names(values), names(by_row))
  keeping_seed(for (rows in trial_stretches(c(list(whole), by_row), nrow(whole))) {
    alone <- attempt(code, replace(values, changing, lapply(by_row[changing], stretch_of, rows)))
    # R drops the dimensions of one row, and prediction then says so.
    if (all(is.na(alone)) || (length(rows) == 1 && ncol(whole) > ncol(alone))) next
    verdict <- !agrees_where_known(alone, whole[rows, , drop = FALSE])
    if (verdict) break
  })
  verdict
}

comparable <- function(value) {
  value <- bare_column(value, "x")
  if (inherits(value, "difftime")) units(value) <- "secs"
  matrix(if (is.factor(value)) as.character(value) else without_class(value), NROW(value))
}

agrees_where_known <- function(alone, expected) {
  if (!identical(dim(alone), dim(expected))) return(FALSE)
  same <- alone == expected
  if (is.double(alone) && is.numeric(expected)) {
    size <- max(abs(expected[is.finite(expected)]), 0)
    same <- same | abs(alone - expected) <= 1e-9 * size
  }
  all(same %in% TRUE | is.na(alone))
}

# Single rows and short runs: at the ends, and where a value is least, greatest or missing.
trial_stretches <- function(columns, count) {
  telling_rows <- function(x) {
    if (!is.atomic(x)) return(NULL)
    x <- without_class(x)[seq_len(count)]
    if (!is.numeric(x)) x <- match(x, unique(x), incomparables = NA)
    c(which.min(x), which.max(x), utils::head(which(is.na(x)), 1))
  }
  rows <- utils::head(unique(c(count, count %/% 2 + 1, unlist(lapply(columns, telling_rows)))), 12)
  around <- function(row) max(1, row - 3):min(count, row + 3)
  half <- min(1000, ceiling(count / 2))
  unique(c(as.list(rows), lapply(rows, around), list(seq_len(half), count + 1 - half:1)))
}

stretch_of <- function(x, rows) {
  if (is.list(x) && !is.data.frame(x) && !is.object(x)) {
    return(lapply(x, function(part) if (NROW(part) >= max(rows)) stretch_of(part, rows) else part))
  }
  if (inherits(x, "pseries")) {
    index <- droplevels(attr(x, "index")[rows, ])
    return(structure(without_series(x)[rows], index = index, class = class(x)))
  }
  if (!stats::is.ts(x)) return(take_rows(x, rows))
  stats::ts(take_rows(x, rows), stats::time(x)[rows[1]], frequency = stats::frequency(x))
}

# poly(x, z) takes a `z` of length 1 for its degree, so one row is evaluated as two.
evaluate_for_rows <- function(code, source, values = source_values(list(code), source)) {
  is_single <- vapply(values, function(x) is.atomic(x) && NROW(x) == 1, NA) &
    names(values) %in% source$row_variables
  if (sum(is_single) < 2 || !"poly" %in% all.names(code)) {
    return(evaluate_variable(code, source, values))
  }
  values[is_single] <- lapply(values[is_single], take_rows, c(1, 1))
  take_rows(evaluate_variable(code, source, values), 1)
}

warn_of_pooled_terms <- function(pooled) {
  if (length(pooled) == 0) return()
  warn(
    "The value of ", enumerate(pooled), " in one row depends on the other rows, so it does not ",
    "mean in `newdata` what it meant in the fit. Make it a column of `data` and of `newdata`.",
    class = "rmcmc_pooled_terms"
  )
}
