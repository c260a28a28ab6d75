grunfeld <- local({
  data("Grunfeld", package = "plm", envir = environment())
  Grunfeld[-c(7, 50), ]
})
panel <- plm::pdata.frame(grunfeld, c("firm", "year"))

test_that("L() stays within the units of a panel and minds its gaps, as plm's lag() does", {
  expected <- cbind(c(plm::lag(panel$inv)), c(plm::lag(log(panel$value), 2)))
  expected <- unname(expected[complete.cases(expected), ])
  fit <- suppressMessages(described(inv ~ L(inv) + L(log(value), 2), panel, prior = prior_flat()))
  expect_equal(unname(model.matrix(fit)[, -1]), expected)
  outside <- suppressMessages(described(panel$inv ~ L(panel$inv), prior = prior_flat()))
  expect_identical(nobs(outside), sum(!is.na(plm::lag(panel$inv))))

  whole <- unname(fitted(fit, panel))
  expect_equal(whole[!is.na(whole)], unname(fitted(fit)))
  expect_equal(unname(fitted(fit, grunfeld[198:1, ])), rev(whole))
  expect_refusal(fitted(fit, grunfeld[c("inv", "value")]), "lacks `firm` and `year`")
})

test_that("lag() gets a warning just where it does not shift each unit", {
  run <- function(formula, data) suppressMessages(described(formula, data, prior = prior_flat()))
  expect_silent(run(inv ~ stats::lag(log(value)), panel))
  for (formula in c(mpg ~ stats::lag(wt), mpg ~ log(plm::lag(wt, -1)), mpg ~ lag(ts(wt)))) {
    expect_warning(run(formula, mtcars), "does not shift the rows")
  }
  lag <- function(x) c(NA, x[-length(x)])
  expect_silent(run(mpg ~ lag(wt), mtcars))
  expect_warning(run(inv ~ lag(value), panel), "crosses from one unit")
})

test_that("in `newdata`, plm's lag is a lag, and its group means are pooled", {
  run <- function(formula) suppressMessages(described(formula, panel, prior = prior_flat()))
  expect_silent(fitted(run(inv ~ stats::lag(value) + diff(capital)), panel))
  expect_warning(
    fitted(run(inv ~ plm::Within(value)), panel[19:22, ]), class = "rmcmc_pooled_terms"
  )
})

test_that("diff() is still plm's where Matrix has made it an S4 generic", {
  diff <- Matrix::diff
  fit <- suppressMessages(described(inv ~ diff(value), panel, prior = prior_flat()))
  expect_equal(unname(model.matrix(fit)[, 2]), as.vector(na.omit(c(base::diff(panel$value)))))
})
