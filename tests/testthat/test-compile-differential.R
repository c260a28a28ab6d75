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

test_that("the gradients of random programs are the slopes of R's results", {
  count <- as.integer(Sys.getenv("RMCMC_RANDOM_PROGRAMS", "1000"))
  level <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(level))
  sloping <- 0
  for (seed in seq_len(count)) {
    outcome <- try_random_gradient(seed)
    if (!is.null(outcome$problem)) fail(paste0("Seed ", seed, ": ", outcome$problem))
    sloping <- sloping + outcome$sloping
  }
  expect_gt(sloping, 2 * count)
})

test_that("random samplers do all that they do in R, under each kind of generator", {
  count <- as.integer(Sys.getenv("RMCMC_RANDOM_PROGRAMS", "600"))
  withr::local_preserve_seed()
  level <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(level))
  native <- 0
  for (seed in seq_len(count)) {
    outcome <- try_random_sampler(seed)
    if (!is.null(outcome$problem)) fail(outcome$problem)
    native <- native + outcome$is_native
  }
  expect_gt(native, count / 3)
})
