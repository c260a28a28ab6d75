test_that("an own likelihood gives the posterior of the built-in one", {
  built_in <- quick_fit(
    size ~ x, few_rows, prior = prior_normal(0, 2), weights = times, offset = exposure
  )
  normal <- function(y, eta, sigma2, scale) dnorm(y, eta, scale * sqrt(sigma2), log = TRUE)
  own <- quick_fit(
    size ~ x, few_rows, normal, prior_normal(0, 2),
    scale = 1, weights = times, offset = exposure, inverse_link = identity,
    simulate = function(eta, sigma2) rnorm(length(eta), eta, sqrt(sigma2)), draws = 3000
  )
  expect_identical(own$variables, built_in$variables)
  expect_same_posterior(own, built_in)
  expect_lt(abs(log_marginal(own) - log_marginal(built_in)), 0.05)

  built_in$draws <- own$draws
  expect_equal(pointwise_log_lik(own, 20), pointwise_log_lik(built_in, 20))
  expect_equal(
    predict(own, type = "resid", draws = 20), predict(built_in, type = "resid", draws = 20)
  )
  expect_equal(ppvalues(own, sd, 2000)$p, ppvalues(built_in, sd, 2000)$p, tolerance = 0.15)
})

test_that("an own likelihood is compiled if it can be, and gives the same chain in R", {
  own <- function(y, eta) y * eta - exp(eta)
  run <- function() {
    quick_fit(count ~ x, few_rows, own, prior_density(function(b) -b^2), draws = 1000)
  }
  native <- run()
  in_r <- withr::with_options(list(rmcmc.compile = FALSE), run())
  expect_identical(c(c(engine_used(native)), c(engine_used(in_r))), c("native", "R"))
  expect_equal(native$draws, in_r$draws, tolerance = 1e-6)
})

test_that("a summed likelihood serves, but not for single observations", {
  total <- function(y, eta) sum(dpois(y, exp(eta), log = TRUE))
  fit <- quick_fit(count ~ x, few_rows, total, draws = 2000, burnin = 200)
  expect_same_posterior(fit, quick_fit(count ~ x, few_rows, "poisson"))
  expect_refusal(pointwise_log_lik(fit), "each row")
  expect_refusal(bayesmh(count ~ x, few_rows, total, weights = times), "`weights`")
  expect_refusal(predict(fit), "`simulate`")
  expect_refusal(predict(fit, type = "mu"), "`inverse_link`")
})

test_that("faults of own functions are named", {
  fit <- function(...) quick_fit(count ~ x, few_rows, ..., draws = 1000, burnin = 100)
  expect_refusal(fit(function(y, eta) c(1, 2)), "`likelihood` must return")
  expect_refusal(fit(function(y, eta) "a"), "`likelihood` must return")
  expect_refusal(fit(function(y, eta) NaN), "`initial`")
  expect_refusal(fit(function(y, eta, shape) 0), "`shape`")
  expect_refusal(fit(function(y, eta) 0, shape = 1), "`shape`")
  expect_refusal(fit("poisson", prior_density(function(b) 1:3)), "`log_density`")
  expect_error(fit(function(y, eta) stop(errorCondition("no", class = "mine"))), class = "mine")
  partly <- function(y, eta) y * eta - exp(eta) + 0 * sqrt(eta[3] - 0.5)
  expect_warning(suppressMessages(fit(partly, initial = c(1, 0))), class = "rmcmc_nan")
})

test_that("a prior with undeclared bounds finds a start", {
  negative <- prior_density(function(b) ifelse(b < 0, b, -Inf))
  fit <- quick_fit(count ~ 1, few_rows, "poisson", negative, draws = 3000)
  kernel <- function(b) exp(20 * b - 8 * exp(b))
  expect_means(fit, exact_mean(kernel, -5, 0))
})

test_that("the marginal likelihood is that of the function as it was fitted", {
  setting <- list2env(list(shift = 0))
  spread <- 1
  own <- function(y, eta) dnorm(y, eta + setting$shift, spread, log = TRUE)
  fit <- quick_fit(mpg ~ wt, mtcars, own)
  covariance <- diag(32) + 1e4 * tcrossprod(cbind(1, mtcars$wt))
  spread <- 5
  suppressMessages({
    expect_log_marginal(fit, mvtnorm::dmvnorm(mtcars$mpg, sigma = covariance, log = TRUE))
    setting$shift <- 1
    expect_refusal(dic(fit), "log density has changed")
    expect_refusal(pointwise_log_lik(fit), "log density has changed")
  })
})

test_that("an argument with an element for each row follows the rows", {
  d <- data.frame(x = rep(c(-1, 1), 150), n = rep(c(100, 10), each = 150))
  d$y <- round(d$n * plogis(d$x))
  own <- function(y, eta, n) dbinom(y, n, plogis(eta), log = TRUE)
  expect_message(part <- quick_fit(y ~ x, d, own, n = d$n, subset = 201:300), "fitted of `n`")
  expect_identical(part$draws, quick_fit(y ~ x, d[201:300, ], own, n = d$n[201:300])$draws)

  expected <- function(eta, n) n * plogis(eta)
  fit <- quick_fit(y ~ x, d, own, n = d$n, inverse_link = expected, draws = 20000)
  expect_lt(max(abs(fitted(fit) - d$y)), 0.5)
  expect_lt(max(abs(fitted(fit, rows = c(300, 1)) - d$y[c(300, 1)])), 0.5)
  expect_lt(abs(fitted(fit, newdata = data.frame(x = 0, n = 40)) - 20), 0.5)
  expect_refusal(fitted(fit, newdata = data.frame(x = 0)), "`newdata` lacks `n`")
})

test_that("row arguments follow a reordering subset, and keep their levels in newdata", {
  sds <- c(1, 2, 8)
  cars <- transform(mtcars, g = factor(cyl))
  own <- function(y, eta, g) dnorm(y, eta, sds[g], log = TRUE)
  simulate <- function(eta, g) rnorm(length(eta), eta, sds[g])
  fit <- quick_fit(mpg ~ wt, cars[3:20, ], own, g = cars$g[3:20], simulate = simulate)
  turned <- suppressMessages(quick_fit(mpg ~ wt, cars, own, g = cars$g[20:3], subset = 20:3))
  expect_identical(turned$draws, fit$draws)
  expect_equal(sd(predict(fit, data.frame(wt = 3, g = "8"))), 8, tolerance = 0.05)
})

test_that("data that cannot follow the rows get a warning", {
  spread <- mtcars$cyl
  summed <- function(y, eta) sum(dnorm(y, eta, spread, log = TRUE))
  expect_no_warning(quick_fit(mpg ~ wt, mtcars, summed))
  expect_warning(quick_fit(mpg ~ wt, mtcars, summed, subset = 1:16), "read `spread`")
  simulate <- function(eta) rnorm(length(eta), eta, spread)
  expect_warning(quick_fit(mpg ~ wt, mtcars, summed, simulate = simulate), "read `spread`")
})

test_that("a bare density is asked for its log, and a bare generator is refused", {
  logged <- function(y, eta) dlogis(y, eta, log = TRUE)
  expect_identical(
    quick_fit(size ~ x, few_rows, dlogis, prior_density(dnorm))$draws,
    quick_fit(size ~ x, few_rows, logged, prior_density(function(b) dnorm(b, log = TRUE)))$draws
  )
  expect_error(bayesmh(size ~ x, few_rows, logged, simulate = rlogis), "not a count `n`")
  expect_error(bayesmh(am ~ wt, mtcars, binomial("cauchit")), "binomial family with the cauchit")
})
