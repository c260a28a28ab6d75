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
  expect_refusal(derive_draws(), "`.fit`")
  expect_refusal(derive_draws(NULL, a), "`.fit`")
  expect_refusal(derive_draws(fit), "empty")
  expect_refusal(derive_draws(fit, x = a, x = -a), "two quantities named `x`")
  expect_refusal(derive_draws(fit, x = a + absent), "`x` cannot be computed.*absent")
  expect_refusal(derive_draws(fit, x = 1:2, `x[2]` = a), "two quantities named `x\\[2\\]`")
  expect_refusal(derive_draws(fit, x = c(a, a[a > 0])), "`x` must give as many numbers")
  expect_refusal(derive_draws(fit, x = "a"), "`x` must give numbers")
})

test_that("a quantity may be a vector or a matrix, which later ones can use", {
  fit <- short_run(standard_normal, c(a = 0, b = 0), draws = 50, chains = 2)
  found <- as.matrix(derive_draws(fit, p = a^(0:2), m = outer(c(a, b), 1:2), s = sum(p) + m[2, 2]))
  expected <- with(as.data.frame(fit), cbind(1, a, a^2, a, b, 2 * a, 2 * b, 1 + a + a^2 + 2 * b))
  colnames(expected) <- c("p[1]", "p[2]", "p[3]", "m[1,1]", "m[2,1]", "m[1,2]", "m[2,2]", "s")
  expect_equal(found, expected)
})

test_that("any chain that the diagnostics take will do", {
  fit <- short_run(standard_normal, c(a = 0, b = 0), draws = 50, chains = 2)
  expected <- as.matrix(derive_draws(fit, v = a * 1:2 + b))
  for (form in c(coda::as.mcmc.list, as.array, as.matrix, as.data.frame, posterior::as_draws_df)) {
    expect_identical(as.matrix(derive_draws(form(fit), v = a * 1:2 + b)), expected)
  }
  run <- metrop(standard_normal, 0, 30, nspac = 2)
  derived <- derive_draws(run, twice = 2 * var1)
  expect_identical(c(derived[[1]]), 2 * c(run$batch))
  expect_identical(coda::thin(derived), 2)
  expect_warning(means <- derive_draws(metrop(run, blen = 5), var1^2), class = "rmcmc_batch_means")
  expect_warning(diagnose(means), class = "rmcmc_batch_means")
})
