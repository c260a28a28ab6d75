# Evaluates the variables of a formula, and `subset`, `weights` and `offset`, on plain columns.
#
# A `source` says where names are found: in the list `data`, and then in the environment `place`.
# Its `earlier` is what L() needs to know of the rows. For prediction it has `row_variables` too,
# the names of those that have a value for each row.

new_source <- function(data, place) {
  columns <- if (is.list(data)) as.list(unclass(data)) else list()
  list(
    data = columns[nzchar(names(columns)) & !duplicated(names(columns))],
    place = if (is.environment(data)) data else place, is_environment = is.environment(data),
    earlier = earlier_rows
  )
}

# `code` is a list of what will be evaluated in it.
as_regression_data <- function(data, arg, code) {
  if (is.null(data) || is.environment(data)) return(data)
  if (inherits(data, "zoo")) requireNamespace(class(data)[1], quietly = TRUE)
  given <- data
  if (is.matrix(data) || is.table(data) || is.data.frame(data)) data <- as.data.frame(data)
  if (inherits(given, c("ts", "zoo")) && is.matrix(given)) {
    timed <- intersect(unlist(lapply(code, asked_for_times)), colnames(given))
    for (name in timed) data[[name]] <- given[, name]
  }
  if (!is.list(data)) abort_argument(arg, "a data frame", data)
  if (is.data.frame(data) && nrow(data) == 0) abort("`", arg, "` must have rows, but has none.")
  # As the symbols of a formula are.
  marked <- which(Encoding(as.character(names(data))) != "unknown")
  if (length(marked) > 0) names(data)[marked] <- enc2native(names(data)[marked])
  data
}

asked_for_times <- function(code) {
  if (!is.call(code)) return(NULL)
  if (called_name(code) %in% c("time", "cycle", "frequency", "index")) return(all.vars(code))
  unlist(lapply(Filter(is.call, as.list(code)), asked_for_times))
}

# The values, as they came, of the names in the list `code` that the source has.
source_values <- function(code, source) {
  is_name <- vapply(code, is.symbol, NA)
  calls <- as.call(c(quote(list), unname(code[!is_name])))
  names <- vapply(code[is_name], as.character, "")
  if (!all(is_name)) names <- c(names, intersect(all.vars(calls), names_used(calls)))
  look_up <- function(name) {
    if (name %in% names(source$data)) return(source$data[[name]])
    tryCatch(get0(name, source$place), error = function(error) NULL)
  }
  values <- lapply(stats::setNames(nm = unique(names)), look_up)
  values[!vapply(values, function(value) is.null(value) || is.function(value), NA)]
}

check_source_values <- function(code, source) {
  values <- Filter(is.object, source_values(code, source))
  for (name in names(values)) check_column_class(values[[name]], name, source$place)
  warn_if_times_differ(values)
}

warn_if_times_differ <- function(values) {
  series <- Filter(function(x) inherits(x, c("ts", "zoo")), values)
  if (length(series) < 2) return()
  times <- lapply(series, series_times)
  # A date and a time of day are in different units.
  kinds <- paste(lengths(times), vapply(series, inherits, NA, "xts"))
  differs <- function(k) !isTRUE(all.equal(times[[k]], times[[match(kinds[k], kinds)]], 1e-12))
  other <- Find(differs, seq_along(times))
  if (is.null(other)) return()
  warn(
    "The series ", enumerate(names(times)[c(match(kinds[other], kinds), other)]),
    " have different times, but their rows are paired by position. Align them first, with merge() ",
    "or ts.intersect().",
    class = "rmcmc_unaligned_series"
  )
}

evaluate_variable <- function(code, source, values = source_values(list(code), source)) {
  if (!is.call(code)) {
    return(eval(code, Map(plain_column, values, names(values), list(source$place)), source$place))
  }
  columns <- list2env(source$data, parent = source$place)
  functions <- formula_functions(source)
  used <- c(own_operators(list(code), source$place), ".with_levels")
  place <- with_operators(functions[used], columns)
  if (!any(vapply(values, function(x) is.object(x) || is.list(x), NA))) {
    return(eval(code, values, place))
  }
  attempt <- function(values) tryCatch(eval(code, values, place), error = identity)
  has_failed <- function(result) {
    inherits(result, "error") || (is.atomic(result) && all(is.na(result)))
  }
  seen <- as_seen_by(functions_around(code, source$place), values, source$place)
  result <- attempt(seen)
  if (has_failed(result)) {
    # A series can be indexed by its times, and a duration has a log only as a number.
    other <- attempt(Map(second_reading, seen, values, names(values)))
    if (!has_failed(other)) return(other)
  }
  if (inherits(result, "error")) stop(result)
  result
}

second_reading <- function(seen, given, label) {
  if (inherits(given, series_classes)) return(decoded_column(given, label))
  if (inherits(seen, "difftime")) without_class(seen) else seen
}

# Fits store code that calls these, so their names and meanings must stay.
formula_functions <- function(source) {
  read <- function(x) plain_column(x, "x", source$place)
  c(time_operators(source$earlier, read), list(.with_levels = with_fit_levels))
}

# The model frame of `terms`, whose variables have these `values`.
regression_frame <- function(terms, values, data, source, arg) {
  column <- function(value, code) {
    if (!is.object(value) && is.atomic(value)) return(value)
    label <- deparse1(code)
    if (is.list(value) && !inherits(value, "POSIXlt")) {
      numbers <- by_own_method(quote(as.double(x)), value, source$place)
      if (all(is.na(numbers)) || is.data.frame(value)) {
        abort("`", label, "` must be numbers, text, a factor or a date, not ", describe(value), ".")
      }
      value <- numbers
    }
    bare_column(value, label, source$place)
  }
  columns <- Map(column, unname(values), variable_code(terms))
  attr(terms, "predvars") <- as.call(c(quote(list), columns))
  frame <- reading(arg, stats::model.frame(terms, data, na.action = stats::na.pass))
  attr(attr(frame, "terms"), "predvars") <- NULL
  frame
}
