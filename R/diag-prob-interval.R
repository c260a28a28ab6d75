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
  at <- check_variables(variable, draws$variables, "variable", substitute(variable))
  is_unnamed <- is.null(written_variables(substitute(variable), draws$variables))
  if (is_unnamed && is.null(variable) && length(at) > 1) {
    abort("`variable` must name one of ", enumerate(draws$variables, last = "or"), ".")
  }
  lower <- check_interval_ends(lower, draws$variables, at, -Inf)
  upper <- check_interval_ends(upper, draws$variables, at, Inf)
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

# One end for each of the variables at `at`. `none` is that of those which named `ends` leave out.
check_interval_ends <- function(ends, variables, at, none, arg = deparse1(substitute(ends))) {
  force(arg)
  places <- match_names(as.character(names(ends)), variables)
  if (length(at) > 1 && !all(is.na(places))) {
    ends <- ends[!duplicated(names(ends), fromLast = TRUE)]
    return(check_bound(ends, variables[at], none, "variable", arg))
  }
  # The "5%" of a quantile, or the "lower" of an interval, names no variable.
  is_misnamed <- if (length(at) == 1) !places %in% c(NA, at) else !grepl("%$|^$", names(ends))
  if (any(is_misnamed)) order_by_names(names(ends), variables[at], arg, "`variable`")
  check_bound(unname(ends), variables[at], none, "variable", arg)
}
