# Simulation-based calibration (Talts and others, 2018): with parameters drawn from the prior and
# data from the model, the true values have uniform ranks among the posterior draws. So has any
# other draw of the prior, weighted by R's own likelihood, and thousands of those for each data set
# make a short run sharp. RMCMC_SBC_REPLICATIONS sets the number of data sets.
replications <- as.numeric(Sys.getenv("RMCMC_SBC_REPLICATIONS", "12"))

outcome_laws <- list(
  normal = function(eta, truth) rnorm(length(eta), eta, sqrt(truth[["sigma2"]])),
  t = function(eta, truth) eta + sqrt(truth[["sigma2"]]) * rt(length(eta), truth[["df"]]),
  lognormal = function(eta, truth) rlnorm(length(eta), eta, sqrt(truth[["sigma2"]])),
  exponential = function(eta, truth) rexp(length(eta), exp(-eta)),
  logit = function(eta, truth) rbinom(length(eta), 1, plogis(eta)),
  probit = function(eta, truth) rbinom(length(eta), 1, pnorm(eta)),
  poisson = function(eta, truth) rpois(length(eta), exp(eta)),
  bernoulli = function(eta, truth) rbinom(length(eta), 1, truth[["p"]])
)

log_likelihoods <- list(
  normal = function(y, eta, at) dnorm(y, eta, sqrt(at$sigma2), log = TRUE),
  t = function(y, eta, at) dt((y - eta) / sqrt(at$sigma2), at$df, log = TRUE) - log(at$sigma2) / 2,
  lognormal = function(y, eta, at) dlnorm(y, eta, sqrt(at$sigma2), log = TRUE),
  exponential = function(y, eta, at) dexp(y, exp(-eta), log = TRUE),
  logit = function(y, eta, at) dbinom(y, 1, plogis(eta), log = TRUE),
  probit = function(y, eta, at) dbinom(y, 1, pnorm(eta), log = TRUE),
  poisson = function(y, eta, at) dpois(y, exp(eta), log = TRUE),
  bernoulli = function(y, eta, at) dbinom(y, 1, at$p, log = TRUE)
)

prior_draws <- function(count) {
  list(
    `(Intercept)` = rnorm(count, 0.3), x = rnorm(count, 0.3), sigma2 = 1 / rgamma(count, 3, 2),
    df = rgamma(count, 6), p = rbeta(count, 2, 3)
  )
}

parameter_priors <- function(likelihood) {
  c(
    list(if (likelihood == "bernoulli") prior_beta(2, 3) else prior_normal(0.3, 1)),
    if (likelihood %in% c("normal", "t", "lognormal")) list(sigma2 = prior_igamma(3, 2)),
    if (likelihood == "t") list(df = prior_gamma(6, 1))
  )
}

# The sampler's `draws` for one data set, and `truths` with their `weights`. The `groups` are one of
# `group_designs`. With `as`, the likelihood is given as that function.
calibration_case <- function(likelihood, method, groups = NULL, as = likelihood) {
  draw <- function(count) c(prior_draws(count), if (!is.null(groups)) groups$draw(count))
  truth <- draw(1)
  d <- transform(tiny_groups, x = rnorm(6))
  predictors <- function(at) lapply(split(d, 1:6), predictor_of, at = at)
  d$y <- outcome_laws[[likelihood]](unname(unlist(predictors(truth))), truth)
  fit <- suppressMessages(suppressWarnings(bayesmh(
    groups$terms %||% if (likelihood == "bernoulli") y ~ 1 else y ~ x, d, as,
    c(parameter_priors(likelihood), groups$prior),
    method = method, draws = 4000, thin = if (method == "auto") 2 else 10, chains = 1
  )))
  at <- draw(if (is.null(groups)) 20000 else 40000)
  heights <- rowSums(mapply(log_likelihoods[[likelihood]], d$y, predictors(at), list(at)))
  weights <- proportions(exp(heights - max(heights)))
  list(
    draws = as.matrix(fit), truths = at[fit$variables], weights = weights, fit = fit,
    log_marginal = max(heights) + log(mean(exp(heights - max(heights))))
  )
}

# For each parameter, the mean and the log variance of the normal scores of the ranks, which are 0
# for a right sampler. Each data set counts by its precision.
calibration_errors <- function(cases, change = identity) {
  moments <- function(case) {
    one <- function(name) {
      draws <- sort(change(case$draws[, name]))
      scores <- qnorm((findInterval(case$truths[[name]], draws) + 0.5) / (length(draws) + 1))
      c(sum(case$weights * scores), sum(case$weights * scores^2))
    }
    vapply(colnames(case$draws), one, double(2))
  }
  precisions <- vapply(cases, function(case) 1 / (sum(case$weights^2) + 1 / 2000), 0)
  pooled <- Reduce(`+`, Map(`*`, lapply(cases, moments), proportions(precisions)))
  abs(rbind(pooled[1, ], log(pooled[2, ])))
}

expect_calibrated <- function(...) {
  withr::local_seed(1)
  cases <- lapply(seq_len(replications), function(case) calibration_case(...))
  limit <- 0.08 * sqrt(12 / min(replications, 100))
  testthat::expect_lt(max(calibration_errors(cases)), limit)
  # The same check fails in every parameter whose variance is off by a fifth.
  for (factor in c(0.8, 1.2)) {
    rescaled <- function(draws) median(draws) + (draws - median(draws)) * sqrt(factor)
    testthat::expect_gt(min(calibration_errors(cases, rescaled)[2, ]), limit)
  }
  invisible(cases)
}

# The marginal likelihood of the data set for which the prior's draws give it best.
expect_marginal_of_best <- function(cases) {
  errors <- vapply(cases, function(case) sqrt(sum(case$weights^2)), 0)
  best <- cases[[which.min(errors)]]
  estimate <- log_marginal(best$fit, draws = 1000)
  testthat::expect_lt(attr(estimate, "error"), 0.05)
  error <- sqrt(attr(estimate, "error")^2 + min(errors)^2)
  testthat::expect_lt(abs(estimate - best$log_marginal), 4 * error)
}

for (likelihood in names(outcome_laws)) {
  for (method in c("auto", "mh", if (likelihood == "probit") "gibbs")) {
    test_that(paste("the", likelihood, "likelihood is calibrated under", method), {
      expect_calibrated(likelihood, method)
    })
  }
}

for (design in names(group_designs)) {
  all <- setdiff(names(outcome_laws), "bernoulli")
  for (likelihood in if (design == "intercepts") all else c("normal", "logit")) {
    test_that(paste("the", likelihood, "likelihood is calibrated with groups:", design), {
      expect_marginal_of_best(expect_calibrated(likelihood, "auto", group_designs[[design]]))
    })
  }
}

test_that("the user's own likelihood is calibrated with groups, by row or as a sum", {
  by_row <- function(y, eta, sigma2) dnorm(y, eta, sqrt(sigma2), log = TRUE)
  for (own in list(by_row, function(y, eta, sigma2) sum(by_row(y, eta, sigma2)))) {
    expect_marginal_of_best(expect_calibrated("normal", "auto", group_designs$lkj, own))
  }
})
