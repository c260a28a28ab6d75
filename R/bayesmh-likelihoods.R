# The likelihoods of bayesmh() that Rust computes, one entry each. docs/families.md explains the
# fields that all families have. These have two more:
#   reduce  the fewest rows from which Rust can compute the likelihood, and its constant
#   by_row  the `form`, `values` and `weights` of Rust's multilevel sampler, and their `rows` if
#           those are not the data's own
native_families <- function() {
  list(
    normal = list(
      response = "real", extra = "sigma2", law = "normal(xb, sigma2)", shape = "identity",
      reduce = function(model) reduce_normal(model, model$y),
      by_row = function(model) normal_outcome(model, model$y), sharpen = with_variance_divided,
      start = function(y, with) y, extra_start = identity, precision = normal_precision,
      error = "normal", standardise = function(y, eta, with) (y - eta) / sqrt(with$sigma2),
      latent_variance = function(with) with$sigma2,
      log_density = function(y, eta, with) stats::dnorm(y, eta, sqrt(with$sigma2), log = TRUE),
      mean = function(eta, with) eta,
      simulate = function(eta, with) eta + sqrt(with$sigma2) * normals_for(eta, with)
    ),
    t = list(
      response = "real", extra = c("sigma2", "df"), law = "t(xb, sigma2, df)", shape = "identity",
      reduce = function(model) {
        rows <- merge_rows(model$x, model$offset - model$y, model$weights)
        c(rows, list(form = "t", count = sum(model$weights), df = model$df, constant = 0))
      },
      by_row = function(model) row_outcome("t", model$y, model$weights, df = model$df),
      sharpen = with_variance_divided,
      start = function(y, with) y, extra_start = identity, precision = normal_precision,
      latent_variance = function(with) with$sigma2 * with$df / pmax(0, with$df - 2),
      log_density = function(y, eta, with) {
        stats::dt((y - eta) / sqrt(with$sigma2), with$df, log = TRUE) - log(with$sigma2) / 2
      },
      mean = function(eta, with) eta,
      simulate = function(eta, with) eta + sqrt(with$sigma2) * stats::rt(length(eta), with$df)
    ),
    lognormal = list(
      response = "positive", extra = "sigma2", law = "lognormal(xb, sigma2)", shape = "exp",
      reduce = function(model) {
        reduce_normal(model, log(model$y), constant = -sum(model$weights * log(model$y)))
      },
      by_row = function(model) normal_outcome(model, log(model$y)), sharpen = with_variance_divided,
      start = function(y, with) log(y), extra_start = identity, precision = normal_precision,
      error = "normal", standardise = function(y, eta, with) (log(y) - eta) / sqrt(with$sigma2),
      ratios = list(time = same_sign),
      latent_variance = function(with) with$sigma2,
      log_density = function(y, eta, with) stats::dlnorm(y, eta, sqrt(with$sigma2), log = TRUE),
      mean = function(eta, with) exp(eta + with$sigma2 / 2),
      simulate = function(eta, with) exp(eta + sqrt(with$sigma2) * normals_for(eta, with))
    ),
    exponential = list(
      response = "duration", law = "exponential(mean = exp(xb))", shape = "exp",
      reduce = function(model) {
        weights <- model$weights
        reduce_canonical("loglinear", -model$x, -model$offset, weights, weights * model$y, 0)
      },
      by_row = function(model) {
        row_outcome("loglinear", -model$weights, model$weights * model$y, sign = -1)
      },
      latent_variance = function(with) pi^2 / 6,
      start = function(y, with) log(y + mean(y) / 10 + all(y == 0)),
      error = "extreme", standardise = function(y, eta, with) log(y) - eta,
      ratios = list(hazard = function(with) -1, time = same_sign),
      log_density = function(y, eta, with) -eta - y * exp(-eta),
      mean = function(eta, with) exp(eta),
      simulate = function(eta, with) exp(eta) * stats::rexp(length(eta))
    ),
    logit = binomial_likelihood(
      "plogis(xb)", "logistic",
      information = stats::dlogis, ratios = list(odds = same_sign),
      reduce = function(model, successes, failures, constant) {
        reduce_canonical("logit", model$x, model$offset, successes, successes + failures, constant)
      },
      by_row = function(model, successes, failures, constant) {
        row_outcome("logit", successes, successes + failures)
      }
    ),
    probit = binomial_likelihood(
      "pnorm(xb)", "normal",
      information = function(eta) normal_hazard(eta) * normal_hazard(-eta),
      reduce = function(model, successes, failures, constant) {
        x <- rbind(model$x[successes > 0, , drop = FALSE], -model$x[failures > 0, , drop = FALSE])
        offset <- c(model$offset[successes > 0], -model$offset[failures > 0])
        rows <- merge_rows(x, offset, c(successes[successes > 0], failures[failures > 0]))
        c(rows, list(form = "probit", slope = double(ncol(x)), constant = constant))
      },
      by_row = function(model, successes, failures, constant) {
        rows <- list(which(successes > 0), which(failures > 0))
        counts <- c(successes[rows[[1]]], failures[rows[[2]]])
        row_outcome("probit", rep(c(1, -1), lengths(rows)), counts, rows = unlist(rows))
      }
    ),
    poisson = list(
      response = "count", law = "poisson(exp(xb))", information = exp, shape = "exp",
      title = "Poisson regression", ratios = list(rate = same_sign),
      reduce = function(model) {
        weights <- model$weights
        constant <- -sum(weights * lfactorial(model$y))
        reduce_canonical("loglinear", model$x, model$offset, weights * model$y, weights, constant)
      },
      by_row = function(model) {
        row_outcome("loglinear", model$weights * model$y, model$weights, sign = 1)
      },
      start = function(y, with) log(y + 0.5),
      log_density = function(y, eta, with) stats::dpois(y, exp(eta), log = TRUE),
      mean = function(eta, with) exp(eta),
      simulate = function(eta, with) stats::rpois(length(eta), exp(eta))
    ),
    bernoulli = list(
      response = "binary", law = "bernoulli(p)", binomial_law = "binomial(trials, p)",
      title = "Bernoulli model",
      reduce = with_outcome_counts(function(model, successes, failures, constant) {
        counts <- list(successes = sum(successes), failures = sum(failures))
        c(counts, list(form = "bernoulli", constant = constant))
      }),
      log_density = function(y, eta, with) stats::dbinom(y, with$trials, eta, log = TRUE),
      mean = function(eta, with) with$trials * eta,
      simulate = function(eta, with) stats::rbinom(length(eta), with$trials, eta)
    )
  )
}

likelihood_of <- function(model) {
  if (model$likelihood == "own") return(own_likelihood(model$own))
  describe <- written_families()[[model$likelihood]]
  family <- if (is.null(describe)) native_families()[[model$likelihood]] else describe(model)
  if (isTRUE(model$is_censored)) family <- censored_family(family)
  if (!is.null(model$precisions)) family <- sharpened_family(family, model$likelihood)
  if (is.null(family$reduce) || !is.null(model$curve)) written_family(family) else family
}

# Whether the response, or its log, is normal about a linear predictor and is seen in full.
is_linear_normal <- function(model) {
  model$likelihood %in% c("normal", "lognormal") && !is_written(model)
}

# A forecast brings a quicker generator than R's.
normals_for <- function(eta, with) {
  (with[["normals"]] %||% stats::rnorm)(length(eta))
}

normal_precision <- function(eta, with) 1 / with$sigma2

binomial_likelihood <- function(probability, shape, information, reduce, by_row, ratios = NULL) {
  error <- error_law(shape)
  cdf <- error$cdf
  list(
    response = "binary", law = paste0("bernoulli(", probability, ")"), shape = shape,
    binomial_law = paste0("binomial(trials, ", probability, ")"),
    reduce = with_outcome_counts(reduce), by_row = with_outcome_counts(by_row),
    start = function(y, with) error$quantile(smoothed_share(y, with)), ratios = ratios,
    information = information, latent_variance = function(with) error$variance,
    log_density = function(y, eta, with) {
      lchoose(with$trials, y) + y * cdf(eta, log.p = TRUE) +
        (with$trials - y) * cdf(-eta, log.p = TRUE)
    },
    mean = function(eta, with) with$trials * cdf(eta),
    simulate = function(eta, with) stats::rbinom(length(eta), with$trials, cdf(eta))
  )
}

with_outcome_counts <- function(reduce) {
  function(model) {
    weights <- model$weights
    trials <- model$trials %||% 1
    constant <- sum(weights * lchoose(trials, model$y))
    reduce(model, weights * model$y, weights * (trials - model$y), constant)
  }
}

row_outcome <- function(form, values, weights, ...) {
  list(form = form, values = values, weights = weights, ...)
}

normal_outcome <- function(model, y) {
  row_outcome("normal", y, fitting_weights(model), count = sum(model$weights))
}

# The slope of log(pnorm(eta)).
normal_hazard <- function(eta) {
  exp(stats::dnorm(eta, log = TRUE) - stats::pnorm(eta, log.p = TRUE))
}

# The triangular factor of the data has their cross-products, in as many rows as it has columns.
reduce_normal <- function(model, y, constant = 0) {
  factor <- cross_product_root(cbind(model$x, model$offset - y) * sqrt(fitting_weights(model)))
  last <- ncol(factor)
  constant <- constant + sum(model$weights * log(model$precisions %||% 1)) / 2
  list(
    form = "normal", x = factor[, -last, drop = FALSE], offset = factor[, last],
    weights = rep(1, nrow(factor)), count = sum(model$weights), constant = constant
  )
}

cross_product_root <- function(x) {
  decomposition <- qr(unname(x), LAPACK = TRUE)
  qr.R(decomposition)[, order(decomposition$pivot), drop = FALSE]
}

# A log-likelihood of the form sum(linear * eta - weights * cumulant(eta)). Its first part needs
# only one number for each coefficient.
reduce_canonical <- function(form, x, offset, linear, weights, constant) {
  slope <- drop(crossprod(x, linear))
  # Rust needs one row even if every weight is zero.
  kept <- weights > 0 | (seq_along(weights) == 1 & all(weights == 0))
  rows <- merge_rows(x[kept, , drop = FALSE], offset[kept], weights[kept])
  c(rows, list(form = form, slope = slope, constant = constant + sum(linear * offset)))
}

merge_rows <- function(x, offset, weights) {
  distinct <- distinct_rows(x, offset, weights)
  kept <- distinct$kept
  if (length(kept) < nrow(x)) x <- x[kept, , drop = FALSE]
  list(x = unname(x), offset = offset[kept], weights = distinct$weights)
}

# The first of each set of identical rows is `kept`, with the sum of their `weights`.
distinct_rows <- function(x, offset, weights) {
  key <- as.vector(x %*% cos(seq_len(ncol(x)))) + offset
  first <- match(key, key)
  repeats <- which(first != seq_along(first))
  if (length(repeats) == 0) return(list(kept = first, weights = weights))
  # Different rows may share a key.
  differs <- rowSums(x[repeats, , drop = FALSE] != x[first[repeats], , drop = FALSE]) > 0 |
    offset[repeats] != offset[first[repeats]]
  first[repeats[differs]] <- repeats[differs]
  list(kept = which(first == seq_along(first)), weights = as.vector(rowsum(weights, first)))
}
