#' Stationary laws of a finite chain
#'
#' Finds the stationary law on each closed class. An irreducible chain has exactly one. With
#' several closed classes, the stationary laws are the mixtures of the rows of the result.
#'
#' The method never subtracts, so even tiny probabilities are accurate. Its time grows with the
#' cube of the size of a class.
#'
#' @param chain A result of [markov_chain()], or a transition matrix.
#' @return A matrix with one row for each closed class and one column for each state.
#' @references Grassmann, W. K., Taksar, M. I. and Heyman, D. P. (1985) Regenerative analysis and
#'   steady state distributions for Markov chains. *Operations Research* 33, 1107-1116.
#' @family finite chains
#' @examples
#' stationary(markov_chain(rbind(c(0.75, 0.25), c(0.125, 0.875))))
#'
#' # Two closed classes
#' stationary(rbind(c(1, 2, 0), c(1, 2, 0), c(0, 0, 3)) / 3)
#' @export
stationary <- function(chain) {
  chain <- as_markov_chain(chain)
  closed <- chain$classes[chain$closed]
  laws <- matrix(0, length(closed), length(chain$states), dimnames = list(NULL, chain$states))
  for (i in seq_along(closed)) {
    class <- closed[[i]]
    model <- list(transitions = t(chain$P[class, class]), states = length(class))
    progress <- progress_reporter(length(class), "Solving")
    laws[i, class] <- from_rust(.Call(wrap__finite_chain_stationary, model, progress))
  }
  laws
}
