#' Metropolis sampling after a change of variable
#'
#' Runs [metrop()] on the density that a [morph()] induces, and maps the states back. A random walk
#' wanders in heavy tails for so long that its standard errors cannot be trusted; after a suitable
#' transformation it does not. It takes the arguments of `mcmc::morph.metrop()` and, for a given
#' seed, returns the same chain. The transformation is compiled along with the density.
#'
#' `initial`, `outfun`, `batch` and `final` are on the original scale. `scale`, and what
#' `debug = TRUE` records, are on the transformed one.
#'
#' On the native engine the states, the decisions and `final` are exactly mcmc's, but `batch` may
#' differ in its last digits, since mapping back rounds.
#'
#' @section Differences from mcmc:
#' Those of [metrop()] and [morph()] apply, and two faults are corrected:
#' * `nspac` counts in a first run. mcmc ignores it there.
#' * A continued run that is given a new `morph` samples the right distribution. mcmc keeps the
#'   density that the old one induced but maps back with the new one, so its draws are wrong: from
#'   `morph(b = 1)` to `morph(b = 2)`, a standard normal gets a variance of about 11. The chain
#'   here is the one that mcmc gives when it is started afresh at `final` with the new `morph`.
#'
#' @inheritParams metrop
#' @param outfun What to record: a function of the original state and `...` that returns a numeric
#'   vector, or an index into that state. By default, all of it.
#' @param morph A result of [morph()]. By default no transformation or, in a continued run, the
#'   earlier one.
#' @return A list of class `c("rmcmc_metropolis", "mcmc", "morph.metropolis")`, with the fields and
#'   [methods][summary.rmcmc_metropolis] of a result of [metrop()]. As in mcmc, its `initial` and
#'   `lud` are on the transformed scale. It also holds `morph`, and `morph.final`, the last state
#'   on that scale.
#' @inherit morph references
#' @examples
#' set.seed(1)
#' log_density <- function(x) dt(x, df = 3, log = TRUE)
#' out <- morph.metrop(log_density, 0, nbatch = 5000, scale = 2, morph = morph(b = 1))
#' summary(out)
#'
#' # Continue, to estimate P(|X| > 5), which is 0.0154
#' out <- morph.metrop(out, nbatch = 50, blen = 500, outfun = function(x) as.numeric(abs(x) > 5))
#' mean(out$batch)
#' @export
morph.metrop <- function(obj, initial, nbatch, blen = 1, nspac = 1, scale = 1, outfun, # nolint
                         debug = FALSE, morph, ...) {
  UseMethod("morph.metrop")
}

#' @export
morph.metrop.default <- function(obj, initial, nbatch, blen = 1, nspac = 1, scale = 1, outfun,
                                 debug = FALSE, morph, ...) {
  functions <- list(obj, if (!missing(initial)) initial)
  warn_if_swallowed(sys.call(), parent.frame(), morph.metrop, functions)
  abort_argument("obj", "a log density function or the result of an earlier `morph.metrop()`", obj)
}

#' @rdname morph.metrop
#' @export
morph.metrop.function <- function(obj, initial, nbatch, blen = 1, nspac = 1, scale = 1, outfun,
                                  debug = FALSE, morph, ...) {
  if (missing(outfun)) outfun <- NULL
  warn_if_swallowed(sys.call(), parent.frame(), morph.metrop, list(obj, outfun))
  check_given(c("initial", "nbatch"))
  morph <- if (missing(morph)) morph.identity() else check_morph(morph)
  start <- transformed_start(initial, morph)
  settings <- list(
    nbatch = nbatch, blen = blen, nspac = nspac, scale = scale, outfun = outfun, debug = debug
  )
  warn_if_names_misplaced(morph$center, names(initial), "center")
  first <- list(lud = obj, initial = initial)
  run_morphed(morph$lud(obj), obj, start, morph, settings, morphed_arguments(...), first)
}

#' @rdname morph.metrop
#' @method morph.metrop morph.metropolis
#' @export
morph.metrop.morph.metropolis <- function(obj, initial, nbatch, blen = 1, nspac = 1, scale = 1,
                                          outfun, debug = FALSE, morph, ...) {
  check_continuable(obj)
  set_current_seed(obj$final.seed)
  settings <- continued_settings(obj)
  earlier <- check_morph(obj[["morph"]], "obj$morph")
  lud <- attr(obj, "original_lud") %||% original_lud(obj$lud, earlier)
  warn_if_swallowed(sys.call(), parent.frame(), morph.metrop, list(lud, settings$outfun))
  if (!missing(initial)) warn_initial_ignored()
  start <- if (missing(morph)) {
    obj[["morph.final"]]
  } else {
    transformed_start(obj[["final"]], check_morph(morph))
  }
  if (missing(morph)) morph <- earlier
  induced <- if (identical(morph, earlier)) obj$lud else morph$lud(lud)
  run_morphed(induced, lud, start, morph, settings, morphed_arguments(...))
}

# A morph's functions call their first argument `state`, as mcmc's do.
morphed_arguments <- function(...) {
  for (name in Filter(function(name) isTRUE(startsWith("state", name)), setdiff(...names(), ""))) {
    abort(
      "`", name, "` would be taken as short for the `state` of the morph's functions, and not ",
      "reach yours. Give that argument another name.",
      class = "rmcmc_partial_match"
    )
  }
  with_arguments(...)
}

check_morph <- function(morph, arg = "morph") {
  parts <- c("transform", "inverse", "lud", "outfun")
  if (!is.list(morph) || !all(vapply(unclass(morph)[parts], is.function, NA))) {
    abort_argument(arg, "a result of `morph()` or `morph.identity()`", morph)
  }
  morph
}

transformed_start <- function(initial, morph) {
  start <- morph$transform(check_initial(initial))
  if (!all(is.finite(start))) abort("`initial` is too far from `center` for `morph` to transform.")
  start
}

# A run of the mcmc package keeps only the induced density, so the transformation is taken off it.
original_lud <- function(induced, morph) {
  force(induced)
  force(morph)
  function(state, ...) {
    transformed <- morph$transform(state)
    induced(transformed, ...) - morph$log.jacobian(transformed)
  }
}

# `induced` is what `morph` makes of `lud`, and `start` is on its scale.
run_morphed <- function(induced, lud, start, morph, settings, bind, first = NULL) {
  outfun <- settings$outfun
  if (!is.null(outfun) && !is.function(outfun)) check_outfun_index(outfun, length(start))
  run <- run_metrop(
    induced, start, settings$nbatch, settings$blen, settings$nspac, settings$scale,
    morph$outfun(outfun), settings$debug, bind, first
  )
  transformed_final <- run$final
  run$final <- morph$inverse(transformed_final)
  run$outfun <- outfun
  run$morph <- morph
  run$morph.final <- transformed_final
  structure(run, class = c("rmcmc_metropolis", "mcmc", "morph.metropolis"), original_lud = lud)
}
