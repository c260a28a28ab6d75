test_that("arrays are read by the names of their dimensions, in any order", {
  chains <- varied_chains(100, start = 11, thin = 2)
  expect_identical(diagnose(as.array(chains)), diagnose(chains))
  expect_identical(unname(diag_rhat(as.array(chains[, 2]))), unname(diag_rhat(chains))[2])
  array <- unclass(posterior::as_draws_array(chains))
  for (order in list(c(3, 1, 2), c(2, 1, 3), c(1, 3, 2))) {
    expect_identical(diagnose(aperm(array, order)), diagnose(array))
  }
  expect_identical(diagnose(t(array[, 1, ])), diagnose(array[, 1, ]))
  expect_identical(diagnose(array[c(51:100, 1:50), , ]), diagnose(array))
  mu <- posterior::extract_variable_matrix(posterior::example_draws(), "mu")
  expect_equal(unname(diag_rhat(mu)), posterior::rhat(mu))
})

test_that("an ambiguous layout gets a warning that says how to settle it", {
  chains <- varied_chains(100)
  coda_order <- as.array(chains)
  shifted <- withr::with_seed(1, array(rnorm(600) + rep(c(0, 10), each = 100), c(100, 2, 3)))
  doubtful <- list(
    array(coda_order, dim(coda_order), unname(dimnames(coda_order))), shifted,
    unname(aperm(coda_order, c(3, 1, 2))), t(as.matrix(chains)),
    cbind(chain1 = sin(1:100), chain2 = cos(1:100))
  )
  for (x in doubtful) {
    expect_warning(as_chain_draws(x), "names\\(dim", class = "rmcmc_ambiguous_layout")
  }
  expect_silent(as_chain_draws(aperm(shifted, c(1, 3, 2))))
  names(dim(shifted)) <- c("iteration", "variable", "chain")
  expect_equal(round(expect_silent(diagnose(shifted))$mean), c(0, 10))
})
