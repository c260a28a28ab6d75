# Saves fits of the multilevel sampler, with the draws that follow, for later releases to continue.
# Run it once for each new `format_version`; the files of earlier versions must stay as they are.
library(rmcmc)
set.seed(1)
oats <- transform(data.frame(nlme::Oats), plot = rep(1:18, each = 4), step = 1:4)
fit <- function(...) bayesmh(..., data = oats, draws = 10, burnin = 100, chains = 1)
own <- function(y, eta, size) dnbinom(y, size, mu = exp(eta), log = TRUE)
exponential <- prior_sd(prior_density(function(sd) -sd, lower = 0))
suppressMessages(suppressWarnings({
  fits <- list(
    fit(yield ~ D(nitro^2) + (nitro | Block) + (1 | plot), panel = c("plot", "step")),
    fit(
      yield > 100 ~ nitro + (nitro | Block),
      likelihood = "probit", prior = list(prior_t(), "Sigma[Block]" = prior_lkj(2))
    ),
    fit(
      yield ~ nitro + (1 | plot),
      likelihood = own, prior = list(size = prior_gamma(2, 0.1), "Sigma[plot]" = exponential)
    ),
    fit(yield ~ factor(2 * plot + (step > 2)), likelihood = "poisson")
  )
  options(rmcmc.effects_memory = 100)
  fits <- c(fits, list(fit(yield ~ (1 | plot), likelihood = "t")))
  options(rmcmc.effects_memory = NULL)
  longer <- lapply(fits, function(fit) bayesmh(fit, draws = 20)$draws)
}))
path <- sprintf("tests/testthat/fixtures/multilevel-format-%d.rds", fits[[1]]$format_version)
stopifnot(!file.exists(path))
saveRDS(list(fits = fits, longer = longer, data = oats), path)
