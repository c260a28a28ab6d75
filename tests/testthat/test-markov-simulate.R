transitions <- rbind(c(0, 0.3, 0.7), c(0.5, 0.5, 0), c(0.1, 0, 0.9))
chain <- markov_chain(transitions, c("a", "b", "c"))

test_that("a path makes each step with its probability, and never an impossible one", {
  path <- simulate(chain, 2e5, seed = 1)
  expect_identical(levels(path), chain$states)
  steps <- proportions(table(path[-length(path)], path[-1]), 1)
  expect_lt(max(abs(steps - transitions)), 0.015)
  expect_true(all(steps[transitions == 0] == 0))
})

test_that("the path follows its start", {
  cycle <- markov_chain(diag(3)[c(2, 3, 1), ])
  expect_identical(as.integer(simulate(cycle, 4, initial = 2)), c(3L, 1L, 2L, 3L))
  expect_identical(as.integer(simulate(cycle, initial = c(0, 0, 1))), 1L)
})

test_that("a seed fixes the path and leaves R's generator alone", {
  withr::local_seed(5)
  before <- current_seed()
  path <- simulate(chain, 50, seed = 1)
  expect_identical(current_seed(), before)
  expect_identical(withr::with_seed(1, simulate(chain, 50)), path)
})

test_that("bad arguments are refused", {
  expect_numbers_checked(simulate, list(object = chain), "nsim", list(0, 0.5, 1e12))
  expect_refusal(simulate(chain, 5, seed = "a"), "`seed`")
  expect_refusal(simulate(chain, 5, start = "a"), "`initial`")
})
