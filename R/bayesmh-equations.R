# Models in which a row has several predictors: the equations of a system, the categories of a
# multinomial logit, and the parameters of a nonlinear formula. `equation_of` then says which one
# each column of `x` belongs to, as it does for a group's `z`. The first two kinds have
# `equation_terms`, named after the responses or the categories.

predictor_count <- function(model) {
  max(1L, model$equation_of)
}

equation_columns <- function(model) {
  columns <- seq_len(ncol(model$x))
  if (is.null(model$equation_of)) list(columns) else unname(split(columns, model$equation_of))
}

# The `rows` of `x` for the first predictor, then for the second and so on, with zeros in the
# columns that are of another.
stacked_rows <- function(x, equation_of, count, rows = NULL) {
  if (!is.null(rows)) x <- take_rows(x, rows)
  if (count == 1) return(x)
  if (!is.matrix(x)) return(rep(x, count))
  stacked <- matrix(0, nrow(x) * count, ncol(x))
  for (k in unique(equation_of)) {
    stacked[(k - 1) * nrow(x) + seq_len(nrow(x)), equation_of == k] <- x[, equation_of == k]
  }
  stacked
}

# The design of the coefficients, with the attributes of a model matrix and `equation_of`.
coefficient_design <- function(model, frame, arg = "formula") {
  if (!is.null(model$curve)) {
    names <- names(model$curve$start)
    x <- matrix(1, nrow(frame), length(names), dimnames = list(NULL, names))
    return(structure(x, assign = integer(ncol(x)), equation_of = seq_len(ncol(x))))
  }
  if (is.null(model$equation_terms)) {
    terms <- fixed_terms(model)
    if (!model$likelihood %in% c("ologit", "oprobit")) {
      return(partial_design(terms, frame, model$contrasts, arg))
    }
    # The cutpoints stand for the intercept.
    x <- partial_design(structure(terms, intercept = 1), frame, model$contrasts, arg)
    kept <- list(assign = attr(x, "assign")[-1], contrasts = attr(x, "contrasts"))
    return(do.call(structure, c(list(x[, -1, drop = FALSE]), kept)))
  }
  parts <- lapply(model$equation_terms, partial_design, frame, model$contrasts, arg)
  sizes <- vapply(parts, ncol, 0L)
  for (name in names(parts)[sizes == 0]) {
    abort("In `formula`, the equation of `", name, "` must have a coefficient, but has none.")
  }
  if (sum(sizes) > most_coefficients) abort_too_many_coefficients("`formula` has", sum(sizes))
  x <- bind_designs(parts)
  colnames(x) <- paste0(rep(names(parts), sizes), ":", colnames(x))
  of_all <- function(which) unlist(unname(lapply(parts, attr, which)), recursive = FALSE)
  contrasts <- of_all("contrasts")
  structure(
    x, assign = of_all("assign"), contrasts = contrasts[!duplicated(names(contrasts))],
    equation_of = rep(seq_along(parts), sizes)
  )
}

# `terms` has those of each equation, or one for all. `response` is from check_response().
name_equations <- function(terms, response, name) {
  labels <- response$categories[-1] %||% colnames(response$y) %||% character(ncol(response$y))
  labels[!nzchar(labels)] <- paste0(name, which(!nzchar(labels)))
  if (anyDuplicated(labels)) {
    abort("`formula` has two equations for `", labels[anyDuplicated(labels)], "`.")
  }
  stats::setNames(rep_len(terms, length(labels)), labels)
}

# A bar for each equation, whose effects are independent of the others'.
bars_by_equation <- function(bars, labels) {
  of_equation <- function(k) lapply(bars, c, list(equation = k, prefix = labels[k]))
  unlist(lapply(seq_along(labels), of_equation), recursive = FALSE)
}

# The coefficients of a term in one equation or in all, or with "y1:" all of that equation.
equation_targets <- function(label, model) {
  terms <- model$equation_terms
  if (is.null(terms)) return(integer())
  of_column <- function(k, term) c("(Intercept)", attr(terms[[k]], "term.labels"))[term + 1]
  bare <- mapply(of_column, model$equation_of, model$assign)
  equations <- paste0(names(terms)[model$equation_of], ":")
  for (labels in list(paste0(equations, bare), bare, equations)) {
    found <- unique(labels)[match_names(label, unique(labels))]
    if (!is.na(found)) return(which(labels == found))
  }
  integer()
}
