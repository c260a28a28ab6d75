# The range and the curves of a plot of a distribution.

# The ends of `values`, or of their body where the tails would squash that.
central_range <- function(values) {
  ends <- c(min(values), max(values))
  marks <- stats::quantile(values, c(0.025, 0.25, 0.75, 0.975), names = FALSE)
  spread <- marks[3] - marks[2]
  if (spread == 0) return(ends)
  reach <- pmin(pmax(c(marks[2] - marks[1], marks[4] - marks[3]), 3 * spread), 10 * spread)
  body <- c(max(ends[1], marks[2] - reach[1]), min(ends[2], marks[3] + reach[2]))
  if (diff(ends) > 1.5 * diff(body)) body else ends
}

# Says in the margin how many of `values` a panel leaves out.
note_hidden <- function(values) {
  ends <- range(graphics::par("usr")[1:2])
  share <- mean(values < ends[1] | values > ends[2])
  if (share == 0) return()
  text <- paste0(if (share < 0.001) "Under 0.1" else signif(100 * share, 2), "% lie outside")
  # In R's own wide margins, the key has the top.
  place <- if (graphics::par("mar")[3] > 3) c(1, graphics::par("mgp")[1] + 1) else c(3, 0.1)
  graphics::mtext(
    text, place[1], place[2], adj = 1, cex = 0.75 * graphics::par("cex"), col = "grey30"
  )
}

# The points `at` which to draw densities between `ends`, and a function `of` some draws that gives
# theirs. They are all as smooth as suits `count` draws like `values`.
density_curves <- function(values, ends, count = length(values)) {
  # density() squares the draws, which could overflow on their own scale.
  least <- min(ends)
  width <- abs(diff(ends))
  scaled <- function(x) pmin(pmax((c(x) - least) / width, -1e6), 1e6)
  bandwidth <- stats::bw.nrd0(scaled(values)) * (length(values) / count)^0.2
  bandwidth <- max(bandwidth, 1 / 512)
  grid <- seq(-2 * min(bandwidth, 0.1), 1 + 2 * min(bandwidth, 0.1), length.out = 512)
  of <- function(x) stats::density(scaled(x), bandwidth, from = grid[1], to = grid[512])$y / width
  list(at = least + grid * width, of = of)
}
