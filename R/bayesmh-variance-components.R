#' The variance components of a regression
#'
#' `VarCorr()` gives the posterior mean of the covariance of each grouping factor's effects, in the
#' form that lme4 uses. `icc()` gives the draws of the intraclass correlation, like Stata's
#' `estat icc`.
#'
#' The standard deviations and correlations of `VarCorr()` are those of the mean covariance. With
#' few levels a variance has a long tail, and its median in `summary()` of the fit is the better
#' guide.
#'
#' A factor's intraclass correlation is that of two rows in one of its levels: the variance of its
#' intercepts, and of those of any factor that it is nested in, over the total variance. Slopes are
#' left out, so it holds where their variables are zero. The residual variance is `sigma2`, on the
#' log scale for a lognormal model and times `df / (df - 2)` for a t model. For logit, probit and
#' exponential models it is that of the latent error: `pi^2 / 3`, 1 and `pi^2 / 6`.
#'
#' @param x,fit A result of [bayesmh()] with group terms. For `print()` and `as.data.frame()`, a
#'   result of `VarCorr()`.
#' @param sigma,... Not used.
#' @param residual The residual variance, for a Poisson likelihood or your own, which have none that
#'   is known: one number, or the name of a parameter.
#' @param digits How many significant digits to print.
#' @param row.names,optional As for [as.data.frame()].
#' @return `VarCorr()` gives a list with a matrix for each grouping factor, which has the attributes
#'   `"stddev"` and `"correlation"`. The list's attribute `"sc"` is the root of the mean of
#'   `sigma2`. `as.data.frame()` gives lme4's columns `grp`, `var1`, `var2`, `vcov` and `sdcor`.
#'
#'   `icc()` gives a `coda::mcmc.list` with a variable for each factor that has intercepts, as
#'   [derive_draws()] does. [diagnose()] summarises it.
#' @examples
#' fit <- bayesmh(weight ~ Time + (1 | Chick), ChickWeight, draws = 1000)
#' VarCorr(fit)
#' diagnose(icc(fit))
#' @aliases VarCorr
#' @importFrom nlme VarCorr
#' @export VarCorr
#' @method VarCorr rmcmc_bayesmh
#' @export
VarCorr.rmcmc_bayesmh <- function(x, sigma = 1, ...) { # nolint: object_name_linter.
  warn_if_unused("VarCorr()", ...)
  if (!missing(sigma)) warn_if_unused("VarCorr()", sigma = sigma)
  model <- check_multilevel_fit(x, "x")$model
  means <- t(colMeans(spaced_draws(x, NULL, seq_len(principal_count(model)))))
  of_group <- function(group) {
    sigma <- covariance_draws(group, means)
    sigma <- matrix(sigma, ncol(sigma), dimnames = dimnames(sigma)[-1])
    structure(sigma, stddev = sqrt(diag(sigma)), correlation = stats::cov2cor(sigma))
  }
  has_variance <- "sigma2" %in% likelihood_of(model)$extra
  structure(
    by_group(model, of_group),
    sc = if (has_variance) sqrt(means[[1, "sigma2"]]), class = "rmcmc_varcorr"
  )
}

#' @rdname VarCorr.rmcmc_bayesmh
#' @export
as.data.frame.rmcmc_varcorr <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  warn_if_unused("as.data.frame()", ..., .tolerated = frame_arguments)
  of_group <- function(sigma, name) {
    pairs <- which(lower.tri(sigma) & sigma != 0, arr.ind = TRUE)
    effects <- rownames(sigma)
    data.frame(
      grp = name, var1 = c(effects, effects[pairs[, 2]]),
      var2 = c(rep(NA_character_, length(effects)), effects[pairs[, 1]]),
      vcov = unname(c(diag(sigma), sigma[pairs])),
      sdcor = unname(c(attr(sigma, "stddev"), attr(sigma, "correlation")[pairs]))
    )
  }
  table <- do.call(rbind, unname(Map(of_group, x, names(x))))
  sc <- attr(x, "sc")
  if (!is.null(sc)) table[nrow(table) + 1, ] <- list("Residual", NA, NA, sc^2, sc)
  as.data.frame(table, row.names)
}

#' @rdname VarCorr.rmcmc_bayesmh
#' @export
print.rmcmc_varcorr <- function(x, digits = 4, ...) {
  warn_if_unused("print()", ...)
  digits <- check_count(digits, max = 22)
  table <- as.data.frame(x)
  variances <- table[is.na(table$var2), ]
  correlations <- function(group, effect) {
    earlier <- which(table$grp == group & table$var2 == effect)
    paste(sprintf("%5.2f", table$sdcor[earlier]), collapse = " ")
  }
  shown <- data.frame(
    Groups = replace(printable(variances$grp), duplicated(variances$grp), ""),
    Name = printable(replace(variances$var1, is.na(variances$var1), "")),
    Variance = format(variances$vcov, digits = digits),
    Std.Dev. = format(variances$sdcor, digits = digits)
  )
  if (nrow(variances) < nrow(table)) {
    shown$Corr <- mapply(correlations, variances$grp, variances$var1)
  }
  if (fits_console(shown)) print(shown, row.names = FALSE, right = FALSE) else write_table(shown, 2)
  invisible(x)
}

#' @rdname VarCorr.rmcmc_bayesmh
#' @export
icc <- function(fit, residual = NULL) {
  model <- check_multilevel_fit(fit)$model
  if (!is.null(model$equation_of)) {
    abort(
      "An intraclass correlation needs one linear predictor, which a multinomial or nonlinear ",
      "`fit` has not. See VarCorr()."
    )
  }
  groups <- Filter(function(group) "(Intercept)" %in% colnames(group$z), model$groups)
  if (length(groups) == 0) abort("`fit` must have a group term with intercepts, as (1 | g) has.")
  if (sum(effect_counts(model)) > sum(lengths(lapply(groups, `[[`, "levels")))) {
    inform("This is the correlation where the variables with slopes by group are zero.")
  }
  residual_of <- residual_variance(model, residual)
  holds <- function(outer, inner) all(outer$index == outer$index[match(inner$index, inner$index)])
  shared <- sapply(groups, function(inner) vapply(groups, holds, NA, inner))
  names <- vapply(groups, `[[`, "", "name")
  of_chain <- function(draws) {
    variances <- draws[, paste0("Sigma[", names, ":(Intercept),(Intercept)]"), drop = FALSE]
    shares <- variances %*% matrix(shared, length(names), dimnames = list(NULL, names))
    shares <- shares / (rowSums(variances) + residual_of(draws))
    coda::mcmc(shares, start = fit$burnin + fit$thin, thin = fit$thin)
  }
  coda::mcmc.list(lapply(even_chains(fit), of_chain))
}

# A function of some draws.
residual_variance <- function(model, residual) {
  if (is.character(residual) && length(residual) == 1 && residual %in% likelihood_of(model)$extra) {
    return(function(draws) draws[, residual])
  }
  if (!is.null(residual)) {
    if (!is_number(residual) || !is.finite(residual) || residual < 0) {
      abort_argument("residual", "a variance, or the name of a parameter that is one", residual)
    }
    return(function(draws) c(residual))
  }
  variance <- likelihood_of(model)$latent_variance
  if (is.null(variance)) {
    abort(
      "This `likelihood` has no known residual variance on the scale of the effects, so its ",
      "intraclass correlation is not defined. Give one as `residual`."
    )
  }
  function(draws) variance(further_parameters(model, draws))
}
