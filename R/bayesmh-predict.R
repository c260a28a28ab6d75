#' Predictions from a Bayesian regression
#'
#' Gives, for each posterior draw and each row, a simulated outcome, its expected value or a
#' residual, as Stata's `bayespredict` does.
#'
#' Rows of `newdata` with a missing predictor are predicted as NA. Lags are taken within `newdata`,
#' so it must begin with the earlier rows that they need; the predictions are then one step ahead.
#' An infinite number, or a factor's level that the fit has not seen, is an error only in a row that
#' would otherwise be predicted.
#' For forecasts further ahead, use `dynamic = TRUE`, which [forecasts] explains.
#' A binary outcome is 0 or 1, and a binomial one is the number of successes. A row is predicted
#' once, whatever its frequency weight.
#'
#' Apart from lags, a row's prediction does not depend on the other rows. In a term such as
#' `I(x - mean(x))` or `cut(x, 3)`, the mean and the breaks are those of the fitted data, and so are
#' the levels of factors, the labels of codes and the units of durations. A term that cannot be
#' fixed so, such as `rank(x)`, `ave(x, g)` or your own function that centres, gets a warning of
#' class `rmcmc_pooled_terms`: make it a column instead.
#'
#' With group terms, a row gets the effects of its level. A level that the fit has not seen gets
#' new effects in each draw, from their population, and all its rows share them. A message names
#' such levels. A row whose level is missing is a new level by itself.
#' With `re.form = NA` the effects are zero: that predicts for
#' a typical level, which under a nonlinear link is not the average over the levels.
#'
#' @param object A result of [bayesmh()].
#' @param newdata A data frame with the predictors, and for `"resid"` the response. By default,
#'   the rows that were fitted.
#' @param type `"ysim"` for simulated outcomes, `"mu"` for expected outcomes, `"resid"` for the
#'   observed outcomes less `"mu"`, `"simresid"` for `"ysim"` less `"mu"` (Stata's `_resid`),
#'   `"link"` for the linear predictor, `"probs"` for the probabilities of a [categorical] model, or
#'   `"survival"` for the probability that the outcome exceeds each of `times`, as for a [censored]
#'   one.
#' @param rows Which of the rows to predict: positions, row names or a logical vector.
#' @param draws How many of the draws to use, evenly spaced. By default, all. Where a large fit has
#'   thinned its group effects, there are only those of the thinned set.
#' @param summary Whether to return only a summary of each row. The rows are then done a few at a
#'   time, so memory does not limit their number.
#' @param prob The probability of the summary's equal-tailed interval.
#' @param trials For a binary or binomial response, the number of trials of each row, or of all.
#'   By default it comes from the response, if that is there, and is otherwise 1.
#' @param re.form Which group effects to include, as in lme4: `NULL` for all, `NA` or `~0` for
#'   none, or a formula with some of them. `~ (1 | g)` leaves out any slopes of `g`.
#' @param times The times of a survival curve. By default about ten, over the range of the data.
#' @param dynamic Whether to simulate each missing response and feed it to its lags: see
#'   [forecasts].
#' @param precision_weights For a fit that has them, the weight of each row, or of all. By default
#'   they come from `newdata` as they came from `data`.
#' @param ... Not used.
#' @return A matrix with a row for each draw and a column for each observation. With
#'   `summary = TRUE`, a data frame with a row for each observation and the columns `mean`, `sd`,
#'   `median`, `lower` and `upper`.
#'
#'   Categories, times and the responses of several [equations] are a third dimension. Their summary
#'   has a row for each of those too, and begins with the columns `row` and `category`, `time` or
#'   `response`.
#' @examples
#' fit <- bayesmh(dist ~ speed, cars)
#' predict(fit, data.frame(speed = c(10, 20)), summary = TRUE)
#' predict(fit, type = "resid", rows = 1:3, draws = 5)
#' @export
predict.rmcmc_bayesmh <- function(object, newdata = NULL,
                                  type = c(
                                    "ysim", "mu", "resid", "simresid", "link", "probs", "survival"
                                  ),
                                  rows = NULL, draws = NULL, summary = FALSE, prob = 0.95,
                                  trials = NULL, ...,
                                  re.form = NULL, # nolint: object_name_linter. As in lme4.
                                  times = NULL, dynamic = FALSE, precision_weights = NULL) {
  check_no_dots("predict()", ...)
  type <- check_prediction_type(type, object$model)
  if (type != "survival") warn_if_given("times", "`type = \"survival\"`")
  summary <- check_flag(summary)
  prob <- check_number(prob, 0, 1)
  if (!summary) warn_if_given("prob", "`summary = TRUE`")
  if (type == "link") warn_if_given("trials", "a `type` other than \"link\"")
  times <- if (type == "survival") check_times(times, object$model)
  local_lost_objects(object)
  is_own <- is.null(newdata)
  if (check_flag(dynamic) || !is_own) warn_of_changed_functions(object)
  if (dynamic) newdata <- forecast_data(object, newdata, type)
  data <- all_prediction_rows(
    object$model, newdata, type, trials, re.form, precision_weights, lenient = TRUE
  )
  data$times <- times
  at <- check_prediction_rows(rows, data$row_names)
  # The rows that the fit itself left out are NA, unless they were asked for.
  if (!is_own || !is.null(rows)) check_no_flaws(data$flaws, at)
  plan <- if (dynamic) plan_forecast(object$model, data, at, re.form, is_chosen = !is.null(rows))
  data <- data_rows(data, at)
  if (!is.null(plan) && any(unlist(chosen_effects(object$model, re.form)))) {
    object <- with_effect_draws(object)
  }
  draws <- prediction_draws(object, draws, data)
  layers <- prediction_layers(object$model, type, times)
  predict_all <- function(...) {
    if (is.null(plan)) return(predict_in_parts(object, data, draws, type, ...))
    forecast_in_parts(object, data, draws, type, plan, ...)
  }
  if (!summary) {
    check_memory(prod(nrow(draws), nrow(data$x), lengths(layers)), c("draws", "rows"))
    return(predict_all())
  }
  summarise <- function(values) summarise_predictions(values, prob)
  values <- predict_all(5, summarise)
  if (!is.null(layers)) values <- aperm(values, c(1, 3, 2))
  table <- as.data.frame(t(matrix(values, 5)))
  names(table) <- statistic_values$spread
  labels <- list(row = make.unique(as.character(data$row_names)))
  if (is.null(layers)) return(`row.names<-`(table, labels$row))
  cbind(rev(expand.grid(c(layers, labels), KEEP.OUT.ATTRS = FALSE)), table)
}

check_prediction_type <- function(type, model) {
  if (identical(type, "response")) abort("`type` cannot be \"response\". For the mean use \"mu\".")
  # "s" is short for "simresid", although "survival" begins so too.
  if (identical(type, "s")) type <- "simresid"
  type <- check_choice(type, c("ysim", "mu", "resid", "simresid", "link", "probs", "survival"))
  has_categories <- !is.null(model$categories)
  needed <- switch(type,
    probs = if (!has_categories) "an ordered or multinomial model. For a mean, use \"mu\"",
    survival = if (is.null(likelihood_of(model)$standardise)) {
      "a Weibull, exponential, lognormal or normal `likelihood`"
    },
    mu = , simresid = , resid = if (has_categories) {
      "a mean, which categories have not. Use \"probs\""
    } else if (type == "resid" && isTRUE(model$is_censored)) {
      "outcomes, and a censored row has only limits"
    }
  )
  if (!is.null(needed)) abort("`type = \"", type, "\"` needs ", needed, ".")
  type
}

check_times <- function(times, model) {
  if (is.null(times)) return(pretty(recorded_values(model$y), 10))
  times <- unname(check_finite(times))
  if (model$likelihood != "normal" && any(times < 0)) {
    abort_argument("times", "0 or more", min(times))
  }
  times
}

# Where a row has several predictions in each draw, a list with one element that labels them.
prediction_layers <- function(model, type, times) {
  equations <- names(model$equation_terms)
  if (type == "probs") return(list(category = model$categories))
  if (type == "survival") return(list(time = times))
  if (type == "link" && model$likelihood == "mlogit") return(list(category = equations))
  if (type != "density" && model$likelihood == "mvnormal") list(response = equations)
}

# For each column of `values`, a column of the statistic "spread".
summarise_predictions <- function(values, prob) {
  request <- list(
    statistic = "spread", by_chain = FALSE, width = 5, wanted = seq_len(ncol(values)), inside = prob
  )
  table <- from_rust(
    .Call(wrap__draws_statistic, draws_from_numbers(values, "values"), request, NULL)
  )
  t(replace(table, is.nan(table), NA))
}

# The rows to predict: their design, offset, names, and any response and trials.
prediction_rows <- function(fit, newdata, type, rows, trials, form) {
  if (!is.null(newdata)) {
    local_lost_objects(fit)
    warn_of_changed_functions(fit)
  }
  data <- all_prediction_rows(fit$model, newdata, type, trials, form, lenient = TRUE)
  at <- check_prediction_rows(rows, data$row_names)
  check_no_flaws(data$flaws, at)
  data_rows(data, at)
}

all_prediction_rows <- function(model, newdata, type, trials, form, precisions = NULL,
                                lenient = FALSE) {
  data <- model
  chosen <- chosen_effects(model, form)
  if (!is.null(newdata)) {
    data <- with_options(model$options, regression_newdata(model, newdata, type, chosen, lenient))
  }
  data$covariate_rows <- seq_len(nrow(data$x))
  data$groups <- Map(settle_group_rows, data[["groups"]], model[["groups"]], chosen)
  data$precisions <- new_precisions(model, newdata, data, type, precisions)
  count <- nrow(data$x)
  if (type == "resid" && is.matrix(data[["y"]]) && model$likelihood != "mvnormal") {
    abort("`type = \"resid\"` needs a response with one column.")
  }
  if (!is.null(trials)) {
    if (likelihood_of(model)$response != "binary" || type == "resid") {
      abort("`trials` needs a binary or binomial response, and a `type` other than \"resid\".")
    }
    trials <- in_row_order(read_column(trials, "trials"), "trials", data$row_names)
    if (!is.numeric(trials) || !length(trials) %in% c(1, count) || !isTRUE(all(is_count(trials)))) {
      abort_argument("trials", "a whole number, 0 or more, or one for each row", trials)
    }
    data$trials <- rep_len(round(trials), count)
  } else if (!is.null(model$trials) && is.null(data$trials) && type != "link") {
    inform("`newdata` has no response, so each row is taken as one trial. `trials` changes that.")
  }
  data
}

prediction_draws <- function(fit, draws, data) {
  spaced_draws(with_needed_effects(fit, data), draws)
}

# A prediction that needs no level's own effects can use every draw.
with_needed_effects <- function(fit, data) {
  needs_effects <- function(rows, group) {
    any(rows$z[rows$index <= length(group$levels), ] != 0, na.rm = TRUE)
  }
  is_needed <- any(unlist(Map(needs_effects, data$groups, fit$model[["groups"]])))
  if (is_needed) with_effect_draws(fit) else fit
}

check_prediction_rows <- function(rows, names) {
  all_rows <- seq_along(names)
  if (is.null(rows)) return(all_rows)
  at <- if (is.character(rows)) match(rows, names) else if (is.numeric(rows)) match(rows, all_rows)
  if (is.logical(rows) && length(rows) == length(names)) at <- all_rows[rows]
  if (length(at) == 0 || anyNA(at)) {
    wanted <- paste("row names, or positions from 1 to", format_count(length(names)))
    abort_argument("rows", wanted, if (anyNA(at) && !is.logical(rows)) rows[is.na(at)][1] else rows)
  }
  at
}

data_rows <- function(data, at) {
  list(
    x = take_rows(data$x, at), offset = data$offset[at], row_names = data$row_names[at],
    y = take_rows(data[["y"]], at), trials = data$trials[at], precisions = data$precisions[at],
    row_arguments = lapply(data$row_arguments, take_rows, at),
    groups = lapply(data[["groups"]], group_rows, at), times = data$times, fed = data$fed,
    covariates = data$covariates, covariate_rows = data$covariate_rows[at] %||% at
  )
}

# Splits 1 to `count` into runs that, at `each` numbers apiece, are a few megabytes.
memory_parts <- function(count, each) {
  size <- max(1, 2^19 %/% each)
  lapply(seq(1, count, by = size), function(first) first:min(count, first + size - 1))
}

# The parts in which to predict so many `rows`, for so many `draws` and `layers`.
prediction_parts <- function(model, rows, draws, layers) {
  if (rows == 0) return(list())
  each <- draws * max(layers, predictor_count(model))
  # The user's functions are called once for each draw of each part, so they get larger parts.
  memory_parts(rows, if (model$likelihood == "own") each / 16 else each)
}

# A matrix with a column for each row of `data`, in which `reduce` has turned the predictions of
# all draws into `height` numbers. Any layers make it an array.
predict_in_parts <- function(fit, data, draws, type, height = nrow(draws), reduce = identity,
                             is_wanted = TRUE) {
  local_globals(fit$globals)
  layers <- prediction_layers(fit$model, type, data$times)
  count <- prod(lengths(layers))
  result <- array(NA_real_, c(height, nrow(data$x), count))
  usable <- which(has_predictors(data, type) & is_wanted)
  report <- progress_reporter(length(usable), "Predicting")
  for (part in prediction_parts(fit$model, length(usable), nrow(draws), count)) {
    at <- usable[part]
    result[, at, ] <- reduce(predict_part(fit$model, data_rows(data, at), draws, type))
    if (!is.null(report)) report(max(part))
  }
  dim(result) <- c(height, nrow(data$x), unname(lengths(layers)))
  dimnames(result) <- c(list(NULL, data$row_names), unname(layers))
  result
}

has_predictors <- function(data, type) {
  needed <- c(
    list(data$offset, if (ncol(data$x) > 0) data$x, if (type != "link") data$trials),
    list(data$precisions),
    lapply(data$groups, `[[`, "z"), lapply(data$covariates, take_rows, data$covariate_rows)
  )
  do.call(stats::complete.cases, unname(needed))
}
