test_that("Bayes factors, model probabilities and the DIC are those of the beta posteriors", {
  flat <- quick_fit(y ~ 1, four_in_ten, "bernoulli", draws = 20000)
  high <- quick_fit(y ~ 1, four_in_ten, "bernoulli", prior_beta(8, 2))
  exact <- exp(lbeta(12, 8) - lbeta(8, 2) - lbeta(5, 7))
  expect_equal(bayes_factor(high, flat), exact, tolerance = 0.01)
  table <- compare_models(flat, other = high, prior = c(1, 3))
  expect_identical(table$model, c("flat", "other"))
  expect_equal(table$log_bf, c(0, log(exact)), tolerance = 0.01)
  expect_equal(table$posterior, c(1, 3 * exact) / (1 + 3 * exact), tolerance = 0.01)
  expect_identical(compare_models(list(flat, high))$log_bf, table$log_bf)

  mean_deviance <- -2 * (4 * digamma(5) + 6 * digamma(7) - 10 * digamma(12))
  p_dic <- mean_deviance + 2 * (4 * log(5 / 12) + 6 * log(7 / 12))
  expect_equal(c(table$dic[1], table$p_dic[1]), c(mean_deviance + p_dic, p_dic), tolerance = 0.005)
})

test_that("with vague priors the DIC is near the AIC", {
  fit <- quick_fit(breaks ~ ., warpbreaks, "poisson", prior_flat())
  expect_lt(abs(dic(fit) - AIC(glm(breaks ~ ., poisson, warpbreaks))), 0.3)
})

test_that("only fits of the same observations are compared", {
  fit <- quick_fit(dist ~ speed, cars, draws = 1000)
  expect_refusal(compare_models(fit, update(fit, subset = -1)), "50 and 49")
  expect_refusal(bayes_factor(fit, update(fit, log(.) ~ .)), "responses differ")
  expect_refusal(compare_models(fit), "two fits")
  expect_refusal(compare_models(fit, cars), "`cars`")
  expect_refusal(compare_models(fit, fit, prior = c(1, -1)), "`prior`")
  expect_refusal(bayes_factor(fit), "`other`")
  expect_refusal(dic(fit, 0), "`draws`")
})

test_that("responses with the same counts, or other trials, are told apart", {
  cars <- transform(mtcars, reversed = rev(am), trials = carb + 2)
  fit <- function(formula, data = cars) quick_fit(formula, data, "logit", prior_normal(0, 5))
  expect_refusal(bayes_factor(fit(am ~ vs), fit(reversed ~ vs)), "responses differ")
  expect_refusal(
    bayes_factor(fit(cbind(carb, trials - carb) ~ 1), fit(cbind(carb, trials) ~ 1)),
    "responses differ"
  )
  gappy <- transform(cars, a = replace(vs, 1, NA), b = replace(vs, 2, NA))
  suppressMessages(expect_refusal(bayes_factor(fit(am ~ a, gappy), fit(am ~ b, gappy)), "dropped"))
  expect_lt(abs(bayes_factor(fit(am ~ vs), fit(am ~ vs, cars[32:1, ]), log = TRUE)), 0.05)
})

test_that("other rows with the same totals, or a density beside a probability, get a warning", {
  rows <- data.frame(y = c(0, 1, 1, 0, 1, 1, 0, 0), half = rep(1:2, each = 4))
  first <- quick_fit(y ~ 1, rows, "bernoulli", subset = half == 1)
  second <- quick_fit(y ~ 1, rows, "bernoulli", subset = half == 2)
  expect_warning(bayes_factor(first, second), "agree only in total")
  linear <- quick_fit(y ~ 1, rows)
  expect_warning(compare_models(linear, quick_fit(y ~ 1, rows, "bernoulli")), "a probability and")
})

test_that("models are known by the user's names, in `prior` and in errors", {
  small <- quick_fit(mpg ~ wt, mtcars, draws = 2000)
  large <- quick_fit(mpg ~ wt + qsec, mtcars, draws = 2000)
  expect_equal(compare_models(small, large, prior = c(large = 1, small = 9))$prior, c(0.9, 0.1))
  expect_warning(compare_models(small, large, prior = c(big = 1, small = 9)), "`big`")
  flat <- quick_fit(mpg ~ wt, mtcars, prior = prior_flat(), draws = 2000)
  expect_refusal(compare_models(small, flat), "in `flat`")
  expect_refusal(bayes_factor(small, flat), "in `flat`")
})

test_that("a negative effective number of parameters gets a warning", {
  d <- data.frame(y = withr::with_seed(1, rnbinom(30, 3, mu = 4)))
  own <- function(y, eta, size) dnbinom(y, size, mu = exp(eta), log = TRUE)
  fit <- quick_fit(y ~ 1, d, own, list(size = prior_lognormal(0, 3)), chains = 4)
  expect_warning(criterion <- dic(fit), class = "rmcmc_negative_p_dic")
  expect_lt(attr(criterion, "p_dic"), 0)
})
