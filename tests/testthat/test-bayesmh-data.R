test_that("columns of every kind are coded and named as by glm()", {
  d <- tibble::tibble(
    y = warpbreaks$breaks, text = as.character(warpbreaks$tension), flag = warpbreaks$wool == "A",
    `a b` = sin(1:54), rank = ordered(rep(1:3, 18)), group = factor(rep(c("\u7537", "\u5973"), 27))
  )
  names(d)[6] <- "\u6027\u522b"
  formula <- y ~ . + text:flag + poly(`a b`, 2) - `a b`
  fit <- described(formula, d)
  expect_equal(
    model.matrix(fit), model.matrix(glm(formula, data = d)), ignore_attr = c("assign", "contrasts")
  )
  expect_equal(
    unname(predict(fit, d[c(5, 40), -1], "mu")), unname(predict(fit, type = "mu")[, c(5, 40)])
  )
  for (name in c("a b", "`a b`")) {
    fit <- described(y ~ `a b`, d, prior = setNames(list(prior_normal(7, 1e-6)), name))
    expect_equal(confint(fit, name)[1], 7, tolerance = 1e-5)
  }
})

test_that("a binary response may be a factor, text or logical", {
  run <- function(y) withr::with_seed(1, described(y ~ few_rows$x, likelihood = "logit"))$draws
  yes <- few_rows$yes
  labels <- c("no", "yes")[yes + 1]
  for (y in list(yes == 1, labels, factor(labels, c("no", "maybe", "yes")), cbind(yes, 1 - yes))) {
    expect_identical(run(y), run(yes))
  }
  all_yes <- data.frame(y = factor(rep("yes", 9), c("no", "yes")))
  expect_means(quick_fit(y ~ 1, all_yes, "bernoulli"), 10 / 11)
})

test_that("labelled columns from a Stata file are their codes", {
  path <- withr::local_tempfile(fileext = ".dta")
  d <- transform(few_rows, group = rep(1:2, 4))
  labelled <- d
  labelled$yes <- haven::labelled(d$yes, c(no = 0, yes = 1))
  labelled$group <- haven::labelled(d$group, c(home = 1, abroad = 2))
  haven::write_dta(labelled, path)
  stata <- haven::read_dta(path)
  run <- function(formula, data) {
    fit <- withr::with_seed(1, described(formula, data, "logit", weights = group))
    list(fit$variables, predict(fit, data, "resid"))
  }
  expect_identical(run(yes ~ x + log(group), stata), run(yes ~ x + log(group), d))
  expect_identical(run(yes ~ factor(group), stata), run(yes ~ factor(group), d))
  named <- run(yes ~ haven::as_factor(group), stata)
  expect_identical(named[[1]][2], "haven::as_factor(group)abroad")
  expect_identical(named[[2]], run(yes ~ factor(group), d)[[2]])
})

test_that("L() lags before rows are chosen", {
  d <- data.frame(y = c(3, 1, 4, 1, 5, 9, 2, 6), f = rep(c("a", "b", "b"), 3)[1:8])
  expect_message(fit <- described(y ~ L(y) + L(f, 2), d), "Dropped 2 of 8 rows")
  expect_equal(unname(model.matrix(fit)[, -1]), cbind(d$y[2:7], d$f[1:6] == "b"))
  expect_identical(fit$variables[2:3], c("L(y)", "L(f, 2)b"))
  fit <- expect_silent(described(y ~ L(y, 1:2), d, subset = 4:8))
  expect_equal(unname(model.matrix(fit)[, -1]), cbind(d$y[3:7], d$y[2:6]))
  expect_equal(predict(fit, d, "mu", rows = 4:8), predict(fit, type = "mu"))
  expect_true(all(is.na(predict(fit, d)[, 1:2])))
  expect_identical(described(y ~ log(L), transform(d, L = 1:8))$variables[2], "log(L)")
  for (k in list(-1, 0.5, NA, "a")) expect_refusal(described(y ~ L(y, k), d), "`k`")
})

test_that("incomplete rows are counted, and then empty levels go", {
  d <- warpbreaks
  d$breaks[d$tension == "H"] <- NA
  d$wool[1] <- NA
  expect_message(fit <- described(breaks ~ ., d), "19 of 54 rows.*`breaks` and `wool`")
  expect_identical(fit$variables, c("(Intercept)", "woolB", "tensionM", "sigma2"))
  expect_identical(nobs(fit), 35L)
  expect_refusal(predict(fit, warpbreaks), "`tension`.*\"H\"")
  expect_refusal(described(breaks ~ ., warpbreaks, subset = wool == "A"), "`wool`.*\"A\"")
  expect_refusal(described(breaks ~ ., warpbreaks, weights = (wool == "A") + 0), "`wool`")
})

test_that("frequency weights equal repeated rows", {
  weighted <- quick_fit(count ~ x, few_rows, "poisson", weights = times)
  repeated <- quick_fit(count ~ x, few_rows[rep(1:8, few_rows$times), ], "poisson")
  expect_equal(weighted$draws, repeated$draws, tolerance = 1e-6)
  expect_identical(nobs(weighted), 12L)
  expect_equal(
    unname(pointwise_log_lik(weighted, 5)), unname(pointwise_log_lik(repeated, 5)), tolerance = 1e-6
  )
  expect_equal(bayes_factor(weighted, repeated), 1, tolerance = 1e-6)
})

test_that("rows that only share a key are not merged", {
  x <- rbind(c(cos(2), 0), c(0, cos(1)), c(cos(2), 0))
  expect_equal(
    merge_rows(x, double(3), c(1, 2, 4)), list(x = x[1:2, ], offset = c(0, 0), weights = c(5, 2))
  )
})

test_that("values that cannot be used are named", {
  d <- data.frame(x = c(1, 2, 4, 3), outcome = 1)
  wrong <- list(
    normal = Inf, lognormal = 0, exponential = -1, poisson = 1.5, poisson = -1, logit = 2,
    probit = 0.5
  )
  for (k in seq_along(wrong)) {
    d$outcome[3] <- wrong[[k]]
    expect_refusal(
      described(outcome ~ x, d, names(wrong)[k]), paste0("`outcome`.* ", wrong[[k]], " in row 3")
    )
  }
  expect_refusal(described(outcome ~ log(x - 1), d), "`log\\(x - 1\\)` must be finite")
  expect_refusal(described(outcome ~ I(x * 1e200), d), "too large")
  expect_refusal(described(cbind(x, 3 - x) ~ 1, d, "logit"), "-1 in row 3")
  expect_refusal(described(cbind(x, x) ~ 1, d), "one column")
  expect_refusal(described(tension ~ wool, warpbreaks, "logit"), "`tension` must have two levels")
  expect_refusal(described(wool ~ breaks, warpbreaks), "`wool` must be numeric")
  expect_refusal(described(y ~ id, data.frame(y = 1:1e5, id = paste0("a", 1:1e5))), "`id`")
})

test_that("numbers stored as text get a warning", {
  d <- data.frame(y = cars$dist, price = as.character(cars$speed))
  expect_warning(described(y ~ price, d), "`price`", class = "rmcmc_numbers_as_text")
  d$price[3] <- "n/a"
  expect_warning(described(y ~ price, d), "`price`.*n/a")
  expect_silent(described(y ~ factor(price), d))
})

test_that("`newdata` must match the data of the fit", {
  fit <- described(mpg ~ wt + factor(cyl), mtcars, offset = qsec / 10)
  wt <- 3
  expect_refusal(predict(fit, data.frame(cyl = 4, qsec = 1)), "lacks `wt`")
  expect_refusal(predict(fit, data.frame(wt, cyl = 4)), "lacks `qsec`")
  expect_refusal(predict(fit, data.frame(wt, cyl = 5, qsec = 1)), "`factor\\(cyl\\)`.*\"5\"")
  expect_refusal(predict(fit, data.frame(wt = "3", cyl = 4, qsec = 1)), "`wt` must be numeric")
  expect_refusal(predict(fit, data.frame(wt = Inf, cyl = 4, qsec = 1)), "`wt` must be finite")
  expect_refusal(predict(fit, mtcars[-1], "resid"), "lacks `mpg`")
})

test_that("a variable that the formula takes away may hold anything", {
  labelled <- data.frame(cars, id = paste0("car", 1:50), source = "road")
  fit <- quick_fit(dist ~ . - id - source, labelled)
  expect_identical(fit$draws, quick_fit(dist ~ speed, cars)$draws)
  expect_length(fitted(fit, newdata = data.frame(speed = 9, id = "new", source = "track")), 1)
})

test_that("a date in the fit must be a date in newdata", {
  days <- data.frame(y = c(1.1, 1.9, 3.2, 3.9, 5.1, 5.8), day = as.Date("1970-01-01") + 1:6)
  fit <- quick_fit(y ~ day, days, prior = list(sigma2 = prior_igamma(2, 0.1)))
  expect_lt(abs(fitted(fit, newdata = days[3, ]) - 3), 0.2)
  for (day in list(3, as.POSIXct("1970-01-04", "UTC"))) {
    expect_refusal(fitted(fit, newdata = data.frame(day)), "`day` must be Date")
  }
})

test_that("L() serves in `subset`, and lag() gets a warning", {
  fit <- quick_fit(dist ~ speed, cars, subset = L(speed) > 10)
  expect_equal(nobs(fit), sum(cars$speed[-50] > 10))
  expect_warning(quick_fit(dist ~ lag(speed), cars), "Write L")
})
