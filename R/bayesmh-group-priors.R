# The priors of the covariances of group effects.

is_group_label <- function(labels, model) {
  length(model$groups) > 0 & startsWith(without_backquotes(labels), "Sigma[")
}

# Gives each covariance its `prior`, and says whether that is the `default`. If only its scale is,
# `unscaled_as` is its name in `prior`.
with_group_priors <- function(model, prior) {
  if (is.null(model$groups)) return(model)
  model$has_one_prior <- inherits(prior, "rmcmc_prior")
  given <- check_prior_list(prior)
  given <- given[is_group_label(names(given), model)]
  for (at in seq_along(given)) {
    target <- covariance_targets(names(given)[at], model)
    group <- model$groups[[target$group]]
    for (k in target$covariances) {
      label <- covariance_label(group, group$covariances[[k]])
      if (!is.null(group$covariances[[k]]$prior)) {
        abort("`prior` has more than one prior for `", label, "`.")
      }
      effects <- colnames(group$z)[group$covariances[[k]]$columns]
      group$covariances[[k]]$prior <- fit_group_prior(given[[at]], effects, label)
      group$covariances[[k]]$unscaled_as <- if (isTRUE(given[[at]]$is_unscaled)) names(given)[at]
    }
    model$groups[[target$group]] <- group
  }
  complete <- function(covariance, group) {
    size <- length(covariance$columns)
    covariance$default <- is.null(covariance$prior)
    covariance$prior <- covariance$prior %||%
      if (size == 1) prior_igamma(0.01, 0.01) else prior_iwishart(size + 1, diag(size))
    check_group_proper(covariance, group, model)
    covariance
  }
  for (k in seq_along(model$groups)) {
    group <- model$groups[[k]]
    model$groups[[k]]$covariances <- lapply(group$covariances, complete, group)
  }
  model
}

# The name by which `prior` reaches a covariance.
covariance_label <- function(group, covariance) {
  if (length(group$covariances) == 1) return(paste0("Sigma[", group$name, "]"))
  covariance_names(group, covariance)[1]
}

# A label names all covariances of a `group`, or one of them by its first variance.
covariance_targets <- function(label, model) {
  wholes <- vapply(model$groups, function(group) paste0("Sigma[", group$name, "]"), "")
  for (at in seq_along(model$groups)) {
    group <- model$groups[[at]]
    orders <- list(names(group$variables), rev(names(group$variables)))
    plain <- paste0("Sigma[", vapply(orders, paste, "", collapse = ":"), "]")
    if (!is.na(match_names(label, unique(c(wholes[at], plain))))) {
      return(list(group = at, covariances = seq_along(group$covariances)))
    }
    for (k in seq_along(group$covariances)) {
      entry <- match_names(label, covariance_names(group, group$covariances[[k]]))
      if (is.na(entry)) next
      if (entry == 1) return(list(group = at, covariances = k))
      abort(
        "`prior` names `", label, "`, but correlated effects have one prior together. Give `",
        covariance_label(group, group$covariances[[k]]), "` a prior_lkj() or a prior_iwishart()."
      )
    }
  }
  abort(
    "`prior` names `", label, "`, which is not a covariance of this model. Those are ",
    enumerate(wholes), "."
  )
}

# Checks that a prior suits the covariance of these `effects`, and orders its arguments as they are.
fit_group_prior <- function(prior, effects, label) {
  if (prior$family == "iwishart") return(fit_wishart(prior, effects, label))
  if (length(effects) > 1 && prior$family == "sd") prior <- prior_lkj(1, prior$of)
  if (length(effects) == 1 && prior$family == "lkj") prior <- prior_sd(prior$of)
  is_joint <- prior$family %in% c("mvnormal", "zellner")
  if (is_joint || (length(effects) > 1 && prior$family != "lkj")) {
    abort(
      "The `prior` of `", label, "` cannot be ", format(prior), ". For ",
      if (length(effects) > 1) "correlated effects use prior_lkj() or prior_iwishart()." else
        "a variance use prior_sd() or prior_igamma()."
    )
  }
  with_arranged_arguments(prior, effects)
}

fit_wishart <- function(prior, effects, label) {
  size <- length(effects)
  df <- prior$arguments$df %||% (size + 1)
  if (df <= size - 1) {
    abort("In the `prior` of `", label, "`, `df` must be above ", size - 1, ", not ", df, ".")
  }
  scale <- arrange_prior_argument(prior$arguments$scale, "scale", effects)
  prior_iwishart(df, if (is.matrix(scale)) scale else diag(scale, size))
}

# A covariance as Rust reads it, and the user's function of its variances as `density`, if any.
native_covariance <- function(covariance, group) {
  prior <- covariance$prior
  size <- length(covariance$columns)
  if (prior$family == "iwishart") {
    return(c(list(size = size, law = "iwishart"), lapply(prior$arguments, as.double)))
  }
  eta <- prior$arguments[["eta"]] %||% 1
  if (prior$family == "lkj") prior <- prior_sd(prior$of)
  prior <- on_variance_scale(prior)
  label <- covariance_label(group, covariance)
  variances <- lapply(seq_len(size), function(i) prior_of_one(prior, i, c(0, Inf), label))
  density <- if (prior$family == "density") summed_prior(prior$log_density, seq_len(size))
  list(size = size, law = "separate", eta = eta, variances = variances, density = density)
}

# The likelihood levels off as a variance falls to 0. As it grows, each level whose data bound its
# effect on both sides divides the likelihood by the standard deviation.
check_group_proper <- function(covariance, group, model) {
  prior <- covariance$prior
  family <- (prior$of %||% prior)$family
  label <- covariance_label(group, covariance)
  if (family == "jeffreys") {
    abort_improper("prior_jeffreys() has infinite mass near 0, where `", label, "` may be")
  }
  if (family != "flat") return()
  has <- function(is_so) tabulate(group$index[is_so], length(group$levels)) > 0
  limits <- row_limits(model, group$equation_of[covariance$columns[1]])
  bounded <- has(limits$down) & has(limits$up)
  flat <- intersect(flat_positions(model), seq_len(ncol(model$x)))
  x <- model$x[, flat, drop = FALSE]
  if (any(cut_positions(model) %in% flat_positions(model))) x <- cbind(x, 1)
  of_levels <- sum(colSums(x != x[match(group$index, group$index), , drop = FALSE]) == 0)
  if (sum(bounded) - max(of_levels, length(flat) > 0) <= if (is.null(prior$of)) 2 else 1) {
    abort_improper(
      "`", group$name, "` has too few informative levels for a flat prior of `", label, "`"
    )
  }
}
