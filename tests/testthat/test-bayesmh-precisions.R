uneven <- withr::with_seed(1, {
  d <- data.frame(x = rnorm(60), w = exp(rnorm(60, 5, 1.2)), g = gl(10, 6))
  d$y <- 2 + d$x + rnorm(10)[d$g] / 3 + rnorm(60, 0, 10 / sqrt(d$w))
  transform(d, y2 = y / 2 + rnorm(60, 0, 5 / sqrt(w)), size = rgamma(60, w / 30, w / 30 / exp(x)))
})

test_that("under Jeffreys's prior the posterior is weighted least squares", {
  point <- lm(y ~ x, uneven, weights = w)
  for (method in c("auto", "mh")) {
    fit <- quick_fit(
      y ~ x, uneven, prior = prior_jeffreys(), precision_weights = w, method = method
    )
    variance <- sigma(point)^2 * 58 / 56
    sds <- c(sqrt(diag(vcov(point)) * 58 / 56), variance / sqrt(27))
    expect_moments(fit, unname(c(coef(point), variance)), unname(sds))
  }
  expect_identical(nobs(fit), 60L)
  expect_equal(weights(fit), weights(point), ignore_attr = TRUE)
  expect_output(print(fit), "60 (with precision weights)", fixed = TRUE)
})

test_that("every family that takes them has the posterior and the evidence of quadrature", {
  d <- transform(uneven[1:25, ], is_seen = y < 2.5, times = rep(1:2, length.out = 25))
  priors <- list(prior_normal(1, 3), sigma2 = prior_lognormal(5, 1))
  grid <- function(terms, first) {
    density <- function(m, v) {
      sum(d$times * terms(m, sqrt(v / d$w))) + dnorm(m, 1, 3, TRUE) + dlnorm(v, 5, 1, TRUE)
    }
    grid_posterior(density, first, c(10, 1200), 160)
  }
  fit <- function(...) {
    quick_fit(..., data = d, prior = priors, precision_weights = w, weights = times, draws = 8000)
  }
  normal <- grid(function(m, s) dnorm(d$y, m, s, TRUE), c(1, 3.5))
  expect_posterior(fit(y ~ 1), normal)
  expect_posterior(fit(y ~ a, start = c(a = 1)), normal)
  expect_posterior(
    fit(exp(y) ~ 1, likelihood = "lognormal"),
    grid(function(m, s) dlnorm(exp(d$y), m, s, TRUE), c(1, 3.5))
  )
  expect_posterior(
    fit(y ~ 1, likelihood = "t", df = 4),
    grid(function(m, s) dt((d$y - m) / s, 4, log = TRUE) - log(s), c(1, 3.5))
  )
  tobit <- function(m, s) ifelse(d$is_seen, dnorm(d$y, m, s, TRUE), pnorm(m, 2.5, s, log.p = TRUE))
  expect_posterior(fit(survival::Surv(pmin(y, 2.5), is_seen) ~ 1), grid(tobit, c(1, 4)))

  gamma <- function(m, s) {
    shape <- exp(s) * d$w
    sum(dgamma(d$size, shape, shape / exp(m), log = TRUE), dnorm(c(m, s), 0, 100, TRUE))
  }
  fit <- quick_fit(size ~ 1, d, "gamma", precision_weights = w, draws = 8000)
  expect_posterior(fit, grid_posterior(gamma, c(-1.5, 2.5), c(-7.5, -3.5)))
})

test_that("group terms agree with the marginal normal likelihood", {
  priors <- list(sigma2 = prior_lognormal(5, 1), "Sigma[g]" = prior_lognormal(-2, 1))
  same <- outer(uneven$g, uneven$g, `==`)
  density <- function(v, tau) {
    covariance <- diag(v / uneven$w) + tau * same + 1e4 * (1 + tcrossprod(uneven$x))
    mvtnorm::dmvnorm(uneven$y, sigma = covariance, log = TRUE) + dlnorm(v, 5, 1, TRUE) +
      dlnorm(tau, -2, 1, TRUE)
  }
  exact <- grid_posterior(density, c(30, 250), c(0, 1.5), 60)
  fit <- quick_fit(y ~ x + (1 | g), uneven, prior = priors, precision_weights = w)
  expect_means(as.array(fit)[, , 3:4], exact$means)
  expect_log_marginal(fit, exact$log_marginal)
})

test_that("a system is that of the rows scaled to a weight of 1", {
  scaled <- with(uneven, data.frame(one = 1, x, y, y2) * sqrt(w))
  for (prior in list(NULL, list(Sigma = prior_lkj(2, prior_normal(0, 20))))) {
    ours <- quick_fit(cbind(y, y2) ~ x, uneven, "mvnormal", prior, precision_weights = w)
    theirs <- quick_fit(cbind(y, y2) ~ 0 + one + x, scaled, "mvnormal", prior, seed = 2)
    expect_same_posterior(ours, theirs)
    expect_equal(c(dic(ours)), c(dic(theirs)) - 2 * sum(log(uneven$w)), tolerance = 0.003)
  }
})

test_that("predictions and the log-likelihood have each row's own variance", {
  fit <- quick_fit(y ~ x, uneven, precision_weights = w / mean(w))
  draws <- as.matrix(fit)
  sds <- sqrt(draws[, "sigma2"] * mean(uneven$w) / uneven$w[7])
  expected <- dnorm(uneven$y[7], draws[, 1] + draws[, 2] * uneven$x[7], sds, TRUE)
  expect_equal(pointwise_log_lik(fit)[, 7], expected)
  spread <- function(...) sd(predict(fit, ..., type = "simresid")) / sqrt(mean(sds^2))
  expect_equal(spread(rows = 7), 1, tolerance = 0.03)
  expect_equal(spread(uneven[7, ]), 1, tolerance = 0.03)
  weight <- 4 * uneven$w[7] / mean(uneven$w)
  expect_equal(spread(data.frame(x = 0), precision_weights = weight), 0.5, tolerance = 0.03)
  expect_length(predict(fit, data.frame(x = 0), "mu"), 8000)
  expect_refusal(predict(fit, data.frame(x = 0)), "lacks `w`.*`precision_weights`")
  expect_refusal(predict(fit, data.frame(x = 0, w = -1)), "`precision_weights` must be positive")
  expect_gt(min(ppvalues(fit, "mean", 500, uneven[1:30, ])$p), 0.01)
})

test_that("zeros and missing weights drop their rows, and other faults are refused", {
  d <- transform(uneven, w = replace(w, 1:2, c(0, NA)))
  expect_message(fit <- described(y ~ x, d, precision_weights = w), "in `precision_weights`")
  expect_identical(nobs(fit), 58L)
  expect_refusal(described(y ~ x, uneven, precision_weights = -w), "`precision_weights`.*row 1")
  expect_refusal(described(y > 2 ~ x, uneven, "logit", precision_weights = w), "divide a variance")
  expect_refusal(described(y ~ x, uneven, weights = w), "lm\\(\\) are `precision_weights`")
})

test_that("frequencies get a reminder where lm() would read them otherwise", {
  expect_message(
    described(y ~ x, uneven, weights = round(w)), "`precision_weights`",
    class = "rmcmc_frequency_weights"
  )
  expect_no_message(described(y > 2 ~ x, uneven, "logit", weights = round(w)))
})

test_that("a likelihood that has an argument of a new name still gets it", {
  own <- function(y, eta, precision_weights, prior_only) {
    dnorm(y, eta + prior_only, 1 / sqrt(precision_weights), log = TRUE)
  }
  fit <- quick_fit(y ~ 1, uneven, own, precision_weights = uneven$w, prior_only = 5)
  expect_moments(fit, weighted.mean(uneven$y, uneven$w) - 5, 1 / sqrt(sum(uneven$w)))
  expect_means(update(fit, prior_only = 2), weighted.mean(uneven$y, uneven$w) - 2)
})
