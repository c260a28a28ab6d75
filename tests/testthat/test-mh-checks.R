test_that("a bad argument of mh_sample() is refused by name", {
  junk <- list("a", NA, numeric(), list(), sum)
  counts <- c(junk, list(NULL, -1, 1.5, 1e12, Inf, 1:2))
  bad <- list(
    log_density = c(junk[-5], list(NULL, 1, function() 0)),
    initial = c(junk, list(NULL, Inf, diag(2), cars, list(a = "b"), list(1, 1:2), c(a = 1, a = 2))),
    draws = c(counts, 0), burnin = counts, thin = c(counts, 0), chains = c(counts, 0, 5000),
    lower = c(junk, list(NULL, 1:3, 0, 5, Inf, c(z = 0), c(a = -1, a = -2), c(b = -1, -1))),
    upper = c(junk, list(NULL, NaN, 1:3, -5, -Inf)),
    steps = c(junk, list(list(1), list(step_walk(), NULL), step_walk("z"), step_walk(3))),
    adapt = c(junk, list(NULL, TRUE)), parallel = c(junk, list(NULL, TRUE)),
    cores = c(junk, 0, 1.5), nan = c(junk, list(NULL))
  )
  for (name in names(bad)) {
    for (value in bad[[name]]) {
      arguments <- list(log_density = standard_normal, initial = c(a = 0, b = 0))
      arguments[name] <- list(value)
      expect_error(do.call(mh_sample, arguments), paste0("`", name), class = "rmcmc_error")
    }
  }
})

test_that("arguments that do not fit together are refused with the reason", {
  expect_refusal(mh_sample(standard_normal), "`initial` is missing")
  expect_refusal(mh_sample(standard_normal, list(0, 1), chains = 3), "each of the 3")
  expect_refusal(mh_sample(standard_normal, list(c(a = 0), c(b = 1))), "same length and names")
  expect_refusal(mh_sample(standard_normal, 0, iter = 100), "takes `iter`")
  expect_refusal(mh_sample(standard_normal, 0, 100), "by name")
  slip <- step_independent(1, function(state) state + 1, function(y) 0)
  expect_refusal(mh_sample(standard_normal, 0, steps = slip), "needs `state`.*step_proposal")
  expect_refusal(mh_sample(function(x) -Inf, c(a = 2)), "finite at `initial`.*a = 2")
  expect_refusal(mh_sample(function(x) NaN, 2, nan = "reject"), "finite at `initial`")
  expect_refusal(mh_sample(function(x) -x^2, 1:2), "one number")
  expect_refusal(mh_sample(standard_normal, c(a = 0, b = 0), steps = step_walk("a")), "moves `b`")
  expect_refusal(mh_sample(standard_normal, numeric(100), draws = 2e9, chains = 1000), "memory")
  expect_refusal(mh_sample(standard_normal, numeric(1e6)), "memory")
  for (scale in list(1:3, 0, -1, matrix(1, 2, 2), matrix(0, 2, 2), diag(3))) {
    expect_refusal(mh_sample(standard_normal, 1:2, steps = step_walk(scale = scale)), "`scale`")
  }
})

test_that("bad arguments of the steps are refused by name", {
  for (variables in list(NA, character(), 0, -1, 1.5, Inf, c("a", "a"), TRUE, sum, list("a"))) {
    expect_refusal(step_walk(variables), "`variables`")
  }
  for (scale in list("a", NA, numeric(), Inf)) expect_refusal(step_walk(scale = scale), "`scale`")
  expect_refusal(step_walk(adapt = TRUE), "`adapt`")
  expect_refusal(step_gibbs("a"), "`draw` is missing")
  expect_refusal(step_gibbs("a", 1), "`draw`")
  expect_refusal(step_gibbs("a", function() 1), "`draw` must be a function\\(state\\)")
  expect_refusal(step_independent("a", function() 1), "`log_density` is missing")
  expect_refusal(step_proposal("a", identity), "Hastings correction")
  expect_refusal(step_proposal("a", identity, function(y) 0), "function\\(y, state\\)")
  expect_refusal(step_proposal("a", identity, sum, symmetric = TRUE), "not both")
  expect_refusal(step_proposal("a", identity, symmetric = NA), "`symmetric`")
})

test_that("bad arguments of adapt_control() are refused by name", {
  for (name in names(formals(adapt_control))) {
    for (value in list("a", NA, numeric(), -1, 1e12, c(0.1, 0.2))) {
      expect_refusal(do.call(adapt_control, setNames(list(value), name)), paste0("`", name, "`"))
    }
  }
})
