#' Sample from any model, with no hand tuning
#'
#' @description
#' `mh_sample()` draws a sample from a posterior distribution, or any other distribution, whose log
#' density you have written as an R function. It runs four Metropolis-Hastings chains, chooses the
#' size of their random steps for you, and warns you if the draws should not be trusted.
#'
#' ```r
#' # The mean of some normal data, with a known standard deviation and a flat prior
#' log_posterior <- function(mu, y) sum(dnorm(y, mu, sd = 14, log = TRUE))
#' fit <- mh_sample(log_posterior, initial = c(mu = 30), y = precip)
#' fit
#' ```
#'
#' Printing `fit` shows the posterior mean, the standard deviation and a 95% credible interval for
#' each variable. `as.matrix(fit)` gives the draws themselves.
#'
#' `mh_sample()` is a good first choice for a model with up to about 10 variables. For more
#' continuous variables than that, [nuts_sample()] takes the same function and is much quicker. For
#' a regression, [bayesmh()] needs only a formula. To set the size of the steps by hand, as in the
#' mcmc package, use [metrop()].
#'
#' @section Writing the log density:
#' The *state* of a chain is the current value of all its variables. Your function takes the state
#' as its first argument and returns one number, the log of the density at that state.
#'
#' * The state has the same form as `initial`. With `initial = c(mu = 0, sigma = 1)`, a function
#'   whose first argument is `p` reads `p[["mu"]]`. With `initial = list(mu = 0, sigma = 1)`, it
#'   reads `p$mu`.
#' * For a posterior distribution, return the log-likelihood plus the log of the prior density. Use
#'   `log = TRUE` in functions such as [dnorm()], and add up the terms.
#' * You may leave out any term that does not depend on the state.
#' * If a variable has a limited range, say so with `lower` and `upper`, and write the density as
#'   usual. For any other impossible state, return `-Inf`. The section "Parameters and constraints"
#'   covers shares that sum to 1 and covariance matrices.
#' * If your function needs data, give it further arguments, and pass them to `mh_sample()` by name.
#'
#' By default, `mh_sample()` first looks for the *mode*, the highest point of the density. It then
#' tunes a random walk during the *burn-in*, the early iterations that are discarded. A random walk
#' suits only continuous variables: for counts, or for Gibbs sampling, see [steps]. Your function is
#' compiled to faster code where that is possible, and [engine_used()] tells you whether it was.
#'
#' @section Reading and checking the result:
#' Printing the fit shows the table of [diagnose()], which has a row for each variable.
#'
#' * `mean`, `sd` and `median` describe the posterior distribution. `lower` and `upper` are the ends
#'   of the 95% credible interval.
#' * `mcse` is the Monte Carlo standard error: the likely error in `mean` that comes from having
#'   only a finite sample. It should be small compared with `sd`.
#' * `ess` is the effective sample size: the number of independent draws that your correlated draws
#'   are worth. `tail` is the same measure for the tails. Both should be at least 100 for each
#'   chain, so 400 for four chains. `eff` is `ess` divided by the number of draws.
#' * `rhat` (R-hat) compares the chains with each other. It should be at most 1.01.
#'
#' `plot(fit)` shows the paths of the chains, which should overlap and have no trend.
#'
#' @section Warnings:
#' The most common warning begins "Do not trust these draws yet", and has the class
#' `rmcmc_convergence`. It means that, by the rules of [diagnose()], the chains disagree, are copies
#' of each other, have too small an effective sample size or never move. Follow the advice in the
#' warning. Often it is enough to continue the run, with `fit <- mh_sample(fit, draws = 50000)`. A
#' random walk needs draws in proportion to the number of variables, and the default suits up to
#' about 10 variables.
#'
#' The other warnings, listed here by class, usually call for a change to your function or your call
#' rather than a longer run. They are repeated when you print the fit.
#'
#' * `rmcmc_wrong_sign`: the density rises without bound, as a negative log-likelihood does. Change
#'   its sign, so that it is highest at the most probable states.
#' * `rmcmc_not_log_scale`: your function does not return a log, or it adds a term such as `dnorm()`
#'   without `log = TRUE`. Put every term on the log scale.
#' * `rmcmc_discrete_variable`: a random walk has been given a variable that must be a whole number.
#'   Move that variable with [step_proposal()] or [step_gibbs()].
#' * `rmcmc_missing_element`: your function reads an element, such as `p$sigma`, that `initial` does
#'   not have. Check the names.
#' * `rmcmc_broken_sum`: a line of your function begins with `+` or `-`, so R does not add it to the
#'   line above. Put the sign at the end of the line above.
#' * `rmcmc_improper`: the draws keep to one line along which the density is flat, so the model does
#'   not determine some combination of the variables. Remove a redundant variable, or give the
#'   variables proper priors (priors that integrate to 1).
#' * `rmcmc_multimodal`: the density has a second mode that no chain has visited. [temper()] is made
#'   for such densities.
#'
#' @section Continuing a run:
#' `mh_sample(fit, draws = 5000)` returns the fit with 5,000 more draws in each chain, exactly as if
#' the first run had been that much longer.
#'
#' You need not pass the data again. A fit stores the arguments in `...` and the outside variables
#' that your functions use, so you can also continue it after [readRDS()] in a new session. During
#' the continued run, the stored values are used in place of the current ones. The contents of an
#' environment are not copied, so you must not change them.
#'
#' Ctrl-C stops a run, and so does an error in one of your functions. [recover_run()] then returns
#' the draws made so far, and `mh_sample(recover_run())` finishes the run. In an interactive
#' session, a long run shows a progress bar. Set `options(rmcmc.progress = FALSE)` to turn the bar
#' off, or `TRUE` to turn it on.
#'
#' @section Starting points:
#' R-hat works best if the chains start at different points. If you give one `initial`,
#' `mh_sample()` therefore climbs from it to a mode, and scatters the starting points around that
#' mode, twice as widely as the posterior. Only variables that a random walk moves are scattered.
#' The other variables start at `initial` in every chain.
#'
#' Chains that start near one mode rarely reach another. If there may be several modes, give a list
#' of states that lie far apart, such as `list(c(mu = -10), c(mu = 10))`. Each chain then starts
#' from its own state. If it would spend the burn-in climbing from that state to a mode, it starts
#' near that mode instead.
#'
#' With `burnin = 0`, the states in a list are used exactly as they are, and a single `initial` is
#' used as it is for the first chain.
#'
#' A *named* list of vectors that all have the same names is also read as one state for each chain.
#' It is read as a single state only if `log_density` reads its state with `$`, or if you use
#' `constraints` or a [step_nuts()].
#'
#' @section Bounds:
#' Write the density for the variables on their own scale, and do not transform them yourself. The
#' random walk moves a variable with one bound on the log scale, and a variable with two bounds on
#' the logit scale. It adds the Jacobian, the correction for this change of variable, by itself.
#' Your density is never called beyond the bounds.
#'
#' In two cases the walk moves a variable on its own scale instead, and rejects steps beyond the
#' bounds. The first is when the transformation would bend a narrow straight ridge of the density,
#' such as the ridge of a correlated intercept and slope. The second is when a bound is so huge that
#' the transformation would lose the variable's digits.
#'
#' A posterior can pile up within rounding error of a bound, as Beta(0.05, 0.05) does at 1. That
#' part of the posterior is cut off, and the run ends with a warning.
#'
#' @inheritSection nuts_sample Parameters and constraints
#'
#' @section Cores and machines:
#' After [set.seed()], the draws are the same whatever `parallel` and `cores` are.
#'
#' With `parallel = "threads"`, the chains share `cores` processor cores, provided that the density
#' is compiled and every step is a random walk or NUTS. Otherwise the chains run one after another.
#' The number of chains need not be a multiple of `cores`: three chains keep two cores busy to the
#' end. Cores that no chain needs help to evaluate a density with very many rows of data.
#'
#' With `parallel = "future"`, each chain goes to a worker process of the current [future::plan()],
#' whether or not the density is compiled. The workers need rmcmc installed. They receive the global
#' variables, helper functions and packages that your functions name. They do not receive S3 methods
#' defined in the workspace, or objects whose names your code computes. If a worker dies, you lose
#' only its chain, and get a warning. An error on a worker keeps its class, and names the worker.
#'
#' @section The search for a second mode:
#' The warning `rmcmc_multimodal` reports a mode that has over 1% of the probability and that no
#' chain has visited. To find one, a search climbs from points that are scattered up to hundreds of
#' standard deviations around the draws. It covers the continuous variables, except those that only
#' Gibbs steps move, and it runs only if there are at most 200 of them.
#'
#' The search uses at most about a tenth as many evaluations of the density as the run, and more
#' only on a mode that it finds. It can miss a narrow or remote mode. Errors that the density raises
#' during the search are ignored. To keep the density from being called at such remote points, use
#' `adapt = adapt_control(find_mode = FALSE)`.
#'
#' @param log_density The log density: a function of the state that returns one number, or `-Inf`
#'   where the density is zero. The state has the form of `initial`, and constant terms may be left
#'   out. It may be `NULL` if all `steps` are Gibbs steps. To continue an earlier run, give its fit
#'   instead.
#' @param initial The starting values, at which the log density must be finite. Give a numeric
#'   vector, whose names become the names of the variables, or a named list of parameters. To start
#'   each chain at its own point, give an unnamed list with one state for each chain.
#' @param ... Further arguments for `log_density`, such as your data. A function in `steps` receives
#'   those for which it has an argument of the same name.
#' @param draws The number of draws to keep from each chain.
#' @param burnin The number of iterations at the start of each chain that are used to tune the
#'   sampler and are then discarded.
#' @param thin The chain keeps one draw in every `thin` iterations. The default, 1, keeps them all,
#'   and a larger value saves memory. Each of `draws`, `burnin` and `thin` may be at most
#'   2,147,483,647, and the draws must fit in memory.
#' @param chains The number of chains, at most 1,000. The default is 4 or, if `initial` has one
#'   state for each chain, the number of those states.
#' @param lower,upper The bounds of the variables. By default there are none. Give one number for
#'   all variables, one number for each, or named numbers for some, as in `lower = c(sigma = 0)`. If
#'   `initial` is a list, the name of one of its elements stands for all the values in that element.
#' @param steps A list of [steps] that say how to move the variables. Together they must move every
#'   variable. The names of the list, if any, label the acceptance rates. By default, one random
#'   walk, [step_walk()], moves all the variables at once.
#' @param adapt Settings for the tuning of random walks, made by [adapt_control()]. You rarely need
#'   to change the default.
#' @param parallel Where the chains run. The default, `"threads"`, uses several cores in this R
#'   session where it can. `"future"` uses the worker processes of the future package, and `"none"`
#'   runs the chains one after another.
#' @param cores The greatest number of processor cores to use. The default is the option
#'   `rmcmc.cores` or, if that is not set, all the cores. No more than 2 are used under
#'   `R CMD check`.
#' @param nan What to do if the log density is `NaN` or `NA`. The default, `"stop"`, stops the run
#'   and shows the state. `"reject"` rejects the proposal, as `-Inf` would, and counts such
#'   rejections in `fit$nan_count`. You may change this setting when you continue a run.
#' @param constraints A named list of constraints on the elements of a list `initial`, as in
#'   `list(weights = "simplex")`. By default there are none. See "Parameters and constraints". If
#'   one of your own functions has an argument called `constraints`, the value is passed to that
#'   function instead.
#' @return A fit, of class [rmcmc_fit]. Print it for a summary. `coef(fit)` gives the posterior
#'   means, and `confint(fit)` gives credible intervals. `as.matrix(fit)` gives the draws of all
#'   chains, with a row for each draw and a column for each variable.
#' @seealso [rmcmc_start] helps you to choose a function. [derive_draws()] computes functions of the
#'   variables. `vignette("mh-sample")` is a longer introduction.
#' @examples
#' # A regression of stopping distance on speed.
#' # 1. Write the log posterior. The priors are flat for a and b, and 1 / sigma for sigma.
#' log_posterior <- function(p, x, y) {
#'   sum(dnorm(y, p[["a"]] + p[["b"]] * x, p[["sigma"]], log = TRUE)) - log(p[["sigma"]])
#' }
#'
#' # 2. Sample. Pass the data by name, and say that sigma is positive.
#' set.seed(1)
#' fit <- mh_sample(
#'   log_posterior, initial = c(a = 0, b = 0, sigma = 1),
#'   x = cars$speed, y = cars$dist, lower = c(sigma = 0), cores = 2
#' )
#'
#' # 3. Read the summary. Every rhat should be at most 1.01, and every ess at least 400.
#' fit
#'
#' # 4. Add 5,000 draws to each chain, and estimate the probability that the slope is above 4.
#' fit <- mh_sample(fit, draws = 5000, cores = 2)
#' mean(as.matrix(fit)[, "b"] > 4)
#'
#' # 5. With these priors, the exact posterior means of a and b are the least-squares estimates.
#' rbind(estimate = coef(fit)[c("a", "b")], exact = coef(lm(dist ~ speed, cars)))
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
