# Describes `fn`, a function of the state alone, for Rust's `load_function()`, and compiles it if
# it can. `label` begins the error messages about its results. `compile` is TRUE, or else FALSE or
# the reason why not. Once `fn` has run, `seen$names` holds the names of its result, and
# `seen$handed` counts the states that a native program has left to it.
state_function <- function(fn, initial, label = "The log density", compile = TRUE) {
  compiled <- if (isFALSE(getOption("rmcmc.compile"))) {
    list(reason = "`options(rmcmc.compile = FALSE)` is set")
  } else if (isTRUE(compile)) {
    compile_function(fn, initial)
  } else if (isFALSE(compile)) {
    list(reason = "the native program differed from the R function by more than rounding")
  } else {
    list(reason = compile)
  }
  if (!is.null(compiled$program)) fn <- interpreted_at_first(fn)
  seen <- list2env(list(handed = 0), parent = emptyenv())
  counting <- function(state) {
    seen$handed <- seen$handed + 1
    fn(state)
  }
  list(
    fn = if (is.null(compiled$program)) fn else counting,
    first_fn = function(state) {
      value <- withCallingHandlers(fn(state), warning = muffle_restarted_promise)
      seen$names <- names(value)
      value
    },
    quiet_fn = function(state) suppressWarnings(fn(state)),
    defer_call = as.call(list(defer_seed)),
    names = names(initial),
    label = label,
    seen = seen,
    program = compiled$program,
    engine = if (is.null(compiled$program)) r_engine(compiled$reason) else "native"
  )
}

# R would byte-compile `fn` on its second call, which takes far longer than the few calls that check
# a native program. So that waits until the calls have cost about as much.
interpreted_at_first <- function(fn, seconds = 0.02) {
  force(fn)
  function(state) {
    if (seconds <= 0) return(fn(state))
    started <- unclass(Sys.time())
    level <- compiler::enableJIT(-1)
    on.exit({
      compiler::enableJIT(level)
      seconds <<- seconds - (unclass(Sys.time()) - started)
    })
    compiler::enableJIT(0)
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
    set_current_seed(seed)
    run(FALSE)
  })
}
