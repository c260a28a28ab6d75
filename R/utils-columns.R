# The one door for data. A column is plain if it is a vector or matrix of numbers, logicals or text,
# a factor, a date, a time or a duration. `label` names it in messages, and `place` is where the
# methods of its class are sought.

column_classes <- c("factor", "Date", "POSIXt", "difftime")
series_classes <- c("zoo", "zooreg", "xts", "ts", "mts", "pseries")
# These say nothing about what is stored.
transparent_classes <- c(
  "AsIs", "table", "xtabs", "matrix", "array", "numeric", "integer", "logical", "character", "mcmc",
  "hexmode", "octmode"
)

read_column <- function(x, label, place = globalenv()) {
  check_column_class(x, label, place)
  bare_column(x, label, place)
}

# Keeps a class that is unknown but stores its values as they are, for the sake of its methods.
plain_column <- function(x, label, place = globalenv()) {
  if (!is.object(x) || !is.atomic(x)) return(x)
  x <- decoded_column(without_series(x), label)
  if (inherits(x, "haven_labelled")) return(without_class(x))
  own_numbers(x, place) %||% x
}

bare_column <- function(x, label, place = globalenv()) {
  if (inherits(x, "POSIXlt")) return(as.POSIXct(x))
  x <- plain_column(x, label, place)
  if (is.object(x) && is.atomic(x) && !inherits(x, column_classes)) without_class(x) else x
}

# The column with the values that it stands for, and as much of its class as that allows.
decoded_column <- function(x, label) {
  if (inherits(x, "integer64")) return(integer64_values(x, label))
  if (inherits(x, "haven_labelled")) without_missing_codes(x) else x
}

without_class <- function(x) {
  attributes(x) <- attributes(x)[intersect(c("names", "dim", "dimnames"), names(attributes(x)))]
  asS4(x, FALSE, FALSE)
}

# By attributes, since the package of a saved series may not be loaded.
without_series <- function(x) {
  if (!inherits(x, series_classes)) return(x)
  kept <- attributes(x)
  kept$class <- setdiff(c(kept$oclass, kept$class), c(series_classes, transparent_classes))
  dropped <- c("index", "tsp", "oclass", "frequency", if (NCOL(x) == 1) c("dim", "dimnames"))
  attributes(x) <- kept[setdiff(names(kept), dropped)]
  x
}

# The times of a series, or NULL.
series_times <- function(x) {
  if (inherits(x, "zoo")) return(as.vector(unclass(attr(x, "index"))))
  if (inherits(x, "ts")) as.vector(stats::time(x))
}

integer64_values <- function(x, label) {
  if (!requireNamespace("bit64", quietly = TRUE)) {
    abort("`", label, "` holds 64-bit integers, and the bit64 package is needed to read them.")
  }
  bits <- structure(as.vector(without_class(x)), class = "integer64")
  values <- suppressWarnings(as.double(bits))
  # R tells numbers apart by 15 digits. Longer ones that differ only later are identifiers.
  is_long <- any(abs(values) >= 1e15, na.rm = TRUE)
  if (is_long && length(unique(as.character(values))) < length(unique(bits))) {
    values <- as.character(bits)
  }
  kept <- attributes(if (isS4(x)) without_class(x) else x)
  kept$class <- setdiff(kept$class, "integer64")
  attributes(values) <- kept
  values
}

# SPSS's missing codes and Stata's tagged missing values become NA.
without_missing_codes <- function(x) {
  codes <- without_class(x)
  range <- attr(x, "na_range")
  is_missing <- is.na(codes) | codes %in% attr(x, "na_values")
  if (!is.null(range)) is_missing <- is_missing | (codes >= range[1] & codes <= range[2])
  codes[is_missing] <- NA
  attributes(codes) <- attributes(x)
  codes
}

unknown_classes <- function(x) {
  if (!is.atomic(x) || is.character(x) || inherits(x, c(column_classes, "haven_labelled"))) {
    return(NULL)
  }
  setdiff(oldClass(x), c(series_classes, transparent_classes, "integer64"))
}

# What an unknown class says that its numbers are, where those are not the stored ones.
own_numbers <- function(x, place) {
  if (length(unknown_classes(x)) == 0) return(NULL)
  values <- by_own_method(quote(as.double(x)), x, place)
  if (!is.double(values) || identical(as.vector(values), as.double(without_class(x)))) return(NULL)
  values <- without_class(values)
  if (length(values) == length(x)) attributes(values) <- attributes(without_class(x))
  values
}

by_own_method <- function(call, x, place) {
  tryCatch(suppressWarnings(eval(call, list(x = x), place)), error = function(error) NULL)
}

# An unknown class with no numbers of its own is read as it is stored, if that is what it shows.
check_column_class <- function(x, label, place = globalenv()) {
  class <- unknown_classes(x)
  is_settled <- length(class) == 0 || inherits(x, "integer64") || !is.null(dim(x))
  has_method <- function(class) !is.null(utils::getS3method("as.double", class, TRUE, place))
  if (is_settled || !is.null(own_numbers(x, place))) return(invisible())
  converts <- !is.null(by_own_method(quote(as.double(x)), x, place))
  if (converts && any(vapply(class, has_method, NA))) return(invisible())
  stored <- as.double(without_class(x))
  at <- utils::head(which(!is.na(stored)), 20)
  for (method in c(quote(format(x)), quote(as.character(x)))) {
    # The class may have no method for `[`.
    some <- structure(without_class(x)[at], class = oldClass(x))
    mostattributes(some) <- attributes(x)[names(attributes(x)) != "names"]
    shown <- by_own_method(method, some, place)
    if (!is.character(shown) || length(shown) != length(at)) next
    numbers <- text_as_numbers(chartr(getOption("OutDec"), ".", printable(shown)))
    wrong <- which(abs(numbers - stored[at]) > 0.5 + abs(numbers) / 20)[1]
    if (is.na(wrong)) next
    abort(
      "`", label, "` is of class \"", class[1], "\", which shows ", trimws(shown[wrong]),
      " where it stores ", describe(stored[at[wrong]]), " and has no as.double() method. Convert ",
      "it to plain numbers."
    )
  }
}
