#' Random-walk Metropolis sampling
#'
#' Runs a Markov chain whose stationary distribution has a given log unnormalized density. It takes
#' the arguments of `mcmc::metrop()` and, for a given seed, returns the same chain. The density is
#' compiled to run in Rust where that is possible: see [engine_used()] and [compile_density()].
#'
#' The chain makes `nbatch * blen * nspac` steps. Each proposes `x + scale * z`, or
#' `x + scale %*% z` for a matrix, where `z` is standard normal. Every `nspac`-th state goes
#' through `outfun`, and each `blen` of those results are averaged into one row of `batch`.
#'
#' A continued run starts from the state and the seed at which the earlier one ended, and keeps its
#' settings unless they are given anew. Arguments in `...` must be given again. The earlier run
#' may come from the mcmc package or from [readRDS()].
#'
#' Ctrl-C stops a run. In an interactive session, a long run shows a progress bar;
#' `options(rmcmc.progress = )` turns that on or off.
#'
#' @section Differences from mcmc:
#' * A density may draw random numbers, load and save the seed as Rcpp code does, call
#'   [set.seed()], or call `metrop()` itself. In mcmc, these make the proposals repeat. Here only
#'   the first `set.seed()` of a run takes effect, but that one replaces your own seed. To keep
#'   yours, have the density put `.Random.seed` back, and do not use Box-Muller normals, whose state
#'   no seed holds.
#' * The names of `initial` reach every call of the density, not only the first. That can make a
#'   density that runs in R several times slower, and a message then suggests `unname(initial)`.
#' * There is a warning when partial matching takes an argument meant for the density, as when
#'   `s = 3` becomes `scale`, and when a continued run ignores `initial`.
#' * So there is for a matrix as `initial`, since the density gets a plain vector; for a `scale`
#'   that is named in another order than `initial`; and for a density that has the wrong sign, is
#'   not on the log scale or allows only whole numbers. Those three are sought after a first run of
#'   100 steps or more (5,000 on large data), and may take a few more calls of a density that was
#'   compiled or never moved.
#' * The result has the class `"rmcmc_metropolis"` in front of mcmc's two, so that it can be
#'   printed, summarised, plotted and [converted to coda][summary.rmcmc_metropolis].
#' * After an error in the density, the seed is where the run stopped, not where it began.
#' * An empty `initial`, a `scale` that is not finite and `debug = NA` are errors.
#'
#' On the native engine, an `outfun` that rounds, such as `exp()`, may differ from R's in the last
#' digits (see [compile_density()]), and R's warnings about NaNs and recycling stop after the first
#' 50 states that cause them.
#'
#' @param obj The log unnormalized density: a function of the state, a numeric vector, that returns
#'   one number, or `-Inf` outside the support. Or the result of an earlier run, to continue it.
#' @param initial The first state. The density must be positive there.
#' @param nbatch The number of batches: rows of the result.
#' @param blen The number of outputs averaged in a batch.
#' @param nspac The number of steps between outputs. Each of these three counts is at most
#'   2,147,483,647.
#' @param scale The size of the steps: a number, a vector as long as the state, or a square matrix.
#' @param outfun What to record: a function of the state and `...` that returns a numeric vector,
#'   or positive, negative or logical indices into the state. An index selects a set of elements,
#'   which stay in the order of the state. By default, the whole state.
#' @param debug Whether to record every step. The density then runs in R.
#' @param ... Further arguments for `obj` and `outfun`.
#' @return A list of class `c("rmcmc_metropolis", "mcmc", "metropolis")`:
#'   \describe{
#'     \item{`batch`}{the matrix of batch means, one row for each batch.}
#'     \item{`accept`, `accept.batch`}{the acceptance rate, overall and in each batch.}
#'     \item{`initial`, `final`}{the first and last states.}
#'     \item{`initial.seed`, `final.seed`}{`.Random.seed` before and after the run.}
#'     \item{`time`}{the running time.}
#'     \item{`lud`, `nbatch`, `blen`, `nspac`, `scale`, `outfun`, `debug`}{the arguments.}
#'     \item{`current`, `proposal`, `z`, `log.green`, `u`, `debug.accept`}{with `debug = TRUE`, for
#'       each step: the state, the proposal, its normals, the log acceptance ratio, the uniform
#'       (`NA` if none was needed) and the decision.}
#'   }
#' @seealso [mh_sample()] tunes itself and runs several chains.
#' @examples
#' log_posterior <- function(beta, x, y) {
#'   eta <- drop(x %*% beta)
#'   sum(y * eta - log1p(exp(eta))) - sum(beta^2) / 8
#' }
#' x <- model.matrix(y ~ ., logit)
#' set.seed(42)
#' out <- metrop(log_posterior, rep(0, 5), nbatch = 1000, scale = 0.4, x = x, y = logit$y)
#' out <- metrop(out, nbatch = 20000, x = x, y = logit$y)
#' out
#' summary(out)
#' @export
metrop <- function(obj, initial, nbatch, blen = 1, nspac = 1, scale = 1, outfun, debug = FALSE,
                   ...) {
  UseMethod("metrop")
}

#' @export
metrop.default <- function(obj, initial, nbatch, blen = 1, nspac = 1, scale = 1, outfun,
                           debug = FALSE, ...) {
  warn_if_swallowed(sys.call(), parent.frame(), metrop, list(obj, if (!missing(initial)) initial))
  abort_argument("obj", "a log density function or the result of an earlier `metrop()`", obj)
}

#' @rdname metrop
#' @export
metrop.function <- function(obj, initial, nbatch, blen = 1, nspac = 1, scale = 1, outfun,
                            debug = FALSE, ...) {
  if (missing(outfun)) outfun <- NULL
  warn_if_swallowed(sys.call(), parent.frame(), metrop, list(obj, outfun))
  check_given(c("initial", "nbatch"))
  bind <- with_arguments(...)
  first <- list(lud = obj, initial = initial)
  run_metrop(obj, initial, nbatch, blen, nspac, scale, outfun, debug, bind, first)
}

#' @rdname metrop
#' @export
metrop.metropolis <- function(obj, initial, nbatch, blen = 1, nspac = 1, scale = 1, outfun,
                              debug = FALSE, ...) {
  check_continuable(obj)
  given <- continued_settings(obj)
  warn_if_swallowed(sys.call(), parent.frame(), metrop, list(obj$lud, given$outfun))
  if (!missing(initial)) warn_initial_ignored()
  set_current_seed(obj$final.seed)
  run_metrop(
    obj$lud, obj[["final"]], given$nbatch, given$blen, given$nspac, given$scale, given$outfun,
    given$debug, with_arguments(...)
  )
}

# `bind` makes a function of the state alone from `lud` or `outfun`. A `first` run has the
# user's own `lud` and `initial` there, for advice on them.
run_metrop <- function(lud, initial, nbatch, blen, nspac, scale, outfun, debug, bind,
                       first = NULL) {
  # Arguments that draw random numbers do so after this, as they do in mcmc.
  initial_seed <- current_seed()
  started <- proc.time()
  initial <- check_initial(initial)
  settings <- check_batching(nbatch, blen, nspac)
  steps <- prod(unlist(settings))
  settings$initial <- initial
  settings$scale <- check_scale(scale, length(initial))
  if (!is.null(first)) warn_of_state_shape(first$lud, first$initial)
  warn_if_names_misplaced(scale, names(initial), "scale")
  settings$debug_steps <- if (check_debug(debug)) steps else 0
  settings$check_columns <- function(columns) {
    debug_size <- 2 * settings$debug_steps * (3 * length(initial) + 3)
    check_memory(settings$nbatch * (columns + 1) + debug_size, c("nbatch", if (debug) "debug"))
  }
  if (!is.null(outfun) && !is.function(outfun)) {
    settings$elements <- check_outfun_index(outfun, length(initial))
  }

  functions <- list(lud = lud, outfun = outfun, debug = debug)
  call_rust <- function(settings, progress) .Call(wrap__run_metropolis, settings, progress)
  run <- run_mcmc_sampler(call_rust, settings, steps, functions, bind, initial)
  if (!is.null(first)) warn_of_run_faults(run, steps, first, bind)

  final <- initial
  final[] <- run$state
  fields <- c(
    list(
      accept = run$accept, batch = run$batch, initial = initial, final = final,
      accept.batch = run$accept_batch
    ),
    if (debug) metrop_debug_fields(run$steps, length(initial)),
    list(
      initial.seed = initial_seed, final.seed = current_seed(), time = proc.time() - started,
      lud = lud, nbatch = nbatch, blen = blen, nspac = nspac, scale = scale
    ),
    if (!is.null(outfun)) list(outfun = outfun),
    list(debug = debug)
  )
  structure(
    fields,
    class = c("rmcmc_metropolis", "mcmc", "metropolis"),
    engine = run$engine,
    outfun_engine = run$outfun$engine,
    variables = if (is.function(outfun)) {
      run$outfun$seen$names
    } else {
      state_variable_names(initial)[settings$elements %||% TRUE]
    }
  )
}

metrop_debug_fields <- function(steps, dimension) {
  block <- function(k) steps[, (k - 1) * dimension + seq_len(dimension), drop = FALSE]
  last <- function(k) steps[, 3 * dimension + k]
  list(
    current = block(1), proposal = block(2), log.green = last(1), u = last(2), z = block(3),
    debug.accept = last(3) == 1
  )
}
