seeded_draws <- function(...) {
  call <- match.call()
  call[[1]] <- quote(described)
  unname(as.matrix(withr::with_seed(1, suppressMessages(eval(call, parent.frame())))))
}

counts <- data.frame(y = c(3, 0, 7, 2, 12, 5, 1, 9, 4, 6), x = c(5, 1, 8, 3, 9, 4, 2, 7, 6, 10))
days <- as.Date("2020-01-01") + 1:10

# A class whose stored numbers are not its values.
as.double.rmcmc_cents <- function(x, ...) unclass(x) / 100 # nolint: object_name_linter.
registerS3method("as.double", "rmcmc_cents", as.double.rmcmc_cents)

column_makers <- list(
  zoo = function(x) zoo::zoo(x, days), xts = function(x) xts::xts(x, days),
  ts = function(x) ts(x, 2001), integer64 = bit64::as.integer64, as_is = I,
  zoo64 = function(x) zoo::zoo(bit64::as.integer64(x), days),
  labelled = function(x) haven::labelled(x, c(none = 0)),
  spss = function(x) haven::labelled_spss(x, na_range = c(-Inf, -1)),
  cents = function(x) structure(100 * x, class = "rmcmc_cents"),
  tagged = function(x) structure(x, class = "only_a_tag")
)

test_that("a column of any class gives the draws of its plain numbers, wherever it is used", {
  run <- function(d) {
    seeded_draws(
      y ~ poly(x, 2) + L(x) + I(c(NA, x[-1] - x[-10]) * 0.5 > 0), d, "poisson",
      weights = ifelse(x > 5, x, 1), offset = log(x / 3), subset = x * 0.5 != 1.5
    )
  }
  expected <- run(counts)
  fit <- suppressMessages(described(y ~ L(x) + sqrt(x), counts, offset = x / 4))
  for (make in column_makers) {
    columns <- lapply(counts, make)
    expect_identical(run(columns), expected)
    expect_identical(run(list2env(columns)), expected)
    expect_identical(unname(residuals(fit, columns)), unname(residuals(fit, counts)))
    frame <- structure(columns, class = "data.frame", row.names = 1:10)
    expect_identical(seeded_draws(frame$y ~ log(frame$x / 2)), seeded_draws(y ~ log(x / 2), counts))
  }
})

test_that("every kind of table is read as a data frame is", {
  tables <- list(
    tibble::as_tibble(counts), data.table::as.data.table(counts), as.matrix(counts), ts(counts),
    zoo::zoo(counts, days), xts::xts(counts, days),
    plm::pdata.frame(cbind(id = 1, t = 1:10, counts))
  )
  expected <- seeded_draws(y ~ L(x), counts, subset = x > 1)
  for (table in tables) expect_identical(seeded_draws(y ~ L(x), table, subset = x > 1), expected)
})

test_that("a function that knows a class still gets it", {
  design <- function(...) unname(model.matrix(suppressMessages(described(...)))[, -1])
  y <- ts(counts$y, c(2001, 2), frequency = 4)
  expect_equal(design(y ~ time(y) + cycle(y)), cbind(c(time(y)), c(cycle(y))))
  monthly <- described(law ~ time(kms), Seatbelts, prior = prior_flat(), subset = cycle(kms) == 1)
  expect_equal(unname(model.matrix(monthly)[, 2]), 1969:1984)
  x <- xts::xts(counts$x, days)
  expect_silent(own <- design(counts$y ~ stats::lag(x) + diff(x)))
  expect_equal(own, cbind(counts$x[-10], diff(counts$x)))
  g <- haven::labelled(rep(1:2, 5), c(b = 1, a = 2))
  by_label <- function(x) haven::as_factor(x)
  expect_identical(described(y ~ by_label(g))$variables[2], "by_label(g)a")
  expect_identical(nobs(described(y ~ 1, subset = by_label(g) == "a")), 5L)
})

test_that("a series or a table is indexed and aligned by its own methods", {
  expected <- seeded_draws(y ~ x, counts)
  for (table in list(zoo::zoo(counts, days), xts::xts(counts, days), tibble::as_tibble(counts))) {
    expect_identical(seeded_draws(table$y ~ rowMeans(table[, "x", drop = FALSE])), expected)
  }
  table <- data.table::as.data.table(counts)
  formula <- as.formula(
    "table[, y] ~ table[, x]", list2env(list(table = table), parent = globalenv())
  )
  expect_identical(seeded_draws(formula), expected)
  y <- zoo::zoo(counts$y, days)
  x <- zoo::zoo(counts$x, days)
  expect_identical(seeded_draws(y[days] ~ merge(y, x)[, 2]), expected)
  expect_identical(seeded_draws(I(y[] - x) ~ 1), seeded_draws(I(y - x) ~ 1, counts))
  late <- y[6:10]
  expect_identical(seeded_draws(I(late - x) ~ 1), seeded_draws(I(y - x) ~ 1, counts[6:10, ]))
  shown <- list(tibble::num(counts$x, label = "%", scale = 100), as.hexmode(counts$x))
  for (x in shown) expect_identical(seeded_draws(counts$y ~ x), expected)
})

test_that("missing codes are missing, with their labels or without", {
  codes <- c(-9, 98, rep(1:2, 4))
  labels <- c(refused = -9, a = 1, b = 2, gone = 98)
  spss <- haven::labelled_spss(codes, labels, na_values = -9, na_range = c(90, 99))
  stata <- haven::labelled(
    replace(codes, 1:2, haven::tagged_na("a")), c(a = 1, b = 2, refused = haven::tagged_na("a"))
  )
  expected <- seeded_draws(y ~ codes, counts, subset = -(1:2))
  for (g in list(spss, stata)) {
    expect_identical(seeded_draws(y ~ g, counts), expected)
    expect_message(fit <- described(y ~ haven::as_factor(g), counts), "Dropped 2 of 10")
    expect_length(fit$variables, 3)
  }
  race <- haven::labelled(rep_len(1:3, 10), c(a = 1, b = 2, c = 3))
  expect_message(described(y ~ race, counts), "factor\\(race\\)", class = "rmcmc_labels_as_numbers")
})

test_that("a class that hides its values is refused by name, unless no term has it", {
  registerS3method("format", "rmcmc_packed", function(x, ...) format(unclass(x) %/% 256))
  d <- counts
  d$z <- structure(256 * d$x + 7, class = "rmcmc_packed")
  expect_refusal(described(y ~ poly(z, 2), d), "`z` is of class \"rmcmc_packed\"")
  expect_identical(seeded_draws(y ~ . - z, d), seeded_draws(y ~ x, d))
  d$z <- as.list(letters[1:10])
  expect_refusal(described(y ~ z, d), "`z` must be numbers")
})

test_that("long identifiers keep their digits, and times their values", {
  id <- bit64::as.integer64("110101199003070011") + rep(0:1, 5)
  expect_identical(described(y ~ factor(id), counts)$variables[2], "factor(id)110101199003070012")
  stay <- as.difftime(counts$x, units = "weeks")
  expect_identical(
    seeded_draws(y ~ log(stay), counts, weights = stay),
    seeded_draws(y ~ log(x), counts, weights = x)
  )
  local <- as.POSIXlt(days)
  expect_equal(unname(model.matrix(described(y ~ local, counts))[, 2]), 86400 * as.double(days))
})

test_that("series of other times, and weights in another order, are not paired in silence", {
  y <- ts(counts$y, 2001)
  x <- ts(counts$x, 2002)
  expect_warning(described(y ~ x), "`y` and `x`", class = "rmcmc_unaligned_series")
  w <- setNames(mtcars$carb, rownames(mtcars))
  expect_identical(
    seeded_draws(mpg ~ wt, mtcars, weights = sort(w)),
    seeded_draws(mpg ~ wt, mtcars, weights = carb)
  )
})

test_that("the Stata vignette's models give the same draws from every kind of table", {
  roads <- data.frame(Seatbelts, month = c(cycle(Seatbelts)))
  roads$y <- log(roads$drivers)
  prior <- list(
    prior_normal(0, 1), `(Intercept)` = prior_normal(0, 10), sigma2 = prior_igamma(1, 0.01)
  )
  through_stata <- function(d) {
    if (!is.null(d$month)) d$month <- haven::labelled(d$month, setNames(1:12, month.abb))
    path <- withr::local_tempfile(fileext = ".dta")
    haven::write_dta(d, path)
    haven::read_dta(path)
  }
  results <- function(as_table) {
    withr::local_seed(1)
    coin <- bayesmh(y ~ 1, as_table(four_in_ten), "bernoulli", method = "mh", chains = 1)
    d <- as_table(roads)
    short <- bayesmh(y ~ L(y) + log(PetrolPrice) + law, d, prior = prior, subset = 13:180)
    seasonal <- update(short, . ~ . + L(y, 12))
    monthly <- update(short, . ~ . + L(y, 2) + factor(month))
    ahead <- predict(monthly, d, rows = 181:192, draws = 10)
    list(coin$draws, short$draws, seasonal$draws, monthly$draws, ahead)
  }
  expected <- results(identity)
  for (as_table in c(tibble::as_tibble, data.table::as.data.table, through_stata)) {
    expect_identical(results(as_table), expected)
  }
})
