# Checks of temper()'s arguments. They accept what mcmc accepts, and keep its key words.

# The settings that Rust reads, but for the functions.
check_tempering <- function(arguments, initial) {
  parallel <- check_flag(arguments$parallel, "parallel")
  neighbors <- check_neighbors(arguments$neighbors)
  count <- nrow(neighbors)
  initial <- check_initial(initial)
  if (parallel) check_parallel_state(initial, count) else check_serial_state(initial, count)
  for (lonely in intersect(which(rowSums(neighbors) == 0), if (parallel) 1:count else initial[1])) {
    abort("`neighbors` must give component ", lonely, " a neighbor, but its row is all FALSE.")
  }
  if (!is.null(arguments$outfun)) check_function(arguments$outfun, "outfun")

  dimension <- if (parallel) ncol(initial) else length(initial) - 1
  scales <- check_scales(arguments$scale, count, dimension)
  for (scale in if (is.list(arguments$scale)) arguments$scale else list(arguments$scale)) {
    warn_if_names_misplaced(scale, if (parallel) colnames(initial) else names(initial)[-1], "scale")
  }
  component <- function(i) list(scale = scales[[i]], neighbors = which(neighbors[i, ]))
  batching <- check_batching(arguments$nbatch, arguments$blen, arguments$nspac)
  steps <- prod(unlist(batching))
  debug_steps <- if (check_debug(arguments$debug)) steps else 0
  check_columns <- function(columns) {
    debug_size <- 2 * debug_steps * (8 + length(initial) + 3 * dimension)
    batch_size <- batching$nbatch * (columns + if (parallel) 0 else count)
    check_memory(batch_size + debug_size, c("nbatch", if (arguments$debug) "debug"))
  }
  # The visits and the steps are allocated before `outfun` says how many columns it has.
  check_columns(0)
  c(batching, list(
    initial = initial, dimension = dimension, parallel = parallel, steps = steps,
    components = lapply(seq_len(count), component), debug_steps = debug_steps,
    check_columns = check_columns
  ))
}

check_neighbors <- function(neighbors) {
  if (!is.logical(neighbors) || !is.matrix(neighbors) || nrow(neighbors) != ncol(neighbors)) {
    abort_argument("neighbors", "logical, and a square matrix", neighbors)
  }
  if (nrow(neighbors) < 2) {
    abort("`neighbors` must have at least two components, not ", nrow(neighbors), ".")
  }
  if (anyNA(neighbors)) abort("`neighbors` must be TRUE or FALSE throughout, but holds NA.")
  for (at in which(neighbors & !t(neighbors))) {
    pair <- arrayInd(at, dim(neighbors))
    abort(
      "`neighbors` must be symmetric, but `neighbors[", toString(pair), "]` is TRUE and ",
      "`neighbors[", toString(rev(pair)), "]` is FALSE."
    )
  }
  neighbors
}

check_serial_state <- function(initial, count) {
  if (length(initial) < 2) {
    abort("`initial` must have length > 1 in serial tempering: the component, then the point.")
  }
  if (!initial[1] %in% seq_len(count)) {
    abort(
      "The first element of `initial` must be a component, an integer from 1 to ", count, ", not ",
      describe(initial[[1]]), ".", if (is.matrix(initial)) " A matrix needs `parallel = TRUE`."
    )
  }
}

check_parallel_state <- function(initial, count) {
  if (!is.matrix(initial) || nrow(initial) != count) {
    wanted <- paste("a matrix with", count, "rows, like `neighbors`, in parallel tempering")
    abort_argument("initial", wanted, initial)
  }
}

# A scale for each of `count` components.
check_scales <- function(scale, count, dimension) {
  if (!is.list(scale)) return(rep(list(check_scale(scale, dimension)), count))
  if (length(scale) != count) {
    abort("A list `scale` must have length ", count, ", like `neighbors`, not ", length(scale), ".")
  }
  Map(check_scale, scale, dimension, sprintf("scale[[%d]]", seq_len(count)))
}

warn_if_change_ignored <- function(given, kept, arg = deparse1(substitute(given))) {
  if (identical(given, kept)) return(invisible())
  warn(
    "`", arg, "` is ignored: a continued run keeps that of the one before. To change it, pass ",
    "the log density as `obj`.",
    class = "rmcmc_argument_ignored"
  )
}
