test_that("a curved ridge is sampled quickly, and has the posterior of quadrature", {
  start <- c(a = 0, b = 1, g = 2)
  prior <- list(prior_normal(0, 10), g = prior_uniform(1, 4), sigma2 = prior_igamma(2, 10))
  fit <- quick_fit(Volume ~ a + b * Girth^g, trees, prior = prior, start = start)
  expect_gt(min(diag_ess(fit)), 2500)
  log_posterior <- function(g, variance) {
    covariance <- 100 * tcrossprod(cbind(1, trees$Girth^g)) + diag(variance, 31)
    mvtnorm::dmvnorm(trees$Volume, sigma = covariance, log = TRUE, checkSymmetry = FALSE) -
      log(3) + dgamma(1 / variance, 2, 10, log = TRUE) - 2 * log(variance)
  }
  exact <- grid_posterior(log_posterior, c(1, 4), c(2, 45), 70)
  expect_moments(list(draws = lapply(fit$draws, `[`, , 3:4)), exact$means, exact$sds)
  expect_log_marginal(fit, exact$log_marginal)
  draws <- as.matrix(fit)
  expect_equal(
    c(predict(fit, data.frame(Girth = 9), "mu")), draws[, 1] + draws[, 2] * 9^draws[, 3]
  )
  half <- suppressWarnings(
    quick_fit(Volume ~ a + b * Girth^g, trees, prior = prior, start = start, draws = 2000)
  )
  expect_equal(bayesmh(unserialize(serialize(half, NULL)), draws = 2000)$draws, fit$draws)
})

test_that("a line written as a curve has the posterior of the line", {
  wide <- prior_normal(0, 1000)
  line <- quick_fit(mpg ~ 0 + factor(cyl) + wt, mtcars, prior = wide)
  slope <- function(b, x) vapply(x, function(one) if (one > 0) b * one else 0, 0)
  start <- list(a = c(30, 30, 30), b = -1)
  curve <- quick_fit(mpg ~ a[factor(cyl)] + slope(b, wt), mtcars, prior = wide, start = start)
  expect_named(coef(curve), c("a1", "a2", "a3", "b", "sigma2"))
  expect_same_posterior(curve, line)
  new <- mtcars[c(5, 3), ]
  expect_no_warning(ours <- fitted(curve, newdata = new))
  expect_equal(ours, fitted(line, newdata = new), tolerance = 0.01)
})

test_that("parameters that vary by group have the posterior of the same group terms", {
  line <- sleep_fit(draws = 3000)
  curve <- quick_fit(
    Reaction ~ a + b * Days, sleep_study, prior = sleep_prior, draws = 3000,
    start = c(a = 200, b = 1), random = a + b ~ 1 | Subject
  )
  expect_identical(curve$variables[4:7], c(
    "Sigma[Subject:a,a]", "Sigma[Subject:b,a]", "Sigma[Subject:b,b]", "b[a Subject:308]"
  ))
  # The variances have tails too heavy for their sds to be compared.
  tamed <- function(fit) lapply(fit$draws, function(draws) asinh(draws[, 1:8]))
  expect_same_posterior(tamed(curve), tamed(line))
  expect_equal(fitted(curve), fitted(line), tolerance = 0.005)
  expect_equal(c(dic(curve)), c(dic(line)), tolerance = 0.002)
})

test_that("a long ridge with groups is sampled quickly, and has the posterior of quadrature", {
  d <- withr::with_seed(1, within(data.frame(firm = rep(1:8, 10), x = runif(80, 1, 30)), {
    y <- 1 + (2 + rnorm(8, 0, 0.5)[firm]) * x^0.6 + rnorm(80)
  }))
  prior <- list(
    prior_normal(0, 10), g = prior_uniform(0.1, 1.2), sigma2 = prior_igamma(1e6, 1e6),
    "Sigma[firm]" = prior_lognormal(0, 3)
  )
  curve <- function(draws) {
    quick_fit(
      y ~ a + b * x^g, d, prior = prior, start = c(a = 0, b = 1, g = 1), random = b ~ 1 | firm,
      draws = draws, burnin = 500
    )
  }
  fit <- curve(2000)
  expect_gt(min(diag_ess(fit)[1:3]), 1500)
  log_posterior <- function(g, log_variance) {
    scales <- 100 + exp(log_variance) * outer(d$firm, d$firm, `==`)
    covariance <- 100 + scales * tcrossprod(d$x^g) + diag(80)
    mvtnorm::dmvnorm(d$y, sigma = covariance, log = TRUE, checkSymmetry = FALSE) +
      dnorm(log_variance, 0, 3, log = TRUE)
  }
  exact <- grid_posterior(log_posterior, c(0.1, 1.2), c(-7, 5), 40)
  draws <- lapply(fit$draws, function(draws) cbind(draws[, 3], log(draws[, 5])))
  expect_moments(list(draws = draws), exact$means, exact$sds)
  expect_equal(bayesmh(curve(1000), draws = 1000)$draws, fit$draws)
})

test_that("a rate that is the parameter has the gamma posterior of its prior", {
  prior <- list(rate = prior_gamma(2, 1))
  fit <- quick_fit(count ~ log(rate), few_rows, "poisson", prior, start = c(rate = 1))
  expect_moments(fit, 21 / 9, sqrt(21) / 9)
})

test_that("a self-starting model needs no start, and is compiled", {
  run <- subset(DNase, Run == 1)
  formula <- density ~ SSlogis(log(conc), top, middle, pace)
  fit <- quick_fit(formula, run, prior = list(sigma2 = prior_jeffreys()))
  expect_identical(c(engine_used(fit)), "native")
  expect_equal(coef(fit)[1:3], coef(nls(formula, run)), tolerance = 0.01)
})

test_that("mass where the formula has levelled off is warned of", {
  d <- data.frame(x = 1:6, y = c(0.9, 0.1, 0.5, -0.3, 0.2, -0.2))
  fit <- function(...) described(y ~ 2 * exp(-b * x), d, start = c(b = 1), ...)
  suppressWarnings(expect_warning(fit(), "levels off as `b`", class = "rmcmc_far_mass"))
  expect_no_warning(fit(prior = list(b = prior_gamma(8, 8), sigma2 = prior_jeffreys())))
  times <- function() described(exp(y) ~ 2 * exp(-b * x), d, "exponential", start = c(b = 1))
  suppressWarnings(expect_warning(times(), class = "rmcmc_far_mass"))
})

test_that("a start that leads to a false fit is replaced", {
  formula <- rate ~ v * conc / (k + conc)
  expect_no_warning(
    fit <- quick_fit(formula, Puromycin, prior = prior_normal(0, 1000), start = c(v = 1, k = 1))
  )
  peer <- nls(rate ~ SSmicmen(conc, v, k), Puromycin)
  expect_equal(fit$model$guesses[[1]]$position[1:2], unname(coef(peer)), tolerance = 1e-3)
})

test_that("a ridge whose surrogates fail in places is still followed", {
  for (likelihood in c("exponential", "weibull")) {
    fit <- suppressMessages(suppressWarnings(quick_fit(
      hp ~ a + b * exp(-c * mpg), mtcars, likelihood, start = c(a = 4, b = 4, c = 0.08),
      draws = 200, burnin = 200
    )))
    expect_gt(cor(fitted(fit), mtcars$hp), 0.7)
  }
  # Far out, the differences that give the curvature magnify the program's rounding.
  fit <- suppressMessages(suppressWarnings(quick_fit(
    hp ~ a + b * mpg^c, mtcars, "gamma", start = c(a = 6, b = -0.1, c = 1), draws = 100,
    burnin = 400, seed = 4
  )))
  expect_identical(c(engine_used(fit)), "native")
})

test_that("a curve that pools its rows warns when it predicts others", {
  centred <- function(x, a, b) a + b * (x - mean(x))
  fit <- described(mpg ~ centred(wt, a, b), mtcars, start = c(a = 1, b = 0))
  expect_warning(predict(fit, data.frame(wt = 5)), class = "rmcmc_pooled_terms")
  expect_no_warning(predict(fit))
})

test_that("update() leaves the operators of a curve alone", {
  fit <- described(dist ~ b * speed^g, cars, start = c(b = 1, g = 1))
  longer <- suppressWarnings(update(fit, . ~ . + a, start = c(a = 0, b = 1, g = 1)))
  expect_identical(deparse(formula(longer)), "dist ~ b * speed^g + a")
})

test_that("an index must pick one value of its parameter in every row", {
  start <- list(a = c(30, 30), b = -1)
  refuses <- function(formula, pattern) {
    expect_refusal(bayesmh(formula, mtcars, start = start), pattern)
  }
  refuses(mpg ~ a[am] + b * wt, "`am` indexes `a`.* from 1 to 2.* is 0 in row Hornet 4 Drive")
  refuses(mpg ~ a[factor(cyl)] + b * wt, "from 1 to 2, the length of `a` in `start`")
  refuses(mpg ~ a[am == 1] + b * wt, "not TRUE or FALSE")
  refuses(mpg ~ a[letters[am + 1]] + b * wt, "Wrap it in factor")
  by_number <- quick_fit(mpg ~ a[am + 1] + b * wt, mtcars, start = start)
  expect_refusal(fitted(by_number, newdata = data.frame(am = -1:0, wt = 3)), "is 0 in row 1")
  by_level <- quick_fit(mpg ~ a[factor(am)] + b * wt, mtcars, start = start)
  new <- data.frame(am = c(1, NA, 2), wt = 0)
  expect_refusal(fitted(by_level, newdata = new), "no level but those of the fit")
  expect_equal(unname(fitted(by_level, newdata = new[1:2, ])), c(coef(by_level)[["a2"]], NA))
})

test_that("dropped rows are blamed on what the user wrote", {
  data <- transform(mtcars, mpg = replace(mpg, 2, NA), wt = replace(wt, 3, NA))
  blamed <- "missing values in `mpg` and `log\\(wt\\)`"
  expect_message(quick_fit(mpg ~ a + b * log(wt), data, start = c(a = 1, b = 1)), blamed)
  expect_message(quick_fit(list(mpg ~ log(wt), qsec ~ hp), data, "mvnormal"), blamed)
})

test_that("a bad curve is refused with its cause", {
  refuses <- function(formula, pattern, start = c(a = 1, b = 1), ...) {
    expect_refusal(bayesmh(formula, cars, start = start, ...), pattern)
  }
  refuses(dist ~ a * log(speed - b), "not finite at `start`: it is NaN in row 1", c(a = 1, b = 5))
  refuses(dist ~ a + b * speed^g, "`g`, which is neither in `data` nor named in `start`")
  refuses(dist ~ a * speed^b + c, "`c`, which is neither")
  refuses(dist ~ a * speed^b + (1 | speed), "`random = a ~ 1 \\| g`")
  refuses(dist ~ a + b * factor(speed), "cannot compute with the categories")
  refuses(dist ~ a * speed, "`start` names `b`")
  refuses(dist ~ a * speed^b, "`start` must be named", 1:2)
  refuses(dist ~ a * speed^b, "name its parameters in `start`", NULL)
  refuses(dist ~ c(a, b), "a number for each of the 50 rows")
  refuses(dist ~ a * speed^b, "cannot have \"ologit\"", likelihood = "ologit")
  refuses(dist ~ a * speed^b, "left of `random`", random = g ~ 1 | speed)
  refuses(dist ~ a * speed^b, "`random` must be a formula like", random = ~speed)
  refuses(dist ~ cumsum(a * speed^b), "from that row alone", random = a ~ 1 | speed)
})
