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

# The sampler's `draws` for one data set, and `truths` with their `weights`.
calibration_case <- function(likelihood, method) {
  truth <- prior_draws(1)
  d <- data.frame(x = rnorm(6))
  d$y <- outcome_laws[[likelihood]](truth[[1]] + truth[[2]] * d$x, truth)
  prior <- c(
    list(if (likelihood == "bernoulli") prior_beta(2, 3) else prior_normal(0.3, 1)),
    if (likelihood %in% c("normal", "t", "lognormal")) list(sigma2 = prior_igamma(3, 2)),
    if (likelihood == "t") list(df = prior_gamma(6, 1))
  )
  fit <- suppressWarnings(bayesmh(
    if (likelihood == "bernoulli") y ~ 1 else y ~ x, d, likelihood, prior,
    method = method, draws = 4000, thin = if (method == "auto") 2 else 10, chains = 1
  ))
  at <- prior_draws(20000)
  term <- function(y, x) log_likelihoods[[likelihood]](y, at[[1]] + at[[2]] * x, at)
  heights <- rowSums(mapply(term, d$y, d$x))
  weights <- proportions(exp(heights - max(heights)))
  list(draws = as.matrix(fit), truths = at[fit$variables], weights = weights)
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

for (likelihood in names(outcome_laws)) {
  for (method in c("auto", "mh", if (likelihood == "probit") "gibbs")) {
    test_that(paste("the", likelihood, "likelihood is calibrated under", method), {
      withr::local_seed(1)
      cases <- replicate(replications, calibration_case(likelihood, method), simplify = FALSE)
      limit <- 0.08 * sqrt(12 / min(replications, 100))
      expect_lt(max(calibration_errors(cases)), limit)
      # The same check fails in every parameter whose variance is off by a fifth.
      for (factor in c(0.8, 1.2)) {
        rescaled <- function(draws) median(draws) + (draws - median(draws)) * sqrt(factor)
        expect_gt(min(calibration_errors(cases, rescaled)[2, ]), limit)
      }
    })
  }
}
