firms <- local({
  data("Grunfeld", package = "plm", envir = environment())
  withr::with_seed(1, Grunfeld[sample(setdiff(1:200, c(7, 50))), ])
})

design <- function(formula, data = firms, panel = c("firm", "year")) {
  model.matrix(suppressMessages(described(formula, data, prior = prior_flat(), panel = panel)))
}

test_that("lags, leads and differences are plm's, in any order of the rows", {
  p <- plm::pdata.frame(firms, c("firm", "year"))
  expected <- with(list(v = p$value), cbind(
    plm::lag(v, 2), plm::lead(v), diff(p$inv), diff(diff(p$capital)), plm::lag(diff(log(v)))
  ))
  rows <- as.character(sort(as.integer(rownames(firms))))[complete.cases(expected)]
  formula <- inv ~ L(value, 2) + F(value) + D(inv) + D(capital, 2) + L(D(log(value)))
  ours <- design(formula)
  expect_setequal(rownames(ours), rows)
  expect_equal(ours[rows, -1], na.omit(expected), ignore_attr = TRUE)
  expect_equal(design(formula, p, NULL), ours[rows, ], ignore_attr = TRUE)
  fit <- suppressMessages(
    described(formula, firms, prior = prior_flat(), panel = c("firm", "year"))
  )
  expect_equal(expect_silent(fitted(fit, firms[198:1, ]))[rownames(ours)], fitted(fit))
})

test_that("every kind of time counts its own periods", {
  expected <- design(inv ~ L(inv))
  k <- firms$year - 1934
  dates <- function(from, by) seq(as.Date(from), by = by, length.out = 20)[k]
  times <- list(
    as.character(k), factor(k), factor(letters[21 - k], letters[20:1]),
    dates("1999-12-31", "year"), dates("2000-01-01", "quarter") - 1, dates("2000-01-15", "month"),
    dates("2000-01-01", "week"), dates("2000-02-20", "day"), zoo::as.yearqtr(2000 + k / 4),
    as.POSIXct("2000-01-01", "UTC") + 3600 * k,
    as.POSIXct(format(dates("2000-03-20", "day")), "Europe/London")
  )
  for (time in times) {
    expect_identical(design(inv ~ L(inv), replace(firms, "year", list(time))), expected)
  }
  one <- subset(firms, firm == 1)
  expect_equal(
    design(inv ~ L(inv), one, "year")[, 2],
    expected[rownames(expected) %in% rownames(one), 2]
  )
})

test_that("a panel that cannot be read is refused with the cause", {
  expect_refusal(
    design(inv ~ value, rbind(firms, firms[3, ])),
    paste0("`firm` is ", firms$firm[3], " and `year` is ", firms$year[3], " in both rows 3 and 199")
  )
  expect_refusal(design(inv ~ L(inv), panel = "year"), "one row for each period")
  expect_refusal(design(inv ~ L(inv), panel = c("firm", "date")), "`date`, which `data` lacks")
  expect_refusal(design(inv ~ L(inv), transform(firms, year = year / 4)), "whole periods")
  expect_refusal(
    design(inv ~ L(inv), transform(firms, year = paste0("y", year))),
    "factor in order of time"
  )
  expect_refusal(
    design(inv ~ L(inv), transform(firms, year = 5 * year)), "one period apart in `year`"
  )
  expect_warning(design(inv ~ L(inv) + (1 | firm), panel = NULL), class = "rmcmc_lags_cross")
  for (labels in list(paste0("2020m", 1:20), paste(month.abb, rep(2020:2021, each = 12))[1:20])) {
    d <- transform(firms, year = factor(labels[year - 1934]))
    expect_warning(design(inv ~ L(inv), d), class = "rmcmc_alphabetical_periods")
  }
})

test_that("the user's own D(), F and `panel` keep their meanings", {
  both <- as.formula("inv ~ poly(F(value), 1, raw = !F)")
  expect_equal(design(both)[, 2], design(inv ~ F(value))[, 2])
  expect_equal(
    design(inv ~ log(D) + D(D), transform(firms, D = value)),
    design(inv ~ log(value) + D(value)), ignore_attr = TRUE
  )
  expect_equal(
    design(inv ~ eval(D(quote(value^2), "value")))[, 2], 2 * firms$value,
    ignore_attr = TRUE
  )
  own <- inv ~ D(value)
  environment(own) <- list2env(list(D = function(x) -x))
  expect_equal(design(own)[, 2], -firms$value, ignore_attr = TRUE)
  fit <- described(
    inv ~ 1, firms, function(y, eta, panel) dnorm(y, eta, panel, log = TRUE), panel = 200
  )
  expect_identical(fit$model$own$arguments, list(panel = 200))
})

test_that("with `panel`, a package's D() gives way, in the fit and in its predictions", {
  expected <- design(inv ~ D(value))
  formula <- as.formula("inv ~ D(value)", list2env(list(D = base::rev)))
  expect_equal(design(formula), expected)
  fit <- suppressMessages(described(formula, firms, panel = c("firm", "year")))
  expect_equal(fitted(fit, firms)[rownames(expected)], fitted(fit))
  expect_output(print(fit), "Lags: within each `firm`, by the time `year`, whose period is 1")
})

test_that("a term that runs from one unit into the next gets a warning, and no other", {
  sorted <- firms[order(firms$firm, firms$year), ]
  for (formula in c(inv ~ c(NA, diff(value)), inv ~ L(cumsum(value)), cumsum(sorted$inv) ~ value)) {
    expect_warning(design(formula, sorted), class = "rmcmc_lags_cross")
  }
  expect_silent(design(
    log(inv) ~ ave(value, firm, FUN = cumsum) + poly(capital, 2) + scale(L(value, 1:2)), sorted
  ))
})

test_that("labels that skip a period get a warning", {
  labelled <- function(d) transform(d, year = factor(paste0(year, "-12-31")))
  expect_silent(design(inv ~ L(inv), labelled(firms)))
  expect_warning(design(inv ~ L(inv), labelled(subset(firms, year != 1940))), "1939-12-31.*1941")
})
