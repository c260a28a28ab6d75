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

test_that("a term that depends on the other rows gets a warning in `newdata`", {
  for (formula in c(mpg ~ I(wt - mean(wt)), mpg ~ L(scale(wt)), mpg ~ I(scale(wt)^2))) {
    fit <- suppressMessages(quick_fit(formula, mtcars, draws = 2000))
    expect_warning(predict(fit, mtcars[1:5, ], draws = 5), class = "rmcmc_pooled_terms")
  }
  sound <- mpg ~ scale(wt) + poly(hp, 2) + L(drat) + factor(gear) + splines::ns(qsec, 2)
  fit <- suppressMessages(quick_fit(sound, mtcars, prior = prior_flat(), draws = 2000))
  expect_silent(predict(fit, mtcars[1:5, ], draws = 5))
})

test_that("R's lag() gets its warning by its full name too", {
  expect_warning(quick_fit(mpg ~ stats::lag(wt), mtcars, draws = 2000), "does not shift the rows")
})
