# Names the common mistakes in a log density. `label` says which function that is, as in a sentence.

# Says whether it warned.
warn_if_code_unlogged <- function(fn, label) {
  density <- unlogged_density(fn)
  if (is.null(density)) return(FALSE)
  warn(
    label, " must be on the log scale, but ", density, "() enters it without `log = TRUE`, so the ",
    "draws are from another distribution. Add up log densities, each with `log = TRUE`.",
    class = "rmcmc_not_log_scale"
  )
  TRUE
}

# Judges `density` by its shape along a line through `state`, in which the variables at `moving`
# change. A prior or a likelihood may rise without bound, but not the `whole` posterior.
warn_if_misshapen <- function(density, state, label, lower = -Inf, upper = Inf,
                              moving = seq_along(state), whole = TRUE) {
  if (length(moving) == 0) return(invisible())
  direction <- replace(0 * state, moving, ((1 + abs(state)) * cos(2.3 * seq_along(state)))[moving])
  height <- forgiving_height(density, lower, upper)
  line <- keeping_seed(scan_line(function(step) height(state + step * direction)))
  fault <- if (!is.null(line)) shape_fault(line$steps, line$heights, whole)
  if (is.null(fault)) return(invisible())
  class <- if (fault == "unlogged") "rmcmc_not_log_scale" else "rmcmc_wrong_sign"
  warn(label, " ", shape_advice[[fault]], class = class)
}

shape_advice <- c(
  unlogged = paste(
    "is never negative, even far out, as a density is and its log is not. Unless that is",
    "meant, the draws are from another distribution: return the log of the density."
  ),
  negated = paste(
    "has a minimum, and rises on both sides of it. If it is a negative log-likelihood, as optim()",
    "takes, change its sign: it must be highest where the probability is."
  ),
  unbounded = paste(
    "rises without bound, so it is improper and has no distribution to draw from. If it is a",
    "negative log-likelihood, as optim() takes, change its sign."
  )
)

# The density, but NA wherever no chain could be.
forgiving_height <- function(density, lower, upper) {
  function(state) {
    if (any(state <= lower & lower > -Inf | state >= upper & upper < Inf, !is.finite(state))) {
      return(NA_real_)
    }
    value <- tryCatch(suppressWarnings(density(state)), error = function(error) NA)
    if (is_number(value) && value > -Inf) as.double(value) else NA_real_
  }
}

# The `heights` at `steps` out to both ends of the support. NULL as soon as they are a log
# density's, which for most takes a few evaluations.
scan_line <- function(height) {
  line <- list(steps = 0, heights = height(0))
  if (is.na(line$heights)) return(NULL)
  sides <- list(new_side(-1), new_side(1))
  while (length(sides) > 0) {
    side <- sides[[1]]
    step <- next_step(side)
    found <- height(step)
    if (!is.na(found)) {
      after <- sum(line$steps < step)
      line$steps <- append(line$steps, step, after)
      line$heights <- append(line$heights, found, after)
      if (has_log_peak(line$heights)) return(NULL)
    }
    sides <- c(sides[-1], side_after(side, step, found, line$heights[line$steps == 0]))
  }
  line
}

new_side <- function(sign) {
  list(sign = sign, inside = 0, outside = NA, halvings = 0)
}

next_step <- function(side) {
  if (!is.na(side$outside)) return((side$inside + side$outside) / 2)
  if (side$inside == 0) side$sign / 2 else side$inside * if (abs(side$inside) < 500) 4 else 1e4
}

# A list of the side, if it is to be followed further.
side_after <- function(side, step, found, first) {
  side[[if (is.na(found)) "outside" else "inside"]] <- step
  side$halvings <- side$halvings + !is.na(side$outside)
  has_fallen <- isTRUE(found < min(0, first) && (found < first - 1e3 || abs(step) > 500))
  is_done <- has_fallen || identical(found, Inf) || abs(step) > 1e30 || side$halvings > 20
  if (!is_done) list(side)
}

has_log_peak <- function(heights) {
  below <- pmax.int(cummin(heights), rev(cummin(rev(heights))))
  min(heights) < 0 && any(heights - below > 1e-9 * abs(below), na.rm = TRUE)
}

shape_fault <- function(steps, heights, whole) {
  at <- c(1, length(heights))
  ends <- heights[at]
  is_far <- abs(steps[at]) > 1e20
  rises <- ends - min(heights)
  is_highest <- max(ends) == max(heights)
  # The log of a proper density may rise at both ends of its range, as Beta(0.5, 0.5) does, slowly.
  if (is_highest && isTRUE(min(rises) > 2 && max(rises) > 30)) return("negated")
  if (is_like_density(heights, is_far)) return("unlogged")
  if (whole && is_highest && any(is_far & ends - heights[steps == 0] > 1e6)) "unbounded"
}

# Never negative, and near 0 at both ends, or near 0 or level at an end that `is_far`.
is_like_density <- function(heights, is_far) {
  if (min(heights) < 0 || max(heights) %in% c(min(heights), Inf)) return(FALSE)
  at <- c(1, length(heights))
  is_zero <- heights[at] <= 1e-4 * max(heights)
  is_level <- abs(heights[at] - heights[at + c(1, -1)]) <= 1e-9 * heights[at]
  all(is_zero) || any(is_far & (is_zero | is_level))
}

# Those of the variables at `moved` for which the density allows only whole numbers. A group is
# halved only if it holds one, so thousands of variables take few calls.
count_variables <- function(density, state, moved, lower = -Inf, upper = Inf) {
  height <- forgiving_height(density, lower, upper)
  allows <- function(shift, at) !is.na(height(replace(state, at, state[at] + shift)))
  found <- integer()
  tries <- 0
  search <- function(group) {
    tries <<- tries + 1
    if (length(group) == 0 || tries > 200 || allows(0.01, group) || allows(-0.01, group)) return()
    halves <- split(group, seq_along(group) > length(group) / 2)
    if (length(group) > 1) return(lapply(halves, search))
    allows_any <- function(shifts) any(vapply(shifts, allows, NA, group))
    if (!allows_any(c(0.4, -0.4)) && allows_any(c(1, -1))) found <<- c(found, group)
  }
  keeping_seed(search(moved[state[moved] == round(state[moved])]))
  found
}

# A walk proposes fractions, so it never moves a variable whose density allows only whole numbers.
warn_if_count_walks <- function(density, state, walked, remedy, lower = -Inf, upper = Inf) {
  counts <- count_variables(density, state, walked, lower, upper)
  if (length(counts) == 0) return(invisible())
  warn(
    "The log density allows only whole numbers for ",
    enumerate(state_variable_names(state)[counts]),
    ", but a continuous random walk proposes fractions, so it cannot move there. ", remedy,
    class = "rmcmc_discrete_variable"
  )
}
