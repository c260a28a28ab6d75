test_that("group terms give the design that lme4 gives", {
  d <- withr::with_seed(1, data.frame(
    y = rnorm(96), x = runif(96), f = gl(3, 1, 96), a = rep(c(10, 9, 1e5), each = 32),
    b = rep(c("q", "p", "s", "r"), each = 8), c = gl(2, 4)
  ))
  d$x[5] <- NA
  formulas <- c(
    y ~ (1 | a), y ~ x + (x | b) - 1, y ~ (0 + log(x) | b) + f, y ~ (f | b) + (1 | a),
    y ~ (x || b), y ~ (1 | a / b / c), y ~ b + (1 | a:b), y ~ . - a - b + (1 | b), y ~ a + (1 | a)
  )
  for (formula in formulas) {
    fit <- suppressWarnings(suppressMessages(described(formula, d)))
    theirs <- suppressWarnings(suppressMessages(lme4::lFormula(formula, d)))
    expect_equal(model.matrix(fit), theirs$X, ignore_attr = c("assign", "contrasts", "msgScaleX"))
    name <- function(z, effects, group) paste0("b[", effects, " ", group, ":", rownames(z), "]")
    labels <- with(theirs$reTrms, unlist(Map(name, Ztlist, cnms, names(cnms)), use.names = FALSE))
    # Newer versions of lme4 drop these parentheses.
    labels <- sub(" c:b:a:", " c:(b:a):", labels, fixed = TRUE)
    expect_setequal(grep("^b\\[", fit$variables, value = TRUE), labels)
    draws <- as.matrix(fit)
    eta <- tcrossprod(draws[, colnames(theirs$X), drop = FALSE], theirs$X) +
      draws[, labels] %*% as.matrix(theirs$reTrms$Zt)
    expect_equal(predict(fit, type = "link"), eta)
    expect_equal(predict(fit, d[colnames(eta), ], "link"), eta)
    expect_equal(formula(fit), formula, ignore_attr = TRUE)
  }
})

test_that("the covariances have rstanarm's names, and come before the effects", {
  fit <- described(Reaction ~ (Days | Subject), sleep_study, prior = sleep_prior)
  expect_identical(fit$variables[2:6], c(
    "sigma2", "Sigma[Subject:(Intercept),(Intercept)]", "Sigma[Subject:Days,(Intercept)]",
    "Sigma[Subject:Days,Days]", "b[(Intercept) Subject:308]"
  ))
})

test_that("a grouping factor may have any number of levels, and keeps only those that are used", {
  d <- data.frame(y = sin(1:4000), g = factor(rep(1:2000, 2), 0:2000), id = as.character(1:2000))
  expect_identical(nrow(ranef(described(y ~ (1 | g), d, subset = g != 7))$g), 1999L)
  expect_silent(described(y ~ (1 | id), d))
})

test_that("identifiers stay apart, and a row alone finds its level", {
  k <- as.integer(sleep_study$Subject)
  kinds <- list(
    bit64::as.integer64("110101199001010000") + k, 2020010100000000 + k, 1e5 * k,
    as.POSIXct("2020-01-01", "UTC") + 43200 * k, as.Date("2020-01-01") + k
  )
  for (ids in kinds) {
    d <- sleep_study
    d$id <- ids
    fit <- described(Reaction ~ (1 | id), d, subset = -1)
    expect_identical(nrow(ranef(fit)$id), 18L)
    for (row in c(11, 21)) expect_equal(expect_silent(fitted(fit, d[row, ])), fitted(fit)[row - 1])
  }
  expect_message(fitted(fit, data.frame(id = 2)), "has not seen.*\"2\"")
})

test_that("groups that cannot be fitted are refused with the cause", {
  d <- transform(
    sleep_study, one = "all", row = 1:180, sex = as.integer(Subject) %% 2, yes = Days %% 2
  )
  refuses <- function(formula, pattern, ...) expect_refusal(described(formula, d, ...), pattern)
  refuses(Reaction ~ (1 | one), "`one` must have at least two levels, but only \"all\"")
  refuses(Reaction ~ (1 | row), "`row` has a level for every row.*`sigma2`")
  refuses(Reaction ~ (sex | Subject), "`sex` does not vary within any level of `Subject`")
  refuses(Reaction ~ (sex || Subject), "`sex` does not vary")
  refuses(Reaction ~ (1 | Subject) + (Days | Subject), "effect `\\(Intercept\\)` twice")
  refuses(Reaction ~ (0 + I(0 * Days) | Subject), "all zeros")
  refuses(Reaction ~ (factor(row %% 40) | sex), "at most 30")
  refuses(Reaction ~ (0 | Subject), "no effect on its left")
  refuses(Reaction ~ Days + 1 | Subject, "must stand in parentheses")
  refuses(Reaction ~ Days:(1 | Subject), "must stand in parentheses")
  refuses(Reaction ~ (1 | Subject + sex), "crossed")
  refuses(Reaction ~ (offset(Days) | Subject), "an offset")
  refuses(Reaction ~ (1 | cbind(sex, Days)), "one column")
  refuses(yes ~ (1 | Subject), "\"logit\" or \"probit\"", "bernoulli")
  refuses(Reaction ~ (1 | Subject), "cannot fit group terms", method = "mh")
  refuses(yes ~ (1 | Subject), "normal or lognormal", "probit", method = "gibbs")
  expect_warning(described(Reaction ~ (0 + sex | Subject), d), class = "rmcmc_unidentified")
  expect_warning(described(yes ~ (1 | row), d, "logit"), class = "rmcmc_unidentified")
  expect_warning(described(Reaction ~ Subject + (1 | Subject), d), "both a coefficient and")
  expect_warning(
    described(Reaction ~ (year | Subject), transform(d, year = Days + 2000)),
    "I\\(year - 2004\\)"
  )
  expect_silent(described(Days ~ (1 | row), d, "poisson"))
})
