# Checks of the arguments of `mh_sample()` and `nuts_sample()`.

check_adapt <- function(adapt) {
  if (!inherits(adapt, "rmcmc_adapt_control")) {
    abort_argument("adapt", "the result of `adapt_control()`", adapt)
  }
  adapt
}

# Whether NaN rejects a proposal.
check_nan <- function(nan) {
  check_choice(nan, c("stop", "reject")) == "reject"
}

check_weight <- function(x, arg = deparse1(substitute(x))) {
  if (!is_number(x) || x < 0 || x > 1) abort_argument(arg, "a number from 0 to 1", x)
  as.double(x)
}

check_log_density <- function(log_density, steps) {
  if (is.null(log_density)) {
    needy <- Find(function(step) step$kind != "gibbs", steps)
    if (is.null(needy)) return(NULL)
    abort("`log_density` must be a function, not NULL: only Gibbs steps can do without it.")
  }
  check_step_function(log_density, "state")
}

stan_arguments <- c(
  iter = "`draws`, which leaves out the burn-in", iter_sampling = "`draws`", warmup = "`burnin`",
  iter_warmup = "`burnin`", seed = "set.seed() before the call",
  adapt_delta = "`nuts_control(target = )`", max_treedepth = "`nuts_control(max_depth = )`",
  data = "the names of your function's own arguments"
)

# `own` names the arguments that the log density has for them.
check_arguments_taken <- function(arguments, own, sampler) {
  named <- setdiff(names(arguments), "")
  unknown <- named[is.na(pmatch(named, own))]
  if (length(unknown) > 0) {
    known <- intersect(unknown, names(stan_arguments))
    abort(
      "Neither `", sampler, "()` nor any of your functions takes ", enumerate(unknown), ".",
      paste(sprintf(" For `%s`, use %s.", known, stan_arguments[known]), collapse = "")
    )
  }
  if (length(arguments) > length(own)) {
    abort(
      "`...` holds more arguments than `log_density` takes. Those for the steps, and `draws` and ",
      "the other settings, must be given by name."
    )
  }
  arguments
}

# `given` holds the arguments of a call that continues `fit`. They may only repeat what it has.
check_same_settings <- function(fit, given, arguments) {
  kept <- list(burnin = fit$burnin, thin = fit$thin, chains = length(fit$draws))
  repeats <- function(name) is_number(given[[name]]) && isTRUE(given[[name]] == kept[[name]])
  changed <- Filter(Negate(repeats), names(given))
  stored <- fit$model$arguments
  for (i in seq_along(arguments)) {
    name <- names(arguments)[i] %||% ""
    earlier <- if (nzchar(name)) stored[[name]] else if (i <= length(stored)) stored[[i]]
    values <- lapply(list(arguments[[i]], earlier), decoded_column, "...")
    if (!is_same_value(values[[1]], values[[2]])) changed <- c(changed, sub("^$", "...", name))
  }
  if (length(changed) > 0) {
    abort(
      "A continued run keeps the model and the settings of its fit, so ",
      enumerate(unique(changed)), " cannot be changed. Give only `draws`, or start a new run."
    )
  }
}
