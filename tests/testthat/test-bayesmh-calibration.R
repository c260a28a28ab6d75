# Simulation-based calibration (Talts and others, 2018): with parameters drawn from the prior and
# data from the model, the true values have uniform ranks among the posterior draws. So has any
# other draw of the prior, weighted by R's own likelihood, and thousands of those for each data set
# make a short run sharp. RMCMC_SBC_REPLICATIONS sets the number of data sets.
replications <- as.numeric(Sys.getenv("RMCMC_SBC_REPLICATIONS", "12"))

# The sampler's `draws` for one data set of a `model`, and `truths` with their `weights`.
calibration_case <- function(model, method = "auto") {
  repeat {
    truth <- model$draw(1)
    d <- transform(tiny_groups, x = rnorm(6))
    d$y <- model$outcomes(d, truth)
    if (is_fittable(d$y)) break
  }
  run <- list(data = d, method = method, draws = 4000, thin = if (method == "mh") 10 else 2)
  fit <- suppressMessages(suppressWarnings(do.call(bayesmh, c(model$call, run, chains = 1))))
  at <- model$draw(if (length(fit$variables) < 5) 20000 else 40000)
  heights <- rowSums(sapply(1:6, function(row) model$log_likelihood(d[row, ], at)))
  weights <- proportions(exp(heights - max(heights)))
  list(
    draws = as.matrix(fit), truths = at[fit$variables], weights = weights, fit = fit,
    log_marginal = max(heights) + log(mean(exp(heights - max(heights))))
  )
}

is_fittable <- function(y) {
  if (is.factor(y)) all(table(y) > 0) else !survival::is.Surv(y) || any(y[, "status"] == 1)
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

for (family in names(outcome_laws)) {
  for (method in c("auto", "mh", if (family == "probit") "gibbs")) {
    test_that(paste("the", family, "likelihood is calibrated under", method), {
      cases <- expect_calibrated(linear_model(family), method)
      if (method == "auto") expect_marginal_of_best(cases)
    })
  }
}

for (design in names(group_designs)) {
  all <- setdiff(names(outcome_laws), "bernoulli")
  for (family in if (design == "intercepts") all else c("normal", "logit")) {
    test_that(paste("the", family, "likelihood is calibrated with groups:", design), {
      expect_marginal_of_best(expect_calibrated(linear_model(family, group_designs[[design]])))
    })
  }
}

test_that("the user's own likelihood is calibrated with groups, by row or as a sum", {
  by_row <- function(y, eta, sigma2) dnorm(y, eta, sqrt(sigma2), log = TRUE)
  model <- linear_model("normal", group_designs$lkj)
  for (own in list(by_row, function(y, eta, sigma2) sum(by_row(y, eta, sigma2)))) {
    model$call$likelihood <- own
    expect_marginal_of_best(expect_calibrated(model))
  }
})

other_models <- list(
  `a multinomial logit` = multinomial_model(FALSE),
  `a multinomial logit with groups` = multinomial_model(TRUE),
  `a curve` = curve_model("normal"),
  `a curve for counts` = curve_model("poisson"),
  `a censored curve` = curve_model("censored normal"),
  `a curve whose rate varies by group` = curve_model("normal", "rate"),
  `a curve whose size varies by group` = curve_model("normal", "size"),
  `a curve with two kinds of effects` = curve_model("logit", c("level", "size")),
  `a pair of equations` = wishart_system(),
  `an instrument` = wishart_system(is_recursive = TRUE),
  `a pair of equations under an LKJ prior` = system_model(
    group_designs$lkj$prior[[1]], group_designs$lkj
  ),
  `a normal prior with parameters` = tied_model("normal", shrinking_prior, shrunk_coefficients),
  `a logit's prior with parameters` = tied_model(
    "logit", shrinking_prior, shrunk_coefficients, group_designs$intercepts
  ),
  `a prior in units of sigma` = tied_model("normal", conjugate_prior, conjugate_coefficients),
  `a prior in units of sigma, with groups` = tied_model(
    "normal", conjugate_prior, conjugate_coefficients, group_designs$intercepts
  )
)

for (name in names(other_models)) {
  test_that(paste(name, "is calibrated"), {
    expect_marginal_of_best(expect_calibrated(other_models[[name]]))
  })
}
