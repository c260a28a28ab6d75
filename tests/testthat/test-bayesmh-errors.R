test_that("the chance of an interval is the integral of the density, far into the tails", {
  withr::local_seed(1)
  log_densities <- list(
    normal = function(z) dnorm(z, log = TRUE), logistic = function(z) dlogis(z, log = TRUE),
    extreme = function(z) z - exp(z)
  )
  for (name in names(log_densities)) {
    from <- c(runif(40, -5, 2), -60, if (name == "extreme") 4 else 60)
    width <- exp(runif(42, -8, 0))
    exact <- mapply(from, width, FUN = function(from, width) {
      top <- log_densities[[name]](from)
      kernel <- function(z) exp(log_densities[[name]](z) - top)
      top + log(integrate(kernel, from, from + width, rel.tol = 1e-12)$value)
    })
    law <- error_law(name)
    expect_equal(law$between(from, from + width, width), exact, tolerance = 1e-9)
    expect_equal(exp(law$below(from)) + exp(law$above(from)), rep(1, 42))
    expect_identical(law$between(1, 0.5, -0.5), -Inf)
  }
})
