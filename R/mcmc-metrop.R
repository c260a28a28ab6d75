#' Random-walk Metropolis sampling
#'
#' @description
#' `metrop()` draws a sample from a continuous distribution, such as a posterior distribution. You
#' give it an R function that computes the log of the density. It runs one Markov chain: at each
#' step it proposes a random move, and then accepts the move or stays where it is.
#'
#' ```r
#' log_density <- function(x) -sum(x^2) / 2   # two independent standard normal variables
#' out <- metrop(log_density, initial = c(0, 0), nbatch = 10000, scale = 1.7)
#' summary(out)
#' ```
#'
#' The draws are in `out$batch`, a matrix with 10,000 rows and one column for each variable.
#' `summary(out)` gives their means, standard deviations and quantiles.
#'
#' Use `metrop()` if you want to choose the size of the steps yourself, or if you have a script for
#' the mcmc package. It takes the arguments of `mcmc::metrop()` and, for a given seed, returns the
#' same chain. Otherwise [mh_sample()] is easier, because it chooses the size of the steps for you
#' and runs several chains.
#'
#' @section Writing the log density:
#' The *state* of the chain is a numeric vector that holds the current value of every variable. Your
#' function takes the state as its first argument and returns one number, the log of the density at
#' that state.
#'
#' * For a posterior distribution, return the log-likelihood plus the log of the prior density. Use
#'   `log = TRUE` in functions such as [dnorm()], and add up the terms.
#' * You may leave out any term that does not depend on the state. The density therefore need not
#'   integrate to 1: it may be *unnormalised*.
#' * Return `-Inf` for an impossible state, such as a negative standard deviation. The chain then
#'   rejects that proposal. A value of `NaN` or `NA` stops the run with an error.
#' * If your function needs data, give it further arguments, and pass them to `metrop()` by name.
#'
#' Where it can, `metrop()` compiles your function, which means that it translates the function into
#' much faster code. [engine_used()] tells you whether it did, and [compile_density()] lists what
#' can be compiled.
#'
#' @section Choosing the size of the steps:
#' From the state `x`, the chain proposes `x + scale * z`, where `z` is a vector of independent
#' standard normal numbers. If `scale` is a matrix, it proposes `x + scale %*% z`.
#'
#' Make a short run and look at `out$accept`, the share of proposals that were accepted. A good
#' acceptance rate is about 0.44 for one variable, and about 0.25 for several. If the rate is much
#' higher, the steps are too small, so raise `scale`. If it is much lower, reduce `scale`.
#'
#' @section Checking the result:
#' Call `plot(out)` to see the path of the chain, and `diagnose(out)` for two numbers:
#'
#' * The *effective sample size* (`ess`) is the number of independent draws that would be as
#'   informative as your correlated draws. It should be at least 100.
#' * *R-hat* (`rhat`) compares the two halves of the chain. It should be at most 1.01.
#'
#' If either check fails, [diagnose()] says what to do. Usually you need a better `scale` or a
#' longer run. `metrop()` does not make these checks by itself.
#'
#' `metrop()` also does not discard a *burn-in*, the early draws that still depend on `initial`. To
#' discard one, continue the run and use only the new result.
#'
#' @section Continuing a run:
#' `metrop(out)` continues the run `out`, and returns only the new draws. It starts from the state
#' and the random seed at which `out` ended. It keeps the settings of `out`, except those that you
#' give again, as in `metrop(out, scale = 0.5)`. You must pass the arguments in `...`, such as your
#' data, again. The earlier run may come from the mcmc package or from [readRDS()].
#'
#' @section Long runs:
#' The chain makes `nbatch * blen * nspac` steps. It keeps every `nspac`-th state and applies
#' `outfun` to it. It then averages each group of `blen` results, called a *batch*, into one row of
#' `batch`. With the defaults, each row is simply one state. A larger `nspac` or `blen` saves
#' memory. Leave `blen` at 1 if you want quantiles or standard deviations, because averages vary
#' less than draws do. Each of the three counts may be at most 2,147,483,647.
#'
#' Press Ctrl-C to stop a run. In an interactive session, a long run shows a progress bar. Set
#' `options(rmcmc.progress = FALSE)` to turn the bar off, or `TRUE` to turn it on.
#'
#' @section Recording every step:
#' With `debug = TRUE`, the result also has these elements, with one row or value for each step:
#'
#' * `current` is the state before the step, and `proposal` is the proposed state.
#' * `z` holds the standard normal numbers from which the proposal was made.
#' * `log.green` is the log of the acceptance ratio.
#' * `u` is the uniform number that was compared with that ratio, or `NA` if none was needed.
#' * `debug.accept` says whether the proposal was accepted.
#'
#' @section Differences from mcmc:
#' This `metrop()` warns of some likely mistakes that mcmc lets pass:
#'
#' * An argument that is meant for your density is taken by `metrop()`, because R matches the
#'   beginnings of names. For example, `s = 3` can become `scale`. Rename your argument.
#' * You give `initial` to a continued run, which ignores it.
#' * `initial` is a matrix, although the density gets a plain vector.
#' * The names of `scale` are in a different order from the names of `initial`.
#' * The density has the wrong sign, is not on the log scale, or allows only whole numbers.
#'   `metrop()` looks for these three faults after a first run of 100 steps or more (5,000 on large
#'   data). To do so, it may make a few extra calls of a density that was compiled, or whose chain
#'   never moved.
#'
#' It also behaves differently in these cases:
#'
#' * An empty `initial`, a `scale` that is not finite and `debug = NA` are errors.
#' * The result has the class `"rmcmc_metropolis"` in front of mcmc's two classes, so that it can be
#'   printed, summarised, plotted and [converted to coda][summary.rmcmc_metropolis].
#' * The names of `initial` reach every call of the density, not only the first call. Names can make
#'   a density that is not compiled several times slower, and a message then suggests
#'   `unname(initial)`.
#' * After an error in the density, the random seed is where the run stopped, not where it began.
#' * A density may draw random numbers, load and save the seed as Rcpp code does, call [set.seed()],
#'   or call `metrop()` itself. In mcmc, these actions make the proposals repeat. Here only the
#'   density's first `set.seed()` in a run takes effect, but that call replaces your own seed. To
#'   keep your seed, have the density restore `.Random.seed`, and do not use the Box-Muller normal
#'   generator, whose state is not stored in the seed.
#' * A compiled `outfun` whose result is rounded, such as `exp()`, may differ from R's in the last
#'   digits (see [compile_density()]).
#' * With compiled functions, R's warnings about NaNs and recycling stop after the first 50 states
#'   that cause them.
#'
#' @param obj The log density: a function of the state that returns one number, or `-Inf` where the
#'   density is zero. Constant terms may be left out. To continue an earlier run, give the result of
#'   that run instead.
#' @param initial The state at which the chain starts: a numeric vector with one value for each
#'   variable. The log density must be finite there.
#' @param nbatch The number of rows (batches) in the result. With the default `blen = 1`, this is
#'   the number of draws that are kept.
#' @param blen The batch length: how many kept draws are averaged into each row of the result. The
#'   default, 1, does no averaging.
#' @param nspac The spacing, or thinning: the chain keeps one state in every `nspac` steps. The
#'   default, 1, keeps every state.
#' @param scale The size of the proposed steps. Give one standard deviation for all variables (the
#'   default is 1), or a vector with one for each variable. For correlated steps, give a square
#'   matrix, which multiplies a vector of standard normal numbers.
#' @param outfun What to record from each kept state. By default the whole state is recorded. Give a
#'   function of the state and `...` that returns a numeric vector, such as `function(x) x^2`. Or
#'   give positive, negative or logical indices, to record only some variables. These variables stay
#'   in the order that they have in the state.
#' @param debug If `TRUE`, the result also records the proposal and the decision of every step. The
#'   density is then not compiled, so the run is slower. The default is `FALSE`.
#' @param ... Further arguments, such as your data, which are passed to both `obj` and `outfun`.
#' @return A list of class `c("rmcmc_metropolis", "mcmc", "metropolis")`, with these elements:
#'   \describe{
#'     \item{`batch`}{The draws: a matrix with `nbatch` rows and a column for each recorded value.
#'       If `blen` is above 1, each row is the mean of a batch of draws.}
#'     \item{`accept`, `accept.batch`}{The acceptance rate, overall and in each batch.}
#'     \item{`initial`, `final`}{The first and last states.}
#'     \item{`initial.seed`, `final.seed`}{The value of `.Random.seed` before and after the run.}
#'     \item{`time`}{The running time.}
#'     \item{`lud`}{Your function (the "log unnormalised density").}
#'     \item{`nbatch`, `blen`, `nspac`, `scale`, `outfun`, `debug`}{The arguments of the run.}
#'   }
#'   `debug = TRUE` adds the elements listed under "Recording every step".
#' @seealso [rmcmc_start] helps you to choose a function. [mh_sample()] tunes itself and runs
#'   several chains. [temper()] is for a density with several separate peaks.
#' @examples
#' # We saw 7 successes in 20 trials, and the chance of success p has a uniform prior.
#' # 1. Write the log posterior. It is -Inf where p is impossible.
#' log_posterior <- function(p, successes, trials) {
#'   if (p <= 0 || p >= 1) return(-Inf)
#'   dbinom(successes, trials, p, log = TRUE)
#' }
#'
#' # 2. Make a short run, which also serves as the burn-in. Pass the data by name.
#' set.seed(42)
#' out <- metrop(log_posterior, initial = 0.5, nbatch = 1000, successes = 7, trials = 20)
#' out$accept # far below 0.44, so the steps are too large
#'
#' # 3. Continue with smaller steps, and pass the data again.
#' out <- metrop(out, nbatch = 20000, scale = 0.25, successes = 7, trials = 20)
#' out$accept
#'
#' # 4. Check the chain.
#' diagnose(out)
#' plot(out)
#'
#' # 5. The exact posterior is Beta(8, 14). Compare its mean with the estimate.
#' c(estimate = mean(out$batch), exact = 8 / 22)
#'
#' # Several variables: a logistic regression with 5 coefficients and normal priors.
#' log_posterior <- function(beta, x, y) {
#'   eta <- drop(x %*% beta)
#'   sum(y * eta - log1p(exp(eta))) - sum(beta^2) / 8
#' }
#' x <- model.matrix(y ~ ., logit)
#' out <- metrop(log_posterior, rep(0, 5), nbatch = 1000, scale = 0.4, x = x, y = logit$y)
#' out <- metrop(out, nbatch = 20000, x = x, y = logit$y)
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
