#' The posterior probability of an interval
#'
#' The share of draws from `lower` to `upper`, ends included, like Stata's `bayestest interval`.
#' Its Monte Carlo standard error allows for autocorrelation. That is 0 when no draw or every draw
#' is inside, although the probability is then known only to about 3 over the effective sample size.
#'
#' @param fit A result of [bayesmh()] or [mh_sample()], or any draws that [diagnose()] takes. For a
#'   function of the parameters, use the result of [derive_draws()].
#' @param variable The name or number of a variable. Several give the probability that all lie in
#'   their intervals. It may be left out if there is only one.
#' @param lower,upper The ends of the interval, or of each variable's, in order or by name.
#' @return A vector with the elements `probability` and `mcse`.
#' @examples
#' fit <- bayesmh(mpg ~ wt + qsec, mtcars)
#' prob_interval(fit, "wt", -6, -4)
#' prob_interval(fit, c("wt", "qsec"), lower = c(-Inf, 0.5), upper = c(-4, Inf))
#' @export
prob_interval <- function(fit, variable = NULL, lower = -Inf, upper = Inf) {
  if (missing(fit)) abort("`fit` is missing: give the result of a sampler.")
  draws <- as_chain_draws(fit, "fit")
  if (is.null(variable) && length(draws$variables) > 1) {
    abort("`variable` must name one of ", enumerate(draws$variables, last = "or"), ".")
  }
  at <- check_parameters(variable, draws$variables, "variable")
  check_ends <- function(ends, arg, none) {
    # Other names, such as the "5%" of a quantile, mean nothing here.
    is_by_name <- length(at) > 1 && any(names(ends) %in% draws$variables)
    ends <- if (is_by_name) ends[!duplicated(names(ends), fromLast = TRUE)] else unname(ends)
    check_bound(ends, draws$variables[at], none, "variable", arg)
  }
  lower <- check_ends(lower, "lower", -Inf)
  upper <- check_ends(upper, "upper", Inf)
  if (any(lower > upper)) abort("`lower` must not be above `upper`, but is.")
  warn_if_batch_means(draws, "This is not the probability under the posterior.")

  inside <- 1
  for (i in seq_along(at)) {
    values <- variable_matrix(draws, at[i])
    if (anyNA(values)) abort("The draws of `", draws$variables[at[i]], "` in `fit` must not be NA.")
    inside <- inside * (values >= lower[i] & values <= upper[i])
  }
  constant <- all(inside == inside[1])
  mcse <- if (constant) 0 else diag_mcse(replace_variables(draws, list(inside), "probability"))
  c(probability = mean(inside), mcse = unname(mcse))
}
