test_that("`contrasts` codes a factor as lm() does, in the fit and in `newdata`", {
  d <- transform(warpbreaks, text = as.character(wool), flag = breaks %% 2 == 0)
  own <- function(n, ...) contr.helmert(n) / 2
  for (coding in list("contr.sum", contr.poly, own, contr.treatment(3, 2), cbind(a = -1:1))) {
    given <- list(tension = coding, text = "contr.sum", flag = "contr.SAS")
    fit <- described(breaks ~ tension * text + flag, d, contrasts = given)
    expected <- model.matrix(lm(breaks ~ tension * text + flag, d, contrasts = given))
    expect_equal(model.matrix(fit), expected, ignore_attr = c("assign", "contrasts"))
    expect_equal(fitted(fit, d[54, ]), fitted(fit)[54])
  }
})

test_that("`contrasts` goes by names, and is never ignored", {
  coding <- cbind(a = c(H = 1, L = -1, M = 0), b = c(1, 1, -2))
  fit <- described(breaks ~ tension, warpbreaks, contrasts = list(tension = coding))
  expect_equal(unname(model.matrix(fit)[c(1, 10, 19), 2]), c(-1, 0, 1))
  refused <- list(list(wool = "contr.sum"), "contr.sum", list(tension = "no"), list(tension = 1:2))
  for (given in refused) {
    expect_refusal(described(breaks ~ tension, warpbreaks, contrasts = given), "`contrasts`")
  }
  d <- warpbreaks
  contrasts(d$tension) <- contr.sum(3)
  expect_identical(described(breaks ~ tension, d)$variables[2], "tension1")
  expect_warning(described(breaks ~ tension, d, subset = tension != "H"), "contrasts")
})

test_that("a likelihood that has an argument `contrasts` still gets it", {
  own <- function(y, eta, contrasts) dnorm(y, eta + contrasts, log = TRUE)
  expect_means(quick_fit(y ~ 1, data.frame(y = double(9)), own, prior_flat(), contrasts = 5), -5)
})
