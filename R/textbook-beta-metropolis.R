#' Metropolis-Hastings sampler for a Beta distribution
#'
#' @description
#' `BetaMH()` draws from the Beta(`a`, `b`) distribution by the Metropolis-Hastings algorithm. It is
#' a textbook example, for learning how the algorithm behaves when the right answer is known.
#'
#' ```r
#' draws <- BetaMH(n = 10000, a = 2.4, b = 5.1)
#' mean(draws)   # close to the exact mean, a / (a + b) = 0.32
#' ```
#'
#' The result is a vector of 10,000 numbers between 0 and 1. They form a Markov chain, so they are
#' not independent. If you only need Beta random numbers, use [rbeta()]. To sample a density of your
#' own, use [mh_sample()].
#'
#' @section How the sampler works:
#' The chain starts at the mean, `a / (a + b)`. At each step it proposes a new value from the
#' uniform distribution on (0, 1), whatever the current value is. It accepts the proposal with
#' probability \eqn{\min(1, f(y) / f(x))}{min(1, f(y) / f(x))}, where \eqn{f} is the Beta density,
#' \eqn{y} is the proposal and \eqn{x} is the current value. If it rejects the proposal, the current
#' value is repeated as the next draw.
#'
#' @section Checking the draws:
#' Compare the mean, the variance and the histogram of the draws with the exact ones, as the example
#' does. `mean(diff(draws) != 0)` is the acceptance rate, the share of steps at which the chain
#' moved. [diagnose()] gives the *effective sample size*, the number of independent draws that your
#' draws are worth. It should be at least 100.
#'
#' @section Why ks.test() rejects the draws unless you thin them:
#' The Kolmogorov-Smirnov test, [ks.test()], often gives a very small p-value for these draws,
#' although their distribution is right. The test assumes that the draws are independent, and they
#' are not. Every rejected proposal repeats a value, so the draws are *autocorrelated* (each is
#' correlated with the draws before it) and have *ties* (equal values), of which `ks.test()` warns.
#' The draws hold less information than `n` independent ones would. The test therefore mistakes
#' chance differences for real ones, and its p-value is too small.
#'
#' To use the test, first *thin* the draws, which means keeping only one draw in every 20, say. The
#' draws that remain are nearly independent:
#'
#' ```r
#' thinned <- draws[seq(20, length(draws), by = 20)]
#' ks.test(thinned, "pbeta", 2.4, 5.1)
#' ```
#'
#' A valid test at the 5% level rejects a correct sampler in 5% of runs. These are the shares of
#' runs that `ks.test()` rejected at that level, with `n = 10000` and the seeds 1 to 1,000:
#'
#' | Draws tested | Beta(2.4, 5.1) | Beta(20, 40) |
#' |---|--:|--:|
#' | all | 60.9% | 98.9% |
#' | every 5th | 7.1% | 36.5% |
#' | every 20th | 4.5% | 6.3% |
#' | every 50th | 4.3% | 5.0% |
#'
#' For a narrow distribution such as Beta(20, 40), the chain rejects more proposals, so the draws
#' need more thinning. A larger `n` is no substitute for thinning. Thin only for the test: to
#' estimate a mean or a variance, use all the draws.
#'
#' @section Warnings:
#' Uniform proposals work badly if the distribution is very narrow, or if it piles up at 0 or 1.
#' When `n` is at least 100, `BetaMH()` warns in two cases:
#'
#' * Fewer than 100 proposals were accepted, and they were under 1% of all the proposals.
#' * A shape below 1 puts over a tenth of the probability within `1 / n` of 0 or 1, where a uniform
#'   proposal hardly ever falls.
#'
#' In either case, raise `n` or use [rbeta()].
#'
#' @inheritSection Normsig12Gibbs Relation to BayesianStat
#' @inheritParams Normsig12Gibbs
#' @param a,b The two shape parameters of the Beta distribution, which [dbeta()] calls `shape1` and
#'   `shape2`. Both must be positive.
#' @return A numeric vector of the `n` draws, in the order in which the chain made them.
#' @family textbook samplers
#' @seealso [rmcmc_start] helps you to choose a function.
#' @examples
#' # 1. Run the chain.
#' a <- 2.4
#' b <- 5.1
#' set.seed(1)
#' draws <- BetaMH(n = 10000, a = a, b = b)
#'
#' # 2. Plot its first steps. The flat stretches are rejected proposals.
#' ts.plot(draws[1:200])
#' mean(diff(draws) != 0) # the acceptance rate
#'
#' # 3. Compare the draws with the exact density, mean and variance.
#' hist(draws, breaks = 30, freq = FALSE)
#' curve(dbeta(x, a, b), add = TRUE)
#' rbind(
#'   estimate = c(mean = mean(draws), variance = var(draws)),
#'   exact = c(a / (a + b), a * b / ((a + b)^2 * (a + b + 1)))
#' )
#'
#' # 4. ks.test() assumes independent draws, so keep only every 20th draw for it.
#' # A p-value above 0.05 gives no evidence against the Beta distribution.
#' thinned <- draws[seq(20, length(draws), by = 20)]
#' ks.test(thinned, "pbeta", a, b)
#' @export
BetaMH <- function(n, a, b) { # nolint: object_name_linter.
  n <- check_count(n)
  model <- list(a = check_number(a, above = 0), b = check_number(b, above = 0))
  chain <- from_rust(.Call(wrap__textbook_beta, model, textbook_run(n)))
  warn_if_hardly_moved(chain$accepted, n, "Raise `n`, or use `rbeta()`.")
  warn_if_ends_unreached(n, model$a, model$b)
  chain$draws
}

warn_if_ends_unreached <- function(n, a, b) {
  end_mass <- function(near, far) if (near < 1) stats::pbeta(1 / n, near, min(far, 1e100)) else 0
  unreached <- end_mass(a, b) + end_mass(b, a)
  if (n >= 100 && unreached > 0.1) {
    warn(
      "With these `a` and `b`, ", round(100 * unreached), "% of the probability lies within 1/`n` ",
      "of 0 or 1, where uniform proposals hardly ever fall. Raise `n`, or use `rbeta()`.",
      class = "rmcmc_poor_mixing"
    )
  }
}
