#' Plot a predictive check
#'
#' Draws the distribution of the observed response over those of replicates from the model. Where
#' the data stand apart from them all, the model misses something. [ppvalues()] puts numbers on it,
#' and says how the replicates are made.
#'
#' A continuous response has a density for the data and a faint one for each replicate. Categories
#' and counts have a bar for the observed share of each value, and the median and 90% interval of
#' its share in the replicates. The last bar of counts holds all larger ones, and counts that are
#' mostly above 40 have densities. A tobit model has a bar for each limit and for each range
#' between. Each of several equations has a panel.
#'
#' @param fit A result of [bayesmh()]. With `prior_only = TRUE`, this checks the prior.
#' @param draws How many replicates to make. By default, 50 densities, or 500 for the bars.
#' @param newdata Other rows to check, with their response. By default, the rows that were fitted.
#' @inheritParams plot_intervals
#' @return `fit`, invisibly.
#' @family plots for a report
#' @examples
#' set.seed(1)
#' plot_predictive(bayesmh(eruptions ~ 1, faithful, draws = 1000), main = "One normal is too few")
#' plot_predictive(bayesmh(count ~ spray, InsectSprays, "poisson", draws = 1000))
#' @export
plot_predictive <- function(fit, draws = NULL, newdata = NULL, xlab = NULL, ylab = NULL,
                            main = NULL, xlim = NULL, ylim = NULL) {
  model <- check_regression_fit(fit)$model
  style <- check_style(xlab, ylab, main, xlim, ylim)
  data <- replicated_rows(fit, newdata)
  observed <- as.matrix(data$y)
  bars <- predictive_bars(model, observed, data$limits)
  draws <- prediction_draws(fit, draws %||% if (is.null(bars)) 50 else 500, data)
  names <- printable(colnames(observed) %||% deparse1(model$terms[[2]]))
  replicate_with <- function(column, summarise) {
    rows <- (column - 1) * nrow(observed) + seq_len(nrow(observed))
    of_part <- function(part) {
      apply(
        replicated_values(fit, data, draws[part, , drop = FALSE], "ysim")[rows, , drop = FALSE], 2,
        summarise
      )
    }
    do.call(cbind, lapply(memory_parts(nrow(draws), length(observed)), of_part))
  }
  colour <- distinct_colours(1)
  draw <- function(column) {
    replicate <- function(summarise) replicate_with(column, summarise)
    if (is.null(bars)) {
      return(panel_replicates(observed[, column], replicate, names[column], colour, style))
    }
    panel_shares(observed[, column], bars, replicate, names[column], colour, style)
  }
  key <- if (is.null(bars)) {
    plot_key(c("Observed", "Replicates"), c("black", tinted(colour, 0.5)))
  } else {
    plot_key(
      c("Observed", "Replicates: median and 90%"), c("grey80", colour), lwd = c(8, 2),
      pch = c(NA, 19)
    )
  }
  text <- c(names, bars$labels)
  draw_pages(paged(panels_for(seq_along(names), draw)), style, key, text, is_open = TRUE)
  invisible(fit)
}

# The `labels` of the bars, the place that each is `at`, and a function that gives the `bar_of` some
# outcomes. NULL if densities suit the response better.
predictive_bars <- function(model, observed, limits) {
  exact <- function(values, labels) {
    list(labels = labels, at = seq_along(labels), bar_of = function(x) match(x, values))
  }
  kind <- likelihood_of(model)$response
  if (!is.null(model$categories)) {
    return(exact(category_codes(model), model$categories))
  }
  if ((kind == "binary" && is.null(model$trials)) || !is.null(model$outcomes)) {
    return(exact(0:1, model$outcomes %||% 0:1))
  }
  if (any(is.finite(limits))) return(censored_bars(observed, limits))
  is_whole <- kind %in% c("binary", "count") || (kind == "any" && all(observed == round(observed)))
  if (is_whole) count_bars(observed)
}

count_bars <- function(observed) {
  first <- min(0, observed)
  if (stats::median(observed) > first + 40) return(NULL)
  last <- min(max(observed), max(first + 40, stats::quantile(observed, 0.9, type = 1))) + 1
  if (last > first + 200) last <- first + 41
  labels <- paste0(first:last, rep(c("", "+"), c(last - first, 1)))
  list(labels = labels, at = first:last, bar_of = function(x) match(pmin(x, last), first:last))
}

censored_bars <- function(observed, limits) {
  breaks <- pretty(observed, 12)
  breaks <- c(limits[1], breaks[breaks > min(observed) & breaks < max(observed)], limits[2])
  ends <- number_labels(signif(breaks, 4))
  ranges <- paste(ends[-length(ends)], "to", ends[-1])
  is_shown <- c(is.finite(limits[1]), rep(TRUE, length(ranges)), is.finite(limits[2]))
  bar_of <- function(x) findInterval(x, breaks) + (x > limits[1]) - !is_shown[1]
  labels <- c(ends[1], ranges, ends[length(ends)])[is_shown]
  list(labels = labels, at = seq_along(labels), bar_of = bar_of)
}

panel_replicates <- function(observed, replicate, name, colour, style) {
  finite <- function(x) pmin(pmax(replace(x, is.na(x), Inf), -1e300), 1e300)
  # The same replicates give the range and then the curves.
  bodies <- keeping_seed(replicate(function(x) central_range(finite(x))))
  ends <- style$xlim %||% range(central_range(observed), apply(bodies, 1, stats::median))
  if (ends[1] == ends[2]) return(panel_reason(name, "the response does not vary"))
  curves <- density_curves(observed, ends)
  heights <- curves$of(observed)
  # All are smoothed alike, or the smoothing would show as a misfit.
  replicates <- replicate(function(x) curves$of(finite(x)))
  top <- max(heights, min(max(replicates), 2 * stats::median(apply(replicates, 2, max))))
  open_panel(curves$at, c(0, top), name, "Density", NULL, style)
  graphics::matlines(curves$at, replicates, lty = 1, col = translucent(tinted(colour, 0.6), 0.45))
  graphics::lines(curves$at, heights, lwd = 2.5)
  note_hidden(observed)
}

panel_shares <- function(observed, bars, replicate, name, colour, style) {
  at <- bars$at
  shares <- function(x) tabulate(bars$bar_of(x), length(at)) / length(x)
  marks <- apply(replicate(shares), 1, stats::quantile, c(0.05, 0.5, 0.95))
  open_panel(
    c(at - 0.5, at + 0.5), c(0, shares(observed), marks), name, "Share", NULL, style, axes = 2
  )
  label_ticks(at, bars$labels)
  graphics::rect(at - 0.4, 0, at + 0.4, shares(observed), col = "grey80", border = NA)
  graphics::segments(at, marks[1, ], at, marks[3, ], col = colour, lwd = 2)
  graphics::points(at, marks[2, ], pch = 19, col = colour)
}
