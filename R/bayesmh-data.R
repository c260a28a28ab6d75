# From a formula and data as people bring them to a design matrix, a response and weights.

most_coefficients <- 1000

# `calls` holds the unevaluated `weights`, `subset` and `offset`; `caller` is where they were
# written. `kind` is the likelihood's kind of response.
regression_data <- function(formula, data, calls, caller, kind) {
  data <- as_regression_data(data, "data", formula)
  terms <- reading("formula", stats::terms(with_lags(formula), data = data))
  frame <- regression_frame(terms, data, "formula")
  terms <- attr(frame, "terms")
  sources <- variable_sources(frame, data, calls$offset, caller)
  columns <- Map(
    row_argument, calls, names(calls), list(data), list(c(caller, environment(formula)))
  )
  selected <- rows_in_subset(columns$subset, frame)
  kept <- seq_len(nrow(frame)) %in% selected
  for (arg in c("weights", "offset")) {
    frame[[paste0("(", arg, ")")]] <- check_row_numbers(columns[[arg]], arg, nrow(frame))
  }
  incomplete <- kept & !stats::complete.cases(frame)
  if (any(incomplete)) inform_dropped(frame, incomplete, kept)
  kept <- kept & !incomplete & (frame[["(weights)"]] %||% 1) != 0
  if (!any(kept)) {
    abort("`data` has no rows left to fit, after `subset`, zero `weights` and missing values.")
  }
  if (!all(kept)) frame <- frame[kept, , drop = FALSE]

  classes <- vapply(frame[seq_along(attr(terms, "dataClasses"))], column_class, "")
  terms <- structure(terms, dataClasses = classes)
  frame[unused_variables(terms)] <- 0
  check_no_infinity(frame)
  frame <- settle_factors(frame)
  x <- design_matrix(terms, frame)
  if (ncol(x) == 0) abort("`formula` must have at least one coefficient, but has none.")
  if (ncol(x) > most_coefficients) abort_too_many_coefficients("`formula` has", ncol(x))
  described <- list(
    terms = terms, levels = lapply(Filter(is.factor, frame[-1]), levels),
    contrasts = attr(x, "contrasts"), assign = attr(x, "assign"),
    offset_call = if (!is.null(columns$offset)) calls$offset,
    row_names = attr(frame, "row.names"), dropped = sum(incomplete),
    positions = list(count = length(kept), selected = selected, kept = which(kept)),
    offset = frame_offset(frame), weights = check_frequencies(frame)
  )
  attributes(x) <- list(dim = dim(x), dimnames = list(NULL, colnames(x)))
  c(described, sources, list(x = x), check_response(frame[[1]], names(frame)[1], kind, frame))
}

check_formula <- function(formula, caller) {
  if (is.character(formula) && length(formula) == 1) {
    formula <- tryCatch(stats::as.formula(formula, caller), error = function(error) formula)
  }
  if (!inherits(formula, "formula")) abort_argument("formula", "a formula such as y ~ x", formula)
  if (length(formula) != 3) abort("`formula` must have a response on its left, as in y ~ x.")
  if (any(c("|", "||") %in% setdiff(called_functions(formula[[3]], "I"), "I"))) {
    abort("`formula` must not have `|`: random effects are not supported. Wrap a logical in I().")
  }
  if (is.null(environment(formula))) environment(formula) <- caller
  formula
}

# Gives R's own complaints about a formula or its data our class, and the argument's name.
reading <- function(arg, code) {
  tryCatch(code, error = function(error) {
    if (inherits(error, "rmcmc_error")) stop(error)
    abort("`", arg, "` cannot be evaluated: ", conditionMessage(error))
  })
}

with_lags <- function(formula) {
  place <- environment(formula)
  calls_of_lag <- c("stats::lag", if (identical(get0("lag", place), stats::lag)) "lag")
  if (any(calls_of_lag %in% called_functions(formula))) {
    warn("R's lag() does not shift the rows of a variable in `formula`. Write L(x, k) instead.")
  }
  environment(formula) <- with_lag_function(place, formula)
  formula
}

with_lag_function <- function(place, code) {
  if ("L" %in% called_functions(code)) list2env(list(L = lagged), parent = place) else place
}

# L(x, k) of a formula. Saved fits hold this function, so it calls nothing of the package's.
lagged <- function(x, k = 1) {
  if (!is.numeric(k) || length(k) == 0 || !all(is.finite(k) & k >= 0 & k == floor(k))) {
    stop("the lag `k` of L() must be whole numbers, 0 or more.", call. = FALSE)
  }
  if (NCOL(x) != 1 || (length(k) > 1 && !is.numeric(x))) {
    stop("L() needs one column, which must be numeric for several lags at once.", call. = FALSE)
  }
  earlier <- outer(seq_along(x), k, "-")
  values <- x[as.vector(replace(earlier, earlier < 1, NA))]
  if (length(k) == 1) unname(values) else matrix(values, ncol = length(k), dimnames = list(NULL, k))
}

as_regression_data <- function(data, arg, formula) {
  if (is.null(data) || is.environment(data)) return(data)
  if (is.matrix(data) || is.table(data) || is.data.frame(data)) data <- as.data.frame(data)
  if (!is.list(data)) abort_argument(arg, "a data frame", data)
  if (is.data.frame(data) && nrow(data) == 0) abort("`", arg, "` must have rows, but has none.")
  # as_factor() needs the labels.
  if (!"as_factor" %in% all.names(formula)) data <- without_labels(data)
  data
}

# Labelled columns from haven are their codes, as they are in Stata.
without_labels <- function(data) {
  for (j in which(vapply(data, inherits, NA, "haven_labelled"))) {
    data[[j]] <- replace(as.vector(unclass(data[[j]])), is.na(data[[j]]), NA)
  }
  data
}

regression_frame <- function(terms, data, arg) {
  without_labels(reading(arg, stats::model.frame(terms, data, na.action = stats::na.pass)))
}

# Evaluates an argument among the columns, and then in the first of `places` that can.
row_argument <- function(call, arg, data, places) {
  if (is.null(call)) return(NULL)
  within <- function(place) eval(call, data, with_lag_function(place, call))
  value <- reading(arg, tryCatch(within(places[[1]]), error = function(error) within(places[[2]])))
  without_labels(list(value))[[1]]
}

rows_in_subset <- function(subset, frame) {
  rows <- nrow(frame)
  if (is.null(subset)) return(seq_len(rows))
  if (is.logical(subset) && length(subset) == rows) return(which(unname(subset)))
  if (is.character(subset)) subset <- match(subset, row.names(frame))
  valid <- is.numeric(subset) && all(abs(subset) %in% seq_len(rows)) &&
    length(unique(sign(subset))) <= 1
  if (!valid) {
    wanted <- paste("TRUE or FALSE for each of the", format_count(rows), "rows, or row numbers")
    abort_argument("subset", wanted, subset)
  }
  if (anyDuplicated(subset)) abort("`subset` must not repeat a row. Use `weights` for that.")
  seq_len(rows)[subset]
}

check_row_numbers <- function(values, arg, rows) {
  if (is.null(values)) return(NULL)
  if (!is.numeric(values) || length(values) != rows) {
    abort_argument(arg, paste("a number for each of the", format_count(rows), "rows"), values)
  }
  as.double(values)
}

# "`x`" for a column of a model frame, and the argument's own name for "(weights)" or "(offset)".
frame_labels <- function(frame) {
  sub("^\\((weights|offset)\\)$", "\\1", names(frame))
}

inform_dropped <- function(frame, incomplete, kept) {
  at_fault <- vapply(frame[incomplete, , drop = FALSE], anyNA, NA)
  inform(
    "Dropped ", format_count(sum(incomplete)), " of ", format_count(sum(kept)),
    " rows, for missing values in ", enumerate(frame_labels(frame)[at_fault]), ".",
    class = "rmcmc_dropped_rows"
  )
}

# Stops at the first row of `frame` where `wrong` holds, which is shaped like `values`.
check_rows <- function(wrong, values, frame, ...) {
  at <- which(wrong)[1]
  if (is.na(at)) return(invisible())
  row <- row.names(frame)[(at - 1) %% nrow(frame) + 1]
  abort(..., ", but it is ", describe(as.vector(values[at])), " in row ", row, ".")
}

check_no_infinity <- function(frame) {
  for (j in which(vapply(frame, is.double, NA))) {
    values <- unclass(frame[[j]])
    check_rows(is.infinite(values), values, frame, "`", frame_labels(frame)[j], "` must be finite")
  }
}

check_frequencies <- function(frame) {
  weights <- frame[["(weights)"]] %||% rep(1, nrow(frame))
  check_rows(
    !is_count(weights), weights, frame,
    "`weights` counts repeated rows, and must be a whole number from 0 to 1e15"
  )
  round(weights)
}

is_count <- function(x) {
  x >= 0 & x <= 1e15 & abs(x - round(x)) < 1e-7
}

frame_offset <- function(frame) {
  offset <- reading("offset", stats::model.offset(frame)) %||% double(nrow(frame))
  check_row_numbers(offset, "offset", nrow(frame))
}

# The names in the model frame of the variables that no term has, such as `id` in y ~ . - id.
unused_variables <- function(terms) {
  variables <- names(attr(terms, "dataClasses"))
  factors <- attr(terms, "factors")
  in_a_term <- if (length(factors) > 0) which(rowSums(factors) > 0)
  variables[-c(1, in_a_term, attr(terms, "offset"))]
}

# Turns text into factors, and drops the levels that no row has.
settle_factors <- function(frame) {
  for (name in names(frame)[-1]) {
    column <- frame[[name]]
    if (is.character(column)) {
      warn_if_numbers_as_text(column, name)
      column <- factor(column)
    }
    if (!is.factor(column)) next
    if (!all(levels(column) %in% column)) column <- droplevels(column)
    if (nlevels(column) < 2) {
      abort(
        "`", name, "` must have at least two levels, but only ", describe(levels(column)),
        " is left in the rows that are used. Remove it from `formula`."
      )
    }
    if (nlevels(column) > most_coefficients) {
      abort_too_many_coefficients(paste0("`", name, "` would need"), nlevels(column))
    }
    frame[[name]] <- column
  }
  frame
}

# A stray "." or "n/a" is what most often turns a column of numbers into text.
warn_if_numbers_as_text <- function(column, name) {
  numbers <- suppressWarnings(as.numeric(gsub("[,%$]", "", column, useBytes = TRUE)))
  if (mean(!is.na(numbers)) < 0.75) return(invisible())
  strays <- unique(column[is.na(numbers)])
  warn(
    "`", name, "` holds numbers stored as text",
    if (length(strays) > 0) paste0(", beside ", enumerate(strays, "\"", most = 3)),
    ", so it is treated as a factor with ", format_count(length(unique(column))), " levels. ",
    "Convert it with as.numeric(), or with factor() if that is meant.",
    class = "rmcmc_numbers_as_text"
  )
}

abort_too_many_coefficients <- function(subject, count) {
  abort(
    subject, " ", format_count(count), " coefficients, but bayesmh() fits at most ",
    format_count(most_coefficients), "."
  )
}

design_matrix <- function(terms, frame, contrasts = NULL, arg = "formula") {
  x <- reading(arg, stats::model.matrix(terms, frame, contrasts))
  if (!isTRUE(sum(x^2, na.rm = TRUE) < 1e200)) {
    largest <- colnames(x)[arrayInd(which.max(abs(x)), dim(x))[2]]
    abort("`", largest, "` is too large to compute with. Rescale it.")
  }
  x
}
