test_that("a long-run effect has the posterior that quadrature gives", {
  log_density <- function(p) dnorm(p[1], 2, 0.5, log = TRUE) + dbeta(p[2], 6, 8, log = TRUE)
  fit <- short_run(log_density, c(b = 0, rho = 0.5), lower = c(rho = 0), thin = 2)
  derived <- derive_draws(fit, long_run = b / (1 - rho), large = long_run > 4)
  above <- function(rho) pnorm(4 * (1 - rho), 2, 0.5, lower.tail = FALSE) * dbeta(rho, 6, 8)
  expect_means(derived, c(2 * 13 / 7, integrate(above, 0, 1)$value))
  expect_identical(coda::varnames(derived), c("long_run", "large"))
  expect_identical(coda::mcpar(derived[[4]]), coda::mcpar(coda::as.mcmc.list(fit)[[4]]))
})

test_that("an expression sees one draw at a time", {
  fit <- short_run(standard_normal, c(a = 0, b = 0), draws = 50, chains = 2)
  draws <- as.data.frame(fit)
  weights <- c(1, 2)
  exp <- function(x) sum(x)
  found <- as.matrix(derive_draws(fit, max(a, b), a / sum(a, b), sum(weights * c(a, b)), exp(a), 1))
  expected <- with(draws, cbind(pmax(a, b), a / (a + b), a + 2 * b, a, 1))
  expect_equal(unname(found), unname(expected))
  expect_length(unique(as.matrix(derive_draws(fit, rnorm(1, a)))), 100)
})

test_that("expressions that cannot be used are refused by name", {
  fit <- short_run(standard_normal, c(a = 0), draws = 10)
  pair <- 1:2
  expect_refusal(derive_draws(), "`.fit`")
  expect_refusal(derive_draws(NULL, a), "`.fit`")
  expect_refusal(derive_draws(fit), "empty")
  expect_refusal(derive_draws(fit, x = a, x = -a), "two quantities named `x`")
  expect_refusal(derive_draws(fit, x = a + absent), "`x` cannot be computed.*absent")
  expect_refusal(derive_draws(fit, x = a * pair), "`x` must give one number")
  expect_refusal(derive_draws(fit, x = "a"), "`x` must give one number")
})
