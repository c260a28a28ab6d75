# Turns the `prior` argument of bayesmh() into one assignment for each prior: a list of the
# `prior`, the positions of its `targets` among the parameters, and whether it is a `default`.
assign_priors <- function(prior, model) {
  given <- check_prior_list(prior)
  given <- given[!is_group_label(names(given), model)]
  labels <- names(given)
  parameters <- model$parameters
  targets <- lapply(labels, function(label) if (nzchar(label)) prior_targets(label, model))
  named <- unlist(targets)
  if (anyDuplicated(named)) {
    abort("`prior` has more than one prior for `", parameters[named[anyDuplicated(named)]], "`.")
  }
  targets[!nzchar(labels)] <- list(setdiff(seq_len(ncol(model$x)), named))
  if (any(lengths(targets) == 0)) {
    warn(
      "The unnamed prior in `prior` has no effect: it is for the coefficients that are not named, ",
      "and all are. For another parameter, give its name.",
      class = "rmcmc_argument_ignored"
    )
  }
  if (inherits(prior, "rmcmc_prior") && prior$family == "jeffreys" && "sigma2" %in% parameters) {
    given <- c(given, list(prior))
    targets <- c(targets, match("sigma2", parameters))
  }
  left <- default_groups(setdiff(seq_along(parameters), unlist(targets)), model)
  defaults <- lapply(left, function(at) if (length(at) > 0) default_prior(parameters[at[1]], model))

  assign <- function(prior, targets, default) {
    if (length(targets) == 0) return(NULL)
    prior <- on_variance_scale(fit_prior(prior, targets, model))
    list(prior = prior, targets = targets, default = default)
  }
  assigned <- c(Map(assign, unname(given), targets, FALSE), Map(assign, defaults, left, TRUE))
  assigned <- Filter(Negate(is.null), assigned)
  firsts <- vapply(assigned, function(one) min(one$targets), 0)
  with_typical_arguments(assigned[order(firsts)], model)
}

# The coefficients among these positions together, any cutpoints or entries of a covariance too, and
# each other parameter alone.
default_groups <- function(positions, model) {
  sets <- list(seq_len(ncol(model$x)), cut_positions(model), covariance_positions(model))
  c(lapply(sets, intersect, positions), as.list(setdiff(positions, unlist(sets))))
}

check_prior_list <- function(prior) {
  if (inherits(prior, "rmcmc_prior")) prior <- list(prior)
  if (!is.null(prior) && (!is.list(prior) || is.object(prior))) {
    abort_argument("prior", "a prior such as prior_normal(0, 10), or a named list of priors", prior)
  }
  prior <- as.list(prior)
  names(prior) <- names(prior) %||% character(length(prior))
  for (at in which(!vapply(prior, inherits, NA, "rmcmc_prior"))) {
    arg <- if (nzchar(names(prior)[at])) paste0("$", names(prior)[at]) else paste0("[[", at, "]]")
    abort_argument(paste0("prior", arg), "a prior such as prior_normal(0, 10)", prior[[at]])
  }
  if (sum(!nzchar(names(prior))) > 1) {
    abort("`prior` may hold only one unnamed prior, which covers the coefficients not named.")
  }
  prior
}

# A label names one parameter, or else all of one term, equation, vector or covariance.
prior_targets <- function(label, model, arg = "prior") {
  at <- match_names(label, model$parameters)
  if (!is.na(at)) return(at)
  term <- match_names(label, attr(fixed_terms(model), "term.labels"))
  sets <- list(
    equation_targets(label, model), which(model$assign == term),
    unlist(model$curve$positions[model$curve$labels == label]),
    switch(label, cut = cut_positions(model), Sigma = covariance_positions(model))
  )
  if (any(lengths(sets) > 0)) return(Find(length, sets))
  abort(
    "`", arg, "` names `", label, "`, which is not a parameter of this model. Its parameters are ",
    enumerate(without_backquotes(c(model$parameters, spread_names(model))), most = 20), "."
  )
}

default_prior <- function(name, model) {
  if (model$likelihood == "bernoulli") return(prior_beta(1, 1))
  if (name %in% colnames(model$x)) return(prior_normal(0, 100))
  if (length(cut_positions(model)) > 0) return(prior_flat())
  if (model$likelihood == "mvnormal") return(prior_jeffreys())
  switch(name, sigma2 = prior_igamma(0.01, 0.01), df = prior_gamma(2, 0.1), prior_normal(0, 100))
}

parameter_range <- function(at, model) {
  if (model$likelihood == "bernoulli" && at == 1) return(c(0, 1))
  scales <- names(which(model$hyperparameters %||% FALSE))
  positive <- c("sigma2", if (model$likelihood == "t") "df", scales)
  if (at > ncol(model$x) && model$parameters[at] %in% positive) c(0, Inf) else c(-Inf, Inf)
}

# Checks that a prior suits its targets, and puts named arguments in their order.
fit_prior <- function(prior, targets, model) {
  names <- model$parameters[targets]
  if (model$likelihood == "bernoulli" && prior$family %in% c("flat", "jeffreys")) {
    return(if (prior$family == "flat") prior_beta(1, 1) else prior_beta(0.5, 0.5))
  }
  if (any(targets %in% covariance_positions(model))) {
    return(fit_covariance_prior(prior, targets, model))
  }
  if (prior$family == "zellner") return(fit_zellner(prior, targets, model))
  if (prior$family == "jeffreys") check_jeffreys_targets(targets, model)
  on_coefficients <- all(targets <= ncol(model$x)) && model$likelihood != "bernoulli"
  if (prior$family == "mvnormal" && !on_coefficients) {
    abort(
      "The `prior` of ", enumerate(names), " cannot be prior_mvnormal(), a prior of coefficients."
    )
  }
  is_misplaced_sd <- prior$family == "sd" && !identical(names, "sigma2")
  if (prior$family %in% c("iwishart", "lkj") || is_misplaced_sd) {
    abort(
      "The `prior` of ", enumerate(names), " cannot be prior_", prior$family, "(), a prior of ",
      if (prior$family == "sd") "`sigma2` or ", "a covariance such as `Sigma[g]`. Name that."
    )
  }
  with_arranged_arguments(prior, names)
}

with_arranged_arguments <- function(prior, names) {
  if (!is.null(prior$of)) {
    return(replace(prior, "of", list(with_arranged_arguments(prior$of, names))))
  }
  check_prior_names(prior$arguments, names)
  prior$arguments[] <- Map(
    arrange_prior_argument, prior$arguments, names(prior$arguments), list(names)
  )
  prior
}

check_jeffreys_targets <- function(targets, model) {
  names <- model$parameters[targets]
  is_further <- any(targets > ncol(model$x))
  is_known <- if (is_further) {
    model$likelihood == "own" || all(names %in% c("sigma2", "df"))
  } else {
    is.null(model$curve) && !isTRUE(model$is_censored) &&
      !model$likelihood %in% c("nbreg", "ologit", "oprobit", "mlogit")
  }
  if (!is_known) {
    abort(
      "In this model, prior_jeffreys() cannot be the `prior` of ", enumerate(names), ". Use ",
      "prior_flat() or a proper prior."
    )
  }
  if (is_further) return()
  if (model$likelihood == "own") {
    abort("`prior` cannot be prior_jeffreys() for the coefficients of your own `likelihood`.")
  }
  if (!is.null(likelihood_of(model)$information) && length(targets) < ncol(model$x)) {
    abort(
      "In a ", model$likelihood, " model, prior_jeffreys() must be the `prior` of all coefficients."
    )
  }
}

# Names must not leave it in doubt which number is meant for which parameter.
check_prior_names <- function(arguments, names) {
  if (length(names) == 1) return()
  labels <- lapply(arguments, prior_labels)
  for (arg in names(arguments)[lengths(labels) == 1]) {
    if (labels[[arg]] == arg) next
    abort(
      "In `prior`, `", arg, "` is named for `", labels[[arg]], "` alone, but the prior covers ",
      enumerate(names), ". For one parameter or term, write list(", labels[[arg]],
      " = prior_...); for all, drop the name."
    )
  }
  is_reordered <- function(given) isTRUE(is.unsorted(match_names(given, names)))
  varies <- function(x) any(x != x[1]) && !(is.matrix(x) && all(x == diag(x[1], nrow(x))))
  reordered <- names(Filter(is_reordered, labels[lengths(labels) > 1]))
  unnamed <- names(Filter(varies, arguments[lengths(labels) == 0]))
  if (length(reordered) > 0 && length(unnamed) > 0) {
    abort(
      "In `prior`, `", reordered[1], "` is named in another order than the parameters, so `",
      unnamed[1], "` needs names too."
    )
  }
}

prior_labels <- function(values) {
  if (is.matrix(values)) rownames(values) %||% colnames(values) else names(values)
}

arrange_prior_argument <- function(values, arg, names) {
  if (length(values) == 1 && !is.matrix(values)) return(unname(values))
  if (NROW(values) != length(names)) {
    abort(
      "In `prior`, `", arg, "` is of size ", NROW(values), ", but the prior covers ", length(names),
      if (length(names) == 1) " parameter: " else " parameters: ", enumerate(names), "."
    )
  }
  labels <- prior_labels(values)
  if (is.null(labels)) return(values)
  order <- match_names(names, labels)
  if (anyNA(order)) {
    abort(
      "In `prior`, `", arg, "` has names, but none is ",
      enumerate(names[is.na(order)], last = "or"),
      ". Name its elements after the parameters, or not at all."
    )
  }
  unname(if (is.matrix(values)) values[order, order, drop = FALSE] else values[order])
}

# The result of scalar_prior() for each parameter.
scalar_priors <- function(model) {
  priors <- vector("list", length(model$parameters))
  for (assigned in model$priors) {
    for (i in seq_along(assigned$targets)) {
      at <- assigned$targets[i]
      prior <- assigned$prior
      if (prior$family == "jeffreys" && at <= ncol(model$x)) {
        prior$family <- if (is.null(likelihood_of(model)$information)) "flat" else "density"
      }
      name <- model$parameters[at]
      priors[[at]] <- if (prior$family == "covariance") {
        covariance_entry_prior(prior, at, model)
      } else {
        scalar <- prior_of_one(prior, i, parameter_range(at, model), name)
        tied_prior(scalar, prior, model$parameters, name)
      }
    }
  }
  priors
}

prior_field <- function(priors, field) {
  unlist(lapply(priors, `[[`, field))
}

# A normal law of the coefficients, as its `mean` and a `root` of its precision. The multivariate
# normal priors are exact in it, and the others have these independent `centres` and `spreads`.
normal_outline <- function(model, centres = 0, spreads = Inf) {
  size <- ncol(model$x)
  outline <- list(mean = rep_len(centres, size), root = diag(1 / rep_len(spreads, size), size))
  for (assigned in priors_of_family(model, "mvnormal")) {
    at <- assigned$targets
    outline$mean[at] <- assigned$prior$arguments$mean
    factor <- chol(assigned$prior$arguments$covariance)
    outline$root[at, at] <- t(backsolve(factor, diag(length(at))))
  }
  outline
}

priors_of_family <- function(model, families) {
  Filter(function(assigned) assigned$prior$family %in% families, model$priors)
}

flat_positions <- function(model) {
  prior_field(priors_of_family(model, c("flat", "jeffreys")), "targets")
}

# The parameters whose prior is not known to integrate to one.
improper_parameters <- function(model) {
  improper <- Filter(function(assigned) is_improper(assigned$prior), model$priors)
  of_groups <- Filter(function(one) is_improper(one$covariance$prior), all_covariances(model))
  c(model$parameters[prior_field(improper, "targets")], prior_field(of_groups, "label"))
}
