#' Sample a large model by NUTS, from a plain R function
#'
#' @description
#' `nuts_sample()` draws a sample from a posterior distribution with many continuous variables. It
#' runs four chains of the No-U-Turn sampler (NUTS), the form of Hamiltonian Monte Carlo that Stan
#' uses. You write only the log density, as an R function. rmcmc works out its gradient (the slope
#' in each variable) and tunes the sampler for you.
#'
#' ```r
#' # The mean and standard deviation of normal data, with flat priors
#' log_posterior <- function(p, y) sum(dnorm(y, p$mu, p$sigma, log = TRUE))
#' fit <- nuts_sample(log_posterior, list(mu = 30, sigma = 10), y = precip, lower = c(sigma = 0))
#' fit
#' ```
#'
#' Printing `fit` shows the posterior mean, the standard deviation and a 95% credible interval for
#' each variable. `as.matrix(fit)` gives the draws themselves.
#'
#' Choose `nuts_sample()` rather than [mh_sample()] for more than about 10 variables. Because NUTS
#' follows the gradient, it copes with hundreds or thousands of variables, where a random walk is
#' very slow. Every variable must be continuous, and the run stops with an error if one is found to
#' be discrete. For a model that has discrete variables too, see [step_nuts()].
#'
#' @section Writing the log density:
#' The *state* of a chain is the current value of all its variables. Your function takes the state
#' as its first argument, in the same form as `initial`. It returns one number, the log of the
#' density at that state.
#'
#' For a posterior distribution, return the log-likelihood plus the log of the prior density. Use
#' `log = TRUE` in functions such as [dnorm()], and add up the terms. You may leave out any term
#' that does not depend on the state. If your function needs data, give it further arguments, and
#' pass them to `nuts_sample()` by name.
#'
#' @section Parameters and constraints:
#' `initial` may be a named list of numbers, vectors, matrices and arrays, such as
#' `list(mu = 0, beta = c(0, 0))`. Your function then gets a list of the same shape. Each single
#' number in the list becomes one variable in the draws, with a name like `mu`, `beta[2]` or
#' `Sigma[1,2]`.
#'
#' Use `lower`, `upper` and `constraints` to say which values each element may take. Write the
#' density for the parameters on their own scale. The sampler transforms them to a scale without
#' bounds, and adds every Jacobian (the correction for a change of variable) by itself. A parameter
#' that has no prior term in your function has a flat prior on its range.
#'
#' | Constraint | The element is | Write the density as a density of |
#' |---|---|---|
#' | `"simplex"` | positive, with a sum of 1 | all its values but the last |
#' | `"ordered"` | increasing, within any bounds | its values |
#' | `"positive_ordered"` | positive and increasing | its values |
#' | `"correlation"` | a correlation matrix | the cells below the diagonal |
#' | `"covariance"` | symmetric and positive definite | the diagonal and the cells below it |
#'
#' The usual Dirichlet, LKJ and Wishart densities are defined as the last column says, so you can
#' use their formulas unchanged. If a matrix is `"simplex"` or ordered, the constraint holds in each
#' row, as in the transition matrix of a Markov chain. In an array `x` of correlation or covariance
#' matrices, each `x[, , k]` is one matrix.
#'
#' @section Reading and checking the result:
#' Printing the fit shows the table of [diagnose()], whose columns [mh_sample()] explains. Check
#' three things before you use the draws:
#'
#' * `rhat` (R-hat), which compares the chains with each other, should be at most 1.01.
#' * `ess`, the effective sample size, should be at least 100 for each chain, so 400 for four
#'   chains. It is the number of independent draws that your draws are worth.
#' * The line "Divergences" should report none. The next section explains divergences.
#'
#' If R-hat or the effective sample size fails its check, you get a warning with advice. Often it is
#' enough to continue the run, with `fit <- nuts_sample(fit, draws = 4000)`.
#'
#' @section Divergences and other warnings:
#' In each iteration, NUTS follows a path over the density in small steps. Besides the warnings of
#' [mh_sample()], it can give those below. They are repeated when you print the fit.
#'
#' * **Divergences** (class `rmcmc_divergence`). A path reached a region that is too narrow for its
#'   steps, so the draws may miss a part of the posterior. `pairs(fit)` marks where this happened.
#'   If there are only a few divergences, run again with `control = nuts_control(target = 0.99)`,
#'   which makes the steps smaller. If there are many, write the model in other variables, as
#'   `vignette("nuts")` shows. A path also diverges where your function returns `-Inf` or `NaN`, or
#'   stops with an error. NUTS treats such a state as impossible, and the warning says that this
#'   happened. Check that you have given all the bounds in `lower` and `upper`.
#' * **Tree depth** (class `rmcmc_tree_depth`). Over 5% of the paths were cut short at the limit of
#'   `2^max_depth` steps (see [nuts_control()]). This makes sampling slow, but does not bias it. A
#'   common cause is an improper posterior, one whose density has no finite integral, so check your
#'   priors.
#' * **Energy** (class `rmcmc_energy`). The energy of a chain, which sets how far a path can go into
#'   the tails, changes too little from one iteration to the next. The chain may therefore miss the
#'   tails. The warning is given when the measure of this change, E-BFMI, is under 0.3.
#' * **Improper posterior** (class `rmcmc_improper`). The draws have grown to 1e30 or more. Check
#'   that each parameter is limited by the data or by a proper prior.
#'
#' The numbers behind these warnings are in `fit$trajectories` (see [rmcmc_fit]). You can also give
#' the fit to `bayesplot::nuts_params()` and `bayesplot::log_posterior()`.
#'
#' @section Cores, continuing and recovery:
#' These work as in [mh_sample()]. `nuts_sample(fit, draws = 1000)` adds 1,000 draws to each chain,
#' even after [readRDS()]. [recover_run()] returns the draws of a run that was stopped.
#'
#' After [set.seed()], the draws are the same whatever `parallel` and `cores` are. On another kind
#' of processor, the same seed gives different draws from the same posterior, because small rounding
#' differences grow along a path.
#'
#' @section Starting points:
#' Each chain starts at its own random point near `initial`, so that R-hat can detect chains that
#' fail to meet. Variables that start very far out are first brought nearer. Unlike `mh_sample()`,
#' `nuts_sample()` does not start from the mode (the highest point of the density), because the mode
#' of a hierarchical model is not a useful start. To choose the start of each chain yourself, give
#' an unnamed list of states as `initial`.
#'
#' Chains rarely cross from one mode to another. A search for a second mode warns you if it finds
#' one. That search may evaluate the density about half as often as the run did, which may be too
#' little for more than some tens of variables.
#'
#' @section A density that does not compile:
#' rmcmc gets the gradient by compiling your function, that is, by translating it into faster code.
#' A function that cannot be compiled still runs, and a message gives the reason and the cost (see
#' [engine_used()]). The gradient is then approximated by finite differences, so each step calls
#' your function once for every variable.
#'
#' To avoid that cost, give your own `gradient`. It is checked against finite differences near
#' `initial`, and if it is wrong, an error names the variable. If the density does compile, the
#' automatic gradient is used instead of yours.
#'
#' @param log_density The log density: a function of the state that returns one number. The state
#'   has the form of `initial`, and constant terms may be left out. To continue an earlier run, give
#'   its fit instead.
#' @param initial The starting values: a named list of parameters, or a numeric vector. They must
#'   lie strictly inside their bounds and constraints, and the log density must be finite there. To
#'   start each chain at its own point, give an unnamed list with one such state for each chain.
#' @param ... Further arguments for `log_density`, such as your data. `gradient` receives those for
#'   which it has an argument of the same name.
#' @param lower,upper The bounds of the variables. By default there are none. Give one number for
#'   all variables, one number for each, or named bounds for some, as in `lower = list(sigma = 0)`.
#'   For a parameter that has several values, give one bound for all its values, one for each, or
#'   named bounds for some of its named values.
#' @param constraints A named list of constraints on the elements of `initial`, as in
#'   `list(weights = "simplex")`. By default there are none. See "Parameters and constraints".
#' @param gradient Your own gradient, which is useful only if `log_density` cannot be compiled. By
#'   default rmcmc finds the gradient itself. Give a function of the state that returns the
#'   derivative of `log_density` in each variable, as a vector or as a list like `initial`. Do not
#'   add a Jacobian for the bounds or constraints.
#' @param control Settings of the sampler, made by [nuts_control()]. Keep the default unless a
#'   warning suggests a change.
#' @inheritParams mh_sample
#' @return A fit, of class [rmcmc_fit]. Print it for a summary. `coef(fit)` gives the posterior
#'   means, and `confint(fit)` gives credible intervals. `as.matrix(fit)` gives the draws of all
#'   chains, with a row for each draw and a column for each variable.
#' @references Hoffman, M. D. and Gelman, A. (2014). The No-U-Turn sampler. *Journal of Machine
#'   Learning Research*, 15, 1593-1623.
#'
#'   Betancourt, M. (2017). A conceptual introduction to Hamiltonian Monte Carlo. arXiv 1701.02434.
#' @seealso [rmcmc_start] helps you to choose a function. [derive_draws()] computes functions of the
#'   parameters. `vignette("nuts")` is a longer introduction.
#' @examples
#' # A hierarchical model: each of 12 plants has its own level of CO2 uptake.
#' # 1. Write the log posterior: the likelihood, the distribution of the levels, and the priors.
#' log_posterior <- function(p, uptake, dose, plant) {
#'   fitted <- p$level[plant] + p$slope * dose
#'   sum(dnorm(uptake, fitted, p$sigma, log = TRUE)) +
#'     sum(dnorm(p$level, p$mu, p$tau, log = TRUE)) +
#'     dnorm(p$mu, 0, 50, log = TRUE) + sum(dexp(c(p$sigma, p$tau), 0.1, log = TRUE))
#' }
#'
#' # 2. Sample. Pass the data by name, and say that the standard deviations are positive.
#' set.seed(1)
#' fit <- nuts_sample(
#'   log_posterior, initial = list(mu = 0, tau = 1, slope = 0, sigma = 1, level = rep(0, 12)),
#'   uptake = CO2$uptake, dose = log(CO2$conc / 350), plant = as.integer(CO2$Plant),
#'   lower = list(sigma = 0, tau = 0), cores = 2
#' )
#'
#' # 3. Look for no divergences, every rhat at most 1.01, and every ess at least 400.
#' fit
#'
#' # A constraint: three shares that sum to 1, with a flat prior and counts of 11, 5 and 1.
#' shares <- nuts_sample(
#'   function(p) sum(c(11, 5, 1) * log(p$share)), initial = list(share = rep(1 / 3, 3)),
#'   constraints = list(share = "simplex"), cores = 2
#' )
#' # The exact posterior is Dirichlet(12, 6, 2). Compare its means with the estimates.
#' rbind(estimate = coef(shares), exact = c(12, 6, 2) / 20)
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
