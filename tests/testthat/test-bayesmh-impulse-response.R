pair <- withr::with_seed(1, {
  d <- data.frame(a = c(arima.sim(list(ar = 0.6), 150)), x = rnorm(150), g = gl(3, 50))
  transform(d, b = c(filter(a / 2 + rnorm(150), 0.4, "recursive")))
})

impulse_fit <- function(...) {
  suppressMessages(suppressWarnings(quick_fit(..., draws = 100, burnin = 100)))
}

test_that("a vector autoregression's responses are the powers of its companion matrix", {
  fit <- impulse_fit(cbind(a, b) ~ L(a, 1:2) + L(b, 1:2) + x, pair, "mvnormal")
  exact <- function(draw, orthogonal) {
    slopes <- t(matrix(draw[1:12], 6))[, c(2, 4, 3, 5)]
    companion <- rbind(slopes, cbind(diag(2), 0, 0))
    shocks <- if (orthogonal) t(chol(matrix(draw[c(13, 14, 14, 15)], 2))) else diag(2)
    paths <- Reduce(
      function(state, k) companion %*% state, 1:5, rbind(shocks, 0, 0), accumulate = TRUE
    )
    c(aperm(simplify2array(paths)[1:2, , ], c(3, 1, 2)))
  }
  for (orthogonal in c(TRUE, FALSE)) {
    paths <- apply(as.matrix(fit), 1, exact, orthogonal)
    table <- impulse_response(fit, 5, orthogonal = orthogonal, prob = 0.8)
    expect_equal(table$mean, rowMeans(paths))
    expect_equal(table$upper, apply(paths, 1, quantile, 0.9, names = FALSE))
  }
  one <- impulse_response(fit, 5, "a", "b", orthogonal = FALSE, cumulative = TRUE)
  expect_identical(unique(paste(one$impulse, one$response)), "a b")
  expect_equal(one$sd, apply(apply(paths[7:12, ], 2, cumsum), 1, sd))
})

test_that("one equation, in levels or in differences, has the weights of its moving average", {
  fit <- impulse_fit(a ~ L(a) + x + (1 | g), pair)
  draws <- as.matrix(fit)
  expect_equal(
    impulse_response(fit, 3)$mean, colMeans(outer(draws[, 2], 0:3, `^`) * sqrt(draws[, "sigma2"]))
  )
  fit <- impulse_fit(D(a) ~ L(a - 2 * x), pair)
  levels <- impulse_response(fit, 3, orthogonal = FALSE, cumulative = TRUE)
  expect_equal(levels$mean, colMeans(outer(1 + as.matrix(fit)[, 2], 0:3, `^`)))
})

test_that("a response in another's own period passes the shock on at once", {
  fit <- impulse_fit(list(b ~ a + L(b), a ~ L(a)), pair, "mvnormal")
  b <- as.data.frame(fit)
  table <- impulse_response(fit, 1, "a", "b", orthogonal = FALSE)
  expect_equal(table$mean, c(mean(b$`b:a`), mean(b$`b:a` * (b$`b:L(b)` + b$`a:L(a)`))))
})

test_that("a model with no one impulse response is refused", {
  terms <- c("I(L(a)^2)", "L(a):x", "L(a):L(a, 2)", "L(a * x)", "I(L(a) > 0)", "(0 + L(a) | g)")
  for (term in terms) {
    expect_refusal(
      impulse_response(impulse_fit(paste("a ~", term), pair)), "depends on the history"
    )
  }
  expect_refusal(impulse_response(impulse_fit(a ~ L(a) * x, pair)), "an interaction .* of `L\\(a")
  trend <- impulse_fit(a ~ L(a) + seq_along(a), pair)
  expect_no_warning(expect_refusal(impulse_response(trend), "trend, make it a column"))
  expect_refusal(impulse_fit(cbind(a, b) ~ L(cbind(a, b)), pair, "mvnormal"), "Lag each by itself")
  expect_refusal(impulse_fit(a ~ L(g, 1:2), pair), "several lags at once need numbers")
  expect_refusal(impulse_response(impulse_fit(a ~ x, pair)), "must have a lag")
  expect_refusal(impulse_response(impulse_fit(a > 0 ~ x, pair, "logit")), "normal, t or")
  expect_refusal(
    impulse_response(impulse_fit(a ~ L(a), pair), impulse = "x"), "`impulse` must be among `a`"
  )
})

test_that("a log may stand on either side of a lag, and scale() is linear", {
  d <- transform(pair, level = exp(a))
  for (left in c("log(level)", "D(log(level))")) {
    of <- function(right) impulse_response(impulse_fit(paste(left, "~", right), d), 4)
    expect_equal(of("log(L(level, 2))"), of("L(log(level), 2)"))
  }
  fit <- impulse_fit(a ~ L(scale(a)), pair)
  slope <- as.matrix(fit)[, 2] / sd(pair$a)
  expect_equal(impulse_response(fit, 2, orthogonal = FALSE)$mean, colMeans(outer(slope, 0:2, `^`)))
})
