# The columns that a nonlinear formula reads, in the fit and in `newdata`.

# The covariates in `frame`, as the formula would see them.
curve_covariates <- function(model, frame) {
  classes <- attr(model$terms, "dataClasses")
  read <- function(name) {
    column <- frame[[name]]
    if (classes[[name]] == "character") return(as.character(column))
    if (is.factor(column)) column else unname(without_class(column))
  }
  covariates <- lapply(frame_names(model$curve$variables, frame), read)
  for (index in model$curve$indices) {
    check_parameter_index(covariates[[index$variable]], index, model$curve, frame)
  }
  covariates
}

# R would skip an index of 0 and recycle the rest, which puts values in the wrong rows.
check_parameter_index <- function(values, index, curve, frame) {
  parameter <- curve$labels[index$parameter]
  size <- length(curve$positions[[index$parameter]])
  subject <- paste0("`", index$name, "` indexes `", parameter, "`, so it must ")
  if (is.logical(values)) abort(subject, "be a factor or a position, not TRUE or FALSE.")
  if (!is.numeric(values)) abort(subject, "be a factor or a position. Wrap it in factor().")
  if (!is.null(index$levels) && any(values > length(index$levels), na.rm = TRUE)) {
    abort(subject, "have no level but those of the fit: ", enumerate(index$levels, "\""), ".")
  }
  check_rows(
    values < 1 | values > size | values != round(values), values, frame,
    subject, "be a whole number from 1 to ", size, ", the length of `", parameter, "` in `start`"
  )
}
