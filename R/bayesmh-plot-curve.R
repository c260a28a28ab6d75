#' Plot a fitted curve with its band
#'
#' Draws the expected response against one predictor, with its credible band and the data.
#'
#' The other predictors are held at typical values unless `at` gives them some: a number at its
#' mean, and a factor at its commonest level. Group effects are zero, and a precision weight is the
#' mean one. The points are the data as they are, whatever their other predictors, so with several
#' predictors they need not follow the curve. A censored one is an open circle, and the curve is the
#' mean before censoring. Lags count as predictors of their own, as in [average_effects()].
#'
#' A binary model shows a probability, and a [categorical] one has a panel for each category. A
#' factor has an interval for each level.
#'
#' @param fit A result of [bayesmh()].
#' @param variable The name of the predictor. By default, the first number.
#' @param at A named list of values of other predictors. Each combination has a curve of its own, as
#'   with `at = list(sex = c("female", "male"))`.
#' @param type `"mu"` for the band of the expected response, or `"ysim"` for that of a new outcome.
#' @param prob The probability of the equal-tailed band.
#' @param points Whether to draw the data. Of many rows, 5,000 are drawn.
#' @param draws At most how many of the draws to use, evenly spaced.
#' @inheritParams plot_intervals
#' @return Invisibly, a data frame with each point of a curve: its `panel` and `curve`, the
#'   predictor's `value`, and the `mean`, `sd`, `median`, `lower` and `upper` of the response. The
#'   line is the median.
#' @family plots for a report
#' @examples
#' set.seed(1)
#' fit <- bayesmh(mpg ~ poly(wt, 2) + factor(am), mtcars, draws = 1000)
#' plot_curve(fit, "wt", at = list(am = 0:1), xlab = "Weight", ylab = "Miles per gallon")
#' @export
plot_curve <- function(fit, variable = NULL, at = NULL, type = c("mu", "ysim"), prob = 0.95,
                       points = TRUE, draws = 4000, col = NULL, xlab = NULL, ylab = NULL,
                       main = NULL, xlim = NULL, ylim = NULL) {
  model <- check_regression_fit(fit)$model
  style <- check_style(xlab, ylab, main, xlim, ylim)
  type <- check_choice(type, c("mu", "ysim"))
  prob <- check_number(prob, 0, 1)
  points <- check_flag(points)
  if (!is.null(model$categories)) {
    if (type == "ysim") abort("`type = \"ysim\"` has no band for categories. Leave it out.")
    type <- "probs"
  }
  draws <- spaced_draws(fit, check_count(draws), seq_len(principal_count(model)))
  # Before the fit's earlier variables stand in for the workspace's.
  force(list(variable, at))
  local_globals(fit$globals, quietly = TRUE)
  local_lost_objects(fit)
  study <- read_predictors(fit, NULL, NA)
  predictor <- check_curve_predictor(variable, study)
  settings <- check_settings(at, study)
  if (predictor$name %in% names(settings[[1]])) {
    abort("`at` cannot name `", predictor$name, "`, which is the `variable` of the plot.")
  }
  colours <- chosen_colours(col, length(settings))
  column <- bare_column(study$reference[[predictor$name]], predictor$name)
  grid <- predictor$levels %||% number_grid(column, style$xlim)
  response <- deparse1(model$terms[[2]])
  layers <- unlist(prediction_layers(model, type, NULL)) %||% response
  of_setting <- function(setting, label) {
    table <- typical_table(study, replace(setting, predictor$name, list(grid)), length(grid))
    rows <- suppressWarnings(all_prediction_rows(study$model, table, type, NULL, NA))
    rows <- data_rows(rows, seq_along(grid))
    if (!is.null(model$precisions)) rows$precisions <- rep(mean(model$precisions), length(grid))
    values <- predict_in_parts(
      fit, rows, draws, type, 5, function(x) summarise_predictions(x, prob)
    )
    values <- t(matrix(values, 5, dimnames = list(statistic_values$spread, NULL)))
    shown <- rep(bare_column(grid, predictor$name), length(layers))
    data.frame(panel = rep(layers, each = length(grid)), curve = label, value = shown, values)
  }
  table <- do.call(rbind, unname(Map(of_setting, settings, names(settings) %||% "")))
  is_binary <- likelihood_of(model)$response == "binary"
  # Zeros and ones at a few levels would all lie on each other.
  is_dummy <- type == "probs" || (is_binary && is.null(model$trials))
  has_points <- points && (is.null(predictor$levels) || !is_dummy)
  draw <- function(k) {
    data <- if (has_points) curve_points(model, study, column, settings, k)
    ylab <- curve_label(model, type, layers[k])
    panel_curve(
      table[table$panel == layers[k], ], data, is.null(predictor$levels),
      printable(c(predictor$name, ylab)), colours, style
    )
  }
  key <- if (length(settings) > 1) {
    plot_key(names(settings), colours, lty = curve_lines(seq_along(settings)))
  }
  text <- c(predictor$name, response, layers, model$outcomes, as.character(predictor$levels))
  pages <- paged(panels_for(seq_along(layers), draw))
  if (length(layers) %in% 2:3) pages[[1]]$layout <- c(1, length(layers))
  draw_pages(pages, style, key, text, is_open = TRUE)
  invisible(table)
}

curve_label <- function(model, type, layer) {
  response <- model$terms[[2]]
  if (type == "probs") return(paste0("P(", deparse1(response), " = ", layer, ")"))
  if (type != "mu" || likelihood_of(model)$response != "binary") return(layer)
  if (length(bound_columns(response)) == 2) layer <- deparse1(bound_columns(response)[[1]])
  paste0("P(", layer, if (!is.null(model$outcomes)) paste(" =", model$outcomes[2]), ")")
}

check_curve_predictor <- function(variable, study) {
  is_single <- function(one) NCOL(study$reference[[one$name]]) == 1
  classified <- setdiff(
    variables_in(study$parts$atoms[study$parts$classes]), study$parts$predictors
  )
  plain <- lapply(intersect(classified, names(study$reference)), function(name) list(name = name))
  predictors <- Filter(is_single, c(study$predictors, plain))
  if (length(predictors) == 0) abort("`fit` has no predictor of one column to plot against.")
  if (is.null(variable)) {
    return(Find(function(one) is.null(one$levels), predictors) %||% predictors[[1]])
  }
  if (!is.character(variable) || length(variable) != 1) {
    abort_argument("variable", "the name of one predictor", variable)
  }
  predictors[[check_variables(variable, vapply(predictors, `[[`, "", "name"), "variable")[1]]]
}

# Even steps, and more where the data are dense. Of the class of `column`, which may be a date.
number_grid <- function(column, limits) {
  values <- as.double(unclass(column))
  ends <- range(limits %||% values)
  steps <- seq(ends[1], ends[2], length.out = 101)
  # A positive number may be under a log.
  if (all(values > 0)) steps[steps == 0] <- min(values, ends[2] / 100) / 2
  marks <- stats::quantile(values, 0:50 / 50, names = FALSE, type = 1)
  grid <- sort(unique(c(steps, marks[marks > ends[1] & marks < ends[2]])))
  `mostattributes<-`(grid, attributes(column[0]))
}

# `count` rows that have the values of `setting`, and typical ones of all else.
typical_table <- function(study, setting, count) {
  discrete <- prior_field(Filter(function(one) !is.null(one$levels), study$predictors), "name")
  grouping <- variables_in(study$model$row_code[study$model$only_grouping])
  grouping <- setdiff(grouping, study$parts$predictors)
  typical <- function(x, name) {
    if (name %in% discrete || is_categories(x) || name %in% grouping) {
      first <- match(x, x)
      return(take_rows(x, rep(which.max(stats::ave(study$weights, first, FUN = sum)), count)))
    }
    x <- bare_column(x, name)
    means <- colSums(as.matrix(unclass(x)) * study$weights)
    `attributes<-`(rep(means, each = count), attributes(take_rows(unname(x), rep(1, count))))
  }
  table <- study$table_at(list())
  columns <- Map(typical, table, names(table))
  for (name in names(setting)) columns[[name]] <- rep(setting[[name]], length.out = count)
  # A class of a number, such as cut(x, 3), follows that number.
  source <- replace(study$source, "data", list(columns))
  for (name in setdiff(study$parts$classes, names(setting))) {
    code <- study$parts$atoms[[name]]
    if (any(all.vars(code) %in% names(setting))) columns[[name]] <- evaluate_variable(code, source)
  }
  structure(columns, row.names = c(NA, -count), class = "data.frame")
}

# The data of a panel, each with the `curve` whose values of `at` it has, or NA.
curve_points <- function(model, study, column, settings, layer) {
  y <- if (!is.null(model$categories)) {
    model$y == layer
  } else if (model$likelihood == "mvnormal") {
    model$y[, layer]
  } else {
    recorded_values(model$y) / (model$trials %||% 1)
  }
  curve <- rep(NA_integer_, length(y))
  for (k in seq_along(settings)[length(settings) > 1]) {
    has_value <- function(value, name) as.character(study$reference[[name]]) == as.character(value)
    curve[Reduce(`&`, Map(has_value, settings[[k]], names(settings[[k]])))] <- k
  }
  rows <- spaced_rows(1, length(y), 5000)
  is_censored <- if (isTRUE(model$is_censored)) model$y[rows, 1] != model$y[rows, 2] else FALSE
  list(x = column[rows], y = as.double(y[rows]), curve = curve[rows], is_censored = is_censored)
}

curve_lines <- function(curves) (curves - 1) %% 6 + 1

panel_curve <- function(table, data, is_number, labels, colours, style) {
  curves <- split(table, factor(table$curve, unique(table$curve)))
  levels <- unique(table$value)
  place <- function(x) {
    if (is_number) as.double(unclass(x)) else match(as.character(x), as.character(levels))
  }
  ends <- if (is_number) place(levels) else c(0.5, length(levels) + 0.5)
  is_plain <- is_number && !is.object(levels)
  heights <- c(table$lower, table$upper, data$y)
  open_panel(ends, heights, labels[1], labels[2], NULL, style, axes = c(if (is_plain) 1, 2))
  if (!is_number) label_ticks(seq_along(levels), levels)
  if (is_number && !is_plain) graphics::Axis(levels, side = 1)
  shift <- function(k) if (is_number) 0 else 0.5 * (k - (length(curves) + 1) / 2) / length(curves)
  for (k in seq_along(curves)[is_number]) {
    one <- curves[[k]][!is.na(curves[[k]]$median), ]
    draw_band(place(one$value), one$lower, one$upper, translucent(tinted(colours[k], 0.45), 0.5))
  }
  if (!is.null(data)) {
    shades <- replace(colours[data$curve], is.na(data$curve), "grey40")
    size <- if (length(data$y) > 500) 0.5 else 0.9
    graphics::points(
      place(data$x) + (!is_number) * 0.3 * sin(7 * seq_along(data$y)), data$y,
      pch = ifelse(data$is_censored, 1, 16), cex = size, col = translucent(shades, 0.6)
    )
  }
  for (k in seq_along(curves)) {
    one <- curves[[k]]
    x <- place(one$value) + shift(k)
    if (!is_number) {
      graphics::segments(
        x, one$lower, x, one$upper, col = colours[k], lwd = 2, lty = curve_lines(k)
      )
    }
    graphics::lines(
      x, one$median, if (is_number) "l" else "p", col = colours[k], lwd = 2, pch = 19,
      lty = curve_lines(k)
    )
  }
}
