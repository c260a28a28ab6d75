# Checks of the arguments of `mh_sample()`.

# A list of states with the same names: one for each chain, or one to disperse.
check_starts <- function(initial) {
  if (!is.list(initial) || is.data.frame(initial)) return(list(check_start(initial, "initial")))
  if (length(initial) == 0) abort("`initial` must hold one state for each chain, but is empty.")
  is_bare <- function(state) is.null(names(state))
  is_named <- !is.null(names(initial)) && !all(grepl("^chain", names(initial), ignore.case = TRUE))
  if (is_named && all(vapply(initial, is_bare, NA))) {
    abort(
      "`initial` is a named list, but a list means one state for each chain. For one state, use ",
      "a named vector such as `c(a = 0, b = 1)`. For one in each chain, leave the list unnamed."
    )
  }
  starts <- Map(check_start, unname(initial), sprintf("initial[[%d]]", seq_along(initial)))
  first <- starts[[1]]
  lapply(starts, function(state) {
    if (length(state) != length(first) || !setequal(names(state), names(first))) {
      abort(
        "The states in `initial` must have the same length and names, but one is ",
        format_state(first), " and another is ", format_state(state), "."
      )
    }
    if (identical(names(state), names(first))) state else state[names(first)]
  })
}

check_start <- function(state, arg) {
  if (sum(dim(state) > 1) > 1) {
    abort_argument(arg, "a numeric vector, or a list with one for each chain", state)
  }
  state <- check_finite(drop(state), arg)
  named <- names(state)[nzchar(names(state))]
  if (anyDuplicated(named)) {
    abort("The names of `", arg, "` must differ, but `", named[duplicated(named)][1], "` recurs.")
  }
  state
}

# A random walk cannot start on a bound, which is infinitely far away on its scale.
check_within_bounds <- function(model, variables) {
  lower <- model$lower
  upper <- model$upper
  refuse <- function(wrong, problem) {
    at <- which(wrong)[1]
    if (is.na(at)) return()
    abort(problem(at), " `", variables[at], "` has the bounds ", lower[at], " and ", upper[at], ".")
  }
  refuse(lower >= upper, function(at) "`lower` must be below `upper`, but")
  walked <- seq_along(variables) %in% walked_variables(model)
  for (state in model$initial) {
    outside <- state < lower | state > upper | (walked & (state == lower | state == upper))
    refuse(outside, function(at) {
      paste("`initial` must lie strictly inside `lower` and `upper`, but is", state[at], "where")
    })
  }
}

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

# `own` names the arguments that the log density has for them.
check_arguments_taken <- function(arguments, own) {
  named <- setdiff(names(arguments), "")
  unknown <- named[is.na(pmatch(named, own))]
  if (length(unknown) > 0) {
    abort("Neither `mh_sample()` nor any of your functions takes ", enumerate(unknown), ".")
  }
  if (length(arguments) > length(own)) {
    abort(
      "`...` holds more arguments than `log_density` takes. Those for the steps, and `draws` and ",
      "the other settings, must be given by name."
    )
  }
  arguments
}

# Gives the log density at a state from which a chain may start.
check_density_at_start <- function(density, state) {
  value <- density(state)
  if (!is_numeric_like(value) || length(value) != 1) {
    abort("`log_density` must return one number, but at `initial` it gave ", describe(value), ".")
  }
  if (!is.finite(value)) {
    abort(
      "`log_density` must be finite at `initial`, but is ", value, " at state ",
      format_state(state), ".",
      class = "rmcmc_state_error", data = list(state = state, iteration = 0)
    )
  }
  as.double(value)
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
