test_that("there is one stationary law for each closed class", {
  expect_equal(stationary(rbind(c(0.75, 0.25), c(0.125, 0.875))), cbind(`1` = 1 / 3, `2` = 2 / 3))
  split <- markov_chain(rbind(c(1, 2, 0), c(1, 2, 0), c(0, 0, 3)) / 3)
  expect_equal(unname(stationary(split)), rbind(c(1, 2, 0) / 3, c(0, 0, 1)))
  transient_then_cycle <- diag(3)[c(2, 3, 2), ]
  expect_equal(unname(stationary(transient_then_cycle)), rbind(c(0, 0.5, 0.5)))
  expect_refusal(stationary("a"), "`chain`")
})

test_that("tiny probabilities keep their digits", {
  walk <- matrix(0, 60, 60)
  walk[cbind(1:60, pmin(2:61, 60))] <- 0.01
  walk[cbind(1:60, pmax(0:59, 1))] <- 0.99
  expect_digits(stationary(walk), proportions(99^-(0:59)), 1e-12)
  expect_digits(stationary(rbind(c(1, 1e-20), c(3e-20, 1))), c(0.75, 0.25), 1e-12)
})
