test_that("each family's density is R's own, and its outcomes have its mean", {
  withr::local_seed(1)
  for (name in c("cloglog", "nbreg", "gamma", "weibull")) {
    family <- likelihood_of(list(likelihood = name))
    with <- list(lnalpha = rnorm(200), lnshape = rnorm(200, 0, 0.5), trials = 1)
    eta <- rnorm(200, 0, 2)
    y <- outcome_laws[[name]](eta, with)
    data <- list(x = matrix(0, 1), y = 0)
    ours <- vapply(1:200, function(i) {
      at <- c(lapply(with[1:2], `[`, i), trials = 1)
      row_log_densities(family, replace(data, "y", y[i]), matrix(eta[i]), at, 1)
    }, 0)
    exact <- function(i) log_likelihoods[[name]](y[i], eta[i], lapply(with, `[`, i))
    expect_equal(ours, vapply(1:200, exact, 0), tolerance = 1e-9)

    with <- list(lnalpha = -0.5, lnshape = 0.6, trials = 3)
    drawn <- family$simulate(rep(0.3, 1e5), with)
    for (power in 1:2) {
      theirs <- if (name == "cloglog") {
        rbinom(1e5, 3, pexp(exp(0.3)))
      } else {
        outcome_laws[[name]](rep(0.3, 1e5), with)
      }
      expect_equal(mean(drawn^power), mean(theirs^power), tolerance = 0.04)
    }
    expect_equal(mean(drawn), family$mean(0.3, with), tolerance = 0.015)
  }
})

test_that("weights, offsets and trials enter a written family as quadrature has them", {
  fit <- quick_fit(
    cbind(count, 7 - count) ~ x + offset(exposure), few_rows, "cloglog", prior_normal(0, 2),
    weights = times
  )
  expect_identical(c(engine_used(fit)), "native")
  log_posterior <- function(a, b) {
    chance <- pexp(exp(a + b * few_rows$x + few_rows$exposure))
    sum(few_rows$times * dbinom(few_rows$count, 7, chance, log = TRUE)) +
      sum(dnorm(c(a, b), 0, 2, log = TRUE))
  }
  expect_posterior(fit, grid_posterior(log_posterior, c(-3.5, 0), c(-0.3, 3)))
})

test_that("the mass of a negative binomial at Poisson's law is found, and warned of", {
  d <- data.frame(y = c(0, 1, 1, 2, 2, 3, 3, 4, 5, 7, 9, 11))
  expect_warning(fit <- quick_fit(y ~ 1, d, "nbreg"), "no more than a Poisson")
  log_posterior <- function(a, lnalpha) {
    sum(dnbinom(d$y, exp(-max(lnalpha, -18)), mu = exp(a), log = TRUE)) +
      sum(dnorm(c(a, lnalpha), 0, 100, log = TRUE))
  }
  mass <- function(ends) exp(grid_posterior(log_posterior, c(0, 3), ends, 80)$log_marginal)
  far <- mass(c(-500, -8)) / (mass(c(-500, -8)) + mass(c(-8, 4)))
  expect_gt(far, 0.1)
  expect_means(lapply(fit$draws, function(draws) (draws[, 2, drop = FALSE] < -8) + 0), far)
  expect_refusal(quick_fit(y ~ 1, d, "nbreg", list(lnalpha = prior_flat())), "improper")
})

test_that("R's family objects name the same likelihoods", {
  expect_identical(described(dist ~ speed, cars, Gamma("log"))$model$likelihood, "gamma")
  expect_identical(described(am ~ wt, mtcars, binomial("cloglog"))$model$likelihood, "cloglog")
  expect_refusal(described(dist ~ speed, cars, Gamma()), "inverse link")
})

test_that("a saved fit of each kind continues as it would have", {
  files <- test_path("fixtures", c("families-format-2.rds", "weights-priors-format-2.rds"))
  saved <- do.call(Map, c(c, lapply(files, readRDS)))
  for (k in seq_along(saved$fits)) {
    fit <- suppressWarnings(bayesmh(saved$fits[[k]], draws = 20))
    expect_equal(fit$draws, saved$longer[[k]], tolerance = 1e-4)
    expect_output(suppressWarnings(print(fit)), "Bayesian")
    expect_false(anyNA(predict(fit, mtcars)))
  }
})
