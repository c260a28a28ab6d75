test_that("every field is mcmc's", {
  withr::local_seed(1)
  for (n in c(2, 3, 10, 101, 5000)) {
    for (rho in c(-0.7, 0, 0.9, 0.999)) {
      x <- ar_chain(n, rho) + 3
      found <- initseq(x)
      expected <- mcmc::initseq(x)
      # The last pair of a very short chain can be zero but for rounding.
      fields <- if (n > 10) names(expected) else c("gamma0", "var.pos", "var.dec", "var.con")
      expect_equal(found[fields], expected[fields], tolerance = 1e-9)
    }
  }
  expect_equal(initseq(rep(2L, 6)), mcmc::initseq(rep(2L, 6)))
  expect_equal(initseq(2), mcmc::initseq(2))
  expect_identical(formals(initseq), formals(mcmc::initseq))
})

test_that("bad series are refused, and a matrix gets a warning", {
  for (x in list(NULL, "a", numeric(), c(1, NA), c(1, Inf), list(1))) {
    expect_refusal(initseq(x), "`x`")
  }
  expect_warning(initseq(matrix(sin(1:20), 10)), "end to end")
})
