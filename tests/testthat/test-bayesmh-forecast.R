series <- withr::with_seed(1, {
  d <- data.frame(t = 1:124, x = rnorm(124), season = gl(4, 1, 124))
  d$y <- c(arima.sim(list(ar = c(0.5, 0.3)), 124)) + d$x / 2 + 8
  d$z <- c(filter(rnorm(124) + c(0, d$y[-124]) / 2 + d$y / 2, 0.3, "recursive"))
  d
})
future <- 121:124
open <- function(data, columns, rows = future) {
  replace(data, columns, lapply(data[columns], replace, rows, NA))
}

lag_fit <- function(...) suppressMessages(suppressWarnings(quick_fit(..., burnin = 200)))

# The fit with all its draws at one point, and no noise, where a forecast is a plain recursion.
pinned <- function(fit, count = 2) {
  point <- coef(fit)
  point <- point * ifelse(grepl("^sigma2|^Sigma.[yz],", names(point)), 1e-24, 1)
  fit$draws <- list(t(replicate(count, point)))
  fit
}

# One step ahead again and again, with predict()'s own lags. `undo` gives y from its outcome.
by_steps <- function(fit, data, rows, undo = function(value, data, row) value, column = "y") {
  values <- double(length(rows))
  for (k in seq_along(rows)) {
    values[k] <- predict(fit, data, "mu", rows = rows[k])[1]
    data[[column]][rows[k]] <- undo(values[k], data, rows[k])
  }
  values
}

test_that("without noise, a forecast is the recursion of one-step predictions", {
  d <- open(series, "y")
  expect_recursion <- function(formula, ..., undo = function(value, data, row) value) {
    fit <- pinned(lag_fit(formula, d, ..., draws = 100))
    paths <- predict(fit, d, rows = future, dynamic = TRUE)
    expect_false(anyNA(paths))
    expect_equal(unname(paths[2, ]), by_steps(fit, d, future, undo), tolerance = 1e-8)
  }
  expect_recursion(y ~ L(y, 1:3) + x + L(x))
  expect_recursion(y ~ L(y) * x + L(y):season + L(y):L(y, 2) + offset(L(y, 3) / 4))
  expect_recursion(y ~ log(L(y)) + L(I(y * x)) + I(L(y) > 8):x + cut(L(y, 2), c(0, 7, 9, 20)))
  expect_recursion(y ~ L(D(y, 2)) + scale(L(y)) + splines::ns(L(y, 4), 2))
  expect_recursion(y ~ b * L(y)^g + a * x, start = c(a = 0, b = 1, g = 1))
  expect_recursion(log(y) ~ L(log(y)) + x, undo = function(value, ...) exp(value))
  expect_recursion(I(100 * log(y)) ~ L(y), undo = function(value, ...) exp(value / 100))
  after <- function(value, data, row) data$y[row - 1] + value
  expect_recursion(D(y) ~ L(D(y)), undo = after)
  expect_recursion(D(y) ~ L(y - x) + D(x), undo = after)
  expect_recursion(I(y - L(y)) ~ L(y), undo = after)
  expect_recursion(D(log(y)) ~ L(y), undo = function(value, data, row) data$y[row - 1] * exp(value))
})

test_that("each unit of a panel has its own paths, in any order of the rows", {
  d <- transform(series[1:120, ], firm = gl(6, 20), year = rep(2001:2020, 6))
  rows <- which(d$year > 2017 | (d$firm == 2 & d$year %in% c(2005, 2017)))
  d <- open(d, "y", rows)
  fit <- pinned(
    lag_fit(y ~ L(y) + x + (L(y) | firm), d, panel = c("firm", "year"), draws = 100), 2^17
  )
  order <- withr::with_seed(1, sample(120))
  table <- predict(fit, d[order, ], dynamic = TRUE, summary = TRUE, rows = as.character(rows))
  expect_equal(table$mean, by_steps(pinned(fit), d, rows), tolerance = 1e-8)
  all <- predict(pinned(fit), dynamic = TRUE, type = "mu")[1, ]
  expect_equal(unname(all[rows]), table$mean, tolerance = 1e-8)
  expect_identical(unname(which(is.na(all))), which(d$year == 2001))
  filled <- replace(d, "y", replace(d$y, rows, table$mean))
  expect_equal(all, predict(pinned(fit), filled, "mu")[1, ], tolerance = 1e-8)
})

test_that("the paths of an autoregression have the exact mean and covariance", {
  fit <- lag_fit(y ~ L(y, 1:2), series[1:20, ], prior = prior_flat(), draws = 20000)
  draws <- as.matrix(fit)
  means <- cbind(series$y[19], series$y[20], matrix(0, nrow(draws), 4))
  weights <- cbind(0, 1, matrix(0, nrow(draws), 3))
  for (k in 3:6) means[, k] <- draws[, 1] + rowSums(draws[, 2:3] * means[, k - 1:2])
  for (k in 3:5) weights[, k] <- rowSums(draws[, 2:3] * weights[, k - 1:2])
  paths <- predict(fit, data.frame(y = c(series$y[19:20], rep(NA, 4))), rows = 3:6, dynamic = TRUE)
  errors <- (paths - means[, 3:6]) / sqrt(draws[, "sigma2"] * t(apply(weights[, 2:5]^2, 1, cumsum)))
  expect_moments(errors, rep(0, 4), rep(1, 4))
  expected <- weights[, 3] / sqrt(1 + weights[, 3]^2)
  expect_equal(mean(errors[, 1] * errors[, 2]), mean(expected), tolerance = 0.04)
})

test_that("a vector autoregression has the exact moments, also given a part of a row", {
  d <- open(series, c("y", "z"))
  fit <- lag_fit(cbind(y, z) ~ L(y) + L(z), d, "mvnormal", draws = 1000)
  point <- coef(fit)
  fit$draws <- list(t(replicate(40000, point)))
  b <- t(matrix(point[1:6], 3))
  sigma <- matrix(point[c(7, 8, 8, 9)], 2)
  first <- b %*% c(1, d$y[120], d$z[120])
  paths <- predict(fit, d, rows = 121:122, dynamic = TRUE)
  expect_identical(dimnames(paths)[[3]], c("y", "z"))
  covariance <- b[, -1] %*% sigma %*% t(b[, -1]) + sigma
  expect_means(paths[, 2, ], c(b %*% c(1, first)))
  expect_equal(cov(paths[, 2, ]), covariance, tolerance = 0.03, ignore_attr = TRUE)

  d$z[121] <- 30
  paths <- predict(fit, d, rows = 121:122, dynamic = TRUE)
  given <- first[1] + sigma[1, 2] / sigma[2, 2] * (30 - first[2])
  expect_moments(paths[, 1, 1], given, sqrt(sigma[1, 1] - sigma[1, 2]^2 / sigma[2, 2]))
  expect_true(all(paths[, 1, 2] == 30))
  expect_means(paths[, 2, ], c(b %*% c(1, given, 30)))
})

test_that("a response that explains another in its own period is simulated first", {
  d <- open(series, c("y", "z"))
  fit <- pinned(lag_fit(list(z ~ y + L(z), y ~ L(y) + x), d, "mvnormal", draws = 100))
  b <- coef(fit)
  for (row in future) {
    series$y[row] <- sum(b[4:6] * c(1, series$y[row - 1], series$x[row]))
    series$z[row] <- sum(b[1:3] * c(1, series$y[row], series$z[row - 1]))
  }
  paths <- predict(fit, d, rows = future, dynamic = TRUE)
  expect_equal(paths[1, , ], as.matrix(series[future, c("z", "y")]), tolerance = 1e-8)
})

test_that("discrete responses are fed to their lags as the Markov chain that they are", {
  states <- list(
    logit = factor(series$y > 8, labels = c("low", "high")), probit = series$y > 8,
    mlogit = c("c", "a", "b")[cut(series$y, 3)], ologit = 10 * as.double(cut(series$y, 3))
  )
  for (family in names(states)) {
    d <- open(data.frame(s = states[[family]]), "s")
    fit <- lag_fit(s ~ factor(L(s)), d, family, draws = 20000, chains = 1)
    values <- sort(unique(d$s))
    chances <- function(value) {
      of_row <- function(type) predict(fit, data.frame(s = rep(value, 2)), type, rows = 2)
      if (length(values) == 2) cbind(1 - of_row("mu"), of_row("mu")) else of_row("probs")[, 1, ]
    }
    first <- chances(d$s[120])
    second <- Reduce(`+`, lapply(seq_along(values), function(k) first[, k] * chances(values[k])))
    paths <- predict(fit, d, rows = 122, dynamic = TRUE)
    expect_equal(c(table(paths)) / 20000, colMeans(second), tolerance = 0.03, ignore_attr = TRUE)
  }
})

test_that("what a forecast cannot do is refused with its cause", {
  d <- open(series, "y")
  forecast <- function(formula, data = d, ..., rows = NULL) {
    predict(lag_fit(formula, d, ..., draws = 50), data, rows = rows, dynamic = TRUE)
  }
  expect_refusal(forecast(y ~ L(y) + x, open(d, "x", 122)), "Row 122.*`x` is missing in row 122")
  expect_refusal(
    forecast(y ~ L(y) + L(x), open(d, "x", 121), rows = 124), "`L\\(x\\)` is missing in row 122"
  )
  expect_refusal(forecast(y ~ x, open(d, "x")), "`x` is missing in row 121")
  expect_refusal(forecast(y ~ L(y * x), open(d, "x")), "`x` is missing for row 122")
  expect_refusal(forecast(y ~ L(y), d[future, ]), "must begin with the history")
  expect_refusal(forecast(y ~ L(y), d[-122, ], panel = "t"), "no gap.*before row 123")
  expect_refusal(forecast(y ~ F(y)), "only to its earlier values")
  expect_refusal(forecast(y ~ c(NA, head(y, -1))), "written with L")
  expect_refusal(forecast(y ~ c(NA, head(L(y), -1))), "only through L")
  expect_refusal(forecast(y > 8 ~ L(y), likelihood = "logit"), "cannot be had back")
  expect_refusal(forecast(survival::Surv(pmin(y, 9), y < 9) ~ L(y)), "cannot be had back|censored")
  expect_refusal(predict(lag_fit(y ~ L(y), d), type = "resid", dynamic = TRUE), "no residual")
  expect_warning(
    forecast(I(y - 8) ~ log(L(y) - 4), d[c(1:120, rep(121, 400)), ]), class = "rmcmc_lost_paths"
  )
  expect_identical(dim(forecast(y ~ L(y), open(d, "y", 1))), c(100L, 124L))
})
