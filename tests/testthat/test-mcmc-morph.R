morph_arguments <- list(
  list(), list(center = 2), list(b = 1), list(b = 0.3), list(r = 1.3), list(p = 3), list(p = 4),
  list(r = 0.7, p = 2.5), list(b = 0.5, r = 1.1, center = -1), list(b = 2, p = 3.5)
)

test_that("every part gives mcmc's value, to the last bit", {
  withr::local_seed(1)
  states <- lapply(1:150, function(i) rnorm(1 + i %% 4, sd = 0.7))
  values <- function(morph, state) {
    list(
      morph$transform(5 * state), morph$inverse(state), morph$f(state), morph$f.inv(state),
      morph$log.jacobian(state), morph$lud(function(x, k) -k * sum(abs(x)))(state, k = 2),
      morph$outfun(function(x, k) k * x)(state, 2), morph$outfun(1)(state),
      morph$outfun(NULL)(state)
    )
  }
  for (arguments in morph_arguments) {
    ours <- do.call(morph, arguments)
    theirs <- do.call(mcmc::morph, arguments)
    expect_named(ours, names(theirs))
    expect_identical(
      lapply(c(states, list(c(0, 0))), values, morph = ours),
      lapply(c(states, list(c(0, 0))), values, morph = theirs)
    )
  }
  expect_identical(formals(morph), formals(mcmc::morph))
})

test_that("the Jacobian is the determinant of the derivative", {
  withr::local_seed(1)
  for (arguments in morph_arguments) {
    change <- do.call(morph, arguments)
    for (state in list(rnorm(3) / 4, rnorm(3), c(0, 0, 0))) {
      slope <- function(step) (change$inverse(state + step) - change$inverse(state - step)) / 2e-6
      expected <- determinant(apply(diag(1e-6, 3), 2, slope))$modulus[1]
      expect_equal(change$log.jacobian(state), expected, tolerance = 1e-6)
    }
  }
})

test_that("transform stays accurate far from the center, where mcmc's does not", {
  for (arguments in morph_arguments) {
    change <- do.call(morph, arguments)
    far <- 10^c(0:12, 50, 150)
    expect_digits(vapply(far, function(x) change$inverse(change$transform(x)), 0), far, 2e-6)
  }
})

test_that("a state that overflows is impossible", {
  expect_identical(morph(b = 1)$lud(function(x) -x^2)(800), -Inf)
})

test_that("bad arguments are refused by name", {
  expect_numbers_checked(morph, list(), "b", list(0, -1))
  expect_numbers_checked(morph, list(), "r", list(-1))
  expect_numbers_checked(morph, list(), "p", list(2))
  for (center in list(NA, NULL, "a", Inf)) expect_refusal(morph(center = center), "`center`")
  expect_refusal(morph(center = 1:2)$transform(1:4), "`center` must have length 1 or 4")
  expect_refusal(morph(b = 1)$lud(identity)(1:2), "not scalar")
  expect_refusal(morph(b = 1)$lud(1), "`lud`")
})
