# The code of textbook.Rmd and textbook-zh.Rmd, which both read it with knitr::read_chunk().

## ---- options
knitr::opts_chunk$set(collapse = TRUE, comment = "#>", fig.width = 7, fig.height = 3, dpi = 72)
knitr::knit_hooks$set(panels = function(before, options) {
  if (before) par(mfrow = options$panels, mar = c(4, 4, 1.5, 1))
  NULL
})
options(digits = 4)

## ---- setup
library(rmcmc)
set.seed(1)

## ---- integral
wiggle <- function(x) (cos(50 * x) + sin(20 * x))^2
area <- mc_integrate(wiggle, 0, 1, n = 10000)
area
curve(wiggle, n = 500)
plot(area)

## ---- inversion-composition
by_inversion <- -log(1 - runif(10000)) / 2
by_composition <- rnorm(10000, sd = 1 / sqrt(rgamma(10000, 5 / 2, 5 / 2)))
c(ks.test(by_inversion, "pexp", 2)$p.value, ks.test(by_composition, "pt", 5)$p.value)

## ---- rejection
target <- function(x) dbeta(x, 2.4, 5.1)
kept <- rejection_sample(target, proposal = dunif, sampler = runif, bound = 2.5)
c(mean = mean(kept), exact = 2.4 / 7.5, acceptance = attr(kept, "acceptance"))
rejection_sample(target, proposal = dunif, sampler = runif, bound = 2)

## ---- importance
importance_sample(
  function(x) x > 4,
  target = dnorm, proposal = function(x) dexp(x - 4, 4), sampler = function(n) 4 + rexp(n, 4)
)

## ---- weather
weather <- markov_chain(rbind(c(0.75, 0.25), c(0.125, 0.875)), c("wet", "dry"))
stationary(weather)
law_after(weather, 10)
proportions(table(simulate(weather, 100000)))

## ---- closed-classes
divided <- markov_chain(rbind(c(1, 2, 0), c(1, 2, 0), c(0, 0, 3)) / 3)
divided
stationary(divided)

## ---- bivariate-normal
pairs <- Normsig12Gibbs(n = 5000, mu1 = 1.1, sigma1 = 3, mu2 = 1.8, sigma2 = 4, rho = 0.6)
colMeans(pairs)
cov(pairs)
plot(pairs, pch = ".", col = "grey50")
lines(pairs[1:15, ], type = "s", col = "firebrick")
acf(pairs[, 1], lag.max = 10, main = "")

## ---- mean-variance
times <- marathontime$mtime
normal <- NormmusigGibbs(n = 5000, x = times, sig0 = 6)
rbind(sampled = colMeans(normal), exact = c(mean(times), sum((times - mean(times))^2) / 17))
ts.plot(normal[, "mu"], ylab = "mu")
hist(normal[, "sigma2"], breaks = 50, xlab = "sigma2", main = "")

## ---- beta
beta <- BetaMH(n = 500, a = 2.4, b = 5.1)
c(acceptance = mean(diff(beta) != 0), variance = var(beta), exact = 2.4 * 5.1 / 7.5^2 / 8.5)
ts.plot(beta[1:150], ylab = "x")
hist(beta, freq = FALSE, xlim = 0:1, ylim = c(0, 3), xlab = "x", main = "")
curve(target, add = TRUE)

## ---- correlation
chains <- sapply(c(0.1, 0.3, 0.7, 0.9), function(start) {
  MNormrhoInM(n = 6000, X = mydata, rho0 = start, a = 2, b = 2.5)
})
mean(diff(chains) != 0)
quantile(chains[1001:6000, ], c(0.025, 0.5, 0.975))
matplot(chains[1:100, ], type = "l", lty = 1, xlab = "Step", ylab = "rho")
acf(chains[1001:6000, 1], lag.max = 60, main = "")

## ---- negative-correlation
mean(MNormrhoInM(n = 6000, X = mydata[1:10, ], rho0 = 0.5, a = 2, b = 2) < 0)

## ---- gelman-rubin
library(coda)
gelman.diag(lapply(1:4, function(chain) mcmc(chains[1001:6000, chain])))

## ---- single-chain
full <- as.mcmc(MultiNormGibbs(n = 6000, D = mydata))
colMeans(full)
geweke.diag(full)
heidel.diag(full)

## ---- single-chain-plots
geweke.plot(full[, "rho1_2", drop = FALSE], auto.layout = FALSE, ask = FALSE)
cumuplot(window(full[, "rho1_2", drop = FALSE], end = 1500), auto.layout = FALSE, ask = FALSE)

## ---- diagnose
diagnose(full)

## ---- change-point
change <- changepoint_poisson(changecounts)
means <- colMeans(change[, c("theta", "lambda", "k")])
means
plot(changecounts, type = "h", ylab = "Count")
segments(c(1, 9.5), means[1:2], c(9.5, 45), col = "firebrick", lwd = 2)
plot(proportions(table(change[, "k"])), xlab = "k", ylab = "Probability")

## ---- change-point-metropolis
walked <- changepoint_poisson(changecounts, method = "metropolis")
effectiveSize(cbind(exact = change[, "k"], metropolis = walked[, "k"]))

## ---- prior-scales
apply(change[, c("b1", "b2")], 2, quantile, c(0.25, 0.5, 0.75))
