# The maps behind morph(). A stretch is an increasing function of the distance from the origin:
# `value`, its derivative `slope`, and its inverse `undo`.
#
# The order of the arithmetic decides the last bits, and with them whether a chain is mcmc's.

unstretched_map <- function() {
  list(f = identity, f.inv = identity, log.jacobian = function(x) 0)
}

radial_map <- function(stretch) {
  value <- stretch$value
  slope <- stretch$slope
  along_ray <- function(move) {
    force(move)
    function(x) {
      size <- sqrt(sum(x^2))
      if (size == 0) x else move(size) * x / size
    }
  }
  list(
    f = along_ray(stretch$undo),
    f.inv = along_ray(value),
    log.jacobian = function(x) {
      size <- sqrt(sum(x^2))
      if (size == 0) return(length(x) * log(slope(0)))
      log(slope(size)) + (length(x) - 1) * (log(value(size) * size / size) - log(size))
    }
  )
}

compose_stretches <- function(outer, inner) {
  if (is.null(outer) || is.null(inner)) return(outer %||% inner)
  list(
    value = function(s) outer$value(inner$value(s)),
    slope = function(s) outer$slope(inner$value(s)) * inner$slope(s),
    undo = function(s) inner$undo(outer$undo(s))
  )
}

exponential_stretch <- function(b) {
  force(b)
  e <- exp(1)
  list(
    value = function(s) if (s > 1 / b) exp(b * s) - e / 3 else (s * b)^3 * e / 6 + s * b * e / 2,
    slope = function(s) if (s > 1 / b) b * exp(b * s) else b * (s * b)^2 * e / 2 + b * e / 2,
    undo = function(s) {
      if (s > e - e / 3) return(log(s + e / 3) / b)
      # Cardano's formula.
      root <- exp(1 / 3) * (sqrt(b^12 * (9 * s^2 + exp(2))) - 3 * b^6 * s)^(-1 / 3)
      root * b - 1 / (root * b^3)
    }
  )
}

power_stretch <- function(r, p) {
  force(r)
  force(p)
  value <- function(s) if (s > r) s + (s - r)^p else s
  slope <- function(s) if (s > r) 1 + p * (s - r)^(p - 1) else 1
  undo <- function(s) {
    if (s < r) return(s)
    if (p == 3) {
      # Cardano's formula cancels for a large `s`, and then Newton's method takes over.
      term <- sqrt((27 * r - 27 * s)^2 + 108) + 27 * (r - s)
      root <- r + (2 / term)^(1 / 3) - (term / 2)^(1 / 3) / 3
      if (is.finite(root) && abs(value(root) - s) <= 1e-6 * max(s, 1)) return(root)
    }
    newton_root(function(x) value(x) - s, slope, s^(1 / p) + r)
  }
  list(value = value, slope = slope, undo = undo)
}

# The root of a convex increasing function, from a `start` above it. Rounding may keep a large
# function from ever nearing 0, so the steps are counted.
newton_root <- function(fn, slope, start) {
  root <- start
  for (step in 1:1000) {
    excess <- fn(root)
    root <- root - excess / slope(root)
    if (!is.finite(root) || abs(excess) < sqrt(.Machine$double.eps)) break
  }
  root
}
