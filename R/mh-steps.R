#' Steps of a blocked or Metropolis-within-Gibbs sampler
#'
#' Each iteration of [mh_sample()] makes the moves in its `steps`, in order. A step moves the
#' variables that it names, given the current values of all the others.
#'
#' * `step_walk()` is a random walk, which tunes itself as [adapt_control()] describes.
#' * `step_nuts()` is the sampler of [nuts_sample()], for many continuous variables. Give discrete
#'   ones a `step_gibbs()` or a `step_proposal()` beside it.
#' * `step_independent()` proposes from a distribution that does not depend on the state. Its tails
#'   must be at least as heavy as the target's, or the chain will stick now and then.
#' * `step_proposal()` proposes from any distribution \eqn{q(y | x)}, continuous or discrete, and
#'   applies the Hastings correction.
#' * `step_gibbs()` draws from the full conditional distribution, and is always accepted. A sampler
#'   with only these steps needs no density.
#'
#' Your functions get `state`: the whole current state, in the form of `initial`. They also get
#' those named arguments in the `...` of [mh_sample()] that they have themselves. They draw with
#' R's usual functions, such as [rnorm()], from a stream that belongs to their chain.
#'
#' They are compiled as [compile_sampler()] compiles a loop, and then make the draws that they make
#' in R, to rounding. One that cannot be compiled runs in R, and [engine_used()] says why. Either
#' way they use R's generator, so their chains take turns on one core, unless `parallel = "future"`.
#'
#' Your functions work on the variables as they are, whatever their bounds. A proposal outside
#' `lower` and `upper` is rejected, and a Gibbs draw there is an error.
#'
#' @param variables The names or positions of the variables to move. `NULL` means all of them.
#'   The name of a list's element stands for all its cells.
#' @param scale The first size of the steps, in the form that [metrop()] takes: an sd, one sd for
#'   each variable, or a square matrix that multiplies standard normals. For a bounded variable it
#'   is on the log or logit scale. By default it is found from the density.
#' @param adapt An [adapt_control()] for this step, in place of that of [mh_sample()].
#' @param control A [nuts_control()].
#' @param draw A function that returns new values for `variables`: `draw()` for
#'   `step_independent()`, and `draw(state)` for the others. Values that have exactly the names of
#'   `variables` are matched by name, and any others by position.
#' @param log_density The log density or log probability with which `draw` proposes the values `y`:
#'   `log_density(y)` for `step_independent()`, and `log_density(y, state)` for `step_proposal()`.
#'   It may leave out constants, but no term that depends on `y` or on the variables being moved.
#' @param symmetric `TRUE` declares that \eqn{q(y | x) = q(x | y)}, so that no `log_density` is
#'   needed.
#' @return A step, of class `rmcmc_step`.
#' @examples
#' # A Poisson count by steps of one, which are symmetric.
#' set.seed(1)
#' hop <- step_proposal("n", function(state) state[["n"]] + sample(c(-1, 1), 1), symmetric = TRUE)
#' mh_sample(function(n) dpois(n, 3, log = TRUE), c(n = 3), lower = 0, steps = hop, chains = 1)
#'
#' # A normal mean by its full conditional, and the sd by a random walk.
#' log_posterior <- function(p, y) sum(dnorm(y, p[["mu"]], p[["sd"]], log = TRUE)) - log(p[["sd"]])
#' steps <- list(
#'   step_gibbs("mu", function(state, y) rnorm(1, mean(y), state[["sd"]] / sqrt(length(y)))),
#'   step_walk("sd")
#' )
#' mh_sample(
#'   log_posterior, c(mu = 30, sd = 10), y = precip,
#'   lower = c(sd = 0), steps = steps, draws = 2000, chains = 2
#' )
#'
#' # The Nile's flow before and after a change, by NUTS, and the year of the change by a Gibbs step.
#' log_posterior <- function(p, y) {
#'   sum(dnorm(y, ifelse(seq_along(y) <= p$last, p$mu[1], p$mu[2]), p$sd, log = TRUE)) - log(p$sd)
#' }
#' draw_last <- function(p, y) {
#'   gain <- cumsum(dnorm(y, p$mu[1], p$sd, log = TRUE) - dnorm(y, p$mu[2], p$sd, log = TRUE))[-100]
#'   sample(99, 1, prob = exp(gain - max(gain)))
#' }
#' mh_sample(
#'   log_posterior, list(last = 30, mu = c(1000, 900), sd = 100), y = c(Nile), lower = c(sd = 0),
#'   steps = list(step_gibbs("last", draw_last), step_nuts(c("mu", "sd"))),
#'   draws = 1000, burnin = 500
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
