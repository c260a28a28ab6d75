# Decides which of a term's variables keep their class, by the functions that read them.

# The `values` of one expression are plain, but for those that go to `readers` that may need their
# labels or their times. Series keep their times together, since R aligns them by those.
as_seen_by <- function(readers, values, place) {
  is_series <- vapply(values, inherits, NA, series_classes)
  keeps <- unlist(Map(function(name) needs_class(readers[[name]], values[[name]]), names(values)))
  times <- unique(lapply(values[is_series], series_times))
  keeps[is_series] <- any(keeps[is_series]) || length(times) > 1
  read <- function(value, keeps, label) {
    if (is.data.frame(value) || (is.list(value) && !is.object(value))) {
      return(with_columns_read(value, readers[[label]], place))
    }
    if (keeps) decoded_column(value, label) else plain_column(value, label, place)
  }
  Map(read, values, keeps, names(values))
}

# For `d$x`. The table keeps its own class, and so its own way of indexing.
with_columns_read <- function(table, readers, place) {
  columns <- unclass(table)
  for (j in which(vapply(columns, function(x) is.object(x) && is.atomic(x), NA))) {
    is_kept <- needs_class(setdiff(readers, "base::$"), columns[[j]])
    label <- names(columns)[j] %||% "data"
    column <- decoded_column(columns[[j]], label)
    columns[[j]] <- if (is_kept) column else plain_column(column, label, place)
  }
  `oldClass<-`(columns, oldClass(table))
}

needs_class <- function(readers, value) {
  if (!is.object(value) || length(readers) == 0) return(FALSE)
  packages <- sub("::.*", "", readers)
  names <- sub(".*::", "", readers)
  if (any(names %in% c("attr", "attributes"))) return(TRUE)
  if (inherits(value, "haven_labelled")) {
    return(any(packages %in% c("haven", "forcats", "labelled", "sjlabelled")))
  }
  if (any(!packages %in% c("base", "splines", "utils", "stats"))) return(TRUE)
  if (!inherits(value, series_classes)) return(FALSE)
  if (any(names %in% c("do.call", "lapply", "sapply", "vapply", "mapply", "Map"))) return(TRUE)
  # The methods that these have for a series go by time, where a formula means rows.
  by_row <- names %in% c("[", "c", "rev", "head", "tail", "ifelse", "offset", "poly")
  has_method <- function(name) {
    find <- function(class) utils::getS3method(name, class, optional = TRUE, envir = baseenv())
    length(unlist(lapply(intersect(class(value), series_classes), find))) > 0
  }
  of_base <- names[!by_row & packages == "base"]
  any(packages[!by_row] == "stats") || any(vapply(of_base, has_method, NA))
}

# For each name in `code`, the functions whose arguments it is in, as "package::name". One of the
# user's own stands for all that it calls.
functions_around <- function(code, place) {
  found <- list()
  seen <- list()
  functions_in <- function(call, place, deep) {
    fn <- if (!is_time_operator(call, place)) called_function(call, place)
    # An S4 generic, such as the diff() that comes with lme4, says whose function it stands for.
    package <- if (!is.null(fn)) attr(fn, "package", exact = TRUE) %||% package_of(fn)
    own <- if (isTRUE(nzchar(package))) {
      paste0(package, "::", called_name(call))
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
