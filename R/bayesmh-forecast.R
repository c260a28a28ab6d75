#' Forecasts
#'
#' `predict(fit, newdata, dynamic = TRUE)` forecasts several periods ahead. For each posterior draw
#' it simulates each missing response, and feeds that to the lags of the rows that follow. The
#' intervals then hold the uncertainty of the parameters and that of every shock on the way.
#' `plot_forecast()` draws them as a fan chart.
#'
#' `newdata` has the history and then the future rows, in which the response is `NA` and every other
#' predictor has a value. It needs only as much history as the longest lag. Without `newdata`, the
#' fit's own data serve, with the rows that it dropped, which `rows` then counts too. Use `rows` to
#' get only the future ones: the others are predicted one step ahead.
#'
#' Write the lags with `L()` and `D()`. They may stand in any term, as in `L(y, 1:4)`, `L(y):x`,
#' `log(L(y) + 1)` or `(L(y) | firm)`. With `panel`, each unit has its own paths. Several
#' [equations] are simulated together, with correlated errors, which is a vector autoregression.
#'
#' The result is on the scale of the formula's left side: logs for `log(y)`, and changes for `D(y)`.
#' Where a lag needs `y` itself, it is worked out for that lag alone. To forecast the level with a
#' model of the changes, write it as `y ~ offset(L(y)) + L(D(y))`. A `type` other than `"ysim"` is
#' that of each row given its simulated past.
#'
#' To test a forecast on the past, set those responses to `NA`: one that is known is never
#' simulated.
#'
#' # Limits
#'
#' A response that is missing within the history is simulated from its past alone, whatever came
#' later. Where a row of a system has only some of its responses, those are kept, and the others are
#' drawn given their errors. They are drawn without that if a response explains another in the same
#' period. Censored and binomial responses cannot be fed to lags, and nor can the lags of other
#' packages.
#'
#' The rows are simulated a few at a time, so with `summary = TRUE` memory does not limit them.
#'
#' @param fit A result of [bayesmh()].
#' @param newdata The history and the future. By default, the fit's own data.
#' @param prob The probabilities of the bands.
#' @param history How many of the last observed periods to show. By default, four for each that is
#'   forecast, and at least 20.
#' @param units For a panel, the units to show. By default, the first six that have a forecast.
#' @param draws At most how many of the draws to use, evenly spaced.
#' @param col The colour of the fan.
#' @param ... Further arguments of [predict()][predict.rmcmc_bayesmh], such as `re.form`.
#' @inheritParams plot_intervals
#' @return `plot_forecast()` invisibly gives a data frame with a row for each forecast and band: its
#'   `panel`, `time`, `prob`, `median`, `lower` and `upper`.
#' @seealso [impulse_response()], `vignette("report")`
#' @examples
#' set.seed(1)
#' lake <- data.frame(year = 1875:1980, level = c(LakeHuron, rep(NA, 8)) - 579)
#' fit <- bayesmh(level ~ L(level, 1:2), lake, panel = "year", draws = 1000)
#' predict(fit, lake, rows = lake$year > 1972, dynamic = TRUE, summary = TRUE)
#' plot_forecast(fit, ylab = "Feet above 579")
#' @name forecasts
NULL

# As predict_in_parts(), for the rows `data` that the `plan` wants.
forecast_in_parts <- function(fit, data, draws, type, plan, height = nrow(draws),
                              reduce = identity) {
  places <- plan$places[plan$wanted]
  result <- predict_in_parts(fit, data, draws, type, height, reduce, is_wanted = is.na(places))
  local_globals(fit$globals, quietly = TRUE)
  shape <- attributes(result)
  dim(result) <- c(height, length(places), length(result) / height / length(places))
  columns <- split(seq_along(places), factor(places, seq_along(plan$rows)))
  # A step passes over its numbers many times, which is quicker if they fit in the cache.
  each <- 4 * nrow(draws) * max(dim(result)[3], predictor_count(fit$model))
  waves <- forecast_waves(plan, if (fit$model$likelihood == "own") each / 64 else each)
  plan <- c(plan, wave_places(waves, plan$parents))
  paths <- vector("list", length(waves))
  report <- progress_reporter(length(waves), "Forecasting")
  is_finite <- TRUE
  for (k in seq_along(waves)) {
    at <- waves[[k]]
    # A path that is lost would warn again at every step.
    step <- suppressWarnings(simulate_wave(fit$model, plan, at, draws, paths))
    is_finite <- is_finite && is.finite(do.call(sum, step$states))
    paths[[k]] <- step$states
    paths[plan$expiring[[k]]] <- list(NULL)
    if (any(lengths(columns[at]) > 0)) {
      values <- if (type == "ysim") {
        if (length(step$outcomes) == 1) step$outcomes[[1]] else do.call(cbind, step$outcomes)
      } else {
        predict_part(fit$model, data_rows(plan$design$base, at), draws, type, step$eta)
      }
      values <- `dim<-`(reduce(values), c(height, length(at), dim(result)[3]))
      result[, unlist(columns[at]), ] <- values[, rep(seq_along(at), lengths(columns[at])), ]
    }
    if (!is.null(report)) report(k)
  }
  if (!is_finite) warn_of_lost_paths()
  `attributes<-`(result, shape)
}

warn_of_lost_paths <- function() {
  warn(
    "Some paths of the forecast are not finite: they explode, or leave the range of a term such ",
    "as log(). Forecast fewer periods, or reconsider the model.",
    class = "rmcmc_lost_paths"
  )
}

# Sets of rows that can be simulated at once, at `each` numbers apiece. A few units are finished
# before the next begin, so that only their last paths are held.
forecast_waves <- function(plan, each) {
  rows <- which(plan$cause == 0)
  if (length(rows) == 0) return(list())
  batches <- memory_parts(max(plan$units, na.rm = TRUE), each)
  batch <- rep(seq_along(batches), lengths(batches))[plan$units[rows]]
  key <- replace(batch, is.na(batch), 0) * (max(plan$depth) + 1) + plan$depth[rows]
  in_parts <- function(rows) lapply(memory_parts(length(rows), each), function(part) rows[part])
  unlist(lapply(unname(split(rows, match(key, sort(unique(key))))), in_parts), recursive = FALSE)
}

# Each row's `wave` and its `column` there, and for each wave those that are `expiring` after it.
wave_places <- function(waves, parents) {
  wave <- column <- integer(nrow(parents))
  wave[unlist(waves)] <- rep(seq_along(waves), lengths(waves))
  column[unlist(waves)] <- sequence(lengths(waves))
  last <- seq_along(waves)
  for (k in seq_along(waves)) last[wave[parents[waves[[k]], ]]] <- k
  list(
    wave = wave, column = column, expiring = split(seq_along(last), factor(last, seq_along(last)))
  )
}

# `paths` has, for each wave that is still needed, a matrix of draws x rows for each state.
simulate_wave <- function(model, plan, at, draws, paths) {
  dynamics <- plan$dynamics
  count <- nrow(draws)
  of_leaf <- function(leaf, sources) {
    from <- sources[at]
    if (is.null(leaf$state)) return(take_rows(leaf$values, rep(from, each = count)))
    state <- dynamics$states[[leaf$state]]
    values <- if (leaf$lag > 0) {
      earlier_states(state$values[from], plan$places[from], plan, paths, leaf$state, count)
    } else if (!is.null(model$feeds)) {
      # Until dynamic_step() finds a current state, 1 holds its place.
      rep(replace(state$values[from], is.na(state$values[from]), 1), each = count)
    }
    decoded_state(state, values)
  }
  rows <- data_rows(plan$design$base, at)
  rows$normals <- quick_normals
  is_system <- length(dynamics$states) > 1
  realise <- if (is_system) {
    system_outcomes(model, rows, draws, lapply(dynamics$observed, `[`, plan$rows[at]))
  } else {
    function(eta) list(predict_part(model, rows, draws, "ysim", eta))
  }
  known <- if (is_system) lapply(dynamics$states, function(state) state$values[plan$rows[at]])
  leaves <- Map(of_leaf, dynamics$leaves, plan$sources)
  dynamic_step(model, dynamics, plan$design, at, draws, leaves, realise, known)
}

# A state in each draw of some rows: its `observed` value, or else that at their `places` in the
# plan.
earlier_states <- function(observed, places, plan, paths, state, count) {
  waves <- replace(plan$wave[places], !is.na(observed), 0)
  of_wave <- function(wave) paths[[wave]][[state]][, plan$column[places[waves == wave]]]
  if (waves[1] > 0 && all(waves == waves[1])) return(`dim<-`(of_wave(waves[1]), NULL))
  values <- matrix(observed, count, length(observed), byrow = TRUE)
  for (wave in setdiff(waves, 0)) values[, waves == wave] <- of_wave(wave)
  `dim<-`(values, NULL)
}

quick_normals <- function(count) {
  from_rust(.Call(wrap__normal_errors, list(seed = draw_seed(), count = count)))
}

# A function from the predictors to the outcomes, with errors that are drawn once. A row that has
# only some of its `observed` responses keeps those.
system_outcomes <- function(model, rows, draws, observed) {
  count <- nrow(draws)
  zeros <- rep(list(matrix(0, count, nrow(rows$x))), length(observed))
  errors <- predict_part(model, rows, draws, "ysim", zeros)
  is_known <- !is.na(do.call(cbind, observed))
  partial <- which(rowSums(is_known) %in% seq_len(length(observed) - 1))
  function(eta) {
    outcomes <- array(unlist(eta) + c(errors), c(count, dim(is_known)))
    for (row in partial) {
      known <- which(is_known[row, ])
      values <- vapply(observed[known], `[`, 0, row)
      if (is.null(model$feeds)) {
        outcomes[, row, ] <- given_responses(
          matrix(outcomes[, row, ], count), known, values, model, draws
        )
      }
      outcomes[, row, known] <- rep(values, each = count)
    }
    lapply(seq_along(observed), function(k) matrix(outcomes[, , k], count))
  }
}

# Moves a draw of all responses to one given the `known` ones, by regression on each in turn.
given_responses <- function(outcomes, known, values, model, draws) {
  size <- ncol(outcomes)
  place <- function(i, j) triangle_at(pmax(i, j), pmin(i, j), size)
  entries <- covariance_positions(model)[outer(seq_len(size), seq_len(size), place)]
  sigma <- array(draws[, entries], c(nrow(draws), size, size))
  for (k in seq_along(known)) {
    with_known <- matrix(sigma[, , known[k]], nrow(draws))
    slopes <- with_known / with_known[, known[k]]
    outcomes <- outcomes + slopes * (values[k] - outcomes[, known[k]])
    for (j in seq_len(size)) sigma[, , j] <- sigma[, , j] - slopes * with_known[, j]
  }
  outcomes
}
