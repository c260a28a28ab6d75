test_that("the predictions of a linear model are lm()'s", {
  fit <- example_fit("linear")
  peer <- lm(mpg ~ wt + factor(cyl), mtcars)
  new <- data.frame(wt = c(2, 4), cyl = c(4, 8))
  exact <- predict(peer, new, interval = "prediction", level = 0.9, se.fit = TRUE)
  expected <- rstantools::posterior_epred(fit, new)
  expect_identical(dim(expected), c(8000L, 2L))
  expect_near_estimates(colMeans(expected), exact$fit[, "fit"], exact$se.fit, 0.05)
  expect_identical(rstantools::posterior_linpred(fit, newdata = new), expected)

  interval <- rstantools::predictive_interval(fit, newdata = new, seed = 1)
  expect_identical(colnames(interval), c("5%", "95%"))
  expect_near_estimates(interval, exact$fit[, -1], sigma(peer), 0.1)
  outcomes <- rstantools::posterior_predict(fit, new, seed = 1)
  expect_equal(rstantools::predictive_interval(outcomes), interval)
  errors <- rstantools::predictive_error(fit, cbind(new, mpg = c(30, 15)), seed = 1)
  expect_equal(errors, rstantools::predictive_error(outcomes, c(30, 15)), ignore_attr = TRUE)
  expect_near_estimates(
    rstantools::posterior_interval(fit, pars = 1:4), confint(peer, level = 0.9),
    sqrt(diag(vcov(peer))), 0.1
  )
})

test_that("a seed is local to its call, and brms's names work too", {
  fit <- example_fit("multilevel")
  withr::local_seed(5)
  before <- current_seed()
  first <- rstantools::posterior_predict(fit, draws = 7, re.form = NA, seed = 2)
  expect_identical(current_seed(), before)
  expect_identical(dim(first), c(7L, 180L))
  expect_identical(rstantools::posterior_predict(fit, ndraws = 7, re_formula = NA, seed = 2), first)
  expect_refusal(rstantools::posterior_predict(fit, offset = 1), "posterior_predict.*`offset`")
})

test_that("the inverse link gives a probability, and the expected outcome a count", {
  fit <- example_fit("logit")
  eta <- rstantools::posterior_linpred(fit, draws = 5)
  expect_equal(eta, spaced_draws(fit, 5) %*% t(model.matrix(fit)), ignore_attr = TRUE)
  expect_equal(rstantools::posterior_linpred(fit, TRUE, draws = 5), plogis(eta))
  trials <- esoph$ncases + esoph$ncontrols
  expect_equal(rstantools::posterior_epred(fit, draws = 5), t(t(plogis(eta)) * trials))
  skewed <- described(dist ~ speed, cars, "lognormal")
  expect_equal(rstantools::posterior_linpred(skewed, TRUE), exp(predict(skewed, type = "link")))
})

test_that("group effects are included unless `re.form` leaves them out", {
  fit <- example_fit("multilevel")
  peer <- lme4::lmer(Reaction ~ Days + (Days | Subject), lme4::sleepstudy)
  for (form in list(NULL, NA)) {
    expected <- rstantools::posterior_epred(fit, re.form = form)
    expect_near_estimates(
      colMeans(expected), predict(peer, re.form = form), apply(expected, 2, sd), 0.3
    )
  }
  expect_identical(rownames(rstantools::posterior_interval(fit)), fit$variables)
  expect_identical(nrow(rstantools::posterior_interval(fit, regex_pars = "^b\\[Days")), 18L)
  expect_refusal(rstantools::posterior_interval(fit, regex_pars = "^z"), "`regex_pars` matches")
})

test_that("a fit that has thinned its effects gives those when they are asked for", {
  withr::local_options(rmcmc.effects_memory = 1e5)
  fit <- suppressMessages(quick_fit(weight ~ Time + (1 | Chick), ChickWeight, draws = 1000))
  expect_identical(rownames(rstantools::posterior_interval(fit)), fit$variables)
  effects <- rstantools::posterior_interval(fit, 0.95, pars = "b")
  expect_equal(effects[, 1], as.data.frame(ranef(fit))$lower, ignore_attr = TRUE)
})

test_that("categories have their probabilities as the expected outcome", {
  peers <- list(
    ordered = MASS::polr(Sat ~ Infl + Cont, MASS::housing, Freq),
    nominal = nnet::multinom(Sat ~ Infl + Cont, MASS::housing, Freq, trace = FALSE)
  )
  for (kind in names(peers)) {
    fit <- example_fit(kind)
    chances <- rstantools::posterior_epred(fit)
    expect_identical(dimnames(chances)[[3]], levels(MASS::housing$Sat))
    expect_lt(max(abs(colMeans(chances) - fitted(peers[[kind]]))), 0.005)
    outcomes <- rstantools::posterior_predict(fit, seed = 1)
    expect_lt(max(abs(colMeans(outcomes == 3) - fitted(peers[[kind]])[, 3])), 0.03)
    best <- max(rowSums(rstantools::log_lik(fit)))
    expect_equal(best, c(logLik(peers[[kind]])), tolerance = 5e-4)
  }
  high <- data.frame(Infl = "High", Cont = "High")
  interval <- rstantools::predictive_interval(example_fit("ordered"), 0.5, high, seed = 1)
  expect_identical(c(interval), c(2, 3))
  expect_identical(outer_categories(list(lower = 2.5, upper = 4.2), c(2, 4, 8)), list(
    lower = 2, upper = 8
  ))
  expect_refusal(rstantools::predictive_interval(example_fit("nominal")), "no order")
})

test_that("the log-likelihood of new rows is that of the same rows in the fit", {
  data <- list(
    linear = mtcars, logit = esoph, multilevel = lme4::sleepstudy, ordered = MASS::housing,
    nominal = MASS::housing, system = mtcars, tobit = mtcars
  )
  for (kind in names(data)) {
    fit <- example_fit(kind)
    own <- rstantools::log_lik(fit, draws = 3)
    expect_equal(rstantools::log_lik(fit, data[[kind]], draws = 3), own, label = kind)
  }
  draws <- spaced_draws(example_fit("tobit"), 3)
  expect_equal(
    c(rstantools::log_lik(example_fit("tobit"), data.frame(mpg = 20, wt = 3), draws = 3)),
    dnorm(20, draws[, 1] + 3 * draws[, 2], sqrt(draws[, 3]), log = TRUE)
  )
})

test_that("bayes_R2() is what rstantools makes of the expected outcomes", {
  by_peer <- function(fit, y, ...) {
    rstantools::bayes_R2(rstantools::posterior_epred(fit, draws = 50, ...), y)
  }
  expect_r2 <- function(fit, y, ...) {
    expect_equal(rstantools::bayes_R2(fit, draws = 50, ...), by_peer(fit, y, ...))
  }
  expect_r2(example_fit("linear"), mtcars$mpg)
  expect_r2(example_fit("linear"), mtcars$mpg[1:9], newdata = mtcars[1:9, ])
  expect_r2(example_fit("logit"), esoph$ncases)
  expect_r2(example_fit("multilevel"), lme4::sleepstudy$Reaction)
  expect_r2(example_fit("multilevel"), lme4::sleepstudy$Reaction, re.form = NA)

  both <- rstantools::bayes_R2(example_fit("system"), draws = 50)
  expected <- rstantools::posterior_epred(example_fit("system"), draws = 50)
  expect_equal(both[, "qsec"], rstantools::bayes_R2(expected[, , "qsec"], mtcars$qsec))
  expect_refusal(rstantools::bayes_R2(example_fit("tobit")), "censored")
})

test_that("bayes_R2() weighs rows as lm() does, and takes two categories as a binary outcome", {
  weighted <- quick_fit(dist ~ speed, cars, precision_weights = 1 / speed^2, prior = prior_flat())
  exact <- summary(lm(dist ~ speed, cars, weights = 1 / speed^2))$r.squared
  expect_equal(median(rstantools::bayes_R2(weighted)), exact, tolerance = 0.02)

  two <- described(am ~ wt, mtcars, "mlogit", prior = prior_normal(0, 10))
  chances <- rstantools::posterior_epred(two)[, , 2]
  expect_equal(rstantools::bayes_R2(two), rstantools::bayes_R2(chances, mtcars$am))

  fit <- example_fit("ordered")
  rows <- MASS::housing[rep(1:72, MASS::housing$Freq), ]
  chances <- rstantools::posterior_epred(fit, rows, draws = 1)[1, , ]
  parts <- c(sum(diag(var(chances))), sum(diag(var(diag(3)[rows$Sat, ] - chances))))
  expect_equal(rstantools::bayes_R2(fit, draws = 1), parts[1] / sum(parts))
})

test_that("prior_summary() lists each prior, and says which are defaults", {
  priors <- rstantools::prior_summary(example_fit("multilevel"))
  expect_identical(priors$variables, c("(Intercept), Days", "sigma2", "Sigma[Subject]"))
  expect_identical(priors$default, c(FALSE, TRUE, FALSE))
  expect_output(print(priors), "Days ~ normal(mean = 0, sd = 1000)", fixed = TRUE)
  expect_output(print(rstantools::prior_summary(example_fit("ordered"))), "cut1, cut2 ~ flat")
})

test_that("a density has intervals, and no predictions", {
  run <- example_run(20000)
  exact <- outer(1:2, qnorm(c(0.05, 0.95)), "+")
  expect_near_estimates(rstantools::posterior_interval(run), exact, 1, 0.1)
  batched <- example_run(50, blen = 5)
  expect_warning(rstantools::posterior_interval(batched), class = "rmcmc_batch_means")
  for (generic in setdiff(regression_generics, "emmeans::recover_data")) {
    for (x in list(run, short_run(standard_normal, 0))) {
      expect_refusal(eval(str2lang(generic))(x), "needs a regression")
    }
  }
})
