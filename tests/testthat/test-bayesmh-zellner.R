test_that("Zellner's prior gives its closed forms under every sampler", {
  x <- cbind(1, cars$speed)
  prior <- list(prior_zellner(5, c(-10, 3)), sigma2 = prior_igamma(2, 300))
  shape <- diag(50) + 5 * x %*% solve(crossprod(x), t(x))
  gap <- drop(cars$dist - x %*% c(-10, 3))
  variance <- (300 + sum(gap * solve(shape, gap)) / 2) / 26
  exact <- list(
    means = c((5 * qr.solve(x, cars$dist) + c(-10, 3)) / 6, variance),
    sds = c(sqrt(variance * 5 / 6 * diag(solve(crossprod(x)))), variance / 5),
    log_marginal = mvtnorm::dmvt(gap, sigma = 150 * shape, df = 4)
  )
  expect_posterior(quick_fit(dist ~ speed, cars, prior = prior), exact)
  expect_posterior(quick_fit(dist ~ speed, cars, prior = prior, method = "mh", thin = 5), exact)
})

test_that("beside a free intercept it is centred, with groups and in other likelihoods", {
  precision <- sum((sleep_study$Days - 4.5)^2) / 2
  tied <- list(Days = prior_zellner(2), `(Intercept)` = prior_normal(0, 1000))
  fit <- quick_fit(Reaction ~ Days + (1 | Subject), sleep_study, prior = tied)
  slope <- coef(lm(Reaction ~ Days, sleep_study))[["Days"]]
  expect_moments(
    list(draws = lapply(fit$draws, `[`, , 2, drop = FALSE)),
    slope * 2 / 3, sqrt(coef(fit)[["sigma2"]] / (3 * precision))
  )
  sd <- sqrt(4 / sum((mtcars$wt - mean(mtcars$wt))^2))
  logit <- function(prior) quick_fit(am ~ wt, mtcars, "logit", list(wt = prior))
  expect_same_posterior(logit(prior_zellner(4)), logit(prior_normal(0, sd)))
})

test_that("it is refused where it has no meaning", {
  zellner <- prior_zellner()
  expect_refusal(bayesmh(mpg ~ wt + I(2 * wt), mtcars, prior = zellner), "not collinear")
  expect_refusal(bayesmh(mpg ~ wt, mtcars, prior = list(sigma2 = zellner)), "of coefficients")
  expect_refusal(bayesmh(cbind(mpg, hp) ~ wt, mtcars, "mvnormal", zellner), "one variance")
  expect_refusal(prior_zellner(-1), "`g`")
})
