# Keeps the data of the user's own likelihood in step with the rows that are fitted or predicted.

# `rows` has the `count` of the data's rows, and the positions of those that `subset` `selected`, in
# its order, and of those that are `kept`. Arguments with an element for each row lose the others,
# and the named ones become `row_arguments`, which follow the rows in prediction.
align_own_arguments <- function(model, rows) {
  given <- lapply(model$own$arguments, decoded_column, "...")
  align <- function(x) {
    if (has_rows(x, rows$count)) return(keep_rows(x, rows$kept))
    if (has_rows(x, length(rows$selected))) keep_rows(x, match(rows$kept, rows$selected)) else x
  }
  arguments <- lapply(given, align)
  labels <- names(arguments) %||% character(length(arguments))
  changed <- vapply(seq_along(given), function(k) !identical(given[[k]], arguments[[k]]), NA)
  if (any(changed)) {
    inform(
      "Kept only the rows that are fitted of ", enumerate(sub("^$", "...", labels[changed])),
      ", as of `data`.",
      class = "rmcmc_dropped_rows"
    )
  }
  model$own$arguments <- arguments
  follows <- vapply(arguments, has_rows, NA, length(rows$kept))
  model$row_arguments <- arguments[follows & nzchar(labels)]
  warn_if_rows_hidden(model$own, c(rows$count, length(rows$kept)))
  model
}

has_rows <- function(x, count) {
  count > 1 && length(dim(x)) <= 2 && NROW(x) == count
}

holds_rows <- function(x, counts) {
  if (is.list(x)) return(any(vapply(unclass(x), holds_rows, NA, counts)))
  is.atomic(x) && any(vapply(counts, has_rows, NA, x = x))
}

# A square matrix, such as a covariance, has a column for each row too.
keep_rows <- function(x, at) {
  if (identical(as.integer(at), seq_len(NROW(x)))) return(x)
  if (is.matrix(x) && nrow(x) == ncol(x)) x[at, at, drop = FALSE] else take_rows(x, at)
}

# Data that a function reads from outside, or from a list, cannot follow the rows. `counts` are
# those of all rows and of the fitted ones.
warn_if_rows_hidden <- function(own, counts) {
  outside <- function(functions) {
    found <- find_globals(functions)
    enclosed <- lapply(found$enclosed, `[[`, "value")
    c(found$values, stats::setNames(enclosed, vapply(found$enclosed, `[[`, "", "name")))
  }
  holding <- function(values, counts) names(Filter(function(x) holds_rows(x, counts), values))
  hidden <- holding(outside(own[c("inverse_link", "simulate")]), counts)
  if (counts[1] != counts[2]) {
    hidden <- c(hidden, holding(c(outside(own$log_density), own$arguments), counts[1]))
  }
  if (length(hidden) == 0) return()
  warn(
    "Your functions read ", enumerate(unique(hidden)), ", with a value for each row of `data`. ",
    "That cannot follow the rows that are dropped or predicted, so results may be wrong. Pass ",
    "each such vector as an argument of its own, in `...`.",
    class = "rmcmc_hidden_rows"
  )
}

# The `row_arguments` that a prediction of this `type` needs, from the columns of `newdata`.
new_row_arguments <- function(model, newdata, type) {
  used <- model$own[c(
    if (type %in% c("mu", "resid", "simresid", "replicates")) "inverse_link",
    if (type %in% c("ysim", "simresid", "replicates")) "simulate"
  )]
  taken <- unlist(lapply(Filter(is.function, used), function(fn) names(formals(args(fn)))[-1]))
  needed <- intersect(names(model$row_arguments), taken)
  absent <- setdiff(needed, names(newdata))
  if (length(absent) > 0) {
    abort("`newdata` lacks ", enumerate(absent), ", which your functions take for each row.")
  }
  conform <- function(name) {
    fitted <- model$row_arguments[[name]]
    column <- decoded_column(newdata[[name]], name)
    if (is.factor(fitted)) conform_factor(column, name, levels(fitted)) else column
  }
  sapply(needed, conform, simplify = FALSE)
}
