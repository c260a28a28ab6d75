test_that("a density that first uses the generator late in a run finds the true seed", {
  # `use` runs at call 150. If `always`, R also loads and saves the seed at every call.
  run <- function(use, always) {
    calls <- 0
    density <- function(x) {
      calls <<- calls + 1
      if (always) runif(0)
      if (calls == 150) use()
      -x^2
    }
    withr::with_seed(1, metrop(density, 0, 400))[c("batch", "final.seed")]
  }
  other_seed <- withr::with_seed(9, .Random.seed)
  uses <- list(
    function() runif(3), function() RNGkind(), function() set.seed(5),
    function() set_current_seed(other_seed),
    function() metrop(function(y) -y^2 + length(cat("")), 0, 99)
  )
  for (use in uses) expect_identical(run(use, FALSE), run(use, TRUE))
})

test_that("the seed is an ordinary variable after a run, even one that failed", {
  withr::local_options(rmcmc.compile = FALSE)
  withr::local_seed(1)
  calls <- 0
  density <- function(x) if ((calls <<- calls + 1) > 200) stop("late") else 0
  expect_error(metrop(density, 0, 400), "late")
  expect_false(bindingIsActive(".Random.seed", globalenv()))
  after_failure <- .Random.seed
  set.seed(1)
  metrop(function(x) 0, 0, 199)
  rnorm(1)
  expect_identical(after_failure, .Random.seed)
})

test_that("the workspace and its copies are ordinary inside a density", {
  calls <- 0
  seeds <- list()
  density <- function(x) {
    if ((calls <<- calls + 1) %% 100 == 0) {
      expect_false(bindingIsActive(".Random.seed", globalenv()))
      seeds[[length(seeds) + 1]] <<- as.list(globalenv(), all.names = TRUE)$.Random.seed
    }
    0
  }
  withr::with_seed(1, metrop(density, 0, 400))
  # Each step draws a normal and a uniform, and the first call comes before any step.
  after_steps <- function(steps) withr::with_seed(1, list(runif(3 * steps - 1), .Random.seed)[[2]])
  expect_identical(seeds, lapply(100 * 1:4 - 1, after_steps))
})

test_that("a density may remove the seed, and the proposals go on", {
  for (kind in c("Mersenne-Twister", "L'Ecuyer-CMRG")) {
    run <- function(density) withr::with_seed(1, metrop(density, 0, 200)$batch, .rng_kind = kind)
    removing <- function(x) {
      set.seed(2)
      rm(".Random.seed", envir = globalenv())
      -x^2
    }
    expect_identical(run(removing), run(function(x) -x^2))
  }
})

test_that("the default generator gives R's numbers, even for a word of zero", {
  withr::local_seed(1)
  runif(1)
  seed <- replace(.Random.seed, 2 + c(2, 3, 4, 7), 0L)
  for (start in list(seed, replace(seed, 1, 403L))) {
    runs <- lapply(c("mcmc", "rmcmc"), function(package) {
      set_current_seed(start)
      mcmc_interface(package)$metrop(function(x) -x^2, 0, 900, debug = TRUE)
    })
    fields <- c("z", "u", "final.seed")
    expect_identical(unclass(runs[[2]])[fields], unclass(runs[[1]])[fields])
  }
})

test_that("a Box-Muller normal that is left in hand never becomes a proposal", {
  withr::local_preserve_seed()
  kinds <- RNGkind(normal.kind = "Box-Muller")
  withr::defer(RNGkind(normal.kind = kinds[2]))
  resetting <- function(x) {
    set.seed(5)
    0 * rnorm(1) - x^2 / 2
  }
  expect_lt(abs(mean(metrop(resetting, 0, 4000, scale = 2)$batch)), 0.2)
  mean.numeric <- function(x) 5
  differing <- function(x) if (x > 2.5) mean(x) - 8 else -x^2 / 2
  for (seed in 1:4) {
    run <- function(package) {
      set.seed(seed)
      mcmc_interface(package)$metrop(differing, 0, 900)$batch
    }
    expect_identical(run("rmcmc"), run("mcmc"))
  }
})

test_that("normals that are drawn in blocks are R's own, and leave its seed", {
  # A density that rises at each call accepts every step without a uniform.
  calls <- 0
  rising <- function(z) calls <<- calls + 1
  for (size in c(1, 3, 311, 313, 5000)) {
    for (skipped in 0:1) {
      steps <- ceiling(if (size < 10) 1000 else 5e5 / size)
      drawn <- function(draw) {
        withr::local_seed(size)
        runif(skipped)
        list(c(draw()), .Random.seed)
      }
      ours <- drawn(function() t(metrop(rising, numeric(size), steps, debug = TRUE)$z))
      expect_identical(ours, drawn(function() rnorm(size * steps)))
    }
  }
})
