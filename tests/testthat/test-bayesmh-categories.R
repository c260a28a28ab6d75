test_that("ordered models agree with polr, in their signs, cutpoints and probabilities", {
  for (link in c("logistic", "probit")) {
    likelihood <- if (link == "probit") "oprobit" else "ologit"
    fit <- quick_fit(Sat ~ Infl + Cont, MASS::housing, likelihood, weights = Freq)
    peer <- MASS::polr(Sat ~ Infl + Cont, MASS::housing, Freq, method = link, Hess = TRUE)
    expect_named(coef(fit), c(names(coef(peer)), "cut1", "cut2"))
    sds <- sqrt(diag(vcov(peer)))
    expect_lt(max(abs(coef(fit) - c(coef(peer), peer$zeta)) / sds), 0.1)
    expect_equal(sqrt(diag(vcov(fit))), sds, tolerance = 0.04, ignore_attr = TRUE)
    new <- MASS::housing[c(1, 40), c("Infl", "Cont")]
    expect_equal(fitted(fit, newdata = new), predict(peer, new, "probs"), tolerance = 0.01)
    expect_equal(max(rowSums(pointwise_log_lik(fit))), c(logLik(peer)), tolerance = 3e-4)
  }
})

test_that("a multinomial logit with a flat prior has Dirichlet probabilities", {
  d <- data.frame(y = rep(c("bus", "car", "foot"), c(4, 9, 6)))
  fit <- quick_fit(y ~ 1, d, "mlogit", prior_flat())
  expect_named(coef(fit), c("car:(Intercept)", "foot:(Intercept)"))
  expect_moments(fit, digamma(c(9, 6)) - digamma(4), sqrt(trigamma(c(9, 6)) + trigamma(4)))
  shares <- c(bus = 4, car = 9, foot = 6) / 19
  expect_equal(fitted(fit)[1, ], shares, tolerance = 0.02)
  withr::local_seed(1)
  expect_equal(c(proportions(table(predict(fit)))), shares, tolerance = 0.02, ignore_attr = TRUE)
  expect_equal(ppvalues(fit)$observed, unname(shares))
})

test_that("the priors of cutpoints are rescaled to where those are in order", {
  d <- data.frame(y = rep(c(2, 5, 7), c(3, 4, 2)))
  fit <- quick_fit(y ~ 1, d, "oprobit", list(cut = prior_normal(c(0.5, 0), c(1, 2))))
  log_posterior <- function(first, gap) {
    cuts <- first + c(0, gap)
    sum(c(3, 4, 2) * log(diff(c(0, pnorm(cuts), 1)))) +
      sum(dnorm(cuts, c(0.5, 0), 1:2, log = TRUE)) - pnorm(-0.5 / sqrt(5), log.p = TRUE)
  }
  expect_log_marginal(fit, grid_posterior(log_posterior, c(-3, 2), c(0, 5))$log_marginal)
  expect_setequal(predict(fit, draws = 100), c(2, 5, 7))
  expect_refusal(log_marginal(quick_fit(y ~ 1, d, "oprobit")), "improper")
})

test_that("a prior names a term in every category, or a whole category", {
  prior <- list(
    Sepal.Width = prior_normal(3, 1e-3), "virginica:(Intercept)" = prior_normal(1, 1e-3)
  )
  fit <- despite_conflict(quick_fit(Species ~ Sepal.Width, iris, "mlogit", prior, draws = 1000))
  expect_equal(unname(coef(fit)[-1]), c(3, 1, 3), tolerance = 0.02)
  whole <- list("versicolor:" = prior_normal(-2, 1e-3))
  fit <- despite_conflict(quick_fit(Species ~ Sepal.Width, iris, "mlogit", whole, draws = 1000))
  expect_equal(unname(coef(fit)[1:2]), c(-2, -2), tolerance = 0.01)
})

test_that("bad categories are refused with their cause", {
  d <- data.frame(x = 1:6, y = c(1, 2, 1, 3, 2, 3))
  refuses <- function(formula, pattern, likelihood = "ologit", ...) {
    expect_refusal(bayesmh(formula, d, likelihood, ...), pattern)
  }
  refuses(ordered(y, 1:4) ~ x, "empty category.*\"4\"")
  refuses(factor(y, 0:3) ~ x, "empty category.*\"0\"", "mlogit")
  refuses(ordered(y) ~ x, "empty category.*\"2\"", subset = d$y != 2)
  refuses(factor(y) ~ x, "unordered categories")
  refuses(letters[y] ~ x, "unordered categories")
  refuses(y / 2 ~ x, "must number its categories")
  refuses(0 * y ~ x, "two categories or more")
  refuses(y ~ x, "cutpoints must increase", initial = c(cut1 = 2, cut2 = 1))
  for (likelihood in c("ologit", "mlogit")) {
    refuses(sort(y) ~ x, "separated", likelihood, prior = prior_flat())
  }
  expect_refusal(predict(described(y ~ x, d, "ologit"), type = "mu"), "Use \"probs\"")
  expect_refusal(predict(described(y ~ x, d), type = "probs"), "ordered or multinomial")
})
