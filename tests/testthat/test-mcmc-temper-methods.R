tempered_normal <- function(initial, ...) {
  lud <- function(state) sum(dnorm(state[-1], 10 * 1:2, state[1], log = TRUE))
  withr::with_seed(1, temper(lud, initial, ladder_neighbors(3), 2000, scale = 2, ...))
}
serial <- tempered_normal(c(i = 1, a = 10, b = 20), nspac = 2)
parallel <- tempered_normal(cbind(a = rep(10, 3), b = 20), nspac = 5, parallel = TRUE)

test_that("parallel tempering converts with a variable for each coordinate of each component", {
  draws <- coda::as.mcmc(parallel)
  expect_identical(colnames(draws), c("a[1]", "a[2]", "a[3]", "b[1]", "b[2]", "b[3]"))
  expect_identical(as.vector(draws[, "b[2]"]), parallel$batch[, 2, 2])
  expect_identical(coda::mcpar(draws), c(5, 10000, 5))
  expect_identical(unname(as.matrix(parallel, component = 3)), parallel$batch[, 3, ])
  expect_identical(coda::as.mcmc.list(parallel)[[1]], draws)
  expect_named(diag_ess(parallel), colnames(draws))
})

test_that("serial tempering converts whole, or by component", {
  expect_identical(colnames(coda::as.mcmc(serial)), c("a", "b"))
  second <- as.matrix(serial, component = 2)
  expect_identical(unname(second), serial$batch[serial$ibatch[, 2] == 1, ])
  expect_identical(summary(serial, component = 2)$mean, unname(colMeans(second)))
  expect_output(print(summary(serial)), "mixture of all the components")
})

test_that("runs print and plot", {
  withr::local_pdf(NULL)
  expect_output(print(serial), "Serial tempering of 3 components, in 4,000 steps.*Time in each")
  expect_output(print(parallel), "Parallel.*swaps: 0.*Engine")
  expect_identical(plot(parallel, component = 1), parallel)
  expect_named(serial[c("blen", "nspac")], c("blen", "nspac"))
})

test_that("a component that cannot be separated is refused", {
  expect_refusal(summary(serial, component = 4), "`component`")
  expect_refusal(summary(temper(serial, nbatch = 5, blen = 2), component = 1), "`blen = 1`")
  expect_refusal(summary(temper(parallel, nbatch = 5, outfun = sum), component = 1), "`outfun`")
})

test_that("a component converts to the posterior package's draws", {
  neighbors <- matrix(c(FALSE, TRUE, TRUE, FALSE), 2)
  out <- temper(function(s) -s[2]^2 / s[1], matrix(0, 2, 1), neighbors, 50, parallel = TRUE)
  expect_identical(as.vector(posterior::as_draws(out, component = 2)), out$batch[, 2, 1])
})
