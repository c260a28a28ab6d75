#' Prior distributions for `bayesmh()`
#'
#' @description
#' A prior distribution says what values of a parameter are plausible before you see the data. Each
#' of these functions describes one prior, which you pass to the `prior` argument of [bayesmh()].
#'
#' ```r
#' bayesmh(mpg ~ wt, data = mtcars, prior = list(wt = prior_normal(mean = -4, sd = 2)))
#' ```
#'
#' This call fits a regression in which the slope of `wt` has a normal prior with mean -4 and
#' standard deviation 2. The other parameters keep their default priors. The printed fit lists the
#' prior of every parameter.
#'
#' # Saying which parameter gets which prior
#'
#' | `prior =` | the prior applies to |
#' |---|---|
#' | `prior_normal(0, 10)` | every coefficient, including the intercept |
#' | `list(wt = prior_normal(0, 10))` | the coefficient of `wt` |
#' | `list("(Intercept)" = prior_normal(20, 10))` | the intercept |
#' | `list(g = prior_normal(0, 10))` | all the coefficients of the factor `g` |
#' | `list(sigma2 = prior_igamma(2, 10))` | the error variance |
#'
#' A list may hold several priors. One of them may have no name, and it then covers all the
#' coefficients that the list does not name.
#'
#' When one prior covers several coefficients, they are independent under that prior, unless it is
#' `prior_mvnormal()` or `prior_zellner()`. Each numeric argument may be one number for all the
#' coefficients, or a vector with one number for each. Put such a vector in the order of the
#' coefficients, or name its elements after them.
#'
#' # Choosing a distribution
#'
#' | function | distribution | typical use |
#' |---|---|---|
#' | `prior_normal()` | normal | a coefficient |
#' | `prior_t()`, `prior_cauchy()` | Student's t, Cauchy | a coefficient that might be very large |
#' | `prior_laplace()` | Laplace (double exponential) | coefficients that are mostly near 0 |
#' | `prior_mvnormal()` | multivariate normal | correlated coefficients |
#' | `prior_zellner()` | Zellner's g-prior | coefficients of predictors in any units |
#' | `prior_uniform()` | uniform | a parameter between two known limits |
#' | `prior_lognormal()`, `prior_gamma()` | lognormal, gamma | a positive parameter |
#' | `prior_igamma()` | inverse gamma | a variance |
#' | `prior_beta()` | beta | a probability |
#' | `prior_flat()`, `prior_jeffreys()` | flat, Jeffreys's | no prior information |
#' | `prior_density()` | your own function | any other prior |
#'
#' The arguments are those of R's own functions, such as [dnorm()] and [dgamma()]. So the normal
#' prior takes a **standard deviation, not a variance**, and the gamma prior takes a rate, not a
#' scale. Stata does the opposite in both cases: its `normal(0, 10000)` is `prior_normal(0, 100)`.
#'
#' The density of `prior_igamma()` is proportional to `x^(-shape - 1) * exp(-scale / x)`, as in
#' Stata. The density of `prior_laplace()` is proportional to `exp(-abs(x - location) / scale)`.
#'
#' To put a prior on a standard deviation instead of a variance, wrap it in [prior_sd()]. That page
#' also has the priors for the random effects of a [multilevel] model.
#'
#' # Checking a prior
#'
#' `plot_prior(fit)` draws each prior beside its posterior. If the two are nearly the same, the data
#' have told you little about that parameter. It is also wise to fit the model again with a wider
#' prior, and to see whether your conclusions change.
#'
#' If a warning says that the prior conflicts with the data, check the prior's units, and check that
#' you gave a standard deviation and not a variance. [prior_checks] explains this warning, and shows
#' how to draw from the prior alone.
#'
#' # Priors that reach beyond a parameter's range
#'
#' A prior is cut off at the ends of its parameter's range, and rescaled so that it still integrates
#' to one. For example, a variance cannot be negative, so `prior_cauchy(0, 5)` for `sigma2` becomes
#' a half-Cauchy prior on the variance.
#'
#' # Flat and Jeffreys priors
#'
#' `prior_flat()` has a density of 1 everywhere. The meaning of `prior_jeffreys()` depends on the
#' parameter:
#'
#' * For a variance, its density is `1 / sigma2`.
#' * For the probability `p` of the `"bernoulli"` likelihood, it is the Beta(1/2, 1/2) distribution.
#' * For coefficients, its density is the square root of the determinant of their Fisher
#'   information. That density is flat, except in logit, probit and Poisson models.
#'
#' If you give it alone, as `prior = prior_jeffreys()`, it covers `sigma2` as well as the
#' coefficients.
#'
#' Except for the probability `p`, both priors are improper, which means that they do not integrate
#' to one. [log_marginal()] refuses a fit with an improper prior, so you cannot get a Bayes factor
#' for such a fit.
#'
#' # Zellner's prior
#'
#' Under `prior_zellner(g)`, the coefficients are normal with the covariance matrix
#' `g * sigma2 * solve(crossprod(X))`. Here `X` holds the columns of the model matrix that belong to
#' those coefficients. In a model that has no `sigma2`, the number 1 takes its place.
#'
#' This prior does not depend on the units of the predictors. In a linear regression, it moves the
#' least-squares estimates towards `mean` by the fraction `1 / (1 + g)` of the distance.
#'
#' The prior covers the intercept too, as it does in Stata. So if the mean of the response is far
#' from the prior's mean, the estimate of `sigma2` becomes too large. To avoid that, write
#' `list(prior_zellner(), "(Intercept)" = prior_flat())`. When the intercept has another prior, or
#' the model has cutpoints, the columns of `X` are centred first.
#'
#' You cannot use Zellner's prior with a nonlinear formula or with several equations.
#'
#' # Estimating the parameters of a prior
#'
#' In a hierarchical prior, the data help to estimate an argument of the prior, such as its standard
#' deviation. Write a name in quotes in place of the number. That name becomes a new parameter (a
#' hyperparameter), and it needs a proper prior of its own:
#'
#' ```r
#' list(spray = prior_normal(0, "tau"), tau = prior_gamma(2, 1))
#' ```
#'
#' The fit then has draws of `tau` too. Write `"sqrt(v)"` to make the variance `v` the new
#' parameter, or `"sqrt(sigma2)"` to use the model's own error variance. The uniform, multivariate
#' normal and Zellner priors take only numbers, and so do the [covariance_priors].
#'
#' @param mean The mean of the prior.
#' @param sd The standard deviation (not the variance) of the normal prior. The default, 100, is
#'   vague for a parameter that is much smaller than 100.
#' @param covariance The covariance matrix of the coefficients that the prior covers. You must give
#'   it, and it must be symmetric and positive definite.
#' @param g How many times as much weight the data have as the prior. A larger `g` gives a vaguer
#'   prior. The default is the number of rows, so that the prior weighs as much as one row.
#' @param df The degrees of freedom of the t distribution. A smaller number gives heavier tails.
#' @param location The centre of the distribution.
#' @param scale The scale of the distribution. A larger scale gives a wider prior.
#' @param meanlog,sdlog The mean and the standard deviation of the logarithm of the parameter.
#' @param min,max The lower and upper ends of the interval. Both must be finite.
#' @param shape The shape of the gamma or inverse gamma distribution.
#' @param rate The rate of the gamma distribution, which is 1 divided by its scale. The mean of the
#'   distribution is `shape / rate`.
#' @param shape1,shape2 The two shapes of the beta distribution, whose mean is
#'   `shape1 / (shape1 + shape2)`. The defaults give a uniform prior from 0 to 1.
#' @param log_density Your own function, which takes the vector of the parameters that the prior
#'   covers. It returns their joint log density, or one term for each parameter. It is compiled for
#'   speed when that is possible.
#' @param lower,upper The bounds outside which your density is zero. By default there are no bounds.
#' @param normalised Set this to `TRUE` if your density integrates to one over the range of the
#'   parameters. [log_marginal()] accepts the prior only if you do so.
#' @return An object of class `rmcmc_prior`, to pass to the `prior` argument of [bayesmh()].
#' @examples
#' set.seed(1)
#'
#' # 1. A prior by itself is only a description.
#' prior_normal(0, 2)
#'
#' # 2. Use a prior in a model. Four successes in ten trials, with a Beta(2, 2) prior, give the
#' #    exact posterior Beta(6, 8), whose mean is 6 / 14.
#' trials <- data.frame(y = rep(1:0, c(4, 6)))
#' coin <- bayesmh(y ~ 1, trials, "bernoulli", prior = list(p = prior_beta(2, 2)))
#' coef(coin)
#' 6 / 14
#'
#' # 3. Plot the prior beside the posterior.
#' plot_prior(coin)
#'
#' # Several priors in a list. The one without a name covers the intercept and `qsec`.
#' several <- list(prior_t(3, 0, 20), wt = prior_uniform(-10, 0), sigma2 = prior_igamma(2, 10))
#' bayesmh(mpg ~ wt + qsec, mtcars, prior = several, draws = 2000)
#'
#' # With 32 rows, Zellner's prior multiplies the least-squares estimates by 32 / 33.
#' coef(bayesmh(mpg ~ wt + qsec, mtcars, prior = prior_zellner(), draws = 2000))
#' coef(lm(mpg ~ wt + qsec, mtcars)) * 32 / 33
#'
#' # A hierarchical prior: `tau` estimates how much the sprays differ.
#' hierarchical <- list(spray = prior_normal(0, "tau"), tau = prior_gamma(2, 1))
#' summary(bayesmh(count ~ spray, InsectSprays, "poisson", prior = hierarchical, draws = 2000))
#'
#' # Your own prior: a logistic distribution for each coefficient.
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
