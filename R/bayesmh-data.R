# From a formula and data as people bring them to a design matrix, a response and weights.

most_coefficients <- 1000

# They are looked up in `data` first.
data_arguments <- c("weights", "precision_weights", "subset", "offset")

# `calls` holds the code of those `data_arguments` that were given; `caller` is where it was
# written. `parts` is from formula_parts().
regression_data <- function(model, parts, data, calls, settings, caller) {
  calls <- Filter(Negate(is.null), calls)
  read <- read_variables(parts, data, calls, settings$panel, caller, model$likelihood)
  used <- rows_to_fit(read)
  frame <- used$frame
  terms <- attr(frame, "terms")
  classes <- vapply(frame[seq_along(attr(terms, "dataClasses"))], column_class, "")
  terms <- structure(terms, dataClasses = classes)
  frame[unused_variables(terms)] <- 0
  check_no_infinity(frame)
  response <- check_response(frame[[1]], names(frame)[1], likelihood_of(model)$response, frame)
  design <- list(terms = terms)
  design$fixed_terms <- read$fixed_terms
  design$curve <- parts$curve
  bars <- parts$bars
  if (model$likelihood %in% c("mlogit", "mvnormal")) {
    each <- parts$equations %||% list(stats::delete.response(fixed_terms(design)))
    design$equation_terms <- name_equations(each, response, names(frame)[1])
    bars <- bars_by_equation(bars, names(design$equation_terms))
    if (is.matrix(response$y)) colnames(response$y) <- names(design$equation_terms)
  }
  groups <- read_group_levels(bars, frame, read$source, used$is_kept)
  design$only_grouping <- only_grouping_names(bars, read$fixed_terms, frame)
  frame[design$only_grouping] <- 0
  contrasts <- check_contrasts(settings$contrasts, frame)
  frame <- settle_factors(frame, contrasts)
  contrasts <- settle_contrasts(contrasts, frame, caller)
  if (length(groups) > 0) design$groups <- lapply(groups, with_group_effects, frame, contrasts)
  described <- list(
    levels = lapply(Filter(is.factor, frame[-1]), levels),
    offset_call = if (!is.null(read$arguments$offset)) calls$offset,
    row_names = attr(frame, "row.names"), dropped = used$dropped, positions = used$positions,
    offset = frame_offset(frame), weights = check_frequencies(frame)
  )
  described <- c(described, describe_precisions(frame, calls$precision_weights, read))
  columns <- coefficient_columns(c(model, design, described, list(contrasts = contrasts)), frame)
  c(design, described, read$sources, columns, response)
}

# The design `x`, and what says how it was made.
coefficient_columns <- function(model, frame) {
  x <- coefficient_design(model, frame)
  if (ncol(x) == 0 && !model$likelihood %in% c("ologit", "oprobit")) {
    abort("`formula` must have at least one coefficient, but has none.")
  }
  if (ncol(x) > most_coefficients) abort_too_many_coefficients("`formula` has", ncol(x))
  columns <- list(contrasts = attr(x, "contrasts"), assign = attr(x, "assign"))
  columns$equation_of <- attr(x, "equation_of")
  has_offset <- any(model$offset != 0) ||
    !is.null(unlist(lapply(model$equation_terms, attr, "offset")))
  if (!is.null(columns$equation_of) && has_offset) {
    abort(
      "An `offset` needs a model with one linear predictor. ",
      if (model$likelihood == "mvnormal") "Subtract it from its response.",
      if (!is.null(model$curve)) "Add it to the right side of `formula`."
    )
  }
  if (!is.null(model$curve)) columns$covariates <- curve_covariates(model, frame)
  attributes(x) <- list(dim = dim(x), dimnames = list(NULL, colnames(x)))
  c(columns, list(x = x))
}

# The `frame` that `subset`, missing values and zero weights leave of the one that was `read`.
rows_to_fit <- function(read) {
  frame <- read$frame
  selected <- rows_in_subset(read$arguments$subset, frame)
  kept <- seq_len(nrow(frame)) %in% selected
  for (arg in setdiff(data_arguments, "subset")) {
    frame[[paste0("(", arg, ")")]] <- check_row_numbers(read$arguments[[arg]], arg, nrow(frame))
  }
  incomplete <- kept & !stats::complete.cases(frame)
  if (any(incomplete)) inform_dropped(frame, incomplete, kept)
  has_weight <- function(column) (frame[[column]] %||% 1) != 0
  kept <- kept & !incomplete & has_weight("(weights)") & has_weight("(precision_weights)")
  if (!any(kept)) {
    abort("`data` has no rows left to fit, after `subset`, zero `weights` and missing values.")
  }
  if (!all(kept)) frame <- frame[kept, , drop = FALSE]
  list(
    frame = frame, is_kept = kept, dropped = sum(incomplete),
    positions = list(count = length(kept), selected = selected, kept = which(kept))
  )
}

# The model `frame` of all rows, the values of the `arguments`, and the `sources` for prediction.
# With group terms there are `fixed_terms` too.
read_variables <- function(parts, data, calls, panel, caller, likelihood) {
  formula <- parts$all
  if (!is.null(panel)) {
    environment(formula) <- before_packages(environment(formula), list(formula))
    caller <- before_packages(caller, calls)
  }
  given <- data
  data <- as_regression_data(data, "data", c(list(formula), calls))
  source <- new_source(data, environment(formula))
  # Only `.` needs the columns, and only their names.
  columns <- if (is.list(data)) list2DF(lapply(unclass(data), is.null))
  terms <- reading("formula", stats::terms(formula, data = columns))
  code <- variable_code(terms)
  used <- needed_code(terms)
  timing <- read_panel(panel, given, c(used, calls), source)
  source$earlier <- timing$earlier
  source$reversed <- timing$reversed
  if (is.null(timing$panel)) warn_if_lags_cross(parts$bars, given, used, source)
  check_source_values(c(used, calls), source)
  check_system_rows(parts$responses, code[-1], source)
  values <- reading(
    "formula", with_strict_survival(lapply(code, evaluate_variable, source), likelihood)
  )
  values[[1]] <- survival_columns(values[[1]], deparse1(code[[1]]), likelihood)
  if (has_survival_columns(values[[1]])) check_no_strata(formula)
  for (variable in used) warn_if_lags_wrong(variable, source)
  for (at in which(code %in% used)) warn_if_units_mix(code[[at]], values[[at]], source)
  inform_if_labels_unused(setdiff(used[-1], unlist(lapply(parts$bars, `[[`, "by"))), source)

  environment(terms) <- with_lag_functions(environment(formula), formula)
  frame <- regression_frame(terms, values, data, source, "formula")
  arguments <- Map(row_argument, calls, names(calls), list(source), list(caller), list(frame))
  names(code) <- names(frame)
  sources <- rep(list(source), length(code))
  if (!is.null(arguments$offset$value)) {
    code <- c(code, list(offset = calls$offset))
    values <- c(values, list(arguments$offset$value))
    sources <- c(sources, list(arguments$offset$source))
  }
  sources <- variable_sources(code, values, sources, data, nrow(frame))
  if (length(own_operators(code, source$place)) > 0) sources$panel <- timing$panel
  predvars <- Map(with_prediction_settings, code, values)[seq_along(frame)]
  attr(attr(frame, "terms"), "predvars") <- as.call(c(quote(list), unname(predvars)))
  list(
    frame = frame, arguments = lapply(arguments, `[[`, "value"), sources = sources, source = source,
    argument_sources = lapply(arguments, `[[`, "source"), data = data,
    fixed_terms = if (length(parts$bars) > 0) stats::terms(parts$fixed, data = columns)
  )
}

# The `value` of an argument, and the `source` that gave it: the columns and then the `caller`, or
# else the formula's own.
row_argument <- function(call, arg, source, caller, frame) {
  within <- function(source) list(value = evaluate_variable(call, source), source = source)
  found <- reading(arg, tryCatch(
    within(if (source$is_environment) source else replace(source, "place", list(caller))),
    error = function(error) within(source)
  ))
  found$value <- in_row_order(bare_column(found$value, arg, caller), arg, attr(frame, "row.names"))
  found
}

# A vector that has the rows' names in another order follows them. Numbers may name something else.
in_row_order <- function(values, arg, row_names) {
  labels <- names(values)
  is_reordered <- length(labels) == length(row_names) && any(labels != row_names, na.rm = TRUE) &&
    !anyDuplicated(labels) && setequal(labels, row_names)
  if (!is_reordered || (arg == "subset" && !is.logical(values))) return(values)
  if (anyNA(text_as_numbers(labels))) return(values[match(row_names, labels)])
  warn(
    "The names of `", arg, "` are the row names in another order. They are only numbers, so it is ",
    "taken in the order given. Reorder it, or drop its names with unname().",
    class = "rmcmc_names_ignored"
  )
  values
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
  if (inherits(values, "difftime")) values <- without_class(values)
  if (!is.numeric(values) || length(values) != rows) {
    abort_argument(arg, paste("a number for each of the", format_count(rows), "rows"), values)
  }
  as.double(values)
}

# "`x`" for a column of a model frame, and the argument's own name for "(weights)" or "(offset)".
frame_labels <- function(frame) {
  sub("^\\((weights|precision_weights|offset)\\)$", "\\1", names(frame))
}

inform_dropped <- function(frame, incomplete, kept) {
  at_fault <- unlist(Map(missing_labels, frame[incomplete, , drop = FALSE], frame_labels(frame)))
  inform(
    "Dropped ", format_count(sum(incomplete)), " of ", format_count(sum(kept)),
    " rows, for missing values in ", enumerate(unique(at_fault)), ".",
    class = "rmcmc_dropped_rows"
  )
}

# The `label` of a `column` that has missing values, without the cbind() that joins the responses
# of a system or the I() around a part of a nonlinear formula.
missing_labels <- function(column, label) {
  parts <- colnames(column)
  is_bound <- startsWith(label, "cbind(") && length(parts) > 0 && all(nzchar(parts))
  if (is_bound) return(parts[colSums(is.na(column)) > 0])
  if (anyNA(column)) sub("^I\\((.*)\\)$", "\\1", label)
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
    "`weights` counts repeated rows (those of lm() are `precision_weights`), and must be a whole ",
    "number from 0 to 1e15"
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
