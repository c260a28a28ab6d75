#' Predictions from a Bayesian regression
#'
#' @description
#' `predict()` uses a model from [bayesmh()] to predict the response, for new data or for the rows
#' that were fitted. It makes one prediction from each posterior draw, so the predictions include
#' the uncertainty about the parameters.
#'
#' ```r
#' fit <- bayesmh(dist ~ speed, data = cars)
#' predict(fit, newdata = data.frame(speed = c(10, 20)), summary = TRUE)
#' ```
#'
#' The result has a row for each of the two speeds. `mean` is the predicted stopping distance, and
#' `lower` and `upper` are the ends of a 95% interval for the distance of one new car.
#'
#' # Choosing what to predict
#'
#' | `type` | gives |
#' |---|---|
#' | `"ysim"` (the default) | a simulated outcome, with the random error of one observation |
#' | `"mu"` | the expected outcome: the mean of the response at those values of the predictors |
#' | `"link"` | the linear predictor, such as the log odds in a logit model |
#' | `"resid"` | the residual: the observed outcome minus the expected outcome |
#' | `"simresid"` | a simulated outcome minus the expected outcome |
#' | `"probs"` | the probability of each category, in a [categorical] model |
#' | `"survival"` | the probability that the outcome exceeds each of `times`: see [censored] |
#'
#' Use `"ysim"` to ask where one new observation may fall, and `"mu"` to ask about the average. The
#' two have about the same mean, but the interval of `"ysim"` is wider. They correspond to
#' `interval = "prediction"` and `interval = "confidence"` in [predict.lm()].
#'
#' For a binary response, `"ysim"` gives 0 or 1, so use `"mu"` to get the probability. For a
#' binomial response, `"ysim"` gives the number of successes.
#'
#' Stata's `bayespredict` does the same job as this function, and its `_resid` is `"simresid"` here.
#'
#' # Reading and checking the result
#'
#' With `summary = TRUE`, the columns `mean`, `sd` and `median` describe each row's predictions over
#' all the draws, and `lower` and `upper` are the ends of the interval.
#'
#' Without `summary`, you get the predictions themselves, and can work out any probability from
#' them. For example, `colMeans(predict(fit, newdata) > 50)` gives each row's probability of an
#' outcome above 50. Simulated outcomes are random, so call [set.seed()] first to get the same ones
#' each time.
#'
#' Predictions are only as good as the fit. Check its draws with [diagnose()], and use
#' [plot_predictive()] to see whether simulated outcomes look like the observed ones.
#'
#' # Models with groups
#'
#' In a [multilevel] model, the prediction for a row includes the effects of that row's group.
#'
#' If `newdata` has a group that the fit has not seen, that group gets new effects in each draw.
#' They are drawn from the estimated distribution of the effects, and all the rows of the group
#' share them. A message names such groups. A row whose group is missing counts as a new group by
#' itself.
#'
#' With `re.form = NA`, all the group effects are set to zero, which predicts for a typical group.
#' If the model has a nonlinear link, as logit and Poisson models do, the prediction for a typical
#' group is not the same as the average over the groups.
#'
#' # Models with lags
#'
#' Lags such as `L(y)` are taken within `newdata`. So `newdata` must begin with the earlier rows
#' that the lags need, and each prediction looks one period ahead. To forecast further ahead, use
#' `dynamic = TRUE`, which [forecasts] explains.
#'
#' # Special cases
#'
#' A row of `newdata` with a missing predictor gets `NA`. An infinite predictor is an error, and so
#' is a level of a factor predictor that the fit has not seen. These errors apply only to rows that
#' would otherwise be predicted.
#'
#' Each row is predicted once, whatever its frequency weight.
#'
#' Apart from lags, the prediction for a row does not depend on the other rows of `newdata`. In a
#' term such as `I(x - mean(x))` or `cut(x, 3)`, the mean and the breaks are those of the fitted
#' data. The levels of factors, the labels of coded values and the units of durations also come from
#' the fitted data.
#'
#' Some terms cannot be fixed at their fitted values in this way. Examples are `rank(x)`,
#' `ave(x, g)` and a function of your own that centres `x`. Such a term gets a warning of class
#' `rmcmc_pooled_terms`. To avoid it, compute the term as a column of the data before you fit.
#'
#' @param object A fitted model from [bayesmh()].
#' @param newdata A data frame with the values of the predictors at which to predict. For
#'   `type = "resid"` it must hold the response too. By default, the fitted rows are predicted.
#' @param type What to predict. The default, `"ysim"`, gives simulated outcomes, and `"mu"` gives
#'   expected outcomes. "Choosing what to predict" explains these and the other types.
#' @param rows The rows to predict, as positions, row names or a logical vector. By default all the
#'   rows are predicted.
#' @param draws The number of posterior draws to use, taken at even spacing. By default all are
#'   used. If a large [multilevel] fit has kept only a thinned set of draws of its group effects,
#'   only those draws are available.
#' @param summary If `TRUE`, you get a summary of each row's predictions. If `FALSE`, the default,
#'   you get the prediction from every draw. A summary is computed a few rows at a time, so memory
#'   does not limit the number of rows.
#' @param prob With `summary = TRUE`, the probability inside the interval. The interval is
#'   equal-tailed, so the default of 0.95 gives the 2.5% and 97.5% quantiles.
#' @param trials For a binary or binomial response, the number of trials. Give one number for all
#'   rows, or one for each row. By default it is taken from the response if the data have one, and
#'   is otherwise 1.
#' @param re.form The group effects to include, written as in the lme4 package. The default, `NULL`,
#'   includes all, and `NA` or `~0` includes none. A formula includes only the terms that it has:
#'   for example, `~ (1 | g)` keeps the intercepts of `g` and leaves out any slopes.
#' @param times For `type = "survival"`, the times at which to give the probability of survival. The
#'   default is about ten times that span the range of the data.
#' @param dynamic If `TRUE`, each missing response is simulated and then used in the lags of later
#'   rows, which gives forecasts several periods ahead. See [forecasts].
#' @param precision_weights For a model that was fitted with precision weights, the weights of the
#'   rows to predict. Give one number for all rows, or one for each row. By default they are taken
#'   from `newdata` in the same way as they were taken from `data`.
#' @param ... Not used.
#' @return By default, a matrix with a row for each posterior draw and a column for each
#'   observation. With `summary = TRUE`, a data frame with a row for each observation and the
#'   columns `mean`, `sd`, `median`, `lower` and `upper`.
#'
#'   An observation has several predictions if there are several categories, survival times or
#'   [equations]. The matrix then becomes an array, with these as its third dimension. The summary
#'   then has a row for each prediction of each observation. Its first column is `row`, and its
#'   second is `category`, `time` or `response`.
#' @examples
#' set.seed(1)
#' fit <- bayesmh(dist ~ speed, cars)
#' new <- data.frame(speed = c(10, 20))
#'
#' # 1. Predict the stopping distance of one new car at each speed. lm() gives nearly the same.
#' predict(fit, new, summary = TRUE)
#' predict(lm(dist ~ speed, cars), new, interval = "prediction")
#'
#' # 2. Predict the mean distance at each speed. These intervals are narrower.
#' predict(fit, new, type = "mu", summary = TRUE)
#' predict(lm(dist ~ speed, cars), new, interval = "confidence")
#'
#' # 3. Use the draws to get the probability that a car needs more than 50 feet to stop.
#' simulated <- predict(fit, new)
#' dim(simulated)
#' colMeans(simulated > 50)
#'
#' # 4. Get five draws of the residuals of the first three cars.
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
