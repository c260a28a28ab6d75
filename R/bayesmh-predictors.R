# The predictors of a regression as a user thinks of them, and the rows that result when one
# changes.
#
# A `table` has a column for each variable, and one for each `atom`: a part of the formula, such as
# a lag, that counts as a variable of its own. The model is rewritten to read each row by itself.

# Gives:
#   predictors  each with its `name`, its `labels`, and its `levels` or its `column` and `spread`
#   reference   the table of the fitted rows
#   table_at    a function that gives the table of the rows to study, with some variables set
#   rows_of     a function that gives a table's rows, as data_rows() does
#   base        those with nothing set: the ones that are `used`, with their `weights`
#   parts       the result of read_atoms(), on the `source` of the fit's data
#   model       as it is rewritten
read_predictors <- function(fit, newdata, form) {
  model <- fit$model
  chosen <- chosen_effects(model, form)
  warn_of_changed_functions(fit)
  own <- if (is.null(newdata) || !is.null(fit$inputs)) stored_data(fit)
  fitted <- predictor_source(model, own %||% newdata, chosen)
  kept <- if (is.null(own)) TRUE else fitted_positions(fit, own)
  parts <- read_atoms(model, fitted, kept)
  reference <- predictor_table(parts, fitted, list(), kept)
  plain <- model[!names(model) %in% c("panel", "trials", "precisions", "pooled_terms", "feeds")]
  plain[c("row_code", "data_variables")] <- list(parts$code, names(reference))

  source <- if (is.null(newdata)) fitted else predictor_source(model, newdata, chosen)
  arguments <- if (is.null(newdata)) model$row_arguments else source$data
  table_at <- function(setting) {
    table <- predictor_table(parts, source, setting, if (is.null(newdata)) kept else TRUE)
    for (name in setdiff(names(model$row_arguments), names(table))) {
      table[[name]] <- arguments[[name]]
    }
    table
  }
  base <- all_prediction_rows(plain, table_at(list()), "mu", NULL, form)
  if (is.null(newdata)) check_same_design(base$x, model)
  base$precisions <- if (is.null(newdata)) {
    model$precisions
  } else {
    new_precisions(model, newdata, base, "mu", NULL)
  }
  used <- check_complete(has_predictors(data_rows(base, seq_len(nrow(base$x))), "mu"))
  rows_of <- function(table) {
    read <- function() with_options(model$options, regression_newdata(plain, table, "mu", chosen))
    rows <- in_silence(read())
    fields <- intersect(c("x", "offset", "groups", "covariates", "row_arguments"), names(rows))
    data_rows(with_design(base, rows[fields], chosen), used)
  }
  weights <- if (is.null(newdata)) model$weights * (model$trials %||% 1) else rep(1, length(used))
  list(
    predictors = describe_predictors(parts, reference), reference = reference, table_at = table_at,
    rows_of = rows_of, base = data_rows(base, used), used = used, weights = weights / sum(weights),
    parts = parts, model = plain, source = fitted
  )
}

predictor_source <- function(model, newdata, chosen) {
  if (is.environment(newdata)) abort_argument("newdata", "a data frame", newdata)
  code <- stored_row_code(model)
  model$data_variables <- model$data_variables %||% variables_in(code)
  data <- with_absent_groups(as_regression_data(newdata, "newdata", code), model, chosen)
  check_new_variables(model, code, data, FALSE)
  like_fitted(new_data_source(model, newdata, data), model)
}

# These reach into other rows or other objects.
atom_functions <- c("lag", "lead", "diff", "shift", "time", "cycle", "$", "[[", "[")

# The model's `code` in terms of its `atoms`, the `variables` of both, the names of the
# `predictors`, the `levels` of each number that is only the code of a category, and the atoms that
# are `classes` of a number.
read_atoms <- function(model, source, kept) {
  code <- stored_row_code(model)
  atoms <- list()
  as_atom <- function(code, label = deparse1(code)) {
    atoms[[label]] <<- code
    as.name(label)
  }
  with_atoms <- function(code) {
    if (!is.call(code) || !any(all.vars(code) %in% source$row_variables)) return(code)
    is_atom <- called_name(code) %in% atom_functions || is_time_operator(code, source$place)
    if (is_atom) as_atom(code) else map_calls(code, with_atoms)
  }
  value_of <- function(code) take_rows(without_series(evaluate_variable(code, source)), kept)
  classes <- attr(model$terms, "dataClasses")
  idle <- c(1, unused_variables(model$terms))
  others <- c(idle, attr(model$terms, "offset"), match(model$only_grouping, names(code)))
  active <- setdiff(seq_along(classes), others)
  levels <- list()
  of_numbers <- character()
  for (k in seq_along(code)[-1]) {
    given <- code[[k]]
    is_pooled <- names(code)[k] %in% model$pooled_terms
    code[[k]] <- if (is_pooled) as_atom(given, names(code)[k]) else with_atoms(given)
    names <- intersect(all.vars(code[[k]]), c(source$row_variables, names(atoms)))
    if (!k %in% active || !is_stepwise(code[[k]], names, classes[[k]])) next
    label <- names(code)[k]
    values <- lapply(names, function(name) value_of(atoms[[name]] %||% as.name(name)))
    found <- term_levels(value_of(given), values, model$levels[[label]])
    if (!is.null(found$codes)) {
      levels[[names]] <- levels[[names]] %||% found$codes
    } else if (!all(vapply(values, is_categories, NA))) {
      code[[k]] <- as_atom(given, label)
      levels[[label]] <- found$own
      if (all(names %in% source$row_variables)) of_numbers <- c(of_numbers, label)
    }
  }
  columns <- c(source$row_variables, names(atoms))
  list(
    code = code, atoms = atoms, levels = levels, classes = of_numbers,
    variables = intersect(variables_in(code[-1]), columns),
    predictors = intersect(variables_in(code[active]), columns)
  )
}

jump_functions <- c(
  "<", "<=", ">", ">=", "==", "!=", "%in%", "%/%", "is.na", "floor", "ceiling", "round", "trunc",
  "sign", "as.integer", "cut", "findInterval"
)

# Whether `code`, a term of this `class`, has only jumps and no slope in the variables `names`.
is_stepwise <- function(code, names, class = "numeric") {
  if (class %in% c("factor", "ordered", "logical", "character")) return(TRUE)
  if (!any(all.vars(code) %in% names)) return(TRUE)
  if (!is.call(code)) return(FALSE)
  called_name(code) %in% jump_functions || all(vapply(as.list(code)[-1], is_stepwise, NA, names))
}

# The `codes` of a stepwise `term` among the `values` of its one variable, if it has any. A numeric
# dummy has its `own` two levels, and other numbers have none.
term_levels <- function(term, values, levels) {
  own <- if (!is_categories(term)) sort(unique(c(term)))
  if (!is_categories(term) && (NCOL(term) > 1 || length(own) != 2)) return(list())
  list(own = own, codes = if (length(values) == 1) codes_of_levels(values[[1]], term, levels))
}

is_categories <- function(x) {
  is.factor(x) || is.character(x) || is.logical(x)
}

# One of `values` for each level of the `term`, in their order, if each value has a level of its
# own.
codes_of_levels <- function(values, term, levels) {
  first <- which(!duplicated(values) & !is.na(term))
  if (NCOL(values) != 1 || anyDuplicated(term[first])) return(NULL)
  ranks <- if (is.null(levels)) term[first] else match(as.character(term[first]), levels)
  values[first[order(ranks)]]
}

# The `kept` rows, with the variables of `setting` at its values.
predictor_table <- function(parts, source, setting, kept) {
  set <- function(columns, names) {
    for (name in intersect(names(setting), names)) {
      columns[[name]] <- setting[[name]][rep(1, NROW(columns[[name]]))]
    }
    columns
  }
  source$data <- set(source$data, source$row_variables)
  columns <- c(
    lapply(source$data[source$row_variables], decoded_column, "newdata"),
    set(reading("newdata", lapply(parts$atoms, evaluate_variable, source)), names(parts$atoms))
  )
  columns <- lapply(Filter(is.atomic, columns), function(x) take_rows(without_series(x), kept))
  shown <- union(parts$variables, intersect(variables_in(parts$atoms), names(columns)))
  count <- NROW(columns[[1]])
  structure(columns[shown], row.names = c(NA, -count), class = "data.frame")
}

describe_predictors <- function(parts, reference) {
  describe_one <- function(name) {
    values <- reference[[name]]
    # As the coefficients have it.
    written <- if (name %in% names(parts$atoms)) name else deparse1(as.name(name), backtick = TRUE)
    levels <- parts$levels[[name]] %||% if (is_categories(values)) sort(unique(values))
    if (!is.null(levels)) {
      shown <- if (inherits(levels, "haven_labelled")) without_class(levels) else levels
      labels <- paste0(written, number_labels(as.character(shown))[-1])
      return(list(list(name = name, levels = levels, labels = labels)))
    }
    values <- as.matrix(without_class(bare_column(values, name)))
    of_column <- function(j) {
      label <- if (ncol(values) > 1) paste0(written, colnames(values)[j] %||% j) else written
      spread <- c(stats::sd(values[, j], na.rm = TRUE), max(abs(values[, j]), na.rm = TRUE), 1)
      list(name = name, labels = label, column = j, spread = spread[which(spread > 0)[1]])
    }
    lapply(seq_len(ncol(values)), of_column)
  }
  unlist(lapply(parts$predictors, describe_one), recursive = FALSE)
}
