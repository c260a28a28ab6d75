# Checks of the arguments that mcmc's samplers share. They accept what mcmc accepts, and their
# messages keep mcmc's key words.

check_batching <- function(nbatch, blen, nspac) {
  list(
    nbatch = check_mcmc_count(nbatch),
    blen = check_mcmc_count(blen),
    nspac = check_mcmc_count(nspac)
  )
}

# Keeps the attributes, which mcmc returns in `initial` and `final`.
check_initial <- function(initial) {
  if (!is_numeric_like(initial) || length(initial) == 0) {
    abort_argument("initial", "numeric, with at least one element", initial)
  }
  initial <- decoded_column(initial, "initial")
  storage.mode(initial) <- "double"
  check_finite(initial)
  initial
}

check_scale <- function(scale, dimension, arg = "scale") {
  if (!is_numeric_like(scale)) abort_argument(arg, "numeric", scale)
  if (is.matrix(scale) && any(dim(scale) != dimension)) {
    abort(
      "The dimensions of the `", arg, "` matrix are not d by d: it must be ", dimension, " x ",
      dimension, ", like `initial`, not ", nrow(scale), " x ", ncol(scale), "."
    )
  }
  if (!is.matrix(scale) && !length(scale) %in% c(1, dimension)) {
    abort(
      "The length of the `", arg, "` vector is not d or 1: it must have length ",
      enumerate(unique(c(1, dimension)), "", "or"), ", like `initial`, not ", length(scale), "."
    )
  }
  check_finite(as.double(scale), arg)
}

check_debug <- function(debug) {
  if (!is.logical(debug) || length(debug) != 1 || is.na(debug)) {
    abort_argument("debug", "logical: TRUE or FALSE", debug)
  }
  debug
}

# The positions that an index `outfun` selects. As in mcmc, it is a set: the columns come in the
# order of the state, each once, and an empty index selects everything.
check_outfun_index <- function(outfun, dimension) {
  if (!is_numeric_like(outfun) || anyNA(outfun)) {
    wanted <- "NULL, a function, a numeric vector, or a logical vector, without NA"
    abort_argument("outfun", wanted, outfun)
  }
  if (is.logical(outfun)) {
    if (length(outfun) != dimension) {
      abort(
        "A logical `outfun` must have length(initial), which is ", dimension, ", not length ",
        length(outfun), "."
      )
    }
    return(which(as.vector(outfun)))
  }
  problem <- if (any(outfun != round(outfun))) {
    "must hold integers"
  } else if (any(outfun == 0)) {
    "cannot hold 0"
  } else if (any(abs(outfun) > dimension)) {
    paste("cannot go beyond length(initial), which is", dimension)
  } else if (any(outfun > 0) && any(outfun < 0)) {
    "cannot mix positive and negative indices"
  }
  if (!is.null(problem)) {
    abort("A numeric `outfun` ", problem, ", but is ", format_state(outfun), ".")
  }
  if (length(outfun) == 0) seq_len(dimension) else sort(unique(seq_len(dimension)[outfun]))
}

warn_initial_ignored <- function() {
  warn(
    "`initial` is ignored: a continued run starts from the `final` state of the one before. ",
    "To start elsewhere, pass the log density as `obj`.",
    class = "rmcmc_initial_ignored"
  )
}
