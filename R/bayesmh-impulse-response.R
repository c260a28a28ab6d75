#' Impulse responses
#'
#' Follows a shock to one equation's error through the lags of an autoregression or a vector
#' autoregression, like Stata's `bayesirf`. Each posterior draw gives one path, and the bands are
#' their quantiles.
#'
#' With `orthogonal = TRUE`, a shock is one standard deviation of the part of that error which the
#' earlier equations do not explain (the Cholesky factor of `Sigma`). It moves the later equations
#' at once and the earlier ones only with a lag, so the order of the equations matters. With one
#' equation the shock is `sqrt(sigma2)`. With `orthogonal = FALSE`, a shock is 1 in that error and 0
#' in the others.
#'
#' The response is that of the formula's left side. If that is a difference, `cumulative = TRUE`
#' gives the response of the level.
#'
#' The model must be linear in its lags, with the same slopes in every row, since otherwise the
#' response depends on the history. For other models, compare two [forecasts].
#'
#' @param fit A result of [bayesmh()] with a normal, t or multivariate normal likelihood, and lags
#'   of its responses written with `L()`.
#' @param horizon The last period. The shock comes in period 0.
#' @param impulse,response The names of some responses. By default, all.
#' @param orthogonal Whether the shocks are uncorrelated and of one standard deviation.
#' @param cumulative Whether to sum the responses up to each period.
#' @param prob The probability of the equal-tailed band.
#' @param draws How many of the draws to use, evenly spaced. By default, all.
#' @param x A result of `impulse_response()`.
#' @param ... Not used.
#' @inheritParams plot_intervals
#' @return A data frame of class `rmcmc_impulses`, with the columns `impulse`, `response`,
#'   `horizon`, `mean`, `sd`, `median`, `lower` and `upper`. `plot()` draws the median and the band,
#'   with a row for each response and a column for each impulse.
#' @examples
#' set.seed(1)
#' deaths <- data.frame(men = c(mdeaths), women = c(fdeaths)) / 1000
#' fit <- bayesmh(cbind(men, women) ~ L(men) + L(women), deaths, "mvnormal", draws = 1000)
#' responses <- impulse_response(fit, horizon = 8)
#' head(responses)
#' plot(responses)
#' @export
impulse_response <- function(fit, horizon = 12, impulse = NULL, response = NULL, orthogonal = TRUE,
                             cumulative = FALSE, prob = 0.95, draws = NULL) {
  model <- check_regression_fit(fit)$model
  horizon <- check_count(horizon, min = 0, max = 10000)
  labels <- names(model$equation_terms) %||% deparse1(model$terms[[2]])
  impulse <- check_variables(impulse, labels, "impulse")
  response <- check_variables(response, labels, "response")
  orthogonal <- check_flag(orthogonal)
  cumulative <- check_flag(cumulative)
  prob <- check_number(prob, 0, 1)
  draws <- spaced_draws(fit, draws, seq_len(principal_count(model)))
  local_lost_objects(fit)
  system <- linear_dynamics(fit)
  report <- progress_reporter(length(impulse) * (horizon + 1), "Following shocks")
  of_impulse <- function(k) {
    advance <- shock_follower(model, system, draws, shock_of(model, draws, impulse[k], orthogonal))
    total <- 0
    of_period <- function(period) {
      if (!is.null(report)) report((k - 1) * (horizon + 1) + period)
      total <<- advance()[, response, drop = FALSE] + if (cumulative) total else 0
      summarise_predictions(total, prob)
    }
    aperm(vapply(0:horizon, of_period, matrix(0, 5, length(response))), c(1, 3, 2))
  }
  values <- t(matrix(unlist(lapply(seq_along(impulse), of_impulse)), 5))
  colnames(values) <- statistic_values$spread
  cells <- list(horizon = 0:horizon, response = labels[response], impulse = labels[impulse])
  table <- cbind(rev(expand.grid(cells, KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE)), values)
  structure(table, class = c("rmcmc_impulses", "rmcmc_table", "data.frame"), prob = prob)
}

# The `dynamics` of a fit that is linear in its lags, and the `design` of one of its rows.
linear_dynamics <- function(fit) {
  model <- fit$model
  if (!model$likelihood %in% c("normal", "t", "mvnormal") || !is.null(model$curve)) {
    abort("`fit` must have a linear formula, and a normal, t or multivariate normal `likelihood`.")
  }
  warn_of_changed_functions(fit)
  stored <- verified_data(fit)
  data <- linked_rows(model, stored, NULL)
  dynamics <- read_dynamics(model, data$source)
  if (length(dynamics$variables) == 0) {
    abort("`fit` must have a lag of a response, written with L(), for a shock to travel through.")
  }
  dynamics$solvers <- state_solvers(dynamics, model)
  rows <- fitted_positions(fit, stored)
  design <- dynamic_design(model, data, rows, dynamics, NULL)
  states <- names(Filter(function(leaf) !is.null(leaf$state), dynamics$leaves))
  code <- c(dynamics$variables, dynamics$responses)
  names(code)[!nzchar(names(code))] <- deparse1(model$terms[[2]])
  varies <- function(piece) {
    slopes <- cbind(piece$rows$x, piece$rows$offset)
    length(piece$parts) > 1 || any(abs(t(slopes) - slopes[1, ]) > 1e-9) ||
      any(unlist(lapply(piece$rows$groups, `[[`, "z")) != 0)
  }
  wrong <- c(
    names(code)[!vapply(code, is_affine, NA, states, names(dynamics$leaves))],
    names(Filter(is.factor, design$prototypes))
  )
  varying <- names(prior_field(Filter(varies, design$pieces), "parts"))
  if (length(c(wrong, varying)) > 0) {
    abort(
      "In `fit` the effect of a shock depends on the history or on the row, through ",
      if (length(wrong) == 0) "an interaction or a group slope of ", "`", c(wrong, varying)[1],
      "`. Compare two forecasts of predict(dynamic = TRUE) instead."
    )
  }
  design$base[c("x", "offset")] <- lapply(design$base[c("x", "offset")], `*`, 0)
  design$base$groups <- NULL
  list(dynamics = dynamics, design = design)
}

# Whether `code` is a constant and a fixed multiple of each of the `states`.
is_affine <- function(code, states, leaves) {
  if (!is.call(code) || !any(all.vars(code) %in% states)) return(TRUE)
  parts <- as.list(code)[-1]
  is_constant <- vapply(parts, function(part) !any(all.vars(part) %in% leaves), NA)
  is_allowed <- switch(called_name(code),
    "(" = , "I" = , "+" = , "-" = , cbind = , offset = TRUE,
    scale = length(parts) == 3 && all(vapply(parts[-1], is.numeric, NA)),
    "*" = any(is_constant), "/" = is_constant[2], FALSE
  )
  is_allowed && all(vapply(parts, is_affine, NA, states, leaves))
}

# A matrix of draws x equations.
shock_of <- function(model, draws, equation, orthogonal) {
  size <- predictor_count(model)
  shock <- matrix(seq_len(size) == equation, nrow(draws), size, byrow = TRUE) + 0
  if (!orthogonal) return(shock)
  if (size == 1) return(shock * sqrt(draws[, "sigma2"]))
  factors <- triangular_factors(further_parameters(model, draws), size)
  later <- equation:size
  shock[, later] <- unlist(factors$slopes[triangle_at(later, equation, size)])
  shock * sqrt(factors$pivots[[equation]])
}

# A function that gives, at each call, the next period's outcomes less those with no shock.
shock_follower <- function(model, system, draws, shock) {
  dynamics <- system$dynamics
  count <- nrow(draws)
  step <- function(past, shock) {
    of_leaf <- function(leaf) {
      # Any known value will do, since it cancels.
      if (is.null(leaf$state)) {
        return(take_rows(leaf$values, rep(which(stats::complete.cases(leaf$values))[1], count)))
      }
      if (leaf$lag %in% seq_along(past)) past[[leaf$lag]][, leaf$state] else double(count)
    }
    realise <- function(eta) {
      outcomes <- matrix(unlist(eta), count) + shock
      lapply(seq_len(ncol(outcomes)), function(k) outcomes[, k, drop = FALSE])
    }
    made <- dynamic_step(
      model, dynamics, system$design, 1, draws, lapply(dynamics$leaves, of_leaf), realise
    )
    lapply(made[c("outcomes", "states")], function(values) matrix(unlist(values), count))
  }
  calm <- step(list(), 0)
  past <- list()
  function() {
    made <- Map(`-`, step(past, if (length(past) == 0) shock else 0), calm)
    past <<- utils::head(c(list(made$states), past), max(1, prior_field(dynamics$leaves, "lag")))
    made$outcomes
  }
}
