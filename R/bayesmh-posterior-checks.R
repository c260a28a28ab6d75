# What can be said against a regression's posterior, before its run and after it.

# Warns of collinear columns, stops if the posterior is improper, and says if there were any.
check_identified <- function(model, reduced, priors) {
  if (model$likelihood == "nbreg" && (ncol(model$x) + 1) %in% flat_positions(model)) {
    abort_improper("the likelihood levels off as `lnalpha` falls, where it is Poisson's")
  }
  if (model$likelihood == "bernoulli" || !is.null(model$curve)) return(FALSE)
  root <- design_root(model, reduced)
  flat <- intersect(flat_positions(model), seq_len(ncol(root)))
  collinear <- if (length(flat) > 0) describe_collinear(root[, flat, drop = FALSE])
  if (!is.null(collinear)) {
    abort_improper("columns with an improper prior are collinear: ", collinear)
  }
  flat <- flat[prior_field(priors[flat], "given") == "flat" & flat <= ncol(model$x)]
  check_tails_proper(model, reduced, priors, flat)

  collinear <- describe_collinear(root)
  if (!is.null(collinear)) {
    warn(
      "Some columns are collinear: ", collinear, ". The data cannot tell their coefficients ",
      "apart, so the prior alone does.",
      class = "rmcmc_collinear"
    )
  }
  !is.null(collinear)
}

# A matrix with the cross-products of the design, in which a constant stands for any cutpoints.
design_root <- function(model, reduced) {
  x <- if (reduced$form == "normal") reduced$x else model$root$x %||% model$x
  if (length(cut_positions(model)) > 0) x <- cbind(x, 1)
  root <- matrix(0, ncol(x), ncol(x), dimnames = list(NULL, model$parameters[seq_len(ncol(x))]))
  for (at in split(seq_len(ncol(x)), model$equation_of %||% 1)) {
    block <- cross_product_root(if (length(at) < ncol(x)) x[, at, drop = FALSE] else x)
    root[at[seq_len(nrow(block))], at] <- block
  }
  root
}

# `flat` are the coefficients with a flat prior.
check_tails_proper <- function(model, reduced, priors, flat) {
  if (model$likelihood == "mvnormal") {
    check_instruments(model, flat)
    return(check_system_proper(model, flat))
  }
  if (reduced$form %in% c("normal", "t")) {
    return(check_variance_proper(model, reduced, priors, flat))
  }
  if (length(flat) > 0 && (is_written(model) || !is.null(reduced$slope))) {
    check_not_separated(model, reduced, flat)
  }
  if (isTRUE(model$is_censored) && "sigma2" %in% likelihood_of(model)$extra) {
    # A row with one limit says little against a large variance.
    count <- sum(model$weights[is.finite(model$y[, 2] - model$y[, 1])])
    check_enough_rows(priors[[ncol(model$x) + 1]], count, flat)
  }
}

check_enough_rows <- function(prior, count, flat) {
  shape <- variance_prior(prior)[1] %||% if (identical(prior[["of"]], "flat")) -0.5 else Inf
  if (shape + (count - length(flat)) / 2 <= 0) {
    abort_improper("there are too few observations for the improper prior of `sigma2`")
  }
}

abort_improper <- function(...) {
  abort(
    "The posterior is improper, because ", ..., ". Use a proper `prior`.", class = "rmcmc_improper"
  )
}

# Names the columns that earlier ones explain, or gives NULL.
describe_collinear <- function(x) {
  decomposition <- qr(x, tol = 1e-9)
  aliased <- decomposition$pivot[seq_len(ncol(x)) > decomposition$rank]
  if (length(aliased) == 0) return(NULL)
  sizes <- sqrt(colSums(x^2))
  explain <- function(j) {
    if (sizes[j] == 0) return(paste0("`", colnames(x)[j], "` is all zeros"))
    used <- which(abs(qr.coef(decomposition, x[, j])) * sizes > 1e-6 * sizes[j])
    paste0("`", colnames(x)[j], "` is a linear function of ", enumerate(colnames(x)[used]))
  }
  shown <- vapply(utils::head(aliased, 3), explain, "")
  if (length(aliased) > 3) {
    shown <- c(shown, paste("so are", enumerate(colnames(x)[aliased[-(1:3)]])))
  }
  paste(shown, collapse = "; ")
}

check_variance_proper <- function(model, reduced, priors, flat) {
  prior <- priors[[ncol(model$x) + 1]]
  if (any(prior_field(priors, "given")[-seq_len(ncol(model$x) + 1)] %in% c("flat", "jeffreys"))) {
    abort_improper("the likelihood levels off as `df` grows")
  }
  if (reduced$form == "t") reduced <- reduce_normal(model, model$y)
  reduced <- with_zellner_rows(reduced, model)
  check_enough_rows(prior, reduced$count, flat)
  decomposition <- qr(reduced$x, tol = 1e-9)
  exact <- sum(qr.resid(decomposition, reduced$offset)^2) <= 1e-28 * sum(reduced$offset^2)
  shuns_zero <- prior$lower > 0 ||
    any(c(prior$given, prior$family, prior[["of"]]) %in% c("igamma", "lognormal", "density"))
  # Near zero, the marginal likelihood of an exact fit grows as this power of 1 / sigma2.
  growth <- (reduced$count - decomposition$rank) / 2
  allowed <- switch(prior$given, jeffreys = 0, sd = 0.5, gamma = , beta = prior$arguments[1], 1)
  if (exact && !shuns_zero && growth >= allowed) {
    abort_improper("the model fits the response exactly, and the prior of `sigma2` lets it be 0")
  }
}

# Judges the default priors by the posterior that they led to.
warn_if_defaults_inform <- function(fit, draws) {
  model <- fit$model
  defaults <- Filter(function(assigned) assigned$default, model$priors)
  for (assigned in if (nrow(draws) >= 50) defaults) {
    own <- draws[, assigned$targets, drop = FALSE]
    informed <- switch(assigned$prior$family,
      normal = pulls_coefficients(own, assigned$prior$arguments$sd, model$collinear),
      # The scale counts as half a sum of squares.
      igamma = assigned$prior$arguments$scale * mean(1 / own) > 0.05 * sum(model$weights) / 2,
      FALSE
    )
    if (!any(informed)) next
    if (model$likelihood == "nbreg" && identical(colnames(own), "lnalpha")) {
      warn_of_poisson_plateau()
      next
    }
    warn(
      "The default prior, ", format(assigned$prior), ", is informative for ",
      enumerate(colnames(own)[informed]), " in the units of these data (posterior mean ",
      enumerate(signif(colMeans(own)[informed], 3), ""), "). ",
      describe_stand_ins(model, colnames(own)[informed], draws, assigned$prior$arguments$sd),
      "Give a `prior` that suits the units, or centre and rescale the data.",
      class = "rmcmc_informative_default"
    )
  }
}

warn_of_poisson_plateau <- function() {
  warn(
    "The counts vary no more than a Poisson model allows, so the data set no lower limit on ",
    "`lnalpha`, and its default prior decides it. Use `likelihood = \"poisson\"`, or give ",
    "`lnalpha` a `prior` such as prior_normal(0, 2).",
    class = "rmcmc_informative_default"
  )
}

# Where a prior holds a coefficient back, its group effects make up the rest, and their sd then
# passes the prior's own.
describe_stand_ins <- function(model, coefficients, draws, prior_sd) {
  stands_in <- function(group) {
    sigma <- covariance_draws(group, draws)
    is_wide <- function(name) stats::median(sigma[, name, name]) > prior_sd^2
    any(vapply(intersect(coefficients, colnames(group$z)), is_wide, NA))
  }
  names <- vapply(Filter(stands_in, model$groups), `[[`, "", "name")
  if (length(names) == 0) return(NULL)
  paste0(
    "The effects of ", enumerate(names), " may be making up for it, and then both it and their ",
    "variance are far from what the data say. "
  )
}

# Whether a normal prior about zero is at odds with each coefficient, has shifted it by a quarter
# of a posterior sd, or supplies a tenth of its precision. Collinearity has had its own warning.
pulls_coefficients <- function(draws, prior_sd, collinear) {
  size <- abs(colMeans(draws)) / prior_sd
  spread <- sqrt(colMeans(sweep(draws, 2, colMeans(draws))^2)) / prior_sd
  size > 2 | (!collinear & (size * spread > 0.25 | spread^2 > 0.1))
}

warn_of_rival_mode <- function() {
  warn(
    "The posterior has two separate modes, and the chains may not move between them. That happens ",
    "when `prior` contradicts the data, or a t likelihood can take either of two groups of rows ",
    "for outliers. Reconsider the model.",
    class = "rmcmc_multimodal"
  )
}

# A coefficient far from its prior could instead go to the prior's centre, and leave the difference
# to group effects of a large variance. Only the collapsed sampler moves between those two modes.
warn_if_effects_could_stand_in <- function(fit, draws) {
  model <- fit$model
  if (is.null(model$groups)) return()
  priors <- scalar_priors(model)
  if (is_collapsed(model, priors)) return()
  is_rival <- function(effect, group) {
    prior <- priors[[match(effect, model$parameters)]]
    gap <- mean(draws[, effect]) - prior$centre
    variance <- stats::median(covariance_draws(group, draws)[, effect, effect])
    gain <- if (prior$given == "normal") (gap / prior$spread)^2 / 2 else 0
    gain > max(8, length(group$levels) / 2 * log1p(gap^2 / variance) - 5)
  }
  has_rival <- function(group) {
    any(vapply(intersect(colnames(group$z), colnames(model$x)), is_rival, NA, group))
  }
  if (any(vapply(model$groups, has_rival, NA))) warn_of_rival_mode()
}

# The odd NaN far in the tails is harmless; many cut off a part of the posterior.
warn_if_often_nan <- function(fit) {
  share <- fit$nan_count / sum(fit$burnin + chain_lengths(fit) * fit$thin)
  # A nonlinear formula is meant to hold only where it is finite.
  is_users <- fit$model$likelihood == "own" || length(priors_of_family(fit$model, "density")) > 0
  if (share <= 0.005 || !is_users) return(invisible())
  warn(
    "Your `likelihood` or `prior` gave NaN in ", signif(100 * share, 2),
    "% of the iterations, and ",
    "the posterior was taken to be zero there. Return -Inf if that is meant; otherwise the draws ",
    "are wrong.",
    class = "rmcmc_nan"
  )
}
