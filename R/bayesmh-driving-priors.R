# The warning that a default prior of a covariance decides a result. See docs/multilevel.md.

warn_if_defaults_drive <- function(fit, draws) {
  defaults <- Filter(function(one) one$covariance$default, all_covariances(fit$model))
  if (length(defaults) == 0 || nrow(draws) < 200) return()
  describe_one <- function(one) {
    at <- one$covariance$columns
    prior <- one$covariance$prior
    driven <- driven_quantities(covariance_draws(one$group, draws)[, at, at, drop = FALSE], prior)
    if (length(driven) == 0) return("")
    paste0(
      "The default inverse ", if (one$size == 1) "gamma" else "Wishart", " prior, ", format(prior),
      ", is driving ", enumerate(driven, "", most = 4), " for `", printable(one$group$name), "`. "
    )
  }
  findings <- vapply(defaults, describe_one, "")
  if (!any(nzchar(findings))) return()
  warn(
    paste(findings, collapse = ""), "Give a prior in the units of these data, such as\n  ",
    replacing_call(fit, defaults[nzchar(findings)]),
    class = "rmcmc_informative_default"
  )
}

# A quantity is driven if the prior's scale moves it: its slope in the log of that scale is its
# covariance with the scale's part of the log prior. So is a variance whose log the data leave
# loose, since the inverse gamma is then flat in that log over a long way.
driven_quantities <- function(sigma, prior) {
  effects <- dimnames(sigma)[[2]]
  pairs <- which(lower.tri(diag(length(effects)), diag = TRUE), arr.ind = TRUE)
  quantity <- function(i, j) {
    if (i == j) return(log(sigma[, i, i]))
    atanh(pmax(pmin(sigma[, i, j] / sqrt(sigma[, i, i] * sigma[, j, j]), 1 - 1e-15), 1e-15 - 1))
  }
  values <- mapply(quantity, pairs[, 1], pairs[, 2])
  spreads <- apply(values, 2, stats::sd)
  is_wishart <- prior$family == "iwishart"
  exponent <- inverse_traces(sigma) * if (is_wishart) 0.5 else prior$arguments$scale
  is_driven <- abs(stats::cov(values, exponent)) > 0.35 * spreads | (!is_wishart & spreads > 1.1)
  labels <- ifelse(
    pairs[, 1] == pairs[, 2], paste0("the variance of `", effects[pairs[, 1]], "`"),
    paste0("the correlation of `", effects[pairs[, 1]], "` with `", effects[pairs[, 2]], "`")
  )
  # The prior ties a correlation to the variances, so those are in doubt with it.
  tied <- pairs[which(is_driven), ]
  labels[which(is_driven | (pairs[, 1] == pairs[, 2] & pairs[, 1] %in% tied))]
}

inverse_traces <- function(sigma) {
  root <- cholesky_by_draw(sigma)
  inverse <- 0 * root
  for (i in seq_len(ncol(root))) {
    inverse[, i, i] <- 1
    for (k in seq_len(i - 1)) inverse[, i, ] <- inverse[, i, ] - root[, i, k] * inverse[, k, ]
    inverse[, i, ] <- inverse[, i, ] / root[, i, i]
  }
  rowSums(inverse^2)
}

# A half-t prior on each sd, about as wide as the response. Beside an intercept, a slope acts
# through its variable's spread, and the intercept must be free to offset it at the variable's mean.
suitable_prior <- function(one, model) {
  width <- switch(model$likelihood,
    normal = , t = stats::sd(model$y), lognormal = stats::sd(log(model$y)),
    own = 1.5 * model$method$unit, 2.5
  )
  z <- one$group$z[, one$covariance$columns, drop = FALSE]
  is_intercept <- colnames(z) == "(Intercept)"
  centres <- colMeans(z) * (any(is_intercept) & !is_intercept)
  scales <- width / sqrt(colMeans(sweep(z, 2, centres)^2))
  scales[is_intercept] <- sqrt(width^2 + sum((scales * centres)^2))
  sd <- call("prior_t", 3, 0, signif(unname(scales), 2))
  if (one$size == 1) call("prior_sd", sd) else call("prior_lkj", 1, sd = sd)
}

# The call that refits with such priors for these `covariances`, and the others as they were.
replacing_call <- function(fit, covariances) {
  model <- fit$model
  new <- lapply(covariances, suitable_prior, model)
  names(new) <- vapply(covariances, `[[`, "", "label")
  old <- fit$call$prior
  prior <- if (is.null(old) || (is.call(old) && called_name(old) == "list")) {
    as.call(c(quote(list), as.list(old)[-1], new))
  } else if (model$has_one_prior) {
    as.call(c(quote(list), list(old), new))
  } else {
    call("c", old, as.call(c(quote(list), new)))
  }
  # do.call() leaves the priors themselves in the call.
  if (nchar(deparse1(old)) > 400) prior <- as.call(c(quote(list), quote(...), new))
  paste0("update(fit, prior = ", deparse1(prior), ")")
}
