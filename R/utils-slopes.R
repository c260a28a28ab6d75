# The derivatives of the vector f() at one point. The step shrinks until two differences agree,
# since the first may leave the domain of f() or span much of its curvature. A slope that
# changes by `most_change` of itself at every step is NA. If f() works element by element, `at` and
# `step` may be vectors.
central_slopes <- function(f, at, step, most_change = Inf) {
  difference <- function(step) {
    step <- pmax(step, 4 * .Machine$double.eps * abs(at))
    rise <- f(at + step) - f(at - step)
    rise / rep_len((at + step) - (at - step), length(rise))
  }
  coarse <- difference(step)
  best <- rep(NA_real_, length(coarse))
  least_change <- rep(most_change, length(coarse))
  for (shrinking in 4^-(1:12)) {
    fine <- difference(step * shrinking)
    change <- ifelse(fine == coarse, 0, abs(fine / coarse - 1))
    # Once the change is small, a smaller one is only luck in the rounding.
    better <- which(is.finite(fine) & change < least_change & least_change > 1e-3)
    best[better] <- fine[better] + (fine[better] - coarse[better]) / 15
    least_change[better] <- change[better]
    if (all(least_change <= 1e-3)) break
    coarse <- fine
  }
  best
}
