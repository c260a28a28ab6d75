# Computes the predictions of a regression for some draws and rows.

# A matrix with a row for each of `draws`, and a column for each row of `data`, layer after layer.
# The type "density" is the log-likelihood.
predict_part <- function(model, data, draws, type, eta = predictors_of(model, data, draws)) {
  by_row <- function(values) rep(values, each = nrow(draws))
  with <- further_parameters(model, draws)
  with$normals <- data$normals
  if (!is.null(data$precisions)) with$precisions <- by_row(data$precisions)
  if (model$likelihood != "own") with$trials <- if (is.null(data$trials)) 1 else by_row(data$trials)
  for (name in names(data$row_arguments)) model$own$arguments[[name]] <- data$row_arguments[[name]]
  family <- likelihood_of(model)
  outcomes <- function(fn) {
    values <- fn(eta, with)
    if (is.list(values)) unlist(with_feeds(values, model, data$fed, draws)) else values
  }
  values <- switch(type,
    link = outcomes(function(eta, with) eta),
    mu = outcomes(family$mean),
    ysim = outcomes(family$simulate),
    resid = by_row(data$y) - c(outcomes(family$mean)),
    simresid = c(outcomes(family$simulate)) - c(outcomes(family$mean)),
    density = row_log_densities(family, data, eta, with, nrow(draws)),
    probs = vapply(seq_along(model$categories), function(k) {
      exp(family$log_density(k, eta, c(with, case = k)))
    }, double(nrow(draws) * nrow(data$x))),
    survival = vapply(data$times, function(time) {
      exp(error_law(family$error)$above(family$standardise(time, eta, with)))
    }, double(length(eta)))
  )
  if (type == "ysim" && !is.null(model$category_values)) values <- model$category_values[c(values)]
  if (!is.double(values)) values <- as.double(values)
  attributes(values) <- list(dim = c(nrow(draws), length(values) / nrow(draws)))
  values
}

# A matrix of draws x rows, or a list of one for each equation.
predictors_of <- function(model, data, draws) {
  eta <- linear_predictors(model, data, draws)
  if (!is.null(model$curve)) return(curve_predictions(model, eta, data, draws))
  if (is.null(model$equation_of)) eta[[1]] else eta
}

# Always a list. Those of a nonlinear formula are its parameters.
linear_predictors <- function(model, data, draws) {
  data$x[, data$fed] <- 0
  # A few rows have few of a factor's dummies.
  is_unused <- colSums(data$x != 0) %in% 0
  of_one <- function(at) {
    at <- at[!is_unused[at]]
    tcrossprod(draws[, at, drop = FALSE], data$x[, at, drop = FALSE])
  }
  eta <- lapply(equation_columns(model), of_one)
  if (any(data$offset != 0)) eta[[1]] <- eta[[1]] + rep(data$offset, each = nrow(draws))
  if (length(data$groups) > 0) with_effects_added(eta, model, data, draws) else eta
}

# `count` is that of the draws.
row_log_densities <- function(family, data, eta, with, count) {
  cases <- rows_by_case(data, family)
  values <- matrix(0, count, nrow(data$x))
  for (case in names(cases)) {
    rows <- cases[[case]]
    columns <- function(x) if (length(cases) > 1) x[, rows, drop = FALSE] else x
    y <- response_columns(take_rows(data$y, rep(rows, each = count)))
    with$case <- as.integer(case)
    if (!is.null(data$trials)) with$trials <- rep(data$trials[rows], each = count)
    if (!is.null(data$precisions)) with$precisions <- rep(data$precisions[rows], each = count)
    part <- if (is.list(eta)) lapply(eta, columns) else columns(eta)
    values[, rows] <- family$log_density(y, part, with)
  }
  values
}

# Adds to the `outcomes` of each equation what it takes from others through the `fed` columns.
with_feeds <- function(outcomes, model, fed, draws) {
  for (column in fed[order(match(model$equation_of[fed], model$feeds$order))]) {
    k <- model$equation_of[column]
    outcomes[[k]] <- outcomes[[k]] + draws[, column] * outcomes[[model$feeds$sources[column]]]
  }
  outcomes
}

# The draws of each parameter of the likelihood after the coefficients, and any `df` that is fixed.
further_parameters <- function(model, draws) {
  with <- as.list(as.data.frame(draws[, further_positions(model), drop = FALSE]))
  if (!is.null(model$df)) with$df <- model$df
  with
}
