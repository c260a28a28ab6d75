# For a long run: RMCMC_RANDOM_PROGRAMS=20000 make test-r ONLY=differential
test_that("random programs give R's results or hand over to R", {
  count <- as.integer(Sys.getenv("RMCMC_RANDOM_PROGRAMS", "250"))
  answered <- 0
  for (seed in seq_len(count)) {
    set.seed(seed)
    fn <- random_program()
    states <- replicate(12, random_state(), simplify = FALSE)
    if (!is_compiled(fn, states[[1]])) next
    values <- native_values(fn, states, pick_one(simd_levels()))
    problem <- first_disagreement(fn, states, values)
    if (!is.null(problem)) fail(paste0("Seed ", seed, ": ", problem))
    answered <- answered + sum(is_answered(values))
  }
  expect_gt(answered, 4 * count)
})
