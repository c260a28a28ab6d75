# Saves regressions with precision weights and of the prior alone, with the draws that follow, for
# later releases to continue. Run it once for each new `format_version`; earlier files must not
# change.
library(rmcmc)
set.seed(1)
fit <- function(...) bayesmh(..., data = mtcars, draws = 10, burnin = 100, chains = 1)
own <- prior_density(function(x) dexp(x, log = TRUE), lower = 0, normalised = TRUE)
suppressMessages(suppressWarnings({
  fits <- list(
    fit(mpg ~ wt, precision_weights = hp),
    fit(mpg ~ wt + (1 | cyl), precision_weights = hp),
    fit(mpg ~ wt, likelihood = "t", precision_weights = hp),
    fit(am ~ wt + (wt | cyl), likelihood = "logit", prior_only = TRUE),
    fit(mpg ~ wt, prior = list(sigma2 = own), prior_only = TRUE)
  )
  longer <- lapply(fits, function(fit) bayesmh(fit, draws = 20)$draws)
}))
path <- sprintf("tests/testthat/fixtures/weights-priors-format-%d.rds", fits[[1]]$format_version)
stopifnot(!file.exists(path))
saveRDS(list(fits = fits, longer = longer), path)
