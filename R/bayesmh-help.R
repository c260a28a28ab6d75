#' Bayesian regression
#'
#' @description
#' `bayesmh()` fits a Bayesian regression model. You write a formula, as you would for [lm()] or
#' [glm()]. The function then uses Markov chain Monte Carlo (MCMC) to draw from the posterior
#' distribution, which says what values of the parameters are plausible given your data.
#'
#' ```r
#' fit <- bayesmh(mpg ~ wt + hp, data = mtcars)
#' fit
#' ```
#'
#' The result holds 40,000 draws of each parameter. Printing it shows the model, a table with an
#' estimate and a 95% interval for each parameter, and a note on whether the draws can be trusted.
#'
#' The default model is a linear regression. For another kind of response, name a likelihood, as in
#' `bayesmh(am ~ wt, data = mtcars, likelihood = "logit")` for a response that is 0 or 1.
#'
#' # Choosing a likelihood
#'
#' The likelihood is the distribution of the response, given the predictors. Find your kind of
#' response in the table. There, `xb` is the linear predictor: the intercept, plus each predictor
#' times its coefficient, plus any offset.
#'
#' | `likelihood` | response | model |
#' |---|---|---|
#' | `"normal"` | numbers | linear regression, with mean `xb` and variance `sigma2` |
#' | `"t"` | numbers with outliers | centre `xb`, squared scale `sigma2`, `df` degrees of freedom |
#' | `"lognormal"` | positive numbers | the response's log has mean `xb` and variance `sigma2` |
#' | `"exponential"` | numbers, 0 or more | mean `exp(xb)` |
#' | `"gamma"` | positive numbers | mean `exp(xb)`, shape `exp(lnshape)` |
#' | `"weibull"` | positive numbers | scale `exp(xb)`, shape `exp(lnshape)` |
#' | `"logit"` | binary | logistic regression, with probability `plogis(xb)` |
#' | `"probit"` | binary | probability `pnorm(xb)` |
#' | `"cloglog"` | binary | complementary log-log, with probability `1 - exp(-exp(xb))` |
#' | `"bernoulli"` | binary | one probability `p` for all rows, written `y ~ 1` |
#' | `"poisson"` | counts | mean `exp(xb)` |
#' | `"nbreg"` | counts | negative binomial: mean `m = exp(xb)`, variance `m + exp(lnalpha) * m^2` |
#' | `"ologit"`, `"oprobit"` | ordered categories | ordered logit or probit: see [categorical] |
#' | `"mlogit"` | unordered categories | multinomial logit: see [categorical] |
#' | `"mvnormal"` | several numbers | means `xb`, covariance matrix `Sigma`: see [equations] |
#'
#' A binary response may be 0 and 1, `FALSE` and `TRUE`, or a factor with two levels, of which the
#' first means failure. If each row has several trials, write `cbind(successes, failures)`.
#'
#' Some kinds of model have a page of their own:
#'
#' * [multilevel] covers grouped and panel data, with random effects such as `y ~ x + (1 | firm)`.
#' * [categorical] covers a response that is one of several categories.
#' * [censored] covers survival times and tobit models.
#' * [nonlinear] covers curves such as `y ~ a * exp(-b * x)`.
#' * [equations] covers several responses at once.
#'
#' `bayesmh()` follows Stata's commands `bayesmh` and `bayes:`, and has their defaults. If you know
#' Stata, `vignette("stata", "rmcmc")` translates those commands.
#'
#' # Choosing priors
#'
#' A prior distribution says what values of a parameter are plausible before you see the data. If
#' you give no `prior`, these defaults are used:
#'
#' | parameter | default prior |
#' |---|---|
#' | each coefficient, and the intercept | `prior_normal(0, 100)`: mean 0, standard deviation 100 |
#' | the error variance `sigma2` | `prior_igamma(0.01, 0.01)`, an inverse gamma distribution |
#' | the probability `p` | `prior_beta(1, 1)`, which is uniform from 0 to 1 |
#' | the degrees of freedom `df` | `prior_gamma(2, 0.1)` |
#' | `lnalpha`, `lnshape`, and the parameters of a nonlinear formula | `prior_normal(0, 100)` |
#' | the cutpoints `cut1`, `cut2` and so on, of ordered categories | `prior_flat()` |
#' | the covariance matrix `Sigma` of several equations | `prior_jeffreys()` |
#' | the variances of random effects | see [covariance_priors] |
#'
#' The first two defaults are meant to be vague, so that the data decide the result. They are vague
#' only in some units: a standard deviation of 100 is narrow for a coefficient that is near 30,000.
#' You get a warning when one of them is not vague for your data.
#'
#' To choose your own, write `prior = prior_normal(0, 10)` for all the coefficients, or
#' `prior = list(wt = prior_normal(-3, 1))` for the coefficient of `wt` alone. [priors] lists the
#' distributions and has more examples.
#'
#' # Reading the result
#'
#' The printed fit first describes the likelihood, the priors and the run. Then comes a table with a
#' row for each parameter. The coefficients have the names that [glm()] would give them.
#'
#' Use the posterior mean of a parameter as its estimate. The 95% credible interval holds the
#' parameter with a probability of 95%, given the model, the priors and the data. [diagnose()]
#' explains every column of the table.
#'
#' | to get | use |
#' |---|---|
#' | the table alone, as a data frame | `summary(fit)` |
#' | the posterior means | `coef(fit)` |
#' | the credible intervals | `confint(fit)`, or [plot_intervals()] for a figure |
#' | odds ratios, rate ratios or hazard ratios | `summary(fit, eform = TRUE)` |
#' | the draws, with a column for each parameter | `as.matrix(fit)` |
#' | predictions | [predict()][predict.rmcmc_bayesmh] |
#' | the effect of each predictor on the expected response | [average_effects()] |
#'
#' # Checking the fit
#'
#' First check the draws. The function runs four chains, which are separate sequences of draws, and
#' they should agree. `diagnose(fit)` prints "No sign of trouble" when all is well. It looks mainly
#' at two numbers for each parameter:
#'
#' * R-hat compares the chains with each other. It should be at most 1.01.
#' * The effective sample size is the number of independent draws that would be as informative as
#'   yours. It should be at least 100 for each chain, so 400 for four chains.
#'
#' [plot_chains()] shows the chains themselves.
#'
#' Then check the model, because good draws do not show that the model suits the data.
#' `plot_predictive(fit)` plots the observed response over responses that are simulated from the
#' model. The two should look alike. If they do not, try another likelihood or other predictors.
#'
#' # If you get a warning
#'
#' * **"Do not trust these draws yet."** The chains disagree, or they are too short. Add more draws
#'   with `fit <- bayesmh(fit, draws = 50000)`, and check again.
#' * **"The default prior ... is informative."** A default prior has influenced the estimates. Give
#'   a `prior` that suits the units of your data, or centre and rescale the variables.
#' * **"The `prior` conflicts with the data."** A prior that you gave and the data point to
#'   different values. Check the prior's mean and standard deviation. [prior_checks] explains this
#'   warning, whose class is `rmcmc_prior_conflict`.
#' * **"The posterior has two separate modes."** A mode is a peak of the posterior, and chains
#'   seldom move from one peak to another. The cause can be a prior that contradicts the data, or a
#'   t likelihood with a cluster of outliers, so reconsider the model. The function looks for
#'   separate modes by a search from several starting points.
#'
#' # Weights
#'
#' There are two kinds of weights. They give the same estimates but very different standard errors.
#'
#' * `weights` are frequency weights. A row with a weight of 50 counts as 50 observations. Stata
#'   calls this `fweight`.
#' * `precision_weights` are the weights of [lm()]. A row with a weight of 50 is one observation
#'   whose variance is `sigma2 / 50`. Stata calls this `aweight`. These weights are not rescaled, so
#'   `sigma2` is the variance of a row whose weight is 1.
#'
#' Precision weights work with the normal, t, lognormal and multivariate normal likelihoods. They
#' also work with the gamma likelihood, where the weight multiplies the shape. If you give `weights`
#' to one of these models, a message reminds you of the difference. A row may have both kinds of
#' weight. Rows with a weight of 0 are dropped.
#'
#' # How the data are read
#'
#' Rows with a missing value are dropped, and a message says how many. Factor levels that no
#' remaining row has are dropped too.
#'
#' Write `factor(x)` to treat the numbers in `x` as categories (Stata's `i.x`). For a column with
#' value labels from the haven package, you can also write `haven::as_factor(x)`.
#'
#' For time series, `L(x, k)` in a formula is the lag of `x`: its value `k` rows earlier.
#' `L(x, 1:3)` gives the first three lags. `F(x, k)` is the lead, or the value `k` rows later, and
#' `D(x)` is the difference from the row before. The rows must be in time order, with no gaps,
#' unless `panel` names their unit and time, or `data` is a `pdata.frame` of the plm package. Lags
#' are taken before `subset` is applied.
#'
#' The class of a column decides how it is read. The same rules hold in the formula and in `subset`,
#' `weights`, `offset` and `newdata`.
#'
#' | a column of | is read as |
#' |---|---|
#' | text, in any encoding | a factor |
#' | dates | days |
#' | times | seconds |
#' | durations | numbers in their own units |
#' | haven's labelled values | the numeric codes, as in Stata; codes for missing values are `NA` |
#' | a `ts`, `zoo`, `xts` or plm series | its values, row by row |
#' | 64-bit integers | numbers, or text if they differ only after 15 digits |
#' | any other class | what `as.double()` gives for that class |
#'
#' A function in the formula that needs the original class still gets it. Examples are
#' `haven::as_factor(x)`, `time(x)` and plm's `lag(x)`. A column is refused if its class has no
#' `as.double()` method and prints numbers other than those that it stores.
#'
#' # Writing your own likelihood
#'
#' If the table lacks the likelihood that you need, give a function as `likelihood`. Its first
#' argument `y` is the response, and its second argument `eta` is the linear predictor. It must
#' return the log density of each row. This function gives a regression with logistic errors:
#'
#' ```r
#' logistic <- function(y, eta, scale) dlogis(y, eta, scale, log = TRUE)
#' bayesmh(dist ~ speed, cars, logistic, prior = list(scale = prior_gamma(2, 0.1)))
#' ```
#'
#' A further argument of your function, such as `scale` here, is treated as follows:
#'
#' * If `prior` names the argument, it is a parameter and is estimated. Its prior also sets its
#'   range, except that `sigma2` is always positive.
#' * Otherwise it takes the value that you pass through `...`, or else its default value.
#' * An argument called `sigma2` is also estimated if it has no such value.
#' * An argument `log = FALSE`, such as [dlogis()] has, is set to `TRUE`.
#'
#' If your function needs more data than the response, pass each vector through `...` as an argument
#' of its own. An argument that has an element or a row for each row of `data` stays matched to
#' those rows: when the fit drops a row, it drops that element too. `predict()` looks for such an
#' argument by its name in `newdata`.
#'
#' Your function may return the sum of the log densities instead, if you need neither `weights` nor
#' [pointwise_log_lik()]. It is compiled for speed when that is possible, and [engine_used()] says
#' whether it was.
#'
#' When your function returns `NaN`, the sampler rejects the proposed values and counts the event.
#' You get a warning if that happens often. You also get a warning if your function, or that of a
#' [prior_density()], has the wrong sign or is not on the log scale.
#'
#' # Sampling methods
#'
#' You seldom need to change `method`. All three methods sample the exact posterior, and none of
#' them tunes itself after the burn-in.
#'
#' **`"auto"`**, the default, chooses a sampler to suit the model:
#'
#' * For a linear regression it uses Gibbs sampling, where the priors allow that.
#' * For other models it fits a heavy-tailed approximation to the posterior, starting from the mode
#'   and improving it by importance sampling. It proposes independent draws from that approximation,
#'   mixed with a random walk and other small moves. The printed acceptance rate is then the share
#'   of iterations in which the chain moved, and higher is better.
#' * If no such approximation fits, as with many coefficients or dummy variables, it moves the
#'   coefficients by Hamiltonian Monte Carlo, which follows the gradient of the log posterior.
#' * With random effects it moves the coefficients in that way too, and updates the effects of each
#'   group separately. With a normal likelihood and normal priors, these updates are exact draws,
#'   which you can also ask for with `"gibbs"`.
#'
#' **`"gibbs"`** is Gibbs sampling, which draws each set of parameters from its exact distribution
#' given the others. It works for the normal, lognormal, multivariate normal and probit likelihoods,
#' with a linear formula and no censoring. The coefficients need normal or flat priors. A variance
#' needs an inverse gamma, Jeffreys or flat prior, and a covariance matrix may have an inverse
#' Wishart prior. In a linear regression, a draw takes the same time for any number of rows. A
#' probit model uses a latent (unobserved) variable for each trial, and may have up to 10,000,000
#' trials.
#'
#' **`"mh"`** is adaptive random-walk Metropolis sampling, like Stata's. It proposes a random step,
#' accepts or rejects it, and tunes the size of the steps during the burn-in. The coefficients are
#' updated together as one block, and each other parameter by itself. This method cannot fit random
#' effects.
#'
#' # Limits
#'
#' A model may have up to 1,000 coefficients, and any number of random effects. Penalised smooths,
#' such as `s(x)` of the mgcv package, are not supported. Use [splines::ns()] or [splines::bs()]
#' instead.
#'
#' An improper prior, such as [prior_flat()], does not integrate to one. It can leave the posterior
#' improper too, so that there is no distribution to draw from. That happens when predictors are
#' collinear, when they separate the outcomes perfectly, or when there are too few rows. With a
#' built-in likelihood, `bayesmh()` then stops with an error. It does not make this check for a
#' [nonlinear] formula.
#'
#' @param formula A model formula, such as `y ~ x1 + x2`, or a list of formulas for several
#'   [equations]. It may also be an earlier result of `bayesmh()`, to add `draws` more draws to each
#'   of its chains. You then get the same draws as from one longer run, even if you saved the fit
#'   with [saveRDS()] and read it back with [readRDS()].
#' @param data A data frame of any kind that holds the variables, or a list, matrix or environment.
#'   A variable that is not in `data` is looked up in the environment of `formula`, which is usually
#'   your workspace.
#' @param likelihood The distribution of the response, as a name from the table under "Choosing a
#'   likelihood". The default, `"normal"`, gives a linear regression. You may also give your own
#'   function, or one of these families of [glm()]: `gaussian()`, `poisson()`, `Gamma("log")`, or
#'   `binomial()` with the logit, probit or cloglog link.
#' @param prior The prior distributions. The default, `NULL`, uses those under "Choosing priors".
#'   Give one of the [priors] to use it for all the coefficients, or give a list of priors. Name
#'   each element of the list after a parameter, or after a term of the formula to cover all the
#'   coefficients of that term. One element may have no name, and it covers the remaining
#'   coefficients. The name `"Sigma[g]"` stands for the variance, or covariance matrix, of the
#'   random effects of the grouping factor `g`.
#' @param ... Further arguments for your own `likelihood` function.
#' @param method The sampling algorithm. The default, `"auto"`, chooses one to suit the model.
#'   `"mh"` is random-walk Metropolis sampling, and `"gibbs"` is Gibbs sampling. See "Sampling
#'   methods".
#' @param draws The number of draws that each chain keeps. More draws give more precise results.
#' @param burnin The number of iterations that each chain makes first and then discards, so that the
#'   draws do not depend on where the chain started.
#' @param thin The chain keeps one draw out of every `thin` iterations. The default, 1, keeps all.
#' @param chains The number of chains. Several chains let you check that they reach the same answer.
#' @param weights Frequency weights, which say how many observations each row stands for. By default
#'   each row is one observation. For the `weights` of [lm()], use `precision_weights` instead.
#' @param precision_weights Weights as [lm()] takes them. The variance of a row is `sigma2` divided
#'   by its weight, as it is for a mean of that many observations. By default all rows have the same
#'   weight.
#' @param prior_only If `TRUE`, the function ignores the response and draws from the prior alone, so
#'   that you can see what the prior implies. See [prior_checks].
#' @param subset The rows to use, as a condition such as `age > 30` or as row numbers. By default
#'   all rows are used.
#' @param offset A known term that is added to the linear predictor, such as the log of the exposure
#'   time in a Poisson model. You may write `offset()` in the formula instead. Like `weights` and
#'   `subset`, it is looked up in `data` first.
#' @param df The degrees of freedom of the `"t"` likelihood. By default they are estimated.
#' @param initial Starting values for the chains. Give a named vector for some parameters, or a
#'   vector with a value for every parameter. One vector starts the first chain, and a list has one
#'   vector for each chain. By default the chains start at scattered points around the posterior
#'   mode.
#' @param blocks For `method = "mh"` only, the parameters that are updated together. Give a list in
#'   which each element holds the names of the parameters or terms of one block. The coefficients
#'   that you leave out form one more block.
#' @param adapt For `method = "mh"` only, how the random walk tunes itself, as a result of
#'   [adapt_control()]. The sizes of the first steps always come from the curvature of the posterior
#'   at its mode.
#' @param inverse_link,simulate For your own `likelihood` only, two functions of the linear
#'   predictor `eta`. `inverse_link` returns the mean of each row, and `simulate` returns a random
#'   outcome for each row. [predict()][predict.rmcmc_bayesmh] and [ppvalues()] need them. Each also
#'   receives those further arguments of `likelihood` that it names.
#' @param parallel Where the chains run: on several `"threads"` of your computer (the default), on
#'   the workers of the `"future"` package, or one after another (`"none"`). The draws are the same
#'   in each case. [mh_sample()] has the details.
#' @param cores The greatest number of processor cores that the threads use. By default they may use
#'   all. The draws do not depend on this number.
#' @param contrasts How some factors are coded, as for [lm()]: for example, `list(g = "contr.sum")`.
#'   By default R's usual coding is used.
#' @param panel For panel data, the names of the columns that hold the unit and the time, as in
#'   `c("firm", "year")`. For one time series, give the name of the time alone. Lags then follow
#'   these columns, and not the order of the rows. See [multilevel].
#' @param start For a [nonlinear] formula, a first guess for each of its parameters, by name, as in
#'   `c(a = 1, b = 0.5)`.
#' @param random For a [nonlinear] formula, the parameters that vary from group to group. For
#'   example, `a ~ 1 | firm` gives each firm its own value of `a`. By default none varies.
#' @return A fitted model of class `rmcmc_bayesmh`, which holds the draws. [bayesmh_methods]
#'   describes `print()`, `summary()` and its other methods. It is also an [rmcmc_fit], so the
#'   methods on that page work too.
#' @seealso [rmcmc_start] is an overview that leads from what you have to the function that you
#'   need.
#'
#'   [predict.rmcmc_bayesmh()], [average_effects()], [model_table()], [plot_intervals()] and
#'   `vignette("report")` help you to report a fit. [prob_interval()] gives the probability that a
#'   parameter lies in an interval. [ppvalues()] checks a model, and [compare_models()] compares
#'   several.
#'
#'   [other_packages] shows how to use a fit with broom, emmeans, bayesplot, rstantools, bayestestR
#'   and bridgesampling.
#' @examples
#' # 1. Fit a linear regression. The seed makes the draws the same each time.
#' set.seed(1)
#' fit <- bayesmh(mpg ~ wt + hp, data = mtcars)
#' fit
#'
#' # 2. The default priors are vague here, so the estimates are close to those of lm().
#' coef(fit)
#' coef(lm(mpg ~ wt + hp, data = mtcars))
#'
#' # 3. Get the 95% credible intervals, and the probability that the slope of `wt` is below -3.
#' confint(fit)
#' mean(as.matrix(fit)[, "wt"] < -3)
#'
#' # 4. Check the chains, and then check the model against the data.
#' plot_chains(fit, "trace")
#' plot_predictive(fit)
#'
#' # A logistic regression, with a prior of your own for all the coefficients.
#' binary <- bayesmh(y ~ x1 + x2, logit, "logit", prior = prior_normal(0, 2), draws = 2000)
#' summary(binary)
#'
#' # Counts that vary more than Poisson counts do. `eform` shows the coefficients as rate ratios.
#' counts <- bayesmh(breaks ~ wool + tension, warpbreaks, "nbreg", draws = 2000)
#' summary(counts, eform = TRUE)
#'
#' # A multilevel model, in which each chick has its own intercept.
#' chicks <- bayesmh(weight ~ Time + (1 | Chick), ChickWeight, draws = 2000)
#' summary(chicks)
#'
#' # Your own likelihood: logistic errors. `scale` is estimated because it has a prior.
#' own <- bayesmh(
#'   dist ~ speed, cars,
#'   likelihood = function(y, eta, scale) dlogis(y, eta, scale, log = TRUE),
#'   prior = list(scale = prior_gamma(2, 0.1)), draws = 2000, burnin = 200, chains = 2
#' )
#' summary(own)
#' @name bayesmh
NULL
