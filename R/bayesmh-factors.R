# The factors of a regression: their levels and contrasts in the fit, and the same in `newdata`.

# Turns text into factors, and drops the levels that no row has.
settle_factors <- function(frame, contrasts) {
  for (name in names(frame)[-1]) {
    column <- frame[[name]]
    if (is.character(column)) {
      warn_if_numbers_as_text(column, name)
      if ("" %in% column) inform_of_empty_text(name)
      column <- factor(column)
    }
    if (!is.factor(column)) next
    if (!all(levels(column) %in% column)) {
      is_coded <- !is.null(attr(column, "contrasts")) && !name %in% names(contrasts)
      column <- without_empty_levels(column, name, is_coded)
    }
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

inform_of_empty_text <- function(name) {
  inform(
    "`", name, "` has empty text, which counts as a level. If that means missing, as it does in ",
    "Stata, set it to NA.",
    class = "rmcmc_empty_text"
  )
}

without_empty_levels <- function(column, name, is_coded) {
  if (is_coded) {
    warn(
      "The contrasts that `", name, "` carries are dropped with the levels that no row has. ",
      "Give them in `contrasts`.",
      class = "rmcmc_argument_ignored"
    )
  }
  droplevels(column)
}

# A stray "." or "n/a" is what most often turns a column of numbers into text.
warn_if_numbers_as_text <- function(column, name) {
  values <- unique(column)
  is_stray <- is.na(text_as_numbers(gsub("[,%$]", "", values, useBytes = TRUE)))
  if (mean(column %in% values[is_stray]) > 0.25) return(invisible())
  warn(
    "`", name, "` holds numbers stored as text",
    if (any(is_stray)) paste0(", beside ", enumerate(values[is_stray], "\"", most = 3)),
    ", so it is treated as a factor with ", format_count(length(values)), " levels. ",
    "Convert it with as.numeric(), or with factor() if that is meant.",
    class = "rmcmc_numbers_as_text"
  )
}

# In Stata too `x` is a number and `i.x` a factor, but one that was a factor in R is easily missed.
inform_if_labels_unused <- function(code, source) {
  values <- source_values(Filter(is.symbol, code), source)
  is_categorical <- function(x) {
    codes <- if (inherits(x, "haven_labelled")) stats::na.omit(unique(bare_column(x, "x")))
    is.numeric(codes) && length(codes) > 2 && all(codes %in% attr(x, "labels"))
  }
  names <- names(Filter(is_categorical, values))
  if (length(names) == 0) return()
  inform(
    "Every value of ", enumerate(names), " has a label, but its codes enter as one number, as in ",
    "Stata. For a coefficient for each label, write factor(", names[1], ").",
    class = "rmcmc_labels_as_numbers"
  )
}

# The `contrasts` argument, named as the columns of `frame` are.
check_contrasts <- function(contrasts, frame) {
  if (is.null(contrasts)) return(NULL)
  is_named <- length(names(contrasts)) > 0 && all(nzchar(names(contrasts)))
  if (!is.list(contrasts) || !is_named) {
    abort_argument("contrasts", "a named list, such as list(g = \"contr.sum\")", contrasts)
  }
  is_factor <- vapply(frame, function(x) is.factor(x) || is.character(x) || is.logical(x), NA)
  factors <- names(frame)[-1][is_factor[-1]]
  at <- match_names(names(contrasts), factors)
  if (anyNA(at)) {
    abort(
      "`contrasts` names ", enumerate(names(contrasts)[is.na(at)]), ", but `formula` has ",
      if (length(factors) == 0) "no factors" else paste("the factors", enumerate(factors)), "."
    )
  }
  if (anyDuplicated(at)) abort("`contrasts` names `", factors[at[duplicated(at)][1]], "` twice.")
  stats::setNames(contrasts, factors[at])
}

# Each as a matrix or as the name of one of R's own, with rows in the order of the levels.
settle_contrasts <- function(contrasts, frame, place) {
  settle <- function(coding, name) {
    column <- as.factor(frame[[name]])
    if (is.character(coding) && length(coding) == 1) {
      coding <- get0(coding, place, "function") %||% get0(coding, asNamespace("stats"), "function")
      if (is.null(coding)) abort("In `contrasts`, that of `", name, "` names no function.")
      coding <- reading("contrasts", coding(levels(column)))
    }
    labels <- rownames(coding)
    if (NROW(coding) == nlevels(column) && !identical(labels, paste(seq_along(labels)))) {
      arg <- paste0("contrasts$", name)
      coding <- take_rows(coding, order_by_names(labels, levels(column), arg, "the levels"))
    }
    reading("contrasts", stats::contrasts(column) <- coding)
    coding
  }
  if (!is.null(contrasts)) Map(settle, contrasts, names(contrasts))
}

# `x` as text. A number has the level of its value, however that was written: 100000 or 1e+05.
as_levels <- function(x, levels) {
  text <- as.character(x)
  others <- setdiff(text, c(levels, NA))
  value <- function(text) text_as_numbers(sub(",", ".", text, fixed = TRUE, useBytes = TRUE))
  written_by_r <- function(text) {
    number <- value(text)
    forms <- c(number_labels(number), vapply(number, format, "", scientific = FALSE, digits = 15))
    replace(number, !text %in% forms, NA)
  }
  if (length(others) == 0) return(text)
  same <- levels[match(written_by_r(others), written_by_r(levels), incomparables = NA)]
  at <- match(text, others[!is.na(same)])
  replace(text, !is.na(at), same[!is.na(same)][at[!is.na(at)]])
}

# `x` as a factor whose first levels are those of `prototype`.
with_fit_levels <- function(x, prototype) {
  levels <- levels(prototype)
  text <- as_levels(x, levels)
  levels <- union(levels, text[!is.na(text)])
  factor(text, levels, exclude = if (!anyNA(levels)) NA, ordered = is.ordered(prototype))
}

conform_factor <- function(column, name, levels) {
  column <- with_fit_levels(column, structure(integer(), levels = levels, class = "factor"))
  unseen <- setdiff(levels(column), levels)
  if (length(unseen) > 0) {
    abort(
      "In `newdata`, `", name, "` has a level that the fit has not seen: ",
      enumerate(unseen, "\""), ". Its levels are ", enumerate(levels, "\""), "."
    )
  }
  column
}
