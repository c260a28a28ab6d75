#' Serial and parallel tempering
#'
#' @description
#' `temper()` samples a distribution with several separate peaks (modes), where the chain of
#' [metrop()] would stay in one peak. It samples your distribution together with some flatter
#' versions of it. The chain crosses easily between the peaks of the flatter versions, and passes
#' those moves on to your distribution. Each version is called a *component*.
#'
#' ```r
#' heat <- c(1, 3, 9, 27)   # component 1 is the target, with peaks at -2 and 2
#' log_density <- function(state) -(state[2]^2 - 4)^2 / heat[state[1]]
#' neighbors <- abs(outer(1:4, 1:4, "-")) == 1   # links 1 with 2, 2 with 3, and 3 with 4
#' out <- temper(log_density, matrix(2, 4, 1), neighbors, nbatch = 1e5, parallel = TRUE)
#' summary(out, component = 1)
#' ```
#'
#' The result holds draws from all four components. `component = 1` selects the draws from the
#' target distribution.
#'
#' `temper()` can also compare models by Bayes factors. It takes the arguments of `mcmc::temper()`
#' and, for a given seed, returns the same chain. If your density has only one peak, [mh_sample()]
#' is simpler.
#'
#' @section Writing the log density:
#' Suppose that there are `k` components and `p` variables. Your function takes one vector,
#' `c(i, x)`. Its first element `i` is the number of a component, from 1 to `k`, and the other `p`
#' elements are the variables. The function returns one number: the log density of component `i` at
#' `x`, or `-Inf` if `x` is impossible.
#'
#' The usual way to make flatter versions is to divide the log density by a *temperature*, like
#' `heat` above. A temperature of 1 leaves the distribution as it is, and higher temperatures
#' flatten it more. As in [metrop()], your function is compiled to faster code where that is
#' possible.
#'
#' @section Parallel or serial tempering:
#' Half of the steps, chosen at random, are random-walk Metropolis steps that move `x` within one
#' component. Each of the other steps picks one neighbour of a component, with equal chances, and
#' proposes a move between the two.
#'
#' * *Parallel tempering* (`parallel = TRUE`) keeps one `x` for every component, and proposes to
#'   swap the `x` of two neighbours. It is the easier method, because you may leave constant terms
#'   out of each component's log density.
#' * *Serial tempering* (the default) keeps a single `c(i, x)`, and proposes to change `i` to the
#'   neighbour. The share of time that the chain spends in a component is proportional to that
#'   component's *normalising constant*, the integral of its density. If the components are models,
#'   the ratios of these shares therefore give Bayes factors. If some components are rarely visited,
#'   add a constant to the log density of each until the shares are similar. Remember to allow for
#'   those constants in a Bayes factor.
#'
#' @section Reading and checking the result:
#' `summary(out, component = 1)` summarises the draws of component 1, and
#' `coda::as.mcmc(out, component = 1)` extracts them. Without `component`, the draws of serial
#' tempering are a mixture of all the components, and not a sample from your target.
#' [summary.rmcmc_tempering] has the details.
#'
#' Print `out` to see the acceptance rates. Adjust `scale` by the rates within components, as you
#' would in [metrop()]. If the rate of swaps or jumps between two neighbours is near 0, add a
#' component with a temperature between theirs.
#'
#' Then give the extracted draws to [diagnose()]. The effective sample size (the number of
#' independent draws that yours are worth) should be at least 100. R-hat, which compares the two
#' halves of the chain, should be at most 1.01. If either check fails, run for longer.
#' `plot(out, component = 1)` should show many crossings between the peaks.
#'
#' @section Continuing a run:
#' `temper(out)` continues the run `out`, and always keeps its `neighbors` and `parallel`. In other
#' respects, continued runs, batches, Ctrl-C and the progress bar work as in [metrop()]. Each of
#' `nbatch`, `blen` and `nspac` may be at most 2,147,483,647.
#'
#' @section Recording every step:
#' With `debug = TRUE`, the result also has these elements for each step. A random number that was
#' not needed is `NA`.
#'
#' * `which` says whether the step stayed within a component, and `unif.which` is the uniform number
#'   that decided this.
#' * `unif.choose` holds the uniform numbers that chose the component (in parallel tempering) and
#'   its neighbour.
#' * `state` is the state before the step.
#' * `proposal` is the proposed `c(i, x)`, and `norm` holds the normal numbers from which it was
#'   made. For a swap, `proposal` is the neighbour's current `c(i, x)`.
#' * `coproposal`, in parallel tempering, is the chosen component's current `c(i, x)`.
#' * `log.hastings` is the log of the acceptance ratio, `unif.hastings` is the uniform number that
#'   was compared with the ratio, and `acceptd` says whether the proposal was accepted.
#'
#' @section Differences from mcmc:
#' The differences that are listed for [metrop()] apply here too. The extra class of the result is
#' `"rmcmc_tempering"`, which has [its own methods][summary.rmcmc_tempering]. A run with
#' `outfun = NULL` records the state. `temper()` stops with an error before the run starts if
#' `neighbors` contains an `NA`, or if a component that is in use has no neighbour.
#'
#' @inheritParams metrop
#' @param obj The log density: a function of `c(i, x)`, where `i` is the number of a component and
#'   `x` holds the variables. It returns one number, or `-Inf` where the density is zero. To
#'   continue an earlier run, give the result of that run instead.
#' @param initial The state at which the chain starts. For serial tempering, give a vector
#'   `c(i, x)`. For parallel tempering, give a matrix with a row for each of the `k` components and
#'   a column for each of the `p` variables. The log density must be finite there.
#' @param neighbors A symmetric logical matrix with a row and a column for each of the `k`
#'   components, of which there must be at least two. Element `[i, j]` is `TRUE` if the chain may
#'   try a jump or a swap between components `i` and `j`.
#' @param scale The size of the proposed steps in `x`, as in [metrop()]: one standard deviation (the
#'   default is 1), a vector with one for each variable, or a `p` by `p` matrix. To give each
#'   component its own size, give a list of `k` of these.
#' @param outfun What to record from each kept state. By default every `x` is recorded. Otherwise
#'   give a function of the state, which has the shape of `initial`, and of `...`. It must return a
#'   numeric vector whose length is always the same.
#' @param parallel `TRUE` runs parallel tempering, and `FALSE`, the default, runs serial tempering.
#'   This is a choice of algorithm: both use one processor core.
#' @return A list of class `c("rmcmc_tempering", "mcmc", "tempering")`, with these elements:
#'   \describe{
#'     \item{`batch`}{The draws, or their batch means if `blen` is above 1, in `nbatch` rows. For
#'       parallel tempering without `outfun`, this is an `nbatch` by `k` by `p` array, so
#'       `batch[, 1, ]` holds the draws of component 1.}
#'     \item{`ibatch`}{In serial tempering, the share of each batch that was spent in each
#'       component.}
#'     \item{`acceptx`}{The acceptance rate of the steps within each component.}
#'     \item{`accepti`}{A matrix of the acceptance rates of jumps or swaps, from the row's component
#'       to the column's. It has `NA` for two components that are not neighbours. Here and in
#'       `acceptx`, a rate is `NaN` if no such move was tried.}
#'     \item{`initial`, `final`, `initial.seed`, `final.seed`, `time`}{As in [metrop()].}
#'     \item{`lud`, `neighbors`, `nbatch`, `blen`, `nspac`, `scale`, `outfun`, `debug`,
#'       `parallel`}{The arguments of the run. `lud` is your log density.}
#'   }
#'   `debug = TRUE` adds the elements listed under "Recording every step".
#' @references Geyer, C. J. (2011) Importance sampling, simulated tempering, and umbrella sampling.
#'   In *Handbook of Markov Chain Monte Carlo*, 295-312. Chapman & Hall/CRC.
#' @seealso [rmcmc_start] helps you to choose a function. [metrop()] runs a single random walk.
#' @examples
#' # The target has two equal peaks, at -2 and 2. A plain random walk stays in one of them.
#' target <- function(x) -(x^2 - 4)^2
#' set.seed(1)
#' range(metrop(target, 2, nbatch = 10000, scale = 0.5)$batch)
#'
#' # 1. Make four components. state[1] is the component, and state[2] is the variable.
#' heat <- c(1, 3, 9, 27)
#' log_density <- function(state) target(state[2]) / heat[state[1]]
#'
#' # 2. Link each component with the next one.
#' neighbors <- abs(outer(1:4, 1:4, "-")) == 1
#'
#' # 3. Run parallel tempering, with larger steps in the flatter components.
#' out <- temper(
#'   log_density, initial = matrix(2, 4, 1), neighbors = neighbors,
#'   nbatch = 20000, nspac = 10, scale = as.list(sqrt(heat) / 2), parallel = TRUE
#' )
#' out
#'
#' # 4. Check the draws of the target. By symmetry, exactly half of its mass is above 0.
#' draws <- coda::as.mcmc(out, component = 1)
#' diagnose(draws)
#' c(estimate = mean(draws > 0), exact = 0.5)
#'
#' # Serial tempering visits each component in proportion to the integral of its density.
#' serial <- temper(log_density, initial = c(1, 2), neighbors, nbatch = 100, blen = 2000)
#' integrals <- sapply(heat, function(h) integrate(function(x) exp(target(x) / h), -6, 6)$value)
#' rbind(estimate = colMeans(serial$ibatch), exact = integrals / sum(integrals))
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
