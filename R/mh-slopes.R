# The density with a gradient that the NUTS steps of a model follow.

# Describes `density` for Rust's `SlopePlan`, with a program for its gradient if there can be one.
describe_sloped <- function(density, initial, compile) {
  failure <- new.env(parent = emptyenv())
  forgiving <- outside_on_error(density, initial, failure)
  attempt <- function(...) {
    compiled <- compile_as_asked(density, initial, compile, for_gradient = TRUE, ...)
    described <- describe_function(forgiving, compiled, initial, "The log density")
    described$failure <- failure
    if (is.null(compiled$program)) return(c(described, verdict = "none"))
    described$engine <- native_engine(compiled)
    answer <- from_rust(.Call(wrap__run_gradient_program, described, as.matrix(initial)))[[1]]
    described$seen$handed <- 0
    c(described, verdict = if (is.character(answer)) answer else "answered")
  }
  with_room_if_needed(attempt)
}

# A trajectory goes far out, where sound code may stop, as chol() does. Such a state counts as
# outside the support, and the `failure` keeps the last message. An error that does not come from
# the state, since it does not come again or comes at `initial` too, stops the run.
outside_on_error <- function(density, initial, failure) {
  fails_at <- function(state) inherits(try(suppressWarnings(density(state)), TRUE), "try-error")
  judge <- function(error, state) {
    if (!fails_at(state) || fails_at(initial)) stop(error)
    failure$message <- conditionMessage(error)
    NaN
  }
  function(state) {
    tryCatch(suppressWarnings(density(state)), error = function(error) judge(error, state))
  }
}

# The user's `gradient` as a function from the vector of variables to a vector, or NULL.
describe_given_gradient <- function(model) {
  gradient <- model$gradient
  if (is.null(gradient)) return(NULL)
  arguments <- model$arguments
  own <- names(formals(args(gradient)))[-1]
  if (!"..." %in% own) {
    labels <- names(arguments) %||% character(length(arguments))
    is_taken <- !is.na(pmatch(labels, own))
    is_unnamed <- !nzchar(labels)
    is_taken <- is_taken | (is_unnamed & cumsum(is_unnamed) <= length(own) - sum(is_taken))
    arguments <- arguments[is_taken]
  }
  initial <- model$initial[[1]]
  slopes <- on_variables(do.call(with_arguments, arguments, quote = TRUE)(gradient), model$layout)
  flat <- function(state) {
    value <- suppressWarnings(slopes(state))
    labels <- if (is.list(value)) names(model$layout$shapes) %||% names(initial) else names(initial)
    is_reordered <- length(value) == length(labels) && setequal(names(value), labels)
    unlist(if (is_reordered && all(nzchar(labels))) value[labels] else value, use.names = FALSE)
  }
  state_function(flat, initial, "The result of `gradient`", compile = FALSE)
}

check_fit_for_nuts <- function(model) {
  if (model$is_random) {
    abort(
      "`log_density` gave two different values at `initial`, and NUTS cannot follow a density ",
      "that is simulated. Make any random draws once, outside it, or use `mh_sample()` with its ",
      "random walk."
    )
  }
  state <- model$initial[[1]]
  bounds <- mapped_bounds(model)
  counts <- count_variables(
    interpreted_at_first(model_density(model)), state, untied_variables(model, "nuts"),
    bounds$lower, bounds$upper
  )
  if (length(counts) == 0) return()
  abort(
    "The log density allows only whole numbers for ",
    enumerate(state_variable_names(state)[counts]), ", but NUTS moves only continuous variables. ",
    "Sum a discrete one out of the density, or use `mh_sample()` with a `step_gibbs()` or ",
    "`step_proposal()` for it and `step_nuts()` for the rest.",
    class = "rmcmc_discrete_variable"
  )
}

# Says why the gradient is not native, and what that costs.
report_slopes <- function(sloped, model) {
  initial <- model$initial[[1]]
  cause <- if (sloped$engine != "native") {
    paste("runs in R, because", attr(sloped$engine, "reason"))
  } else if (sloped$verdict %in% names(handover_causes)) {
    reason <- handover_causes[[sloped$verdict]]
    paste("is compiled, but R must evaluate it at `initial`, where", reason)
  }
  if (is.null(cause)) return(invisible())
  started <- Sys.time()
  keeping_seed(for (call in 1:3) sloped$bare_fn(initial))
  seconds <- as.double(Sys.time() - started, units = "secs") / 3
  calls <- 1 + length(moved_variables(model, "nuts"))
  cost <- if (is.null(model$gradient)) {
    paste0(
      "takes differences, at ", format_count(calls), " calls or about ",
      number_labels(signif(1000 * seconds * calls, 1)), " ms"
    )
  } else {
    "calls it and your `gradient` once each"
  }
  inform(
    "`log_density` ", cause, ". Each step of NUTS then ", cost, ", and a draw takes from 3 to ",
    "over 1,000 steps.",
    if (is.null(model$gradient) && model$sampler == "nuts_sample") " A `gradient` is quicker.",
    class = "rmcmc_differences"
  )
}
