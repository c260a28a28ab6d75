# The design, offset and, where it is there, the response of `newdata`, coded as the fit's own data.
# Rows with missing values stay, and are predicted as NA. The `frame` and the `source` come too.
# A caller that needs only some rows is `lenient`, and gives those to check_no_flaws().
regression_newdata <- function(model, newdata, type, chosen, lenient = FALSE) {
  if (is.environment(newdata)) abort_argument("newdata", "a data frame", newdata)
  data <- with_absent_groups(as_regression_data(newdata, "newdata", model$row_code), model, chosen)
  code <- stored_row_code(model)
  needs_response <- type %in% c("resid", "replicates")
  unknown <- if (!needs_response) unknown_responses(model, code, names(data))
  for (name in variables_in(unknown)) data[[name]] <- 1
  has_response <- check_new_variables(model, code, data, needs_response)
  terms <- if (has_response) model$terms else stats::delete.response(model$terms)
  if (!has_response) code <- code[-1]
  source <- new_data_source(model, newdata, data)
  values <- with_strict_survival(evaluate_new_variables(code, source, model), model$likelihood)
  if (has_response) values[[1]] <- survival_columns(values[[1]], names(code)[1], model$likelihood)

  columns <- seq_along(variable_code(terms))
  frame <- regression_frame(terms, values[columns], data, source, "newdata")
  if (is.data.frame(data) && nrow(frame) != nrow(data)) {
    absent <- setdiff(variables_in(code), names(data))
    if (length(absent) > 0) abort("`newdata` lacks ", enumerate(absent), ".")
    abort("The terms of the fit give ", nrow(frame), " rows, but `newdata` has ", nrow(data), ".")
  }
  if (!is.null(model$offset_call)) {
    offset <- bare_column(values[[length(values)]], "offset")
    frame[["(offset)"]] <- check_row_numbers(offset, "offset", nrow(frame))
  }
  indices <- Map(new_group_index, model$groups, list(frame), list(source), lapply(chosen, any))
  unused <- c(unused_variables(terms), match(model$only_grouping, names(frame)))
  frame[unused] <- 0
  flaws <- find_flaws(frame, model$levels[setdiff(names(model$levels), names(frame)[unused])])
  if (!lenient) check_no_flaws(flaws, flaws$rows)
  for (name in names(flaws$cells)) frame[[name]][flaws$cells[[name]]] <- NA
  classes <- attr(model$terms, "dataClasses")[-1]
  for (name in setdiff(names(classes), names(frame)[unused])) {
    frame[[name]] <- conform_column(frame[[name]], name, classes[[name]], model$levels[[name]])
  }
  rows <- rows_of_frame(model, frame, indices)
  rows <- c(rows, list(fed = fed_columns(model, names(unknown)), frame = frame, source = source))
  rows$flaws <- flaws
  if (model$likelihood == "own") rows$row_arguments <- new_row_arguments(model, data, type)
  if (!has_response) return(rows)
  kind <- likelihood_of(model)$response
  c(rows, check_response(frame[[1]], names(frame)[1], kind, frame, model))
}

# `indices` has the rows' levels in each group.
rows_of_frame <- function(model, frame, indices) {
  list(
    x = coefficient_design(model, frame, "newdata"),
    covariates = if (!is.null(model$curve)) curve_covariates(model, frame),
    offset = frame_offset(frame), row_names = attr(frame, "row.names"),
    groups = Map(new_group_rows, model$groups, indices, list(frame))
  )
}

# A fit may have been saved with no `row_code`.
stored_row_code <- function(model) {
  if (!is.null(model$row_code)) return(model$row_code)
  code <- variable_code(model$terms, "predvars")
  names(code) <- names(attr(model$terms, "dataClasses"))
  c(code, if (!is.null(model$offset_call)) list(offset = model$offset_call))
}

variables_in <- function(code) {
  unique(unlist(lapply(code, all.vars), use.names = FALSE))
}

# Says whether the response is to be read.
check_new_variables <- function(model, code, data, needs_response) {
  of_response <- setdiff(all.vars(code[[1]]), names(model$constants))
  # The fit's own rows must not be picked up from the workspace instead.
  absent <- setdiff(intersect(variables_in(code[-1]), model$data_variables), names(data))
  if (needs_response) absent <- union(absent, setdiff(of_response, names(data)))
  if (length(absent) > 0) abort("`newdata` lacks ", enumerate(absent), ".")
  needs_response || (!is.null(model$trials) && all(of_response %in% names(data)))
}

new_data_source <- function(model, newdata, data) {
  place <- list2env(as.list(model$constants), parent = environment(model$terms))
  source <- new_source(data, place)
  if (!is.null(model$panel)) source$earlier <- new_earlier_periods(model$panel, newdata)
  source$row_variables <- intersect(model$data_variables, names(data))
  source
}

like_fitted <- function(source, model) {
  for (name in source$row_variables) {
    source$data[[name]] <- like_prototype(source$data[[name]], model$prototypes[[name]])
  }
  source
}

evaluate_new_variables <- function(code, source, model) {
  check_source_values(code, source)
  as_given <- source
  source <- like_fitted(source, model)
  # A term that is a variable alone is held to its class by conform_column().
  evaluate <- function(code) evaluate_for_rows(code, if (is.call(code)) source else as_given)
  values <- reading("newdata", lapply(code, evaluate))
  # Some dependence shows only in these rows, as when they alone have missing values.
  shows_pooling <- function(code) {
    !is_rowwise(code, source$place) &&
      isTRUE(depends_on_other_rows(code, source, source$data[source$row_variables]))
  }
  is_pooled <- names(code) %in% model$pooled_terms | vapply(code, shows_pooling, NA)
  warn_of_pooled_terms(names(code)[is_pooled])
  if (isTRUE(model$curve$is_pooled)) {
    warn(
      "The value of the formula in one row depends on the other rows, so it does not mean in ",
      "`newdata` what it meant in the fit. Write the fit's own mean, or the like, as a number.",
      class = "rmcmc_pooled_terms"
    )
  }
  values
}

conform_column <- function(column, name, class, levels) {
  if (!is.null(levels)) return(conform_factor(column, name, levels))
  is_one_number <- class != "logical" && !startsWith(class, "nmatrix")
  if (is_one_number && all(is.na(column))) return(rep(NA_real_, length(column)))
  if (inherits(column, "difftime") && startsWith(class, "difftime")) {
    return(as.double(column, units = sub(".* ", "", class)))
  }
  found <- column_class(column)
  if (found != class && !all(c(found, class) %in% c("numeric", "nmatrix.1", "other"))) {
    abort("In `newdata`, `", name, "` must be ", class, ", as it was in the fit, not ", found, ".")
  }
  column
}

# As a model frame has it, but dates, times and durations are told apart: their units differ.
column_class <- function(column) {
  class <- stats::.MFclass(column)
  if (class != "other") return(class)
  unit <- if (inherits(column, "difftime")) paste(" in", units(column))
  paste0(c(intersect(class(column), c("Date", "POSIXct", "difftime")), class)[1], unit)
}

# Gives the rows of `newdata` that are complete.
check_complete <- function(is_complete) {
  if (!any(is_complete)) abort("`newdata` has no row without a missing value.")
  if (!all(is_complete)) {
    inform(
      "Dropped ", format_count(sum(!is_complete)), " of the ", format_count(length(is_complete)),
      " rows of `newdata`, for missing values.",
      class = "rmcmc_dropped_rows"
    )
  }
  which(is_complete)
}
