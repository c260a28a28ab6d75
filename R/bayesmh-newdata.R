# The design, offset and, where it is there, the response of `newdata`, coded as the fit's own data.
# Rows with missing values stay, and are predicted as NA.
regression_newdata <- function(model, newdata, type) {
  needs_response <- type == "resid"
  if (is.environment(newdata)) abort_argument("newdata", "a data frame", newdata)
  data <- as_regression_data(newdata, "newdata", model$terms)
  constants <- as.list(model$constants)
  environment(model$terms) <- list2env(constants, parent = environment(model$terms))
  predictors <- stats::delete.response(model$terms)
  response_variables <- setdiff(all.vars(model$terms[[2]]), names(constants))
  # The fit's own rows must not be picked up from the workspace instead.
  needed <- c(all.vars(predictors), all.vars(model$offset_call))
  absent <- setdiff(intersect(needed, model$data_variables), names(data))
  if (needs_response) absent <- union(absent, setdiff(response_variables, names(data)))
  if (length(absent) > 0) abort("`newdata` lacks ", enumerate(absent), ".")
  has_response <- needs_response ||
    (!is.null(model$trials) && all(response_variables %in% names(data)))

  frame <- regression_frame(if (has_response) model$terms else predictors, data, "newdata")
  if (is.data.frame(data) && nrow(frame) != nrow(data)) {
    abort("`newdata` lacks ", enumerate(setdiff(all.vars(predictors), names(data))), ".")
  }
  warn_if_terms_pooled(model, frame)
  offset <- row_argument(model$offset_call, "offset", data, c(environment(predictors), baseenv()))
  frame[["(offset)"]] <- check_row_numbers(offset, "offset", nrow(frame))
  classes <- attr(model$terms, "dataClasses")[-1]
  unused <- unused_variables(model$terms)
  frame[unused] <- 0
  check_no_infinity(frame)
  for (name in setdiff(names(classes), unused)) {
    frame[[name]] <- conform_column(frame[[name]], name, classes[[name]], model$levels[[name]])
  }
  rows <- list(
    x = design_matrix(attr(frame, "terms"), frame, model$contrasts, "newdata"),
    offset = frame_offset(frame), row_names = attr(frame, "row.names")
  )
  if (model$likelihood == "own") rows$row_arguments <- new_row_arguments(model, data, type)
  if (!has_response) return(rows)
  kind <- likelihood_of(model)$response
  c(rows, check_response(frame[[1]], names(frame)[1], kind, frame, model$outcomes))
}

conform_column <- function(column, name, class, levels) {
  if (!is.null(levels)) {
    unseen <- setdiff(as.character(column), c(levels, NA))
    if (length(unseen) > 0) {
      abort(
        "In `newdata`, `", name, "` has a level that the fit has not seen: ",
        enumerate(unseen, "\""), ". Its levels are ", enumerate(levels, "\""), "."
      )
    }
    return(factor(as.character(column), levels, exclude = if (!anyNA(levels)) NA))
  }
  is_one_number <- class != "logical" && !startsWith(class, "nmatrix")
  if (is_one_number && all(is.na(column))) return(rep(NA_real_, length(column)))
  found <- column_class(column)
  if (found != class && !all(c(found, class) %in% c("numeric", "nmatrix.1"))) {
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
