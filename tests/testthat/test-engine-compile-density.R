likelihood <- function(p, y) sum(dnorm(y, p[["mean"]], p[["sd"]], log = TRUE))
fast <- compile_density(likelihood, c(mean = 30, sd = 10), y = precip)

test_that("the fast function serves optim()", {
  expect_identical(engine_used(fast), "native")
  best <- optim(c(30, 10), fast, control = list(fnscale = -1, reltol = 1e-14))$par
  expect_equal(best, c(mean(precip), sqrt(mean((precip - mean(precip))^2))), tolerance = 1e-5)
  expect_equal(fast(c(30L, 10L)), likelihood(c(mean = 30, sd = 10), precip))
  expect_output(print(fast), "length 2")
})

test_that("an unusual state gets R's own answer", {
  expect_warning(expect_identical(fast(c(0, -1)), NaN), "NaNs produced")
  expect_error(fast(1:3), "`state` must be a numeric vector of length 2")
})

test_that("it survives being saved", {
  restored <- unserialize(serialize(fast, NULL))
  expect_equal(c(restored(c(20, 5)), restored(c(20, 5))), rep(fast(c(20, 5)), 2))
})

test_that("it keeps the data that it was compiled with", {
  shift <- 1
  fast <- compile_density(function(x) x + shift, 0)
  shift <- 2
  expect_identical(fast(1), 2)
})

test_that("a sampler says that it wants the original function", {
  fast <- compile_density(function(x) -x^2, 0)
  expect_match(attr(engine_used(metrop(fast, 0, 10)), "reason"), "wants the original function")
})

test_that("an error quotes the call at fault", {
  expect_error(
    compile_density(function(x) x %*% nlm(sum, x)$minimum, 1),
    "`nlm(sum, x)`", fixed = TRUE, class = "rmcmc_not_compiled"
  )
  expect_error(compile_density(function(x) "a", 1), "does not return a plain number")
})

test_that("a state with other names gets the R function's value", {
  fn <- function(p) p[["x"]] - 2 * p[["mu"]]
  fast <- compile_density(fn, c(x = 0, mu = 0))
  expect_identical(c(fast(c(mu = 3, x = 1)), fast(c(mu = 3L, x = 1L)), fast(c(1, 3))), rep(-5, 3))
  mu <- 0
  unnamed <- compile_density(function(p) with(as.list(p), mu + 1), 0)
  expect_identical(c(unnamed(c(mu = 3)), unnamed(c(mu = 4)), unnamed(5)), c(4, 5, 1))
})

test_that("states that go to R see the data as they were compiled", {
  centre <- 1
  fast <- compile_density(function(p) {
    if (p > 5) cat("")
    p - centre
  }, 0)
  centre <- 100
  restored <- unserialize(serialize(fast, NULL))
  expect_identical(c(fast(1), fast(6), restored(1), restored(2), centre), c(0, 5, 0, 1, 100))
})

test_that("an argument that partial matching swallows gets a warning", {
  expect_warning(compile_density(function(p, i) p - i, 0, i = 3), class = "rmcmc_partial_match")
  expect_warning(mc_integrate(function(x, u = 1) x * u, u = 2), class = "rmcmc_partial_match")
})
