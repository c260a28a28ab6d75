test_that("independent normal proposals give a gamma target", {
  step <- step_independent("x", function() rnorm(1, 3, 4), function(y) dnorm(y, 3, 4, log = TRUE))
  fit <- short_run(function(x) dgamma(x, 5, 2, log = TRUE), c(x = 1), steps = step, chains = 2)
  expect_moments(fit, 2.5, sqrt(5) / 2)
})

test_that("a density given as it is, such as dexp, is taken on the log scale", {
  step <- step_independent(draw = function() rexp(1), log_density = dexp)
  fit <- short_run(function(x) dgamma(x, 3, 2, log = TRUE), 1, steps = step, chains = 1)
  expect_moments(fit, 1.5, sqrt(3) / 2)
})

test_that("an asymmetric proposal gets its Hastings correction", {
  step <- step_proposal(
    "x",
    function(state) rlnorm(1, log(state[["x"]])),
    function(y, state) dlnorm(y[["x"]], log(state[["x"]]), log = TRUE)
  )
  log_density <- function(p) dnorm(p[["z"]], log = TRUE) + dgamma(p[["x"]], 3, log = TRUE)
  fit <- short_run(log_density, c(z = 0, x = 1), steps = list(step_walk("z"), step), chains = 1)
  expect_moments(fit, c(0, 3), c(1, sqrt(3)))
})

test_that("a discrete proposal may be lopsided, and is rejected beyond the bounds", {
  step <- step_proposal(
    draw = function(state) state + if (runif(1) < 0.7) 1 else -1,
    log_density = function(y, state) log(if (y > state) 0.7 else 0.3)
  )
  weights <- c(0.1, 0.4, 0.2, 0.3)
  log_mass <- function(k) log(weights[[k]])
  fit <- short_run(log_mass, c(k = 1), lower = 1, upper = 4, steps = step, chains = 1)
  expect_means(derive_draws(fit, k == 1, k == 2, k == 3, k == 4), weights)
})

test_that("Gibbs steps alone need no density", {
  given <- function(other) function(state, rho) rnorm(1, rho * state[[other]], sqrt(1 - rho^2))
  steps <- list(step_gibbs("a", given("b")), step_gibbs("b", given("a")))
  fit <- short_run(initial = c(a = 9, b = 9), rho = 0.6, steps = steps, chains = 1)
  expect_means(derive_draws(fit, a, b^2, a * b), c(0, 1, 0.6))
  expect_equal(fit$acceptance, cbind("gibbs(a)" = 1, "gibbs(b)" = 1))
  expect_refusal(short_run(NULL, c(a = 9, b = 9), rh0 = 0.6, steps = steps), "takes `rh0`")
})

test_that("the change point from written steps agrees with changepoint_poisson() and quadrature", {
  y <- changecounts
  n <- length(y)
  total <- cumsum(y)
  log_posterior <- function(p) {
    k <- p[["k"]]
    total[k] * log(p[["theta"]]) - k * p[["theta"]] +
      (total[n] - total[k]) * log(p[["lambda"]]) - (n - k) * p[["lambda"]]
  }
  rates <- function(p) {
    k <- p[["k"]]
    rgamma(2, 0.5 + c(total[k], total[n] - total[k]), c(k, n - k) + 1 / p[c("b1", "b2")])
  }
  steps <- list(
    rates = step_gibbs(c("theta", "lambda"), rates),
    scales = step_gibbs(c("b1", "b2"), function(p) 1 / rgamma(2, 0.5, 1 + p[c("theta", "lambda")])),
    k = step_independent("k", function() sample.int(n - 2, 1) + 1, function(y) 0)
  )
  initial <- c(theta = 5, lambda = 5, k = 20, b1 = 1, b2 = 1)
  fit <- short_run(log_posterior, initial, steps = steps, draws = 20000, chains = 2)
  ours <- derive_draws(fit, theta, lambda, k, k == 9)
  expect_means(ours, c(4.9336, 8.9226, 8.6, 0.5951))
  theirs <- withr::with_seed(1, changepoint_poisson(y, 1e5))
  expect_means(ours, c(colMeans(theirs[, 1:3]), mean(theirs[, "k"] == 9)))
  middle <- median(theirs[, "b1"])
  expect_means(derive_draws(fit, b1 < middle), 0.5)
  expect_identical(colnames(fit$acceptance), names(steps))
  expect_lt(max(fit$acceptance[, "k"]), 0.2)
})

test_that("a walk sees what a Gibbs step has changed, and blocks have their own acceptance", {
  log_posterior <- function(p, y) sum(dnorm(y, p[1], sqrt(p[2]), log = TRUE)) - log(p[2])
  draw_mean <- function(state, centre, n) rnorm(1, centre, sqrt(state[["v"]] / n))
  y <- precip[1:15]
  fit <- short_run(
    log_posterior, c(mu = 0, v = 1), y = y, centre = mean(y), n = 15, lower = c(v = 0),
    steps = list(step_gibbs("mu", draw_mean), step_walk("v")), chains = 2
  )
  expect_means(fit, c(mean(y), 14 * var(y) / 12))
  expect_equal(colMeans(fit$acceptance), c("gibbs(mu)" = 1, "walk(v)" = 0.44), tolerance = 0.15)
})

test_that("named draws are matched by name", {
  step <- step_gibbs(c("a", "b"), function(state) c(b = 2, a = 1))
  fit <- short_run(NULL, c(a = 0, b = 0), steps = step, draws = 1, burnin = 0, chains = 1)
  expect_identical(as.matrix(fit), cbind(a = 1, b = 2))
})

test_that("a step that returns something unusable is named", {
  run <- function(step, ...) short_run(standard_normal, c(a = 1), steps = step, ...)
  expect_refusal(run(step_gibbs("a", function(state) 1:2)), "gibbs\\(a\\).*length 2")
  expect_refusal(run(step_gibbs("a", function(state) NA)), "gibbs\\(a\\).*not finite")
  expect_refusal(run(step_gibbs("a", function(state) "a")), "gibbs\\(a\\).*numeric")
  expect_refusal(run(step_gibbs("a", function(state) -1), lower = 0), "outside `lower`")
  propose <- function(log_density) step_independent("a", function() 2, log_density)
  expect_refusal(run(propose(function(y) NaN)), "independent\\(a\\).*NaN")
  expect_refusal(run(propose(function(y) c(0, 0))), "one number")
  expect_refusal(run(propose(function(y) -Inf)), "-Inf for a value that `draw` proposed")
  expect_output(print(step_walk(c("a", "b"))), "walk\\(a, b\\)")
})

test_that("a proposal density that takes the state first is refused", {
  expect_refusal(step_proposal(1, identity, function(state, y) 0), "proposed values first")
})

test_that("a walk's scale is matched to its variables by name", {
  with_scale <- function(scale) {
    walk <- step_walk(c("b", "a"), scale)
    short_run(standard_normal, c(a = 0, b = 0), steps = walk, draws = 20, burnin = 0)$draws
  }
  expect_identical(with_scale(c(a = 0.5, b = 2)), with_scale(c(2, 0.5)))
})

test_that("an argument that changes only one half of a proposal gets a warning", {
  density <- function(x, sd) dnorm(x, 0, sd, log = TRUE)
  run <- function(draw) {
    step <- step_independent(draw = draw, log_density = dnorm)
    withr::with_seed(1, mh_sample(density, 0, sd = 0.8, steps = step, draws = 3000, chains = 1))
  }
  expect_warning(run(function() rnorm(1)), "gets `sd` from `...` in place of its default")
  expect_moments(expect_silent(run(function(sd) rnorm(1, 0, sd))), 0, 0.8)
})
