# Describes `fn`, a function of the state alone, for Rust's `load_function()`, and compiles it if
# it can. `label` begins the error messages about its results. `compile` is TRUE, or else FALSE or
# the reason why not. Once `fn` has run, `seen$names` holds the names of its result.
state_function <- function(fn, initial, label = "The log density", compile = TRUE,
                           evaluations = Inf) {
  describe_function(fn, compile_as_asked(fn, initial, compile, evaluations), initial, label)
}

compile_as_asked <- function(fn, initial, compile, ...) {
  if (isTRUE(compile) || isFALSE(getOption("rmcmc.compile"))) {
    compile_unless_off(fn, initial, ...)
  } else if (isFALSE(compile)) {
    list(reason = "the native program differed from the R function by more than rounding")
  } else {
    list(reason = compile)
  }
}

compile_unless_off <- function(...) {
  if (!isFALSE(getOption("rmcmc.compile"))) return(compile_function(...))
  list(reason = "`options(rmcmc.compile = FALSE)` is set")
}

describe_function <- function(fn, compiled, initial, label = "The function") {
  is_native <- !is.null(compiled$program)
  seldom <- if (is_native) interpreted_at_first(fn) else fn
  seen <- list2env(list(handed = 0), parent = emptyenv())
  counting <- function(state) {
    seen$handed <- seen$handed + 1
    if (seen$handed > 100) fn(state) else seldom(state)
  }
  list(
    fn = if (is_native) counting else fn,
    bare_fn = fn,
    # Rust can make the one call of with_arguments() itself, which spares a third of a cheap step.
    bare_frame = if (identical(body(fn), quote(fn(state, ...)))) environment(fn),
    first_fn = function(state) {
      value <- withCallingHandlers(seldom(state), warning = muffle_restarted_promise)
      seen$names <- names(value)
      value
    },
    quiet_fn = function(state) suppressWarnings(seldom(state)),
    host_calls = as.list(compiled$host_calls),
    named = if (!is.null(names(initial))) stats::setNames(as.double(initial), names(initial)),
    label = label,
    seen = seen,
    program = compiled$program,
    engine = if (is_native) "native" else r_engine(compiled$reason)
  )
}

# How many whole `states` the programs of some `state_function()`s have left to R, and how often
# each of their `calls`.
handed_to_r <- function(...) {
  described <- list(...)
  host_calls <- unlist(lapply(unname(described), `[[`, "host_calls"))
  list(
    states = sum(vapply(described, function(x) x$seen$handed, 0)),
    calls = vapply(host_calls, function(call) environment(call)$count, 0)
  )
}

# R would byte-compile `fn` on its second call, which takes far longer than the few calls that check
# a native program. So that waits until the calls have cost about as much.
interpreted_at_first <- function(fn, seconds = 0.02) {
  force(fn)
  function(state) {
    if (seconds <= 0) return(fn(state))
    started <- unclass(Sys.time())
    level <- -1
    on.exit({
      compiler::enableJIT(level)
      seconds <<- seconds - (unclass(Sys.time()) - started)
    })
    level <- compiler::enableJIT(0)
    fn(state)
  }
}

# An argument that failed while the compiler read it is evaluated again, to raise its own error.
muffle_restarted_promise <- function(warning) {
  restarted <- gettext("restarting interrupted promise evaluation", domain = "R")
  if (conditionMessage(warning) == restarted) invokeRestart("muffleWarning")
}

# Calls `run(compile = TRUE)`. If a native program turns out to disagree with its R function,
# starts again from the same seed with `run(compile = FALSE)`.
with_native_fallback <- function(run) {
  seed <- current_seed()
  tryCatch(run(TRUE), rmcmc_mismatch = function(condition) {
    # Box-Muller may hold a normal in hand, which no seed records.
    if (RNGkind()[2] == "Box-Muller") RNGkind(normal.kind = "Box-Muller")
    set_current_seed(seed)
    run(FALSE)
  })
}

# A `state_function()` that keeps its native program, but calls `fn` where it would call R.
calling <- function(fn, described) {
  described$fn <- fn
  described$first_fn <- NULL
  described
}

without_nan_warnings <- function(fn) {
  force(fn)
  expected <- c("NaNs produced", gettext("NaNs produced", domain = "R"))
  muffle <- function(warning) {
    if (conditionMessage(warning) %in% expected) invokeRestart("muffleWarning")
  }
  function(state) withCallingHandlers(fn(state), warning = muffle)
}

check_one_number_at_initial <- function(value) {
  if (is_numeric_like(value) && length(value) == 1) return()
  hint <- if (is.numeric(value) && length(value) > 1) " Did you leave out `sum()`?"
  abort(
    "`log_density` must return one number, but at `initial` it gave ", describe(value), ".", hint
  )
}
