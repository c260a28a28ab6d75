test_that("a regression with an unknown variance has its exact posterior", {
  x <- cbind(1, mtcars$wt, mtcars$hp)
  log_density <- function(p, y) sum(dnorm(y, x %*% p$b, sqrt(p$v), log = TRUE)) - log(p$v)
  set.seed(1)
  fit <- expect_silent(
    nuts_sample(log_density, list(b = numeric(3), v = 1), y = mtcars$mpg, lower = list(v = 0))
  )
  least_squares <- lm(mpg ~ wt + hp, mtcars)
  variance <- deviance(least_squares) / 27
  sds <- c(sqrt(diag(vcov(least_squares)) * 29 / 27), variance * sqrt(2 / 25))
  expect_moments(fit, c(coef(least_squares), variance), sds)
  expect_identical(fit$variables, c("b[1]", "b[2]", "b[3]", "v"))
  expect_identical(c(engine_used(fit)), "native")
})

test_that("a hierarchical model agrees with quadrature", {
  y <- c(28, 8, -3, 7, -1, 1, 18, 12)
  se <- c(15, 10, 16, 11, 9, 11, 10, 18)
  prior <- function(mu, tau) dnorm(mu, 0, 5, log = TRUE) + dnorm(tau, 0, 10, log = TRUE)
  log_density <- function(p) {
    sum(dnorm(y, p$mu + p$tau * p$z, se, log = TRUE)) - sum(p$z^2) / 2 + prior(p$mu, p$tau)
  }
  fit <- nuts_run(log_density, list(mu = 0, tau = 1, z = numeric(8)), lower = list(tau = 0))
  grid <- expand.grid(mu = seq(-20, 25, 0.5), tau = seq(0.1, 50, 0.2))
  marginal <- function(mu, tau) sum(dnorm(y, mu, sqrt(se^2 + tau^2), log = TRUE)) + prior(mu, tau)
  weights <- proportions(exp(mapply(marginal, grid$mu, grid$tau)))
  expect_means(as.array(fit)[, , 1:2], colSums(weights * grid))
})

test_that("200 variables, or a few that are tied closely, need few gradients for a draw", {
  root <- chol(0.9999^abs(outer(1:10, 1:10, "-")))
  tied <- function(x) -sum(backsolve(root, x, transpose = TRUE)^2) / 2
  for (case in list(list(standard_normal, 200), list(tied, 10))) {
    fit <- nuts_run(case[[1]], numeric(case[[2]]), chains = 2)
    expect_gt(min(diag_ess(fit)) / sum(fit$gradient_count), 0.015)
    expect_equal(mean(as.matrix(fit)^2), 1, tolerance = 0.15)
  }
})

test_that("scales from 1e-8 to 1e8 need no help, with or without bounds", {
  scales <- 10^seq(-8, 8, 2)
  normals <- function(x) sum(dnorm(x, 100 * scales, scales, log = TRUE))
  gammas <- function(x) sum(dgamma(x, 4, 1 / scales, log = TRUE))
  for (seed in 1:3) {
    expect_moments(nuts_run(normals, rep(1, 9), seed = seed), 100 * scales, scales)
    expect_moments(nuts_run(gammas, rep(1, 9), lower = 0, seed = seed), 4 * scales, 2 * scales)
  }
})

test_that("a gradient that is constant or zero over a window still ends in the right draws", {
  expect_moments(nuts_run(function(x) -sum(abs(x)), c(0, 1000)), c(0, 0), sqrt(c(2, 2)))
  bounded <- nuts_run(function(x) -x[1], c(1, 1), lower = 0, upper = c(Inf, 6))
  expect_moments(bounded, c(1, 3), c(1, sqrt(3)))
  plateau <- nuts_run(function(x) -pmax(abs(x) - 2, 0)^2 / 2, 0, draws = 4000)
  expect_means(lapply(plateau$draws, function(x) (abs(x) < 2) + 0), 4 / (4 + sqrt(2 * pi)))
})

test_that("an improper posterior ends in advice, with finite step sizes", {
  improper <- list(
    list(function(p) -(p$a + p$b)^2, -Inf), list(function(p) p$a - p$b^2, -Inf),
    list(function(p) -log(p$a) - p$b, 0)
  )
  for (case in improper) {
    set.seed(1)
    run <- with_warnings(nuts_sample(case[[1]], list(a = 1, b = 1), lower = case[[2]], draws = 200))
    expect_match(paste(run$messages, collapse = " "), "draws of `a`.*posterior is improper")
    expect_true(all(is.finite(unlist(run$value$trajectories))))
  }
})

test_that("the seed fixes the draws and their trajectories, wherever the chains run", {
  run <- function(...) {
    fit <- suppressWarnings(nuts_run(funnel, list(v = 0, x = 0), draws = 50, burnin = 50, ...))
    fit[c("draws", "trajectories", "gradient_count")]
  }
  alone <- run(parallel = "none")
  expect_identical(run(cores = 2), alone)
  expect_false(identical(run(seed = 2), alone))
  before <- future::plan("multisession", workers = 2)
  withr::defer(future::plan(before))
  expect_identical(run(parallel = "future"), alone)
})

test_that("a fit that is saved and continued equals one longer run", {
  log_density <- function(p) sum(log(p$w)) - sum(diag(p$s)) - (p$a - p$b)^2 - p$b^2 / 100
  initial <- list(w = c(0.2, 0.3, 0.5), s = diag(2), a = 0, b = 0)
  constraints <- list(w = "simplex", s = "covariance")
  run <- function(draws) {
    nuts_run(log_density, initial, constraints = constraints, draws = draws, thin = 2, chains = 2)
  }
  path <- withr::local_tempfile()
  saveRDS(run(30), path)
  fields <- c("draws", "trajectories", "gradient_count", "acceptance", "states")
  expect_identical(nuts_run(readRDS(path), draws = 70, seed = 9)[fields], run(100)[fields])
  expect_refusal(nuts_sample(readRDS(path), control = nuts_control(0.99)), "cannot be changed")
  expect_refusal(nuts_sample(short_run(standard_normal, 0, draws = 5)), "not made by NUTS")
})

test_that("a run that fails is recovered, and ends as it would have", {
  run <- function(density) {
    suppressMessages(nuts_run(density, c(a = 1), draws = 300, burnin = 50, chains = 1))
  }
  whole <- run(acting_at(-1, stop))
  expect_error(run(acting_at(1000, function() stop("broken"))), "broken")
  so_far <- recover_run()
  expect_true(chain_lengths(so_far) %in% 1:299)
  expect_identical(nuts_run(so_far)$draws, whole$draws)
})

test_that("Ctrl-C stops a run, and its draws are kept", {
  session <- callr::r_bg(function() {
    run <- function(draws) {
      set.seed(1)
      rmcmc::nuts_sample(function(x) -x^2 / 2, 0, draws = draws, thin = 1000, chains = 2, cores = 2)
    }
    first <- suppressWarnings(run(3))$draws[[1]]
    cat("ready\n")
    list(first, tryCatch(run(1e6), interrupt = function(condition) rmcmc::recover_run()))
  })
  result <- result_after_interrupt(session)
  expect_identical(result[[2]]$draws[[1]][1:3, , drop = FALSE], result[[1]])
  expect_identical(vapply(result[[2]]$trajectories, nrow, 0L), chain_lengths(result[[2]]))
})

test_that("NUTS shares a sweep with a Gibbs step for labels, some of which never change", {
  y <- c(-4, -2, -1.5, -0.2, 0.3, 1.5, 2, 12)
  log_density <- function(p) {
    sum(dnorm(y, c(-2, p$mu)[p$z], log = TRUE)) + dnorm(p$mu, 2, log = TRUE)
  }
  draw <- function(p) 1 + (runif(8) < dnorm(y, p$mu) / (dnorm(y, p$mu) + dnorm(y, -2)))
  set.seed(1)
  fit <- expect_silent(mh_sample(
    log_density, list(mu = 1, z = rep(1:2, 4)),
    steps = list(step_gibbs("z", draw), step_nuts("mu")), draws = 3000, burnin = 300
  ))
  grid <- seq(-3, 15, 0.01)
  weights <- vapply(grid, function(mu) prod(dnorm(y, mu) + dnorm(y, -2)) * dnorm(mu, 2), 0)
  expect_means(as.array(fit)[, , 1, drop = FALSE], weighted.mean(grid, weights))
  expect_true(all(as.matrix(fit)[, "z[8]"] == 2))
  expect_match(capture_output(print(fit)), "No sign of trouble")

  stuck <- list(step_gibbs("z", function(p) p$z), step_nuts("mu"))
  expect_warning(
    mh_sample(log_density, list(mu = 1, z = rep(1:2, 4)), steps = stuck, draws = 500),
    "`z\\[1\\]`.*all draws are equal"
  )
})

test_that("a walk that fails for its size advises NUTS, and a small one does not", {
  set.seed(1)
  expect_warning(mh_sample(standard_normal, numeric(40), draws = 500), "`nuts_sample\\(\\)`")
  small <- with_warnings(mh_sample(standard_normal, numeric(2), draws = 20))$messages
  expect_no_match(small[["rmcmc_convergence"]], "nuts_sample")
})
