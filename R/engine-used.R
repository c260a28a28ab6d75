#' Which engine evaluated the density?
#'
#' A log density runs in the native engine, which is written in Rust, when it can be compiled.
#' Otherwise it runs in R. [compile_density()] lists what can be compiled. If the call at fault uses
#' only data, make it once, outside the density.
#'
#' The engines agree up to rounding. [metrop()] and [temper()] let R settle every close decision, so
#' they visit the same states on either, though an `outfun` may differ in its last digits.
#' [mh_sample()] and [bayesmh()] tune themselves on the density's values, so they give the same
#' posterior, but not the same digits.
#'
#' A run checks the native engine against R at a few states, and starts again in R if they differ.
#' Three odd kinds of density can escape that check, and give another chain: one that branches on
#' pure rounding error, such as `mean(x - mean(x)) > 0`; one that relies on an integer overflow in
#' a variable that is only sometimes an integer; and one that keeps an unevaluated argument in a
#' closure past a conditional `return()`. Run those in R.
#'
#' `options(rmcmc.compile = FALSE)` makes every function run in R.
#'
#' @param x The result of a sampler, or of [compile_density()].
#' @return `"native"` or `"R"`. For `"R"`, the attribute `"reason"` says why, and quotes the call
#'   at fault. For `"native"`, it says so if the program left many states to R, as it does with
#'   those that are unusual.
#' @examples
#' engine_used(metrop(function(x) -x^2, 0, nbatch = 100))
#' engine_used(metrop(function(x) -besselI(abs(x), 0), 0, nbatch = 100))
#' @export
engine_used <- function(x) {
  engine <- attr(x, "engine", exact = TRUE) %||% if (is.list(x)) x[["engine"]]
  if (is.character(engine)) return(engine)
  if (is.list(x) && inherits(x, "mcmc")) return(r_engine("the mcmc package made this run"))
  abort_argument("x", "the result of a sampler that takes a log density", x)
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
  reason <- paste("R evaluated", paste(parts, collapse = " and "), "in", format_count(steps), "steps")
  structure("native", reason = reason, handed = counts)
}

format_engine <- function(engine) {
  reason <- attr(engine, "reason")
  if (engine == "R") return(paste0("R, because ", reason))
  if (is.null(reason)) "native" else paste("native, but", reason)
}
