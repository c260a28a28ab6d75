#' Recover the draws of a run that stopped
#'
#' After Ctrl-C, or an error in one of your functions, returns the draws that [mh_sample()],
#' [nuts_sample()] or [bayesmh()] had made by then.
#'
#' The fit is that of the last run that stopped early in this R session. Its chains may have
#' unequal lengths, and those that had not finished their burn-in have no draws. Passing it to
#' the same sampler finishes the run, with your functions as they were. If you have mended one,
#' start a new run instead, with the last draws as `initial`.
#'
#' With `parallel = "future"`, workers hand in their draws every few seconds, and Ctrl-C loses
#' those made since.
#'
#' @return An [rmcmc_fit]. It is an error if no run has stopped, or if the last one to stop had no
#'   draws yet.
#' @examples
#' calls <- 0
#' fragile <- function(x) {
#'   calls <<- calls + 1
#'   if (calls == 4000) stop("The disk is full.")
#'   -x^2 / 2
#' }
#' set.seed(1)
#' try(mh_sample(fragile, 0, draws = 5000, chains = 1))
#' so_far <- recover_run()
#' nrow(as.matrix(so_far))
#' nrow(as.matrix(mh_sample(so_far)))
#' @export
recover_run <- function() {
  fit <- stopped_run$fit
  if (is.null(fit)) abort("There is nothing to recover: no run has stopped early in this session.")
  if (all(chain_lengths(fit) == 0)) {
    abort("There is nothing to recover: the last run stopped before the end of its burn-in.")
  }
  fit
}

stopped_run <- new.env(parent = emptyenv())

keep_for_recovery <- function(fit) {
  stopped_run$fit <- fit
}
