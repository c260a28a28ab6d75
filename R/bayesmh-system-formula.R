# Reads the formulas of a system of equations with correlated errors.

# One formula with cbind() of all responses and every variable, as `parts` like those of
# split_formula(). Its `equations` are the terms of each, or NULL where all share theirs.
system_parts <- function(formula, data) {
  formulas <- if (is.list(formula)) formula else list(formula)
  if (any(c("|", "||") %in% unlist(lapply(formulas, called_functions, "I")))) {
    abort("With `likelihood = \"mvnormal\"`, `formula` cannot have group terms, or any other `|`.")
  }
  all <- formulas[[1]]
  responses <- if (is.list(formula)) lapply(formula, `[[`, 2) else bound_columns(formula[[2]])
  if (!is.null(responses)) {
    labels <- names(responses) %||% character(length(responses))
    names(responses) <- ifelse(nzchar(labels), labels, vapply(responses, deparse1, ""))
    all[[2]] <- as.call(c(quote(cbind), responses))
  }
  if (!is.list(formula)) return(list(fixed = all, all = all, responses = responses))
  others <- setdiff(if (is.matrix(data)) colnames(data) else names(data), all.vars(all[[2]]))
  columns <- if (!is.environment(data)) list2DF(as.list(stats::setNames(nm = others)))
  read <- function(one) {
    one[[2]] <- all[[2]]
    stats::delete.response(reading("formula", stats::terms(one, data = columns)))
  }
  equations <- lapply(formula, read)
  variables <- unique(unlist(lapply(unname(equations), needed_code)))
  all[[3]] <- Reduce(function(sum, one) call("+", sum, one), variables, 1)
  check_shared_variables(formula, names(data))
  equations <- lapply(equations, `environment<-`, baseenv())
  list(fixed = all, all = all, responses = responses, equations = equations)
}

bound_columns <- function(code) {
  if (is.call(code) && called_name(code) == "cbind") as.list(code)[-1]
}

# All variables are sought where the first formula was written.
check_shared_variables <- function(formulas, columns) {
  for (formula in formulas[-1]) {
    for (name in setdiff(all.vars(formula), columns)) {
      if (identical(get0(name, environment(formula)), get0(name, environment(formulas[[1]])))) next
      abort(
        "The equations of `formula` were written in different places, where `", name, "` differs. ",
        "Make it a column of `data`."
      )
    }
  }
}

# cbind() would recycle a short response, and turn a factor into its codes.
check_system_rows <- function(responses, variables, source) {
  if (is.null(responses)) return()
  outcomes <- reading("formula", lapply(responses, evaluate_variable, source))
  values <- reading("formula", suppressWarnings(lapply(variables, evaluate_variable, source)))
  for (name in names(Filter(function(y) inherits(y, "Surv"), outcomes))) {
    abort("The response `", name, "` is censored, which \"mvnormal\" does not allow for.")
  }
  for (name in names(outcomes)[!vapply(outcomes, function(y) is.numeric(y) || is.logical(y), NA)]) {
    abort("The response `", name, "` must be numeric, not ", describe(outcomes[[name]]), ".")
  }
  labels <- c(names(responses), vapply(variables, deparse1, ""))
  counts <- vapply(c(outcomes, values), NROW, 0)
  other <- which(counts != counts[1])[1]
  if (is.na(other)) return()
  abort(
    "The equations of `formula` must be on the same rows, but `", labels[1], "` has ",
    format_count(counts[1]), " and `", labels[other], "` has ", format_count(counts[other]),
    ". Merge them into one data frame, with NA where a value is missing."
  )
}

# Where a response is among the predictors of another equation: the `order` in which the equations
# can be solved, and for each column of `x` the response that it is, or 0. That is NA for a column
# that is some other function of one. With no such equation, NULL.
system_feeds <- function(model) {
  responses <- bound_columns(model$terms[[2]])
  terms <- model$equation_terms
  if (length(responses) != length(terms)) return(NULL)
  uses <- function(label) {
    now <- current_variables(str2lang(label))
    vapply(responses, function(code) all(all.vars(code) %in% now), NA)
  }
  of_column <- function(k, term) {
    if (term == 0) logical(length(terms)) else uses(attr(terms[[k]], "term.labels")[term])
  }
  used <- mapply(of_column, model$equation_of, model$assign)
  used[cbind(model$equation_of, seq_len(ncol(used)))] <- FALSE
  if (!any(used)) return(NULL)
  source_of <- function(column) {
    found <- which(used[, column])
    if (length(found) == 0) return(0)
    if (length(found) == 1 && all(model$x[, column] == model$y[, found])) found else NA
  }
  needs <- rowsum(t(used) + 0, model$equation_of) > 0
  list(order = solving_order(needs, names(terms)), sources = sapply(seq_len(ncol(used)), source_of))
}

# The variables that `code` reads in the row itself.
current_variables <- function(code) {
  if (!is.call(code)) return(all.vars(code))
  if (called_name(code) %in% c("L", "F", "lag", "lead", "shift", "head", "[")) {
    is_unlagged <- length(code) > 2 && called_name(code) == "L" &&
      0 %in% tryCatch(eval(code[[3]], baseenv()), error = function(error) 1)
    if (!is_unlagged) return(character())
  }
  unlist(lapply(as.list(code)[-1], current_variables))
}

# `needs` has a row for each equation, which says whose responses it has.
solving_order <- function(needs, labels) {
  order <- integer()
  while (length(order) < length(labels)) {
    left <- setdiff(seq_along(labels), order)
    ready <- left[rowSums(needs[left, left, drop = FALSE]) == 0]
    if (length(ready) == 0) {
      abort(
        "In `formula`, the responses ", enumerate(labels[left]), " explain each other. Such ",
        "simultaneous equations have another likelihood. Keep one, and explain its endogenous ",
        "predictors by the exogenous ones and the instruments alone."
      )
    }
    order <- c(order, ready)
  }
  order
}

# The code of the responses that explain others and that new data lack, by the name of each one's
# equation. Their predictions stand in for them, unless the `code` of the rows has them in any other
# way, as a lag does.
unknown_responses <- function(model, code, columns) {
  if (is.null(model$feeds)) return(NULL)
  responses <- stats::setNames(bound_columns(model$terms[[2]]), names(model$equation_terms))
  is_unknown <- function(response) {
    others <- Filter(function(one) !identical(one, response), code[-1])
    !any(all.vars(response) %in% c(columns, variables_in(others)))
  }
  Filter(is_unknown, responses[unique(stats::na.omit(model$feeds$sources))])
}

# The columns of the design that are the responses of these equations.
fed_columns <- function(model, equations) {
  if (is.null(model$feeds) || length(equations) == 0) return(NULL)
  if (anyNA(model$feeds$sources)) {
    abort(
      "This needs a response to stand in another equation only as itself, but ",
      enumerate(colnames(model$x)[is.na(model$feeds$sources)]), " is some other function of one. ",
      "predict() works if `newdata` has that response."
    )
  }
  which(model$feeds$sources %in% match(equations, names(model$equation_terms)))
}
