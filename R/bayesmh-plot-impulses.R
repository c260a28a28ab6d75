#' @rdname impulse_response
#' @export
plot.rmcmc_impulses <- function(x, ..., xlab = NULL, ylab = NULL, main = NULL, xlim = NULL,
                                ylim = NULL) {
  warn_if_unused("plot()", ...)
  style <- check_style(xlab, ylab, main, xlim, ylim)
  needed <- c("impulse", "response", "horizon", "median", "lower", "upper")
  if (nrow(x) == 0 || !all(needed %in% names(x))) {
    abort("`x` must have some rows and all the columns of impulse_response().")
  }
  colour <- distinct_colours(1)
  draw <- function(cell) {
    of_response <- x[x$response == cell[["response"]], ]
    one <- of_response[of_response$impulse == cell[["impulse"]], ]
    title <- printable(paste("Shock to", cell[["impulse"]]))
    open_panel(
      x$horizon, c(0, of_response$lower, of_response$upper), "Periods after the shock",
      printable(cell[["response"]]), title, style
    )
    if (nrow(one) > 0) draw_band(one$horizon, one$lower, one$upper, tinted(colour, 0.25))
    graphics::abline(h = 0, lty = 2, col = "grey40")
    graphics::lines(one$horizon, one$median, if (nrow(one) > 1) "l" else "p", col = colour, lwd = 2)
  }
  page <- function(responses, impulses) {
    cells <- as.matrix(expand.grid(impulse = impulses, response = responses))
    list(
      layout = c(length(responses), length(impulses)), panels = panels_for(asplit(cells, 1), draw)
    )
  }
  blocks <- expand.grid(
    impulses = in_groups(unique(x$impulse), 4), responses = in_groups(unique(x$response), 4)
  )
  band <- paste0(
    if (!is.null(attr(x, "prob"))) paste0(number_labels(100 * attr(x, "prob")), "% "), "band"
  )
  key <- plot_key(c("Median", band), c(colour, tinted(colour, 0.25)), lty = 1:0, pch = c(NA, 15))
  draw_pages(
    Map(page, blocks$responses, blocks$impulses), style, key, c(x$impulse, x$response),
    is_open = TRUE
  )
  invisible(x)
}
