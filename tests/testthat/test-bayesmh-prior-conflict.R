expect_conflict <- function(code, pattern) {
  expect_warning(code, pattern, class = "rmcmc_prior_conflict")
}

test_that("a prior far from the data is reported, however tight it is", {
  for (sd in c(1e-4, 0.1, 1)) {
    expect_conflict(
      quick_fit(mpg ~ wt, mtcars, prior = list(wt = prior_normal(2, sd))),
      "for `wt` it has .*, and the data -6.\\d* to -4.\\d*\\. The"
    )
  }
  tight <- list(wt = prior_normal(2, 1e-4))
  expect_conflict(quick_fit(mpg ~ wt, mtcars, prior = tight), "it has 1.9998 to 2.0002,")
  expect_conflict(quick_fit(mpg ~ wt, mtcars, prior = list(wt = prior_uniform(0, 10))), "`wt`")
  expect_conflict(quick_fit(mpg ~ wt, mtcars, prior = prior_mvnormal(0, diag(2))), "`.Intercept.`")
  expect_conflict(
    quick_fit(dist ~ speed, cars, prior = list(sigma2 = prior_igamma(20, 20))), "`sigma2`"
  )
  expect_conflict(quick_fit(y ~ x2, logit, "logit", list(x2 = prior_normal(-2, 0.1))), "`x2`")
  expect_conflict(
    quick_fit(
      rate ~ a * conc / (b + conc), Puromycin, start = c(a = 200, b = 0.1),
      prior = list(a = prior_normal(100, 2))
    ),
    "`a`"
  )
  expect_conflict(
    quick_fit(
      weight ~ Time + (1 | Chick), ChickWeight,
      prior = list("Sigma[Chick]" = prior_sd(prior_normal(0, 1)))
    ),
    "`Sigma.Chick"
  )
})

test_that("it is reported in every kind of model", {
  d <- transform(faithful, long = eruptions > 3, class = cut(eruptions, 3, FALSE), g = gl(8, 34))
  d$x <- withr::with_seed(1, d$waiting / 10 - 7 + rnorm(272))
  priors <- list(x = prior_normal(-3, 0.01))
  responses <- c(
    t = "eruptions", gamma = "eruptions", probit = "long", poisson = "waiting", oprobit = "class",
    mlogit = "class", mvnormal = "cbind(waiting, eruptions)"
  )
  fit <- function(...) suppressWarnings(quick_fit(..., prior = priors, draws = 300, burnin = 200))
  for (family in names(responses)) {
    found <- fit(paste(responses[[family]], "~ x"), d, family)$warnings$draws
    expect_match(found, "conflicts with the data", all = FALSE)
  }
  expect_match(fit(long ~ x + (1 | g), d, "logit")$warnings$draws, "conflicts", all = FALSE)
  own <- function(y, eta, scale) dlogis(y, eta, scale, log = TRUE)
  expect_conflict(quick_fit(eruptions ~ x, d, own, list(scale = prior_gamma(1e4, 1e3))), "`scale`")
})

test_that("priors that agree with the data, or that the data cannot judge, are not", {
  expect_no_warning(quick_fit(mpg ~ wt, mtcars, prior = list(wt = prior_normal(-5, 1e-3))))
  expect_no_warning(quick_fit(mpg ~ wt, mtcars, prior = list(wt = prior_normal(-3, 1))))
  expect_no_warning(quick_fit(mpg ~ wt, mtcars, prior = list(sigma2 = prior_igamma(1e-3, 1e-3))))
  expect_no_warning(quick_fit(y ~ x, separated, "logit", prior_normal(0, 0.3)))
})

test_that("the warning comes where the exact chance of conflict passes its level", {
  point <- coef(summary(lm(eruptions ~ 1, faithful)))
  fit <- function(z) {
    centre <- point[1] + z * sqrt(0.05^2 + point[2]^2)
    quick_fit(eruptions ~ 1, faithful, prior = prior_normal(centre, 0.05))
  }
  expect_no_warning(fit(qnorm(0.999) - 0.35))
  expect_conflict(fit(qnorm(0.999) + 0.35), "Intercept")
})

test_that("the second run changes neither the draws, the seed nor what can be recovered", {
  fit <- function() {
    suppressWarnings(
      bayesmh(mpg ~ wt, mtcars, prior = list(wt = prior_normal(2, 0.1)), draws = 500)
    )
  }
  run <- function() withr::with_seed(1, list(fit()$draws, runif(1), stopped_run$fit))
  checked <- run()
  expect_match(fit()$warnings$draws, "conflicts with the data")
  expect_identical(checked[[3]], stopped_run$fit)
  unchecked <- withr::with_seed(1, {
    draws <- suppressWarnings(
      bayesmh(mpg ~ wt, mtcars, prior = list(wt = prior_normal(2, 0.1)), draws = 40)
    )$draws
    list(draws, runif(1))
  })
  expect_identical(lapply(checked[[1]], head, 40), unchecked[[1]], ignore_attr = TRUE)
  expect_identical(checked[[2]], unchecked[[2]])
})
