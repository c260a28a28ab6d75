#' Simulated data for logistic regression
#'
#' Two data sets with a binary response. `logit` is the data of the case study.
#'
#' @format Data frames with 100 rows. `y` is 0 or 1. The numeric predictors are `x1` to `x4` in
#'   `logit`, and `x1` to `x3` in `foo`.
#' @source The mcmc package, version 0.9-7, by Charles J. Geyer and Leif T. Johnson, under the MIT
#'   licence.
#' @examples
#' glm(y ~ x1 + x2 + x3 + x4, family = binomial, data = logit)
#' glm(y ~ x1 + x2 + x3, family = binomial, data = foo)
"logit"

#' @rdname logit
#' @format NULL
"foo"
