test_that("the interval is coda's, for the chains together", {
  chains <- varied_chains(333)
  for (prob in c(1e-6, 0.5, 0.95, 1 - 1e-6)) {
    expect_equal(hpd_interval(chains, prob), coda::HPDinterval(coda::mcmc(as.matrix(chains)), prob))
  }
})

test_that("it finds the exact interval of an exponential law, and of a constant", {
  found <- hpd_interval(cbind(qexp(ppoints(10000)), 3))
  expect_equal(unname(found[1, ]), c(0, qexp(0.95)), tolerance = 1e-3)
  expect_equal(unname(found[2, ]), c(3, 3))
})
