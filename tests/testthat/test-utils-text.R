cities <- c("\u5317\u4eac", "\u4e0a\u6d77", "\u5e7f\u5dde")
towns <- c("Z\u00fcrich", "Gen\u00e8ve", "Bern")
unmarked <- function(text) `Encoding<-`(text, "unknown")
encodings <- list(
  gbk = iconv(cities, "UTF-8", "GBK"), latin1 = iconv(towns, "UTF-8", "latin1"),
  unmarked_latin1 = unmarked(iconv(towns, "UTF-8", "latin1")), unmarked_utf8 = unmarked(cities)
)

test_that("text in any encoding is fitted, printed, plotted, predicted and named", {
  withr::local_pdf(NULL)
  # R CMD check makes an error of a glyph that the PDF device lacks.
  withr::local_envvar(`_R_CHECK_MBCS_CONVERSION_FAILURE_` = NA)
  for (text in encodings) {
    d <- data.frame(
      y = sin(1:60), city = factor(rep(text, 20), text), won = factor(text[1:2], text[1:2])
    )
    names <- names(coef(lm(y ~ city, d)))
    fit <- quick_fit(
      y ~ city, d, prior = setNames(list(prior_normal(0, 2)), names[2]), draws = 2000
    )
    expect_identical(fit$variables[1:3], names)
    expect_output(print(fit), "No sign of trouble")
    expect_output(print(described(won ~ city, d, "logit", method = "mh")), "Acceptance")
    expect_equal(fitted(fit, data.frame(city = text[2]))[[1]], fitted(fit)[[2]])
    expect_identical(confint(fit, names[3]), confint(fit, 3))
    expect_equal(mean(as.matrix(derive_draws(fit, sigma2))), coef(fit)[[4]])
    expect_refusal(confint(fit, "no"), "must be among")
    # The device may lack the glyphs, which is its own warning.
    expect_identical(suppressWarnings(plot(fit, type = "trace")), fit)
    expect_output(print(markov_chain(diag(3), text)), "closed")
    run <- short_run(standard_normal, setNames(double(3), text), draws = 20)
    expect_output(print(run), "effective sample size")
    expect_output(print(metrop(standard_normal, setNames(double(3), text), 20)), "Final state")
  }
})

test_that("so it is in a locale that cannot show the text", {
  withr::local_locale(c(LC_CTYPE = "C"))
  d <- data.frame(y = sin(1:60), x = cos(1:60), city = encodings$gbk)
  names(d)[2] <- cities[1]
  fit <- suppressWarnings(quick_fit(y ~ .^2, d, draws = 2000))
  expect_output(print(fit), "No sign of trouble")
  expect_equal(suppressWarnings(fitted(fit, d[2, ])), fitted(fit)[2])
  expect_refusal(confint(fit, "no"), "must be among")
})

test_that("R's options change nothing but the print", {
  results <- function() {
    withr::local_seed(1)
    fit <- suppressMessages(bayesmh(Ozone ~ Wind, airquality, draws = 2000))
    run <- metrop(standard_normal, c(0, 0), 2000)
    chain <- markov_chain(rbind(c(0.5, 0.5), c(0.25, 0.75)), c(0.5, 1e5))
    area <- mc_integrate(function(x) x^2)
    capture.output(fit, run, summary(run), chain, area)
    withr::with_pdf(NULL, plot(fit))
    list(
      fit$draws, confint(fit), summary(run), chain, law_after(chain, 1, 0.5), area,
      changepoint_poisson(changecounts, 10), diag_acf(run)
    )
  }
  expected <- results()
  settings <- list(
    list(OutDec = ","), list(scipen = -9), list(scipen = 99, digits = 1),
    list(na.action = "na.fail", width = 20)
  )
  for (setting in settings) {
    expect_identical(withr::with_options(setting, expect_silent(results())), expected)
  }
})
