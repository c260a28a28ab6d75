test_that("collinear columns are named, and need a proper prior", {
  d <- transform(cars, double = 2 * speed + 1)
  expect_warning(
    fit <- quick_fit(dist ~ speed + double, d),
    "`double` is a linear function of `\\(Intercept\\)` and `speed`",
    class = "rmcmc_collinear"
  )
  expect_equal(fitted(fit), fitted(lm(dist ~ speed, d)), tolerance = 0.01)
  expect_error(
    bayesmh(dist ~ speed + double, d, prior = prior_flat()), "`double`", class = "rmcmc_improper"
  )
})

test_that("an improper posterior is refused", {
  improper <- function(call, pattern) expect_error(call, pattern, class = "rmcmc_improper")
  touching <- rbind(separated, data.frame(x = 0, y = 0:1))
  for (link in c("logit", "probit")) {
    improper(bayesmh(y ~ x, separated, link, prior_flat()), "separated")
    improper(bayesmh(y ~ x, touching, link, prior_flat()), "as `x` ")
    improper(bayesmh(y ~ 1, separated, link, prior_flat(), subset = y == 1), "separated")
  }
  zeros <- transform(InsectSprays, count = count * (spray != "C"))
  improper(bayesmh(count ~ spray, zeros, "poisson", prior_flat()), "as `sprayC` ")
  improper(bayesmh(dist ~ speed, cars[2:3, ], prior = prior_jeffreys()), "too few")
  improper(
    bayesmh(dist ~ speed, cars[1:4, ], prior = list(prior_flat(), sigma2 = prior_flat())), "too few"
  )
  improper(bayesmh(I(2 * speed) ~ speed, cars, prior = prior_jeffreys()), "exactly")
  improper(bayesmh(dist ~ speed, cars, "t", list(df = prior_flat())), "`df`")
})

test_that("flat priors serve where the posterior is proper", {
  expect_silent(quick_fit(y ~ x, separated, "logit", list(prior_flat(), x = prior_normal(0, 3))))
  outlying <- rbind(logit, c(1, 1e6, 0, 0, 0))
  expect_silent(quick_fit(y ~ ., outlying, "logit", prior_flat()))
  huge <- quick_fit(I(breaks * 1e9) ~ ., warpbreaks, "poisson", prior_flat())
  expect_equal(coef(huge)[-1], coef(glm(breaks ~ ., poisson, warpbreaks))[-1], tolerance = 1e-5)
})

test_that("a default prior that is informative in the data's units gets a warning", {
  informative <- function(call, name) {
    expect_warning(call, name, class = "rmcmc_informative_default")
  }
  d <- data.frame(x = sin(1:200), noise = cos(7 * 1:200))
  informative(quick_fit(I(2000 * x + noise) ~ x, d), "for `x` in")
  informative(quick_fit(I(2000 + noise) ~ 1, d[1:10, ]), "`\\(Intercept\\)`")
  informative(quick_fit(I(noise / 1000) ~ x, d), "`sigma2`")
  informative(quick_fit(y ~ I(x1 / 2000), logit, "logit"), "x1/2000")
  own <- prior_normal(0, 100)
  expect_silent(despite_conflict(quick_fit(I(2000 * x + noise) ~ x, d, prior = own)))
  expect_silent(quick_fit(Fertility ~ ., swiss))
})

test_that("mass that rounding cuts off gets a warning", {
  all_yes <- function(prior) quick_fit(cbind(10, 0) ~ 1, NULL, "bernoulli", prior)
  expect_warning(all_yes(prior_beta(0.05, 0.05)), "`p`", class = "rmcmc_piled_at_bound")
  expect_silent(all_yes(prior_jeffreys()))
})

test_that("a column of zeros keeps its prior", {
  d <- transform(few_rows, zero = 0)
  expect_warning(fit <- quick_fit(size ~ zero, d, prior = prior_laplace(1, 1)), "all zeros")
  expect_means(as.array(fit)[, , 2, drop = FALSE], 1)
})
