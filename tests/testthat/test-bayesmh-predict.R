test_that("predictive intervals are those of least squares under Jeffreys' prior", {
  classical <- lm(mpg ~ wt + factor(cyl), mtcars)
  fit <- quick_fit(mpg ~ wt + factor(cyl), mtcars, prior = prior_jeffreys(), draws = 20000)
  new <- data.frame(wt = c(2, 5), cyl = 6)
  withr::local_seed(1)
  for (type in c("ysim", "mu")) {
    found <- predict(fit, new, type, summary = TRUE, prob = 0.9)[c("mean", "lower", "upper")]
    exact <- predict(
      classical, new, interval = if (type == "mu") "confidence" else "prediction", level = 0.9
    )
    expect_equal(as.matrix(found), exact, tolerance = 0.005, ignore_attr = TRUE)
  }
})

test_that("simulated outcomes have the expected means and the likelihood's spread", {
  cases <- list(
    normal = list(size ~ x, function(mu, with) with[, "sigma2"]),
    t = list(size ~ x, function(mu, with) with[, "sigma2"] * 8 / 6),
    lognormal = list(size ~ x, function(mu, with) mu^2 * expm1(with[, "sigma2"])),
    exponential = list(size ~ x, function(mu, with) mu^2),
    poisson = list(count ~ x, function(mu, with) mu),
    logit = list(cbind(count, 9 - count) ~ x, function(mu, with) mu * (1 - mu / 9)),
    probit = list(yes ~ x, function(mu, with) mu * (1 - mu)),
    bernoulli = list(yes ~ 1, function(mu, with) mu * (1 - mu))
  )
  withr::local_seed(1)
  for (name in names(cases)) {
    fit <- quick_fit(
      cases[[name]][[1]], few_rows, name, weights = 5 * times, df = if (name == "t") 8
    )
    mu <- predict(fit, type = "mu", rows = 2:5)
    z <- (predict(fit, rows = 2:5) - mu) / sqrt(cases[[name]][[2]](mu, as.matrix(fit)))
    expect_lt(max(abs(mean(z)), abs(sd(z) - 1)), 0.04)
    expect_equal(
      mean(pointwise_log_lik(fit, 50)) * 60, (attr(dic(fit, 50), "p_dic") - c(dic(fit, 50))) / 2
    )
  }
})

test_that("rows, draws, offsets and summaries select from the same predictions", {
  fit <- quick_fit(count ~ x, few_rows, "poisson", offset = exposure)
  eta <- sweep(tcrossprod(as.matrix(fit), cbind(1, few_rows$x)), 2, few_rows$exposure, "+")
  expect_equal(unname(predict(fit, type = "link")), eta)
  expect_equal(
    unname(predict(fit, few_rows[8:1, ], "mu", c("2", "7"), 4)), exp(eta[2000 * 1:4, c(2, 7)])
  )
  expect_equal(unname(predict(fit, type = "resid")), sweep(-exp(eta), 2, few_rows$count, "+"))

  many <- few_rows[rep(1:8, 12), ]
  many$x[70] <- NA
  seeded <- function(...) withr::with_seed(1, predict(fit, many, ...))
  whole <- seeded()
  expect_identical(unname(which(is.na(colSums(whole)))), 70L)
  expect_equal(seeded(summary = TRUE)$median, unname(apply(whole, 2, median)))
  expect_equal(seeded("simresid"), whole - seeded("mu"))
})

test_that("the trials of new rows come from their response or from `trials`", {
  fit <- quick_fit(cbind(count, 9 - count) ~ x, few_rows, "logit")
  expect_message(p <- predict(fit, few_rows["x"], "mu", draws = 5), "one trial")
  expect_equal(predict(fit, few_rows, "mu", draws = 5), 9 * p)
  expect_equal(predict(fit, few_rows["x"], "mu", draws = 5, trials = 20), 20 * p)
  expect_refusal(predict(fit, trials = -1), "`trials`")
})

test_that("bad arguments of predict() are refused by name", {
  fit <- quick_fit(dist ~ speed, cars, draws = 1000)
  bad <- list(
    newdata = list(1, "cars", cars[0, ], list()), type = list("response", NULL),
    rows = list(0, 51, NA, "a", 1.5, integer(), TRUE), draws = list(0, NA, 1:2, "a"),
    summary = list(NA), prob = list(1), trials = list(1), interval = list("prediction")
  )
  for (arg in names(bad)) {
    for (value in bad[[arg]]) {
      expect_refusal(
        do.call(predict, c(list(fit), setNames(list(value), arg))), paste0("`", arg, "`")
      )
    }
  }
})
