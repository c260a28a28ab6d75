test_that("dummies for many groups mix, and one with only zeros has half of its prior", {
  d <- MASS::epil
  fit <- suppressWarnings(quick_fit(y ~ 0 + factor(subject), d, "poisson"))
  expect_gt(min(diag_ess(fit)), 2000)
  # Under a prior this wide, each rate is gamma.
  totals <- as.vector(tapply(d$y, d$subject, sum))
  expect_moments(
    fit, ifelse(totals > 0, digamma(pmax(totals, 1)) - log(4), -81.1),
    ifelse(totals > 0, sqrt(trigamma(pmax(totals, 1))), 59.8)
  )
  fit <- suppressWarnings(quick_fit(y ~ week + ID + ap, MASS::bacteria, "logit"))
  expect_gt(min(diag_ess(fit)), 400)
  expect_identical(fit$variables[c(2, 3, 52)], c("week", "IDX02", "app"))
  expect_lt(abs(coef(fit)[["week"]] + 0.23), 0.05)
})

test_that("independent proposals stay where they fit, and give way where they do not", {
  d <- withr::with_seed(1, data.frame(y = rnorm(64), qr.Q(qr(matrix(rnorm(64 * 30), 64)))))
  run <- function(prior) {
    quick_fit(y ~ 0 + ., d, prior = list(prior, sigma2 = prior_uniform(0.999, 1.001)), draws = 2000)
  }
  expect_match(run(prior_t(30, 0, 10))$model$method$label, "independent")
  bounded <- run(prior_uniform(0, 20))
  expect_match(bounded$model$method$label, "Hamiltonian")
  centres <- drop(crossprod(as.matrix(d[-1]), d$y))
  expect_means(
    lapply(bounded$draws, function(draws) draws[, 1:30]),
    centres + dnorm(centres) / pnorm(centres)
  )
  expect_true(is.finite(dic(bounded)))
})
