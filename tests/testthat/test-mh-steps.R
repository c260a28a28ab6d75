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

test_that("a user's steps run natively, with the draws that they give in R", {
  expect_as_in_r <- function(...) {
    fits <- lapply(c(TRUE, FALSE), function(compiles) {
      withr::local_options(rmcmc.compile = compiles)
      withr::with_seed(1, suppressWarnings(mh_sample(..., draws = 400, burnin = 50, chains = 2)))
    })
    expect_identical(engine_used(fits[[1]]), "native")
    expect_equal(as.matrix(fits[[1]]), as.matrix(fits[[2]]), tolerance = 1e-10)
    expect_identical(fits[[1]]$states[[2]]$r_seed, fits[[2]]$states[[2]]$r_seed)
  }
  gibbs <- list(
    step_gibbs("mu", function(p, y) rnorm(1, mean(y), sqrt(p[["s2"]] / length(y)))),
    step_gibbs("s2", function(p, y) 1 / rgamma(1, length(y) / 2, sum((y - p["mu"])^2) / 2))
  )
  expect_as_in_r(NULL, c(mu = 1, s2 = 1), y = unname(precip), steps = gibbs)
  swapped <- step_gibbs(NULL, function(p) list(s2 = rexp(1), mu = rnorm(2, p$mu / 2)))
  expect_as_in_r(NULL, list(mu = c(1, 2), s2 = 1), steps = swapped)
  by_name <- step_gibbs(NULL, function(p) c(b = sample(3, 1), a = rnorm(1, p[["a"]] / 2)))
  expect_as_in_r(NULL, c(a = 1, b = 1), steps = by_name)
  heavy <- step_independent(NULL, function() rt(2, 4), function(y) sum(dt(y, 4, log = TRUE)))
  expect_as_in_r(function(x) -sum(x^2) / 2, c(a = 0, b = 0), steps = heavy)
  back <- function(y, x) dlnorm(y, log(x), log = TRUE)
  scaled <- step_proposal(NULL, function(x) rlnorm(1, log(x)), back)
  expect_as_in_r(function(x) -x, c(a = 1), lower = 0, steps = scaled)
})

test_that("a step that leaves to R midway makes each draw once", {
  seen <- function(compiles) {
    withr::local_options(rmcmc.compile = compiles)
    draw <- function(p) {
      x <- rnorm(1) + rgamma(1, 2)
      if (x > 5) cat("high", round(x, 3), "\n")
      x + runif(1)
    }
    steps <- list(step_gibbs("a", draw), step_gibbs("b", function(p) rnorm(1, p[["a"]])))
    set.seed(1)
    printed <- capture.output(fit <- mh_sample(NULL, c(a = 0, b = 0), steps = steps, draws = 2000))
    list(printed, as.matrix(fit))
  }
  expect_equal(seen(TRUE), seen(FALSE))
})

test_that("names whose order depends on the draws are matched as in R", {
  draws <- list(
    function(p) sort(c(a = rnorm(1), b = rnorm(1, 3))),
    function(p) {
      values <- if (runif(1) < 0.1) c(b = rnorm(1, 3), a = rnorm(1)) else c(a = rnorm(1), b = 3)
      if (runif(1) < 0.1) values else c(a = rnorm(1), b = rnorm(1, 3))
    }
  )
  for (draw in draws) {
    run <- function(compiles) {
      withr::local_options(rmcmc.compile = compiles)
      set.seed(1)
      mh_sample(NULL, c(a = 0, b = 0), steps = step_gibbs(NULL, draw), draws = 1000)
    }
    expect_equal(as.matrix(run(TRUE)), as.matrix(run(FALSE)))
    expect_match(attr(engine_used(run(TRUE)), "reason"), "names that depend on the draws")
  }
})

test_that("a fit from before steps were compiled goes on with them in R, to the last bit", {
  step <- step_gibbs(NULL, function(p) rnorm(2, sum(exp(sin(p * 1:10))) / 30))
  with_r <- function(code) withr::with_options(list(rmcmc.compile = FALSE), code)
  old <- with_r(withr::with_seed(1, mh_sample(NULL, c(a = 0, b = 0), steps = step, draws = 500)))
  old$model$compiles_steps <- NULL
  continued <- mh_sample(old, draws = 500)
  expect_match(attr(engine_used(continued), "reason"), "begun with its steps in R")
  expect_identical(as.matrix(continued), as.matrix(with_r(mh_sample(old, draws = 500))))
})

test_that("the engine names a step that runs in R", {
  dated <- step_proposal(NULL, function(x) x + rnorm(1) * nchar(date()) / 24, symmetric = TRUE)
  fit <- suppressWarnings(mh_sample(function(x) -x^2, c(a = 0), steps = dated, draws = 50))
  expect_match(format_engine(engine_used(fit)), "^native, but R runs the `draw` of .*`date\\(\\)`")
  dated <- step_gibbs(NULL, function(x) rnorm(1) * nchar(date()))
  fit <- suppressWarnings(mh_sample(NULL, c(a = 0), steps = dated, draws = 50))
  expect_match(format_engine(engine_used(fit)), "^R, because in the `draw` of step gibbs\\(a\\)")
})

test_that("a step that differs from R starts again in R", {
  mean.numeric <- function(x, ...) max(x) # nolint: object_name_linter.
  step <- step_gibbs(NULL, function(x) mean(rnorm(5)))
  fit <- withr::with_seed(1, mh_sample(NULL, c(a = 0), steps = step, draws = 1000))
  expect_match(attr(engine_used(fit), "reason"), "differed")
  expect_gt(mean(as.matrix(fit)), 1)
})

test_that("a step that uses eigenvectors stays native, and has the right law", {
  sigma <- toeplitz(c(2, 0.8, 0.3, 0.1)) + diag(1:4)
  draw <- function(p) MASS::mvrnorm(1, numeric(4), solve(solve(sigma * exp(p[1]))) / exp(p[1]))
  run <- function() mh_sample(NULL, numeric(4), steps = step_gibbs(NULL, draw), draws = 4000)
  fit <- withr::with_seed(1, run())
  expect_identical(c(engine_used(fit)), "native")
  expect_lt(max(abs(cov(as.matrix(fit)) - sigma)), 0.25)
  expect_identical(as.matrix(withr::with_seed(1, run())), as.matrix(fit))
})
