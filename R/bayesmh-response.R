# Checks a response against its likelihood's range. Returns `y`, and for a binary response the
# `trials` or the `outcomes` that stand for 0 and 1, where there are any. NA passes. New rows are
# coded as those of the `fitted` model.
check_response <- function(y, name, kind, frame, fitted = NULL) {
  subject <- paste0("The response `", name, "`")
  if (has_survival_columns(y)) return(censored_response(y, subject, kind, frame, !is.null(fitted)))
  if (kind == "equations" && NCOL(y) < 2) {
    abort("`likelihood = \"mvnormal\"` needs two responses or more, in a list or in cbind().")
  }
  if (NCOL(y) == 1 && !is.factor(y)) y <- if (is.character(y)) as.vector(y) else c(unclass(y))
  if (kind %in% c("ordered", "nominal")) {
    return(category_response(y, subject, kind, frame, fitted$categories))
  }
  if (is.factor(y) || is.character(y)) {
    return(two_outcomes(y, subject, kind, frame, fitted$outcomes))
  }
  numeric_response(y, subject, kind, frame)
}

numeric_response <- function(y, subject, kind, frame) {
  if (!is.numeric(y) && !is.logical(y)) abort(subject, " must be numeric, not ", describe(y), ".")
  if (is.matrix(y)) return(matrix_response(y, subject, kind, frame))
  y <- as.double(y)
  check <- function(holds, wanted) check_rows(!holds, y, frame, subject, " must be ", wanted)
  check(abs(y) < 1e100, "below 1e100 in size")
  switch(kind,
    positive = check(y > 0, "positive"),
    duration = check(y >= 0, "0 or more"),
    count = check(is_count(y), "a count, a whole number from 0 to 1e15"),
    binary = check(y == 0 | y == 1, "0 or 1, a two-level factor, or cbind(successes, failures)")
  )
  list(y = if (kind == "count") round(y) else y)
}

# As in glm(), the first level is failure.
two_outcomes <- function(y, subject, kind, frame, outcomes) {
  if (!kind %in% c("binary", "any")) {
    abort(
      subject, " must be numeric for this `likelihood`, but is ",
      if (is.factor(y)) "a factor" else "text", ". Convert it, or for two outcomes use ",
      "`likelihood = \"logit\"`, and for more \"ologit\" or \"mlogit\"."
    )
  }
  if (is.null(outcomes)) {
    # A factor of two levels keeps their meaning even if only one of them occurs.
    outcomes <- if (nlevels(y) == 2) levels(y) else levels(factor(y))
    if (length(outcomes) != 2) {
      abort(
        subject, " must have two levels, but has ", length(outcomes), ": ",
        enumerate(outcomes, "\""), ".", if (length(outcomes) > 2) " Try \"ologit\" or \"mlogit\"."
      )
    }
  }
  wanted <- enumerate(outcomes, "\"", "or")
  check_rows(!is.na(y) & !y %in% outcomes, y, frame, subject, " must be ", wanted)
  list(y = match(y, outcomes) - 1, outcomes = outcomes)
}

matrix_response <- function(y, subject, kind, frame) {
  y <- matrix(as.double(y), nrow(y), dimnames = list(NULL, colnames(y)))
  if (kind == "equations") {
    check_rows(abs(y) >= 1e100, y, frame, subject, " must be below 1e100 in size")
  }
  if (kind %in% c("any", "equations")) return(list(y = y))
  if (kind != "binary" || ncol(y) != 2) {
    wanted <- if (kind == "binary") "one column, or two of successes and failures" else "one column"
    abort(
      subject, " must have ", wanted, ", but has ", ncol(y), ".",
      if (kind == "real") " For several equations use `likelihood = \"mvnormal\"`."
    )
  }
  check_rows(!is_count(y), y, frame, subject, " must count successes and failures in whole numbers")
  y <- round(unname(y))
  if (isTRUE(all(y == 0))) abort(subject, " must count at least one trial, but is all zeros.")
  list(y = y[, 1], trials = rowSums(y))
}
