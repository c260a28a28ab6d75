# What the methods for other packages share: which draws they get, or why they get none.

sampler_classes <- c("rmcmc_fit", run_classes)

effect_kinds <- c("fixed", "auxiliary", "ran_pars", "ran_vals")

# For each variable of `x`, one of `effect_kinds`, as broom.mixed has them.
kinds_of_variables <- function(x, variables) {
  if (!inherits(x, "rmcmc_bayesmh")) return(rep("fixed", length(variables)))
  ends <- c(0, ncol(x$model$x), length(x$model$parameters), principal_count(x$model))
  effect_kinds[findInterval(seq_along(variables) - 1, ends)]
}

check_effects <- function(effects) {
  if (is.null(effects)) return(setdiff(effect_kinds, "ran_vals"))
  kinds <- c(as.list(stats::setNames(nm = effect_kinds)), list(
    random = c("ran_pars", "ran_vals"), all = effect_kinds
  ))
  if (!is.character(effects) || length(effects) == 0 || !all(effects %in% names(kinds))) {
    abort_argument("effects", paste("among", enumerate(names(kinds), "\"")), effects)
  }
  unlist(kinds[effects], use.names = FALSE)
}

# The draws of some `effects`, with their `kinds`. Variables that are `chosen` by name, or that
# match `patterns`, are taken whatever their kind. `args` names those two arguments.
chosen_draws <- function(x, effects = NULL, chosen = NULL, patterns = NULL,
                         args = c("pars", "regex_pars"), component = NULL) {
  is_by_name <- !is.null(chosen) || !is.null(patterns)
  wanted <- if (is_by_name && is.null(effects)) effect_kinds else check_effects(effects)
  if (!is.null(component)) {
    if (!inherits(x, "rmcmc_tempering")) abort("`component` needs a result of temper().")
    x <- component_run(x, component)
  }
  # The effects of a large fit have fewer draws, so those serve only where they must.
  needs_effects <- inherits(x, "rmcmc_bayesmh") && "ran_vals" %in% wanted &&
    (!is_by_name || asks_for_effects(x, chosen, patterns))
  if (needs_effects) x <- with_effect_draws(x)
  draws <- as_chain_draws(x)
  kinds <- kinds_of_variables(x, draws$variables)
  at <- seq_along(kinds)
  if (is_by_name) at <- named_positions(draws$variables, chosen, patterns, args)
  at <- at[kinds[at] %in% wanted]
  if (length(at) == 0) abort("The fit has no variable of the kind that `effects` asks for.")
  replace(select_variables(draws, at), "kinds", list(kinds[at]))
}

asks_for_effects <- function(fit, chosen, patterns) {
  is_text <- function(x) is.character(x) && !anyNA(x)
  (is_text(chosen) && any(chosen == "b" | startsWith(chosen, "b["))) ||
    (is_text(patterns) && length(matching_positions(effect_names(fit$model), patterns)) > 0)
}

named_positions <- function(variables, chosen, patterns, args) {
  at <- if (!is.null(chosen)) check_variables(chosen, variables, args[1])
  if (is.null(patterns)) return(at)
  if (!is.character(patterns) || anyNA(patterns)) {
    abort_argument(args[2], "regular expressions", patterns)
  }
  found <- matching_positions(variables, patterns)
  if (length(found) == 0) {
    abort("`", args[2], "` matches none of the variables, which are ", enumerate(variables), ".")
  }
  union(at, found)
}

# A name such as `factor(g)2` is no regular expression for itself, so it counts as well.
matching_positions <- function(variables, patterns) {
  matches <- function(pattern) {
    tryCatch(suppressWarnings(grep(pattern, printable(variables))), error = function(error) NULL)
  }
  sort(unique(c(which(variables %in% patterns), unlist(lapply(patterns, matches)))))
}

# The chains one below the other, with a column for each variable.
pooled_draws <- function(draws) {
  warn_if_batch_means(draws, "Their sd and quantiles are not the posterior's.")
  count <- draws$rows * draws$chains
  values <- vapply(seq_along(draws$variables), variable_matrix, double(count), draws = draws)
  matrix(values, count, dimnames = list(NULL, draws$variables))
}

# For R-hat and the sizes, which batch means have too.
precision_table <- function(draws) {
  suppressWarnings(diagnose(draws), classes = "rmcmc_batch_means")
}

# Runs of mcmc's samplers, and fits of a density, have no rows to predict.
#' @evalNamespace registrations(regression_generics, sampler_classes, "refuse_without_rows")
refuse_without_rows <- function(...) {
  abort(
    .Generic, # nolint: object_usage_linter. Set by dispatch.
    "() has no meaning for an object of class \"", class(..1)[1], "\". It needs a regression, as ",
    "bayesmh() fits: a log density does not say which of its parts are the data and the prior."
  )
}

regression_generics <- c(
  paste0("rstantools::", c(
    "bayes_R2", "log_lik", "posterior_epred", "posterior_linpred", "posterior_predict",
    "predictive_error", "predictive_interval", "prior_summary"
  )),
  "bayesplot::pp_check", "generics::augment", "emmeans::recover_data"
)
