# Priors whose arguments are parameters. Such a prior has `links`: for each of those arguments, the
# text that stands for it. A model lists the new parameters, which come last, as `hyperparameters`.

# The parameter that a link names, and whether it asks for the square root of that.
link_name <- function(links) {
  sub("^sqrt\\((.*)\\)$", "\\1", links)
}

is_root_link <- function(links) {
  link_name(links) != links
}

with_hyperparameters <- function(model, prior) {
  given <- check_prior_list(prior)
  for (label in names(given)[is_group_label(names(given), model)]) {
    if (is.null(given[[label]]$links)) next
    abort("In the `prior` of `", label, "`, the arguments must be numbers, not parameters.")
  }
  links <- unlist(lapply(unname(given), `[[`, "links"))
  if (is.null(links)) return(model)
  is_variance <- link_name(links) == "sigma2" & "sigma2" %in% model$parameters
  if (any(is_variance & !is_root_link(links))) {
    abort("In `prior`, `sigma2` is a variance. For a standard deviation write \"sqrt(sigma2)\".")
  }
  names <- unique(link_name(links[!is_variance]))
  for (name in intersect(names, c(model$parameters, attr(fixed_terms(model), "term.labels")))) {
    abort(
      "In `prior`, `", name, "` is a part of the model, and cannot be the argument of a prior ",
      "too. Choose a new name."
    )
  }
  for (name in setdiff(names, names(given))) {
    abort(
      "In `prior`, \"", name, "\" stands for a parameter, which needs a prior of its own, as in ",
      "list(x = prior_normal(0, \"tau\"), tau = prior_gamma(2, 1))."
    )
  }
  for (name in names[prior_field(given[names], "family") %in% c("flat", "jeffreys")]) {
    abort("In `prior`, `", name, "` is the argument of another prior, so its own must be proper.")
  }
  is_positive <- is_root_link(links) | !names(links) %in% location_arguments
  model$hyperparameters <- stats::setNames(names %in% link_name(links[is_positive]), names)
  model$parameters <- c(model$parameters, names)
  if (!is.null(model$groups)) model$principal <- principal_count(model)
  model
}

hyper_positions <- function(model) {
  count <- length(model$hyperparameters)
  length(model$parameters) - count + seq_len(count)
}

# Those of the likelihood, such as a variance.
further_positions <- function(model) {
  setdiff(seq_along(model$parameters), c(seq_len(ncol(model$x)), hyper_positions(model)))
}

has_tied_priors <- function(model) {
  any(vapply(model$priors, function(assigned) !is.null(assigned$prior$links), NA))
}

# Gives each linked argument a typical value of its parameter, from which the guesses are made.
with_typical_arguments <- function(assigned, model) {
  settle <- function(prior, through) {
    for (arg in names(prior$links)) {
      name <- link_name(prior$links[[arg]])
      if (name %in% through) abort("In `prior`, the prior of `", name, "` depends on itself.")
      at <- match(name, model$parameters)
      own <- settle(Find(function(one) at %in% one$targets, assigned)$prior, c(through, name))
      value <- typical_value(prior_of_one(own, 1, parameter_range(at, model), name))
      if (name == "sigma2") value <- max(1e-10, stats::var(recorded_values(model$y)), na.rm = TRUE)
      prior$arguments[[arg]] <- if (is_root_link(prior$links[[arg]])) sqrt(value) else value
    }
    prior
  }
  lapply(assigned, function(one) replace(one, "prior", list(settle(one$prior, character()))))
}

typical_value <- function(prior) {
  width <- min(prior$spread, prior$upper - prior$lower, if (is.infinite(prior$spread)) 2) / 2
  if (prior$centre > prior$lower && prior$centre < prior$upper) return(prior$centre)
  if (prior$centre <= prior$lower) prior$lower + width else prior$upper - width
}

# Adds to the result of scalar_prior() what Rust needs to follow the `links` of `prior`.
tied_prior <- function(scalar, prior, parameters, name) {
  links <- prior$links
  if (is.null(links)) return(scalar)
  is_half <- scalar$lower == 0 && scalar$centre == 0 && !any(names(links) %in% location_arguments)
  if (scalar$log_mass != 0 && !is_half) {
    abort(
      "The `prior` of `", name, "` is cut off at its range, by a share that would depend on ",
      enumerate(link_name(links)), ". Use one that keeps to that range, such as prior_gamma()."
    )
  }
  at <- rbind(match(names(links), names(prior$arguments)), match(link_name(links), parameters))
  utils::modifyList(scalar, list(given = "tied", links = as.double(rbind(at, is_root_link(links)))))
}

# The model in which those arguments keep their typical values.
without_hyperparameters <- function(model) {
  kept <- setdiff(seq_along(model$parameters), hyper_positions(model))
  untie <- function(assigned) {
    assigned$prior$links <- NULL
    if (assigned$targets[1] %in% kept) assigned
  }
  shorten <- function(guess) {
    list(position = guess$position[kept], factor = guess$factor[kept, kept, drop = FALSE])
  }
  model$priors <- Filter(Negate(is.null), lapply(model$priors, untie))
  model$guesses <- lapply(model$guesses, shorten)
  for (field in c("parameters", "lower", "upper")) model[[field]] <- model[[field]][kept]
  replace(model, "hyperparameters", list(NULL))
}

with_hyper_guess <- function(guess, priors) {
  values <- vapply(priors, typical_value, 0)
  is_bounded <- is.finite(prior_field(priors, "lower"))
  widths <- ifelse(is_bounded, abs(values), pmax(1, abs(values)))
  with_further_parameters(guess, values, pmin(prior_field(priors, "spread"), widths + 1e-10) / 2)
}
