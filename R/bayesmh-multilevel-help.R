#' Multilevel and panel models in `bayesmh()`
#'
#' Rows often come in groups: years of a firm, pupils of a school, visits of a patient. A group term
#' gives each group its own intercept or slope, drawn from a normal population whose variance is
#' estimated too. Add the term to the formula of [bayesmh()], as you would for lme4:
#' `bayesmh(weight ~ Time + (1 | Chick), ChickWeight)`. That works with every likelihood, your own
#' included, except `"mvnormal"`. For `"bernoulli"`, use `"logit"` or `"probit"`. A [nonlinear]
#' formula has `random` instead.
#'
#' # Group terms
#'
#' * `(1 | g)` gives each level of the grouping factor `g` an intercept.
#' * `(x | g)` gives it an intercept and a slope, which are correlated.
#' * `(x || g)` gives it the same, independent of each other.
#' * `(0 + x | g)` gives it a slope alone.
#' * `(1 | a/b)` has the two factors `a` and `b:a`, for `b` within `a`.
#' * `(1 | a) + (1 | b)` has two factors, which may be crossed or nested.
#'
#' A grouping factor may be a factor, text, numbers or dates. With `||`, the dummies of a factor `x`
#' are independent too, although lme4 leaves those correlated. Centre a variable that is far from
#' zero, such as the year, before you give it slopes: `(I(year - 2000) | firm)`.
#'
#' # What the fit has
#'
#' The variables are named as in rstanarm. After the coefficients and any `sigma2` come the
#' variances and covariances, such as `Sigma[g:(Intercept),(Intercept)]`, and then the effects, such
#' as `b[(Intercept) g:north]`. `summary()` has a row for each, and prints the effects only with
#' `print(summary(fit), all = TRUE)`.
#'
#' | for | use |
#' |---|---|
#' | the coefficients, the effects, a caterpillar plot | [fixef()], [ranef()], `plot(ranef(fit))` |
#' | the variances, the intraclass correlation | [VarCorr()], [icc()] |
#' | predictions for known levels, new ones or none | [predict()][predict.rmcmc_bayesmh] |
#' | whether a group term is needed | [compare_models()], [pointwise_log_lik()] |
#'
#' # Priors
#'
#' The default priors of the variances are Stata's. They can decide the result when there are few
#' levels, when a variance is near zero, or when the data are in large or small units. There is
#' then a warning, with a call that replaces the prior. [covariance_priors] has the choices.
#'
#' # Lags in a panel
#'
#' `panel = c("firm", "year")` names the unit and the time, like Stata's `xtset`. For one series,
#' name the time alone. A `pdata.frame` of plm needs no `panel`. The formula may then use:
#'
#' | term | is | in Stata |
#' |---|---|---|
#' | `L(x)`, `L(x, 2)`, `L(x, 1:3)` | `x` so many periods before | `L.x`, `L2.x`, `L(1/3).x` |
#' | `F(x)`, `F(x, 2)` | `x` so many periods later | `F.x`, `F2.x` |
#' | `D(x)`, `D(x, 2)` | `x - L(x)`, and the difference of that | `D.x`, `D2.x` |
#'
#' These stay within a unit, go by the time whatever the order of the rows, and are missing across a
#' gap. They are taken before `subset` is applied. Two rows of one unit and time are an error. With
#' no `panel`, the rows are taken to be in order of time, with no gaps. Your own function called `F`
#' or `D` comes before these; with `panel`, an attached package's does not. With `panel`, any other
#' numeric term that runs from one unit into the next, such as `c(NA, diff(x))`, gets a warning.
#'
#' | a time that is | has a period of |
#' |---|---|
#' | whole numbers, also as text or as a factor's labels | 1 |
#' | any other factor | one level, in the order of its levels |
#' | dates on one day of the month, or on its last | 12, 6, 3 or 1 months: the most that fits all |
#' | other dates | 7 days if that fits all, and otherwise 1 |
#' | times of day | an hour, a minute or a second, likewise |
#' | zoo's `yearmon` or `yearqtr` | a month or a quarter |
#'
#' A lagged response beside `(1 | firm)` is taken as given in each firm's first period, although it
#' depends on the firm's effect. In a short panel that biases the coefficient of the lag upwards.
#'
#' # Large models
#'
#' Time and memory grow in proportion to the rows and the levels. If the draws of the effects would
#' take over 1 GB, the fit keeps their means and standard deviations over all draws, and a thinned
#' set of about 250 MB, and says so. `ranef()`, predictions and the criteria use those. The effects
#' are then not among the fit's variables, so `summary()` does not check them.
#' `options(rmcmc.effects_memory = )` sets that limit, in bytes.
#'
#' Your own likelihood is quickest if it returns a term for each row. If it returns their sum, or
#' ties rows together, it is called once for each level in every iteration.
#'
#' Crossed factors mix slowly when they are nearly nested and the data fix their effects well, as
#' for workers who seldom change firms. There is then a warning, and the run needs more draws.
#'
#' @examples
#' set.seed(1)
#' fit <- bayesmh(
#'   weight ~ Time + (Time | Chick), ChickWeight,
#'   prior = list("Sigma[Chick]" = prior_lkj(2, sd = prior_normal(0, 20))), draws = 2000
#' )
#' fit
#' VarCorr(fit)
#'
#' # A chick that was weighed, and one that was not.
#' predict(fit, data.frame(Time = 21, Chick = c("1", "new")), summary = TRUE)
#'
#' # Each tree's growth since its last visit, from its size at that visit.
#' trees <- transform(as.data.frame(Orange), visit = match(age, sort(unique(age))))
#' growth <- bayesmh(D(circumference) ~ L(circumference), trees, panel = c("Tree", "visit"))
#' coef(growth)
#' @name multilevel
NULL
