#' Ordered and multinomial responses in `bayesmh()`
#'
#' @description
#' Use these models when the response is one of several categories. If the categories have an order,
#' such as low, medium and high, give [bayesmh()] the likelihood `"ologit"` (ordered logit) or
#' `"oprobit"` (ordered probit). If they have no order, such as bus, car and train, use `"mlogit"`
#' (multinomial logit).
#'
#' ```r
#' fit <- bayesmh(gear ~ wt, data = mtcars, likelihood = "ologit")
#' fit
#' ```
#'
#' This model explains a car's number of gears (3, 4 or 5) by its weight. The printed table has the
#' coefficient of `wt` and two cutpoints. The coefficient is negative, so heavier cars tend to have
#' fewer gears.
#'
#' # Writing the response
#'
#' For `"ologit"` and `"oprobit"`, the response must be an ordered factor or whole numbers. Make an
#' ordered factor with `ordered(y, levels = c("low", "medium", "high"))`. Text and unordered factors
#' are refused, because their order may be only that of the alphabet.
#'
#' For `"mlogit"`, the response may be a factor, text or whole numbers. The first category is the
#' base category, with which the others are compared. Use [relevel()] to choose another base.
#'
#' # Reading an ordered model
#'
#' A positive coefficient means that larger values of the predictor make the higher categories more
#' likely.
#'
#' The model has no intercept. It has the cutpoints `cut1`, `cut2` and so on instead, which are the
#' thresholds between neighbouring categories. With `xb` for the linear predictor, the probability
#' of category `k` or a lower one is `plogis(cut_k - xb)` for `"ologit"`, and `pnorm(cut_k - xb)`
#' for `"oprobit"`. [MASS::polr()] and Stata use the same form.
#'
#' For `"ologit"`, `summary(fit, eform = TRUE)` shows the coefficients as odds ratios.
#'
#' # Reading a multinomial model
#'
#' Each category other than the base has its own coefficients. For example, `bus:income` is the
#' change in the log odds of `bus` against the base category when `income` rises by one unit.
#' `summary(fit, eform = TRUE)` shows the coefficients as relative-risk ratios.
#'
#' # Predicted probabilities
#'
#' Probabilities are often easier to understand than coefficients.
#'
#' * `fitted(fit)` gives the posterior mean of each category's probability, for each row.
#' * `predict(fit, type = "probs")` gives these probabilities for every draw. Add `summary = TRUE`
#'   to get their means and intervals.
#' * [average_effects()] says how much each predictor changes each probability.
#' * `predict(fit)` simulates outcomes. Each outcome is the position of a category (1 for the first,
#'   and so on). If the response was numeric, the outcome is the category's own number.
#'
#' # Checking the fit
#'
#' Check the draws with `diagnose(fit)`. R-hat should be at most 1.01, and each effective sample
#' size should be at least 100 for each chain. [bayesmh()] says what to do about the common
#' warnings.
#'
#' `plot_predictive(fit)` draws a bar for the observed share of each category, with an interval for
#' the share that the model expects. Each bar should end within or near its interval.
#'
#' # Priors
#'
#' The cutpoints have a flat prior by default. That prior is improper (it does not integrate to
#' one), so [log_marginal()] refuses it. To give all the cutpoints a proper prior, write
#' `prior = list(cut = prior_normal(0, 10))`. Any prior is restricted to the values at which the
#' cutpoints are in increasing order.
#'
#' In the `prior` list of a multinomial model, the name `income` stands for that term in every
#' category. The name `"bus:"` stands for all the coefficients of the category `bus`.
#'
#' # Groups and limits
#'
#' All three likelihoods accept [multilevel] terms such as `(1 | g)`. In a multinomial model, each
#' category other than the base has its own group effects, which are independent of those of the
#' other categories.
#'
#' The response may have up to 100 categories. Every category must occur in the rows that are used.
#'
#' @examples
#' set.seed(1)
#'
#' # 1. Fit an ordered logit model of the number of gears.
#' gears <- bayesmh(gear ~ wt, mtcars, "ologit", draws = 2000)
#' summary(gears)
#'
#' # 2. The maximum likelihood estimates are similar. They are not equal, with only 32 cars.
#' if (requireNamespace("MASS", quietly = TRUE)) MASS::polr(ordered(gear) ~ wt, mtcars)
#'
#' # 3. Show the coefficient as an odds ratio.
#' summary(gears, eform = TRUE)
#'
#' # 4. Get the probability of each number of gears, for a light car and for a heavy one.
#' predict(gears, data.frame(wt = c(2, 4)), type = "probs", summary = TRUE)
#'
#' # 5. Compare the observed shares of the categories with those that the model expects.
#' plot_predictive(gears)
#'
#' # A multinomial model, because species have no order. The base category is setosa.
#' species <- bayesmh(Species ~ Sepal.Width, iris, "mlogit", draws = 2000)
#' coef(species)
#' fitted(species, newdata = data.frame(Sepal.Width = c(2.5, 3.5)))
#' @name categorical
NULL

#' Censored responses and survival times in `bayesmh()`
#'
#' @description
#' A response is censored when you know only a limit for it, and not its exact value. For example,
#' if a patient is still alive when a study ends, you know only that the survival time is longer
#' than the time observed. To fit such data, write the response with [survival::Surv()] in the
#' formula of [bayesmh()]:
#'
#' ```r
#' library(survival)
#' fit <- bayesmh(Surv(time, status) ~ age + sex, data = lung, likelihood = "weibull")
#' fit
#' ```
#'
#' This call fits a Weibull model to the survival times of patients with lung cancer. In the printed
#' table, a positive coefficient means that the predictor lengthens the survival time.
#'
#' # Writing the model
#'
#' | kind of censoring | what you know of a censored value | response |
#' |---|---|---|
#' | right | it is above a limit | `Surv(time, event)` |
#' | left, here at zero | it is at or below a limit | `Surv(y, y > 0, type = "left")` |
#' | interval | it is between two limits | `Surv(least, most, type = "interval2")` |
#'
#' `event` is 1 or `TRUE` where the event was observed, and 0 or `FALSE` where the time is censored.
#' `Surv()` also accepts 2 and 1 for these, as in the `lung` data. For an interval, write `NA` where
#' there is no lower or no upper limit.
#'
#' For survival times, set `likelihood` to `"weibull"`, `"exponential"` or `"lognormal"`. The times
#' must then be positive. Use `"normal"` for a tobit model, which is a linear regression with a
#' censored response, such as spending that cannot fall below zero. All four likelihoods accept
#' [multilevel] terms such as `(1 | hospital)`.
#'
#' # Reading the result
#'
#' The coefficients have the same meaning as those of [survival::survreg()]. For survival times,
#' they are effects on the log of the time. Ratios are often easier to report:
#'
#' * `summary(fit, eform = TRUE)` gives hazard ratios, for the Weibull and exponential models. The
#'   hazard is the rate at which the event happens among those who have not yet had it. A hazard
#'   ratio above 1 means a higher risk, and so a shorter time.
#' * `summary(fit, eform = "time")` gives time ratios. A time ratio of 1.5 means that one more unit
#'   of the predictor makes the time 50% longer.
#'
#' The Weibull model also has the parameter `lnshape`, the log of its shape. The hazard rises over
#' time if `lnshape` is above 0, and falls if it is below 0. `lnshape` corresponds to minus the log
#' of the `scale` that `survreg()` reports.
#'
#' # Predictions
#'
#' `predict(fit, type = "survival", times = c(180, 365), summary = TRUE)` gives each row's
#' probability of surviving beyond each of those times. With many times, you get a survival curve.
#'
#' The expected and simulated outcomes of [predict()][predict.rmcmc_bayesmh] are the values before
#' any censoring. For a tobit model that is censored at zero, use `pmax(predict(fit), 0)` to
#' simulate what would be observed. A censored row has no residual, because its exact value is
#' unknown.
#'
#' # Checking the fit
#'
#' Check the draws with `diagnose(fit)`. R-hat should be at most 1.01, and each effective sample
#' size should be at least 100 for each chain. [bayesmh()] says what to do about the common
#' warnings.
#'
#' To check a survival model, compare its survival probabilities with the Kaplan-Meier estimates of
#' [survival::survfit()], which assume no distribution. The examples show how. [plot_predictive()]
#' works for a tobit model, but it refuses data whose rows are censored at different points, as
#' survival times usually are.
#'
#' # Limits
#'
#' Late entry into a study, written `Surv(start, stop, event)`, is not built in. It needs a
#' likelihood function of your own. All rows share one shape or one variance, so `strata()` is
#' refused.
#'
#' @examples
#' if (requireNamespace("survival", quietly = TRUE)) {
#'   set.seed(1)
#'
#'   # 1. Fit a Weibull model. In these data, `sex` is 1 for men and 2 for women.
#'   formula <- survival::Surv(time, status) ~ sex
#'   fit <- bayesmh(formula, survival::lung, "weibull", draws = 2000)
#'
#'   # 2. The coefficients are close to the maximum likelihood estimates.
#'   print(coef(fit))
#'   print(coef(survival::survreg(formula, survival::lung)))
#'
#'   # 3. Show hazard ratios. The hazard of women is about 0.6 times that of men.
#'   print(summary(fit, eform = TRUE))
#'
#'   # 4. Get the probability that a man and a woman survive beyond 180 and 365 days.
#'   patients <- data.frame(sex = 1:2)
#'   print(predict(fit, patients, type = "survival", times = c(180, 365), summary = TRUE))
#'
#'   # 5. Check those four probabilities against the Kaplan-Meier estimates.
#'   print(summary(survival::survfit(formula, survival::lung), times = c(180, 365))$surv)
#' }
#' @name censored
NULL

#' Nonlinear regression in `bayesmh()`
#'
#' @description
#' Use a nonlinear regression when the mean of the response is a curve with parameters of its own,
#' such as a growth curve or an exponential decay. Write the curve in the formula of [bayesmh()],
#' and give a first guess for each parameter in `start`:
#'
#' ```r
#' fit <- bayesmh(mpg ~ a * exp(-b * wt), data = mtcars, start = c(a = 40, b = 0.3))
#' fit
#' ```
#'
#' The printed table has an estimate and a 95% interval for `a`, for `b` and for the error variance
#' `sigma2`.
#'
#' # Writing the formula
#'
#' When you give `start`, the formula is read as [nls()] reads it. The right side is ordinary R
#' arithmetic, so `*` multiplies and no intercept is added. The names in `start` are the parameters,
#' and the other names are variables.
#'
#' The function first searches for the curve that fits best, and it starts the chains near that
#' curve. The search begins at `start` and finds only a nearby best fit, so give values that make
#' sense for your data. The formula must give finite numbers at `start`.
#'
#' * A self-starting model, such as [SSlogis()], finds its own first guesses and needs no `start`.
#' * A parameter may be a vector, as in `a[g] * exp(-b * x)`, where `g` is a factor or holds whole
#'   numbers from 1. Give `start` as a list then, such as `list(a = c(40, 40, 40), b = 0.3)`.
#' * The formula may call your own functions. It is compiled for speed when that is possible, and
#'   [engine_used()] says whether it was.
#'
#' Under the default `likelihood`, the right side is the mean of the response. In general it takes
#' the place of the linear predictor `xb` in the table of likelihoods in [bayesmh()]. Under
#' `"poisson"`, for example, it is the log of the mean.
#'
#' # Choosing priors
#'
#' Each parameter has the prior `prior_normal(0, 100)` by default. To change that, name the
#' parameter in `prior`, as in `prior = list(b = prior_lognormal(-1, 1))`, which also keeps `b`
#' positive.
#'
#' Priors matter more here than in a linear model, because many curves stop changing as a parameter
#' grows. For example, `exp(-b * x)` is nearly 0 for every large `b`, so the data cannot tell one
#' large value from another. A wide prior can then put much of the posterior far from the best fit.
#' A flat prior makes the posterior improper, which means that it is not a probability distribution
#' at all. Give such a parameter a prior that keeps it to plausible values.
#'
#' # Reading and checking the result
#'
#' The parameters have the names that you gave them in `start`. `coef(fit)` gives their posterior
#' means, and `confint(fit)` gives their credible intervals.
#'
#' Check the draws with `diagnose(fit)`. R-hat should be at most 1.01, and each effective sample
#' size should be at least 100 for each chain. Then use `plot_curve(fit)` to see whether the fitted
#' curve follows the data, and `plot_predictive(fit)` to compare simulated responses with the
#' observed ones.
#'
#' A warning that "the formula levels off" means that a search has found a real part of the
#' posterior far from the best fit. Give the parameter that it names a narrower prior, or try
#' another `start` if the fit is poor. This search is not made for a model with `random` or with a
#' binary response. [bayesmh()] explains the other common warnings.
#'
#' # Parameters that vary by group
#'
#' The argument `random` lets a parameter differ between groups, such as trees or patients. Each
#' group gets an effect, which is added to the parameter and comes from a normal distribution. Write
#' `random` as for [nlme::nlme()]:
#'
#' * `a ~ 1 | g` lets `a` vary between the levels of `g`.
#' * `a + b ~ 1 | g` lets both `a` and `b` vary, with correlated effects.
#' * `list(a ~ 1 | g, b ~ 1 | g)` lets both vary, with independent effects.
#'
#' In the result, `Sigma[g:a,a]` is the variance of `a` between the groups, and `b[a g:north]` is
#' the effect on `a` of the level `north`. Everything else works as in any [multilevel] model. With
#' `random`, the formula's value for a row must depend on that row alone.
#'
#' # Special cases
#'
#' * A nonlinear formula cannot be combined with a [categorical] likelihood, with several
#'   [equations] or with your own likelihood.
#' * The posterior is zero at parameter values for which the formula does not give a number.
#' * Two sets of values sometimes give the same curve. Examples are the phase of a wave, and two
#'   exponential terms that can change places. The chains then usually stay with one of the sets. To
#'   choose which, limit the parameters with a prior such as [prior_uniform()].
#'
#' @examples
#' set.seed(1)
#'
#' # 1. The rate of a reaction rises towards `top`, and is half of that when `conc` equals `half`.
#' treated <- subset(Puromycin, state == "treated")
#' formula <- rate ~ top * conc / (half + conc)
#' guess <- c(top = 200, half = 0.1)
#'
#' # 2. Fit the curve. `top` is near 200, so it needs a wider prior than the default.
#' prior <- list(top = prior_normal(0, 1000), half = prior_lognormal(-2, 1))
#' fit <- bayesmh(formula, treated, start = guess, prior = prior, draws = 2000)
#' summary(fit)
#'
#' # 3. The estimates are close to those of nonlinear least squares.
#' coef(nls(formula, treated, start = guess))
#'
#' # 4. Plot the fitted curve over the data.
#' plot_curve(fit)
#'
#' # A parameter that varies by group: each tree grows to its own final size `top`.
#' trees <- bayesmh(
#'   circumference ~ top / (1 + exp((middle - age) / pace)), Orange,
#'   start = c(top = 200, middle = 700, pace = 350), random = top ~ 1 | Tree, draws = 2000,
#'   prior = list(prior_normal(0, 1000), "Sigma[Tree]" = prior_sd(prior_normal(0, 50)))
#' )
#'
#' # These effects say how far each tree's final size is from the overall `top`.
#' ranef(trees)
#' @name nonlinear
NULL

#' Several equations in `bayesmh()`
#'
#' @description
#' [bayesmh()] can fit linear regressions for several responses at once, and estimate how their
#' errors are correlated. Give a list of formulas, and set `likelihood = "mvnormal"`, which stands
#' for multivariate normal errors:
#'
#' ```r
#' fit <- bayesmh(list(mpg ~ wt + hp, qsec ~ hp), data = mtcars, likelihood = "mvnormal")
#' fit
#' ```
#'
#' The printed table has the coefficients of both equations, followed by the variances and the
#' covariance of their errors.
#'
#' # Writing the equations
#'
#' | model | use it when | `formula` |
#' |---|---|---|
#' | multivariate regression | the responses share their predictors | `cbind(y1, y2) ~ x` |
#' | seemingly unrelated regression | each has its own predictors | `list(y1 ~ x1, y2 ~ x2)` |
#' | vector autoregression | time series depend on their past | `cbind(y1, y2) ~ L(y1) + L(y2)` |
#' | instrumental variables | a predictor `x` is endogenous | `list(y ~ x + w, x ~ z + w)` |
#'
#' `L(y1)` is the value of `y1` one period earlier. Write `L(y1, 1:2)` for the first two lags.
#'
#' A predictor is endogenous when it is correlated with the error of its equation, so that an
#' ordinary regression would be biased. Give that predictor an equation of its own, with at least
#' one instrument. An instrument (`z` in the table) is a variable that explains the predictor, but
#' has no other link with the response.
#'
#' All the equations use the same rows. If a row has a missing value in any equation, it is dropped
#' from all of them.
#'
#' # Reading the result
#'
#' The name of a coefficient begins with its response. For example, `y1:x` is the coefficient of `x`
#' in the equation for `y1`.
#'
#' `Sigma` is the covariance matrix of the errors. `Sigma[y1,y1]` is the error variance of the
#' equation for `y1`, and `Sigma[y2,y1]` is the covariance between the errors of the two equations.
#' The examples show how to turn that covariance into a correlation.
#'
#' # Checking the fit
#'
#' Check the draws with `diagnose(fit)`. R-hat should be at most 1.01, and each effective sample
#' size should be at least 100 for each chain. `plot_predictive(fit)` has a panel for each response,
#' in which the observed distribution should look like the simulated ones. [bayesmh()] says what to
#' do about the common warnings.
#'
#' You get a warning if there are too few instruments, or if they are weak. Weak instruments explain
#' little of the endogenous predictor: their F statistic in its equation (the first stage) is
#' under 10. The result then depends on the prior, so look for more or better instruments.
#'
#' # Priors
#'
#' In the `prior` list, the name `x` stands for that term in every equation. The name `"y1:"` stands
#' for all the coefficients of the equation for `y1`.
#'
#' `Sigma` has [prior_jeffreys()] by default, and it may have [prior_flat()] instead. Both are
#' improper (they do not integrate to one), so [log_marginal()] refuses them. For a proper prior,
#' use an inverse Wishart distribution, as in `prior = list(Sigma = prior_iwishart(4, diag(2)))`, or
#' use [prior_lkj()]. A model with `prior_lkj()` cannot use Gibbs sampling, and so it is slower.
#'
#' # Predictions
#'
#' [predict()][predict.rmcmc_bayesmh] returns an array with three dimensions: the draws, the rows
#' and the responses. With `summary = TRUE`, it returns a data frame instead. Simulated responses
#' have correlated errors, as the model says.
#'
#' The value of an endogenous predictor is taken from the data. So the prediction says what would
#' follow if that predictor were set to that value. If `newdata` lacks the endogenous predictor, its
#' own equation predicts it. That works only if it enters the other equations as itself, and not in
#' a term such as `log(x)`.
#'
#' # Limits
#'
#' * The equations cannot have group terms such as `(1 | g)`, or an offset.
#' * Two responses cannot explain each other, as price and quantity do in a model of supply and
#'   demand. Keep one of those equations, and explain its endogenous predictors by instruments.
#' * For [pointwise_log_lik()], one observation is a whole row with all its responses.
#'
#' @examples
#' set.seed(1)
#'
#' # 1. Fit two equations with the same predictors.
#' fit <- bayesmh(cbind(mpg, qsec) ~ wt + hp, mtcars, "mvnormal", draws = 2000)
#' summary(fit)
#'
#' # 2. With the same predictors and vague priors, the coefficients are close to those of lm().
#' coef(lm(cbind(mpg, qsec) ~ wt + hp, mtcars))
#'
#' # 3. Work out the correlation of the two errors in every draw, and summarise it.
#' rho <- derive_draws(fit, rho = `Sigma[qsec,mpg]` / sqrt(`Sigma[mpg,mpg]` * `Sigma[qsec,qsec]`))
#' diagnose(rho)
#'
#' # 4. Predict both responses for a new car.
#' predict(fit, data.frame(wt = 3, hp = 150), summary = TRUE)
#'
#' # Instrumental variables, with simulated data in which the true effect of `x` on `y` is 2.
#' # The unobserved `u` affects both `x` and `y`, so lm() overestimates that effect.
#' u <- rnorm(500)
#' d <- data.frame(z = rnorm(500))
#' d$x <- d$z + u + rnorm(500)
#' d$y <- 2 * d$x + 2 * u + rnorm(500)
#' confint(lm(y ~ x, d), "x")
#'
#' # With the instrument `z`, the interval holds the true effect.
#' confint(bayesmh(list(y ~ x, x ~ z), d, "mvnormal", draws = 2000), "y:x")
#' @name equations
NULL
