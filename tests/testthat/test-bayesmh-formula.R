test_that("another package's special terms are refused, with what to use", {
  te <- mgcv::te
  smooth <- c(mpg ~ s(wt), mpg ~ te(wt, hp), mpg ~ mgcv::s(wt), mpg ~ survival::pspline(wt))
  for (formula in smooth) {
    expect_refusal(described(formula, mtcars), "smooth terms are not supported.*splines::ns")
  }
  expect_refusal(described(mpg ~ survival::cluster(cyl), mtcars), "add \\(1 \\| g\\)")
  s <- function(x) x^2
  expect_equal(unname(model.matrix(described(mpg ~ s(wt), mtcars))[, 2]), mtcars$wt^2)
})

test_that("survival times are no counts, but reach the user's own likelihood", {
  formula <- survival::Surv(time, status) ~ 1
  for (likelihood in c("logit", "probit", "poisson")) {
    expect_refusal(described(formula, survival::aml, likelihood), "survival times")
  }
  own <- function(y, eta) y[, 2] * eta - y[, 1] * exp(eta)
  exact <- with(survival::aml, digamma(sum(status)) - log(sum(time)))
  expect_means(quick_fit(formula, survival::aml, own, prior_flat()), exact)
})
