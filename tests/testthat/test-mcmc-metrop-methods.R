standard_normal <- function(x) -sum(x^2) / 2
run <- withr::with_seed(1, metrop(standard_normal, c(a = 0, 0), 4000, nspac = 3, scale = 1.7))

test_that("a run converts to coda with names and iteration numbers", {
  expect_s3_class(run, c("rmcmc_metropolis", "mcmc", "metropolis"), exact = TRUE)
  chain <- coda::as.mcmc(run)
  expect_identical(coda::varnames(chain), c("a", "var2"))
  expect_equal(coda::mcpar(chain), c(3, 12000, 3))
  expect_equal(unname(coda::effectiveSize(run)), unname(coda::effectiveSize(run$batch)))
  named <- metrop(run, nbatch = 5, outfun = function(x) c(size = sum(x^2)))
  expect_identical(colnames(as.matrix(named)), "size")
})

test_that("a run is still a list, with coda loaded", {
  expect_identical(run[c("nbatch", "nspac")], list(nbatch = 4000, nspac = 3))
  expect_output(str(run), "List of 14")
  expect_lt(length(capture.output(print(run))), 10)
})

test_that("summary gives quantiles only of single states", {
  table <- summary(run)
  expect_equal(table[["97.5%"]], c(1.96, 1.96), tolerance = 0.1)
  expect_true(all(abs(table$mean) < 4 * table$mcse))
  batched <- summary(metrop(run, nbatch = 50, blen = 20))
  expect_named(batched, c("mean", "mcse"))
  note <- "No quantiles are given, because each row of `batch` is a mean of 20"
  expect_output(print(batched), note)
  expect_error(summary(run, probs = 2), "`probs` must be between 0 and 1")
})

test_that("plot draws the chain", {
  path <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(path, expect_identical(plot(run), run))
  expect_gt(file.size(path), 10000)
})

test_that("a run converts to the posterior package's draws, and its summary checks its options", {
  out <- metrop(function(x) -sum(x^2), c(a = 0, b = 0), 100)
  expect_identical(posterior::as_draws_df(out)$b, out$batch[, 2])
  expect_error(summary(out, quantiles = 0.1), "as `probs`")
  expect_error(print(summary(out), digits = NA), "`digits` must be a whole number")
})
