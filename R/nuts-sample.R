#' Sample a large model by NUTS, from a plain R function
#'
#' Runs several chains of the No-U-Turn sampler, the Hamiltonian method that Stan uses. It follows
#' the gradient of the log density, so it copes with hundreds or thousands of variables, where the
#' random walk of [mh_sample()] crawls. You write only the log density: rmcmc compiles it, works out
#' its gradient, and tunes the sampler during the burn-in. Every variable must be continuous, and it
#' is an error if one is found to be discrete. For a model with such ones too, see [step_nuts()].
#'
#' @section Parameters and constraints:
#' `initial` is a named list of numbers, vectors, matrices and arrays, and your function gets a list
#' of that shape. The draws have a variable for each cell, named like `mu`, `beta[2]` and
#' `Sigma[1,2]`. `lower`, `upper` and `constraints` say where each element may lie. Write the
#' density for the parameters as they are: the sampler moves them on an unbounded scale, and adds
#' every Jacobian itself. A parameter with no prior term has a flat prior on its range.
#'
#' | constraint | the element is | your density is with respect to |
#' |---|---|---|
#' | `"simplex"` | positive, with a sum of 1 | all but its last value |
#' | `"ordered"` | increasing, within any bounds | its values |
#' | `"positive_ordered"` | positive and increasing | its values |
#' | `"correlation"` | a correlation matrix | the cells below the diagonal |
#' | `"covariance"` | symmetric and positive definite | the diagonal and the cells below it |
#'
#' These are the measures of the usual Dirichlet, LKJ and Wishart densities. A matrix that is
#' `"simplex"` or ordered has the constraint in each row, as a transition matrix does. An array of
#' correlation or covariance matrices has them in `x[, , k]`.
#'
#' @section Starting points:
#' Each chain starts at a random point near `initial`, so that R-hat has a difference to detect.
#' Variables that are very far out are first brought nearer, but no mode is sought, since that of a
#' hierarchical model is of no use. For a start of your own in each chain, give an unnamed list of
#' states. Chains rarely cross from one mode to another. The search that warns of a second one
#' gets about half as many evaluations as the run, which may be too few above some tens of
#' variables.
#'
#' @section Divergences and other warnings:
#' NUTS follows a path over the density in small steps. Besides the warnings of [mh_sample()], it
#' gives these, which are repeated when the fit is printed.
#'
#' * `rmcmc_divergence`: a path met a place too narrow for its steps, so the draws may miss a part
#'   of the posterior. `pairs(fit)` marks where. A few divergences may go with
#'   `nuts_control(target = 0.99)`. Many call for a change of variables, as `vignette("nuts")`
#'   shows. A path also diverges where the density is `-Inf` or `NaN`, or stops with an error. Such
#'   a state is taken to be impossible, and the warning says that this happened.
#' * `rmcmc_tree_depth`: over 5% of the paths were cut short at `2^max_depth` steps. That is slow
#'   but not biased. An improper posterior is a common cause.
#' * `rmcmc_energy`: the energy of a chain changes too little from one iteration to the next (its
#'   E-BFMI is under 0.3), so it may not reach the tails.
#' * `rmcmc_improper`: the draws have run off to 1e30 or more.
#'
#' The numbers behind them are in the fit's `trajectories` (see [rmcmc_fit]), and
#' `bayesplot::nuts_params()` and `bayesplot::log_posterior()` take the fit.
#'
#' @section A density that does not compile:
#' It still runs, and a message gives the reason and the cost (see [engine_used()]). Each step then
#' calls it once for every variable, to take differences, unless you give a `gradient`. That is
#' checked against differences near `initial`, and an error names the variable in which it is wrong.
#' Where the density compiles, its own gradient is used.
#'
#' @section Cores, continuing and recovery:
#' These are as for [mh_sample()]. After [set.seed()] the draws are the same whatever `parallel` and
#' `cores` are. `nuts_sample(fit, draws = )` continues a run, after [readRDS()] too, and
#' [recover_run()] returns the draws of one that was stopped. A path amplifies rounding, so on
#' another kind of processor a seed gives other draws from the same posterior.
#'
#' @param log_density The log of the unnormalized density: a function of the state, in the form of
#'   `initial`, that returns one number. Or a fit, to continue it.
#' @param initial A named list of parameters or a numeric vector, strictly inside its bounds and
#'   constraints, at which the density is positive. Or an unnamed list with one such state for each
#'   chain.
#' @param ... Further arguments for `log_density`, such as the data. `gradient` gets those that it
#'   names.
#' @param lower,upper Bounds: one for all variables, one for each, or named ones for some, as in
#'   `lower = list(sigma = 0)`. An element of a list takes one number, or one for each of its cells,
#'   or named ones for some of its named cells.
#' @param constraints A named list that gives elements of `initial` one of the constraints below, as
#'   in `list(weights = "simplex")`.
#' @param gradient A function of the state that returns the gradient of `log_density`, with no
#'   Jacobian: one number for each variable, as a vector or as a list like `initial`.
#' @param control A [nuts_control()].
#' @inheritParams mh_sample
#' @return An [rmcmc_fit].
#' @references Hoffman, M. D. and Gelman, A. (2014). The No-U-Turn sampler. *Journal of Machine
#'   Learning Research*, 15, 1593-1623.
#'
#'   Betancourt, M. (2017). A conceptual introduction to Hamiltonian Monte Carlo. arXiv 1701.02434.
#' @seealso `vignette("nuts")`, and [derive_draws()] for functions of the parameters.
#' @examples
#' # Each of 12 plants has its own level of CO2 uptake.
#' log_posterior <- function(p, uptake, dose, plant) {
#'   fitted <- p$level[plant] + p$slope * dose
#'   sum(dnorm(uptake, fitted, p$sigma, log = TRUE)) +
#'     sum(dnorm(p$level, p$mu, p$tau, log = TRUE)) +
#'     dnorm(p$mu, 0, 50, log = TRUE) + sum(dexp(c(p$sigma, p$tau), 0.1, log = TRUE))
#' }
#' set.seed(1)
#' fit <- nuts_sample(
#'   log_posterior, list(mu = 0, tau = 1, slope = 0, sigma = 1, level = rep(0, 12)),
#'   uptake = CO2$uptake, dose = log(CO2$conc / 350), plant = as.integer(CO2$Plant),
#'   lower = list(sigma = 0, tau = 0)
#' )
#' fit
#'
#' # Three shares with a flat prior, whose exact posterior means are 0.6, 0.3 and 0.1.
#' shares <- nuts_sample(
#'   function(p) sum(c(11, 5, 1) * log(p$share)), list(share = rep(1 / 3, 3)),
#'   constraints = list(share = "simplex")
#' )
#' coef(shares)
#' @export
nuts_sample <- function(log_density, initial, ..., draws = 1000, burnin = 500, thin = 1, chains = 4,
                        lower = -Inf, upper = Inf, constraints = NULL, gradient = NULL,
                        control = nuts_control(), parallel = c("threads", "future", "none"),
                        cores = getOption("rmcmc.cores")) {
  execution <- check_execution(parallel, cores)
  if (execution$parallel != "threads") warn_if_given("cores", "`parallel = \"threads\"`")
  check_given("log_density")
  if (inherits(log_density, "rmcmc_fit")) {
    if (is.null(log_density[["trajectories"]]) && is_number(log_density[["format_version"]])) {
      abort("This fit was not made by NUTS. Pass it to the function that made it.")
    }
    settings <- setdiff(names(formals()), c("log_density", "...", "draws", "parallel", "cores"))
    settings <- mget(intersect(names(match.call()), settings), environment())
    if (!missing(draws)) check_count(draws, min = 0)
    return(continue_fit(log_density, if (!missing(draws)) draws, execution, settings, list(...)))
  }
  log <- new_warning_log()
  functions <- list(log_density, if (!missing(initial)) initial)
  call <- sys.call()
  caller <- parent.frame()
  watching(log, warn_if_swallowed(call, caller, nuts_sample, functions))
  check_function(log_density)
  check_given("initial")

  starts <- check_starts(initial, prefers_one = TRUE)
  if (starts$for_each_chain && missing(chains)) chains <- length(starts$states)
  given <- list(
    log_density = log_density, gradient = gradient, arguments = list(...), lower = lower,
    upper = upper, constraints = constraints, steps = list(nuts = step_nuts(control = control)),
    adapt = adapt_control(), reject_nan = FALSE
  )
  size <- check_run_size(draws, burnin, thin, chains)
  sample_model("nuts_sample", given, starts, size, execution, log)
}
