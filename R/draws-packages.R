# Reads the objects of posterior, rstan and rjags.

draws_from_posterior <- function(x, arg) {
  check_maker_installed("posterior", arg)
  if (inherits(x, "rvar")) x <- posterior::draws_rvars(var = x)
  in_order <- function() posterior::as_draws_array(posterior::repair_draws(x, order = TRUE))
  x <- tryCatch(in_order(), error = function(error) {
    abort("`", arg, "` cannot be read as chains of one length: ", conditionMessage(error))
  })
  without_weights(draws_from_numbers(x, arg), arg)
}

check_maker_installed <- function(package, arg) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("`", arg, "` was made by the ", package, " package, which must be installed to read it.")
  }
}

without_weights <- function(draws, arg) {
  weights <- draws$variables == ".log_weight"
  if (any(weights)) warn("The weights of `", arg, "` are ignored.")
  select_variables(draws, which(!weights))
}

stan_array <- function(fit, arg) {
  package <- if (isS4(fit)) "rstan" else if (inherits(fit, "stanreg")) "rstanarm" else "brms"
  check_maker_installed(package, arg)
  tryCatch(as.array(fit), error = function(error) {
    abort("`", arg, "` cannot be read as chains: ", conditionMessage(error))
  })
}

# As rjags::jags.samples() and rstan::extract() give.
is_list_of_variables <- function(x) {
  is.list(x) && !is.object(x) && length(names(x)) > 0 && all(nzchar(names(x))) &&
    all(vapply(x, is_one_variable, NA))
}

draws_from_variables <- function(x, arg) {
  if (any(vapply(x, is_permuted, NA))) warn_of_permuted_draws(arg)
  read <- function(values, name) {
    label <- paste0(arg, "$", name)
    draws_from_numbers(in_standard_layout(values, label, name), label)
  }
  parts <- Map(read, x, names(x))
  shapes <- lapply(parts, `[`, c("rows", "chains", "start", "thin"))
  if (length(unique(shapes)) > 1) {
    abort("The variables in `", arg, "` must have the same chains and iterations, but have not.")
  }
  variables <- make.unique(unlist(lapply(parts, `[[`, "variables"), use.names = FALSE))
  values <- unlist(lapply(parts, `[[`, "blocks"), use.names = FALSE)
  replace_variables(parts[[1]], values, variables)
}

warn_of_permuted_draws <- function(arg) {
  warn(
    "`", arg, "` comes from rstan::extract(), which merges the chains and shuffles the draws. ",
    "Estimates and intervals are right, but R-hat, effective sample sizes and standard errors ",
    "mean nothing. Give the fit itself.",
    class = "rmcmc_ambiguous_layout"
  )
}
