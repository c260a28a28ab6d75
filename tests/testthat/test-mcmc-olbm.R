test_that("the covariance is mcmc's", {
  x <- as.matrix(varied_chains(500, 1))
  for (size in c(1, 7, 20.9, 499)) {
    expect_digits(olbm(x, size), mcmc::olbm(x, size), 1e-8)
    expect_warning(centred <- olbm(x, size, demean = FALSE), "no effect")
    expect_digits(centred, mcmc::olbm(x, size, demean = FALSE), 1e-8)
  }
  expect_equal(olbm(x[, 2], 25), mcmc::olbm(x[, 2], 25))
  expect_equal(olbm(as.data.frame(x), 25), mcmc::olbm(x, 25))
  expect_identical(formals(olbm), formals(mcmc::olbm))
})

test_that("bad arguments are refused by name", {
  for (size in list(NULL, NA, 0, -1, 11, 1e18, "a", 1:2)) {
    expect_refusal(olbm(1:10, size), "`batch.length`")
  }
  expect_refusal(olbm(1:10), "`batch.length`")
  expect_refusal(olbm(c(1, NA), 1), "`x`")
  expect_refusal(olbm(1:10, 2, NA), "`demean`")
})
