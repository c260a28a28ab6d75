# Turns a likelihood that is written in R into a function of the state, which the compiler reads.

# Whether Rust has no likelihood of its own for the model, and the user has given none either.
is_written <- function(model) {
  isTRUE(likelihood_of(model)$is_written)
}

# Completes a family. The multilevel sampler gets the rows case by case.
written_family <- function(family) {
  family$reduce <- function(model) list(form = "own", constant = 0)
  family$by_row <- function(model) {
    rows <- unlist(rows_by_case(model), use.names = FALSE)
    row_outcome("own", model$weights[rows], model$weights[rows], rows = rows)
  }
  c(family, is_written = TRUE)
}

# The positions of the rows of `data` that have each case, named by its number.
rows_by_case <- function(data, family = likelihood_of(data)) {
  rows <- seq_len(nrow(data$x))
  if (is.null(family$case)) return(list(`1` = rows))
  cases <- family$case(response_columns(data$y), list(trials = data$trials %||% 1))
  split(rows, as.integer(cases))
}

response_columns <- function(y) {
  if (is.matrix(y)) lapply(seq_len(ncol(y)), function(j) unname(y[, j])) else y
}

# The log-likelihood, as a function of the coefficients and the further parameters.
written_total <- function(model) {
  family <- likelihood_of(model)
  cases <- rows_by_case(model, family)
  part_of <- function(rows) {
    weights <- model$weights[rows]
    if (is.null(model$curve)) {
      y <- take_rows(model$y, rows)
      columns <- cbind(model$x[rows, , drop = FALSE], replace(y, is.infinite(y), 0))
      columns <- cbind(columns, model$trials[rows], model$precisions[rows])
      distinct <- distinct_rows(columns, model$offset[rows], weights)
      rows <- rows[distinct$kept]
      weights <- distinct$weights
    }
    designs <- lapply(equation_columns(model), function(at) unname(model$x[rows, at, drop = FALSE]))
    c(written_part(model, rows, weights), list(x = designs, offset = model$offset[rows]))
  }
  parts <- lapply(cases, part_of)
  predictors <- function(k) {
    if (!is.null(model$curve)) return(curve_rows_code(k, length(parts)))
    of_equation <- function(at, j) {
      if (length(at) == 0) return(bquote(parts[[.(k)]]$offset))
      eta <- bquote(drop(parts[[.(k)]]$x[[.(j)]] %*% state[.(at)]))
      if (any(model$offset != 0)) bquote(.(eta) + parts[[.(k)]]$offset) else eta
    }
    columns <- equation_columns(model)
    as_predictors(model, Map(of_equation, columns, seq_along(columns)))
  }
  of_case <- function(k) call("sum", case_code(model, parts, k, predictors(k), ncol(model$x)))
  total <- Reduce(function(sum, one) call("+", sum, one), lapply(seq_along(parts), of_case))
  written_function(model, c(curve_code(model), total), parts)
}

# The weighted term of each of the `rows` that `by_row` gives, as a function of those rows' first
# predictors, their second ones and so on, and then of the further parameters.
written_terms <- function(model, rows) {
  cases <- rows_by_case(model)
  parts <- lapply(cases, function(rows) written_part(model, rows, model$weights[rows]))
  ends <- cumsum(lengths(cases))
  for (k in seq_along(parts)) parts[[k]]$rows <- seq(to = ends[[k]], along.with = cases[[k]])
  of_case <- function(k) {
    eta <- if (is.null(model$curve)) {
      as_predictors(model, predictor_slices(model, parts[[k]]$rows))
    } else {
      curve_rows_code(k, length(parts))
    }
    case_code(model, parts, k, eta, length(rows) * predictor_count(model))
  }
  terms <- as.call(c(quote(c), lapply(seq_along(parts), of_case)))
  written_function(model, c(curve_code(model, predictor_slices(model)), terms), parts, rows)
}

# Of the same state, where a row has several predictors: about minus the second derivative of its
# term in each pair of those. It shapes the sampler's moves.
written_curvatures <- function(model, rows) {
  parts <- list(written_part(model, rows, model$weights[rows]))
  with <- with_code(model, parts, 1, length(rows) * predictor_count(model))
  eta <- as.call(c(quote(list), predictor_slices(model)))
  pairs <- if (is.null(model$curve)) {
    bquote(family$curvature(.(eta), .(with)))
  } else {
    steps <- 1e-5 * model$method$units
    bquote(curve_curvature(curve, .(eta), covariates, .(steps), precision, .(with)))
  }
  written_function(model, list(bquote(parts[[1]]$weights * .(pairs))), parts, rows)
}

written_part <- function(model, rows, weights) {
  list(
    rows = rows, y = response_columns(take_rows(model$y, rows)), weights = weights,
    trials = model$trials[rows] %||% 1, precisions = model$precisions[rows]
  )
}

as_predictors <- function(model, code) {
  if (is.null(model$equation_of)) code[[1]] else as.call(c(quote(list), unname(code)))
}

# `at` is a run of positions among the rows.
predictor_slices <- function(model, at = seq_len(nrow(model$x))) {
  starts <- nrow(model$x) * (seq_len(predictor_count(model)) - 1)
  lapply(starts, function(start) bquote(state[.(start + min(at)):.(start + max(at))]))
}

# The further parameters come `after` so many elements of the state.
case_code <- function(model, parts, k, eta, after) {
  term <- bquote(log_density(parts[[.(k)]]$y, .(eta), .(with_code(model, parts, k, after))))
  if (any(parts[[k]]$weights != 1)) bquote(parts[[.(k)]]$weights * .(term)) else term
}

with_code <- function(model, parts, k, after) {
  names <- model$parameters[further_positions(model)]
  further <- lapply(after + seq_along(names), function(at) bquote(state[[.(at)]]))
  known <- list(
    case = as.integer(names(parts)[k] %||% 1), trials = bquote(parts[[.(k)]]$trials), df = model$df,
    precisions = if (!is.null(model$precisions)) bquote(parts[[.(k)]]$precisions)
  )
  as.call(c(quote(list), stats::setNames(further, names), Filter(Negate(is.null), known)))
}

written_function <- function(model, statements, parts, rows = NULL) {
  family <- likelihood_of(model)
  covariates <- model[["covariates"]]
  if (!is.null(rows)) covariates <- lapply(covariates, take_rows, rows)
  data <- list(
    family = family, log_density = family$log_density, precision = row_precision(family),
    parts = parts, curve = model$curve$value, covariates = covariates
  )
  body <- as.call(c(quote(`{`), statements))
  as.function(c(formals(function(state) NULL), body), list2env(data, parent = topenv()))
}

# The vectors that `of_pair` gives for each two of `count` predictors, end to end.
each_pair <- function(count, of_pair) {
  unlist(lapply(seq_len(count), function(j) lapply(seq_len(count), function(k) of_pair(j, k))))
}

# About how much one row says of its predictor, as a function of that and of `with`.
row_precision <- function(family) {
  information <- family$information
  if (!is.null(information)) return(function(eta, with) with$trials * information(eta))
  family$precision %||% function(eta, with) 1
}
