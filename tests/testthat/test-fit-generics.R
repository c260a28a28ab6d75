test_that("a generic gives what it means for a fit", {
  fit <- quick_fit(dist ~ speed, cars, prior = prior_jeffreys(), weights = rep(1:2, 25), thin = 2)
  peer <- lm(dist ~ speed, cars[rep(1:50, rep(1:2, 25)), ])
  expect_equal(sigma(fit), sigma(peer), tolerance = 0.02)
  expect_identical(labels(terms(fit)), "speed")
  expect_equal(unname(weights(fit)), rep(1:2, 25))
  expect_identical(variable.names(fit), fit$variables)
  expect_identical(window(fit, 5000, thin = 4), window(coda::as.mcmc.list(fit), 5000, thin = 4))
  expect_refusal(suppressWarnings(window(fit, 9e4, 9e5)), "2,502 to 10,500")
  expect_identical(head(fit, 2), as.data.frame(fit)[1:2, ])
  general <- short_run(standard_normal, c(a = 0), draws = 100)
  expect_identical(coef(general), colMeans(as.matrix(general)))
  expect_refusal(sigma(described(am ~ wt, mtcars, "logit")), "sigma2")
})

test_that("no generic of stats or utils gives the insides of a fit, or nothing", {
  is_generic <- function(name) isTRUE(utils::isS3stdGeneric(get(name)))
  exported <- c(getNamespaceExports("stats"), "head", "tail", "labels", "mean", "rev", "unique")
  generics <- Filter(function(name) is.function(get(name)) && is_generic(name), exported)
  # These draw, or refit.
  generics <- setdiff(
    generics, c("update", "getCall", "qqnorm", "monthplot", "biplot", "screeplot")
  )
  regression <- described(dist ~ speed, cars, weights = speed)
  for (fit in list(regression, short_run(standard_normal, 0, draws = 9))) {
    for (name in generics) {
      value <- tryCatch(suppressWarnings(get(name)(fit)), error = function(error) "refused")
      shows_insides <- length(value) == 0 || "format_version" %in% c(names(value), unlist(value[1]))
      if (!identical(value, fit)) expect_false(shows_insides, label = name)
    }
  }
})
