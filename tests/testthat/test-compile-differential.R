# For a long run: RMCMC_RANDOM_PROGRAMS=20000 make test-r ONLY=differential
test_that("random programs give R's results or hand over to R", {
  count <- as.integer(Sys.getenv("RMCMC_RANDOM_PROGRAMS", "1500"))
  # Byte-compiling each function would take most of the time.
  level <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(level))
  answered <- 0
  for (seed in seq_len(count)) {
    outcome <- try_random_program(seed)
    if (!is.null(outcome$problem)) fail(paste0("Seed ", seed, ": ", outcome$problem))
    answered <- sum(answered, outcome$answered, na.rm = TRUE)
  }
  expect_gt(answered, 4 * count)
})
