# What plain Monte Carlo's three methods share: calling the user's vectorised functions, and
# checking what they return. Points are a vector, or a matrix with one point in each row.

# The most points that a user's function is given at once, so that progress shows.
monte_carlo_block <- 1e5

# Calls `block(size)` until there are `n` points, and joins each field of its results.
collect_point_blocks <- function(n, block) {
  progress <- progress_reporter(n)
  sizes <- diff(unique(c(seq(0, n, by = monte_carlo_block), n)))
  blocks <- vector("list", length(sizes))
  for (i in seq_along(sizes)) {
    blocks[[i]] <- block(sizes[i])
    # Joining and summarising need a few working copies.
    if (i == 1) check_memory(n * (4 + 2 * sum(lengths(blocks[[1]])) / sizes[1]), "n")
    if (!is.null(progress) && i > 1) progress(i * monte_carlo_block)
  }
  fields <- stats::setNames(nm = names(blocks[[1]]))
  lapply(fields, function(field) join_points(lapply(blocks, `[[`, field)))
}

join_points <- function(blocks) {
  if (is.matrix(blocks[[1]])) do.call(rbind, blocks) else unlist(blocks, use.names = FALSE)
}

select_points <- function(points, rows) {
  if (is.matrix(points)) points[rows, , drop = FALSE] else points[rows]
}

describe_point <- function(points, row) {
  point <- drop(select_points(points, row))
  if (length(point) == 1) signif(point, 7) else format_state(point)
}

draw_points <- function(sampler, size) {
  points <- sampler(size)
  if (is.data.frame(points)) points <- as.matrix(points)
  if (!is.numeric(points) || length(dim(points)) > 2 || NROW(points) != size) {
    abort(
      "`sampler(", as.integer(size), ")` must return that many numbers, or a matrix with that ",
      "many rows, not ", describe(points), "."
    )
  }
  if (!all(is.finite(points))) {
    abort("`sampler` must return finite numbers, not ", points[!is.finite(points)][1], ".")
  }
  points
}

# One number for each point, all of them passing `valid`, which `wanted` puts in words.
evaluate_at_points <- function(fn, points, arg, valid = is.finite, wanted = "finite") {
  values <- fn(points)
  if (!(is.numeric(values) || is.logical(values)) || length(values) != NROW(points)) {
    abort(
      "`", arg, "` must be vectorised and return one number for each of its ",
      format_count(NROW(points)), " points, not ", describe(values), "."
    )
  }
  values <- as.double(values)
  for (at in which(!valid(values))) {
    abort(
      "`", arg, "` must be ", wanted, ", but it is ", signif(values[at], 7), " at ",
      describe_point(points, at), "."
    )
  }
  values
}

# A function of `size` that draws so many points, each with the log of target over proposal.
weighted_point_source <- function(target, proposal, sampler, log) {
  check_function(target)
  check_function(proposal)
  check_function(sampler)
  log_density <- if (check_flag(log)) {
    function(fn, points, arg) {
      evaluate_at_points(fn, points, arg, function(v) !is.na(v) & v < Inf, "finite or -Inf")
    }
  } else {
    function(fn, points, arg) {
      wanted <- "finite and not negative (set `log = TRUE` for log densities)"
      base::log(evaluate_at_points(fn, points, arg, function(v) is.finite(v) & v >= 0, wanted))
    }
  }
  function(size) {
    points <- draw_points(sampler, size)
    log_target <- log_density(target, points, "target")
    log_proposal <- log_density(proposal, points, "proposal")
    for (at in which(log_proposal == -Inf)) {
      abort(
        "`proposal` must be the density of `sampler`, but it gives no density to the draw ",
        describe_point(points, at), "."
      )
    }
    list(points = points, log_ratios = log_target - log_proposal)
  }
}
