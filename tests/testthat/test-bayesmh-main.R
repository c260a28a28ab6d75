test_that("4 successes in 10 give Beta(5, 7)", {
  for (method in c("auto", "mh")) {
    fit <- quick_fit(y ~ 1, four_in_ten, "bernoulli", prior_beta(1, 1), method = method)
    expect_identical(fit$variables, "p")
    expect_posterior(fit, list(means = 5 / 12, sds = 0.13674, log_marginal = lbeta(5, 7)))
  }
  expect_equal(fit$acceptance[1], 0.44, tolerance = 0.15)
  grouped <- quick_fit(cbind(0, 10) ~ 1, NULL, "bernoulli", prior_jeffreys())
  expect_means(grouped, 0.5 / 11)
  expect_log_marginal(grouped, lbeta(0.5, 10.5) - lbeta(0.5, 0.5))
})

test_that("Jeffreys' prior gives the t distribution of least squares, by every method", {
  classical <- lm(Fertility ~ ., swiss)
  df <- classical$df.residual
  variance <- deviance(classical) / (df - 2)
  means <- c(coef(classical), variance)
  sds <- c(sqrt(diag(vcov(classical)) * df / (df - 2)), variance * sqrt(2 / (df - 4)))
  fit <- quick_fit(Fertility ~ ., swiss, prior = prior_jeffreys())
  expect_identical(fit$variables, c(names(coef(classical)), "sigma2"))
  expect_moments(fit, means, sds)
  expect_moments(withr::with_seed(1, update(fit, method = "mh", draws = 20000)), means, sds)
  own <- list(prior_flat(), sigma2 = prior_density(function(x) -log(x)))
  expect_moments(quick_fit(Fertility ~ ., swiss, prior = own), means, sds)
})

test_that("badly conditioned data lose no digits", {
  classical <- lm(Employed ~ ., longley)
  fit <- quick_fit(Employed ~ ., longley, prior = prior_jeffreys())
  expect_means(fit, c(coef(classical), deviance(classical) / 7))
  far <- data.frame(x = 1e6 + few_rows$x, y = 1e9 + few_rows$size)
  classical <- lm(y ~ I(x - 1e6), far)
  slope <- as.array(quick_fit(y ~ x, far, prior = prior_jeffreys()))[, , 2, drop = FALSE]
  expect_means(slope, coef(classical)[[2]])
})

test_that("likelihoods of two coefficients match quadrature, with weights and offsets", {
  d <- few_rows
  cases <- list(
    list("logit", yes ~ x, function(eta) dbinom(d$yes, 1, plogis(eta), TRUE)),
    list("probit", yes ~ x, function(eta) dbinom(d$yes, 1, pnorm(eta), TRUE)),
    list("logit", cbind(count, 7 - count) ~ x, function(eta) dbinom(d$count, 7, plogis(eta), TRUE)),
    list("probit", cbind(count, 7 - count) ~ x, function(eta) dbinom(d$count, 7, pnorm(eta), TRUE)),
    list("poisson", count ~ x, function(eta) dpois(d$count, exp(eta), TRUE)),
    list("exponential", size ~ x, function(eta) dexp(d$size, exp(-eta), TRUE))
  )
  for (case in cases) {
    log_density <- function(a, b) {
      sum(d$times * case[[3]](a + b * d$x + d$exposure), dnorm(c(a, b), 0.5, 1.5, log = TRUE))
    }
    exact <- grid_posterior(log_density, c(-4, 4), c(-4, 6), 70)
    for (method in c("auto", "mh", if (case[[1]] == "probit") "gibbs")) {
      fit <- quick_fit(
        case[[2]], d, case[[1]], prior_normal(0.5, 1.5),
        weights = times, offset = exposure, method = method, draws = 6000
      )
      expect_posterior(fit, exact)
    }
  }
})

test_that("likelihoods with a variance match quadrature, with weights and offsets", {
  d <- few_rows
  cases <- list(
    list("normal", NULL, function(eta, sd) dnorm(d$size, eta, sd, TRUE)),
    list("lognormal", NULL, function(eta, sd) dlnorm(d$size, eta, sd, TRUE)),
    list("t", 3, function(eta, sd) dt((d$size - eta) / sd, 3, log = TRUE) - log(sd))
  )
  prior <- list(prior_normal(0.5, 1), sigma2 = prior_igamma(8, 6))
  for (case in cases) {
    log_density <- function(b, variance) {
      sum(d$times * case[[3]](b * d$x + d$exposure, sqrt(variance))) + dnorm(b, 0.5, log = TRUE) +
        dgamma(1 / variance, 8, 6, log = TRUE) - 2 * log(variance)
    }
    exact <- grid_posterior(log_density, c(-2, 5), c(0, 9))
    for (method in c("auto", "mh")) {
      fit <- quick_fit(
        size ~ 0 + x + offset(exposure), d, case[[1]], prior,
        weights = times, df = case[[2]], method = method
      )
      expect_posterior(fit, exact)
    }
  }
})

test_that("the posteriors are those of MCMCpack", {
  peer <- function(sampler, ...) sampler(..., mcmc = 20000, b0 = 0, B0 = 0.25)
  prior <- prior_normal(0, 2)
  expect_same_posterior(
    quick_fit(y ~ ., logit, "logit", prior), peer(MCMCpack::MCMClogit, y ~ ., logit)
  )
  probit <- peer(MCMCpack::MCMCprobit, y ~ ., logit)
  expect_same_posterior(quick_fit(y ~ ., logit, "probit", prior), probit)
  expect_same_posterior(quick_fit(y ~ ., logit, "probit", prior, method = "gibbs"), probit)
  expect_same_posterior(
    quick_fit(breaks ~ ., warpbreaks, "poisson", prior),
    peer(MCMCpack::MCMCpoisson, breaks ~ ., warpbreaks)
  )
  chib <- MCMCpack::MCMCregress(
    Fertility ~ ., swiss,
    B0 = 1e-4, c0 = 0.02, d0 = 0.02, marginal.likelihood = "Chib95"
  )
  fit <- quick_fit(Fertility ~ ., swiss)
  expect_same_posterior(fit, chib)
  expect_lt(abs(log_marginal(fit) - attr(chib, "logmarglike")[1]), 0.04)
})

test_that("six separated points give the right posterior", {
  signs <- 2 * separated$y - 1
  for (sd in c(2.5, 100)) {
    for (link in c("logit", "probit")) {
      cdf <- if (link == "logit") plogis else pnorm
      log_density <- function(a, b) {
        sum(cdf(signs * (a + b * separated$x), log.p = TRUE), dnorm(c(a, b), 0, sd, log = TRUE))
      }
      exact <- grid_posterior(log_density, c(-4.5, 4.5) * sd, c(-0.5, 5) * sd, 101)
      for (method in c("auto", "mh", if (link == "probit" && sd < 10) "gibbs")) {
        fit <- quick_fit(
          y ~ x, separated, link, prior_normal(0, sd), method = method, draws = 15000
        )
        expect_moments(fit, exact$means, exact$sds)
      }
    }
  }
})

test_that("a posterior with no mean has the right tail", {
  kernel <- function(b) {
    vapply(b, function(b) prod(plogis(abs(separated$x) * b)), 0) * dcauchy(b, 0, 2.5)
  }
  exact <- integrate(kernel, 50, Inf)$value / integrate(kernel, -Inf, Inf)$value
  fit <- quick_fit(y ~ 0 + x, separated, "logit", prior_cauchy(0, 2.5), draws = 10000)
  found <- prob_interval(fit, lower = 50)
  expect_lt(abs(found[["probability"]] - exact), 4 * found[["mcse"]])
})

test_that("a prior that contradicts the data gives the mode with the mass", {
  d <- data.frame(y = 2000 + c(-1, 1) * (1:10) / 10)
  kernel <- function(mu) {
    dnorm(mu, 0, 100) * (0.01 + vapply(mu, function(mu) sum((d$y - mu)^2), 0) / 2)^-5.01 * 1e40
  }
  exact <- exact_mean(kernel, -600, 600)
  for (method in c("gibbs", "mh")) {
    fit <- despite_conflict(quick_fit(y ~ 1, d, prior = prior_normal(0, 100), method = method))
    expect_means(as.array(fit)[, , 1, drop = FALSE], exact)
  }
  d <- data.frame(y = 2000 + rep(c(-1, 1), 13))
  expect_warning(
    despite_conflict(quick_fit(y ~ 1, d, prior = prior_normal(0, 101), method = "mh")),
    class = "rmcmc_multimodal"
  )
})

test_that("bounds on correlated coefficients leave the chain efficient", {
  fit <- quick_fit(mpg ~ ., mtcars, prior = prior_uniform(-50, 50))
  expect_gt(min(diag_ess(fit)), 1000)
  flat <- as.matrix(quick_fit(mpg ~ wt + qsec, mtcars, prior = prior_flat(), draws = 30000))
  prior <- list(prior_flat(), qsec = prior_uniform(1.2, 5))
  expect_same_posterior(quick_fit(mpg ~ wt + qsec, mtcars, prior = prior), flat[flat[, 3] > 1.2, ])
})

test_that("more coefficients than rows have the exact posterior", {
  x <- withr::with_seed(1, matrix(rnorm(5 * 12), 5))
  y <- c(1, -2, 0.5, 3, 0)
  prior <- list(prior_normal(0, 1), sigma2 = prior_igamma(1e8, 2e8))
  expect_warning(fit <- quick_fit(y ~ 0 + x, prior = prior), class = "rmcmc_collinear")
  covariance <- solve(crossprod(x) / 2 + diag(12))
  expect_moments(fit, c(covariance %*% crossprod(x, y) / 2, 2), c(sqrt(diag(covariance)), 2e-4))
})

test_that("a saved fit continues as one longer run, on any number of cores", {
  own <- function(y, eta) dpois(y, exp(eta), log = TRUE)
  cases <- list(
    list("normal", "auto"), list("t", "auto"), list("probit", "gibbs"), list("normal", "mh"),
    list(own, "auto")
  )
  for (case in cases) {
    run <- function(draws, ...) {
      suppressWarnings(
        quick_fit(
          yes ~ x, few_rows, case[[1]], prior_normal(0, 1), method = case[[2]], draws = draws, ...
        )
      )
    }
    whole <- run(700, parallel = "none")
    saved <- unserialize(serialize(run(300), NULL))
    expect_identical(suppressWarnings(bayesmh(saved, draws = 400))$draws, whole$draws)
    expect_identical(suppressWarnings(mh_sample(saved, draws = 400))$draws, whole$draws)
  }
  expect_refusal(bayesmh(saved, prior = prior_flat()), "`prior` cannot be changed")
  expect_refusal(bayesmh(saved, draws = -1), "`draws`")
})

test_that("a fit opens, predicts and continues in a new R process", {
  fit <- quick_fit(dist ~ L(speed), cars, subset = -1, draws = 1000)
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  found <- callr::r(function(path) {
    library(rmcmc)
    fit <- readRDS(path)
    list(bayesmh(fit, draws = 10)$draws, predict(fit, cars[1:2, ], "mu", draws = 2))
  }, list(path))
  expect_identical(
    found, list(bayesmh(fit, draws = 10)$draws, predict(fit, cars[1:2, ], "mu", draws = 2))
  )
})

test_that("a regression saved in any format so far continues, prints and predicts", {
  for (version in seq_len(fit_format_version)) {
    saved <- readRDS(test_path("fixtures", sprintf("bayesmh-format-%d.rds", version)))
    for (k in seq_along(saved$fits)) {
      fit <- suppressWarnings(bayesmh(saved$fits[[k]], draws = 20))
      expect_equal(fit$draws, saved$longer[[k]])
      expect_output(print(fit), "Log marginal likelihood: -")
      expect_true(all(is.finite(predict(fit, mtcars, "link", rows = 2:3))))
    }
  }
})

test_that("blocks, Stata's adaptation and starting values are used", {
  fit <- quick_fit(
    breaks ~ ., warpbreaks, "poisson",
    method = "mh", blocks = list("tension"), adapt = adapt_control("stata"), draws = 10000
  )
  expect_identical(colnames(fit$acceptance), c("tensionM and tensionH", "(Intercept) and woolB"))
  expect_same_posterior(fit, quick_fit(breaks ~ ., warpbreaks, poisson))
  starts <- list(c(speed = 500), c(speed = -500))
  first <- suppressWarnings(
    quick_fit(dist ~ speed, cars, method = "mh", initial = starts, burnin = 0, draws = 1)
  )
  expect_equal(as.matrix(first)[, "speed"], c(500, -500), tolerance = 0.05)
})

test_that("bad arguments are refused by name", {
  bad <- list(
    formula = list(NULL, 1, ~speed, "speed +", dist ~ nothing, dist ~ 0, dist ~ 1 | speed),
    data = list(1, "cars", cars[0, ], mean),
    likelihood = list(NULL, NA, "beta", c("normal", "t"), Gamma(), function(y) 0),
    prior = list(
      1, "flat", list(2), list(speed = 1), prior_normal, list(prior_flat(), prior_flat())
    ),
    method = list(NULL, "nuts"), draws = list(0, 1.5, NA, 1e12), burnin = list(-1), thin = list(0),
    chains = list(0, 1e6), weights = list(1:3, rep(-1, 50), rep(0.5, 50), "a", rep(0, 50)),
    subset = list(TRUE, 51, c(1, 1), logical(50), list()), offset = list(1:2, rep(Inf, 50)),
    df = list(3), initial = list(1, c(slope = 1), c(sigma2 = -1), NA, list()),
    blocks = list("speed"), simulate = list(identity), family = list("logit"), cores = list(0)
  )
  for (arg in names(bad)) {
    for (value in bad[[arg]]) {
      call <- list(formula = dist ~ speed, data = cars)
      call[arg] <- list(value)
      expect_refusal(do.call(bayesmh, call), paste0("`", arg))
    }
  }
  expect_refusal(bayesmh(dist ~ speed, cars, "t", df = 0), "`df`")
  expect_refusal(
    bayesmh(dist ~ speed, cars, method = "mh", blocks = list("speed", "speed")), "`blocks`"
  )
  expect_refusal(bayesmh(dist ~ speed, cars, method = "mh", adapt = 1), "`adapt`")
  expect_refusal(bayesmh(y ~ x, separated, "bernoulli"), "y ~ 1")
  expect_refusal(bayesmh(y ~ x, separated, "logit", method = "gibbs"), "`likelihood`")
  expect_refusal(bayesmh(dist ~ speed, cars, prior = prior_t(), method = "gibbs"), "`speed`")
  expect_refusal(bayesmh(cbind(1e9, 1) ~ 1, NULL, "probit", method = "gibbs"), "trials")
  expect_refusal(bayesmh(dist ~ sigma2, transform(cars, sigma2 = speed)), "`sigma2`")
})

test_that("the warning about a short run says that bayesmh() continues it", {
  withr::local_seed(1)
  expect_warning(bayesmh(dist ~ speed, cars, draws = 20), "`bayesmh(fit, draws = )`", fixed = TRUE)
})

test_that("a t likelihood that can take either of two groups for outliers gives a warning", {
  withr::local_seed(1)
  x <- c(rnorm(20), 10, 10, 10)
  y <- c(x[1:20], -10, -10, -10) + rnorm(23, 0, 0.3)
  groups <- rnorm(20, c(-10, 10), 0.3)
  short <- function(...) suppressWarnings(bayesmh(...), classes = "rmcmc_convergence")
  expect_warning(short(groups ~ 1, NULL, "t", df = 0.7), class = "rmcmc_multimodal")
  expect_warning(short(y ~ x, NULL, "t", df = 3), class = "rmcmc_multimodal")
  rare <- seq_len(1000) %in% 2:3
  z <- replace(rnorm(1000), 3, 100)
  expect_warning(short(z ~ rare, NULL, "t", df = 4, draws = 500), class = "rmcmc_multimodal")
  expect_no_warning(bayesmh(stack.loss ~ Air.Flow, stackloss, "t", df = 4))
})
