test_that("a matrix as the state gets a warning where the density could miss its shape", {
  expect_warning(metrop(standard_normal, diag(2), 9), "plain vector", class = "rmcmc_matrix_state")
  expect_silent(metrop(standard_normal, cbind(1:2), 9))
  expect_warning(try(metrop(function(b) -b[2, 1]^2, cbind(1:2), 9), TRUE), "plain vector")
})
