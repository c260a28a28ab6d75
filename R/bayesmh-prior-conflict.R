# The warning that a user's prior contradicts the data. ?prior_checks gives the method.

# The chance of a false alarm, for all parameters together, if they were drawn from their priors.
conflict_level <- 0.002

warn_if_priors_conflict <- function(fit, draws) {
  model <- fit$model
  entries <- users_priors(model)
  if (length(entries) == 0 || nrow(draws) < 200) return()
  laws <- marginal_laws(model)
  judged <- intersect(prior_field(entries, "at"), which(lengths(laws) > 0))
  limit <- conflict_level / 2 / max(1, length(judged))
  draws <- draws[spaced_rows(1, nrow(draws), 500), , drop = FALSE]
  suspects <- Filter(function(at) may_conflict(laws[[at]], draws[, at], limit), judged)
  if (length(suspects) == 0) return()
  entries <- Filter(function(entry) any(entry$at %in% suspects), entries)
  free <- draws_without_priors(model, entries, colMeans(draws))
  judged <- intersect(judged, prior_field(entries, "at"))
  is_positive <- function(at) at > ncol(model$x) && all(free[, , at] > 0)
  chance <- function(at) conflict_chance(laws[[at]], free[, , at], is_positive(at))
  chances <- if (!is.null(free)) vapply(judged, chance, 0)
  found <- judged[order(chances %||% 0)][seq_len(sum(chances < limit))]
  if (length(found) > 0) warn_of_conflict(laws[found], free[, , found, drop = FALSE])
}

# Each prior that the user gave: the variables `at` which it is, and its place in the model.
users_priors <- function(model) {
  of_parameters <- function(assigned, place) {
    at <- setdiff(assigned$targets, hyper_positions(model))
    if (!assigned$default && length(at) > 0) list(at = at, place = place)
  }
  entries <- Map(of_parameters, model$priors, seq_along(model$priors))
  names <- c(model$parameters, spread_names(model))
  for (g in seq_along(model$groups)) {
    group <- model$groups[[g]]
    for (k in which(!vapply(group$covariances, has_default_scale, NA))) {
      at <- match(covariance_names(group, group$covariances[[k]]), names)
      entries <- c(entries, list(list(at = at, group = g, place = k)))
    }
  }
  Filter(Negate(is.null), entries)
}

# A screen that costs nothing. On a scale where the prior is standard normal, the posterior mean
# over the root of the variance that the data removed is about standard normal too. A prior that
# leaves the data no say shows nothing that way, and a wide one changes nothing.
may_conflict <- function(law, draws, limit) {
  scores <- stats::qnorm(pmin(pmax(law$cdf(draws), 1e-15), 1 - 1e-15))
  variance <- stats::var(scores)
  slack <- if (variance < 0.01) 0.3 else 1.4
  variance > 0.75 || abs(mean(scores)) / sqrt(1 - variance) > -stats::qnorm(limit) - slack
}

# An array of draws from a short run in which the `entries` are vague. NULL if the data alone do not
# settle their parameters. It leaves no trace: on the seed, on recover_run() or on the screen.
draws_without_priors <- function(model, entries, means) {
  for (entry in entries) model <- with_vague_prior(model, entry, means)
  model[c("initial", "group_initial", "lower", "upper", "method", "kept_effects")] <- NULL
  model$is_trial <- TRUE
  size <- list(draws = 400, burnin = 300, thin = 1, chains = 2)
  stopped <- stopped_run$fit
  on.exit(keep_for_recovery(stopped))
  run <- function() {
    for (one in all_covariances(model)) check_group_proper(one$covariance, one$group, model)
    model <- with_sampler(model, size)
    fit <- run_regression(model, size, new_warning_log(), check_execution("none", 1))
    as.array(fit)[, , seq_len(principal_count(model)), drop = FALSE]
  }
  quietly <- function() with_fixed_seed(in_silence(run()))
  tryCatch(quietly(), error = function(error) NULL)
}

with_vague_prior <- function(model, entry, means) {
  flat_sds <- function(size) if (size > 1) prior_lkj(1, prior_flat()) else prior_sd(prior_flat())
  if (!is.null(entry$group)) {
    covariance <- model$groups[[entry$group]]$covariances[[entry$place]]
    covariance$prior <- flat_sds(length(covariance$columns))
    model$groups[[entry$group]]$covariances[[entry$place]] <- covariance
    return(model)
  }
  at <- entry$at[1]
  prior <- if (at <= ncol(model$x)) {
    prior_flat()
  } else if (model$parameters[at] == "sigma2") {
    prior_jeffreys()
  } else if (model$likelihood == "own") {
    vague_on_support(scalar_priors(model)[[at]], means[[at]])
  } else {
    default_prior(model$parameters[at], model)
  }
  model$priors[[entry$place]]$prior <- fit_prior(prior, entry$at, model)
  model
}

# The prior of a parameter of the user's own likelihood is all that tells its range.
vague_on_support <- function(prior, mean) {
  if (prior$lower == 0 && prior$upper == Inf) return(prior_lognormal(log(mean), 10))
  if (is.infinite(prior$upper - prior$lower)) return(prior_flat())
  prior_uniform(prior$lower, prior$upper)
}

# The chance that a draw of the prior lies beyond one of `draws`, a column for each chain. They are
# too few for their far tail, so a normal law of their mean and sd must agree.
conflict_chance <- function(law, draws, is_positive) {
  if (!isTRUE(suppressWarnings(diag_rhat(asplit(draws, 2))) < 1.1)) return(1)
  scaled <- if (is_positive) log(draws) else draws
  steps <- seq(-7, 7, by = 0.02)
  points <- mean(scaled) + stats::sd(scaled) * steps
  below <- c(
    mean(law$cdf(draws)),
    stats::weighted.mean(law$cdf(if (is_positive) exp(points) else points), stats::dnorm(steps))
  )
  max(pmin(below, 1 - below))
}

warn_of_conflict <- function(laws, draws) {
  range_of <- function(ends) {
    digits <- Find(function(digits) !anyDuplicated(signif(ends, digits - 1)), 3:12, nomatch = 3)
    paste(number_labels(signif(ends, digits)), collapse = " to ")
  }
  describe_one <- function(k) {
    paste0(
      "for `", printable(names(laws)[k]), "` it has ",
      range_of(laws[[k]]$quantile(c(0.025, 0.975))),
      ", and the data ", range_of(stats::quantile(draws[, , k], c(0.025, 0.975)))
    )
  }
  shown <- vapply(seq_len(min(3, length(laws))), describe_one, "")
  warn(
    "The `prior` conflicts with the data. As 95% intervals, ", paste(shown, collapse = "; "), ".",
    if (length(laws) > 3) paste0(" So it does for ", enumerate(names(laws)[-(1:3)]), "."),
    " The posterior is a compromise that may suit neither. Check the prior's units, and that it ",
    "has an sd where Stata has a variance. See ?prior_checks.",
    class = "rmcmc_prior_conflict"
  )
}
