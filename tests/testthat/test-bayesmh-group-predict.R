fit <- sleep_fit(draws = 4000)
draws <- as.matrix(fit)
line <- function(day) draws[, "(Intercept)"] + day * draws[, "Days"]

test_that("`re.form` chooses the effects, and those left out need no columns", {
  new <- data.frame(Days = 3, Subject = 309)
  link <- function(data, form) unname(drop(predict(fit, data, "link", re.form = form)))
  own <- draws[, c("b[(Intercept) Subject:309]", "b[Days Subject:309]")]
  expect_equal(link(new, NULL), line(3) + drop(own %*% c(1, 3)))
  expect_equal(link(new, ~ (1 | Subject)), line(3) + own[, 1])
  expect_equal(link(new, ~ (0 + Days | Subject)), line(3) + 3 * own[, 2])
  expect_equal(expect_silent(link(new["Days"], NA)), line(3))
  expect_equal(link(new, ~0), line(3))
  expect_equal(unname(fitted(fit, re.form = NA)[4]), mean(line(3)))
  expect_refusal(link(new, ~ (1 | Days)), "that the fit has not")
  expect_refusal(link(new, ~Days), "only group terms")
  expect_refusal(link(new, "none"), "`re.form` must be")
})

test_that("new and missing levels get effects from their population", {
  withr::local_seed(1)
  new <- data.frame(Days = c(0, 4, 0, 0, 0), Subject = c("x", "x", "y", NA, NA))
  expect_message(links <- predict(fit, new, "link"), "not seen.*\"x\" and \"y\"")
  effects <- links - sapply(new$Days, line)
  sigma <- draws[, 4:6]
  intercepts <- effects[, -2] / sqrt(sigma[, 1])
  slopes <- (effects[, 2] - effects[, 1]) / 4
  left <- sqrt(sigma[, 3] - sigma[, 2]^2 / sigma[, 1])
  slopes <- (slopes - sigma[, 2] / sigma[, 1] * effects[, 1]) / left
  expect_lt(max(abs(crossprod(cbind(intercepts, slopes)) / nrow(draws) - diag(5))), 0.06)
  expect_message(absent <- predict(fit, new["Days"], "link"), class = "rmcmc_new_levels")
  expect_lt(abs(cor(absent[, 1] - line(0), absent[, 3] - line(0))), 0.05)
})

test_that("a new level has the same effects in all its rows, however many", {
  wide <- suppressMessages(predict(fit, data.frame(Days = rep(1, 200), Subject = "x"), "link"))
  expect_identical(wide[, 1], wide[, 200])
})

test_that("a new inner level keeps the effect of its outer one", {
  nested <- suppressWarnings(quick_fit(yield ~ (1 | Block / Variety), nlme::Oats, draws = 500))
  new <- data.frame(Block = "I", Variety = c("Victory", "new"))
  outer <- predict(nested, new, "link", re.form = ~ (1 | Block))
  expect_equal(
    unname(outer[, 2]), rowSums(as.matrix(nested)[, c("(Intercept)", "b[(Intercept) Block:I]")])
  )
  inner <- suppressMessages(predict(nested, new, "link")) - outer
  expect_equal(unname(inner[, 1]), as.matrix(nested)[, "b[(Intercept) Variety:Block:Victory:I]"])
  expect_lt(abs(mean(inner[, 2]^2 / as.matrix(nested)[, 3]) - 1), 0.2)
})

test_that("the criteria and the checks are given the effects, with any likelihood", {
  own <- function(y, eta, sigma2) dnorm(y, eta, sqrt(sigma2), log = TRUE)
  for (fit in list(sleep_fit(), sleep_fit(likelihood = own, simulate = function(eta) eta))) {
    eta <- predict(fit, type = "link")
    sd <- sqrt(as.matrix(fit)[, "sigma2"])
    terms <- dnorm(t(t(eta) - sleep_study$Reaction), 0, sd, log = TRUE)
    expect_equal(pointwise_log_lik(fit), terms)
    at_mean <- sum(dnorm(sleep_study$Reaction, colMeans(eta), sqrt(mean(sd^2)), log = TRUE))
    expect_equal(c(dic(fit)), 2 * at_mean - 4 * mean(rowSums(terms)))
    suppressWarnings(expect_equal(loo::waic(fit)$estimates, loo::waic(terms)$estimates))
    expect_gt(ppvalues(fit, "sd")$mean, 48)
  }
  expect_refusal(log_marginal(fit, "laplace"), "method = \"bridge\"")
  many <- described(y ~ (x | g), data.frame(y = sin(1:600), x = 1:3, g = rep(1:200, each = 3)))
  expect_refusal(log_marginal(many), "400 group effects")
})
