#' Sample from any model, with no hand tuning
#'
#' Runs several Metropolis-Hastings chains on a log density written in plain R. By default it finds
#' the mode, tunes a random walk during the burn-in, and warns if the chains should not be trusted.
#' The density is compiled to run in Rust where that is possible: see [engine_used()]. For more than
#' about 10 continuous variables, [nuts_sample()] takes the same density and is much quicker.
#'
#' @section Starting points:
#' A single `initial` is dispersed: the variables that random walks move are scattered twice as
#' widely as the posterior around the mode that is reached from it. Other variables start at
#' `initial` in every chain. Chains that start near one mode rarely reach another, so if there may
#' be several, give a list of states that lie far apart. Each chain then starts from its own, or
#' near the mode above it if the burn-in would be spent getting there. With `burnin = 0`, the states
#' in a list are used as they are, and so is a single one for the first chain.
#'
#' @section Bounds:
#' Write the density for the variables as they are. A random walk moves a variable with one bound
#' on the log scale and one with two on the logit scale, and adds the Jacobian itself. Where
#' that scale would bend a narrow straight ridge, such as that of an intercept and a slope, it moves
#' the variable as it is and rejects steps beyond the bounds. The density is never called there.
#' It does the same for a bound so huge that the transformation would lose the variable's digits.
#' A posterior that piles up within rounding error of a bound, as Beta(0.05, 0.05) does at 1, is cut
#' off there, and the run ends with a warning.
#'
#' @inheritSection nuts_sample Parameters and constraints
#'
#' @section Cores and machines:
#' With `parallel = "threads"`, chains share `cores` cores if the density is native and every step
#' is a walk or NUTS, and otherwise run one after another. Three chains keep two cores busy to the
#' end, and cores that no chain needs help with a density of very many rows.
#'
#' With `"future"`, each chain goes to a worker of the current [future::plan()], on either engine.
#' The workers need rmcmc installed. They get the global variables, helper functions and packages
#' that your functions name, but not S3 methods defined in the workspace or objects whose names are
#' computed. A worker that dies costs only its own chain, with a warning. An error on a worker
#' keeps its class, and names the worker.
#'
#' After [set.seed()], the draws are the same whatever `parallel` and `cores` are.
#'
#' @section Continuing:
#' `mh_sample(fit, draws = )` returns the fit with `draws` more in each chain, exactly as if the run
#' had been that much longer. A fit holds the arguments in `...` and the outside variables that its
#' functions use, so it can be continued after [readRDS()] in a new session. Those stand in for the
#' current ones during the run. The fields of an environment are not copied, and must not change.
#'
#' Ctrl-C stops a run, and so does an error in one of your functions. [recover_run()] then returns
#' the draws so far, and `mh_sample(recover_run())` finishes the run. In an interactive session, a
#' long run shows a progress bar; `options(rmcmc.progress = )` turns that on or off.
#'
#' @section Warnings:
#' A run ends with a warning of class `rmcmc_convergence` if, by the rules of [diagnose()], its
#' chains disagree, are copies of each other, have too small an effective sample size or never move.
#' A random walk needs draws in proportion to the number of variables: the default suits up to about
#' 10. These other warnings are repeated when the fit is printed.
#'
#' | class | cause |
#' |---|---|
#' | `rmcmc_wrong_sign` | the density rises without bound, as a negative log-likelihood does |
#' | `rmcmc_not_log_scale` | it is not a log, or adds a `dnorm()` that lacks `log = TRUE` |
#' | `rmcmc_discrete_variable` | a random walk is to move a count |
#' | `rmcmc_missing_element` | the density reads `p$name`, which `initial` lacks |
#' | `rmcmc_broken_sum` | a line of the density begins with `+` or `-`, and so is no part of a sum |
#' | `rmcmc_improper` | the draws keep to one line of a flat ridge |
#' | `rmcmc_multimodal` | a second mode, with over 1% of the mass, that no chain has visited |
#'
#' For the last, a search climbs from points that are dispersed up to hundreds of standard
#' deviations around the draws, in the continuous variables that Gibbs steps do not move alone, if
#' there are at most 200. It spends about a tenth of the run's evaluations at most, and more only on
#' a mode that it finds. It can miss a narrow or remote mode. Errors of the density at its points
#' are ignored, and `adapt_control(find_mode = FALSE)` keeps the density from being called there.
#'
#' @param log_density The log of the unnormalized density: a function of the state, in the form of
#'   `initial`, that returns one number, or `-Inf` outside the support. It may be `NULL` if all
#'   `steps` are Gibbs steps. Or a fit, to continue it.
#' @param initial A state at which the density is positive: a numeric vector, whose names name the
#'   variables, or a named list of parameters. Or an unnamed list with one state for each chain.
#'   A named list of vectors that all have the same names also holds one for each chain, unless
#'   `log_density` reads its state with `$`, or there are `constraints` or a [step_nuts()].
#' @param ... Further arguments for `log_density`. Functions in `steps` get those that they name.
#' @param draws The number of draws to keep from each chain.
#' @param burnin The number of iterations to tune with and discard first.
#' @param thin The number of iterations for each draw that is kept. Each of these three counts is at
#'   most 2,147,483,647, and the draws must fit in memory.
#' @param chains The number of chains, at most 1,000. For a list `initial`, its length.
#' @param lower,upper Bounds: one for all variables, one for each, or named ones for some, as in
#'   `lower = c(sigma = 0)`. The name of a list's element stands for all its cells.
#' @param steps A list of [steps], which together must move every variable. Its names, if any, label
#'   the acceptance rates. By default, one [step_walk()] moves them all.
#' @param adapt How random walks tune themselves: see [adapt_control()].
#' @param parallel Where the chains run: on `"threads"`, on the workers of the `"future"` package,
#'   or in turn (`"none"`).
#' @param cores The most cores to use. By default all of them, and never more than 2 under
#'   `R CMD check`.
#' @param nan What a log density of `NaN` or `NA` does: `"stop"` the run and show the state, or
#'   `"reject"` the proposal, as `-Inf` would. The fit counts such rejections in `nan_count`.
#'   This may be changed when a run is continued.
#' @param constraints A named list that gives elements of a list `initial` one of the constraints
#'   below, as in `list(weights = "simplex")`. If one of your functions has an argument of this
#'   name, it goes there instead.
#' @return An [rmcmc_fit].
#' @seealso [derive_draws()] for functions of the variables, and `vignette("mh-sample")`.
#' @examples
#' log_posterior <- function(p, x, y) {
#'   sum(dnorm(y, p[["a"]] + p[["b"]] * x, p[["sigma"]], log = TRUE)) - log(p[["sigma"]])
#' }
#' set.seed(1)
#' fit <- mh_sample(
#'   log_posterior, c(a = 0, b = 0, sigma = 1),
#'   x = cars$speed, y = cars$dist, lower = c(sigma = 0)
#' )
#' fit
#' longer <- mh_sample(fit, draws = 5000)
#' dim(as.array(longer))
#' @export
mh_sample <- function(log_density, initial, ..., draws = 10000, burnin = 2500, thin = 1, chains = 4,
                      lower = -Inf, upper = Inf, steps = NULL, adapt = adapt_control(),
                      parallel = c("threads", "future", "none"),
                      cores = getOption("rmcmc.cores"), nan = c("stop", "reject"),
                      constraints = NULL) {
  execution <- check_execution(parallel, cores)
  if (execution$parallel != "threads") warn_if_given("cores", "`parallel = \"threads\"`")
  given <- names(match.call())
  if (missing(log_density)) log_density <- NULL
  arguments <- list(...)
  is_theirs <- !missing(constraints) && takes_constraints(log_density, steps, constraints)
  if (is_theirs) arguments["constraints"] <- list(constraints)
  if (inherits(log_density, "rmcmc_fit")) {
    own <- c("log_density", "...", "draws", "parallel", "cores", if (is_theirs) "constraints")
    settings <- mget(intersect(given, setdiff(names(formals()), own)), environment())
    if (!missing(draws)) check_count(draws, min = 0)
    return(continue_fit(log_density, if (!missing(draws)) draws, execution, settings, arguments))
  }
  log <- new_warning_log()
  functions <- c(list(log_density, if (!missing(initial)) initial), step_functions(steps))
  call <- sys.call()
  caller <- parent.frame()
  watching(log, warn_if_swallowed(call, caller, mh_sample, functions, "constraints"))
  if (!is.null(log_density)) check_function(log_density)
  check_given("initial")
  if (is.function(initial)) check_function(log_density)

  if (is_theirs) constraints <- NULL
  starts <- check_starts(initial, prefers_one = expects_list(log_density, steps, constraints))
  if (starts$for_each_chain && missing(chains)) chains <- length(starts$states)
  size <- check_run_size(draws, burnin, thin, chains)
  given <- list(
    log_density = log_density, arguments = arguments, lower = lower, upper = upper,
    constraints = constraints, steps = steps, adapt = adapt,
    reject_nan = check_nan(nan)
  )
  sample_model("mh_sample", given, starts, size, execution, log)
}

# Whether a call shows that a named list of named vectors is one state, and not one for each chain.
expects_list <- function(log_density, steps, constraints) {
  is_nuts <- function(step) is.list(step) && identical(step[["kind"]], "nuts")
  length(elements_read(log_density)) > 0 || !is.null(constraints) ||
    (is.list(steps) && any(vapply(c(list(steps), steps), is_nuts, NA)))
}

# Whether an argument `constraints` is meant for one of the user's functions, as it is in scripts
# that were written before the sampler had one.
takes_constraints <- function(log_density, steps, constraints) {
  if (inherits(log_density, "rmcmc_fit")) {
    return("constraints" %in% names(log_density[["model"]][["arguments"]]))
  }
  functions <- Filter(is.function, c(list(log_density), step_functions(steps)))
  own <- unlist(lapply(functions, function(fn) names(formals(args(fn)))))
  kinds <- if (is.vector(constraints)) unlist(constraints)
  is_ours <- is.null(constraints) || (is.character(kinds) && any(kinds %in% constraint_kinds))
  any(startsWith(as.character(own), "constraints")) || ("..." %in% own && !is_ours)
}

continue_fit <- function(fit, draws, execution, settings, arguments) {
  is_nuts <- is.list(fit) && !is.null(fit[["trajectories"]])
  draws <- check_continuation(fit, draws, default = if (is_nuts) 1000 else 10000)
  check_same_settings(fit, settings[names(settings) != "nan"], arguments)
  if ("nan" %in% names(settings)) fit$model$reject_nan <- check_nan(settings$nan)
  extend_fit(fit, draws, runner_of(fit), execution)
}

# The `make_runner` of `extend_fit()` that continues a fit. A subclass has its own method.
runner_of <- function(fit) {
  UseMethod("runner_of")
}

#' @export
runner_of.rmcmc_fit <- function(fit) {
  if (!isTRUE(fit$model$sampler %in% c("mh_sample", "nuts_sample"))) {
    abort("This fit was not made by `mh_sample()`. Pass it to the function that made it.")
  }
  mh_runner
}
