weather <- markov_chain(rbind(c(0.75, 0.25), c(0.125, 0.875)), c("wet", "dry"))

test_that("the law after n steps has its closed form", {
  for (n in c(0:9, 1000, 2^53)) {
    wet <- 1 / 3 + 2 / 3 * 0.625^n
    expect_equal(law_after(weather, n, "wet"), c(wet = wet, dry = 1 - wet))
  }
  expect_equal(law_after(weather, 2), weather$P %*% weather$P)
  expect_equal(law_after(weather, 1, c(dry = 0.2, wet = 0.8)), c(wet = 0.625, dry = 0.375))
  expect_equal(unname(law_after(diag(3)[c(2, 3, 1), ], 1e15, 1)), c(0, 1, 0))
})

test_that("a number is a position, unless the states are named by numbers", {
  expect_identical(law_after(weather, 0, 2), c(wet = 0, dry = 1))
  expect_identical(law_after(markov_chain(diag(2), 0:1), 0, 1), c(`0` = 0, `1` = 1))
})

test_that("bad steps and starts are refused", {
  expect_numbers_checked(law_after, list(chain = weather), "n", list(-1, 0.5))
  for (initial in list("snow", 3, NA, c(0.5, 0.6), c(2, -1), 1:3 / 6, c(a = 1, b = 0), list())) {
    expect_refusal(law_after(weather, 1, initial), "`initial`")
  }
})

test_that("the names of a start count in a row and in a single number", {
  chain <- markov_chain(rbind(c(0.75, 0.25), c(0.125, 0.875)), c("a", "b"))
  for (start in list(rbind(c(b = 1, a = 0)), c(b = 1))) {
    expect_identical(law_after(chain, 0, start), c(a = 0, b = 1))
  }
})
