# The predictors of a regression, from which emmeans builds its grid.

#' @exportS3Method emmeans::recover_data
recover_data.rmcmc_bayesmh <- function(object, data = NULL, ...) { # nolint: object_name_linter.
  local_globals(object$globals, quietly = TRUE)
  local_lost_objects(object)
  study <- read_predictors(object, data, NA)
  model <- object$model
  # A lag is a variable of its own, but the classes of a number must follow that number.
  classes <- study$parts$atoms[study$parts$classes]
  study$model$row_code <- lapply(study$model$row_code, function(code) {
    do.call(substitute, list(code, classes))
  })
  table <- study$table_at(list())[study$used, , drop = FALSE]
  terms <- grid_terms(study, names(table))
  extracted <- grep("$", all.vars(terms), fixed = TRUE, value = TRUE)
  # emmeans takes text for the reason of a failure.
  if (length(extracted) > 0) {
    return(paste0(
      "emmeans needs plain names, and the formula has ", enumerate(extracted), ". Fit the model ",
      "again with `data`, and name its columns."
    ))
  }
  recovered <- recovered_table(model, table, terms, study$base$offset)
  if (is.null(data) && nrow(recovered) == nrow(table)) {
    recovered[["(weights)"]] <- fitting_weights(model) * (model$trials %||% 1)
  }
  if (is_plain_predictor(model) && !is.null(model$offset_call)) {
    study$model$offset_call <- NULL
    study$model$row_code <- utils::head(study$model$row_code, -1)
  }
  structure(recovered, misc = list(model = study$model, example = table[1, , drop = FALSE]))
}

# `offsets` go as they do from glm(): some versions of emmeans read their total, and others the part
# that is not in the `terms`.
recovered_table <- function(model, table, terms, offsets) {
  plain <- lapply(table[intersect(names(table), all.vars(terms))], grid_column)
  frame <- structure(plain, row.names = seq_len(nrow(table)), class = "data.frame")
  call <- call("bayesmh", formula = grid_formula(model, terms))
  is_in_terms <- length(attr(terms, "offset")) > length(attr(model$terms, "offset"))
  if (!is_plain_predictor(model)) {
    offsets <- 0 * offsets
  } else if (!is.null(model$offset_call) && !is_in_terms) {
    call$offset <- quote(`(offset)`)
    frame[["(offset)"]] <- offsets - frame_offset(stats::model.frame(terms, frame))
  }
  emmeans::recover_data(
    call, terms, NULL, data = frame, params = setdiff(all.vars(terms), names(frame)),
    frame = list2DF(list(`(offset)` = offsets))
  )
}

# Terms that tell emmeans which variables there are, which are factors and which interact. The
# design comes from the fit's own code.
grid_terms <- function(study, columns) {
  model <- study$model
  known <- variable_code(model$terms)
  code_of_variable <- function(code) {
    model$row_code[[Position(function(one) identical(one, code), known)]]
  }
  as_variables <- function(code) {
    lapply(intersect(variables_in(code), columns), function(name) {
      if (name %in% names(study$parts$levels)) call("factor", as.name(name)) else as.name(name)
    })
  }
  joined <- function(operator, parts) Reduce(function(a, b) call(operator, a, b), parts)
  of_equation <- function(terms) {
    terms <- stats::delete.response(terms)
    code <- lapply(variable_code(terms), code_of_variable)
    of_term <- function(k) joined(":", as_variables(code[attr(terms, "factors")[, k] > 0]))
    lapply(seq_along(attr(terms, "term.labels")), of_term)
  }
  equations <- model$equation_terms %||% list(fixed_terms(model))
  parts <- unlist(lapply(unname(equations), of_equation))
  offsets <- model$row_code[attr(model$terms, "offset")]
  given <- if (!is.null(model$offset_call)) utils::tail(model$row_code, 1)
  # emmeans adds an offset to a plain predictor itself, and lets the user set it.
  if (!is_plain_predictor(model)) offsets <- as_variables(c(offsets, given))
  parts <- c(parts, unname(offsets))
  # It has no place for the argument's offset in a grid with no variable.
  if (length(parts) == 0 && !is.null(given)) parts <- list(call("offset", given[[1]]))
  place <- list2env(as.list(model$constants), parent = environment(model$terms))
  place$offset <- stats::offset
  stats::terms(stats::as.formula(call("~", joined("+", c(list(1), parts))), place))
}

# emmeans undoes a function on the left, as in log(y). That is right only for a plain number, and
# with draws only if there is no link to undo as well.
grid_formula <- function(model, terms) {
  response <- model$terms[[2]]
  is_number <- likelihood_of(model)$response %in% c("real", "positive", "duration") &&
    !"Surv" %in% all.names(response)
  has_link <- length(link_labels(model)) > 0
  if (has_link && is_number && is.call(response)) {
    inform("`type = \"response\"` undoes only the link, and so gives `", deparse1(response), "`.")
  }
  call("~", if (is_number && !has_link) response else quote(response), terms[[2]])
}

grid_column <- function(column) {
  if (is.object(column) && !is.factor(column)) without_class(column) else column
}
