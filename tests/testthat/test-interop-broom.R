test_that("tidy() and glance() of a linear model agree with lm()'s", {
  fit <- example_fit("linear")
  peer <- lm(mpg ~ wt + factor(cyl), mtcars)
  exact <- broom::tidy(peer, conf.int = TRUE, conf.level = 0.8)
  ours <- broom::tidy(fit, conf.int = TRUE, conf.level = 0.8, effects = "fixed")
  expect_s3_class(ours, "tbl_df")
  expect_identical(ours$term, exact$term)
  for (name in c("estimate", "std.error", "conf.low", "conf.high")) {
    expect_near_estimates(ours[[name]], exact[[name]], exact$std.error, 0.07)
  }
  expect_identical(broom::tidy(fit)$effect, c(rep("fixed", 4), "auxiliary"))
  robust <- broom::tidy(fit, TRUE, pars = "sigma2", robust = TRUE, conf.method = "HPD")
  draws <- as.matrix(fit)[, "sigma2"]
  expect_equal(unlist(robust[2:5]), c(median(draws), mad(draws), hpd_interval(draws)),
    ignore_attr = TRUE
  )

  row <- broom::glance(fit, looic = TRUE)
  expect_identical(c(row$nobs, row$pss, row$chains), c(32, 8000, 2))
  expect_equal(row$sigma, sigma(peer), tolerance = 0.04)
  expect_equal(row$looic, loo::loo(fit)$estimates[["looic", 1]])
  expect_equal(row$min.ess, min(diag_ess(fit)))
})

test_that("tidy() gives the kinds of effects that are asked for, and ratios", {
  fit <- example_fit("multilevel")
  kinds <- rle(broom::tidy(fit, effects = "all")$effect)
  expect_identical(kinds$lengths, c(2L, 1L, 3L, 36L))
  expect_identical(nrow(broom::tidy(fit)), 6L)
  expect_equal(broom::tidy(fit, effects = "ran_vals")$estimate, as.data.frame(ranef(fit))$mean)
  expect_refusal(broom::tidy(fit, effects = "mixed"), "`effects`")
  expect_refusal(broom::tidy(example_fit("linear"), effects = "ran_vals"), "`effects`")

  ordered <- example_fit("ordered")
  ratios <- broom::tidy(ordered, exponentiate = TRUE)
  expect_equal(ratios$estimate, summary(ordered, eform = TRUE)$mean)
  expect_identical(broom::glance(ordered)$nobs, 1681L)
})

test_that("any sampler's result is tidied", {
  expect_near_estimates(broom::tidy(example_run(20000))$estimate, 1:2, 1, 0.06)
  expect_warning(batched <- broom::tidy(example_run(50, blen = 5)), class = "rmcmc_batch_means")
  expect_identical(batched$std.error, c(NA_real_, NA))
  fit <- nuts_run(standard_normal, c(a = 0), draws = 500)
  expect_identical(broom::glance(fit)$divergences, 0)
  widening <- function(state) dnorm(state[2], sd = state[1], log = TRUE)
  run <- withr::with_seed(1, temper(widening, c(k = 1, x = 0), diag(2) == 0, 20000, scale = 3))
  expect_equal(broom::tidy(run, component = 2)$std.error, 2, tolerance = 0.1)
  expect_message(broom::tidy(run), class = "rmcmc_mixture")
})

test_that("augment() adds lm()'s fitted values and intervals to the rows", {
  fit <- example_fit("linear")
  peer <- lm(mpg ~ wt + factor(cyl), mtcars)
  withr::local_seed(1)
  for (interval in c("confidence", "prediction")) {
    ours <- broom::augment(fit, interval = interval)
    exact <- broom::augment(peer, mtcars, se_fit = TRUE, interval = interval)
    for (name in c(".fitted", ".se.fit", ".resid", ".lower", ".upper")) {
      expect_near_estimates(ours[[name]], exact[[name]], exact$.upper - exact$.fitted, 0.06)
    }
  }
  expect_identical(ours[1:12], exact[1:12])
  new <- broom::augment(fit, newdata = data.frame(wt = c(3, NA), cyl = 6))
  expect_named(new, c("wt", "cyl", ".fitted", ".se.fit"))
  expect_identical(is.na(new$.fitted), c(FALSE, TRUE))
  expect_refusal(broom::augment(fit, mtcars[1:3, ]), "`newdata`")
})

test_that("augment() keeps to the rows that were fitted", {
  fit <- suppressMessages(described(Ozone ~ L(Wind), airquality, subset = Month > 6))
  table <- broom::augment(fit)
  expect_identical(table$.rownames, names(fitted(fit)))
  expect_equal(table$.fitted + table$.resid, table$Ozone)
  expect_identical(broom::augment(fit, airquality), table)
})

test_that("augment() has a column for each category or response", {
  fit <- example_fit("multilevel")
  expect_equal(broom::augment(fit, re.form = NA)$.fitted, unname(fitted(fit, re.form = NA)))
  ordered <- broom::augment(example_fit("ordered"))
  peer <- MASS::polr(Sat ~ Infl + Cont, MASS::housing, Freq)
  expect_lt(max(abs(ordered$.fitted.Medium - fitted(peer)[, "Medium"])), 0.005)
  expect_identical(ordered$.fitted, predict(peer, MASS::housing))
  system <- broom::augment(example_fit("system"))
  expect_equal(system$.resid.qsec, unname(residuals(example_fit("system"))[, "qsec"]))
  expect_false(".resid" %in% names(broom::augment(example_fit("tobit"))))
})
