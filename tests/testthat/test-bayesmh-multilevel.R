epil <- MASS::epil
seizures <- function(...) quick_fit(y ~ lbase + (1 | subject), epil, ...)

# The posterior mean of the log variance of a balanced one-way model with sigma2 = 1, by quadrature.
log_variance_mean <- function(means, size, prior_sd) {
  logs <- seq(-10, 25, 0.01)
  spreads <- exp(logs) + 1 / size
  count <- length(means)
  heights <- -(count - 1) / 2 * log(spreads) - sum((means - mean(means))^2) / 2 / spreads +
    dnorm(mean(means), 0, sqrt(prior_sd^2 + spreads / count), log = TRUE) -
    0.01 * logs - 0.01 / exp(logs)
  weighted.mean(logs, exp(heights - max(heights)))
}

test_that("a variance is right where it is near zero, and where a prior gives it a second mode", {
  for (case in list(c(0, 0), c(1500, 10), c(1010, 10))) {
    d <- data.frame(g = rep(1:12, each = 5))
    d$y <- withr::with_seed(1, case[1] + rnorm(12, 0, case[2])[d$g] + rnorm(60))
    prior <- list(sigma2 = prior_uniform(0.9999, 1.0001))
    fit <- suppressWarnings(quick_fit(y ~ (1 | g), d, prior = prior, draws = 8000))
    logs <- lapply(fit$draws, function(draws) log(draws[, 3, drop = FALSE]))
    expect_gt(diag_ess(logs), 100)
    expect_means(logs, log_variance_mean(tapply(d$y, d$g, mean), 5, 100))
  }
  d$y <- d$y + 500
  expect_true("rmcmc_multimodal" %in% names(with_warnings(quick_fit(y ~ (1 | g), d, "t"))$messages))
})

test_that("a nested Poisson model has the posterior that JAGS finds", {
  ticks <- droplevels(subset(lme4::grouseticks, YEAR == "96"))
  model <- "model {
    for (i in 1:length(y)) { y[i] ~ dpois(exp(beta[1] + beta[2] * x[i] + u[a[i]] + v[b[i]])) }
    for (j in 1:max(a)) { u[j] ~ dnorm(0, tau[1]) }
    for (j in 1:max(b)) { v[j] ~ dnorm(0, tau[2]) }
    for (k in 1:2) { beta[k] ~ dnorm(0, 1e-4); tau[k] ~ dgamma(2, 1); var[k] <- 1 / tau[k] }
  }"
  rjags::load.module("glm", quiet = TRUE)
  withr::defer(rjags::unload.module("glm", quiet = TRUE))
  data <- with(ticks, list(y = TICKS, x = cHEIGHT, a = as.integer(LOCATION), b = as.integer(BROOD)))
  code <- withr::local_connection(textConnection(gsub("var", "spread", model)))
  start <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)
  theirs <- rjags::jags.model(code, data, start, quiet = TRUE)
  theirs <- rjags::coda.samples(theirs, c("beta", "spread"), 5000, progress.bar = "none")
  prior <- list("Sigma[LOCATION]" = prior_igamma(2, 1), "Sigma[BROOD]" = prior_igamma(2, 1))
  fit <- quick_fit(TICKS ~ cHEIGHT + (1 | LOCATION) + (1 | BROOD), ticks, "poisson", prior)
  expect_same_posterior(lapply(fit$draws, function(draws) draws[, 1:4]), theirs)
  expect_gt(min(diag_ess(fit)), 1500)
})

test_that("the variances of nested factors are those that quadrature gives", {
  d <- data.frame(a = rep(1:4, each = 6), b = rep(1:12, each = 2))
  d$y <- withr::with_seed(1, rnorm(4, 0, 10)[d$a] + rnorm(12, 0, 10)[d$b] + rnorm(24))
  squares <- anova(lm(y ~ factor(a) + factor(b), d))[["Sum Sq"]]
  logs <- expand.grid(a = seq(-6, 9, 0.03), b = seq(0, 9, 0.03))
  inner <- 1 + 2 * exp(logs$b)
  outer <- inner + 6 * exp(logs$a)
  heights <- -(3 * log(outer) + squares[1] / outer + 8 * log(inner) + squares[2] / inner) / 2 +
    rowSums(2 * logs - exp(logs) / 50)
  prior <- list(
    prior_flat(), sigma2 = prior_uniform(0.9999, 1.0001), "Sigma[a]" = prior_gamma(2, 0.02),
    "Sigma[b]" = prior_gamma(2, 0.02)
  )
  fit <- quick_fit(y ~ (1 | a) + (1 | b), d, prior = prior, draws = 20000)
  expected <- vapply(logs, weighted.mean, 0, exp(heights - max(heights)))
  expect_means(lapply(fit$draws, function(draws) log(draws[, 3:4])), unname(expected))
})

test_that("nested factors mix where the data fix only the sum of their effects", {
  fit <- suppressWarnings(quick_fit(strength ~ (1 | batch / cask), lme4::Pastes))
  expect_gt(min(diag_ess(fit)), 1000)
})

test_that("weights, trials and offsets mean what they do without groups", {
  d <- transform(lme4::cbpp, times = 1:2, shift = as.integer(period) / 4)
  long <- d[rep(seq_len(nrow(d)), d$size * d$times), ]
  long$yes <- (sequence(d$size * d$times) - 1) %% long$size < long$incidence
  for (link in c("logit", "probit")) {
    expect_same_posterior(
      quick_fit(
        cbind(incidence, size - incidence) ~ (1 | herd), d, link, weights = times, offset = shift
      ),
      quick_fit(yes ~ offset(shift) + (1 | herd), long, link, draws = 2000)
    )
  }
  twice <- d[rep(seq_len(nrow(d)), d$times), ]
  own <- function(y, eta, sigma2) dnorm(y, eta, sqrt(sigma2), log = TRUE)
  expected <- quick_fit(
    I(size - shift) ~ (1 | period) + (1 | herd), twice,
    prior = list("Sigma[period]" = prior_gamma(2, 1))
  )
  for (likelihood in list("normal", own)) {
    expect_same_posterior(expected, quick_fit(
      size ~ (1 | period) + (1 | herd), d, likelihood, list("Sigma[period]" = prior_gamma(2, 1)),
      weights = times, offset = shift
    ))
  }
})

test_that("any prior serves the coefficients beside group terms", {
  run <- function(likelihood, prior) {
    prior <- list(prior, "Sigma[ID]" = prior_gamma(2, 4))
    despite_conflict(quick_fit(round(extra + 2) ~ group + (1 | ID), sleep, likelihood, prior))
  }
  for (likelihood in c("normal", "poisson")) {
    expected <- run(likelihood, prior_normal(1, 0.3))
    expect_same_posterior(run(likelihood, prior_t(1e6, 1, 0.3)), expected)
    expect_same_posterior(run(likelihood, prior_mvnormal(1, diag(0.09, 2))), expected)
    expect_same_posterior(run(likelihood, prior_density(function(b) -(b - 1)^2 / 0.18)), expected)
    expect_gt(min(as.matrix(run(likelihood, prior_uniform(1.2, 5)))[, 1:2]), 1.2)
  }
})

test_that("a likelihood that ties rows together is not taken row by row", {
  tied <- function(y, eta) rev(dpois(y, exp(eta), log = TRUE))
  expect_message(fit <- seizures(tied, draws = 1000), class = "rmcmc_slow_likelihood")
  expect_same_posterior(fit, seizures("poisson"))
})

test_that("a parameter that shifts every row carries the coefficients and effects along", {
  d <- withr::with_seed(1, transform(
    data.frame(g = rep(1:15, each = 4), x = 20 + rnorm(15)[rep(1:15, each = 4)] + rnorm(60)),
    y = rnorm(15)[g] + x / 2 + rnorm(60)
  ))
  own <- function(y, eta, slope, x) dnorm(y, eta + slope * x, log = TRUE)
  prior <- list(prior_normal(0, 3), "Sigma[g]" = prior_gamma(3, 3))
  fit <- quick_fit(y ~ (1 | g), d, own, c(prior, slope = list(prior_gamma(2, 2))), x = d$x)
  known <- list(x = prior_gamma(2, 2), sigma2 = prior_uniform(0.9999, 1.0001))
  exact <- quick_fit(y ~ x + (1 | g), d, prior = c(prior, known))
  rename <- function(draws) `colnames<-`(draws[, -3], fit$variables)
  expect_same_posterior(fit, lapply(exact$draws, rename))
  expect_gt(min(diag_ess(fit)), 500)
})

test_that("a Weibull shape mixes beside a frailty, and so does a likelihood with a kink", {
  weibull <- function(y, eta, shape) {
    y[, 2] * (log(shape) + (shape - 1) * log(y[, 1]) + eta) - y[, 1]^shape * exp(eta)
  }
  quantile <- function(y, eta, shape) -log(shape) - (y - eta) * (0.9 - (y < eta)) / shape
  run <- function(...) suppressWarnings(quick_fit(..., list(shape = prior_gamma(2, 1))))
  fit <- run(cbind(time, status) ~ age + sex + (1 | id), survival::kidney, weibull)
  expect_gt(min(diag_ess(fit)), 700)
  expect_gt(min(diag_ess(run(distance ~ age + (1 | Subject), nlme::Orthodont, quantile))), 700)
})

test_that("a run continues with the draws of one longer run, wherever it runs", {
  own <- function(y, eta, size) dnbinom(y, size, mu = exp(eta), log = TRUE)
  prior <- list(prior_t(3, 0, 5), size = prior_gamma(2, 0.1))
  runs <- list(
    function(...) sleep_fit(...), function(...) seizures(own, prior, ...),
    function(...) quick_fit(y ~ (period | subject) + (1 | trt), epil, "poisson", ...),
    function(...) quick_fit(y ~ factor(subject), epil, "poisson", ...)
  )
  for (run in runs) suppressWarnings({
    whole <- run(draws = 60, burnin = 100)
    part <- unserialize(serialize(run(draws = 25, burnin = 100, parallel = "none"), NULL))
    expect_identical(bayesmh(part, draws = 35)$draws, whole$draws)
    expect_identical(bayesmh(part, draws = 35, parallel = "future")$draws, whole$draws)
  })
})

test_that("a saved multilevel fit continues as it would have", {
  saved <- readRDS(test_path("fixtures", "multilevel-format-2.rds"))
  for (k in seq_along(saved$fits)) {
    fit <- suppressWarnings(bayesmh(saved$fits[[k]], draws = 20))
    expect_equal(fit$draws, saved$longer[[k]])
    expect_output(suppressWarnings(print(fit)), "Acceptance")
    expect_false(all(is.na(predict(fit, saved$data, "link"))))
  }
})

test_that("after an error in the user's likelihood, the run goes on as if there was none", {
  left <- Inf
  fragile <- function(y, eta) {
    left <<- left - 1
    if (left == 0) stop("The disk is full.")
    dpois(y, exp(eta), log = TRUE)
  }
  run <- function() suppressWarnings(seizures(fragile, draws = 200, burnin = 20, chains = 1))
  whole <- run()
  left <- 1000
  expect_error(run(), "disk is full")
  expect_identical(suppressWarnings(bayesmh(recover_run()))$draws, whole$draws)
})

test_that("`initial` may give any variable, and must give a covariance", {
  start <- coef(sleep_fit())
  state <- with(described(Reaction ~ Days + (Days | Subject), sleep_study, initial = start), {
    start_multilevel_chains(model, list(draw_seed()))[[1]]
  })
  expect_equal(state$effects, unname(start[-(1:6)]))
  expect_equal(
    state$spreads,
    unname(c(log(start[c(4, 6)]) / 2, atanh(start[5] / sqrt(start[4] * start[6]))))
  )
  expect_refusal(sleep_fit(initial = replace(start, 5, 1e6)), "must be positive definite")
})

test_that("a response that is constant within groups is an error, and no posterior of rounding", {
  d <- data.frame(g = rep(1:20, each = 4), y = rep(1e8 * sin(1:20), each = 4))
  expect_refusal(quick_fit(y ~ (1 | g), d, prior = prior_flat()), "constant within groups")
})
