#' Serial and parallel tempering
#'
#' Samples `k` related distributions at once, so that the easy ones help the hard ones to mix. It
#' takes the arguments of `mcmc::temper()` and, for a given seed, returns the same chain. As in
#' [metrop()], the density is compiled to run in Rust where that is possible.
#'
#' The log density is a function of `c(i, x)`, where `i` is a component from 1 to `k` and `x` has
#' `p` coordinates. Half of the steps, at random, are random-walk Metropolis steps for `x` within
#' one component. The others involve one of that component's neighbors, chosen uniformly:
#'
#' * In serial tempering, the state is one `c(i, x)`, and `i` jumps to the neighbor. The share of
#'   time spent in each component is proportional to its normalising constant, which gives Bayes
#'   factors. Add a constant for each component to the log density until those shares are similar.
#' * In parallel tempering, the state has an `x` for every component, and two of them are swapped.
#'   Normalising constants do not matter.
#'
#' Batches, continued runs, Ctrl-C and progress are as in [metrop()]. A continued run also keeps
#' its `neighbors` and `parallel`.
#'
#' @section Differences from mcmc:
#' Those of [metrop()] apply, with the class `"rmcmc_tempering"` and
#' [its methods][summary.rmcmc_tempering]. A run with `outfun = NULL` records the state. An `NA` in
#' `neighbors`, and a component in use that has no neighbor, are errors before the run starts.
#'
#' @inheritParams metrop
#' @param obj The log unnormalized density: a function of `c(i, x)` that returns one number, or
#'   `-Inf` outside the support. Or the result of an earlier run, to continue it.
#' @param initial The first state: `c(i, x)` for serial tempering, and a `k` by `p` matrix with a
#'   row for each component for parallel tempering. The density must be positive there.
#' @param neighbors A symmetric logical matrix, `k` by `k` with `k` at least 2, which is `TRUE` for
#'   the pairs of components between which a jump or a swap is tried.
#' @param scale The size of the steps in `x`: a number, a vector of length `p` or a `p` by `p`
#'   matrix. Or a list of `k` of these, one for each component.
#' @param outfun What to record: a function of the state, shaped like `initial`, and `...` that
#'   returns a numeric vector of fixed length. By default, every `x`.
#' @param parallel Whether to run parallel rather than serial tempering. Both use one core.
#' @return A list of class `c("rmcmc_tempering", "mcmc", "tempering")`:
#'   \describe{
#'     \item{`batch`}{the batch means, one row for each batch. For parallel tempering without
#'       `outfun`, an `nbatch` by `k` by `p` array.}
#'     \item{`ibatch`}{in serial tempering, the share of each batch spent in each component.}
#'     \item{`acceptx`}{the acceptance rate within each component.}
#'     \item{`accepti`}{the acceptance rate of jumps or swaps, from the row's component to the
#'       column's. It is `NA` for a pair that are not neighbors. A rate is `NaN` if nothing was
#'       tried.}
#'     \item{`initial`, `final`, `initial.seed`, `final.seed`, `time`}{as in [metrop()].}
#'     \item{`lud`, `neighbors`, `nbatch`, `blen`, `nspac`, `scale`, `outfun`, `debug`,
#'       `parallel`}{the arguments.}
#'   }
#'   With `debug = TRUE` there are also, for each step:
#'   \describe{
#'     \item{`which`, `unif.which`}{whether it stayed within a component, and the uniform that
#'       decided so.}
#'     \item{`unif.choose`}{the uniforms that chose the component (in parallel tempering) and its
#'       neighbor.}
#'     \item{`state`, `proposal`, `norm`}{the state before, the `c(i, x)` proposed, and its
#'       normals. For a swap, `proposal` is the neighbor's current `c(i, x)`.}
#'     \item{`coproposal`}{in parallel tempering, the chosen component's current `c(i, x)`.}
#'     \item{`log.hastings`, `unif.hastings`, `acceptd`}{the log acceptance ratio, the uniform and
#'       the decision.}
#'   }
#'   A random number that was not needed is `NA`.
#' @references Geyer, C. J. (2011) Importance sampling, simulated tempering, and umbrella sampling.
#'   In *Handbook of Markov Chain Monte Carlo*, 295-312. Chapman & Hall/CRC.
#' @examples
#' # Two modes that a random walk would not cross, flattened by a ladder of temperatures
#' heat <- c(1, 3, 9, 27)
#' log_density <- function(state) -(state[2]^2 - 4)^2 / heat[state[1]]
#' ladder <- abs(outer(1:4, 1:4, "-")) == 1
#'
#' set.seed(1)
#' out <- temper(
#'   log_density, matrix(2, 4, 1), ladder,
#'   nbatch = 2000, nspac = 10, scale = as.list(sqrt(heat) / 2), parallel = TRUE
#' )
#' out
#' summary(out, component = 1)
#'
#' serial <- temper(log_density, c(1, 2), ladder, nbatch = 100, blen = 200)
#' colMeans(serial$ibatch)
#' @export
temper <- function(obj, initial, neighbors, nbatch, blen = 1, nspac = 1, scale = 1, outfun,
                   debug = FALSE, parallel = FALSE, ...) {
  UseMethod("temper")
}

#' @export
temper.default <- function(obj, initial, neighbors, nbatch, blen = 1, nspac = 1, scale = 1, outfun,
                           debug = FALSE, parallel = FALSE, ...) {
  warn_if_swallowed(sys.call(), parent.frame(), temper, list(obj, if (!missing(initial)) initial))
  abort_argument("obj", "a log density function or the result of an earlier `temper()`", obj)
}

#' @rdname temper
#' @export
temper.function <- function(obj, initial, neighbors, nbatch, blen = 1, nspac = 1, scale = 1,
                            outfun, debug = FALSE, parallel = FALSE, ...) {
  if (missing(outfun)) outfun <- NULL
  warn_if_swallowed(sys.call(), parent.frame(), temper, list(obj, outfun))
  check_given(c("initial", "neighbors", "nbatch"))
  arguments <- list(
    lud = obj, neighbors = neighbors, nbatch = nbatch, blen = blen, nspac = nspac, scale = scale,
    outfun = outfun, debug = debug, parallel = parallel
  )
  warn_if_code_unlogged(obj, "`obj`")
  run_temper(arguments, initial, with_arguments(...))
}

#' @rdname temper
#' @export
temper.tempering <- function(obj, initial, neighbors, nbatch, blen = 1, nspac = 1, scale = 1,
                             outfun, debug = FALSE, parallel = FALSE, ...) {
  check_continuable(obj)
  set_current_seed(obj$final.seed)
  arguments <- c(
    list(lud = obj$lud, neighbors = obj[["neighbors"]]),
    continued_settings(obj),
    list(parallel = obj[["parallel"]])
  )
  warn_if_swallowed(sys.call(), parent.frame(), temper, list(obj$lud, arguments$outfun))
  if (!missing(initial)) warn_initial_ignored()
  if (!missing(neighbors)) warn_if_change_ignored(neighbors, arguments$neighbors)
  if (!missing(parallel)) warn_if_change_ignored(parallel, arguments$parallel)
  run_temper(arguments, obj[["final"]], with_arguments(...))
}

# `arguments` become the first fields of the result. `bind` is as for `run_metrop()`.
run_temper <- function(arguments, initial, bind) {
  initial_seed <- current_seed()
  started <- proc.time()
  settings <- check_tempering(arguments, initial)
  initial <- settings$initial
  parallel <- settings$parallel
  outfun <- arguments$outfun
  first_point <- if (parallel) c(1, unname(initial[1, ])) else c(initial)

  call_rust <- function(settings, progress) .Call(wrap__run_tempering, settings, progress)
  run <- run_mcmc_sampler(call_rust, settings, settings$steps, arguments, bind, first_point)

  rates <- run$accepted / run$proposed
  accepti <- rates[, -ncol(rates)]
  accepti[!arguments$neighbors] <- NA
  final <- initial
  final[] <- run$state
  arguments$scale <- rapply(list(arguments$scale), function(scale) scale + 0, how = "replace")[[1]]
  fields <- c(
    arguments,
    list(
      initial.seed = initial_seed, final.seed = current_seed(), time = proc.time() - started,
      batch = run$batch, acceptx = rates[, ncol(rates)], accepti = accepti, initial = initial,
      final = final
    ),
    if (!parallel) list(ibatch = run$visits),
    if (arguments$debug) temper_debug_fields(run$steps, initial, settings$dimension, parallel)
  )
  structure(
    fields,
    class = c("rmcmc_tempering", "mcmc", "tempering"),
    engine = run$engine,
    outfun_engine = run$outfun$engine,
    variables = if (!is.null(outfun)) {
      run$outfun$seen$names
    } else if (parallel) {
      colnames(initial)
    } else {
      names(initial)[-1]
    }
  )
}

temper_debug_fields <- function(steps, initial, dimension, parallel) {
  widths <- c(
    kind = 1, choose = 2, uniform = 1, log_ratio = 1, accepted = 1, state = length(initial),
    current = dimension + 1, proposal = dimension + 1, normals = dimension
  )
  part <- function(name) steps[, rep(names(widths), widths) == name, drop = FALSE]
  fields <- list(
    which = part("kind")[, 1] < 0.5, unif.which = part("kind")[, 1], state = part("state"),
    log.hastings = part("log_ratio")[, 1], unif.hastings = part("uniform")[, 1],
    proposal = part("proposal"), acceptd = part("accepted")[, 1] == 1, norm = part("normals"),
    unif.choose = if (parallel) part("choose") else part("choose")[, 2]
  )
  if (parallel) {
    dim(fields$state) <- c(nrow(steps), dim(initial))
    fields$coproposal <- part("current")
  }
  fields
}
