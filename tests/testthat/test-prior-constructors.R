test_that("each prior gives the posterior and marginal likelihood of quadrature", {
  cases <- list(
    list(prior_normal(1, 0.5), function(b) dnorm(b, 1, 0.5)),
    list(prior_mvnormal(1, matrix(0.25)), function(b) dnorm(b, 1, 0.5)),
    list(prior_t(4, 1, 0.5), function(b) dt((b - 1) / 0.5, 4) / 0.5),
    list(prior_cauchy(1, 0.5), function(b) dcauchy(b, 1, 0.5)),
    list(prior_laplace(1, 0.5), function(b) exp(-abs(b - 1) / 0.5)),
    list(prior_lognormal(-1, 0.5), function(b) dlnorm(b, -1, 0.5)),
    list(prior_uniform(1, 3), function(b) dunif(b, 1, 3)),
    list(prior_gamma(2, 3), function(b) dgamma(b, 2, 3)),
    list(prior_igamma(2, 3), function(b) dgamma(1 / b, 2, 3) / b^2),
    list(prior_beta(2, 3), function(b) dbeta(b, 2, 3)),
    list(prior_density(function(b) dexp(b, 2, TRUE), 0, normalised = TRUE), function(b) dexp(b, 2))
  )
  b <- seq(-3, 4, by = 0.001)[-1] - 0.0005
  likelihood <- dpois(3, exp(b)) * dpois(1, exp(b))
  for (case in cases) {
    mass <- likelihood * case[[2]](b) * 0.001
    mean <- weighted.mean(b, mass)
    exact <- list(
      means = mean, sds = sqrt(weighted.mean((b - mean)^2, mass)), log_marginal = log(sum(mass))
    )
    expect_posterior(quick_fit(y ~ 1, list(y = c(3, 1)), "poisson", case[[1]], draws = 2000), exact)
  }
})

test_that("a prior is rescaled where it is cut off", {
  y <- few_rows$size
  cases <- list(
    list(prior_cauchy(0, 2), function(v) 2 * dcauchy(v, 0, 2)),
    list(prior_normal(1, 2), function(v) dnorm(v, 1, 2) / pnorm(0.5)),
    list(prior_t(3, 1, 2), function(v) dt((v - 1) / 2, 3) / 2 / pt(0.5, 3)),
    list(prior_laplace(1, 2), function(v) exp(-abs(v - 1) / 2) / 4 / (1 - exp(-0.5) / 2)),
    list(prior_uniform(-10, 30), function(v) 1 / 30)
  )
  for (case in cases) {
    log_density <- function(mu, v) {
      sum(dnorm(y, mu, sqrt(v), TRUE), dnorm(mu, log = TRUE), log(case[[2]](v)))
    }
    fit <- quick_fit(y ~ 1, prior = list(prior_normal(0, 1), sigma2 = case[[1]]))
    expect_log_marginal(fit, grid_posterior(log_density, c(-4, 5), c(0, 30), 80)$log_marginal)
  }
})

test_that("a multivariate normal prior is exact under every method", {
  covariance <- matrix(c(1, 0.6, 0.6, 0.5), 2)
  prior <- list(prior_mvnormal(c(1, -1), covariance), sigma2 = prior_igamma(1e8, 1e8))
  x <- cbind(1, few_rows$x)
  posterior <- solve(crossprod(x) + solve(covariance))
  exact <- list(
    means = c(posterior %*% (crossprod(x, few_rows$size) + solve(covariance, c(1, -1))), 1),
    sds = c(sqrt(diag(posterior)), 1e-4),
    log_marginal = mvtnorm::dmvnorm(
      few_rows$size, x %*% c(1, -1), x %*% covariance %*% t(x) + diag(8), TRUE
    )
  )
  for (method in c("gibbs", "mh")) {
    expect_posterior(quick_fit(size ~ x, few_rows, prior = prior, method = method), exact)
  }
})

test_that("Jeffreys' prior of a logit or Poisson mean gives a beta or gamma posterior", {
  fit <- quick_fit(y ~ 1, four_in_ten, "logit", prior_jeffreys(), draws = 1500, burnin = 100)
  expect_means(fit, digamma(4.5) - digamma(6.5))
  fit <- quick_fit(
    y ~ 1, list(y = c(0, 1)), "poisson", prior_jeffreys(), draws = 1500, burnin = 100
  )
  expect_means(fit, digamma(1.5) - log(2))
})

test_that("priors are matched by parameter, by term and by the names of their arguments", {
  tight <- function(mean) prior_normal(mean, 1e-6)
  means <- function(prior) {
    fit <- despite_conflict(quick_fit(breaks ~ ., warpbreaks, prior = prior, draws = 1000))
    unname(coef(fit)[1:4])
  }
  expect_equal(means(tight(1:4)), 1:4, tolerance = 1e-5)
  expect_equal(means(list(tight(1), tension = tight(2:3))), c(1, 1, 2, 3), tolerance = 1e-5)
  prior <- list(woolB = tight(5), tight(c(tensionH = 1, `(Intercept)` = 2, tensionM = 3)))
  expect_equal(means(prior), c(2, 5, 3, 1), tolerance = 1e-5)

  expect_refusal(means(list(woolA = tight(1))), "`woolA`, which is not a parameter")
  expect_refusal(
    means(list(tension = tight(1), tensionM = tight(1))), "more than one prior for `tensionM`"
  )
  expect_refusal(means(tight(1:3)), "`mean` is of size 3")
  expect_refusal(means(tight(c(a = 1, b = 2, c = 3, d = 4))), "has names")
  expect_refusal(means(list(sigma2 = prior_uniform(-2, -1))), "`sigma2`")
  expect_refusal(means(list(sigma2 = prior_mvnormal(0, diag(1)))), "`sigma2`")
  expect_refusal(bayesmh(yes ~ x, few_rows, "logit", list(sigma2 = prior_igamma())), "`sigma2`")
  expect_refusal(
    bayesmh(yes ~ x, few_rows, "logit", list(x = prior_jeffreys())), "all coefficients"
  )
})

test_that("the constructors refuse bad arguments, and print their own", {
  constructors <- list(
    prior_normal, prior_t, prior_cauchy, prior_laplace, prior_lognormal, prior_uniform, prior_gamma,
    prior_igamma, prior_beta
  )
  for (constructor in constructors) {
    for (arg in names(formals(constructor))) {
      signed <- arg %in% c("mean", "location", "meanlog", "min")
      for (value in c(list(NULL, NA, "1", numeric(), Inf), if (!signed) list(0, -1))) {
        expect_refusal(do.call(constructor, setNames(list(value), arg)), paste0("`", arg, "`"))
      }
    }
  }
  expect_refusal(prior_normal(1:2, 1:3), "same length")
  for (covariance in list(NULL, 1, matrix(1:4, 2), matrix(1, 2, 2), matrix(NA_real_))) {
    expect_refusal(prior_mvnormal(0, covariance), "`covariance`")
  }
  expect_refusal(prior_mvnormal(1:3, diag(2)), "`mean`")
  expect_refusal(prior_density(), "`log_density`")
  expect_refusal(prior_density(identity, lower = NA), "`lower`")
  expect_refusal(prior_density(identity, 1, 0), "`lower`")
  expect_output(print(prior_normal(0, 1:2)), "normal(mean = 0, sd = c(1, 2))", fixed = TRUE)
})

test_that("names that leave a prior's meaning in doubt are refused", {
  with_prior <- function(prior) coef(quick_fit(mpg ~ wt, mtcars, prior = prior))
  swapped <- c(wt = -5, `(Intercept)` = 30)
  expect_refusal(with_prior(prior_normal(c(wt = -5), 0.1)), "named for `wt` alone")
  expect_refusal(with_prior(prior_normal(c(typo = -5), 0.1)), "named for `typo` alone")
  narrow <- matrix(c(1e-6, 0, 0, 1e4), 2, dimnames = list(NULL, names(swapped)))
  expect_lt(abs(with_prior(prior_mvnormal(swapped, narrow))[["wt"]] + 5), 0.001)
  expect_refusal(with_prior(prior_normal(swapped, c(0.01, 100))), "`sd` needs names too")
  expect_refusal(with_prior(prior_mvnormal(swapped, diag(1:2))), "`covariance` needs names too")
  expect_lt(max(abs(with_prior(prior_normal(swapped, 0.001))[1:2] - c(30, -5))), 0.001)
})
