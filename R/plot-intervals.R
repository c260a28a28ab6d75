#' Plot estimates with their intervals
#'
#' Draws a row for each variable: a point at its posterior median, a thick line for its central
#' half, and a thin one for its credible interval. Several models are drawn side by side.
#'
#' # Chinese labels
#'
#' Every plot of this package takes Chinese names and labels. In a PNG they need a Chinese font on
#' the machine, and on a Mac also `par(family = "STHeiti")`. With [pdf()] the plot changes to R's
#' `"GB1"` font, which the file does not embed; [cairo_pdf()] embeds one. A message says what is
#' needed, and `pdf(family = "GB1")` has none. In R Markdown, set the chunk option
#' `dev = "cairo_pdf"` for a PDF.
#'
#' @param ... Fits, results of [average_effects()] or [derive_draws()], or any other draws that
#'   [diagnose()] takes. Or one list of those. Names label them in the key.
#' @param variables The names of the variables, from the top. If it has names of its own, as in
#'   `c(Weight = "wt")`, those label the rows. By default, the coefficients of a regression but for
#'   its intercept, and all the variables of other draws.
#' @param prob The probability of the equal-tailed interval.
#' @param reference Where to draw a dashed line, or `NULL` for none.
#' @param col Colours, recycled.
#' @param xlab,ylab,main The labels of the axes, and a title.
#' @param xlim,ylim The limits of the axes.
#' @return Invisibly, a data frame with the `model`, the `variable`, the `median`, the quartiles
#'   `q25` and `q75`, and the interval from `lower` to `upper`.
#' @family plots for a report
#' @examples
#' set.seed(1)
#' cars <- as.data.frame(scale(mtcars))
#' small <- bayesmh(mpg ~ wt + hp, cars, draws = 1000)
#' large <- update(small, . ~ . + qsec + am)
#' plot_intervals(small, large, xlab = "Standardised coefficient")
#' @export
plot_intervals <- function(..., variables = NULL, prob = 0.95, reference = 0, col = NULL,
                           xlab = NULL, ylab = NULL, main = NULL, xlim = NULL, ylim = NULL) {
  fits <- labelled_fits(list(...), eval(substitute(alist(...))))
  if (length(fits) == 0) abort("`...` is empty: give at least one fit.")
  style <- check_style(xlab, ylab, main, xlim, ylim)
  prob <- check_number(prob, 0, 1)
  if (!is.null(reference)) reference <- check_number(reference)
  colours <- chosen_colours(col, length(fits))
  all_draws <- Map(as_chain_draws, fits, names(fits))
  shown <- chosen_variables(
    variables, all_draws, function(draws) draws$slopes %||% principal_variables(draws)
  )
  of_model <- function(draws, label) {
    warn_if_batch_means(draws, "The intervals are narrower than the posterior's.")
    at <- stats::na.omit(match(shown, draws$variables))
    levels <- c(
      median = 0.5, q25 = 0.25, q75 = 0.75, lower = 0.5 - prob / 2, upper = 0.5 + prob / 2
    )
    marks <- function(at) stats::quantile(variable_matrix(draws, at), levels, na.rm = TRUE)
    data.frame(
      model = rep(label, length(at)), variable = draws$variables[at], t(vapply(at, marks, levels))
    )
  }
  table <- do.call(rbind, unname(Map(of_model, all_draws, names(fits))))
  model <- rep(
    seq_along(fits), vapply(all_draws, function(draws) sum(shown %in% draws$variables), 0)
  )
  panel <- function() {
    heights <- length(shown) + 1 - match(table$variable, shown)
    heights <- heights - 0.6 * (model - (length(fits) + 1) / 2) / length(fits)
    xlab <- paste0("Median, 50% and ", number_labels(100 * prob), "% intervals")
    open_rows(c(table$lower, table$upper, reference), rev(names(shown)), xlab, NULL, style)
    graphics::abline(v = reference, lty = 2, col = "grey50")
    size <- min(1, 0.3 + 6 * graphics::par("pin")[2] / length(shown) / length(fits))
    graphics::segments(table$lower, heights, table$upper, col = colours[model], lwd = 1.2)
    graphics::segments(
      table$q25, heights, table$q75, col = colours[model], lwd = 1.5 + 2 * size, lend = 1
    )
    graphics::points(
      table$median, heights, pch = model_marks(model), cex = 1.1 * size, col = colours[model]
    )
  }
  key <- if (length(fits) > 1) plot_key(names(fits), colours, pch = model_marks(seq_along(fits)))
  draw_pages(paged(list(panel)), style, key, names(shown), is_open = TRUE)
  invisible(table)
}

# Shapes too, for a page without colour.
model_marks <- function(model) {
  c(19, 17, 15, 18, 1, 2, 0, 5)[(model - 1) %% 8 + 1]
}

# Opens a panel with a row for each of `labels`, from the bottom. They shrink to fit, and are left
# out if they could not be read. The left margin is restored when the caller ends.
open_rows <- function(x, labels, xlab, title, style, frame = parent.frame()) {
  labels <- printable(labels)
  line <- graphics::par("csi") * graphics::par("mex")
  widths <- max(graphics::strwidth(labels, "inches"))
  shown <- diff(range(style$ylim %||% c(0, length(labels))))
  size <- min(
    0.9, 1.15 * graphics::par("pin")[2] / shown / line, 0.45 * graphics::par("fin")[1] / widths
  )
  is_named <- size > 0.25
  left <- 1.3 + is_named * size * widths / line
  before <- graphics::par(mar = replace(graphics::par("mar"), 2, left + 1.3 * !is.null(style$ylab)))
  on_exit_of(frame, function() graphics::par(before))
  check_device_size()
  yaxs <- graphics::par(yaxs = "i")
  open_panel(x, c(0.4, length(labels) + 0.6), xlab, "", title, replace(style, "ylab", ""), axes = 1)
  graphics::par(yaxs)
  graphics::title(ylab = style$ylab, line = left)
  rows <- seq_along(labels)
  rows <- rows[rows >= min(graphics::par("usr")[3:4]) & rows <= max(graphics::par("usr")[3:4])]
  if (!is_named || length(rows) == 0) return(invisible())
  graphics::abline(h = rows, col = "grey93")
  graphics::mtext(labels[rows], 2, 0.5, at = rows, las = 1, cex = size * graphics::par("cex"))
  graphics::box()
}
