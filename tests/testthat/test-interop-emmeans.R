# The draws of a grid's cells have the peer's estimates as means, and its errors as sds.
expect_same_means <- function(fit, peer, ..., share = 0.2) {
  grid_of <- function(model) suppressMessages(emmeans::emmeans(model, ...))
  draws <- as.matrix(coda::as.mcmc(grid_of(fit)))
  theirs <- grid_of(peer)
  errors <- sqrt(diag(vcov(theirs)))
  levels_of <- function(grid) lapply(grid@levels, as.character)
  testthat::expect_equal(levels_of(grid_of(fit)), levels_of(theirs))
  testthat::expect_identical(ncol(draws), length(errors))
  testthat::expect_lt(max(abs(colMeans(draws) - predict(theirs, type = "lp")) / errors), share)
  testthat::expect_lt(max(abs(apply(draws, 2, sd) / errors - 1)), share)
}

test_that("marginal means and contrasts of a linear model are lm()'s", {
  fit <- example_fit("linear")
  peer <- lm(mpg ~ wt + factor(cyl), mtcars)
  expect_same_means(fit, peer, "cyl")
  expect_same_means(fit, peer, ~ wt | cyl, at = list(wt = 2:3, cyl = c(4, 8)))
  expect_same_means(fit, peer, "wt", weights = "proportional")
  ours <- summary(pairs(emmeans::emmeans(fit, "cyl")))
  theirs <- summary(pairs(emmeans::emmeans(peer, "cyl")), adjust = "none", infer = TRUE)
  expect_identical(ours$contrast, theirs$contrast)
  expect_near_estimates(ours$lower.HPD, theirs$lower.CL, theirs$SE)
})

test_that("terms keep the meaning that they had in the fit", {
  cars <- transform(mtcars, gears = c("a", "b", "c")[gear - 2], heavy = wt > 3)
  degree <- 2
  formulas <- c(
    mpg ~ poly(hp, degree) + gears, mpg ~ scale(hp) * gears, mpg ~ heavy + gears + log(hp),
    mpg ~ 0 + gears + hp:gears, log(mpg) ~ gears + I(hp^2)
  )
  for (formula in formulas) {
    fit <- quick_fit(formula, cars, prior = list(prior_flat(), sigma2 = prior_jeffreys()))
    peer <- eval(bquote(lm(.(formula), cars)))
    expect_same_means(fit, peer, "gears", at = list(hp = 120), params = "degree")
  }
  back <- summary(emmeans::emmeans(fit, "gears", type = "response"))
  exact <- summary(emmeans::emmeans(peer, "gears", type = "response"))
  expect_near_estimates(back$response, exact$response, exact$SE)
  slopes <- summary(emmeans::emtrends(fit, ~ 1, "hp"))
  expect_equal(slopes$hp.trend, 2 * mean(cars$hp) * coef(peer)[[4]], tolerance = 0.02)
})

test_that("the grid is of the rows that were fitted, whatever the workspace has now", {
  air <- transform(airquality, Month = factor(Month))
  fit <- suppressMessages(quick_fit(Ozone ~ Wind + Month, air, subset = Temp > 65))
  peer <- lm(Ozone ~ Wind + Month, subset(air, Temp > 65))
  air <- NULL
  peer$call$data <- peer$model
  expect_same_means(fit, peer, "Month")
  expect_same_means(fit, peer, "Month", data = transform(peer$model, Wind = Wind + 5))
  expect_error(emmeans::ref_grid(described(cars$dist ~ cars$speed)), "has `cars\\$speed`")
  constant <- quick_fit(dist ~ 1, cars)
  expect_same_means(constant, lm(dist ~ 1, cars), ~ 1)
})

test_that("a lag is held at its mean, a step follows its variable, and a date is a number", {
  roads <- data.frame(Seatbelts, day = as.Date("1969-01-01") + 30 * 0:191)
  flat <- list(prior_flat(), sigma2 = prior_jeffreys())
  fit <- suppressMessages(quick_fit(front ~ L(front) + law + day, roads, prior = flat))
  plain <- transform(roads[-1, ], last = roads$front[-192], day = as.double(day))
  expect_same_means(fit, lm(front ~ last + law + day, plain), "law")

  stepped <- quick_fit(dist ~ speed + I(speed > 15), cars, prior = flat)
  means <- emmeans::emmeans(stepped, "speed", at = list(speed = c(10, 20)))
  expected <- predict(stepped, data.frame(speed = c(10, 20)), "mu")
  expect_equal(as.matrix(coda::as.mcmc(means)), expected, ignore_attr = TRUE)
})

test_that("links and offsets are glm()'s", {
  peer <- glm(cbind(ncases, ncontrols) ~ alcgp + tobgp, binomial, esoph)
  expect_same_means(example_fit("logit"), peer, "alcgp", share = 0.25)
  chances <- summary(emmeans::emmeans(example_fit("logit"), "alcgp", type = "response"))
  exact <- summary(emmeans::emmeans(peer, "alcgp", type = "response"))
  expect_near_estimates(chances$prob, exact$prob, exact$SE)

  claims <- MASS::Insurance
  models <- alist(
    fit(Claims ~ District + Age + offset(log(Holders)), data = claims),
    fit(Claims ~ District + Age, data = claims, offset = log(Holders)),
    fit(Claims ~ District + Age + offset(log(Holders)), data = claims, offset = Holders / 1e4)
  )
  for (model in models) {
    fit <- eval(as.call(c(quote(quick_fit), as.list(model)[-1], likelihood = "poisson")))
    peer <- eval(as.call(c(quote(glm), as.list(model)[-1], family = "poisson")))
    expect_same_means(fit, peer, "District")
    expect_same_means(fit, peer, "District", offset = 0)
    rates <- summary(emmeans::emmeans(fit, "Age", type = "response", offset = log(100)))
    exact <- summary(emmeans::emmeans(peer, "Age", type = "response", offset = log(100)))
    expect_near_estimates(rates$rate, exact$rate, exact$SE)
  }
  overall <- quick_fit(Claims ~ 1, claims, "poisson", offset = log(Holders))
  rate <- summary(emmeans::emmeans(overall, ~ 1, offset = 0, type = "response"))$rate
  expect_equal(rate, sum(claims$Claims) / sum(claims$Holders), tolerance = 0.005)
  expect_refusal(emmeans::emmeans(fit, "Age", epred = TRUE), "`epred`")
  expect_refusal(emmeans::emmeans(fit, "Age", re_formula = NULL), "`re_formula`")
})

test_that("a function of the response is undone rightly, or not at all", {
  back <- function(fit) summary(emmeans::emmeans(fit, "tension", type = "response"))[[2]]
  on_link <- function(fit) apply(predict(fit, warpbreaks[c(1, 10, 19), ], "link"), 2, median)
  inverses <- list(
    `sqrt(breaks)` = function(x) x^2, `log(breaks + 3)` = function(x) exp(x) - 3,
    `2 * sqrt(breaks)` = function(x) (x / 2)^2, `log10(breaks)` = function(x) 10^x,
    `I(breaks / 10)` = identity
  )
  for (response in names(inverses)) {
    formula <- reformulate("tension", str2lang(response))
    fit <- described(formula, warpbreaks)
    expect_equal(back(fit), unname(inverses[[response]](on_link(fit))), tolerance = 0.01)
    fit <- described(formula, warpbreaks, "gamma")
    expect_message(means <- back(fit), "undoes only the link")
    expect_equal(means, exp(on_link(fit)), tolerance = 0.01, ignore_attr = TRUE)
  }
})

test_that("a multilevel model's means are those of the population", {
  peer <- lme4::lmer(Reaction ~ Days + (Days | Subject), lme4::sleepstudy)
  expect_same_means(
    example_fit("multilevel"), peer, "Days", at = list(Days = c(0, 9)), lmer.df = "asymptotic"
  )
})

test_that("categories have the modes of polr() and multinom()", {
  housing <- MASS::housing
  # emmeans does not read the weights of polr().
  tenants <- housing[rep(1:72, housing$Freq), ]
  peer <- MASS::polr(Sat ~ Infl + Cont, tenants, Hess = TRUE)
  fit <- example_fit("ordered")
  expect_same_means(fit, peer, "Infl")
  expect_same_means(fit, peer, "Infl", weights = "proportional")
  expect_same_means(fit, peer, ~ Sat | Infl, mode = "prob")
  expect_same_means(fit, peer, "Infl", mode = "mean.class")
  for (mode in c("cum.prob", "exc.prob")) expect_same_means(fit, peer, ~ cut | Cont, mode = mode)
  expect_named(summary(emmeans::emmeans(fit, "Sat", mode = "prob"))[1:2], c("Sat", "prob"))
  expect_refusal(emmeans::emmeans(fit, "Infl", mode = "scale"), "`mode`")
  expect_refusal(emmeans::emmeans(example_fit("linear"), "cyl", mode = "prob"), "`mode`")

  peer <- nnet::multinom(Sat ~ Infl + Cont, housing, Freq, trace = FALSE)
  expect_same_means(example_fit("nominal"), peer, ~ Sat | Infl)
  expect_same_means(example_fit("nominal"), peer, ~ Sat | Infl, mode = "latent")
})

test_that("systems, curves and censored models have their means too", {
  peer <- lm(cbind(mpg, qsec) ~ wt + am, mtcars)
  expect_same_means(example_fit("system"), peer, ~ am | rep.meas)

  at <- list(wt = c(2, 4))
  latent <- emmeans::emmeans(example_fit("tobit"), "wt", at = at)
  expect_null(latent@misc$tran)
  expected <- predict(example_fit("tobit"), as.data.frame(at), "link")
  expect_equal(as.matrix(coda::as.mcmc(latent)), expected, ignore_attr = TRUE)

  curve <- described(mpg ~ a + b / wt, mtcars, start = c(a = 1, b = 10))
  draws <- as.matrix(coda::as.mcmc(emmeans::emmeans(curve, "wt", at = at)))
  expect_equal(draws, as.matrix(curve)[, 1:2] %*% rbind(1, 1 / at$wt), ignore_attr = TRUE)
})
