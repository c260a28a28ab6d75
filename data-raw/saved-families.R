# Saves regressions of each kind that is written in R, with the draws that follow, for later
# releases to continue. Run it once for each new `format_version`; earlier files must not change.
library(rmcmc)
set.seed(1)
fit <- function(...) bayesmh(..., data = mtcars, draws = 10, burnin = 100, chains = 1)
start <- c(a = 0, b = 40, g = -0.5)
suppressMessages(suppressWarnings({
  fits <- list(
    fit(gear ~ wt + (1 | cyl), likelihood = "ologit"),
    fit(gear ~ qsec, likelihood = "mlogit"),
    fit(carb ~ wt, likelihood = "nbreg"),
    fit(survival::Surv(mpg, am) ~ wt, likelihood = "weibull"),
    fit(mpg ~ a + b * wt^g, start = start),
    fit(mpg ~ a + b * wt^g, start = start, random = a ~ 1 | cyl),
    fit(list(mpg ~ wt, wt ~ disp), likelihood = "mvnormal"),
    fit(mpg ~ wt, prior = prior_zellner()),
    fit(mpg ~ wt, prior = list(wt = prior_normal(0, "tau"), tau = prior_gamma(2, 1)))
  )
  longer <- lapply(fits, function(fit) bayesmh(fit, draws = 20)$draws)
}))
path <- sprintf("tests/testthat/fixtures/families-format-%d.rds", fits[[1]]$format_version)
stopifnot(!file.exists(path))
saveRDS(list(fits = fits, longer = longer), path)
