#' Which engine evaluated the density?
#'
#' A log density runs in the native engine, which is written in Rust, when it can be compiled.
#' Otherwise it runs in R. [compile_density()] lists what can be compiled. If the call at fault uses
#' only data, make it once, outside the density.
#'
#' A native program may still leave some work to R: single calls, such as `besselI()` or
#' `integrate()`, and whole states that meet anything unusual. Where that makes it the slower of the
#' two, [metrop()] and [temper()] notice, and leave every state to R for as long as that lasts.
#'
#' The engines agree up to rounding. [metrop()] and [temper()] let R settle every close decision, so
#' they visit the same states on either, though an `outfun` may differ in its last digits.
#' [mh_sample()], [nuts_sample()] and [bayesmh()] tune themselves on the density's values, so they
#' give the same posterior, but not the same digits.
#'
#' A run compares the native engine with R at its first and last states, whenever it first takes an
#' arm of an `if` or an `ifelse()`, and in between for about 1% of its time. If they differ, it
#' starts again in R. That is what happens to a density whose value is mostly rounding error, or
#' that relies on your own method of one of R's functions for plain numbers, such as `mean.numeric`.
#'
#' The native engine starts with an interpreter, and changes to machine code once the run has shown
#' that this will pay. Both give the same numbers, so a system that forbids machine code only loses
#' speed.
#'
#' For a hand-written sampler, the engine is that of its longest loop in its last call, and a reason
#' gives the line at fault. That is the line in your file if R has kept the source, and otherwise in
#' the function as R prints it. For [mh_sample()], the engine is that of the density, or without one
#' that of the steps, and a reason names the first step that runs in R.
#'
#' @section Options:
#' * `options(rmcmc.compile = FALSE)` makes every function run in R.
#' * `options(rmcmc.machine_code = FALSE)` keeps to the interpreter.
#' * `options(rmcmc.cores = 1)` keeps a run on one core. Otherwise a density of some hundred
#'   thousand rows or more may use every core that no other chain needs, in [metrop()] too. The
#'   number of cores never changes a result. Set it when you start several R processes yourself.
#'
#' @param x The result of a sampler, or of [compile_density()], [compile_gradient()] or
#'   [compile_loop()]; or a result of [compile_sampler()] that has been called.
#' @return `"native"` or `"R"`. For `"R"`, the attribute `"reason"` says why, and quotes the call
#'   at fault. For `"native"`, it names any calls that were left to R, and says if many whole states
#'   were. A run then has the attribute `"handed"` too, with a count for each. Work on future's
#'   workers is not counted. For a gradient, `"R"` means that it is taken by differences.
#' @examples
#' engine_used(metrop(function(x) -x^2, 0, nbatch = 100))
#' engine_used(metrop(function(x) -besselI(abs(x), 0), 0, nbatch = 100))
#' engine_used(metrop(function(x) -(x - runif(1))^2, 0, nbatch = 100))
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
