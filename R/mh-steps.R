#' Steps of a blocked or Metropolis-within-Gibbs sampler
#'
#' @description
#' These functions tell [mh_sample()] how to move each variable. You need them if a variable is
#' discrete, if you want Gibbs sampling, or if you have a proposal distribution of your own. Without
#' them, `mh_sample()` moves all the variables together by one random walk.
#'
#' ```r
#' # A normal mean by a Gibbs step, and the standard deviation by a random walk
#' log_posterior <- function(p) sum(dnorm(precip, p$mu, p$sd, log = TRUE)) - log(p$sd)
#' draw_mu <- function(p) rnorm(1, mean(precip), p$sd / sqrt(length(precip)))
#' mh_sample(
#'   log_posterior, list(mu = 30, sd = 10), lower = c(sd = 0),
#'   steps = list(step_gibbs("mu", draw_mu), step_walk("sd"))
#' )
#' ```
#'
#' Each `step_*()` function only describes a move. `mh_sample()` makes the moves and returns the
#' fit. In every iteration it takes the steps in order. Each step updates the variables that it
#' names, while all the other variables keep their current values.
#'
#' @section Choosing a step:
#' Every variable must be moved by at least one step.
#'
#' * `step_walk()` is a random walk for continuous variables. It needs no function from you, and
#'   tunes itself as [adapt_control()] describes.
#' * `step_nuts()` is the No-U-Turn sampler of [nuts_sample()], which suits many continuous
#'   variables. If the model has discrete variables too, give them a `step_gibbs()` or a
#'   `step_proposal()`.
#' * `step_gibbs()` draws from the *full conditional distribution*: the distribution of its
#'   variables given the data and all the other variables. Use it when you know that distribution.
#'   The draw is always accepted. If all the steps are Gibbs steps, `mh_sample()` needs no log
#'   density.
#' * `step_proposal()` is a Metropolis-Hastings step with your own proposal distribution
#'   \eqn{q(y | x)}, where \eqn{x} is the current value and \eqn{y} is the proposed one. The
#'   distribution may be continuous or discrete. The step applies the *Hastings correction*, which
#'   allows for a proposal that is more likely in one direction than in the other.
#' * `step_independent()` is a Metropolis-Hastings step whose proposal does not depend on the
#'   current values. The tails of the proposal distribution must be at least as heavy as those of
#'   the target distribution. Otherwise the chain will sometimes stay at one value for a long time.
#'
#' @section Writing the functions of a step:
#' | Step | Draws new values | Gives the log density of the proposal `y` |
#' |---|---|---|
#' | `step_gibbs()` | `draw(state)` | not needed |
#' | `step_proposal()` | `draw(state)` | `log_density(y, state)`, unless `symmetric = TRUE` |
#' | `step_independent()` | `draw()` | `log_density(y)` |
#'
#' The argument `state` holds the current values of *all* the variables, in the same form as the
#' `initial` that you gave to `mh_sample()`. `draw` returns new values for only the variables of its
#' own step. Make the draws with R's usual functions, such as [rnorm()] or [sample()].
#'
#' If a function needs data, give it an argument with the name that the data have in the `...` of
#' `mh_sample()`. The function receives only those data that it names.
#'
#' Write the functions for the variables on their own scale, even if the variables have bounds. A
#' proposal outside `lower` and `upper` is rejected. A Gibbs draw outside them is an error.
#'
#' @section Checking the result:
#' Print the fit and check it as [mh_sample()] describes. `fit$acceptance` has the share of accepted
#' proposals, with a row for each chain and a column for each step. A rate near 0 means that the
#' step hardly ever moves its variables, so it needs a better proposal.
#'
#' A mistake in a full conditional distribution, or in the `log_density` of a proposal, can give
#' chains that look healthy but have the wrong distribution. Test your steps on a case whose answer
#' you know, as the examples do.
#'
#' @section Speed and random numbers:
#' Your functions are compiled to faster code, in the way that [compile_sampler()] compiles a loop.
#' They then make the same draws as they would in R, apart from rounding. A function that cannot be
#' compiled runs in R, and [engine_used()] says why.
#'
#' Each chain has its own stream of random numbers. Compiled or not, your functions use R's random
#' number generator, so the chains take turns on one processor core unless you set
#' `parallel = "future"`.
#'
#' @param variables The names or positions of the variables that the step moves. The default,
#'   `NULL`, means all of them. If `initial` is a list, the name of one of its elements stands for
#'   all the values in that element.
#' @param scale The size of the random walk's steps before tuning. By default it is found from the
#'   density. As in [metrop()], you may give one standard deviation, one for each variable, or a
#'   square matrix that multiplies a vector of standard normal numbers. For a variable with bounds,
#'   the size is on the log scale (one bound) or the logit scale (two bounds).
#' @param adapt Tuning settings for this step alone, made by [adapt_control()]. By default the step
#'   uses the `adapt` of [mh_sample()].
#' @param control Settings of the No-U-Turn sampler, made by [nuts_control()]. Keep the default
#'   unless a warning suggests a change.
#' @param draw A function that returns new random values for `variables`. It is called as `draw()`
#'   by `step_independent()`, and as `draw(state)` by the other steps. If the values have exactly
#'   the names in `variables`, they are matched by name. Otherwise they are matched by position.
#' @param log_density A function that gives the log density, or log probability, with which `draw`
#'   proposes the values `y`. It describes the proposal, not the posterior. It is called as
#'   `log_density(y)` by `step_independent()`, and as `log_density(y, state)` by `step_proposal()`.
#'   It may leave out constants, but no term that depends on `y` or on the variables being moved.
#' @param symmetric Set this to `TRUE` if a move from \eqn{x} to \eqn{y} is proposed as often as the
#'   move back, so that \eqn{q(y | x) = q(x | y)}. You then give no `log_density`. With the default,
#'   `FALSE`, you must give one.
#' @return An object of class `rmcmc_step`. Pass it, or a list of such objects, to the argument
#'   `steps` of [mh_sample()].
#' @seealso [rmcmc_start] helps you to choose a function. [compile_sampler()] speeds up a sampler
#'   that you have written as a whole loop.
#' @examples
#' # A discrete variable: a Poisson count with mean 3.
#' # Propose to go up or down by 1. Both are equally likely, so the proposal is symmetric.
#' hop <- step_proposal("n", function(state) state[["n"]] + sample(c(-1, 1), 1), symmetric = TRUE)
#' set.seed(1)
#' fit <- mh_sample(
#'   function(n) dpois(n, 3, log = TRUE), c(n = 3), lower = 0, steps = hop, chains = 1
#' )
#' c(estimate = mean(as.matrix(fit) == 0), exact = dpois(0, 3)) # the probability of 0
#'
#' # Metropolis-within-Gibbs for normal data.
#' # 1. Write the log posterior, which the random walk needs.
#' log_posterior <- function(p, y) sum(dnorm(y, p[["mu"]], p[["sd"]], log = TRUE)) - log(p[["sd"]])
#'
#' # 2. Given sd, the mean has a normal distribution, so a Gibbs step can draw it.
#' draw_mu <- function(state, y) rnorm(1, mean(y), state[["sd"]] / sqrt(length(y)))
#'
#' # 3. Sample. Both functions receive the data y.
#' fit <- mh_sample(
#'   log_posterior, c(mu = 30, sd = 10), y = precip, lower = c(sd = 0),
#'   steps = list(step_gibbs("mu", draw_mu), step_walk("sd")), draws = 4000, chains = 2
#' )
#' fit$acceptance
#'
#' # 4. The exact credible interval for mu is the usual t interval.
#' rbind(estimate = confint(fit)["mu", ], exact = t.test(precip)$conf.int)
#'
#' # Discrete and continuous variables together: the flow of the Nile changed after year `last`.
#' log_posterior <- function(p, y) {
#'   sum(dnorm(y, ifelse(seq_along(y) <= p$last, p$mu[1], p$mu[2]), p$sd, log = TRUE)) - log(p$sd)
#' }
#' # A Gibbs step draws that year from its 99 possible values, and NUTS moves the rest.
#' draw_last <- function(p, y) {
#'   gain <- cumsum(dnorm(y, p$mu[1], p$sd, log = TRUE) - dnorm(y, p$mu[2], p$sd, log = TRUE))[-100]
#'   sample(99, 1, prob = exp(gain - max(gain)))
#' }
#' mh_sample(
#'   log_posterior, list(last = 30, mu = c(1000, 900), sd = 100), y = c(Nile), lower = c(sd = 0),
#'   steps = list(step_gibbs("last", draw_last), step_nuts(c("mu", "sd"))),
#'   draws = 1000, burnin = 500, cores = 2
#' )
#' @name steps
NULL

#' @rdname steps
#' @export
step_walk <- function(variables = NULL, scale = NULL, adapt = NULL) {
  if (!is.null(scale)) check_finite(scale)
  new_step("walk", variables, scale = scale, adapt = if (!is.null(adapt)) check_adapt(adapt))
}

#' @rdname steps
#' @export
step_nuts <- function(variables = NULL, control = nuts_control()) {
  new_step("nuts", variables, control = check_nuts_control(control))
}

#' @rdname steps
#' @export
step_independent <- function(variables = NULL, draw, log_density) {
  new_step(
    "independent", variables,
    draw = check_step_function(draw, character()),
    log_density = check_step_function(log_density, "y")
  )
}

#' @rdname steps
#' @export
step_proposal <- function(variables = NULL, draw, log_density = NULL, symmetric = FALSE) {
  draw <- check_step_function(draw, "state")
  if (check_flag(symmetric) != is.null(log_density)) {
    abort(
      "Give either `log_density`, for the Hastings correction, or `symmetric = TRUE`",
      if (symmetric) ", but not both", "."
    )
  }
  if (!symmetric) check_proposal_density(log_density)
  new_step("proposal", variables, draw = draw, log_density = log_density)
}

#' @rdname steps
#' @export
step_gibbs <- function(variables = NULL, draw) {
  new_step("gibbs", variables, draw = check_step_function(draw, "state"))
}

new_step <- function(kind, variables, ...) {
  variables <- check_step_variables(variables)
  structure(list(kind = kind, variables = variables, ...), class = "rmcmc_step")
}

#' @export
print.rmcmc_step <- function(x, ...) {
  warn_if_unused("print()", ...)
  writeLines(paste0("A step for mh_sample(): ", step_label(x$kind, x$variables %||% "all")))
  invisible(x)
}

step_label <- function(kind, variables) {
  if (length(variables) > 4) variables <- c(variables[1], "...", variables[length(variables)])
  paste0(kind, "(", paste(variables, collapse = ", "), ")")
}

# How many arguments the sampler itself gives to each function of a step.
step_arities <- list(
  independent = c(draw = 0, log_density = 1),
  proposal = c(draw = 1, log_density = 2),
  gibbs = c(draw = 1)
)

# Those of the named `arguments` that the function `role` of `step` takes.
step_arguments <- function(step, role, arguments) {
  if (length(arguments) == 0 || is.null(step[[role]])) return(list())
  own <- names(formals(args(step[[role]])))
  filled <- setdiff(utils::head(own, step_arities[[step$kind]][[role]]), "...")
  given <- names(arguments) %||% character(length(arguments))
  arguments[nzchar(given) & !given %in% filled & (given %in% own | "..." %in% own)]
}

# A step in the form of Rust's `read_steps()`. `compile` is as for `state_function()`.
describe_step <- function(step, model, compile) {
  if (step$kind %in% mapped_kinds) return(step)
  if (step$kind == "independent") check_independent_draw(step, model$arguments)
  bound <- function(role) {
    fn <- step[[role]]
    arguments <- step_arguments(step, role, model$arguments)
    if (role == "log_density") arguments <- with_log_scale(fn, arguments)
    if (length(arguments) == 0) return(fn)
    bind <- switch(step_arities[[step$kind]][[role]] + 1,
      function(...) function() fn(...),
      function(...) function(x) fn(x, ...),
      function(...) function(x, state) fn(x, state, ...)
    )
    do.call(bind, arguments, quote = TRUE)
  }
  described <- function(fn, role, state) {
    compiled <- compile_as_asked(fn, state, compile, is_script = role == "draw")
    describe_function(fn, compiled, state, paste0("The `", role, "` of step ", step$label))
  }
  initial <- model$initial[[1]]
  moved <- names(initial)[step$variables]
  draw <- bound("draw")
  layout <- model$layout
  propose <- if (step$kind == "independent") function(state) draw() else on_variables(draw, layout)
  if (!is.null(layout)) propose <- with_flat_result(propose, names(initial), layout)
  result <- step[c("kind", "variables")]
  result$draw <- described(in_order_of(moved, propose), "draw", initial)
  if (is.null(step$log_density)) return(result)

  # Rust gives the proposed values and the state as one vector.
  log_q <- bound("log_density")
  y <- seq_along(step$variables)
  of_both <- function(both) log_q(both[y], both[-y])
  if (step$kind == "independent") of_both <- function(both) log_q(both[y])
  if (!is.null(layout)) {
    as_state <- on_variables(identity, layout)
    whole <- Position(function(positions) identical(positions, step$variables), layout$positions)
    shaped <- function(y) if (is.na(whole)) y else `attributes<-`(y, layout$shapes[[whole]])
    of_both <- function(both) log_q(shaped(both[y]), as_state(both[-y]))
    if (step$kind == "independent") of_both <- function(both) log_q(shaped(both[y]))
  }
  result$log_density <- described(of_both, "log_density", c(initial[step$variables], initial))
  result
}

# A `draw` for a list state may return a list too, whose elements then name its values.
with_flat_result <- function(draw, variables, layout) {
  force(draw)
  function(state) {
    values <- draw(state)
    if (!is.list(values)) return(values)
    labels <- spell_out(certain_names(values), variables, layout)
    values <- unlist(values, use.names = FALSE)
    stats::setNames(values, if (length(labels) == length(values)) labels)
  }
}

# Puts the result of `draw` in the order of `wanted`, if it has those names.
in_order_of <- function(wanted, draw) {
  if (length(wanted) < 2) return(draw)
  has_warned <- FALSE
  function(state) {
    values <- draw(state)
    labels <- certain_names(values)
    if (is.null(labels) || length(values) != length(wanted)) return(values)
    at <- match(wanted, labels)
    if (!anyNA(at)) return(values[at])
    if (!has_warned && is_misplaced(labels, wanted)) {
      has_warned <<- TRUE
      warn(
        "A step's `draw` returns ", enumerate(labels), " for ", enumerate(wanted), ", so ",
        "its values are taken in the order given. Correct their names, or drop them.",
        class = "rmcmc_names_ignored"
      )
    }
    values
  }
}

# A density such as `dnorm`, given as it is, must be asked for its log.
with_log_scale <- function(fn, arguments) {
  needs_log <- isFALSE(formals(args(fn))[["log"]]) && !"log" %in% names(arguments)
  if (needs_log) c(arguments, log = TRUE) else arguments
}
