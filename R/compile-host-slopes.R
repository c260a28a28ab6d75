# The slopes of a call that a program leaves to R, by differences of that call alone.

# Gives a function of the count of the call's numbers, those numbers, and the adjoints of its
# result. That gives the adjoints of the numbers, with NaN where differences find none.
host_slopes <- function(plan, values) {
  call <- host_caller(plan, values)
  count <- 0
  function(given) {
    count <<- count + 1
    numbers <- given[1 + seq_len(given[1])]
    adjoints <- given[-seq_len(1 + given[1])]
    results <- function(numbers) {
      value <- tryCatch(suppressWarnings(unlist(call(numbers))), error = function(error) NULL)
      if (length(value) == length(adjoints)) as.double(value) else NaN * adjoints
    }
    groups <- moving_positions(plan, numbers)
    slopes <- numeric(length(numbers))
    for (group in if (plan$slopes$is_each) groups else unlist(groups)) {
      along <- function(part) results(replace(numbers, group, part))
      terms <- adjoints * slopes_near(along, numbers[group], plan$slopes$jumps)
      terms[adjoints %in% 0] <- 0
      padding <- numeric(-length(terms) %% length(group))
      slopes[group] <- rowSums(matrix(c(terms, padding), length(group)))
    }
    slopes
  }
}

# The positions in `numbers` of each part that the result may have a slope in.
moving_positions <- function(plan, numbers) {
  if (identical(plan$shape[[1]], "integer") || identical(plan$shape[[1]], "logical")) return(NULL)
  is_double <- vapply(plan$parts, function(part) part$type %in% c("double", "either"), NA)
  code <- part_positions(plan$parts)[is_double]
  positions <- lapply(code, eval, list(numbers = numbers), baseenv())
  positions[lengths(positions) > 0]
}

slopes_near <- function(f, at, jumps) {
  most_change <- if (jumps) 0.5 else Inf
  if (jumps) f <- without_jumps(f, at)
  slopes <- central_slopes(f, at, 1e-4 * pmax(abs(at), 0.1), most_change)
  lost <- which(is.na(slopes))
  # A number that is very near the end of its range at zero needs steps of its own size.
  if (length(lost) > 0) slopes[lost] <- central_slopes(f, at, 1e-4 * abs(at), most_change)[lost]
  slopes
}

# Gives NaN where `f` is too far from its value at `at`. An eigenvector may change its sign on both
# sides at once, and what is made of it may be smooth all the same, so no slope here can be trusted.
without_jumps <- function(f, at) {
  centre <- f(at)
  function(x) {
    value <- f(x)
    reach <- 1e3 * rep_len(abs(x - at) / pmax(abs(at), 0.1), length(value)) * (0.1 + abs(centre))
    replace(value, which(abs(value - centre) > reach), NaN)
  }
}
