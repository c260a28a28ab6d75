weather <- rbind(sun = c(sun = 0.9, rain = 0.1), rain = c(0.5, 0.5))

test_that("rows, columns and `states` are matched by name", {
  sunny <- function(..., state = "sun") stationary(expect_silent(markov_chain(...)))[[1, state]]
  expect_equal(sunny(weather[, 2:1]), 5 / 6)
  expect_equal(sunny(weather, c("rain", "sun")), 5 / 6)
  expect_equal(sunny(weather, c(rain = "R", sun = "S"), state = "S"), 5 / 6)
  expect_equal(sunny(weather, c("dry", "wet"), state = "dry"), 5 / 6)
  expect_equal(sunny(tibble::as_tibble(weather[2:1, ], rownames = "from")), 5 / 6)
  expect_equal(sunny(data.frame(`dimnames<-`(weather, list(1:0, 1:0))[, 2:1]), state = "1"), 5 / 6)
  expect_equal(sunny(read.csv(text = "s,1,2\n1,.9,.1\n2,.5,.5"), state = "1"), 5 / 6)
  expect_warning(markov_chain(weather, c("rain", "snow")), class = "rmcmc_names_ignored")
  expect_warning(markov_chain(`colnames<-`(weather, c("sun", "Rain"))), "\"Rain\"")
})

test_that("a table of an observed path gives its chain, or says which row it lacks", {
  steps <- function(path) proportions(table(head(path, -1), path[-1]), 1)
  chain <- markov_chain(steps(c("start", "a", "b", "a", "a")))
  expect_equal(chain$P["start", ], c(a = 1, b = 0, start = 0))
  expect_identical(chain$closed, c(TRUE, FALSE))
  ends_anew <- c("start", "a", "b", "a", "paid")
  for (path in list(ends_anew, ends_anew[-1], factor(ends_anew))) {
    expect_refusal(markov_chain(steps(path)), "steps from \"paid\"")
  }
})
