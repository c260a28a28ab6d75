flat_fit <- function(formula, data = mtcars, ...) {
  suppressMessages(
    suppressWarnings(bayesmh(formula, data, ..., draws = 10, burnin = 0, chains = 1))
  )
}

test_that("a row is predicted alone, or among any others, as it was fitted", {
  d <- transform(mtcars, make = substr(rownames(mtcars), 1, 1), gaps = replace(hp, c(3, 20), NA))
  terms <- alist(
    I(wt - mean(wt)), I(wt - min(wt)), I(scale(wt)^2), base::scale(wt), I(wt / wt[1]),
    I(hp > median(hp)), pmin(hp, quantile(hp, 0.95)), I(wt - sum(wt) / length(wt)), cut(wt, 3),
    cut(hp, quantile(hp), include.lowest = TRUE), as.numeric(factor(make)), ecdf(wt)(wt),
    relevel(factor(gear), "4"), factor(am, labels = c("a", "m")), poly(wt, hp, degree = 2),
    ifelse(is.na(gaps), mean(gaps, na.rm = TRUE), gaps), tapply(wt, make, mean)[make],
    exp(poly(wt, 2)), splines::bs(wt - mean(wt), 4), I(wt - mean(mtcars$wt)),
    I(rep(2, length(wt)) * wt)
  )
  for (term in terms) {
    fit <- flat_fit(eval(bquote(mpg ~ .(term))), d)
    for (rows in list(3, 20, c(31, 1), 25:32)) {
      expect_equal(expect_silent(fitted(fit, d[rows, ])), fitted(fit)[rows], info = deparse1(term))
    }
  }
})

test_that("so it is with a pooled offset, response or lag", {
  fit <- described(I(mpg - mean(mpg)) ~ wt, mtcars, offset = log(hp / mean(hp)))
  expect_equal(residuals(fit, mtcars[4, ]), residuals(fit)[4])
  fit <- flat_fit(mpg ~ L(scale(wt)) + poly(L(hp, 0), 2))
  expect_equal(fitted(fit, mtcars[4:5, ])[[2]], fitted(fit)[[4]])
})

test_that("a term that cannot be fixed gets a warning, even if it shows in one row only", {
  centre <- function(x) x - mean(x)
  from_first <- function(x) x - min(x)
  capped <- function(x) pmin(x, quantile(x, 0.99))
  terms <- alist(
    rank(wt), ave(wt, cyl), cumsum(wt), seq_along(wt), rev(wt), centre(wt), from_first(sort(wt)),
    capped(hp), duplicated(cyl), L(centre(wt))
  )
  for (term in terms) {
    fit <- flat_fit(eval(bquote(mpg ~ .(term))))
    expect_warning(fitted(fit, mtcars[5, ]), class = "rmcmc_pooled_terms", info = deparse1(term))
  }
  filled <- function(x) replace(x, is.na(x), mean(x, na.rm = TRUE))
  fit <- flat_fit(mpg ~ filled(wt))
  expect_warning(fitted(fit, data.frame(wt = c(1:9, NA))), class = "rmcmc_pooled_terms")
})

test_that("terms that are no function of the other rows, and lags, get none", {
  y <- ts(mtcars$mpg, 1990)
  sound <- mpg ~ scale(wt) + poly(hp, 2) + L(drat) + factor(gear) + splines::ns(qsec, 2) +
    c(NA, diff(disp)) + interaction(vs, am)
  expect_silent(fitted(flat_fit(sound), mtcars[1:5, ]))
  expect_silent(fitted(flat_fit(y ~ time(y), NULL), list(y = window(y, 2000))))
})

test_that("a choice of rows inside a term is not taken for a summary", {
  new <- data.frame(wt = c(2, 9, NA))
  terms <- alist(
    replace(wt, which(wt > 6), 6), replace(wt, which(is.na(wt)), 0), I(wt %in% wt[wt > 3]),
    replace(wt, which(wt > 5.3), wt[which(wt > 5.3)] / 2)
  )
  for (term in terms) {
    fit <- flat_fit(eval(bquote(mpg ~ .(term))))
    expect_equal(unname(fitted(fit, new)), coef(fit)[[1]] + coef(fit)[[2]] * c(eval(term, new)))
  }
})
