test_that("VarCorr() has the mean covariance, in lme4's form", {
  fit <- sleep_fit()
  means <- unname(coef(fit))
  ours <- as.data.frame(VarCorr(fit))
  theirs <- as.data.frame(VarCorr(lme4::lmer(Reaction ~ Days + (Days | Subject), sleep_study)))
  expect_identical(ours[1:3], theirs[1:3])
  expect_equal(ours$vcov, means[c(4, 6, 5, 3)])
  expect_equal(ours$sdcor[3], means[5] / sqrt(means[4] * means[6]))
  expect_output(print(VarCorr(fit)), sprintf("Days .* %.2f", ours$sdcor[3]))
  expect_message(icc(fit), "are zero")
})

test_that("a factor's intraclass correlation counts the factors that hold it", {
  fit <- described(yield ~ (1 | Block / Variety) + (1 | nitro), nlme::Oats)
  v <- as.matrix(fit)[, 2:5]
  expected <- cbind(`Variety:Block` = v[, 2] + v[, 3], Block = v[, 3], nitro = v[, 4]) / rowSums(v)
  expect_equal(as.matrix(icc(fit)), expected)
})

test_that("it uses each likelihood's latent variance, or the one that is given", {
  residuals <- function(likelihood, ...) {
    fit <- described(I(y > 4) ~ (1 | subject), MASS::epil, likelihood)
    variances <- as.matrix(fit)[, "Sigma[subject:(Intercept),(Intercept)]"]
    mean(variances / as.matrix(icc(fit, ...)) - variances)
  }
  expect_equal(
    c(residuals("logit"), residuals("probit"), residuals("poisson", 2)), c(pi^2 / 3, 1, 2)
  )
  expect_refusal(residuals("poisson"), "Give one as `residual`")
})
