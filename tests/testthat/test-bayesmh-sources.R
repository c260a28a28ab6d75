test_that("a prediction uses the constants that the formula had at the fit", {
  degree <- 2
  shift <- 3
  fit <- quick_fit(mpg ~ I(wt^degree), mtcars, offset = log(hp + shift), draws = 2000)
  expected <- predict(fit, type = "mu", draws = 5)
  degree <- 3
  rm(shift)
  expect_equal(predict(fit, mtcars, type = "mu", draws = 5), expected)
})

test_that("rows from outside `data` are not paired with those of `newdata`", {
  power <- mtcars$hp
  reversed <- mtcars[32:1, ]
  fit <- quick_fit(mpg ~ wt + power, mtcars, draws = 2000)
  expect_error(predict(fit, reversed), "`newdata` lacks `power`")
  fit <- quick_fit(mpg ~ wt, mtcars, offset = log(mtcars$hp), draws = 2000)
  expect_error(predict(fit, reversed), "`newdata` lacks `mtcars`")
})

test_that("a variable of `newdata` has the levels, labels and units of the fit", {
  d <- data.frame(
    y = sin(1:12), f = factor(rep(c("lo", "mid", "hi"), 4), c("lo", "mid", "hi")),
    stay = as.difftime(1:12, units = "days"), day = as.Date("2020-01-01") + (1:12)^2,
    g = haven::labelled(rep(1:2, each = 6), c(home = 1, away = 2))
  )
  fit <- described(y ~ as.integer(f) + log(stay) + as.numeric(day) + haven::as_factor(g), d)
  new <- data.frame(
    f = "hi", stay = as.difftime(9 * 24, units = "hours"), g = 2,
    day = as.POSIXct(format(d$day[9]), "Asia/Shanghai")
  )
  expect_equal(fitted(fit, new)[[1]], fitted(fit)[[9]])
  fit <- described(y ~ stay, d)
  expect_equal(fitted(fit, new)[[1]], fitted(fit)[[9]])
})

test_that("levels made of numbers do not depend on storage or on R's options", {
  d <- data.frame(y = sin(1:12), code = c(100000L, 200000L), dose = c(0.5, 1.5, 2.5))
  fit <- described(y ~ factor(code) + cut(dose, c(0, 1.25, 3)), d)
  withr::local_options(OutDec = ",", scipen = -5)
  expect_equal(fitted(fit, data.frame(code = 2e5, dose = 1.5))[[1]], fitted(fit)[[2]])
  fit <- described(y ~ id, data.frame(y = d$y, id = factor(c("01", "02"))))
  expect_refusal(fitted(fit, data.frame(id = 1)), "not seen")
})
