#' Monte Carlo integration
#'
#' Estimates the integral of `f` over an interval or a box, by averaging it at uniform draws. With
#' `sampler`, estimates instead the expectation of `f` under the distribution that it draws from.
#'
#' The standard error assumes that `f` has a finite variance, and that the draws reach where it is
#' large. There is a warning, which `print()` repeats, if fewer than about 10 of them make up the
#' estimate or its error, or if the largest values fall off so slowly that the variance seems
#' infinite. That needs thousands of draws to be sure. There is one also if a value of `f` depends
#' on the other points, as with `max()` in place of `pmax()`. Functions are called on at most
#' 100,000 points at a time.
#'
#' @param f A vectorised function that returns one finite number, or logical, for each point. It
#'   gets a vector of points or, in several dimensions, a matrix with one point in each row.
#' @param lower,upper Finite limits, one for each dimension, in order or by name. A single limit
#'   is recycled.
#' @param n The number of draws, from 2 to 2,147,483,647 as memory allows.
#' @param ... Further arguments of `f`.
#' @param sampler A function of a count that returns so many independent draws, as a vector or as
#'   the rows of a matrix; for example [rnorm()]. It takes the place of `lower` and `upper`.
#' @return A list of class [rmcmc_estimate], which prints and plots:
#'   * `estimate` and its standard error `se`;
#'   * `n` and `method`;
#'   * `running`, a data frame of `n`, `estimate` and `se` at up to 1,000 stages of the run.
#' @family plain Monte Carlo
#' @examples
#' set.seed(1)
#' area <- mc_integrate(function(x) (cos(50 * x) + sin(20 * x))^2, 0, 1)
#' area
#' plot(area)
#'
#' # The area of the unit disc, and the fourth moment of a normal
#' mc_integrate(function(x) rowSums(x^2) < 1, lower = c(-1, -1), upper = c(1, 1))
#' mc_integrate(function(x) x^4, sampler = rnorm)
#' @export
mc_integrate <- function(f, lower = 0, upper = 1, n = 10000, ..., sampler = NULL) {
  warn_if_swallowed(sys.call(), parent.frame(), mc_integrate, list(f = f))
  check_function(f)
  n <- check_count(n, min = 2)
  if (is.null(sampler)) {
    box <- check_integration_box(lower, upper)
    sampler <- function(size) draw_in_box(box, size)
    volume <- prod(box$width)
  } else {
    check_function(sampler)
    if (!missing(lower) || !missing(upper)) abort("Give `sampler` or the limits, not both.")
    volume <- 1
  }
  integrand <- at_points(function(points) f(points, ...), "f")
  log <- new_warning_log()
  watching(log, {
    drawn <- collect_point_blocks(n, function(size) {
      list(values = integrand(draw_points(sampler, size)))
    })
    warn_of_unsound_mean(
      describe_unsound_mean(drawn$values, "`f`", is.logical(drawn$values)),
      "Narrow the limits, raise `n`, or use importance_sample()."
    )
  })
  result <- new_monte_carlo_estimate(drawn$values, "Monte Carlo integration", multiplier = volume)
  with_warnings(result, log)
}

check_integration_box <- function(lower, upper) {
  limits <- list(lower = lower, upper = upper)
  for (arg in names(limits)) {
    if (is.numeric(limits[[arg]]) && any(is.infinite(limits[[arg]]))) {
      abort("`", arg, "` must be finite. For an infinite range, draw the points with `sampler`.")
    }
    limits[[arg]] <- check_finite(limits[[arg]], arg)
  }
  if (length(lower) != length(upper) && min(lengths(limits)) > 1) {
    abort_argument("upper", paste0("of length 1 or ", length(lower), ", like `lower`"), upper)
  }
  if (length(lower) == length(upper) && length(lower) > 1 && any(names(upper) %in% names(lower))) {
    limits$upper <- limits$upper[order_by_names(names(upper), names(lower), "upper", "`lower`")]
  }
  width <- limits$upper - limits$lower
  if (any(width <= 0)) abort("`upper` must be above `lower` in every dimension.")
  if (prod(width) %in% c(0, Inf)) {
    abort("The volume between `lower` and `upper` is too large or too small to represent.")
  }
  list(lower = rep_len(limits$lower, length(width)), width = width)
}

draw_in_box <- function(box, size) {
  dimensions <- length(box$width)
  check_memory(3 * size * dimensions, "n")
  coordinates <- box$lower + box$width * stats::runif(size * dimensions)
  if (dimensions == 1) return(unname(coordinates))
  matrix(coordinates, size, byrow = TRUE, dimnames = list(NULL, names(box$width)))
}
