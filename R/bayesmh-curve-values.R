# Evaluates a nonlinear formula: at its start, in the code of the likelihood, and for predictions.

# The value in each row, for one vector of the parameters.
curve_at <- function(model, parameters, covariates = model$covariates) {
  model$curve$value(lapply(model$curve$positions, function(at) parameters[at]), covariates)
}

# Checks the formula at its start, and settles whether it `is_vectorised`.
check_curve <- function(model) {
  start <- unname(model$curve$start)
  count <- nrow(model$x)
  values <- reading("formula", suppressWarnings(curve_at(model, start)))
  if (!is.numeric(values) || !length(values) %in% c(1, count)) {
    abort(
      "The right side of `formula` must give a number for each of the ", format_count(count),
      " rows, not ", describe(values), "."
    )
  }
  wrong <- which(!is.finite(rep_len(values, count)))
  if (length(wrong) > 0) {
    abort(
      "`formula` is not finite at `start`: it is ", describe(values[wrong[1]]), " in row ",
      model$row_names[wrong[1]], if (length(wrong) > 1) ", and ",
      if (length(wrong) > 1) paste(format_count(length(wrong)), "rows are like that"),
      ". Give another `start`, or check the data of that row."
    )
  }
  model$curve$is_vectorised <- is_curve_vectorised(model, start)
  model$curve$is_pooled <- !model$curve$is_vectorised && is_curve_pooled(model, start)
  if (!is.null(model$groups) && !model$curve$is_vectorised) {
    abort(
      "With `random`, each row's value in `formula` must come from that row alone, also when the ",
      "parameters are vectors. Write ifelse() for `if`, and no sum or recursion over the rows."
    )
  }
  model$curve
}

# Some rows, out of order and twice over, must each get the value of their own parameters.
is_curve_vectorised <- function(model, start) {
  if (any(lengths(model$curve$positions) > 1)) return(FALSE)
  count <- nrow(model$x)
  rows <- rev(unique(round(seq(1, count, length.out = min(count, 40)))))[-2]
  points <- list(start + 1e-3 * (abs(start) + 1e-3), start * 0.999 - 2e-6)
  tryCatch(
    suppressWarnings({
      apart <- lapply(points, function(point) rep_len(curve_at(model, point), count)[rows])
      each <- lapply(Map(c, points[[1]], points[[2]]), rep, each = length(rows))
      together <- model$curve$value(each, lapply(model$covariates, take_rows, c(rows, rows)))
      isTRUE(all.equal(unlist(apart), together, 1e-10))
    }),
    error = function(error) FALSE
  )
}

is_curve_pooled <- function(model, start) {
  point <- start + 1e-2 * (abs(start) + 1e-2) * (2 + sin(seq_along(start)))
  whole <- matrix(rep_len(suppressWarnings(curve_at(model, point)), nrow(model$x)))
  differs <- function(rows) {
    alone <- curve_at(model, point, lapply(model$covariates, take_rows, rows))
    !agrees_where_known(matrix(alone), whole[rows, , drop = FALSE])
  }
  try_rows <- function(rows) tryCatch(suppressWarnings(differs(rows)), error = function(e) FALSE)
  stretches <- trial_stretches(list(whole), nrow(whole))
  length(model$covariates) > 0 && !is.null(Find(try_rows, stretches))
}

# The statement that gives `eta`, from the code of each parameter.
curve_code <- function(model, parameters = NULL) {
  if (is.null(model$curve)) return(NULL)
  parameters <- parameters %||% lapply(model$curve$positions, function(at) bquote(state[.(at)]))
  value <- bquote(curve(.(as.call(c(quote(list), parameters))), covariates))
  list(bquote(eta <- rep_len(.(value), .(nrow(model$x)))))
}

curve_rows_code <- function(k, cases) {
  if (cases == 1) quote(eta) else bquote(eta[parts[[.(k)]]$rows])
}

# That of Gauss and Newton.
curve_curvature <- function(curve, parameters, covariates, steps, precision, with) {
  here <- curve(parameters, covariates)
  slope <- function(k) {
    parameters[[k]] <- parameters[[k]] + steps[k]
    (curve(parameters, covariates) - here) / steps[k]
  }
  slopes <- lapply(seq_along(steps), slope)
  weights <- precision(here, with)
  each_pair(length(steps), function(j, k) weights * slopes[[j]] * slopes[[k]])
}

# A matrix of draws x rows, from one such for each parameter. A formula that is not vectorised sees
# all the covariates, of which `data` has those at its `covariate_rows`.
curve_predictions <- function(model, parameters, data, draws) {
  count <- nrow(draws)
  rows <- data$covariate_rows %||% seq_len(nrow(data$x))
  if (model$curve$is_vectorised) {
    covariates <- lapply(data$covariates, take_rows, rep(rows, each = count))
    return(matrix(model$curve$value(lapply(parameters, as.vector), covariates), count))
  }
  draws <- unname(draws[, seq_len(ncol(model$x)), drop = FALSE])
  one <- function(draw) rep_len(curve_at(model, draws[draw, ], data$covariates), max(rows))[rows]
  matrix(vapply(seq_len(count), one, double(nrow(data$x))), count, byrow = TRUE)
}
