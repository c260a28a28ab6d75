fit <- sleep_fit()

test_that("the effects and coefficients have lme4's form, and about its values", {
  theirs <- lme4::lmer(Reaction ~ Days + (Days | Subject), sleep_study)
  expect_equal(fixef(fit), lme4::fixef(theirs), tolerance = 0.01)
  expect_equal(ranef(fit)$Subject, lme4::ranef(theirs, condVar = FALSE)$Subject, tolerance = 0.1)
  expect_identical(ranef, lme4::ranef)
  row <- as.data.frame(ranef(fit, prob = 0.5))[20, ]
  draws <- as.matrix(fit)[, "b[Days Subject:309]"]
  expect_identical(unlist(row[1:3], use.names = FALSE), c("Subject", "Days", "309"))
  expect_equal(
    unname(unlist(row[4:7])),
    c(mean(draws), sd(draws), quantile(draws, c(0.25, 0.75), names = FALSE))
  )
  expect_refusal(ranef(described(dist ~ speed, cars)), "has no group terms")
})

test_that("the caterpillar plot spans the intervals, and leaves par() as it was", {
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar")
  expect_invisible(plot(ranef(fit)))
  expect_identical(par("mfrow", "mar"), before)
  effects <- ranef(fit)
  slopes <- attr(effects, "table") <- subset(as.data.frame(effects), effect == "Days")
  plot(effects)
  expect_equal(par("usr")[1:2], grDevices::extendrange(c(slopes$lower, slopes$upper), f = 0.04))
  plot(effects, xlim = c(-50, 50))
  expect_equal(par("usr")[1:2], c(-54, 54))
  expect_refusal(plot(ranef(fit), "firm"), "among `Subject`")
})

test_that("the report has the groups and their priors, and hides the effects", {
  report <- capture.output(print(fit))
  expect_match(report, "Sigma\\[Subject\\] ~ lkj\\(eta = 2, sd = t\\(df = 3", all = FALSE)
  expect_match(report, "Subject, 18 levels of 10 rows", all = FALSE)
  expect_match(report, "^Engine: native$", all = FALSE)
  expect_false(any(startsWith(report, "b[")))
  expect_output(print(summary(fit), all = TRUE), "b\\[Days Subject:372\\]")
})
