bowl <- function(x) -sum((x - seq_along(x))^2) / 2

test_that("the formals are mcmc's", {
  expect_identical(formals(metrop), formals(mcmc::metrop))
})

test_that("the case study gives its published digits on the native engine", {
  data <- case_study_data()
  continue <- function(run, ...) metrop(run, ..., x = data$x, y = data$y)
  set.seed(42)
  run <- continue(case_study_density, data$start, 1000)
  accepted <- run$accept
  for (scale in c(0.1, 0.3, 0.5, 0.4)) {
    run <- continue(run, scale = scale)
    accepted <- c(accepted, run$accept)
  }
  expect_equal(accepted, c(0.008, 0.739, 0.371, 0.148, 0.209))
  run <- continue(continue(run, nbatch = 10000))
  expect_equal(run$accept, 0.2332)
  run <- continue(run, nbatch = 100, blen = 100, outfun = function(z, ...) c(z, z^2))
  expect_equal(round(colMeans(run$batch)[1:5], 4), c(0.6712, 0.7771, 1.1814, 0.5114, 0.7729))
  run <- continue(run, nbatch = 500, blen = 400)
  expect_equal(round(colMeans(run$batch)[1:5], 4), c(0.6636, 0.7961, 1.1712, 0.5075, 0.7241))
  errors <- apply(run$batch[, 1:5], 2, sd) / sqrt(500)
  expect_equal(round(errors, 6), c(0.002972, 0.003611, 0.003828, 0.003604, 0.004242))
  expect_run_engine(run)
})

test_that("every kind of scale, batching and outfun gives mcmc's run", {
  scales <- list(0.7, 2L, c(0.5, 1, 2), matrix(c(1, 0.3, -0.2, 0, 0.8, 0.1, 0.4, 0, 1.1), 3))
  for (scale in scales) {
    script <- function(p) p$metrop(bowl, c(0, 0, 0), 40, blen = 3, nspac = 2, scale = scale)
    expect_run_like_mcmc(script)
  }
  outfuns <- list(2, c(3, 1, 1), -2, c(TRUE, FALSE, TRUE), function(x) c(x[1] * x[2], x > 1))
  for (outfun in outfuns) {
    expect_run_like_mcmc(function(p) p$metrop(bowl, 1:3, 30.7, blen = 7, outfun = outfun))
  }
  widen <- function(x) exp(rep(x, 5))
  expect_run_like_mcmc(function(p) p$metrop(bowl, 1:2, 50, outfun = widen), 1e-12)
  expect_run_like_mcmc(function(p) p$metrop(bowl, c(a = 0, b = 1), 20, nspac = 2, debug = TRUE))
  square <- function(p) p$metrop(bowl, matrix(0, 2, 2), 20, outfun = function(x) x[, 1])
  suppressWarnings(expect_run_like_mcmc(square), classes = "rmcmc_matrix_state")
})

test_that("every RNGkind gives mcmc's run", {
  kinds <- c(
    "Wichmann-Hill", "Marsaglia-Multicarry", "Super-Duper", "Mersenne-Twister", "Knuth-TAOCP",
    "Knuth-TAOCP-2002", "L'Ecuyer-CMRG"
  )
  normals <- c("Inversion", "Box-Muller", "Ahrens-Dieter", "Kinderman-Ramage")
  withr::defer(RNGkind("default", "default"))
  for (kind in kinds) {
    for (normal in normals[c(1, 2 + match(kind, kinds) %% 3)]) {
      expect_run_like_mcmc(function(p) {
        suppressWarnings(set.seed(3, kind, normal))
        p$metrop(p$metrop(bowl, c(0, 0, 0), 301))
      })
    }
  }
})

test_that("a run continues from mcmc's result, from a file, and in mcmc", {
  theirs <- mcmc_interface("mcmc")
  first <- withr::with_seed(1, theirs$metrop(bowl, c(0, 0), 20, blen = 2, scale = 0.5, outfun = 2))
  expect_run_like_mcmc(function(p) p$metrop(first, nspac = 3))
  path <- withr::local_tempfile()
  saveRDS(metrop(first), path)
  expected <- comparable_fields(theirs$metrop(theirs$metrop(first)))
  expect_identical(comparable_fields(metrop(readRDS(path))), expected)
  expect_identical(comparable_fields(theirs$metrop(readRDS(path))), expected)
})

test_that("errors keep mcmc's key words and add the iteration and the state", {
  for (compile in c(TRUE, FALSE)) {
    withr::local_options(rmcmc.compile = compile)
    fails <- function(density, words, ...) {
      expect_error(metrop(density, c(a = 0.5), 5000, ...), words, class = "rmcmc_state_error")
    }
    nan_in_tail <- function(x) if (x > 2) NaN else -x^2 / 2
    fails(nan_in_tail, "returned NA or NaN, in iteration [0-9]+, at state c\\(a = ")
    fails(function(x) if (x > 2) Inf else -x^2 / 2, "returned \\+Inf, in iteration")
    fails(function(x) -Inf, "log unnormalized density -Inf at initial state")
    fails(function(x) c(x, x), "must be scalar")
    fails(function(x) "one", "must be numeric")
    fails(bowl, "non-finite element", outfun = function(x) 1 / (x > 0))
    fails(bowl, "length changed from initial", outfun = function(x) x[x > 0])
  }
})

test_that("bad arguments are named", {
  fails <- function(call, words) expect_error(call, words, class = "rmcmc_error")
  fails(metrop("f", 0, 1), "`obj` must be a log density")
  fails(metrop(bowl, nbatch = 1), "`initial` is missing")
  fails(metrop(bowl, c(0, NA), 1), "`initial` must be finite")
  fails(metrop(bowl, 0, 0), "`nbatch` must be positive")
  fails(metrop(bowl, 0, 1, blen = 1:2), "`blen` must be scalar")
  fails(metrop(bowl, 1:3, 1, scale = 1:2), "length 1 or 3, like `initial`, not 2")
  fails(metrop(bowl, 1:3, 1, scale = diag(2)), "not d by d")
  fails(metrop(bowl, 1:3, 1, outfun = c(1, -2)), "`outfun` cannot mix")
  fails(metrop(bowl, 1:3, 1, debug = NA), "`debug` must be logical")
  fails(metrop(bowl, numeric(1e4), 2e9), "GiB of memory")
})

# The differences from mcmc ------------------------------------------------------------------------

test_that("a density that uses the generator never makes proposals repeat", {
  densities <- list(
    draws = function(x) -x^2 / 2 + 0 * runif(1),
    loads_and_saves = function(x) -x^2 / 2 + length(runif(0)) + 0 * sum(sample(1, 0)),
    sets = function(x) -x^2 / 2 + length(set.seed(1)),
    samples = function(x) -x^2 / 2 + 0 * metrop(bowl, 0, 2)$accept
  )
  for (density in densities) {
    run <- withr::with_seed(1, metrop(density, 0, 200, debug = TRUE))
    expect_gt(length(unique(run$z)), 197)
  }
  peer <- mcmc_interface("mcmc")
  repeated <- withr::with_seed(1, peer$metrop(densities$sets, 0, 200, debug = TRUE))
  expect_lt(length(unique(repeated$z)), 10)
})

test_that("the names of `initial` reach every call", {
  density <- function(p) -p[["a"]]^2 - p[["b"]]^2
  peer <- mcmc_interface("mcmc")
  expected <- withr::with_seed(1, peer$metrop(function(p) -p[1]^2 - p[2]^2, c(0, 0), 50))
  for (compile in c(TRUE, FALSE)) {
    withr::local_options(rmcmc.compile = compile)
    named_run <- withr::with_seed(1, metrop(density, c(a = 0, b = 0), 50))
    expect_identical(named_run$batch, expected$batch)
  }
})

test_that("a swallowed argument and an ignored `initial` get warnings", {
  density <- function(x, s = 1) -x^2 / s
  expect_warning(run <- metrop(density, 0, 10, s = 3), "`s` was taken as short for `scale`")
  expect_silent(metrop(density, 0, 10, s = 3, scale = 1))
  expect_silent(metrop(bowl, 0, 10, s = 3))
  expect_warning(metrop(run, initial = 5), class = "rmcmc_initial_ignored")
})
