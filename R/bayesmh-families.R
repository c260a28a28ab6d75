# The likelihoods that are written in R alone, and compiled. docs/families.md says how to add one.

# Each describes its family, given the model.
written_families <- function() {
  list(
    cloglog = cloglog_family, nbreg = nbreg_family, gamma = gamma_family, weibull = weibull_family,
    ologit = function(model) ordered_family("logistic", "plogis", length(model$categories)),
    oprobit = function(model) ordered_family("normal", "pnorm", length(model$categories)),
    mlogit = multinomial_family, mvnormal = system_family
  )
}

cloglog_family <- function(model) {
  chance <- function(eta) -expm1(-exp(eta))
  list(
    response = "binary", law = "bernoulli(1 - exp(-exp(xb)))", shape = "extreme",
    binomial_law = "binomial(trials, 1 - exp(-exp(xb)))", ratios = list(hazard = same_sign),
    start = function(y, with) log(-log1p(-smoothed_share(y, with))),
    information = function(eta) exp(2 * eta - exp(eta) - extreme_log_below(eta)),
    case = function(y, with) 1 + (y > 0) + (y == with$trials),
    log_density = function(y, eta, with) {
      if (with$case == 1) return(-with$trials * exp(eta))
      successes <- y * extreme_log_below(eta)
      if (with$case == 3) return(successes)
      lchoose(with$trials, y) + successes - (with$trials - y) * exp(eta)
    },
    latent_variance = function(with) pi^2 / 6,
    mean = function(eta, with) with$trials * chance(eta),
    simulate = function(eta, with) stats::rbinom(length(eta), with$trials, chance(eta))
  )
}

nbreg_family <- function(model) {
  # Beyond this range the law is Poisson's, or all zeros, to the last digit.
  tamed <- function(lnalpha) pmin(pmax(lnalpha, -100), 100)
  list(
    response = "count", extra = "lnalpha", law = "nbinomial(mean = exp(xb), alpha)",
    title = "negative binomial regression", ratios = list(rate = same_sign), shape = "exp",
    start = function(y, with) log(y + 0.5), extra_start = log,
    precision = function(eta, with) 1 / (exp(-eta) + exp(with$lnalpha)),
    plateau = function(y, weights) log(3) - log(1 + sum(weights * y * (y - 1)) / 2) / 2,
    log_density = function(y, eta, with) {
      size <- exp(-tamed(with$lnalpha))
      odds <- eta + tamed(with$lnalpha)
      log_rising(size, y) - lgamma(y + 1) + y * odds - (y + size) * log1p(exp(odds))
    },
    mean = function(eta, with) exp(eta),
    simulate = function(eta, with) {
      stats::rnbinom(length(eta), exp(-tamed(with$lnalpha)), mu = exp(eta))
    }
  )
}

gamma_family <- function(model) {
  list(
    response = "positive", extra = "lnshape", law = "gamma(mean = exp(xb), shape)", shape = "exp",
    sharpen = function(with) {
      with$lnshape <- with$lnshape + log(with$precisions)
      with
    },
    start = function(y, with) log(y), extra_start = function(variance) -log(variance),
    precision = function(eta, with) exp(with$lnshape), ratios = list(mean = same_sign),
    log_density = function(y, eta, with) {
      z <- log(y) - eta
      exp(with$lnshape) * (with$lnshape + z - exp(z)) - lgamma(exp(with$lnshape)) - log(y)
    },
    mean = function(eta, with) exp(eta),
    simulate = function(eta, with) {
      exp(eta - with$lnshape) * stats::rgamma(length(eta), exp(with$lnshape))
    }
  )
}

weibull_family <- function(model) {
  standardise <- function(y, eta, with) (log(y) - eta) * exp(with$lnshape)
  list(
    response = "positive", extra = "lnshape", law = "weibull(scale = exp(xb), shape)",
    shape = "exp",
    title = "Weibull regression", error = "extreme", standardise = standardise, may_lean = TRUE,
    ratios = list(hazard = function(with) -exp(with$lnshape), time = same_sign),
    start = function(y, with) log(y), extra_start = function(variance) -log(variance) / 2,
    precision = function(eta, with) exp(2 * with$lnshape),
    log_density = function(y, eta, with) {
      z <- standardise(y, eta, with)
      with$lnshape + z - exp(z) - log(y)
    },
    latent_variance = function(with) pi^2 / 6 * exp(-2 * with$lnshape),
    mean = function(eta, with) exp(eta + lgamma(1 + exp(-with$lnshape))),
    simulate = function(eta, with) exp(eta) * stats::rexp(length(eta))^exp(-with$lnshape)
  )
}

same_sign <- function(with) 1

smoothed_share <- function(y, with) {
  (y + 0.5) / (with$trials + 1)
}
