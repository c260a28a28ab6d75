# What a prediction needs to know of where the variables of a formula came from.

# The `data_variables` have a value for each row, so `newdata` must have them too. The `constants`,
# such as a lag or knots, are kept as they were. The `pooled_terms` change with the other rows.
variable_sources <- function(frame, data, offset, caller) {
  terms <- attr(frame, "terms")
  look_up <- function(name, place) if (name %in% names(data)) data[[name]] else get0(name, place)
  values_in <- function(code, place) {
    sapply(intersect(all.vars(code), names_used(code)), look_up, place, simplify = FALSE)
  }
  values <- c(values_in(attr(terms, "variables"), environment(terms)), values_in(offset, caller))
  values <- Filter(Negate(is.null), values[!duplicated(names(values))])
  is_by_row <- vapply(values, holds_rows, NA, nrow(frame)) |
    (is.data.frame(data) & names(values) %in% names(data))
  list(
    data_variables = names(values)[is_by_row],
    constants = Filter(function(x) !is.function(x), values[!is_by_row]),
    pooled_terms = pooled_terms(frame, values[is_by_row], values[!is_by_row])
  )
}

# A term such as I(x - mean(x)) shows itself by other values on the first half of the rows alone.
pooled_terms <- function(frame, by_row, constants) {
  terms <- attr(frame, "terms")
  first <- seq_len(ceiling(nrow(frame) / 2))
  differs <- function(j) {
    code <- attr(terms, "predvars")[[j + 1]]
    used <- by_row[intersect(all.vars(code), names(by_row))]
    if (!is.call(code) || length(used) == 0) return(FALSE)
    halves <- c(lapply(used, take_rows, first), constants)
    alone <- keeping_seed(suppressWarnings(eval(code, halves, environment(terms))))
    flat <- function(x) as.vector(without_labels(list(x))[[1]])
    !isTRUE(all.equal(flat(alone), flat(take_rows(frame[[j]], first))))
  }
  is_pooled <- function(j) tryCatch(differs(j), error = function(error) FALSE)
  names(frame)[Filter(is_pooled, seq_along(frame))]
}

warn_if_terms_pooled <- function(model, frame) {
  pooled <- intersect(model$pooled_terms, names(frame))
  if (length(pooled) == 0) return()
  warn(
    "The value of ", enumerate(pooled), " in one row depends on the other rows, so it does not ",
    "mean in `newdata` what it meant in the fit. Make it a column of `data` and of `newdata`.",
    class = "rmcmc_pooled_terms"
  )
}
