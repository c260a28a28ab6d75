#' Find out whether your function was compiled
#'
#' @description
#' `engine_used()` tells you whether rmcmc *compiled* your function, that is, translated it into
#' faster code. If it did not, `engine_used()` tells you why. Call it when a sampler is slower than
#' you expected.
#'
#' ```r
#' out <- metrop(function(x) -x^2 / 2, initial = 0, nbatch = 1000)
#' engine_used(out)
#' ```
#'
#' The answer here is `"native"`: the function was compiled, and ran in the *native engine*, the
#' part of rmcmc that is written in Rust. The other possible answer is `"R"`, which means that R ran
#' the function in the usual, slower way. Both engines sample the same distribution.
#'
#' @section What to do with the answer:
#' * If the answer is `"native"` and nothing else is printed, you need do nothing.
#' * If the answer is `"R"`, read the attribute `"reason"`, which quotes the call that could not be
#'   compiled. If that call uses only the data, compute it once, outside your function, and pass the
#'   result in. Otherwise try to rewrite it with the functions that [compile_density()] lists. If
#'   the run is fast enough, you can also leave your function as it is.
#' * If the answer is `"native"` with a `"reason"`, the function was compiled, but may have left
#'   some work to R. R makes single calls that have no compiled form, such as `besselI()` or
#'   `integrate()`. R also evaluates the whole function at a *state* (a set of values of the
#'   variables) where something unusual happens, such as a subscript out of range.
#'
#' Sometimes so much work is left to R that the compiled function is slower than the original.
#' [metrop()] and [temper()] notice this, and let R evaluate every state for as long as it lasts.
#'
#' @section Loops and steps:
#' For a sampler from [compile_sampler()] or [compile_loop()], the answer describes the longest loop
#' in the latest call, and the reason gives the number of the line at fault. The number refers to
#' your file if R has kept the source code. Otherwise it refers to the function as R prints it.
#'
#' For [mh_sample()], the answer describes the log density, or the [steps] if there is no log
#' density. The reason names the first step that runs in R.
#'
#' @section Options:
#' * `options(rmcmc.compile = FALSE)` turns compiling off, so that every function runs in R.
#' * `options(rmcmc.machine_code = FALSE)` stops the native engine from making machine code. The
#'   engine starts by interpreting your compiled function, one instruction at a time. It normally
#'   changes to machine code once the run has shown that this will save time. Both ways give the
#'   same numbers, so a system that forbids machine code only loses speed.
#' * `options(rmcmc.cores = 1)` keeps a run on one processor core. Set it when you start several R
#'   processes yourself. Otherwise a density with some hundred thousand rows of data or more may use
#'   every core that no other chain needs, even in [metrop()]. The number of cores never changes a
#'   result.
#'
#' @section Do the two engines give the same results?:
#' The two engines compute the same values, apart from rounding.
#'
#' * [metrop()] and [temper()] visit exactly the same states on either engine, because they let R
#'   make every decision that is close enough for rounding to matter. The result of an `outfun` may
#'   differ in its last digits.
#' * [mh_sample()], [nuts_sample()] and [bayesmh()] tune themselves on the values of the density.
#'   They sample the same posterior on either engine, but the draws are not identical.
#'
#' Each run checks the native engine against R. It compares the two at the first and last states,
#' whenever it first takes a branch of an `if` or an `ifelse()`, and at other states for about 1% of
#' its time. If the two differ, the run starts again in R. This happens to a density whose value is
#' mostly rounding error. It also happens to a density that relies on your own method of one of R's
#' functions for plain numbers, such as `mean.numeric`.
#'
#' @param x The result of a sampler, such as [metrop()] or [mh_sample()], or the result of
#'   [compile_density()], [compile_gradient()] or [compile_loop()]. It may also be a function made
#'   by [compile_sampler()], after you have called that function at least once.
#' @return The string `"native"` or `"R"`, which may have these attributes:
#'
#'   * `"reason"` is a sentence of explanation. For `"R"`, it says why the function was not
#'     compiled, and quotes the call at fault. For `"native"`, it names any calls that were left to
#'     R, and says if R evaluated many whole states.
#'   * `"handed"` counts how often a run left each of those calls, and whole states, to R. Work that
#'     was done on the workers of the future package is not counted.
#'
#'   For a result of [compile_gradient()], `"R"` means that the gradient is approximated by finite
#'   differences, that is, from values at nearby points.
#' @seealso [rmcmc_start] helps you to choose a function. [compile_density()] lists what can be
#'   compiled.
#' @examples
#' # This density is compiled completely.
#' set.seed(1)
#' engine_used(metrop(function(x) -x^2, 0, nbatch = 100))
#'
#' # This one is compiled, but R makes the calls of besselI().
#' engine_used(metrop(function(x) -besselI(abs(x), 0), 0, nbatch = 100))
#'
#' # This one runs in R, because it changes a variable outside itself. The reason says so.
#' calls <- 0
#' counting <- function(x) {
#'   calls <<- calls + 1
#'   -x^2
#' }
#' set.seed(1)
#' slow <- metrop(counting, 0, nbatch = 1000)
#' engine_used(slow)
#'
#' # Without that line the density is compiled, and metrop() gives exactly the same chain.
#' set.seed(1)
#' fast <- metrop(function(x) -x^2, 0, nbatch = 1000)
#' identical(slow$batch, fast$batch)
#' @export
engine_used <- function(x) {
  if (inherits(x, "rmcmc_gradient")) return(gradient_engine(environment(x)$evaluator))
  record <- if (is.function(x)) sampler_record(x)
  if (!is.null(record)) {
    return(record$engine %||% abort("`x` has no engine until it has been called."))
  }
  engine <- attr(x, "engine", exact = TRUE) %||% if (is.list(x)) x[["engine"]]
  if (is.character(engine)) return(engine)
  if (is.list(x) && inherits(x, "mcmc")) return(r_engine("the mcmc package made this run"))
  if (is.function(x)) abort("`x` is a function that has not been compiled, so it has no engine.")
  wanted <- "the result of a sampler that takes a log density, or a compiled function itself"
  abort_argument("x", wanted, x)
}

native_engine <- function(compiled) {
  calls <- unique(names(compiled$host_calls))
  reason <- if (length(calls) > 0) paste("R evaluates", paste(calls, collapse = " and "))
  structure("native", reason = reason)
}

r_engine <- function(reason) {
  structure("R", reason = reason)
}

# The `engine` of a run of so many `steps`, given what it has `handed` to R.
engine_after <- function(engine, handed, steps) {
  calls <- handed$calls[handed$calls > 0]
  is_slowed <- isTRUE(handed$states > max(100, steps / 4))
  if (engine != "native" || (length(calls) == 0 && !is_slowed)) return(engine)
  calls <- vapply(split(calls, factor(names(calls), unique(names(calls)))), sum, 0)
  counts <- c(calls, if (handed$states > 0) c("whole states" = handed$states))
  parts <- c(
    sprintf("%s %s times", names(calls), vapply(calls, format_count, "")),
    if (handed$states > 0) paste(format_count(handed$states), "states")
  )
  reason <- paste0(
    "R evaluated ", paste(parts, collapse = ", and "), " in ", format_count(steps),
    if (steps == 1) " step" else " steps"
  )
  earlier <- grep("^R runs ", attr(engine, "reason"), value = TRUE)
  structure("native", reason = paste(c(earlier, reason), collapse = "; "), handed = counts)
}

format_engine <- function(engine) {
  reason <- attr(engine, "reason")
  if (engine == "R") return(paste0("R, because ", reason))
  # A regression's reason may only say why it is native.
  if (is.null(reason) || !startsWith(reason, "R ")) "native" else paste("native, but", reason)
}

# The `original` of a compiled sampler, and the `engine` of its last call. They are in its
# environment, which outlives a change to its formals. NULL for any other function.
sampler_record <- function(fn) {
  if (identical(body(fn), internal_call("run_sampler")) || inherits(fn, "rmcmc_sampler")) {
    environment(fn)$.rmcmc_record
  }
}
