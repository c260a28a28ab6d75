#' @rdname forecasts
#' @family plots for a report
#' @export
plot_forecast <- function(fit, newdata = NULL, prob = c(0.5, 0.8, 0.95), history = NULL,
                          units = NULL, draws = 10000, ..., col = NULL, xlab = NULL, ylab = NULL,
                          main = NULL, xlim = NULL, ylim = NULL) {
  model <- check_regression_fit(fit)$model
  style <- check_style(xlab, ylab, main, xlim, ylim)
  prob <- sort(unique(vapply(check_finite(prob), check_number, 0, 0, 1, "prob")), decreasing = TRUE)
  if (!is.null(history)) history <- check_count(history, min = 0)
  draws <- check_count(draws)
  colour <- chosen_colours(col, 1)
  if (model$likelihood == "mlogit") {
    abort("The categories of `fit` have no order, and so no fan. Use predict(type = \"probs\").")
  }
  if (any(c("rows", "type", "summary", "dynamic") %in% ...names())) {
    abort("In `...`, plot_forecast() sets `rows`, `type`, `summary` and `dynamic` itself.")
  }
  local_lost_objects(fit)
  newdata <- forecast_data(fit, newdata, "ysim")
  series <- forecast_series(model, newdata, units)
  future <- unique(unlist(lapply(series, `[[`, "future")))
  paths <- stats::predict(fit, newdata, rows = future, draws = draws, dynamic = TRUE, ...)
  dim(paths) <- c(nrow(paths), length(future), length(paths) / nrow(paths) / length(future))
  of_series <- function(one) {
    levels <- c(0.5, 0.5 - prob / 2, 0.5 + prob / 2)
    own <- paths[, match(one$future, future), one$layer, drop = FALSE]
    marks <- t(apply(own, 2, stats::quantile, levels, na.rm = TRUE, names = FALSE))
    data.frame(
      panel = one$label, time = rep(one$time[one$future], length(prob)),
      prob = rep(prob, each = nrow(marks)),
      median = marks[, 1], lower = c(marks[, 1 + seq_along(prob)]),
      upper = c(marks[, -seq_len(1 + length(prob))])
    )
  }
  tables <- lapply(series, of_series)
  shades <- vapply(0.15 + 0.45 * seq_along(prob) / length(prob), tinted, "", colour = colour)
  draw <- function(k) panel_fan(series[[k]], tables[[k]], history, c(shades, colour), style)
  key <- join_keys(
    plot_key(c("Observed", "Median"), c("black", colour)),
    plot_key(rev(paste0(number_labels(100 * prob), "%")), rev(shades), lty = 0, pch = 15)
  )
  text <- c(unlist(lapply(series, `[`, c("label", "response", "clock"))), levels(series[[1]]$time))
  draw_pages(paged(panels_for(seq_along(series), draw)), style, key, text, is_open = TRUE)
  invisible(do.call(rbind, tables))
}

# For each unit and response: its `past` and `future` rows in order, the `values` and `time` of all
# rows, its `layer` of the predictions, and its labels.
forecast_series <- function(model, newdata, units) {
  data <- linked_rows(model, newdata, NULL)
  dynamics <- read_dynamics(model, data$source)
  index <- attr(dynamics$earlier, "index") %||% row_clock(newdata, nrow(data$x))
  order <- order(attr(dynamics$earlier, "time") %||% index[[1]])
  unit <- if (length(index) == 2) as.character(index[[1]]) else character(length(order))
  is_open <- Reduce(`|`, lapply(dynamics$states, function(one) is.na(one$values)))
  is_future <- is_after_history(!is_open, dynamics$earlier)
  responses <- if (model$likelihood == "mvnormal") names(model$equation_terms)
  responses <- responses %||% deparse1(model$terms[[2]])
  of_response <- function(layer, name) {
    rows <- order[unit[order] %in% name]
    values <- if (length(dynamics$observed) == length(responses)) dynamics$observed[[layer]]
    if (!is.numeric(values)) values <- dynamics$states[[1]]$values * if (is.null(values)) NA else 1
    title <- if (nzchar(name)) paste(names(index)[1], name)
    label <- paste(
      c(title, if (length(responses) > 1 || is.null(title)) responses[layer]), collapse = ": "
    )
    list(
      past = rows[!is_future[rows]], future = rows[is_future[rows]], values = values, layer = layer,
      time = index[[length(index)]], clock = names(index)[length(index)], label = label,
      response = responses[layer], title = title
    )
  }
  of_unit <- function(name) lapply(seq_along(responses), of_response, name)
  unlist(lapply(check_units(units, unique(unit[is_future])), of_unit), recursive = FALSE)
}

# The times of a series, if `newdata` is or has one.
row_clock <- function(newdata, count) {
  series <- Find(function(x) inherits(x, c("ts", "zoo")), c(list(newdata), newdata))
  time <- if (inherits(series, "zoo")) attr(series, "index") else series_times(series)
  if (inherits(series, "xts")) time <- .POSIXct(c(time), attr(time, "tzone"))
  if (length(time) == count) list(Time = time) else list(Row = seq_len(count))
}

# `known` are those that have a forecast, or "" without a panel.
check_units <- function(units, known) {
  if (length(known) == 0) {
    abort("`newdata` must end with rows whose response is NA, which are the ones to forecast.")
  }
  if (is.null(units)) {
    if (length(known) > 6) {
      inform("This shows 6 of the ", format_count(length(known)), " units. `units` chooses others.")
    }
    return(utils::head(known, 6))
  }
  if (identical(known, "")) abort("`units` needs a fit with a `panel` of units.")
  if (!is.atomic(units) || length(units) == 0 || !all(units %in% known)) {
    abort_argument("units", paste("among", enumerate(known, "\"")), units)
  }
  as.character(units)
}

# The last of `colours` is the median's.
panel_fan <- function(series, table, history, colours, style) {
  time <- series$time
  if (is.character(time)) time <- factor(time)
  if (is.factor(time) && !anyNA(text_as_numbers(levels(time)))) {
    time <- text_as_numbers(levels(time))[time]
  }
  place <- as.double(unclass(time))
  count <- history %||% if (is.null(style$xlim)) max(20, 4 * length(series$future)) else Inf
  past <- utils::tail(series$past, count)
  heights <- c(series$values[past], table$lower, table$upper)
  open_panel(
    place[c(past, series$future)], heights, printable(series$clock), printable(series$response),
    printable(series$title), style, axes = 2
  )
  if (is.factor(time)) graphics::axis(1, seq_along(levels(time)), printable(levels(time)))
  if (!is.factor(time)) graphics::Axis(time[c(past, series$future)], side = 1)
  # The fan opens from the last observation.
  last <- utils::tail(past[!is.na(series$values[past])], 1)
  x <- place[c(last, series$future)]
  bands <- split(table, -table$prob)
  from_last <- function(values) c(series$values[last], values)
  for (k in seq_along(bands)) {
    draw_band(x, from_last(bands[[k]]$lower), from_last(bands[[k]]$upper), colours[k])
  }
  graphics::lines(
    x, from_last(bands[[1]]$median), if (length(x) > 1) "l" else "p",
    col = colours[length(colours)], lwd = 2
  )
  graphics::lines(place[past], series$values[past], lwd = 1.5)
}
