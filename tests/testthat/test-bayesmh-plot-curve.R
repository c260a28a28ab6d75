curve_of <- function(...) withr::with_pdf(NULL, plot_curve(...))

test_that("a curve is the prediction at typical values of the other predictors", {
  fit <- quick_fit(
    mpg ~ poly(wt, 2) + I(wt > 3) + hp + factor(cyl) + (1 | carb), mtcars, draws = 500,
    prior = list("Sigma[carb]" = prior_sd(prior_normal(0, 3)))
  )
  table <- curve_of(fit, "wt", prob = 0.8)
  expect_equal(range(table$value), range(mtcars$wt))
  new <- data.frame(wt = table$value, hp = mean(mtcars$hp), cyl = 8)
  expected <- predict(fit, new, "mu", summary = TRUE, prob = 0.8, re.form = NA)
  expect_equal(table[names(expected)], expected, ignore_attr = TRUE)
  table <- curve_of(fit, "cyl", list(hp = c(100, 200), wt = 2))
  new <- data.frame(cyl = c(4, 6, 8), hp = rep(c(100, 200), each = 3), wt = 2)
  expect_equal(table$mean, unname(fitted(fit, new, re.form = NA)))
  expect_gt(min(curve_of(fit, type = "ysim")$sd), sigma(fit) * 0.9)
  expect_refusal(curve_of(fit, "carb"), "`variable` must be among")
  expect_refusal(curve_of(fit, "wt", list(wt = 1)), "`at` cannot name `wt`")
})

test_that("categories, curves, dates and classes have one too", {
  table <- curve_of(quick_fit(gear ~ wt, mtcars, "ologit", draws = 500))
  expect_equal(range(tapply(table$mean, table$value, sum)), c(1, 1))
  fit <- quick_fit(
    rate ~ a * conc / (b + conc), Puromycin, start = c(a = 200, b = 0.1),
    prior = prior_normal(0, 500)
  )
  table <- curve_of(fit, xlim = c(0, 2), draws = 8000)
  expect_equal(tail(table$mean, 1), with(as.data.frame(fit), mean(2 * a / (b + 2))))
  d <- data.frame(day = as.Date("2020-01-01") + 1:50, y = sin(1:50), x = 1:50)
  expect_s3_class(curve_of(quick_fit(y ~ day, d, prior = prior_flat()))$value, "Date")
  expect_length(unique(curve_of(quick_fit(y ~ cut(x, 3), d), "x")$mean), 3)
})

test_that("a curve follows a skewed predictor where its data are, and keeps a log from zero", {
  fit <- quick_fit(log(brain) ~ log(body), MASS::Animals, draws = 500)
  table <- curve_of(fit)
  expect_gt(sum(table$value < 100), 10)
  expect_true(all(is.finite(curve_of(fit, xlim = c(0, 100))$lower)))
  cells <- quick_fit(cbind(ncases, ncontrols) ~ agegp, esoph, "logit", draws = 500)
  expect_true(shows(drawn(plot_curve(cells)), "P\\(ncases\\)"))
})
