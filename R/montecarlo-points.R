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
  points <- decoded_column(points, "sampler")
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

# `fn` as a function that gives one number for each point, all of them passing `valid`, which
# `wanted` puts in words. Its first call shows whether it is vectorised.
at_points <- function(fn, arg, valid = is.finite, wanted = "finite") {
  force(fn)
  is_first <- TRUE
  function(points) {
    force(points)
    seed <- current_seed()
    values <- evaluate_at_points(fn, points, arg, valid, wanted)
    # One that draws gives other values each time anyway.
    if (is_first && identical(current_seed(), seed)) warn_if_points_mix(fn, points, values, arg)
    is_first <<- FALSE
    values
  }
}

vectorising_advice <- "Use ifelse(), pmax(), & and rowSums() for if, max(), && and sum()."

# max(x, 0) * g(x) has the right length, but each value depends on the other points.
warn_if_points_mix <- function(fn, points, values, arg) {
  count <- length(values)
  first <- if (is.matrix(points)) points[, 1] else points
  rows <- c(which.min(first), which.max(first), which.min(values), which.max(values), count %/% 2:4)
  is_changed <- function(row) {
    # Twice, since R drops the dimensions of one row.
    alone <- function() suppressWarnings(as.double(fn(select_points(points, c(row, row)))))
    alone <- tryCatch(alone(), error = function(error) NULL)
    length(alone) == 2 && !isTRUE(all.equal(alone[1], as.double(values[row]), 1e-6)) &&
      !isTRUE(abs(alone[1] - values[row]) < 1e-10 * max(abs(values[is.finite(values)]), 0))
  }
  row <- keeping_seed(Find(is_changed, unique(rows[rows > 0])))
  if (is.null(row)) return()
  warn(
    "`", arg, "` is not vectorised: its value at ", describe_point(points, row), " depends on the ",
    "other points that it is given, so the result is likely wrong. ", vectorising_advice,
    class = "rmcmc_not_vectorised"
  )
}

evaluate_at_points <- function(fn, points, arg, valid, wanted) {
  name_cause <- function(error) {
    works <- function(points) !inherits(try(suppressWarnings(fn(points)), TRUE), "try-error")
    if (NROW(points) == 1 || !keeping_seed(works(drop(select_points(points, 1))))) return()
    if (keeping_seed(works(select_points(points, c(1, 1))))) return()
    abort(
      "`", arg, "` must be vectorised, but it works only on one point at a time: ",
      conditionMessage(error), ". ", vectorising_advice, " Vectorize() works too."
    )
  }
  values <- withCallingHandlers(fn(points), error = name_cause)
  if (!(is.numeric(values) || is.logical(values)) || length(values) != NROW(points)) {
    abort(
      "`", arg, "` must be vectorised and return one number for each of its ",
      format_count(NROW(points)), " points, not ", describe(values), ". ", vectorising_advice
    )
  }
  values <- as.vector(bare_column(values, arg))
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
  check_flag(log)
  log_density <- function(fn, arg) {
    if (log) {
      warn_if_code_unlogged(fn, paste0("With `log = TRUE`, `", arg, "`"))
      logged <- do.call(with_arguments, with_log_scale(fn, list()))(fn)
      return(at_points(logged, arg, function(v) !is.na(v) & v < Inf, "finite or -Inf"))
    }
    wanted <- "finite and not negative (set `log = TRUE` for log densities)"
    density <- at_points(fn, arg, function(v) is.finite(v) & v >= 0, wanted)
    function(points) base::log(density(points))
  }
  target <- log_density(target, "target")
  proposal <- log_density(proposal, "proposal")
  function(size) {
    points <- draw_points(sampler, size)
    log_target <- target(points)
    log_proposal <- proposal(points)
    for (at in which(log_proposal == -Inf)) {
      abort(
        "`proposal` must be the density of `sampler`, but it gives no density to the draw ",
        describe_point(points, at), "."
      )
    }
    list(points = points, log_ratios = log_target - log_proposal)
  }
}
