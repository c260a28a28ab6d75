#' Multilevel and panel models in `bayesmh()`
#'
#' @description
#' Use a multilevel model when the rows of your data come in groups, such as the pupils of a school,
#' the visits of a patient or the years of a firm. The model gives each group its own intercept or
#' slope. It is also called a mixed model or a random-effects model. To fit one, add a group term
#' such as `(1 | Chick)` to the formula of [bayesmh()]:
#'
#' ```r
#' fit <- bayesmh(weight ~ Time + (1 | Chick), data = ChickWeight)
#' fit
#' ```
#'
#' Here each chick has its own intercept. The printed table shows the overall intercept and slope,
#' the error variance, and the variance of the intercepts between chicks.
#'
#' # Writing group terms
#'
#' Group terms are written as in the lme4 package. The variable after the bar is the grouping
#' factor, and each of its levels is one group. It may be a factor, text, numbers or dates.
#'
#' * `(1 | g)` gives each group its own intercept.
#' * `(x | g)` gives each group its own intercept and its own slope of `x`, which may be correlated.
#' * `(x || g)` gives each group its own intercept and its own slope of `x`, which are independent.
#' * `(0 + x | g)` gives each group its own slope of `x`, but all groups share one intercept.
#'
#' A group effect (or random effect) is the amount by which a group's intercept or slope differs
#' from the overall one. The model takes the effects to come from a normal distribution with mean 0,
#' and it estimates the variance of that distribution.
#'
#' A model may have more than one grouping factor:
#'
#' * `(1 | a/b)` is for groups `b` that lie within groups `a`, such as classes within schools. It
#'   gives intercepts to the two factors `a` and `b:a`.
#' * `(1 | a) + (1 | b)` gives intercepts to both factors. They may be nested, or they may be
#'   crossed, which means that a level of `b` can occur with several levels of `a`.
#'
#' If a variable is far from zero, as a calendar year is, centre it before you give it group slopes:
#' `(I(year - 2000) | firm)`.
#'
#' # Reading the result
#'
#' The fit has three kinds of parameters, which are named as in the rstanarm package:
#'
#' 1. The coefficients (or fixed effects) come first, followed by the error variance `sigma2` if the
#'    model has one.
#' 2. The variances and covariances of the group effects come next. For example,
#'    `Sigma[g:(Intercept),(Intercept)]` is the variance of the intercepts between the levels of
#'    `g`.
#' 3. The group effects come last. For example, `b[(Intercept) g:north]` is the amount by which the
#'    intercept of the level `north` differs from the overall intercept.
#'
#' `summary(fit)` has a row for every parameter, but it does not print the rows of the group
#' effects. To see them too, use `print(summary(fit), all = TRUE)`.
#'
#' | to get | use |
#' |---|---|
#' | the coefficients | [fixef()] |
#' | the effect of each group | [ranef()] |
#' | a plot of those effects with their intervals (a caterpillar plot) | `plot(ranef(fit))` |
#' | the variances and standard deviations of the effects | [VarCorr()] |
#' | the intraclass correlation: how alike two rows of one group are | [icc()] |
#' | predictions for a known, new or typical group | [predict()][predict.rmcmc_bayesmh] |
#' | evidence on whether a group term is needed | [compare_models()], [pointwise_log_lik()] |
#'
#' # Checking the fit and its priors
#'
#' Check the draws with `diagnose(fit)`. R-hat should be at most 1.01, and each effective sample
#' size should be at least 100 for each chain. If a warning says not to trust the draws yet, add
#' more with `fit <- bayesmh(fit, draws = 50000)`. Then use `plot_predictive(fit)` to see whether
#' data simulated from the model look like your data.
#'
#' The default priors of the variances, which are the same as Stata's, are not always vague. They
#' can decide the result when there are few groups, when a variance is near zero, or when the data
#' are in very large or very small units. You then get a warning that the default prior "is driving"
#' a variance or a correlation. The warning includes a call to `update()` that fits the model again
#' with a prior in the units of your data, and you can copy and run that call. [covariance_priors]
#' explains the choices.
#'
#' # Lags in a panel
#'
#' Panel data follow the same units, such as firms, over time. To use earlier or later values of a
#' variable in the formula, name the columns of the unit and the time with
#' `panel = c("firm", "year")`. This does the job of Stata's `xtset`. For a single time series, name
#' the time alone. If `data` is a `pdata.frame` of the plm package, you do not need `panel`.
#'
#' | term | meaning | in Stata |
#' |---|---|---|
#' | `L(x)`, `L(x, 2)` | the lag: `x` one or two periods earlier | `L.x`, `L2.x` |
#' | `L(x, 1:3)` | the first three lags | `L(1/3).x` |
#' | `F(x)`, `F(x, 2)` | the lead: `x` one or two periods later | `F.x`, `F2.x` |
#' | `D(x)` | the difference, `x - L(x)` | `D.x` |
#' | `D(x, 2)` | the difference of that difference | `D2.x` |
#'
#' These terms never take a value from another unit. They follow the time column, so the order of
#' the rows does not matter. A term is missing when the period that it needs is not in the data.
#' Lags are taken before `subset` is applied. Two rows with the same unit and time are an error.
#'
#' Without `panel`, the rows are assumed to be in time order, with no gaps.
#'
#' Take care when a model has both a lag of the response and a term such as `(1 | firm)`. The model
#' treats each firm's first response as given, although that response depends on the firm's effect.
#' In a panel with few periods, this biases the coefficient of the lag upwards.
#'
#' # The length of a period
#'
#' | if the time column holds | one period is |
#' |---|---|
#' | whole numbers, also as text or as a factor's labels | 1 |
#' | any other factor | one level, in the order of the levels |
#' | dates on the same or last day of the month | the longest of 12, 6, 3 or 1 months that fits |
#' | other dates | 7 days if that fits all the dates, and otherwise 1 day |
#' | times of day | the longest of an hour, a minute or a second that fits all the times |
#' | `yearmon` or `yearqtr` of the zoo package | a month or a quarter |
#'
#' # Large models
#'
#' The time and the memory that a fit needs grow in proportion to the numbers of rows and of groups.
#'
#' If the draws of the group effects would take more than 1 GB, the fit does not keep them all, and
#' it tells you so. It keeps the mean and standard deviation of each effect over all the draws, and
#' a thinned set of draws of about 250 MB. `ranef()`, predictions and the criteria for comparing
#' models use what was kept. The effects are then not among the fit's variables, so `summary()` does
#' not check them. To change the limit, give a number of bytes to
#' `options(rmcmc.effects_memory = )`.
#'
#' If you write your own likelihood, the fit is quickest when your function returns a term for each
#' row. If it returns the sum, or if one row's term depends on other rows, the function must be
#' called once for each group in every iteration.
#'
#' The chains move slowly when two crossed factors are nearly nested and the data determine their
#' effects well. An example is workers and firms, when the workers seldom change firms. You then get
#' a warning, and the run needs more draws.
#'
#' # Special cases
#'
#' * Group terms work with every likelihood, including your own, except `"mvnormal"` and
#'   `"bernoulli"`. In place of `"bernoulli"`, use `"logit"` or `"probit"`.
#' * A [nonlinear] formula takes the argument `random` instead of group terms.
#' * If `x` is a factor in `(x || g)`, the effects of its dummy variables are independent too. The
#'   lme4 package leaves those effects correlated.
#' * If you have defined your own function called `F` or `D`, the formula uses your function. With
#'   `panel`, a function of that name from an attached package is not used.
#' * With `panel`, you get a warning if any other numeric term takes values from one unit into the
#'   next, as `c(NA, diff(x))` does.
#'
#' @examples
#' set.seed(1)
#'
#' # 1. Give each chick its own intercept.
#' fit <- bayesmh(weight ~ Time + (1 | Chick), ChickWeight, draws = 2000)
#' summary(fit)
#'
#' # 2. The coefficients are close to the classical estimates of nlme::lme().
#' fixef(fit)
#' fixef(nlme::lme(weight ~ Time, ChickWeight, random = ~ 1 | Chick))
#'
#' # 3. See how much the chicks differ.
#' VarCorr(fit)
#' plot(ranef(fit))
#'
#' # 4. Give each chick its own slope too. The default prior would drive the result here, so give
#' #    the standard deviations of the effects a prior in the units of the data.
#' slopes <- bayesmh(
#'   weight ~ Time + (Time | Chick), ChickWeight,
#'   prior = list("Sigma[Chick]" = prior_lkj(2, sd = prior_normal(0, 20))), draws = 2000
#' )
#' VarCorr(slopes)
#'
#' # 5. Predict the weight on day 21 of chick 1, and of a new chick, whose interval is much wider.
#' predict(slopes, data.frame(Time = 21, Chick = c("1", "new")), summary = TRUE)
#'
#' # A panel: explain each tree's growth since the last visit by its size at that visit.
#' trees <- transform(as.data.frame(Orange), visit = match(age, sort(unique(age))))
#' growth <- bayesmh(D(circumference) ~ L(circumference), trees, panel = c("Tree", "visit"))
#' coef(growth)
#' @name multilevel
NULL
