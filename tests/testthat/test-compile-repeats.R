states <- list(c(0.3, -0.2), c(-1, 0.6))

test_that("a repeated call is compiled once, and later passes copy its lines", {
  groups <- lapply(1:12, function(k) matrix(sin(k + 1:4), 2))
  fn <- function(x) {
    total <- 0
    for (g in groups) total <- total + sum(dnorm(g[, 1], g %*% x, exp(x[1]), log = TRUE))
    total
  }
  expect_native_is_r(fn, states)
  expect_native_gradient(fn, states[[1]])
  begin_compilation(fn, length(states[[1]]))
  withr::defer(rm(list = names(compilation), envir = compilation))
  compilation$evaluations <- Inf
  trace_function(states[[1]])
  expect_lt(length(compilation$tracings), 4)
  expect_gt(length(compilation$tracings), 0)
})

test_that("passes whose data take other ways through the prelude are not confused", {
  counts <- list(c(1, 2), c(3, 1), c(0, 2), c(2, 2), c(-1, 2), c(4, 1), c(1, NA), 1:2, c(1, 2, 3))
  expect_bodies_native("
    sapply(counts, function(y) sum(dpois(y, exp(x[1]), log = TRUE), na.rm = TRUE))
    unlist(lapply(counts, function(y) dgamma(y, exp(x[1]), exp(x[2]))))
    unlist(lapply(counts, function(y) dlnorm(y, x[1]) + dlnorm(y, x[2])))
    unlist(lapply(counts, function(y) pmax(y, x[1], y) + pmax(y, x[1], 2 * y)))
    unlist(lapply(1:8, function(k) dnorm(x[1], x[2]) + dnorm(x, x) + dnorm(x, 2 * x, k %% 2 + 1)))
    unlist(lapply(counts, function(y) diff(c(x, y, x), lag = length(y) + (y[1] > 1))))
  ", states)
})

test_that("a function that is named in quotes is looked up on each pass", {
  plain <- function(m) sweep(m, 2, c(1, 2))
  odd <- local({
    `-` <- `*`
    function(m) sweep(m, 2, c(1, 2), "-")
  })
  named <- function(m) sweep(m, 2, c(1, 2), "-")
  fn <- function(x) {
    m <- matrix(x, 2, 2)
    unlist(lapply(1:4, function(k) c(plain(m), named(m), odd(m))))
  }
  expect_native_is_r(fn, states)
})

test_that("the cache notices a change in the data of a pass that was copied", {
  counts <- rep(list(c(1, 2)), 8)
  fn <- function(x) unlist(lapply(counts, function(y) dexp(y, exp(x[1]), log = TRUE)))
  for (value in c(1, 3, -1, NA)) {
    counts[[7]][2] <- value
    expect_native_is_r(fn, states)
  }
})
