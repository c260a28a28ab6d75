test_that("unname() is suggested where names slow a density that does not use them", {
  advise <- function(lud, initial = c(a = 0, b = 0), seconds = 1, steps = 1e6) {
    advise_unname(lud, initial, seconds, steps)
  }
  by_position <- function(z) -z[1]^2 - (z[2] - z[1]^2)^2
  expect_message(advise(by_position), "`unname(initial)`", fixed = TRUE)
  expect_message(advise(function(z) for (v in 1:999) z[1] * v, steps = 1e3), "unname")
  expect_silent(advise(by_position, c(0, 0)))
  expect_silent(advise(by_position, seconds = 0.01))
  expect_silent(advise(function(z) -z[["a"]]^2 - z[["b"]]^2))
  expect_silent(advise(function(z) sum(dnorm(1:999, z[1])), steps = 1e4))
})
