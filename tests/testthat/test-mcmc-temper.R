# Component i is normal with variance i, cut off below.
widening <- function(state, shift = 0) {
  if (state[2] < -1) return(-Inf)
  -sum((state[-1] - shift)^2) / (2 * state[1])
}
# The components have different numbers of neighbors, and one is its own.
uneven <- ladder_neighbors(4)
uneven[cbind(c(1, 1, 3, 4, 2), c(3, 4, 1, 1, 2))] <- TRUE
starts <- list(c(i = 2, a = 0.5, b = 0), matrix(1:8 / 4, 4, dimnames = list(NULL, c("a", "b"))))

test_that("the chain is mcmc's for every kind of scale", {
  tilt <- rbind(c(1, 0.3), c(-0.7, 2))
  for (start in starts) {
    for (scale in list(2L, c(0.5, 3), tilt, list(1, 2:3, tilt, 0.1))) {
      expect_run_like_mcmc(function(package) {
        package$temper(widening, start, uneven, 50, 3, 2, scale, parallel = is.matrix(start))
      })
    }
  }
})

test_that("debug records what mcmc's does, also for log ratios of 0 and -Inf", {
  flat <- function(state) if (any(abs(state[-1]) > 2)) -Inf else 0
  for (start in starts) {
    for (lud in list(widening, flat)) {
      expect_run_like_mcmc(function(package) {
        package$temper(lud, start, uneven, 100, 2, debug = TRUE, parallel = is.matrix(start))
      })
    }
    expect_run_like_mcmc(function(package) {
      package$temper(flat, start, uneven, 1, debug = TRUE, parallel = is.matrix(start))
    })
  }
})

test_that("outfun, further arguments and continued runs are as in mcmc", {
  serial <- function(state, shift) c(state[1] == 1, state[-1] - shift)
  parallel <- function(state, shift) c(state[1, ], state[, "b"] - shift)
  for (start in starts) {
    expect_run_like_mcmc(function(package) {
      run <- package$temper(
        widening, start, uneven, 20, scale = 2, outfun = if (is.matrix(start)) parallel else serial,
        parallel = is.matrix(start), shift = 1
      )
      runif(1)
      package$temper(package$temper(run, blen = 7, shift = 1), nspac = 2, scale = 1, shift = 0.5)
    })
  }
  expect_run_like_mcmc(function(package) {
    first_only <- function(state) if (state[1] == 1) state[2] else NA_real_
    package$temper(widening, c(1, 0), uneven, 50, outfun = first_only)
  })
})

test_that("the R function settles decisions that hang on the last bits", {
  # This is 0 but for rounding, which differs between the engines.
  noise <- function(state) sum(log(exp(state / 7)) - state / 7)
  for (start in starts) {
    expect_run_like_mcmc(function(package) {
      package$temper(noise, start, uneven, 500, parallel = is.matrix(start))
    })
  }
})

test_that("a run continues across packages and through a file", {
  peer <- mcmc_interface("mcmc")$temper
  first <- function(sampler) withr::with_seed(1, sampler(widening, starts[[1]], uneven, 30))
  expected <- comparable_fields(peer(first(peer)))
  file <- withr::local_tempfile()
  saveRDS(first(temper), file)
  expect_identical(comparable_fields(temper(readRDS(file))), expected)
  expect_identical(comparable_fields(temper(first(peer))), expected)
  expect_identical(comparable_fields(peer(first(temper))), expected)
  expect_identical(formals(temper), formals(mcmc::temper))
})

test_that("the components have their exact laws and, in serial tempering, their exact shares", {
  withr::local_seed(1)
  normal <- function(state) -state[2]^2 / (2 * state[1])
  serial <- temper(normal, c(1, 0), uneven, 20000, nspac = 2, scale = 3)
  parallel <- temper(normal, matrix(0, 4), uneven, 20000, nspac = 2, scale = 3, parallel = TRUE)
  for (i in 1:4) {
    expect_chain_mean(serial$ibatch[, i], sqrt(i) / sum(sqrt(1:4)))
    expect_chain_mean(serial$ibatch[, i] * (serial$batch^2 - i), 0)
    expect_chain_law(parallel$batch[, i, 1], function(x) pnorm(x, sd = sqrt(i)))
  }
})

test_that("arguments that a continued run ignores give a warning", {
  run <- temper(widening, c(1, 0), uneven, 5)
  expect_warning(temper(run, initial = c(2, 0)), class = "rmcmc_initial_ignored")
  expect_warning(temper(run, neighbors = !uneven), "`neighbors` is ignored")
  expect_warning(temper(run, parallel = TRUE), "`parallel` is ignored")
  expect_silent(temper(run, neighbors = uneven, parallel = FALSE))
  expect_warning(
    temper(function(state, p = 1) -state[2]^2, c(1, 0), uneven, 5, p = FALSE),
    class = "rmcmc_partial_match"
  )
})

test_that("bad arguments are refused by name", {
  arguments <- list(obj = widening, initial = c(1, 0), neighbors = uneven, nbatch = 5)
  refuses <- function(cause, ...) {
    expect_refusal(do.call(temper, utils::modifyList(arguments, list(...))), cause)
  }
  names <- c(names(arguments), "blen", "nspac", "scale", "debug", "parallel")
  expect_numbers_checked(temper, arguments, names)
  refuses("`neighbors` is missing", neighbors = NULL)
  refuses("`neighbors` must be logical", neighbors = uneven + 0)
  refuses("`neighbors` must be symmetric", neighbors = upper.tri(uneven))
  refuses("`neighbors` .* NA", neighbors = uneven | NA)
  refuses("`neighbors` must have at least two", neighbors = matrix(TRUE))
  refuses("component 1 a neighbor", neighbors = uneven & FALSE)
  refuses("integer from 1 to 4, not 5", initial = c(5, 0))
  refuses("`initial` must have length > 1", initial = 1)
  refuses("`initial` must be a matrix with 4 rows", parallel = TRUE)
  refuses("`initial` must be possible", initial = cbind(c(0, 0, -2, 0)), parallel = TRUE)
  refuses("list `scale` must have length 4", scale = list(1, 1))
  refuses("`scale\\[\\[3\\]\\]`", scale = list(1, 1, 1:2, 1))
  refuses("`outfun` must be a function", outfun = 1)
  refuses("memory", nbatch = 2e9, blen = 2e9, debug = TRUE)
  refuses("length of `outfun`", nbatch = 500, outfun = function(state) seq_len(state[1]))
})

test_that("a fault in the density names the state, and the user's own error passes through", {
  withr::local_seed(1)
  in_third <- function(value) function(state) if (state[1] == 3) value else 0
  error <- expect_error(temper(in_third(NaN), c(1, 0), uneven, 500), class = "rmcmc_state_error")
  expect_identical(error$state[1], 3)
  failing <- function(state) if (state[1] == 3) stop("mine") else 0
  expect_error(temper(failing, c(1, 0), uneven, 500), "^mine$")
})
