first_draws <- function(...) {
  call <- sys.call()
  call[[1]] <- quote(derive_draws)
  unname(as.matrix(eval(call, parent.frame()))[1:5, ])
}

test_that("a coefficient is read by the name that the report prints", {
  d <- setNames(mtcars[c("mpg", "wt", "hp", "qsec", "gear")], c("y", "x", "z", "a b", "g"))
  fit <- described(y ~ x * z + I(x^2) + log(`a b`) + `a b` + L(g, 0), d, prior = prior_flat())
  draws <- as.matrix(fit)[1:5, ]
  `a b` <- 1000 # nolint: object_name_linter.
  expect_equal(
    first_draws(fit, 2 * x:z, z:x, I(x^2), `a b`, (Intercept), L(g, 0), x^2),
    unname(cbind(
      2 * draws[, "x:z"], draws[, c("x:z", "I(x^2)", "`a b`", "(Intercept)", "L(g, 0)")],
      draws[, "x"]^2
    ))
  )
  expect_equal(first_draws(fit, -x:z), -draws[, "x:z"])
  expect_refusal(derive_draws(fit, x:z^2), "backquotes")
  expect_warning(derive_draws(fit, I(z^2)), "no variable of the fit")
  expect_warning(derive_draws(fit, x + x:z * mean(z)), "summary of the data")
  g <- 4
  expect_warning(derive_draws(fit, x * g), "`g` is taken from the workspace")
  both <- described(y ~ x + exp(x), d, prior = prior_flat())
  expect_warning(derive_draws(both, exp(x)), "`exp\\(x\\)`", class = "rmcmc_ambiguous_name")
})

test_that("indexed variables form their vector or matrix, before the workspace's", {
  b <- c(100, 300)
  names <- c("b[2]", "b[1]", "S[1,1]", "S[2,1]", "S[1,2]", "S[2,2]")
  fit <- short_run(standard_normal, setNames(double(6), names), draws = 50)
  draws <- unname(as.matrix(fit)[1:5, ])
  i <- 2
  expect_warning(first_draws(fit, sum(b)), "not for the `b` of the workspace")
  squares <- first_draws(fit, {
    b <- `b[1]`
    b^2
  })
  expect_equal(squares, draws[, 2]^2)
  expect_equal(
    expect_silent(first_draws(fit, b[2] - b[1], sum(b[1:2]), b[[i]], S[1, 2], sum(diag(S)))),
    cbind(
      draws[, 1] - draws[, 2], draws[, 1] + draws[, 2], draws[, c(1, 5)], draws[, 3] + draws[, 6]
    )
  )
  expect_refusal(derive_draws(fit, b[3]), "only `b\\[2\\]` and `b\\[1\\]`")
  expect_warning(error <- first_draws(fit, `b[1]` - b[1]), "workspace")
  expect_equal(error, draws[, 2] - 100)
  numbered <- short_run(standard_normal, c(b = c(0, 0)), draws = 50)
  expect_warning(derive_draws(numbered, b[1] * b2), "workspace.*`b1` and `b2`")
})

test_that("other arguments take a variable's name in the same ways", {
  fit <- quick_fit(mpg ~ wt * hp + I(wt^2), mtcars, prior = prior_flat(), draws = 2000)
  expected <- prob_interval(fit, "wt:hp", 0)
  expect_identical(prob_interval(fit, wt:hp, 0), expected)
  expect_identical(prob_interval(fit, "hp : wt", 0), expected)
  expect_identical(confint(fit, c(wt, I(wt^2))), confint(fit, c(2, 4)))
  hp <- 1
  expect_warning(confint(fit, hp), "workspace", class = "rmcmc_ambiguous_name")
  expect_warning(prob_interval(fit, "wt", c(hp = 0)), class = "rmcmc_names_ignored")
  expect_silent(prob_interval(fit, "wt", quantile(1:9, 0.1)))
})
