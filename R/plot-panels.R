# The panels of plot_chains(). Each draws one variable (a scatter two), with every chain.

chain_panel <- function(kind) {
  switch(kind,
    trace = panel_trace, histogram = panel_histogram, acf = panel_acf, density = panel_density,
    cusum = panel_cusum, running = panel_running, geweke = panel_geweke, gelman = panel_gelman,
    scatter = panel_scatter
  )
}

panel_trace <- function(draws, style) {
  ylab <- if (draws$batch_length > 1) "Batch mean" else "Draw"
  draw_paths(draws, variable_matrix(draws), style$faint, ylab, style)
}

panel_cusum <- function(draws, style) {
  sums <- apply(variable_matrix(draws), 2, function(chain) cumsum(chain - mean(chain)))
  draw_paths(draws, sums, style$solid, "Cumulative deviation", style)
  graphics::abline(h = 0, lty = 2)
}

draw_paths <- function(draws, values, colours, ylab, style) {
  open_panel(
    iteration_of(draws, c(1, draws$rows)), values, "Iteration", ylab, draws$variables, style
  )
  if (draws$rows <= 5000) {
    iterations <- iteration_of(draws, seq_len(draws$rows))
    type <- if (draws$rows > 1) "l" else "p"
    return(draw_curves(iterations, values, type, colours, pch = 16))
  }
  # More segments than pixels would only cost time. Stretches share their ends, to leave no gap.
  values[!is.finite(values)] <- NA
  ends <- spaced_rows(1, draws$rows, 700)
  middles <- iteration_of(draws, (ends[-1] + ends[-length(ends)]) / 2)
  for (chain in seq_len(draws$chains)) {
    band <- mapply(function(first, last) {
      stretch <- values[first:last, chain]
      if (all(is.na(stretch))) c(NA, NA) else range(stretch, na.rm = TRUE)
    }, ends[-length(ends)], ends[-1])
    unbroken <- split(which(!is.na(band[1, ])), cumsum(is.na(band[1, ]))[!is.na(band[1, ])])
    for (part in unbroken) {
      graphics::polygon(
        c(middles[part], rev(middles[part])), c(band[1, part], rev(band[2, part])),
        col = colours[chain], border = colours[chain]
      )
    }
  }
}

distribution_label <- function(draws) {
  if (draws$batch_length > 1) "Density of batch means" else "Density"
}

histogram_breaks <- function(values, ends = central_range(values)) {
  # Freedman and Diaconis's width, for the draws of one chain.
  width <- 2 * stats::IQR(values) / nrow(values)^(1 / 3)
  bins <- min(60, max(5, ceiling(diff(ends) / width)))
  if (max(abs(ends)) >= 1e15 || any(values != round(values))) {
    return(seq(ends[1], ends[2], length.out = bins + 1))
  }
  # Bins that hold unequal numbers of whole values would show gaps and spikes that are not there.
  ends <- round(ends)
  width <- if (diff(ends) <= 50) 1 else ceiling(diff(ends) / bins)
  ends[1] - 0.5 + width * 0:ceiling((diff(ends) + 1) / width)
}

panel_histogram <- function(draws, style) {
  values <- variable_matrix(draws)
  breaks <- histogram_breaks(values, range(style$xlim %||% central_range(values)))
  bins <- length(breaks) - 1
  counts <- apply(values, 2, function(chain) {
    tabulate(findInterval(chain, breaks, rightmost.closed = TRUE), bins)
  })
  heights <- counts / draws$rows / (diff(range(breaks)) / bins)
  open_panel(breaks, c(0, heights), draws$variables, distribution_label(draws), NULL, style)
  has_outlines <- draws$chains > 1 && !style$pool
  fill <- if (has_outlines) "grey85" else style$solid[1]
  pooled <- rowMeans(heights)
  graphics::rect(breaks[-(bins + 1)], 0, breaks[-1], pooled, col = fill, border = "white")
  if (has_outlines) {
    graphics::matlines(c(breaks[1], breaks), rbind(0, heights, 0), "s", lty = 1, col = style$solid)
  }
  note_hidden(values)
}

panel_density <- function(draws, style) {
  values <- variable_matrix(draws)
  curves <- density_curves(
    values, style$xlim %||% central_range(values), if (style$pool) length(values) else draws$rows
  )
  early <- seq_len(draws$rows %/% 2)
  chains <- if (style$pool) cbind(curves$of(values)) else apply(values, 2, curves$of)
  halves <- if (!style$pool) cbind(curves$of(values[early, ]), curves$of(values[-early, ]))
  open_panel(
    curves$at, c(0, halves, chains), draws$variables, distribution_label(draws), NULL, style
  )
  if (style$pool) draw_band(curves$at, 0 * curves$at, c(chains), tinted(style$solid[1], 0.25))
  graphics::matlines(curves$at, chains, lty = 1, lwd = 1.5, col = style$solid)
  if (!style$pool) graphics::matlines(curves$at, halves, lty = 2:3, col = "black")
  note_hidden(values)
}

panel_acf <- function(draws, style) {
  lags <- 0:min(style$max_lag, draws$rows - 1)
  correlations <- chain_autocorrelations(draws, lags, draws_problems(draws, by_chain = TRUE))
  xlab <- if (draws$thin == 1) "Lag" else "Lag, in iterations"
  open_panel(
    lags * draws$thin, c(0, 1, correlations), xlab, "Autocorrelation", draws$variables, style
  )
  graphics::abline(h = 0)
  graphics::abline(h = c(-1.96, 1.96) / sqrt(draws$rows), lty = 2, col = "grey50")
  type <- if (draws$chains > 1) "l" else "h"
  draw_curves(lags * draws$thin, correlations, type, lty = 1, lwd = 1.5, col = style$solid)
}

# matlines() without its complaints about curves that are wholly NA.
draw_curves <- function(x, curves, type, col, ...) {
  for (chain in seq_len(ncol(curves))) {
    graphics::lines(x, curves[, chain], type, col = col[chain], ...)
  }
}

panel_running <- function(draws, style) {
  rows <- spaced_rows(1, draws$rows, 101)[-1]
  quantiles <- t(draws_statistic(
    draws, "running", rep(NA, draws$chains),
    lengths = rows, probs = c(0.025, 0.5, 0.975), by_chain = TRUE, values = rep(rows, each = 3)
  ))
  iterations <- iteration_of(draws, rows)
  open_panel(iterations, quantiles, "Iteration", "2.5%, 50%, 97.5%", draws$variables, style)
  for (level in 1:3) {
    curves <- quantiles[seq(level, nrow(quantiles), by = 3), , drop = FALSE]
    draw_curves(iterations, curves, "l", style$solid, lty = c(2, 1, 2)[level], lwd = 1.5)
  }
}

panel_geweke <- function(draws, style) {
  firsts <- spaced_rows(1, draws$rows / 2, 20)
  scores <- do.call(rbind, lapply(firsts, function(first) {
    geweke_scores(select_rows(draws, first, draws$rows))$z
  }))
  if (!any(is.finite(scores))) return(panel_reason(draws$variables, "the chains move too little"))
  iterations <- iteration_of(draws, firsts)
  open_panel(
    iterations, c(-3, 3, scores), "First iteration kept", "Geweke's z", draws$variables, style
  )
  graphics::abline(h = c(-1.96, 1.96), lty = 2, col = "grey50")
  draw_curves(iterations, scores, "o", style$solid, pch = 16)
}

panel_gelman <- function(draws, style) {
  lasts <- spaced_rows(min(50, draws$rows / 2), draws$rows, 50)
  factors <- do.call(rbind, lapply(lasts, function(last) {
    part <- later_iterations(select_rows(draws, 1, last))
    as.matrix(scale_reduction(part, draws_problems(part))[c("psrf", "upper")])
  }))
  if (!any(is.finite(factors))) return(panel_reason(draws$variables, "the chains move too little"))
  iterations <- iteration_of(draws, lasts)
  open_panel(
    iterations, c(1, 1.05, factors), "Last iteration", "Shrink factor", draws$variables, style
  )
  graphics::abline(h = 1, col = "grey70")
  graphics::matlines(iterations, factors, lty = 1:2, lwd = 1.5, col = "black")
}

# A shape of its own, so that it does not rest on colour.
divergence_mark <- list(pch = 4, col = "red3")

panel_scatter <- function(draws, style) {
  rows <- spaced_rows(1, draws$rows, ceiling(2000 / draws$chains))
  # Transposed, the chains take turns, so that none is hidden under the rest.
  x <- t(variable_matrix(draws, 1, rows))
  y <- t(variable_matrix(draws, 2, rows))
  marked <- lapply(1:2, function(at) if (any(draws$divergent)) variable_matrix(draws, at))
  marked <- lapply(marked, `[`, draws$divergent)
  open_panel(
    c(x, marked[[1]]), c(y, marked[[2]]), draws$variables[1], draws$variables[2], NULL, style
  )
  graphics::points(x, y, pch = 16, cex = 0.5, col = style$faint)
  if (any(draws$divergent)) do.call(graphics::points, c(marked, divergence_mark, lwd = 1.5))
}
