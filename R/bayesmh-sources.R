# What a prediction needs to know of where the variables of a formula came from.

# The `data_variables` have a value for each row, so `newdata` must have them too, and their
# `prototypes` have their levels, labels and units. The `constants`, such as a lag or knots, are
# kept as they were. `row_code` gives each variable, and any `offset`, from a row alone, but for the
# `pooled_terms`. `code`, `values` and `sources` have an element for each of those, by its label.
variable_sources <- function(code, values, sources, data, count) {
  found <- unlist(unname(Map(source_values, lapply(code, list), sources)), recursive = FALSE)
  found <- as.list(found[!duplicated(names(found))])
  is_by_row <- vapply(found, holds_rows, NA, count) |
    (is.data.frame(data) & names(found) %in% names(data))
  by_row <- found[is_by_row]
  predicting <- function(code, value, source) {
    source$row_variables <- names(by_row)
    prediction_code(code, value, source, by_row)
  }
  predictions <- Map(predicting, code, values, sources)
  list(
    data_variables = as.character(names(by_row)),
    prototypes = Filter(Negate(is.null), lapply(by_row, prototype_of)),
    constants = found[!is_by_row],
    row_code = lapply(predictions, `[[`, "code"),
    pooled_terms = names(code)[vapply(predictions, `[[`, NA, "is_pooled")],
    # The names of terms and of levels, as from cut(), follow these.
    options = options("OutDec", "scipen")
  )
}

prototype_of <- function(x) {
  if (!is.atomic(x) || !is.null(dim(x))) return(NULL)
  x <- without_series(x)
  if (!is.character(x) && !inherits(x, c(column_classes, "haven_labelled"))) return(NULL)
  kept <- c("levels", "class", "units", "tzone", "labels", "na_values", "na_range")
  prototype <- vector(typeof(x))
  attributes(prototype) <- attributes(x)[intersect(kept, names(attributes(x)))]
  prototype
}

# A variable of `newdata` with the levels, labels or units that it had in the fit, so that a term
# such as as.integer(f) or as.numeric(days) keeps its meaning.
like_prototype <- function(x, prototype) {
  if (is.null(prototype) || !is.atomic(x) || !is.null(dim(x))) return(x)
  if (inherits(prototype, "haven_labelled")) {
    is_codes <- !is.object(x) && mode(x) == mode(prototype)
    if (is_codes) attributes(x) <- attributes(prototype)
    if (is_codes && is.numeric(x)) storage.mode(x) <- storage.mode(attr(x, "labels") %||% 0)
    return(x)
  }
  if (inherits(x, series_classes)) return(x)
  if (is.factor(prototype)) return(with_fit_levels(bare_column(x, "newdata"), prototype))
  if (is.character(prototype)) return(if (is.factor(x)) as.character(x) else x)
  in_time_units(x, prototype)
}

in_time_units <- function(x, prototype) {
  zone <- function(time) c(attr(time, "tzone"), "")[1]
  if (inherits(x, "difftime") && inherits(prototype, "difftime")) {
    x <- as.difftime(as.double(x, units = units(prototype)), units = units(prototype))
  } else if (inherits(x, "POSIXct") && inherits(prototype, "Date")) {
    x <- as.Date(x, zone(x))
  } else if (inherits(x, "Date") && inherits(prototype, "POSIXct")) {
    x <- as.POSIXct(format(x), zone(prototype))
  }
  x
}
