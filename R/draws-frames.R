# Reads a data frame of draws, whose columns may say to which chain and iteration a row belongs.

# A name with a dot is always a label, as in the posterior package. One without is a label if its
# values look like one.
label_patterns <- c(
  chain = "^[.]?chain$", iteration = "^[.]?iter(ation)?$", draw = "^[.]?draw$"
)

has_label_columns <- function(x) {
  any(grepl(paste(label_patterns, collapse = "|"), printable(colnames(x)), ignore.case = TRUE))
}

draws_from_frame <- function(frame, arg) {
  columns <- as.list(as.data.frame(frame))
  columns <- Map(read_column, columns, names(columns))
  labels <- if (length(columns) > 1) row_labels(columns, arg)
  values <- frame_values(columns[setdiff(seq_along(columns), labels$columns)], nrow(frame), arg)
  values <- as_batch_means(values, attr(frame, "batch_length"))
  rows <- labels$order %||% seq_len(nrow(frame))
  of_rows <- function(rows) as_batch_means(take_rows(values, rows), attr(frame, "batch_length"))
  if (is.null(labels$chain)) {
    draws <- draws_from_numbers(if (is.unsorted(rows)) of_rows(rows) else values, arg)
    return(without_weights(draws, arg))
  }
  chains <- lapply(split(rows, labels$chain[rows], drop = TRUE), of_rows)
  without_weights(draws_from_chains(lapply(chains, draws_from_numbers, arg), arg), arg)
}

frame_values <- function(columns, rows, arg) {
  numeric <- vapply(columns, is_numeric_like, NA)
  if (!all(numeric)) {
    is_long <- any(grepl(role_patterns[["variable"]], names(columns)[!numeric], ignore.case = TRUE))
    abort(
      "Every column of `", arg, "` must be numeric, unlike ", enumerate(names(columns)[!numeric]),
      ".", if (is_long) " If it has a row for each variable, reshape it to have a column for each."
    )
  }
  frame <- structure(columns, class = "data.frame", row.names = .set_row_names(rows))
  as.matrix(frame, rownames.force = FALSE)
}

# The positions of the `columns` that are labels, the `chain` of each row, and the rows' `order`.
row_labels <- function(columns, arg) {
  found <- list()
  for (role in names(label_patterns)) {
    at <- grep(label_patterns[[role]], printable(names(columns)), ignore.case = TRUE)
    at <- at[order(!startsWith(names(columns)[at], "."))][1]
    if (is.na(at)) next
    name <- names(columns)[at]
    read <- if (role == "chain") chain_labels else draw_order
    values <- read(columns[[at]], name, found$chain, arg)
    if (!is.null(values) || startsWith(name, ".")) found$columns <- c(found$columns, at)
    field <- if (role == "chain") "chain" else "order"
    found[[field]] <- found[[field]] %||% values
  }
  found
}

chain_labels <- function(values, name, chain, arg) {
  if (startsWith(name, ".")) {
    if (anyNA(values)) abort("The `", name, "` column of `", arg, "` must not hold NA.")
    return(values)
  }
  if (anyNA(values) || (is.numeric(values) && any(values != round(values)))) return(NULL)
  sizes <- tabulate(match(values, unique(values)))
  if (!is.numeric(values) || all(sizes == sizes[1])) return(values)
  warn(
    "The column `", name, "` of `", arg, "` is read as a variable, since it does not part the ",
    "rows equally. If it labels chains, name it `.chain`; if not, give it another name.",
    class = "rmcmc_ambiguous_layout"
  )
  NULL
}

draw_order <- function(values, name, chain, arg) {
  numbers <- if (is.numeric(values)) values else text_as_numbers(values)
  is_certain <- startsWith(name, ".")
  if (anyNA(numbers) || any(numbers != round(numbers))) {
    return(if (is_certain) order(values))
  }
  chain <- if (is.null(chain)) integer(length(numbers)) else match(chain, unique(chain))
  rows <- order(chain, numbers)
  steps <- diff(numbers[rows])[diff(chain[rows]) == 0]
  if (all(steps > 0)) return(if (is_certain || isTRUE(mean(steps == min(steps, Inf)) > 0.5)) rows)
  if (is_certain || mean(diff(numbers) == 1) > 0.9) {
    warn(
      "The column `", name, "` of `", arg, "` repeats a number within a chain, so it cannot give ",
      "the order of the rows. Label the chains in a column `.chain`, or number the rows anew.",
      class = "rmcmc_ambiguous_layout"
    )
  }
  NULL
}
