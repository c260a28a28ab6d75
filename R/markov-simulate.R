#' Simulate a path of a finite chain
#'
#' @inheritParams law_after
#' @param object A result of [markov_chain()].
#' @param nsim The number of steps, from 1 to 2,147,483,647 as memory allows.
#' @param seed If not `NULL`, a seed for this call alone; R's generator is left as it was.
#' @param ... Must be empty.
#' @return A factor of the states after steps 1 to `nsim`, with all the states as its levels. The
#'   start, which by default is the first state, is not included.
#' @family finite chains
#' @examples
#' weather <- markov_chain(rbind(c(0.75, 0.25), c(0.125, 0.875)), c("wet", "dry"))
#' simulate(weather, 10, seed = 1, initial = "dry")
#' proportions(table(simulate(weather, 10000, seed = 1)))
#' @importFrom stats simulate
#' @export
simulate.rmcmc_markov_chain <- function(object, nsim = 1, seed = NULL, initial = object$states[1],
                                        ...) {
  if (...length() > 0) abort("`...` must be empty: the steps are `nsim`, the start `initial`.")
  nsim <- check_count(nsim)
  law <- check_initial_law(initial, object$states)
  path <- under_seed(seed, {
    check_memory(2 * nsim, "nsim")
    start <- sample.int(length(law), 1, prob = law)
    model <- list(transitions = t(object$P), states = length(law), start = start - 1)
    from_rust(.Call(wrap__finite_chain_path, model, textbook_run(nsim, arg = "nsim")))
  })
  structure(as.integer(path), levels = object$states, class = "factor")
}
