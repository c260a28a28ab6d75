test_that("library(rmcmc) is silent, and leaves the random numbers and the options alone", {
  console <- withr::local_tempfile()
  changed <- callr::r(stdout = console, stderr = "2>&1", function() {
    before <- options()
    library(rmcmc)
    c(seed = exists(".Random.seed", globalenv()), options = !identical(options(), before))
  })
  expect_identical(readLines(console), character())
  expect_identical(changed, c(seed = FALSE, options = FALSE))
})

test_that("no export or data set masks base R, coda or posterior", {
  ours <- c(getNamespaceExports("rmcmc"), ls(getNamespaceInfo("rmcmc", "lazydata")))
  base_r <- c("base", "stats", "utils", "graphics", "grDevices", "methods", "parallel", "tools")
  theirs <- unlist(lapply(c(base_r, "coda", "posterior"), getNamespaceExports))
  expect_identical(intersect(ours, c(theirs, ls("package:datasets"))), character())
})

test_that("rmcmc works beside its peers, attached in any order", {
  use_together <- function(packages) {
    for (package in packages) library(package, character.only = TRUE)
    set.seed(1)
    density <- function(x) -sum(x^2) / 2
    run <- metrop(metrop(density, c(0, 0), 100))
    ours <- rmcmc::metrop(rmcmc::metrop(density, c(0, 0), 100))
    fit <- mh_sample(density, c(a = 0, b = 0), draws = 2000)
    regression <- MCMCregress(dist ~ speed, datasets::cars, mcmc = 500)
    list(
      run$batch, diag_ess(run), class(ours), effectiveSize(as.mcmc(ours)), diag_ess(regression),
      gelman.diag(as.mcmc.list(fit))$psrf, diag_rhat(as_draws_array(fit))
    )
  }
  peers <- c("mcmc", "coda", "MCMCpack", "posterior")
  orders <- list(c("rmcmc", peers), c(rev(peers), "rmcmc"), append(peers, "rmcmc", after = 2))
  results <- lapply(orders, function(order) callr::r(use_together, list(order)))
  expect_true("rmcmc_metropolis" %in% results[[1]][[3]])
  for (result in results[-1]) expect_equal(result, results[[1]])
})

test_that("no package that only has methods here is loaded with rmcmc, or by a fit", {
  loaded <- callr::r(function() {
    rmcmc::bayesmh(dist ~ speed, datasets::cars, draws = 1000)
    loadedNamespaces()
  })
  registered <- parseNamespaceFile("rmcmc", dirname(system.file(package = "rmcmc")))$S3methods
  optional <- setdiff(registered[, 4], c(NA, "coda", "graphics", "stats", "utils"))
  expect_true(all(c("emmeans", "generics", "rstantools") %in% optional))
  expect_identical(intersect(optional, loaded), character())
})
