test_that("a multivariate regression has its matrix t and inverse Wishart posterior", {
  peer <- lm(cbind(mpg, qsec) ~ wt, mtcars)
  squares <- crossprod(residuals(peer))
  lower <- lower.tri(squares, diag = TRUE)
  # The covariance has 32 - 2 degrees of freedom.
  mean <- squares / 27
  variance <- (29 * squares^2 + 27 * tcrossprod(diag(squares))) / (28 * 27^2 * 25)
  sds <- sqrt(c(outer(diag(solve(crossprod(model.matrix(peer)))), diag(mean)), variance[lower]))
  for (formula in list(cbind(mpg, qsec) ~ wt, list(mpg ~ wt, qsec ~ wt))) {
    fit <- quick_fit(formula, mtcars, "mvnormal", prior_flat())
    expect_named(coef(fit), c(
      "mpg:(Intercept)", "mpg:wt", "qsec:(Intercept)", "qsec:wt", "Sigma[mpg,mpg]",
      "Sigma[qsec,mpg]", "Sigma[qsec,qsec]"
    ))
    expect_moments(fit, c(coef(peer), mean[lower]), sds)
  }
  expect_equal(fitted(fit), fitted(peer), tolerance = 0.002)
  errors <- withr::with_seed(1, predict(fit, data.frame(wt = 3), "simresid"))
  expect_equal(cov(errors[, 1, ]), mean, tolerance = 0.06)
  first <- unname(as.matrix(fit)[1, ])
  errors <- cbind(mtcars$mpg, mtcars$qsec) - cbind(1, mtcars$wt) %*% matrix(first[1:4], 2)
  expect_equal(
    unname(pointwise_log_lik(fit)[1, ]),
    mvtnorm::dmvnorm(errors, sigma = matrix(first[c(5, 6, 6, 7)], 2), log = TRUE)
  )
})

test_that("three unrelated equations get one posterior from Gibbs and from the density", {
  fit <- function(...) quick_fit(list(mpg ~ wt, qsec ~ 1, drat ~ am), mtcars, "mvnormal", ...)
  expect_same_posterior(fit(), fit(method = "mh", thin = 30))
})

test_that("a vector autoregression has the coefficients of least squares", {
  d <- data.frame(diff(log(EuStockMarkets[1:300, 1:2])) * 100)
  fit <- quick_fit(cbind(DAX, SMI) ~ L(DAX) + L(SMI), d, "mvnormal", prior_flat(), subset = -1)
  expect_means(lapply(fit$draws, `[`, , 1:6), c(coef(lm(as.matrix(d[-1, ]) ~ ., d[-299, ]))))
  ahead <- fitted(fit, newdata = rbind(d[299, ], NA), rows = 2)
  expect_equal(c(ahead), c(unlist(c(1, d[299, ])) %*% matrix(coef(fit)[1:6], 3)))
})

test_that("an instrument removes the bias of a confounder, and mixes well", {
  d <- withr::with_seed(1, within(data.frame(z = rnorm(2000), u = rnorm(2000)), {
    x <- 0.5 * z + u + rnorm(2000)
    y <- 2 * x + 3 * u + rnorm(2000)
  }))
  fit <- quick_fit(list(y ~ x, x ~ z), d, "mvnormal")
  effect <- as.matrix(fit)[, "y:x"]
  expect_lt(abs(median(effect) - cov(d$y, d$z) / cov(d$x, d$z)), 0.2 * sd(effect))
  expect_gt(min(diag_ess(fit)), 2000)
  reduced <- fitted(fit, newdata = data.frame(z = 1))
  expect_equal(c(reduced), c(predict(lm(cbind(y, x) ~ z, d), data.frame(z = 1))), tolerance = 0.01)
  checks <- withr::with_seed(1, ppvalues(fit, function(y) cor(y)[2], draws = 200))
  expect_equal(checks$mean, cor(d$x, d$y), tolerance = 0.005)
})

test_that("bad equations are refused with their cause", {
  refuses <- function(formula, pattern, likelihood = "mvnormal", ...) {
    expect_refusal(bayesmh(formula, mtcars, likelihood, ...), pattern)
  }
  short <- 1:16
  refuses(list(mpg ~ wt, short ~ 1), "same rows, but `mpg` has 32 and `short` has 16")
  refuses(cbind(mpg, short) ~ wt, "same rows")
  refuses(list(mpg ~ wt, qsec ~ hp), "needs `likelihood = \"mvnormal\"`", "normal")
  refuses(mpg ~ wt | hp, "list\\(y ~ x, x ~ z\\)", "normal")
  refuses(list(mpg ~ qsec + wt, qsec ~ mpg + hp), "explain each other")
  refuses(list(mpg ~ wt, mpg ~ hp), "two equations for `mpg`")
  refuses(list(mpg ~ wt + (1 | cyl), qsec ~ hp), "cannot have group terms")
  refuses(list(mpg ~ wt + offset(hp), qsec ~ hp), "offset")
  refuses(cbind(mpg, rest = 50 - mpg) ~ wt, "improper")
  refuses(list(survival::Surv(mpg, am) ~ wt, qsec ~ hp), "is censored")
  refuses(cbind(mpg, factor(cyl)) ~ wt, "must be numeric")
  entry <- list("Sigma[mpg,mpg]" = prior_flat())
  refuses(cbind(mpg, qsec) ~ wt, "one prior together", prior = entry)
  expect_refusal(log_marginal(described(cbind(mpg, qsec) ~ wt, mtcars, "mvnormal")), "improper")
})
