# Regressions whose priors can be drawn from, written with R's own densities. Each has the `call` of
# bayesmh(), `draw` for its variables, `outcomes` for some data, and a row's `log_likelihood`.

ordered_outcomes <- function(latent, truth) {
  ordered(findInterval(latent, c(truth$cut1, truth$cut2)), 0:2)
}

ordered_log_likelihood <- function(cdf) {
  function(y, eta, at) {
    cuts <- list(-Inf, at$cut1, at$cut2, Inf)
    log(cdf(cuts[[as.integer(y) + 1]] - eta) - cdf(cuts[[as.integer(y)]] - eta))
  }
}

outcome_laws <- list(
  normal = function(eta, truth) rnorm(length(eta), eta, sqrt(truth$sigma2)),
  t = function(eta, truth) eta + sqrt(truth$sigma2) * rt(length(eta), truth$df),
  lognormal = function(eta, truth) rlnorm(length(eta), eta, sqrt(truth$sigma2)),
  exponential = function(eta, truth) rexp(length(eta), exp(-eta)),
  logit = function(eta, truth) rbinom(length(eta), 1, plogis(eta)),
  probit = function(eta, truth) rbinom(length(eta), 1, pnorm(eta)),
  poisson = function(eta, truth) rpois(length(eta), exp(eta)),
  bernoulli = function(eta, truth) rbinom(length(eta), 1, truth$p),
  cloglog = function(eta, truth) rbinom(length(eta), 1, pexp(exp(eta))),
  nbreg = function(eta, truth) rnbinom(length(eta), exp(-truth$lnalpha), mu = exp(eta)),
  gamma = function(eta, truth) rgamma(length(eta), exp(truth$lnshape), exp(truth$lnshape - eta)),
  weibull = function(eta, truth) rweibull(length(eta), exp(truth$lnshape), exp(eta)),
  ologit = function(eta, truth) ordered_outcomes(rlogis(length(eta), eta), truth),
  oprobit = function(eta, truth) ordered_outcomes(rnorm(length(eta), eta), truth)
)

log_likelihoods <- list(
  normal = function(y, eta, at) dnorm(y, eta, sqrt(at$sigma2), log = TRUE),
  t = function(y, eta, at) dt((y - eta) / sqrt(at$sigma2), at$df, log = TRUE) - log(at$sigma2) / 2,
  lognormal = function(y, eta, at) dlnorm(y, eta, sqrt(at$sigma2), log = TRUE),
  exponential = function(y, eta, at) dexp(y, exp(-eta), log = TRUE),
  logit = function(y, eta, at) dbinom(y, 1, plogis(eta), log = TRUE),
  probit = function(y, eta, at) dbinom(y, 1, pnorm(eta), log = TRUE),
  poisson = function(y, eta, at) dpois(y, exp(eta), log = TRUE),
  bernoulli = function(y, eta, at) dbinom(y, 1, at$p, log = TRUE),
  cloglog = function(y, eta, at) pexp(exp(eta), lower.tail = y == 1, log.p = TRUE),
  nbreg = function(y, eta, at) dnbinom(y, exp(-at$lnalpha), mu = exp(eta), log = TRUE),
  gamma = function(y, eta, at) dgamma(y, exp(at$lnshape), exp(at$lnshape - eta), log = TRUE),
  weibull = function(y, eta, at) dweibull(y, exp(at$lnshape), exp(eta), log = TRUE),
  ologit = ordered_log_likelihood(plogis), oprobit = ordered_log_likelihood(pnorm)
)

outcome_cdfs <- list(
  normal = function(y, eta, at) pnorm(y, eta, sqrt(at$sigma2)),
  lognormal = function(y, eta, at) plnorm(y, eta, sqrt(at$sigma2)),
  exponential = function(y, eta, at) pexp(y, exp(-eta)),
  weibull = function(y, eta, at) pweibull(y, exp(at$lnshape), exp(eta))
)

# Censored below 0.5, between 1 and 2, and above 3.
censored_outcomes <- function(y) {
  zone <- findInterval(y, c(0.5, 1, 2, 3)) + 1
  limits <- function(ends) ifelse(zone %in% c(2, 4), y, ends[zone])
  survival::Surv(limits(c(NA, 0, 1, 0, 3)), limits(c(0.5, 0, 2, 0, NA)), type = "interval2")
}

censored_name <- paste("censored", names(outcome_cdfs))
outcome_laws[censored_name] <- lapply(outcome_laws[names(outcome_cdfs)], function(law) {
  function(eta, truth) censored_outcomes(law(eta, truth))
})
log_likelihoods[censored_name] <- lapply(names(outcome_cdfs), function(family) {
  function(y, eta, at) {
    below <- function(end) outcome_cdfs[[family]](y[, end], eta, at)
    switch(y[, "status"] + 1,
      log1p(-below(1)), log_likelihoods[[family]](y[, 1], eta, at), log(below(1)),
      log(below(2) - below(1))
    )
  }
})

prior_draws <- function(count, likelihood) {
  common <- list(
    `(Intercept)` = rnorm(count, 0.3), x = rnorm(count, 0.3), sigma2 = 1 / rgamma(count, 3, 2),
    df = rgamma(count, 6), p = rbeta(count, 2, 3)
  )
  in_order <- function(one, other) list(cut1 = pmin(one, other), cut2 = pmax(one, other))
  c(common, switch(likelihood,
    nbreg = list(lnalpha = rnorm(count, -0.5, 0.7)),
    gamma = , weibull = list(lnshape = rnorm(count, 0.2, 0.3)),
    ologit = , oprobit = in_order(rnorm(count, 0.3), rnorm(count, 0.3))
  ))
}

parameter_priors <- function(likelihood) {
  c(
    list(if (likelihood == "bernoulli") prior_beta(2, 3) else prior_normal(0.3, 1)),
    if (likelihood %in% c("normal", "t", "lognormal")) list(sigma2 = prior_igamma(3, 2)),
    switch(likelihood,
      t = list(df = prior_gamma(6, 1)), nbreg = list(lnalpha = prior_normal(-0.5, 0.7)),
      gamma = , weibull = list(lnshape = prior_normal(0.2, 0.3)),
      ologit = , oprobit = list(cut = prior_normal(0.3, 1))
    )
  )
}

# `more` draws further variables, or others in place of those in `at`.
one_predictor_model <- function(family, formula, prior, predictor, more, ...) {
  likelihood <- sub("censored ", "", family)
  defaults <- parameter_priors(likelihood)
  prior <- c(defaults[!labels_of(defaults) %in% labels_of(prior)], prior)
  list(
    call = list(formula = formula, likelihood = likelihood, prior = prior, ...),
    draw = function(count) {
      at <- prior_draws(count, likelihood)
      if (likelihood %in% c("ologit", "oprobit")) at$`(Intercept)` <- 0
      modifyList(at, as.list(more(count, at)))
    },
    outcomes = function(d, truth) {
      outcome_laws[[family]](sapply(1:6, function(row) predictor(truth, d[row, ])), truth)
    },
    log_likelihood = function(row, at) log_likelihoods[[family]](row$y, predictor(at, row), at)
  )
}

labels_of <- function(x) names(x) %||% character(length(x))

# `groups` is one of `group_designs`.
linear_model <- function(family, groups = NULL) {
  formula <- groups$terms %||% if (family == "bernoulli") y ~ 1 else y ~ x
  more <- function(count, at) if (!is.null(groups)) groups$draw(count)
  one_predictor_model(family, formula, groups$prior, predictor_of, more)
}

# `varying` are the parameters that have effects.
curve_model <- function(family, varying = NULL) {
  predictor <- function(at, row) {
    of <- function(name) at[[name]] + (at[[paste0("b[", name, " b:", row$b, "]")]] %||% 0)
    of("level") + of("size") * exp(of("rate") * row$x)
  }
  more <- function(count, at) {
    effects <- lapply(varying, function(name) {
      independent_draws(1 / rgamma(count, 5, 0.3), name, "b", 1:2)
    })
    c(
      list(level = rnorm(count, 0.3), size = rnorm(count, 0.3), rate = rnorm(count, 0, 0.4)),
      unlist(effects, recursive = FALSE)
    )
  }
  prior <- list(rate = prior_normal(0, 0.4))
  prior[sprintf("Sigma[b:%s,%s]", varying, varying)] <- list(prior_igamma(5, 0.3))
  random <- lapply(varying, function(name) as.formula(paste(name, "~ 1 | b")))
  one_predictor_model(
    family, y ~ level + size * exp(rate * x), prior, predictor, more,
    start = c(level = 0, size = 1, rate = 0.1), random = if (length(random) > 0) random
  )
}

# `coefficients` draws the intercept, the slope and any parameters of their `prior`.
tied_model <- function(family, prior, coefficients, groups = NULL) {
  more <- function(count, at) c(coefficients(count, at), if (!is.null(groups)) groups$draw(count))
  one_predictor_model(family, groups$terms %||% (y ~ x), c(prior, groups$prior), predictor_of, more)
}

shrunk_coefficients <- function(count, at) {
  more <- list(mu = rnorm(count, 0.3, 0.5), tau = rgamma(count, 2, 2))
  c(more, lapply(c(`(Intercept)` = 1, x = 1), function(one) rnorm(count, more$mu, more$tau)))
}
shrinking_prior <- list(
  prior_normal("mu", "tau"), mu = prior_normal(0.3, 0.5), tau = prior_gamma(2, 2)
)

conjugate_coefficients <- function(count, at) list(x = rnorm(count, 0.3, sqrt(at$sigma2)))
conjugate_prior <- list(x = prior_normal(0.3, "sqrt(sigma2)"))

multinomial_model <- function(has_groups) {
  odds <- function(at, row) {
    of <- function(level) {
      effect <- at[[paste0("b[", level, ":(Intercept) b:", row$b, "]")]] %||% 0
      exp(at[[paste0(level, ":(Intercept)")]] + at[[paste0(level, ":x")]] * row$x + effect)
    }
    cbind(1, of("q"), of("r"))
  }
  intercepts <- c("q:(Intercept)", "r:(Intercept)")
  list(
    call = list(
      formula = if (has_groups) y ~ x + (1 | b) else y ~ x, likelihood = "mlogit",
      prior = c(list(prior_normal(0.3, 1)), if (has_groups) list("Sigma[b]" = prior_igamma(3, 1)))
    ),
    draw = function(count) {
      effects <- function(name) independent_draws(1 / rgamma(count, 3, 1), name, "b", 1:2)
      c(
        sapply(c(intercepts, "q:x", "r:x"), function(name) rnorm(count, 0.3), simplify = FALSE),
        if (has_groups) unlist(lapply(intercepts, effects), recursive = FALSE)
      )
    },
    outcomes = function(d, truth) {
      chosen <- sapply(1:6, function(row) sample(3, 1, prob = odds(truth, d[row, ])))
      factor(chosen, 1:3, c("p", "q", "r"))
    },
    log_likelihood = function(row, at) log(proportions(odds(at, row), 1)[, as.integer(row$y)])
  )
}

# The first response has x as its predictor, and the second has x or the first.
system_model <- function(prior, covariance, is_recursive = FALSE) {
  second <- if (is_recursive) "y[, 1]" else "x"
  slope_of <- function(at) at$`Sigma[v,u]` / at$`Sigma[u,u]`
  given_first <- function(at, x, u) {
    list(
      mean = at[[paste0("v:", second)]] * (if (is_recursive) u else x) +
        slope_of(at) * (u - at$`u:x` * x),
      sd = sqrt(at$`Sigma[v,v]` - slope_of(at) * at$`Sigma[v,u]`)
    )
  }
  equations <- list(u = y[, 1] ~ 0 + x, v = as.formula(paste("y[, 2] ~ 0 +", second)))
  list(
    call = list(
      formula = equations, likelihood = "mvnormal",
      prior = list(prior_normal(0.3, 0.5), Sigma = prior)
    ),
    draw = function(count) {
      names <- c("u:x", paste0("v:", second), "Sigma[u,u]", "Sigma[v,v]", "Sigma[v,u]")
      setNames(c(replicate(2, rnorm(count, 0.3, 0.5), FALSE), covariance$draw(count)[1:3]), names)
    },
    outcomes = function(d, truth) {
      u <- rnorm(6, truth$`u:x` * d$x, sqrt(truth$`Sigma[u,u]`))
      cbind(u, do.call(rnorm, c(6, given_first(truth, d$x, u))))
    },
    log_likelihood = function(row, at) {
      law <- given_first(at, row$x, row$y[1])
      dnorm(row$y[1], at$`u:x` * row$x, sqrt(at$`Sigma[u,u]`), log = TRUE) +
        dnorm(row$y[2], law$mean, law$sd, log = TRUE)
    }
  )
}

wishart_system <- function(...) {
  system_model(group_designs$wishart$prior[[1]], group_designs$wishart, ...)
}
