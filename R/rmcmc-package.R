#' rmcmc: where to start
#'
#' @description
#' rmcmc draws samples from a Bayesian posterior by Markov chain Monte Carlo (MCMC). You write plain
#' R code, and the package runs it at the speed of compiled code.
#'
#' Find what you have in this table. The sections below take each of the first four from a call to
#' a checked result, and `example(rmcmc)` runs them all.
#'
#' | I have | use | a longer guide |
#' |---|---|---|
#' | a script for the mcmc package | `library(rmcmc)`, and [metrop()] | `vignette("case-study")` |
#' | a log density, as an R function | [nuts_sample()] or [mh_sample()] | `vignette("nuts")` |
#' | a sampler that I wrote as a loop | [compile_sampler()] | `vignette("loops")` |
#' | data and a formula, or a Stata command | [bayesmh()] | `vignette("stata")` |
#' | a script for BayesianStat | [BetaMH()] and its family | `vignette("textbook")` |
#' | draws from any sampler | [diagnose()] and [plot_chains()] | |
#' | a fit to write up | [model_table()], [other_packages] | `vignette("report")` |
#'
#' Three guides are in Chinese too: `vignette("case-study-zh")`, `vignette("textbook-zh")` and
#' `vignette("stata-zh")`. If R finds no vignette, the package was installed without them, and its
#' README has the command that installs them.
#'
#' @details
#' # I have a script for the mcmc package
#'
#' Change `library(mcmc)` to `library(rmcmc)`, and remove any `mcmc::` in front of a call. Change
#' nothing else. For the same seed, [metrop()], [temper()] and [morph.metrop()] give the same chain
#' as before.
#'
#' ```r
#' library(rmcmc)
#' log_density <- function(x) -sum(x^2) / 2   # two standard normal variables
#' set.seed(1)
#' out <- metrop(log_density, initial = c(0, 0), nbatch = 20000, scale = 1.7)
#' engine_used(out)
#' diagnose(out)
#' ```
#'
#' [engine_used()] says `"native"` if your function was compiled. If it says `"R"`, the answer is
#' just as right but no faster, and it gives the reason. To see for yourself that the chain is the
#' same, set the seed again, run `mcmc::metrop()`, and compare the two `$batch` matrices with
#' `identical()`.
#'
#' # I have a log density
#'
#' A log density is an R function that takes the parameters and returns one number: the log of the
#' likelihood plus the log of the prior. You may drop terms that do not depend on the parameters.
#' Give the function and a starting point to [nuts_sample()], which needs no tuning. Pass your data
#' by name, and use `lower` and `upper` for a parameter that has limits.
#'
#' ```r
#' # Poisson counts, with a Gamma(2, 1) prior for their rate.
#' log_posterior <- function(p, y) {
#'   sum(dpois(y, p$rate, log = TRUE)) + dgamma(p$rate, 2, 1, log = TRUE)
#' }
#' fit <- nuts_sample(log_posterior, list(rate = 1), y = c(3, 5, 4, 6, 2), lower = list(rate = 0))
#' fit
#' ```
#'
#' The exact posterior here is Gamma(22, 6), so the `mean` should be near 22 / 6 = 3.667.
#'
#' [nuts_sample()] follows the slope of the density, so it suits smooth densities of any number of
#' continuous parameters. Use [mh_sample()] if the density has jumps or discrete parameters, or if
#' you want to add Gibbs [steps] of your own.
#'
#' # I have a loop
#'
#' If you wrote a Gibbs or Metropolis sampler as a function with a `for` loop, give that function to
#' [compile_sampler()]. You get back a function with the same arguments, which makes the same draws
#' much faster. For a loop that is not in a function, use [compile_loop()].
#'
#' ```r
#' gibbs <- function(draws, rho) {
#'   chain <- matrix(0, draws, 2)
#'   for (i in 2:draws) {
#'     chain[i, 1] <- rnorm(1, rho * chain[i - 1, 2], sqrt(1 - rho^2))
#'     chain[i, 2] <- rnorm(1, rho * chain[i, 1], sqrt(1 - rho^2))
#'   }
#'   chain
#' }
#' fast_gibbs <- compile_sampler(gibbs)
#' chain <- fast_gibbs(100000, rho = 0.8)
#' engine_used(fast_gibbs)
#' diagnose(chain)
#' ```
#'
#' To check it, run both functions after the same `set.seed()`, and compare their results with
#' `all.equal()`. Here `cor(chain)` should also be near 0.8.
#'
#' # I have a formula
#'
#' For a regression you need not write a density. Give [bayesmh()] a formula and a data frame, as
#' you would give them to [lm()]. The third argument chooses the model, such as `"logit"` or
#' `"poisson"`, and a term such as `(1 | school)` makes it [multilevel].
#'
#' ```r
#' fit <- bayesmh(mpg ~ wt, data = mtcars)
#' fit
#' plot_predictive(fit)
#' ```
#'
#' The default [priors] are vague, so the means should be near the estimates of
#' `lm(mpg ~ wt, mtcars)`. [plot_predictive()] draws data that were simulated from the model behind
#' the real data. If the two look alike, the model describes the data well.
#'
#' # Checking any result
#'
#' MCMC gives random draws, so every estimate has some error, and a chain that is too short can be
#' far off. Take these steps after every run.
#'
#' 1. Read any warnings. Each says what went wrong and what to do.
#' 2. Print the fit, or call [diagnose()]. Its last lines should say "No sign of trouble". If they
#'    do not, follow their advice, which is often to draw more.
#' 3. Look at `plot_chains(fit)`. A healthy trace looks like noise about a fixed level.
#' 4. Report no more digits of a `mean` than its Monte Carlo standard error, `mcse`, supports.
#'
#' Call `set.seed()` before a run to get the same draws again. `as.matrix(fit)` gives the draws,
#' with a column for each parameter, and `saveRDS()` keeps a fit for later.
#'
#' @examples
#' # 1. A script for mcmc. Both means should be within a few `mcse` of 0, and both sds near 1.
#' set.seed(1)
#' out <- metrop(function(x) -sum(x^2) / 2, initial = c(0, 0), nbatch = 20000, scale = 1.7)
#' engine_used(out)
#' diagnose(out)
#'
#' # 2. A log density, whose exact posterior mean is 22 / 6.
#' log_posterior <- function(p, y) {
#'   sum(dpois(y, p$rate, log = TRUE)) + dgamma(p$rate, 2, 1, log = TRUE)
#' }
#' fit <- nuts_sample(log_posterior, list(rate = 1), y = c(3, 5, 4, 6, 2), lower = list(rate = 0))
#' fit
#' 22 / 6
#'
#' # 3. A loop. The compiled function makes the same draws.
#' gibbs <- function(draws, rho) {
#'   chain <- matrix(0, draws, 2)
#'   for (i in 2:draws) {
#'     chain[i, 1] <- rnorm(1, rho * chain[i - 1, 2], sqrt(1 - rho^2))
#'     chain[i, 2] <- rnorm(1, rho * chain[i, 1], sqrt(1 - rho^2))
#'   }
#'   chain
#' }
#' fast_gibbs <- compile_sampler(gibbs)
#' set.seed(2)
#' slow <- gibbs(50000, rho = 0.8)
#' set.seed(2)
#' fast <- fast_gibbs(50000, rho = 0.8)
#' all.equal(slow, fast)
#' engine_used(fast_gibbs)
#'
#' # 4. A formula. With vague priors the means are near the least-squares estimates.
#' fit <- bayesmh(mpg ~ wt, data = mtcars)
#' fit
#' coef(lm(mpg ~ wt, mtcars))
#' @aliases NULL rmcmc rmcmc-package rmcmc_start
#' @useDynLib rmcmc, .registration = TRUE
"_PACKAGE"
