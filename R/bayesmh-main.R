#' Bayesian regression
#'
#' Fits a regression from a formula, as Stata's `bayesmh` and `bayes:` do, and with their defaults.
#' `vignette("stata", "rmcmc")` translates their commands. For random effects, such as
#' `y ~ x + (1 | firm)`, and for lags in a panel, see [multilevel]. There are also pages on
#' [categorical], [censored] and [nonlinear] models, and on several [equations].
#'
#' # Likelihoods
#'
#' `xb` is the linear predictor, offset included. Coefficients are named as by [glm()].
#'
#' | `likelihood` | response | model |
#' |---|---|---|
#' | `"normal"` | numbers | mean `xb`, variance `sigma2` |
#' | `"t"` | numbers | location `xb`, squared scale `sigma2`, `df` degrees of freedom |
#' | `"lognormal"` | positive | the log has mean `xb` and variance `sigma2` |
#' | `"exponential"` | 0 or more | mean `exp(xb)` |
#' | `"gamma"` | positive | mean `exp(xb)`, shape `exp(lnshape)` |
#' | `"weibull"` | positive | scale `exp(xb)`, shape `exp(lnshape)` |
#' | `"logit"`, `"probit"` | binary | probability `plogis(xb)` or `pnorm(xb)` |
#' | `"cloglog"` | binary | probability `1 - exp(-exp(xb))` |
#' | `"bernoulli"` | binary | `y ~ 1` with a bare probability `p` |
#' | `"poisson"` | counts | mean `exp(xb)` |
#' | `"nbreg"` | counts | mean `mu = exp(xb)`, variance `mu + exp(lnalpha) * mu^2` |
#' | `"ologit"`, `"oprobit"` | ordered | cutpoints `cut1`, `cut2` and so on: see [categorical] |
#' | `"mlogit"` | categories | log odds `xb` against the first: see [categorical] |
#' | `"mvnormal"` | several numbers | means `xb`, covariance `Sigma`: see [equations] |
#'
#' A binary response is 0 and 1, logical, a factor whose first level of two is failure, or
#' `cbind(successes, failures)`.
#'
#' Your own likelihood is a `function(y, eta, ...)` that returns the log density of each row, or
#' their sum if you need neither `weights` nor [pointwise_log_lik()]. Its further arguments are
#' estimated if `prior` names them, and otherwise come from `...` or their defaults; a `sigma2` with
#' neither is estimated too. An argument `log = FALSE`, as in [dlogis()], is given `TRUE`.
#' One in `...` that has an element or a row for each row of `data` loses those that the fit drops,
#' and is looked up by its name in `newdata`. Pass all such data that way, each vector by itself.
#' The prior of a parameter also sets its range, except that `sigma2` is always positive.
#' The function is compiled when it can be, and [engine_used()] says whether it was. A proposal at
#' which it gives NaN is rejected and counted, with a warning if that is frequent. There is one also
#' if it, or a [prior_density()], has the wrong sign or is not on the log scale.
#'
#' # Priors
#'
#' By default each coefficient is `prior_normal(0, 100)`, `sigma2` is `prior_igamma(0.01, 0.01)`,
#' `p` is `prior_beta(1, 1)` and `df` is `prior_gamma(2, 0.1)`. The first two are vague only in
#' some units, and there is a warning when they are not. `lnalpha`, `lnshape` and the parameters of
#' a nonlinear formula have the prior of a coefficient. Cutpoints are flat, `Sigma` has Jeffreys's
#' prior, and group terms have [covariance_priors].
#' Improper priors that leave the posterior of a built-in likelihood improper (collinear columns,
#' separated outcomes, too few rows) are an error. A [nonlinear] formula is not checked for that.
#'
#' There is also a warning, of class `rmcmc_prior_conflict`, when a prior that you gave contradicts
#' the data. [prior_checks] explains it, and how `prior_only = TRUE` shows what a prior implies.
#'
#' # Weights
#'
#' A row with `weights` of 50 is 50 observations, which is Stata's `fweight`. A row with
#' `precision_weights` of 50 is one observation with a fiftieth of the variance, as in [lm()] and
#' Stata's `aweight`. The two give the same estimates but very different standard errors, so a
#' message reminds you when a model that can have either gets `weights`. Those are the normal, t,
#' lognormal and multivariate normal models, and the gamma, whose shape is multiplied. A row may
#' have both. Precision weights are not rescaled: `sigma2` is the variance at a weight of 1. Rows
#' with a weight of 0 are dropped.
#'
#' # Methods
#'
#' * `"gibbs"` serves the normal, lognormal, multivariate normal and probit likelihoods, with a
#'   linear formula and no censoring. The coefficients need normal or flat priors, and a variance an
#'   inverse gamma (or Wishart), Jeffreys or flat one. A draw of a linear regression costs the same
#'   for any number of rows. Probit uses latent variables, one for each of at most 10,000,000
#'   trials.
#' * `"mh"` is adaptive random-walk Metropolis, with the coefficients in one block and each other
#'   parameter in its own, like Stata's.
#' * `"auto"` is Gibbs sampling for the linear regressions that allow it. Otherwise it fits a
#'   heavy-tailed proposal to the posterior, from its mode and by importance sampling, and mixes
#'   independent draws from that with a random walk and other local moves. The acceptance rate is
#'   then the share of iterations in which the chain moved, and higher is better. Where no such
#'   proposal fits, as with many coefficients or dummies, and always with group terms, it moves the
#'   coefficients along Hamiltonian paths and each level's effects by themselves. With a normal
#'   likelihood and normal priors those are exact draws, which `"gibbs"` asks for too. `"mh"` does
#'   not take group terms.
#'
#' All three sample the exact posterior, and none adapts after the burn-in. A prior that contradicts
#' the data, or a t likelihood with a cluster of outliers, can give the posterior separate modes,
#' between which chains seldom move. There is a warning if a search from several starts finds them.
#'
#' # Data
#'
#' Each column is read by its class, in the formula and in `subset`, `weights`, `offset` and
#' `newdata` alike.
#'
#' | a column of | is read as |
#' |---|---|
#' | text | a factor, in whatever encoding |
#' | dates, times, durations | days, seconds, and numbers in their own units |
#' | haven's labelled values | its codes, as in Stata; missing codes are `NA` |
#' | `ts`, `zoo`, `xts`, plm's series | its values, row by row |
#' | 64-bit integers | numbers, or text if they differ only after 15 digits |
#' | any other class | what its `as.double()` gives |
#'
#' A function that needs the class still gets it, as `haven::as_factor(x)`, `time(x)` and plm's
#' `lag(x)` do. Write that, or `factor(x)`, for Stata's `i.x`. A class with no `as.double()` that
#' prints other numbers than it stores is refused.
#'
#' `L(x, k)` in a formula is `x` lagged by `k` rows, and `L(x, 1:3)` gives three columns. `F(x, k)`
#' is a lead and `D(x)` a difference. The rows must be in time order, with no gaps, unless `panel`
#' or a `pdata.frame` of plm gives their units and times. Lags are taken before `subset` is applied.
#'
#' Rows with a missing value are dropped and counted in a message, and then so are the factor
#' levels that no row has. A model may have up to 1,000 coefficients, and any number of group
#' effects. Penalised smooths such as mgcv's `s(x)` are not supported: use
#' [splines::ns()] or [splines::bs()].
#'
#' @param formula A model formula, or a list of [equations]. Or a result of `bayesmh()`, to add
#'   `draws` draws to each of its chains: that gives the draws of one longer run, also after
#'   [saveRDS()] and [readRDS()].
#' @param data A data frame of any kind, or a list, matrix or environment.
#'   Variables that it lacks are sought in the environment of `formula`.
#' @param likelihood The name of a likelihood, your own function, or one of the families
#'   `gaussian()`, `poisson()`, `Gamma("log")` and `binomial()` with its logit, probit or cloglog
#'   link.
#' @param prior One of the [priors], for all coefficients, or a list of them. Each is named after a
#'   parameter, or after a term for all its coefficients. One may be unnamed, and then covers the
#'   other coefficients. `"Sigma[g]"` names the covariance of a group term.
#' @param ... Further arguments of your own `likelihood`.
#' @param method The sampler.
#' @param draws How many draws each chain keeps.
#' @param burnin How many iterations each chain makes first, and discards.
#' @param thin How many iterations there are to each draw that is kept.
#' @param chains The number of chains.
#' @param weights Frequency weights: how many observations each row stands for. They are not the
#'   `weights` of [lm()], which are `precision_weights` here.
#' @param precision_weights Weights as [lm()] takes them: a row's variance is `sigma2` divided by
#'   its weight, as for a mean of that many observations.
#' @param prior_only Whether to ignore the response, and draw from the prior alone.
#' @param subset Which rows to use, as a condition or as row numbers.
#' @param offset A known term of the linear predictor. It may also be `offset()` in the formula.
#'   Like `weights` and `subset`, it is looked up in `data` first.
#' @param df The degrees of freedom of the t likelihood. By default they are estimated.
#' @param initial Starting values for some parameters, by name, or for all: a vector for the first
#'   chain, or a list with one for each chain. Otherwise chains start scattered around the mode.
#' @param blocks For `method = "mh"`, a list of vectors of the parameters or terms that are updated
#'   together. The coefficients that it leaves out form one more block.
#' @param adapt For `method = "mh"`, the result of [adapt_control()]. The first proposals always
#'   come from the curvature at the mode.
#' @param inverse_link,simulate For your own `likelihood`, functions of `eta` that give the mean of
#'   each row and a random outcome for it, as [predict()][predict.rmcmc_bayesmh] and [ppvalues()]
#'   need. They get any further arguments of `likelihood` that they name.
#' @param parallel,cores Where the chains run, as for [mh_sample()]. The draws do not depend on it.
#' @param contrasts The coding of some factors, as for [lm()]: `list(g = "contr.sum")`.
#' @param panel The names of the unit and the time, as in `c("firm", "year")`, or of the time alone.
#'   Lags then go by those: see [multilevel].
#' @param start For a [nonlinear] formula, a first value for each of its parameters, by name.
#' @param random Which of those parameters vary by group, as in `a ~ 1 | firm`.
#' @return An [rmcmc_fit] of class `rmcmc_bayesmh`, which also has the [bayesmh_methods].
#' @seealso [predict.rmcmc_bayesmh()], [average_effects()], [model_table()], [plot_intervals()],
#'   [ppvalues()], [prob_interval()], [compare_models()], and `vignette("report")`
#' @examples
#' set.seed(1)
#' fit <- bayesmh(mpg ~ wt + factor(cyl), mtcars)
#' fit
#' confint(fit, type = "hpd")
#'
#' bayesmh(y ~ ., logit, likelihood = "logit", prior = prior_normal(0, 2))
#'
#' # An intercept for each chick.
#' bayesmh(weight ~ Time + (1 | Chick), ChickWeight, draws = 2000)
#'
#' # Counts that vary more than Poisson's, with the coefficients as rate ratios.
#' summary(bayesmh(breaks ~ wool + tension, warpbreaks, "nbreg", draws = 2000), eform = TRUE)
#'
#' # Logistic errors, with their own parameter `scale`.
#' bayesmh(
#'   dist ~ speed, cars,
#'   likelihood = function(y, eta, scale) dlogis(y, eta, scale, log = TRUE),
#'   prior = list(scale = prior_gamma(2, 0.1)), draws = 2000, burnin = 200, chains = 2
#' )
#' @export
bayesmh <- function(formula, data = NULL, likelihood = "normal", prior = NULL, ...,
                    method = c("auto", "mh", "gibbs"), draws = 10000, burnin = 2500, thin = 1,
                    chains = 4, weights = NULL, subset = NULL, offset = NULL, df = NULL,
                    initial = NULL, blocks = NULL, adapt = adapt_control(), inverse_link = NULL,
                    simulate = NULL, parallel = c("threads", "future", "none"),
                    cores = getOption("rmcmc.cores"), contrasts = NULL, panel = NULL,
                    start = NULL, random = NULL, precision_weights = NULL, prior_only = FALSE) {
  execution <- check_execution(parallel, cores)
  if (execution$parallel != "threads") warn_if_given("cores", "`parallel = \"threads\"`")
  call <- match.call()
  if (missing(formula)) abort("`formula` is missing: give one such as y ~ x.")
  if (inherits(formula, "rmcmc_bayesmh")) {
    settings <- setdiff(names(call)[-1], c("formula", "draws", "parallel", "cores"))
    repeated <- mget(intersect(settings, c("burnin", "thin", "chains")), environment())
    others <- as.list(call)[setdiff(settings, names(repeated))]
    check_same_settings(formula, c(repeated, others), NULL)
    if (!missing(draws)) check_count(draws, min = 0)
    draws <- check_continuation(formula, if (!missing(draws)) draws)
    return(extend_fit(with_room_for_effects(formula, draws), draws, regression_runner, execution))
  }
  log <- new_warning_log()
  written <- sys.call()
  caller <- parent.frame()
  values <- mget(setdiff(intersect(names(call), names(formals())), data_arguments), environment())
  shared <- list(df = df, contrasts = contrasts, panel = panel, start = start, random = random)
  shared <- Filter(Negate(is.null), shared)
  theirs <- names(call)[names(call) %in% newer_arguments_taken(likelihood)]
  shared[theirs] <- values[theirs] <- mget(theirs, environment())
  prior_only <- !"prior_only" %in% theirs && check_flag(prior_only)
  functions <- list(likelihood = likelihood, prior)
  watching(log, warn_if_swallowed(written, caller, bayesmh, functions, names(shared)))
  if (is.list(initial) && missing(chains)) chains <- max(1, length(initial))
  size <- check_run_size(draws, burnin, thin, chains)
  method <- check_choice(method, c("auto", "mh", "gibbs"))
  given <- c(if (!is.null(blocks)) "blocks", if (!missing(adapt)) "adapt")
  if (method != "mh") check_not_given(c("blocks", "adapt"), given, "`method = \"mh\"`")

  model <- describe_likelihood(likelihood, prior, shared, inverse_link, simulate, ...)
  calls <- lapply(stats::setNames(nm = setdiff(data_arguments, theirs)), code_of, environment())
  # An argument that came through `...` is only "..1" in the call.
  call[intersect(names(call), names(calls))] <- calls[intersect(names(call), names(calls))]
  check_precisions_allowed(calls$precision_weights, model)
  origin <- caller[[".update"]]
  shared <- shared[!names(shared) %in% names(model$own$arguments)]
  watching(log, {
    formula <- check_formulas(formula, model$likelihood, caller)
    model <- with_regression_data(model, formula, data, calls, shared, caller)
    if (isTRUE(origin$keeps_prior)) prior <- without_lost_priors(prior, model)
    model <- with_hyperparameters(model, prior)
    model$priors <- assign_priors(prior, model)
    model <- with_group_priors(model, prior)
    if (prior_only) {
      model$method <- plan_prior_draws(check_priors_proper(model), size$chains)
    } else {
      model <- with_sampler(model, size, method, initial, blocks, adapt)
    }
  })
  inputs <- describe_inputs(call, values, list(...), formula, calls, caller)
  inputs$homes <- origin$homes %||% inputs$homes
  run_regression(model, size, log, execution, call = origin$call %||% call, inputs = inputs)
}

# The code that the argument `name` was given as.
code_of <- function(name, frame) {
  eval(call("substitute", as.name(name)), frame)
}

# A likelihood that was written before bayesmh() had these arguments still gets them.
newer_arguments_taken <- function(likelihood) {
  own <- if (is.function(likelihood)) names(formals(args(likelihood)))
  c(
    intersect("prior_only", own),
    if (any(c("precision_weights", "...") %in% own)) "precision_weights"
  )
}

with_sampler <- function(model, size, method = "auto", initial = NULL, blocks = NULL,
                         adapt = NULL) {
  priors <- scalar_priors(model)
  model <- locate_posterior(model, priors, initial, size$chains)
  replace(model, "method", list(plan_method(method, model, priors, blocks, adapt, size)))
}

# `...` holds further fields of the fit.
run_regression <- function(model, size, log, execution, ...) {
  variables <- c(model$parameters, spread_names(model), effect_names(model))
  fit <- new_rmcmc_fit(model, variables, model$method$steps, size, log, "rmcmc_bayesmh", ...)
  extend_fit(with_room_for_effects(fit, size$draws), size$draws, regression_runner, execution)
}

# `settings` has any `contrasts`, `panel`, `start` and `random`.
with_regression_data <- function(model, formula, data, calls, settings, caller) {
  parts <- formula_parts(formula, data, model$likelihood, settings$start, settings$random)
  design <- with_nonlinear_hint(
    regression_data(model, parts, data, calls, settings, caller), parts, data
  )
  model <- c(model, design[names(design) != "positions"])
  if (!is.null(model$groups) || !is.null(model$curve) || is.list(formula)) {
    model$formula <- in_environment(formula, environment(model$terms))
  }
  if (!is.null(model$curve)) model$curve <- check_curve(model)
  if (model$likelihood == "mvnormal") {
    model$feeds <- system_feeds(model)
    model$root <- system_root(model)
  }
  if (model$likelihood == "own") model <- align_own_arguments(model, design$positions)
  check_groups(model)
  inform_of_frequencies(model)
  if (length(design$positions$kept) < design$positions$count) {
    model$kept_rows <- design$positions$kept
  }
  model$parameters <- check_parameter_names(model)
  if (!is.null(model$groups)) model$principal <- principal_count(model)
  model
}

# The first fields of a model. The user's likelihood may want the `.shared` arguments for itself.
describe_likelihood <- function(.likelihood, .prior, .shared, .inverse_link, .simulate, ...) {
  model <- list(sampler = "bayesmh", likelihood = check_likelihood(.likelihood))
  if (model$likelihood == "own") {
    wanted <- c("df", names(formals(args(.likelihood))))
    if ("..." %in% wanted) wanted <- c(wanted, "start", "random", "precision_weights")
    arguments <- c(list(...), .shared[names(.shared) %in% wanted])
    model$own <- describe_own_likelihood(.likelihood, arguments, .prior, .inverse_link, .simulate)
    return(model)
  }
  check_no_dots("bayesmh()", ...)
  optional <- list(df = .shared$df, inverse_link = .inverse_link, simulate = .simulate)
  given <- names(Filter(Negate(is.null), optional))
  check_not_given(c("inverse_link", "simulate"), given, "your own function as `likelihood`")
  if (model$likelihood != "t") check_not_given("df", given, "`likelihood = \"t\"`")
  if (!is.null(.shared$df)) model$df <- check_number(.shared$df, 0, arg = "df")
  model
}

# Adds what the samplers need to know of where the posterior lies.
locate_posterior <- function(model, priors, initial, chains) {
  reduced <- reduced_data(model)
  # Small, and a pass over all the data to make again.
  if (reduced$form == "normal") model$reduced <- reduced
  alike <- with_unit_precisions(model)
  if (model$likelihood == "t") reduced <- reduced_data(alike)
  model$collinear <- check_identified(alike, reduced, priors)
  is_hyper <- seq_along(priors) %in% hyper_positions(model)
  guesses <- regression_guesses(alike, with_zellner_rows(reduced, model), priors[!is_hyper])
  if (any(is_hyper)) guesses <- lapply(guesses, with_hyper_guess, priors[is_hyper])
  model <- c(model, sampling_bounds(model, priors, guesses[[length(guesses)]]))
  model$guesses <- lapply(guesses, guess_within, priors)
  if (!is.null(initial)) {
    starts <- check_regression_initial(initial, model, priors, chains)
    model$initial <- lapply(starts, `[[`, "position")
    if (!is.null(model$groups)) model$group_initial <- lapply(starts, `[[`, "of_groups")
  }
  has_own <- model$likelihood == "own" || length(priors_of_family(model, "density")) > 0
  if (has_own) try_own_functions(model, priors) else model
}

# Checks the user's functions, and keeps the guesses at which they allow a start.
try_own_functions <- function(model, priors) {
  from <- function(position) {
    guess_within(list(position = position, factor = model$guesses[[1]]$factor), priors)
  }
  given <- lapply(model$initial, from)
  first <- model$guesses[[1]]$position
  state <- stats::setNames(c(given, model$guesses)[[1]]$position, model$parameters)
  check_own_priors(model, state)
  if (model$likelihood == "own") model$own$pointwise <- check_own_terms(model, state)
  warn_of_own_faults(model, state)

  args <- native_regression(model, compile = FALSE)
  heights <- function(guesses) guess_heights(model, guesses, args)
  if (length(given) > 0 && any(heights(given) == -Inf)) {
    abort(
      "The log posterior must be finite at `initial`, but is not. Check `likelihood` and `prior`."
    )
  }
  guesses <- model$guesses
  if (all(heights(guesses) == -Inf)) {
    guesses <- lapply(list(abs(first), -abs(first), 0 * first + 0.5, 0 * first), from)
  }
  if (model$likelihood == "own") guesses <- guesses[which.max(heights(guesses))]
  model$guesses <- c(guesses, given)
  model
}
