ladder <- abs(outer(1:2, 1:2, "-")) == 1

test_that("coda's methods do not take a run for a matrix", {
  withr::local_seed(1)
  runs <- list(metrop(standard_normal, c(0, 0), 30), temper(standard_normal, c(1, 0), ladder, 30))
  for (run in runs) {
    fields <- unclass(run)[TRUE]
    expect_identical(c(head(run, 2), tail(run, -2)), fields)
    expect_identical(as.vector(window(run, start = 21)), as.vector(run$batch[21:30, ]))
    expect_identical(as.data.frame(run)[[1]], run$batch[, 1])
  }
})

test_that("parts of batch means are still known as batch means", {
  withr::local_seed(1)
  run <- coda::as.mcmc(metrop(standard_normal, c(0, 0), 100, blen = 10))
  late <- window(run, start = 500)
  parts <- list(
    late, window(late, thin = 20), late[, 1], window(run[, 2], 200), run[-1, ], run[-1, 1],
    window(coda::mcmc.list(run, run), start = 500)
  )
  for (part in parts) expect_warning(hpd_interval(part), class = "rmcmc_batch_means")
  batched <- metrop(standard_normal, c(0, 0), 100, blen = 10)
  for (x in list(run, batched)) expect_warning(coda::HPDinterval(x), class = "rmcmc_batch_means")
  expect_identical(run[2, 1], unclass(run)[2, 1])
})

test_that("diagnostics of serial tempering say that they describe a mixture", {
  withr::local_seed(1)
  run <- temper(standard_normal, c(1, 0), ladder, 100)
  expect_message(hpd_interval(run), class = "rmcmc_mixture")
  expect_silent(hpd_interval(coda::as.mcmc(run, component = 1)))
})

test_that("every method is registered, as users outside the namespace need", {
  defined <- grep("[.]rmcmc_[a-z_]+$", ls(asNamespace("rmcmc")), value = TRUE)
  registered <- parseNamespaceFile("rmcmc", dirname(system.file(package = "rmcmc")))$S3methods
  registered <- paste(registered[, 1], registered[, 2], sep = ".")
  expect_identical(setdiff(defined, registered), character())
})

test_that("each function of coda reads a run as its chain, or stops", {
  withr::local_pdf(NULL)
  withr::local_seed(1)
  runs <- list(
    metrop(standard_normal, c(a = 0, b = 0), 4000, nspac = 2),
    temper(standard_normal, rbind(0:1, 0:1), ladder, 4000, parallel = TRUE)
  )
  readers <- c(
    "niter", "nvar", "nchain", "varnames", "thin", "autocorr", "autocorr.diag", "batchSE",
    "crosscorr", "effectiveSize", "geweke.diag", "heidel.diag", "HPDinterval", "raftery.diag",
    "rejectionRate", "spectrum0.ar"
  )
  for (run in runs) {
    for (name in readers) {
      read <- getExportedValue("coda", name)
      expect_equal(read(run), read(coda::as.mcmc(run)), label = name)
    }
    # To anyone else it is the list that mcmc returns.
    expect_identical(list(dim(run), dimnames(run), is.matrix(run)), list(NULL, NULL, FALSE))
    expect_identical(NROW(run), length(unclass(run)))
  }
})

test_that("mcmc.list() of runs that are not converted gets a warning", {
  withr::local_seed(1)
  runs <- replicate(2, metrop(standard_normal, c(0, 0), 100), simplify = FALSE)
  expect_warning(coda::mcmc.list(runs[1]), class = "rmcmc_unconverted_run")
  joined <- capture_warnings(both <- coda::mcmc.list(runs[[1]], runs[[2]]))
  expect_match(joined, "lapply(runs, as.mcmc)", fixed = TRUE)
  expect_identical(coda::niter(both), 100L)
  expect_silent(coda::mcmc.list(lapply(runs, coda::as.mcmc)))
})
