# Checks of the arguments of bayesmh() and of the functions of its fits.

# The name of a built-in likelihood, or "own".
check_likelihood <- function(likelihood) {
  if (is.function(likelihood) && identical(names(formals(likelihood)), "link")) {
    likelihood <- likelihood()
  }
  if (is.function(likelihood)) return("own")
  if (inherits(likelihood, "family")) {
    known <- c(
      `gaussian identity` = "normal", `binomial logit` = "logit", `binomial probit` = "probit",
      `binomial cloglog` = "cloglog", `poisson log` = "poisson", `Gamma log` = "gamma"
    )
    same <- known[paste(likelihood$family, likelihood$link)]
    if (!is.na(same)) return(unname(same))
    abort(
      "`likelihood` cannot be the ", likelihood$family, " family with the ", likelihood$link,
      " link. Use one that ?bayesmh lists, such as \"nbreg\" or \"gamma\", or give its log ",
      "density as a function(y, eta)."
    )
  }
  native <- names(native_families())
  choices <- c(native, names(written_families()))
  # "n" is short for "normal", although "nbreg" begins so too.
  at <- if (is.character(likelihood) && length(likelihood) == 1) {
    stats::na.omit(c(pmatch(likelihood, native), pmatch(likelihood, choices)))
  }
  if (length(at) == 0) {
    wanted <- paste("a function, or", enumerate(choices, "\"", "or", most = 20))
    abort_argument("likelihood", wanted, likelihood)
  }
  choices[at[1]]
}

check_parameter_names <- function(model) {
  coefficients <- colnames(model$x)
  if (model$likelihood == "bernoulli") {
    if (!identical(coefficients, "(Intercept)") || any(model$offset != 0)) {
      abort(
        "With `likelihood = \"bernoulli\"`, `formula` must be like y ~ 1, with no offset. ",
        "For predictors use \"logit\" or \"probit\"."
      )
    }
    return("p")
  }
  names <- c(coefficients, setdiff(likelihood_of(model)$extra, if (!is.null(model$df)) "df"))
  if (anyDuplicated(names)) {
    abort(
      "Two parameters would both be called `", names[anyDuplicated(names)], "`. Rename that ",
      "variable in `formula` and `data`."
    )
  }
  names
}

# The positions of each block. Coefficients in none form one more, and other parameters one each.
check_blocks <- function(blocks, model) {
  if (is.character(blocks)) blocks <- list(blocks)
  is_names <- function(block) is.character(block) && length(block) > 0 && !anyNA(block)
  if (!is.null(blocks) && (!is.list(blocks) || !all(vapply(blocks, is_names, NA)))) {
    abort_argument("blocks", "a list of vectors of parameter names", blocks)
  }
  positions <- function(block) unlist(lapply(block, prior_targets, model, "blocks"))
  blocks <- unname(lapply(blocks, positions))
  taken <- unlist(blocks)
  if (anyDuplicated(taken)) {
    abort("`blocks` names `", model$parameters[taken[anyDuplicated(taken)]], "` more than once.")
  }
  c(blocks, Filter(length, default_groups(setdiff(seq_along(model$parameters), taken), model)))
}

# The start of as many chains as `initial` gives. Parameters that it leaves out are guessed.
# Each has a `position`, and the named values `of_groups`.
check_regression_initial <- function(initial, model, priors, chains) {
  if (is.list(initial) && length(initial) != chains) {
    abort(
      "`initial` must be a named vector, or a list of one for each of the ", chains,
      " `chains`, not a list of ", length(initial), "."
    )
  }
  lower <- prior_field(priors, "lower")
  upper <- prior_field(priors, "upper")
  of_groups <- c(spread_names(model), effect_names(model))
  complete <- function(values) {
    values <- check_finite(values, "initial")
    position <- model$guesses[[1]]$position
    if (is.null(names(values))) {
      if (length(values) != length(position)) {
        abort_argument("initial", paste("named, or of length", length(position)), values)
      }
      names(values) <- model$parameters
    }
    grouped <- if (length(of_groups) > 0) match_names(names(values), of_groups) else NA
    for (i in which(is.na(rep_len(grouped, length(values))))) {
      position[prior_targets(names(values)[i], model, "initial")] <- values[i]
    }
    check_initial_order(position, model)
    for (at in which(position <= lower | position >= upper)) {
      abort(
        "In `initial`, `", model$parameters[at], "` must lie strictly between ", lower[at], " and ",
        upper[at], ", not at ", position[at], "."
      )
    }
    known <- which(!is.na(grouped))
    list(
      position = unname(position),
      of_groups = stats::setNames(values[known], of_groups[grouped[known]])
    )
  }
  if (is.list(initial)) lapply(unname(initial), complete) else list(complete(initial))
}

check_initial_order <- function(position, model) {
  cuts <- position[cut_positions(model)]
  if (is.unsorted(cuts, strictly = TRUE)) {
    abort("In `initial`, the cutpoints must increase, not be ", enumerate(signif(cuts, 3), ""), ".")
  }
  entries <- position[covariance_positions(model)]
  if (length(entries) == 0) return()
  if (!isTRUE(all(unlist(triangular_factors(entries, ncol(model$y))$pivots) > 0))) {
    abort("In `initial`, `Sigma` must be positive definite.")
  }
}

# A fit of the posterior, for what has no meaning under the prior alone.
check_posterior_fit <- function(fit, arg = "fit") {
  if (!is_prior_only(check_regression_fit(fit, arg)$model)) return(fit)
  abort(
    "`", arg, "` has draws of the prior alone, and this needs the posterior. Use update(", arg,
    ", prior_only = FALSE)."
  )
}

check_regression_fit <- function(fit, arg = "fit") {
  if (missing(fit)) abort("`", arg, "` is missing: give the result of bayesmh().")
  if (!inherits(fit, "rmcmc_bayesmh")) abort_argument(arg, "the result of bayesmh()", fit)
  fit
}
