#' Prior distributions for `bayesmh()`
#'
#' These take R's own parameters: a standard deviation where Stata takes a variance, and a rate
#' for the gamma where Stata takes a scale. Stata's `normal(0, 10000)` is `prior_normal(0, 100)`.
#'
#' A prior that covers several coefficients makes them independent, unless it is
#' `prior_mvnormal()`. Each numeric argument is then one number for all, or one for each, in the
#' order of the coefficients or named after them.
#'
#' A prior that reaches beyond its parameter's range is cut off there and rescaled, so
#' `prior_cauchy(0, 5)` for `sigma2` is a half-Cauchy prior on the variance. [prior_sd()] puts it on
#' the standard deviation instead, and its page has the priors for group terms.
#'
#' `prior_igamma()` has a density proportional to `x^(-shape - 1) * exp(-scale / x)`, as in Stata,
#' and `prior_laplace()` one proportional to `exp(-abs(x - location) / scale)`.
#'
#' `prior_flat()` has density 1. `prior_jeffreys()` is `1 / sigma2` for a variance and
#' Beta(1/2, 1/2) for the probability `p`. For coefficients it is the root of the determinant of
#' their Fisher information, which is flat except in logit, probit and Poisson models. Given alone,
#' as `prior = prior_jeffreys()`, it covers `sigma2` too. Both are improper, except for `p`, and
#' [log_marginal()] refuses them.
#'
#' # Zellner's prior
#'
#' Under `prior_zellner(g)` the coefficients are normal, with the covariance
#' `g * sigma2 * solve(crossprod(X))`, where `X` has their columns. A model with no `sigma2` has 1
#' in its place. The prior does not depend on the units of the predictors, and in a linear
#' regression it shrinks least squares towards `mean` by the share `1 / (1 + g)`. As in Stata it
#' covers the intercept too, so a response whose mean is far from the prior's inflates `sigma2`.
#' Avoid that with `list(prior_zellner(), "(Intercept)" = prior_flat())`. Where the intercept has
#' another prior, or the model has cutpoints, the columns are centred first. The prior does not
#' serve a nonlinear formula or several equations.
#'
#' # A prior with parameters
#'
#' An argument may be text that names a new parameter, which then needs a proper prior of its own:
#' `list(g = prior_normal(0, "tau"), tau = prior_gamma(2, 1))`. It joins the fit's variables. Write
#' `"sqrt(v)"` to make the variance the parameter, and `"sqrt(sigma2)"` for the model's own
#' variance. The uniform, multivariate normal and Zellner priors take only numbers, as do the
#' [covariance_priors].
#'
#' @param mean,sd The mean and standard deviation of a normal distribution.
#' @param covariance A positive definite covariance matrix.
#' @param g How many times as much the data weigh as the prior. By default, the number of rows.
#' @param df Degrees of freedom.
#' @param location,scale The centre and the scale.
#' @param meanlog,sdlog The mean and standard deviation of the logarithm.
#' @param min,max The finite ends of the interval.
#' @param shape,rate The shape, and the reciprocal of the scale.
#' @param shape1,shape2 The two shapes of a beta distribution.
#' @param log_density A function of the vector of parameters that the prior covers. It returns
#'   their joint log density, or one term for each. It is compiled when it can be.
#' @param lower,upper The bounds outside which that density is zero.
#' @param normalised Whether the density integrates to one over the parameters' range.
#'   [log_marginal()] needs this promise.
#' @return An object of class `rmcmc_prior`, for the `prior` argument of [bayesmh()].
#' @examples
#' prior_normal(0, 2)
#'
#' # The unnamed prior covers the coefficients that are not named.
#' bayesmh(mpg ~ wt + qsec, mtcars, prior = list(
#'   prior_t(3, 0, 20),
#'   wt = prior_uniform(-10, 0),
#'   sigma2 = prior_igamma(2, 10)
#' ))
#'
#' bayesmh(mpg ~ wt + qsec, mtcars, prior = prior_zellner(), draws = 2000)
#'
#' # The data decide how much the sprays differ.
#' bayesmh(count ~ spray, InsectSprays, "poisson", draws = 2000, prior = list(
#'   spray = prior_normal(0, "tau"), tau = prior_gamma(2, 1)
#' ))
#'
#' prior_density(function(b) dlogis(b, log = TRUE), normalised = TRUE)
#' @name priors
NULL

#' @rdname priors
#' @export
prior_normal <- function(mean = 0, sd = 100) {
  linked_prior("normal", mean = mean, sd = sd)
}

#' @rdname priors
#' @export
prior_mvnormal <- function(mean = 0, covariance = NULL) {
  mean <- check_finite(mean)
  check_prior_covariance(covariance, "covariance")
  if (!length(mean) %in% c(1, nrow(covariance))) {
    abort(
      "`mean` must have length 1 or ", nrow(covariance), ", like a row of `covariance`, not ",
      length(mean), "."
    )
  }
  new_prior("mvnormal", mean = mean, covariance = covariance)
}

#' @rdname priors
#' @export
prior_zellner <- function(g = NULL, mean = 0) {
  prior <- new_prior("zellner", mean = check_finite(mean))
  if (!is.null(g)) prior$arguments <- c(list(g = check_number(g, 0, 1e100)), prior$arguments)
  prior
}

#' @rdname priors
#' @export
prior_t <- function(df = 3, location = 0, scale = 1) {
  linked_prior("t", df = df, location = location, scale = scale)
}

#' @rdname priors
#' @export
prior_cauchy <- function(location = 0, scale = 1) {
  linked_prior("cauchy", location = location, scale = scale)
}

#' @rdname priors
#' @export
prior_laplace <- function(location = 0, scale = 1) {
  linked_prior("laplace", location = location, scale = scale)
}

#' @rdname priors
#' @export
prior_lognormal <- function(meanlog = 0, sdlog = 1) {
  linked_prior("lognormal", meanlog = meanlog, sdlog = sdlog)
}

#' @rdname priors
#' @export
prior_uniform <- function(min = 0, max = 1) {
  if (length(min) > 1 && setequal(names(min), names(max)) && !is.null(names(min))) {
    max <- max[names(min)]
  }
  prior <- new_prior("uniform", min = check_finite(min), max = check_finite(max))
  check_prior_interval(min, max, c("min", "max"))
  if (!all(is.finite(max - min))) abort("`max` - `min` must be finite. Use prior_flat() instead.")
  prior
}

#' @rdname priors
#' @export
prior_gamma <- function(shape = 1, rate = 1) {
  linked_prior("gamma", shape = shape, rate = rate)
}

#' @rdname priors
#' @export
prior_igamma <- function(shape = 0.01, scale = 0.01) {
  linked_prior("igamma", shape = shape, scale = scale)
}

#' @rdname priors
#' @export
prior_beta <- function(shape1 = 1, shape2 = 1) {
  linked_prior("beta", shape1 = shape1, shape2 = shape2)
}

#' @rdname priors
#' @export
prior_flat <- function() {
  new_prior("flat")
}

#' @rdname priors
#' @export
prior_jeffreys <- function() {
  new_prior("jeffreys")
}

#' @rdname priors
#' @export
prior_density <- function(log_density, lower = -Inf, upper = Inf, normalised = FALSE) {
  if (missing(log_density)) log_density <- NULL
  ends <- list(lower = lower, upper = upper)
  for (arg in names(ends)) {
    end <- ends[[arg]]
    if (!is.numeric(end) || length(end) == 0 || anyNA(end)) {
      abort_argument(arg, "a numeric vector without NA", end)
    }
  }
  prior <- new_prior("density", lower = c(lower) + 0, upper = c(upper) + 0)
  check_prior_interval(lower, upper, names(ends))
  prior$log_density <- check_function(log_density)
  prior$normalised <- check_flag(normalised)
  prior
}

new_prior <- function(family, ...) {
  arguments <- list(...)
  sizes <- lengths(Filter(Negate(is.matrix), arguments))
  if (length(unique(sizes[sizes > 1])) > 1) {
    abort(
      enumerate(names(sizes)[sizes > 1]), " must have length 1 or the same length, not ",
      enumerate(sizes[sizes > 1], ""), "."
    )
  }
  structure(list(family = family, arguments = arguments), class = "rmcmc_prior")
}

location_arguments <- c("mean", "location", "meanlog")

# An argument may be text that names a parameter. It then joins the `links`, and 1 holds its place.
linked_prior <- function(family, ...) {
  arguments <- list(...)
  is_link <- function(x) is.character(x) && length(x) == 1 && grepl("^[^-+0-9 ]", x)
  links <- vapply(Filter(is_link, arguments), unname, "")
  arguments[names(links)] <- 1
  check <- function(x, arg) {
    if (arg %in% location_arguments) check_finite(x, arg) else check_prior_scale(x, arg)
  }
  prior <- do.call(new_prior, c(family, Map(check, arguments, names(arguments))))
  if (length(links) > 0) prior$links <- links
  prior
}

# Squares and reciprocals of these numbers stay finite.
check_prior_scale <- function(x, arg = deparse1(substitute(x))) {
  values <- check_finite(x, arg)
  wrong <- values < 1e-100 | values > 1e100
  if (any(wrong)) abort_argument(arg, "positive, from 1e-100 to 1e100", values[wrong][1])
  values
}

check_prior_covariance <- function(x, arg) {
  if (!is.numeric(x) || !is.matrix(x) || nrow(x) != ncol(x)) {
    abort_argument(arg, "a square numeric matrix", x)
  }
  check_finite(x, arg)
  factor <- tryCatch(chol(x), error = function(error) NULL)
  if (is.null(factor) || !isSymmetric(unname(x), tol = 1e-8)) {
    abort("`", arg, "` must be symmetric and positive definite, but is not.")
  }
  x
}

check_prior_interval <- function(lower, upper, args) {
  if (any(lower >= upper)) abort("`", args[1], "` must be below `", args[2], "`, but is not.")
}

#' @export
format.rmcmc_prior <- function(x, ...) {
  warn_if_unused("format()", ..., .tolerated = names(formals(format.default)))
  if (!is.null(x[["label"]])) return(x$label)
  if (x$family == "covariance") return(format(x$law))
  if (x$family == "density") return("own density")
  if (x$family == "sd") return(paste0("sd(", format(x$of), ")"))
  if (length(x$arguments) == 0) return(x$family)
  show <- function(values) {
    if (is.matrix(values) && identical(values, diag(nrow(values)))) return("identity")
    if (is.matrix(values)) return(sprintf("<%d x %d>", nrow(values), ncol(values)))
    if (length(values) == 1) signif(values, 5) else format_state(unname(values), most = 4)
  }
  shown <- replace(lapply(x$arguments, show), names(x$links), x$links)
  shown <- paste(names(shown), "=", shown, collapse = ", ")
  paste0(x$family, "(", shown, if (!is.null(x$of)) paste(", sd =", format(x$of)), ")")
}

#' @export
print.rmcmc_prior <- function(x, ...) {
  warn_if_unused("print()", ...)
  cat("Prior: ", format(x), "\n", sep = "")
  invisible(x)
}
