# Lays panels out on pages, with any key in the margin, where it covers nothing.

# Each of `pages` has a `layout`, and `panels`: a list of functions that each draw one. `key` is
# from plot_key(), and `text` has whatever the panels will write that may need a font. A single
# panel takes the next place in the user's own layout. Either way par() is left as it was, but for
# the coordinates of a plot of one panel that `is_open` to additions.
draw_pages <- function(pages, style, key = NULL, text = NULL, ask = FALSE, is_open = FALSE) {
  local_font(c(text, style_text(style), key$legend))
  is_single <- length(pages) == 1 && length(pages[[1]]$panels) == 1
  in_place <- is_single && prod(graphics::par("mfrow")) > 1
  if (in_place || (is_single && is_open)) return(draw_in_place(pages[[1]]$panels[[1]], style, key))
  # Setting `mfrow` resets `cex` and `mex`, so it is restored first.
  changed <- c(
    "mfrow", "cex", "mex", "oma", "mar", "mgp", "tcl", "xlog", "ylog", "usr", "xaxp", "yaxp", "xpd"
  )
  before <- graphics::par(changed)
  asked <- grDevices::devAskNewPage(ask && length(pages) > 1)
  on.exit(add = TRUE, after = FALSE, {
    graphics::par(before)
    grDevices::devAskNewPage(asked)
  })
  for (page in pages) draw_page(page, style, key)
}

# `panels` on pages of at most `most`.
paged <- function(panels, most = 6) {
  count <- min(most, length(panels))
  columns <- if (count <= 3) 1 else if (count <= 6) 2 else 3
  layout <- c(ceiling(count / columns), columns)
  lapply(in_groups(panels, most), function(some) list(layout = layout, panels = some))
}

in_groups <- function(x, size) {
  unname(split(x, (seq_along(x) - 1) %/% size))
}

# Functions that each call `draw` with one element of `x`.
panels_for <- function(x, draw) {
  lapply(x, function(one) function() draw(one))
}

# Arguments of legend(), which has lines unless `lty` is 0.
plot_key <- function(labels, col = "black", lty = 1, lwd = 2, pch = NA) {
  if (length(labels) == 0) return(NULL)
  lapply(
    list(legend = printable(labels), col = col, lty = lty, lwd = lwd, pch = pch), rep_len,
    length(labels)
  )
}

join_keys <- function(...) {
  keys <- Filter(Negate(is.null), list(...))
  if (length(keys) > 0) do.call(Map, c(list(c), keys))
}

# In one line, shrunk to fit `inches`. `x` and `y` are the middle of its lower edge.
draw_key <- function(key, x, y, inches) {
  if (is.null(key)) return()
  key$legend <- paste0(key$legend, "  ")
  mark <- 3.6 * graphics::par("cin")[1] * graphics::par("cex")
  size <- min(
    0.8 / graphics::par("cex"), inches / sum(graphics::strwidth(key$legend, "inches") + mark)
  )
  placing <- list(
    x = x, y = y, cex = size, pt.cex = size * ifelse(key$pch %in% 15 & key$lty == 0, 2, 1),
    seg.len = 1.8, x.intersp = 0.6, text.width = NA,
    horiz = TRUE, xjust = 0.5, yjust = 0, bty = "n", xpd = NA
  )
  do.call(graphics::legend, c(key, placing))
}

draw_in_place <- function(panel, style, key) {
  panel()
  graphics::title(style$main, line = 2.8)
  middle <- graphics::grconvertX(0.5, "npc")
  draw_key(key, middle, graphics::grconvertY(1, "npc"), graphics::par("pin")[1])
}

draw_page <- function(page, style, key) {
  graphics::par(mfrow = page$layout)
  graphics::par(
    oma = c(if (is.null(key)) 0 else 1.8, 0, if (is.null(style$main)) 0 else 2, 0),
    mar = c(3, 3, 1.8, 0.8), mgp = c(1.8, 0.5, 0), tcl = -0.3, xpd = FALSE
  )
  check_device_size()
  grDevices::dev.hold()
  on.exit(grDevices::dev.flush())
  for (panel in page$panels) panel()
  graphics::title(style$main, outer = TRUE)
  draw_key(
    key, graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "ndc"), graphics::par("din")[1]
  )
}

check_device_size <- function() {
  if (all(graphics::par("pin") > 0)) return()
  abort("The plotting device is too small. Enlarge it, or plot fewer `variables`.")
}

# Opens a panel that holds `x` and `y`, unless `style` has limits or labels of its own. The sides
# that are not among `axes` are the caller's to mark.
open_panel <- function(x, y, xlab, ylab, title, style, axes = 1:2) {
  limits <- function(values) {
    ends <- c(min(values), max(values))
    if (all(is.finite(ends))) return(ends)
    if (any(is.finite(values))) range(values, finite = TRUE) else c(0, 1)
  }
  graphics::plot.new()
  graphics::plot.window(style$xlim %||% limits(x), style$ylim %||% limits(y))
  graphics::box()
  graphics::title(xlab = style$xlab %||% xlab, ylab = style$ylab %||% ylab)
  title_panel(title)
  for (side in axes) {
    ticks <- graphics::axTicks(side)
    labels <- format(ticks, digits = 15, trim = TRUE)
    whole <- all(ticks == round(ticks) & abs(ticks) < 1e10)
    # R's own labels have 7 digits, which may not tell the ticks apart.
    is_fine <- anyDuplicated(signif(ticks, 7)) > 0
    graphics::axis(side, ticks, if (whole) format_count(ticks) else if (is_fine) labels else TRUE)
  }
}

# R leaves out labels that would touch. So these shrink first, and of too many the last is kept.
label_ticks <- function(at, labels) {
  labels <- printable(as.character(labels))
  gap <- abs(diff(graphics::grconvertX(0:1, "user", "inches")))
  fit <- gap / max(graphics::strwidth(paste0(labels, "m"), "inches"))
  step <- ceiling(0.6 / fit)
  shown <- unique(c(seq(1, max(1, length(at) - step), step), length(at)))
  graphics::axis(1, at, FALSE)
  graphics::axis(1, at[shown], labels[shown], FALSE, cex.axis = min(1, fit * step), gap.axis = 0)
}

# R's own margin has room for a key below it.
title_panel <- function(title) {
  if (is.null(title)) return()
  room <- graphics::par("pin")[1] / graphics::strwidth(title, "inches")
  graphics::title(
    title, font.main = 1, cex.main = min(1.1, room),
    line = if (graphics::par("mar")[3] > 3) 1.6 else NA
  )
}

panel_reason <- function(title, reason) {
  graphics::plot.new()
  graphics::box(col = "grey70")
  title_panel(title)
  graphics::text(0.5, 0.5, paste(strwrap(paste("Not drawn:", reason), 28), collapse = "\n"))
}

draw_band <- function(x, lower, upper, col) {
  if (length(x) == 1) return(graphics::segments(x, lower, x, upper, col = col, lwd = 10, lend = 1))
  graphics::polygon(c(x, rev(x)), c(lower, rev(upper)), col = col, border = NA)
}

# About `count` evenly spaced rows from `first` to `last`.
spaced_rows <- function(first, last, count) {
  unique(round(seq(first, last, length.out = count)))
}
