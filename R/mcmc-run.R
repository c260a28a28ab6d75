# Compiles the functions of one of mcmc's samplers and runs it. `arguments` holds `lud`, `outfun`
# and `debug`, and `first_point` is where `lud` is first evaluated.
run_mcmc_sampler <- function(call_rust, settings, steps, arguments, bind, first_point) {
  initial <- settings$initial
  with_native_fallback(function(compile) {
    if (arguments$debug) compile <- "`debug = TRUE` always runs in R"
    lud <- bind(arguments$lud)
    density <- state_function(lud, first_point, compile = compile, evaluations = steps)
    # A density in R may leave results for `outfun` in variables, which a program reads only once.
    if (density$engine == "R") compile <- "the log density runs in R"
    outfun <- if (is.function(arguments$outfun)) {
      fn <- shaped_like(initial, bind(arguments$outfun))
      state_function(fn, initial, "The result of `outfun`", compile)
    }
    settings <- c(settings, list(density = density, outfun = outfun))
    settings$cores <- cores_for_vectors(density$program)
    progress <- progress_reporter(steps)
    started <- proc.time()[["elapsed"]]
    run <- from_rust(call_rust(settings, progress), names(initial))
    handed <- handed_to_r(density)
    handed$states <- handed$states + sum(run$in_r)
    if (density$engine == "R" || run$in_r[2] > steps / 2) {
      advise_unname(arguments$lud, first_point, proc.time()[["elapsed"]] - started, steps)
    }
    engine <- engine_after(density$engine, handed, steps)
    c(run, list(engine = engine, outfun = outfun, program = density$program))
  })
}

# Only very long vectors are shared among cores, and counting those would slow a short call.
cores_for_vectors <- function(program) {
  if (any(program$capacities > 1e4)) usable_cores(getOption("rmcmc.cores"), "rmcmc.cores") else 1
}

# mcmc hands `outfun` the state in the shape of `initial`, which may be a matrix.
shaped_like <- function(initial, fn) {
  extents <- dim(initial)
  if (is.null(extents)) return(fn)
  labels <- dimnames(initial)
  force(fn)
  function(state) fn(array(state, extents, labels))
}
