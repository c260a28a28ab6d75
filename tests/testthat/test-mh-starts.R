test_that("a density gets the list that `initial` is, and the draws name each cell", {
  initial <- list(a = 1, b = c(u = 1, v = 2), m = matrix(1:4 / 4, 2))
  centres <- c(1, 2, 3, 4, 5, 6, 7)
  log_density <- function(p) {
    -((p$a - 1)^2 + (p$b[["u"]] - 2)^2 + (p$b[["v"]] - 3)^2 + sum((p$m[, 1] - 4:5)^2) +
      sum((p$m[, 2] - 6:7)^2)) / 2
  }
  for (run in list(nuts_run, short_run)) {
    fit <- run(log_density, initial)
    expect_identical(fit$variables[-(2:3)], c("a", "m[1,1]", "m[2,1]", "m[1,2]", "m[2,2]"))
    expect_means(fit, centres)
  }
})

test_that("an unnamed list of states starts one chain at each", {
  apart <- function(p) -(abs(p$a) - 50)^2 / 2 - p$b^2 / 2
  fit <- suppressWarnings(nuts_run(apart, list(list(a = -50, b = 0), list(b = 0, a = 50))))
  expect_equal(vapply(fit$draws, function(x) mean(x[, "a"]), 0), c(-50, 50), tolerance = 0.01)
  unlike <- list(list(a = 1, b = 0), list(a = 1:2, b = 0))
  expect_refusal(nuts_sample(apart, unlike), "same elements")
})

test_that("mh_sample() still takes a named list of named vectors as one state for each chain", {
  fit <- short_run(standard_normal, list(low = c(a = -1), high = c(a = 1)), draws = 10)
  expect_identical(c(length(fit$draws), fit$variables), c("2", "a"))
})

test_that("a start outside the support names the variable at fault", {
  log_density <- function(p) -sum(p$a^2) + dexp(p$s, log = TRUE)
  expect_refusal(nuts_sample(log_density, list(a = c(1, 2), s = -1)), "Look at `s`")
  expect_refusal(nuts_sample(log_density, list(a = c(1, NA), s = 1)), "`a\\[2\\]` is NA")
})

test_that("mh_sample() takes such a list as one state where the call shows that it is", {
  initial <- list(b = c(x = 1, z = 2))
  by_dollar <- short_run(function(p) -sum(p$b^2), initial, draws = 10)
  by_nuts <- short_run(function(p) -sum(unlist(p)^2), initial, steps = step_nuts(), draws = 10)
  expect_identical(c(by_dollar$variables, by_nuts$variables), rep(c("b[1]", "b[2]"), 2))
})

test_that("after the run an element's name stands for its cells, which have numbers", {
  fit <- nuts_run(function(p) -sum(p$b^2) - p$bb^2, list(b = c(x = 1, z = 2), bb = 0))
  expect_identical(confint(fit, "b"), confint(fit, 1:2))
  expect_refusal(derive_draws(fit, b["x"]), "has only `b\\[1\\]`")
  expect_refusal(nuts_sample(standard_normal, 0, warmup = 10), "For `warmup`, use `burnin`")
})
