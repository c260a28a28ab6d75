student <- function(x, df = 3) sum(dt(x, df, log = TRUE))

test_that("the chain is mcmc's for every kind of transformation", {
  both <- list(b = 0.5, r = 4, p = 2.5, center = 1:2)
  for (arguments in list(list(center = 1), list(b = 1), list(p = 3), both)) {
    expect_run_like_mcmc(batch_tolerance = 1e-12, function(package) {
      change <- do.call(package$morph, arguments)
      package$morph.metrop(student, c(a = 1, b = -2), 300, blen = 2, morph = change)
    })
  }
  expect_run_like_mcmc(function(package) package$morph.metrop(student, 0, 100))
  expect_identical(formals(morph.metrop), formals(mcmc::morph.metrop))
})

test_that("outfun, debug and continued runs are as in mcmc", {
  for (outfun in list(function(x) c(x, x^2), 2:1)) {
    expect_run_like_mcmc(function(package) {
      change <- package$morph(b = 0.7)
      run <- package$morph.metrop(student, 1:2, 50, outfun = outfun, morph = change)
      runif(1)
      run <- package$morph.metrop(run, scale = 2, nspac = 3)
      package$morph.metrop(run, blen = 2, debug = TRUE, morph = change)
    })
  }
})

test_that("further arguments reach the density, with or without an outfun", {
  run <- function(package, ...) {
    withr::with_seed(1, package$morph.metrop(student, 1, 50, morph = package$morph(b = 1), ...))
  }
  theirs <- run(mcmc_interface("mcmc"), outfun = function(x, df) x, df = 1)
  expect_identical(run(mcmc_interface("rmcmc"), df = 1)$final, theirs$final)
})

test_that("nspac counts in a first run", {
  run <- function(...) withr::with_seed(1, morph.metrop(student, 1, morph = morph(b = 1), ...))
  expect_identical(run(10, nspac = 3)$batch[, 1], run(30)$batch[3 * 1:10, 1])
})

test_that("a new morph in a continued run keeps the distribution", {
  first <- function(package) {
    withr::with_seed(1, package$morph.metrop(student, 1, 20, morph = package$morph(b = 1)))
  }
  peer <- mcmc_interface("mcmc")
  theirs <- first(peer)
  set_current_seed(theirs$final.seed)
  afresh <- peer$morph.metrop(student, theirs$final, 20, morph = mcmc::morph(b = 2))
  for (run in list(first(mcmc_interface("rmcmc")), theirs)) {
    changed <- morph.metrop(run, morph = morph(b = 2))
    expect_identical(changed$morph.final, afresh$morph.final)
    draws <- morph.metrop(changed, nbatch = 5000, morph = morph(b = 3))$batch
    expect_chain_law(draws, function(x) pt(x, 3))
  }
})

test_that("a heavy-tailed target has its exact law, and converts on the original scale", {
  withr::local_seed(1)
  run <- morph.metrop(student, c(a = 0, b = 0), 20000, scale = 2, morph = morph(b = 1), df = 1)
  draws <- coda::as.mcmc(run)
  for (name in c("a", "b")) expect_chain_law(as.vector(draws[, name]), pcauchy)
  expect_identical(rownames(summary(run)), c("a", "b"))
  expect_output(print(run), "Acceptance rate")
})

test_that("a saved run continues", {
  run <- withr::with_seed(1, morph.metrop(student, 0, 20, morph = morph(b = 1, r = 2)))
  file <- withr::local_tempfile()
  saveRDS(run, file)
  expect_identical(morph.metrop(readRDS(file))$batch, morph.metrop(run)$batch)
  expect_warning(morph.metrop(run, initial = 1), class = "rmcmc_initial_ignored")
})

test_that("bad arguments are refused by name", {
  arguments <- list(obj = student, initial = 0, nbatch = 5, morph = morph(b = 1))
  names <- c("obj", "nbatch", "blen", "nspac", "scale", "debug", "morph")
  expect_numbers_checked(morph.metrop, arguments, names)
  expect_refusal(morph.metrop(student, NA, 5), "`initial`")
  expect_refusal(morph.metrop(student, 1e200, 5, morph = morph(b = 1)), "`initial` is too far")
  expect_refusal(morph.metrop(student, 0), "`nbatch` is missing")
  expect_refusal(morph.metrop(student, 0, 5, outfun = 2), "`outfun`")
  expect_refusal(morph.metrop(metrop(student, 0, 5)), "`obj`")
})
