#' Use a fit with other packages
#'
#' @description
#' You can give a fit of rmcmc to the packages that you would use with rstanarm or brms: broom for
#' tidy tables, emmeans for marginal means, bayesplot for pictures, and others. Load the package and
#' call its function as usual. rmcmc needs none of them, so install those that you want.
#'
#' ```r
#' fit <- bayesmh(breaks ~ wool + tension, warpbreaks)
#' broom::tidy(fit, conf.int = TRUE)
#' emmeans::emmeans(fit, pairwise ~ tension)
#' bayesplot::pp_check(fit)
#' ```
#'
#' | package | for a regression of [bayesmh()] | for the result of any sampler |
#' |---|---|---|
#' | broom | `augment()` | `tidy()`, `glance()` |
#' | emmeans | `emmeans()`, `emtrends()`, `ref_grid()` | |
#' | bayesplot | `pp_check()` | the `mcmc_*()` plots, `rhat()`, `neff_ratio()` |
#' | rstantools | `posterior_predict()` and the others below | `posterior_interval()` |
#' | bayestestR | | `describe_posterior()`, `hdi()`, `rope()` |
#' | bridgesampling | | `bridge_sampler()` |
#' | loo | `loo()`, `waic()`: see [pointwise_log_lik()] | |
#' | coda, posterior | | `as.mcmc()`, `as_draws()`: see [rmcmc_fit] |
#'
#' "Any sampler" means [bayesmh()], [mh_sample()], [nuts_sample()], [metrop()] or [temper()].
#'
#' @details
#' # broom
#'
#' `tidy(fit)` has a row for each parameter. The `estimate` is its posterior mean, and `std.error`
#' is its posterior standard deviation. `rhat` and `ess` are those of [diagnose()]. These arguments
#' change the table:
#'
#' * `conf.int = TRUE` adds a credible interval, with probability `conf.level`. It has equal tails,
#'   unless `conf.method = "HPDinterval"`.
#' * `robust = TRUE` gives the median and the median absolute deviation instead.
#' * `exponentiate = TRUE` summarises `exp()` of each draw of a coefficient, such as an odds ratio.
#' * `effects` chooses the rows of a regression: `"fixed"` for the coefficients, `"auxiliary"` for
#'   parameters such as `sigma2` and cutpoints, `"ran_pars"` for the variances and covariances of
#'   group terms, and `"ran_vals"` for the effects of each level. The default is the first three,
#'   and `"all"` is all four. `pars` chooses rows by name.
#'
#' `glance(fit)` has one row: the number of `chains` and of draws (`pss`), the worst R-hat and
#' effective sample size, and for a regression `nobs` and any `sigma`. `looic = TRUE` adds the
#' estimates of `loo::loo()`.
#'
#' `augment(fit)` gives the fitted rows of the data, or `newdata`, with more columns. `.fitted` is
#' the posterior mean of the expected outcome, `.se.fit` is its standard deviation, and `.resid` is
#' the outcome less `.fitted`. `interval = "confidence"` adds `.lower` and `.upper` for the expected
#' outcome, and `"prediction"` adds them for a new outcome. `type.predict = "link"` gives the linear
#' predictor. `conf.level`, `draws` and `re.form` work here too. Each category, or each response of
#' several equations, has columns of its own, such as `.fitted.High`. For categories, `.fitted` is
#' the most probable one.
#'
#' # emmeans
#'
#' emmeans gets the posterior draws, so it reports medians and highest-density intervals. Means are
#' on the scale of the link, unless you add `type = "response"`. For a multilevel model they are
#' those of a level whose effects are zero.
#'
#' An ordered model has emmeans's `mode = "latent"` (the default), `"prob"`, `"cum.prob"`,
#' `"exc.prob"` and `"mean.class"`. A multinomial model has `"prob"` (the default) and `"latent"`.
#' With `"prob"`, name the response too, as in `emmeans(fit, ~ rating | sex, mode = "prob")`. The
#' responses of several equations are the levels of `rep.meas`.
#'
#' A lag such as `L(y)` counts as a covariate of its own, and is held at its mean. As for [glm()],
#' the mean of a covariate ignores `weights`. For a lognormal or Weibull model, `type = "response"`
#' gives `exp()` of the linear predictor, which is the median or the scale, and not the mean. If a
#' model has both a link and a function on the left, as in `sqrt(y) ~ x`, only the link is undone.
#'
#' An offset is treated as emmeans treats that of [glm()], which differs between its versions. To be
#' sure of what you get, set it: `offset = 0` gives the rates per unit of exposure.
#'
#' # bayesplot
#'
#' `pp_check(fit)` compares the response with data that are simulated from the model. It draws
#' densities, or bars if the response is discrete with at most 20 values. The second argument,
#' `plotfun`, names any other of `bayesplot::available_ppc()`, and further arguments go to that
#' plot: `pp_check(fit, "stat_grouped", stat = "sd", group = "wool")`. `group` and `x` may name a
#' column of the data. `nreps` is the number of simulated data sets, and `resp` chooses one response
#' of several equations. `seed`, `newdata` and `re.form` work as below. [ppvalues()] says how the
#' data are simulated.
#'
#' # rstantools
#'
#' These are the functions of rstanarm and brms. Neither package is needed for them.
#'
#' | function | gives |
#' |---|---|
#' | `posterior_predict()` | a simulated outcome for each draw and row |
#' | `posterior_epred()` | the expected outcome for each draw and row |
#' | `posterior_linpred()` | the linear predictor, or with `transform = TRUE` its inverse link |
#' | `predictive_error()` | the observed outcome less the simulated one |
#' | `predictive_interval()` | the central 90% of each row's outcomes, or `prob` of them |
#' | `posterior_interval()` | the central 90% of each variable, or of `pars` or `regex_pars` |
#' | `log_lik()` | the log-likelihood for each draw and observation |
#' | `bayes_R2()` | an R-squared for each draw |
#' | `prior_summary()` | a table of the priors |
#'
#' The first five take `newdata`, `draws`, `re.form`, `rows`, `trials` and `precision_weights`, as
#' [predict()][predict.rmcmc_bayesmh] does, and a `seed`. `log_lik()` takes `newdata` and `draws`,
#' and `bayes_R2()` takes `re.form` too. brms's names `ndraws` and `re_formula` also work.
#'
#' As in brms, the expected outcome of a binomial row is a number of successes, and that of a
#' [categorical] model is an array of draw x row x category. A simulated category is its own
#' value if the response was numbers, and otherwise its position: 1, 2 and so on. Categories with no
#' order have no `predictive_interval()`.
#'
#' The R-squared is the variance of the expected outcomes, divided by that plus the variance of the
#' residuals. That is rstantools' own definition. rstanarm puts the model's error variance in place
#' of the second, which gives a similar mean and a wider spread. For categories, the variances are
#' summed over their 0/1 indicators. Several equations get a column each, and a censored model has
#' no R-squared.
#'
#' # bayestestR
#'
#' `describe_posterior()`, `point_estimate()`, `map_estimate()`, `ci()`, `eti()`, `hdi()`,
#' `p_direction()`, `rope()`, `p_rope()` and `equivalence_test()` take their usual arguments.
#' `effects` chooses variables as it does for `tidy()`, and `parameters` by regular expressions.
#'
#' The default region of practical equivalence (ROPE) reaches a tenth of a standard deviation on
#' each side of zero. That is the standard deviation of the response for a normal or t model, and of
#' the latent error for a binary or categorical one. Otherwise the region is -0.1 to 0.1. It suits
#' predictors on a scale of about 1, and means nothing for a variance.
#'
#' # bridgesampling
#'
#' `bridge_sampler(fit)` gives the estimate of [log_marginal()] in a form that `bf()`, `post_prob()`
#' and `error_measures()` take. It needs no other argument, and gives the same number every time. If
#' you do give `log_posterior`, `data`, `lb` and `ub`, bridgesampling makes its own estimate from
#' the draws. A run of `metrop()` or `temper()` always needs those four.
#'
#' # Functions with the same name
#'
#' R may say that one package masks a function of another. These work whichever you load last:
#'
#' * `ranef()`, `fixef()` and `VarCorr()` are the very functions that lme4 and nlme have.
#' * [bayes_factor()] compares two fits of rmcmc, or two results of `bridge_sampler()`. While
#'   bridgesampling masks it, give the first fit without the name `fit =`.
#'
#' rstanarm has a `compare_models()` and a `logit` of its own. If you load it after rmcmc, write
#' `rmcmc::compare_models()`, and `rmcmc::logit` for the data set.
#'
#' # Runs of `metrop()` and `temper()`
#'
#' A run with `blen` above 1 holds means of batches, which vary less than the posterior does, so
#' the summaries and plots above warn of it. Of coda's functions, only `summary()` and
#' `HPDinterval()` do. For `temper()`, most take `component`. For bayesplot's plots, give
#' `as.array(run, component = 1)`.
#'
#' @examples
#' set.seed(1)
#' fit <- bayesmh(breaks ~ wool + tension, warpbreaks, draws = 2000)
#'
#' # The estimates are near those of lm(breaks ~ wool + tension, warpbreaks).
#' if (requireNamespace("broom", quietly = TRUE)) broom::tidy(fit, conf.int = TRUE)
#'
#' # The mean number of breaks at each tension, and the differences between those means.
#' if (requireNamespace("emmeans", quietly = TRUE)) emmeans::emmeans(fit, pairwise ~ tension)
#'
#' # An interval for one more loom, and the share of the variance that the model explains.
#' if (requireNamespace("rstantools", quietly = TRUE)) {
#'   print(rstantools::predictive_interval(fit, newdata = data.frame(wool = "A", tension = "L")))
#'   median(rstantools::bayes_R2(fit))
#' }
#' @seealso [rmcmc_start]
#' @name other_packages
NULL
