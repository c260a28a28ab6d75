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

as_regression_data <- function(data, arg) {
  if (is.null(data) || is.environment(data)) return(data)
  if (inherits(data, "zoo")) requireNamespace(class(data)[1], quietly = TRUE)
  if (is.matrix(data) || is.table(data) || is.data.frame(data)) data <- as.data.frame(data)
  if (!is.list(data)) abort_argument(arg, "a data frame", data)
  if (is.data.frame(data) && nrow(data) == 0) abort("`", arg, "` must have rows, but has none.")
  data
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
  is_classed <- vapply(values, function(x) is.object(x) || is.list(x), NA)
  readers <- if (any(is_classed)) functions_around(code, source$place)
  for (name in names(values)[is_classed]) {
    values[[name]] <- as_seen_by(readers[[name]], values[[name]], name, source$place)
  }
  if (!is.call(code)) return(eval(code, values, source$place))
  place <- list2env(
    formula_functions(source), parent = list2env(source$data, parent = source$place)
  )
  is_duration <- vapply(values, inherits, NA, "difftime")
  if (!any(is_duration)) return(eval(code, values, place))
  # R has no log or power of a duration, so those are of the number in its own units.
  tryCatch(eval(code, values, place), error = function(error) {
    values[is_duration] <- lapply(values[is_duration], without_class)
    eval(code, values, place)
  })
}

# Fits store code that calls these, so their names and meanings must stay.
formula_functions <- function(source) {
  list(
    L = function(x, k = 1) lagged(plain_column(x, "x", source$place), k, source$earlier),
    .with_levels = with_fit_levels
  )
}

# A column is plain, unless it goes to one of the `readers` that may need its labels or its times.
as_seen_by <- function(readers, value, label, place) {
  if (is.data.frame(value) || (is.list(value) && !is.object(value))) {
    classes <- if (length(readers) > 0 && needs_class(readers, value)) oldClass(value)
    is_frame <- is.data.frame(value)
    value <- unclass(value)
    for (j in which(vapply(value, is.object, NA))) {
      value[[j]] <- as_seen_by(readers, value[[j]], label, place)
    }
    return(structure(value, class = classes %||% if (is_frame) "data.frame"))
  }
  if (needs_class(readers, value)) return(decoded_column(value, label))
  plain_column(value, label, place)
}

needs_class <- function(readers, value) {
  packages <- sub("::.*", "", readers)
  if (any(readers %in% c("base::attr", "base::attributes"))) return(TRUE)
  if (inherits(value, "haven_labelled")) {
    return(any(packages %in% c("haven", "forcats", "labelled", "sjlabelled")))
  }
  if (inherits(value, series_classes) && "base::diff" %in% readers) return(TRUE)
  is_stats_reader <- packages == "stats" & !readers %in% c("stats::offset", "stats::poly")
  any(!packages %in% c("base", "splines", "utils", "stats")) ||
    (any(is_stats_reader) && inherits(value, c(series_classes, "data.frame")))
}

# For each name in `code`, the functions whose arguments it is in, as "package::name". One of the
# user's own stands for all that it calls.
functions_around <- function(code, place) {
  found <- list()
  seen <- list()
  functions_in <- function(call, place, deep) {
    fn <- if (called_name(call) != "L") called_function(call, place)
    own <- if (!is.null(fn) && nzchar(package_of(fn))) {
      paste0(package_of(fn), "::", called_name(call))
    } else if (!is.null(fn) && !any(vapply(seen, identical, NA, fn))) {
      seen <<- c(seen, fn)
      functions_in(call("{", body(fn)), environment(fn), TRUE)
    }
    c(own, if (deep) unlist(lapply(Filter(is.call, as.list(call)), functions_in, place, TRUE)))
  }
  visit <- function(code) {
    seen <<- list()
    own <- functions_in(code, place, FALSE)
    for (name in all.vars(code)) found[[name]] <<- union(found[[name]], own)
    for (part in Filter(is.call, as.list(code))) visit(part)
  }
  if (is.call(code)) visit(code)
  found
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
