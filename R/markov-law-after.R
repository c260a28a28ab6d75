#' The law of a finite chain after n steps
#'
#' Gives the probability of each state after `n` steps. Powers of the transition matrix are found by
#' squaring, so a large `n` costs little more than a small one.
#'
#' @inheritParams stationary
#' @param n The number of steps, from 0 to 2^53.
#' @param initial Where the chain starts: one state, or a probability for each state. A state is
#'   given by its name or its position; where all the names are numbers, a number is a name.
#' @return A named vector of probabilities. Without `initial`, the `n`-step transition matrix,
#'   whose rows are the laws from each start.
#' @family finite chains
#' @examples
#' weather <- markov_chain(rbind(c(0.75, 0.25), c(0.125, 0.875)), c("wet", "dry"))
#' law_after(weather, 3, initial = "wet")
#' law_after(weather, 3, initial = c(0.5, 0.5))
#' law_after(weather, 100)
#' @export
law_after <- function(chain, n, initial = NULL) {
  chain <- as_markov_chain(chain)
  n <- check_count(n, min = 0, max = 2^53)
  states <- chain$states
  laws <- if (is.null(initial)) diag(length(states)) else t(check_initial_law(initial, states))
  power <- chain$P
  progress <- progress_reporter(log2(n + 1), "Squaring")
  squarings <- 0
  while (n > 0) {
    if (n %% 2 == 1) laws <- laws %*% power
    n <- floor(n / 2)
    if (n == 0) break
    power <- power %*% power
    # Squaring doubles any error in the row sums.
    power <- power / rowSums(power)
    squarings <- squarings + 1
    if (!is.null(progress)) progress(squarings)
  }
  if (!is.null(initial)) return(stats::setNames(as.vector(laws), states))
  dimnames(laws) <- list(states, states)
  laws
}
