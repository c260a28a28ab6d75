# The warning that a default prior of a covariance decides a result. See docs/multilevel.md.

has_default_scale <- function(covariance) {
  covariance$default || !is.null(covariance$unscaled_as)
}

warn_if_defaults_drive <- function(fit, draws) {
  defaults <- Filter(function(one) has_default_scale(one$covariance), all_covariances(fit$model))
  if (length(defaults) == 0 || nrow(draws) < 200) return()
  describe_one <- function(one) {
    at <- one$covariance$columns
    prior <- one$covariance$prior
    driven <- driven_quantities(covariance_draws(one$group, draws)[, at, at, drop = FALSE], prior)
    if (length(driven$surely) == 0) return("")
    kind <- paste("inverse", if (one$size == 1) "gamma" else "Wishart", "prior")
    paste0(
      "The default ", if (one$covariance$default) kind else "scale of the prior", ", ",
      format(prior), ", is driving ", enumerate(driven$surely, "", most = 4), " for `",
      printable(one$group$name), "`",
      if (length(driven$perhaps) > 0) {
        paste(", and perhaps", enumerate(driven$perhaps, "", most = 4))
      },
      ". "
    )
  }
  findings <- vapply(defaults, describe_one, "")
  if (!any(nzchar(findings))) return()
  # One entry of `prior` may have served several covariances.
  entries <- vapply(defaults, function(one) one$covariance$unscaled_as %||% one$label, "")
  replaced <- defaults[entries %in% entries[nzchar(findings)]]
  warn(
    paste(findings, collapse = ""), "Give a prior in the units of these data, such as\n  ",
    replacing_call(fit, replaced),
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
  is_driven <- abs(stats::cov(values, scale_slopes(sigma, prior))) > 0.35 * spreads |
    (prior$family == "igamma" & spreads > 1.1)
  labels <- ifelse(
    pairs[, 1] == pairs[, 2], paste0("the variance of `", effects[pairs[, 1]], "`"),
    paste0("the correlation of `", effects[pairs[, 1]], "` with `", effects[pairs[, 2]], "`")
  )
  # The prior ties a correlation to the variances, so those are in doubt with it.
  tied <- pairs[which(is_driven), ]
  is_tied <- !is_driven & pairs[, 1] == pairs[, 2] & pairs[, 1] %in% tied
  list(surely = labels[which(is_driven)], perhaps = labels[which(is_tied)])
}

# For each draw, the slope of the log prior in the log of a scale of the variances, up to its sign
# and a constant. The default of an sd is normal or t, about zero.
scale_slopes <- function(sigma, prior) {
  if (prior$family == "iwishart") return(inverse_traces(sigma) / 2)
  if (prior$family == "igamma") return(inverse_traces(sigma) * prior$arguments$scale)
  given <- prior$of$arguments
  variances <- sapply(seq_len(ncol(sigma)), function(i) sigma[, i, i])
  ratios <- variances / (given$sd %||% given$scale)[1]^2
  df <- (given$df %||% Inf)[1]
  rowSums((1 + 1 / df) * ratios / (1 + ratios / df)) / 2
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
    normal = , t = , lognormal = stats::sd(working_response(model)),
    own = 1.5 * model$method$unit, 2.5
  )
  at <- one$covariance$columns
  if (!is.null(model$curve)) width <- 2 * model$method$units[one$group$equation_of[at]]
  z <- one$group$z[, at, drop = FALSE]
  is_intercept <- (one$group$plain_names %||% colnames(one$group$z))[at] == "(Intercept)"
  centres <- colMeans(z) * (any(is_intercept) & !is_intercept)
  scales <- width / sqrt(colMeans(sweep(z, 2, centres)^2))
  scales[is_intercept] <- sqrt(scales[is_intercept]^2 + sum((scales * centres)[!is_intercept]^2))
  sd <- call("prior_t", 3, 0, signif(unname(scales), 2))
  eta <- one$covariance$prior$arguments[["eta"]] %||% 1
  if (one$size == 1) call("prior_sd", sd) else call("prior_lkj", eta, sd = sd)
}

# The call that refits with such priors for these `covariances`, and the others as they were.
replacing_call <- function(fit, covariances) {
  model <- fit$model
  new <- lapply(covariances, suitable_prior, model)
  names(new) <- vapply(covariances, `[[`, "", "label")
  old <- fit$call$prior
  gone <- unique(unlist(lapply(covariances, function(one) one$covariance$unscaled_as)))
  prior <- if (is.null(old) || (is.call(old) && called_name(old) == "list")) {
    entries <- as.list(old)[-1]
    entries[gone] <- NULL
    as.call(c(quote(list), entries, new))
  } else if (model$has_one_prior) {
    as.call(c(quote(list), list(old), new))
  } else {
    kept <- if (is.null(gone)) old else bquote(.(old)[!names(.(old)) %in% .(gone)])
    call("c", kept, as.call(c(quote(list), new)))
  }
  # do.call() leaves the priors themselves in the call.
  if (nchar(deparse1(old)) > 400) prior <- as.call(c(quote(list), quote(...), new))
  paste0("update(fit, prior = ", deparse1(prior), ")")
}
