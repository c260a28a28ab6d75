# A result that users store may hold closures that this package made, and those call the package's
# internal functions by name. So these names, and what they do with their arguments, must stay in
# every later release. tests/testthat/test-stored-api.R holds them to closures that were saved by
# each format, and fails if one of today's closures calls a name that is not here.
stored_api <- list(
  morph = c(
    "abort", "check_finite", "check_function", "enumerate", "morphed_outfun", "newton_root"
  ),
  # wrap__run_evaluator(pointer, state) gives the value, NULL to ask R, or FALSE for a lost pointer.
  compile_density = c(
    "%||%", "check_state", "from_rust", "local_globals", "revive_evaluator", "wrap__run_evaluator"
  ),
  # Its first argument has the fields that gradient_evaluator() gives it.
  compile_gradient = "gradient_at",
  as_objective = "gradient_at",
  # The first reads `.rmcmc_record` in its caller's environment. The second is in the functions
  # that a compiled sampler defines.
  compile_sampler = c("run_sampler", "marked_loop")
)
