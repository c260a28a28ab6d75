advice_for <- function(x) paste(attr(diagnose(x), "advice"), collapse = " ")

test_that("the table agrees with posterior and with the single diagnostics", {
  chains <- varied_chains(1001)
  found <- diagnose(chains, prob = 0.9)
  expected <- posterior::summarise_draws(
    posterior::as_draws_array(chains),
    "mean", "sd", "mcse_mean", "median", "quantile2", "ess_bulk", "ess_tail", "rhat"
  )
  expect_equal(found$variable, expected$variable)
  shared <- setdiff(names(found), c("variable", "efficiency"))
  expect_digits(found[shared], lapply(expected[-1], as.double))
  expect_equal(found$efficiency, found$ess / 3003)
  expect_digits(diagnose(chains, interval = "hpd")[c("lower", "upper")], hpd_interval(chains))
})

test_that("healthy chains get no advice", {
  found <- diagnose(varied_chains(1000, start = 501, thin = 2)[, c("quick", "skewed")])
  expect_identical(attr(found, "advice"), character())
  expect_output(print(found), "3 chains of 1,000 draws \\(iterations 501 to 2,499 by 2\\)")
  expect_output(print(found), "No sign of trouble")
})

test_that("the advice names the variables in trouble, and only those", {
  withr::local_seed(1)
  with_good <- function(make) lapply(1:2, function(k) cbind(good = rnorm(3000), bad = make(k)))
  troubles <- list(
    "R-hat is above 1.01 for `bad` .*chains disagree" = function(k) rnorm(3000, k),
    "size is under 200 for `bad` .*times as long" = function(k) ar_chain(3000, 0.98),
    "Efficiency is under 1% for `bad`" = function(k) ar_chain(3000, 0.999),
    "`bad` cannot be diagnosed: all draws are equal" = function(k) 1,
    "`bad` cannot be diagnosed: each chain stays" = function(k) k,
    "`bad` cannot be diagnosed: some draws are NA" = function(k) c(NA, rnorm(2999)),
    "no movement of `bad` in chain 1" = function(k) rnorm(3000, sd = k - 1)
  )
  for (pattern in names(troubles)) {
    advice <- advice_for(with_good(troubles[[pattern]]))
    expect_match(advice, pattern)
    expect_false(grepl("good", advice))
  }
})

test_that("degenerate draws keep the summaries that exist", {
  found <- diagnose(cbind(fixed = rep(2, 50), broken = c(Inf, 1:49)))
  expect_equal(unlist(found[1, -1], use.names = FALSE), c(2, 0, NA, 2, 2, 2, NA, NA, NA, NA))
  expect_true(all(is.na(found[2, -1])))
  for (n in 1:5) {
    expect_equal(diagnose(1:n)$mean, (n + 1) / 2)
    expect_output(print(diagnose(1:n, interval = "hpd")), "too few draws")
  }
})

test_that("batch means give a mean and its error, but no spread", {
  run <- batched_normal_run()
  expect_warning(found <- diagnose(run), class = "rmcmc_batch_means")
  expect_equal(found$mean, unname(colMeans(run$batch)))
  expect_equal(found$mcse, unname(diag_mcse(run)))
  expect_true(all(is.na(found[c("sd", "median", "lower", "upper")])))
  expect_output(print(found), "200 batch means")
})

test_that("a part of the table is a plain data frame", {
  found <- diagnose(varied_chains(50))
  expect_identical(found[2, c("variable", "rhat")], as.data.frame(found)[2, c(1, 11)])
  expect_identical(class(head(found, 2)), "data.frame")
})

test_that("tails too heavy for a mean are reported, and lighter ones are not", {
  withr::local_seed(1)
  for (n in c(4000, 1e5)) {
    draws <- cbind(
      cauchy = rcauchy(n), inverse = -1 / runif(n), student = rt(n, 3), skewed = rlnorm(n),
      binary = rbinom(n, 1, 0.01), count = rpois(n, 0.3)
    )
    advice <- attr(diagnose(draws), "advice")
    expect_match(advice, "^A few far draws dominate `cauchy` and `inverse`,")
  }
})

test_that("joined tables do not print the advice of the first", {
  sound <- diagnose(cbind(a = withr::with_seed(1, rnorm(2000))))
  printed <- capture.output(rbind(sound, diagnose(cbind(lost = 1:2000))))
  expect_true(any(grepl("lost", printed)) && !any(grepl("No sign of trouble", printed)))
})

test_that("`batch` and `corrlag` change the Monte Carlo error, and nothing else", {
  x <- withr::with_seed(1, cbind(a = c(arima.sim(list(ar = 0.8), 5000))))
  plain <- diagnose(x)
  batched <- diagnose(x, batch = 100)
  expect_equal(batched$mcse, sd(colMeans(matrix(x, 100))) / sqrt(50))
  expect_equal(batched$ess, plain$ess)
  correlations <- acf(x, 3, plot = FALSE)$acf[-1]
  expect_equal(
    diagnose(x, corrlag = 3)$mcse, sd(x) * sqrt((1 + 2 * sum(correlations)) / 5000),
    tolerance = 1e-3
  )
  expect_output(print(batched), "batches of 100")
  expect_warning(diagnose(x, batch = 2), "Increase `batch`")
  expect_refusal(diagnose(x, batch = 10, corrlag = 5), "not both")
})
