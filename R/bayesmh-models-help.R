#' Ordered and multinomial responses in `bayesmh()`
#'
#' For a response that is one of up to 100 categories, give [bayesmh()] the `likelihood` `"ologit"`,
#' `"oprobit"` or `"mlogit"`. Each takes [multilevel] terms. Every category must occur in the rows
#' that are used.
#'
#' # Ordered categories
#'
#' The response is an ordered factor, or whole numbers. Text and other factors are refused, because
#' their order is only that of the alphabet. The probability of the `k`th category or a lower one is
#' `plogis(cut_k - xb)` or `pnorm(cut_k - xb)`, as in Stata and [MASS::polr()]. So a positive
#' coefficient favours the higher categories.
#'
#' The cutpoints `cut1`, `cut2` and so on take the place of the intercept. Their default prior is
#' flat. `prior = list(cut = prior_normal(0, 10))` gives all of them a proper one, as
#' [log_marginal()] needs. Any prior is cut down to where the cutpoints are in order.
#'
#' # Unordered categories
#'
#' The first category is the base, and [relevel()] chooses another. Each of the others has its own
#' coefficients, such as `bus:income`, for its log odds against the base. It also has its own group
#' effects, independent of the other categories'. In `prior`, `income` names that term in every
#' category, and `"bus:"` all coefficients of one.
#'
#' # Predictions
#'
#' `predict(fit, type = "probs")` gives each category's probability, and `fitted()` the posterior
#' means of those. A simulated outcome is the position of a category, or its number if the response
#' was numeric.
#'
#' @examples
#' set.seed(1)
#' gears <- bayesmh(gear ~ wt, mtcars, "ologit", draws = 2000)
#' summary(gears, eform = TRUE)
#' predict(gears, data.frame(wt = c(2, 4)), type = "probs", summary = TRUE)
#'
#' species <- bayesmh(Species ~ Sepal.Width, iris, "mlogit", draws = 2000)
#' fitted(species, newdata = data.frame(Sepal.Width = c(2.5, 3.5)))
#' @name categorical
NULL

#' Censored responses and survival times in `bayesmh()`
#'
#' Write the response with [survival::Surv()], and give [bayesmh()] the `likelihood` `"weibull"`,
#' `"exponential"`, `"lognormal"` or, for a tobit model, `"normal"`. Each takes [multilevel] terms.
#'
#' | censored | response |
#' |---|---|
#' | on the right | `Surv(time, event)` |
#' | on the left, at zero | `Surv(y, y > 0, type = "left")` |
#' | to an interval | `Surv(least, most, type = "interval2")`, with `NA` for no limit |
#'
#' Times must be positive, except under `"normal"`. Late entry, as in `Surv(start, stop, event)`,
#' needs your own likelihood. All rows share one shape or variance, so `strata()` is refused.
#'
#' The coefficients are those of [survival::survreg()], so a positive one lengthens the time. The
#' Weibull's `lnshape` is minus the log of its `scale`. `summary(fit, eform = TRUE)` gives hazard
#' ratios for the Weibull and the exponential, and `eform = "time"` gives time ratios.
#'
#' # Predictions
#'
#' `predict(fit, type = "survival", times = )` gives survival curves. Expected and simulated
#' outcomes are those before any censoring: for a tobit model, take `pmax()` of the simulated ones
#' and the limit. A censored row has no residual.
#'
#' @examples
#' if (requireNamespace("survival", quietly = TRUE)) {
#'   set.seed(1)
#'   formula <- survival::Surv(time, status) ~ age + sex
#'   fit <- bayesmh(formula, survival::lung, "weibull", draws = 2000)
#'   print(summary(fit, eform = TRUE))
#'   patients <- data.frame(age = 60, sex = 1:2)
#'   predict(fit, patients, type = "survival", times = c(180, 365), summary = TRUE)
#' }
#' @name censored
NULL

#' Nonlinear regression in `bayesmh()`
#'
#' With `start`, [bayesmh()] reads its formula as [nls()] does:
#' `bayesmh(y ~ a + b * x^g, data, start = c(a = 0, b = 1, g = 1))`. The names in `start` are the
#' parameters. A self-starting model such as [SSlogis()] needs no `start`. An element of a list may
#' be a vector, as for `a[g]`, where `g` is a factor or counts from 1. The formula may call your own
#' functions, and is compiled when it can be: [engine_used()] says whether it was.
#'
#' The right side takes the place of `xb`. So it is the mean under the default `likelihood`, and the
#' log of the mean under `"poisson"`. It cannot go with a [categorical] likelihood, several
#' [equations] or your own likelihood.
#'
#' `start` is where the search for the best fit begins, and the formula must be finite there. The
#' search is local, so give values that make sense. The chains begin around its fit. The posterior
#' is zero wherever the formula is not a number.
#'
#' # Priors
#'
#' Each parameter is `prior_normal(0, 100)` by default. That matters more than in a linear model.
#' Many formulas level off as a parameter grows, as `exp(-b * x)` does. A wide prior can then put
#' much of the posterior far from the best fit, and a flat one makes it improper. There is a warning
#' when a search finds such mass, but no search is made with `random` or a binary response. Give
#' such a parameter a prior that keeps to plausible values.
#'
#' Where two sets of values give the same curve, as with a phase or two exponentials that can swap,
#' the chains usually keep to one of them. A prior such as [prior_uniform()] chooses which.
#'
#' # Parameters that vary by group
#'
#' `random` is written as for [nlme::nlme()], and gives a parameter a normal effect for each level.
#'
#' * `a ~ 1 | g` lets `a` vary.
#' * `a + b ~ 1 | g` lets both vary, and correlates them.
#' * `list(a ~ 1 | g, b ~ 1 | g)` keeps them independent.
#'
#' The variance is then `Sigma[g:a,a]`, and an effect `b[a g:north]`. The rest is as for any
#' [multilevel] model. Each row's value must come from that row alone.
#'
#' @examples
#' set.seed(1)
#' treated <- subset(Puromycin, state == "treated")
#' bayesmh(
#'   rate ~ top * conc / (half + conc), treated, start = c(top = 200, half = 0.1),
#'   prior = list(top = prior_normal(0, 1000), half = prior_lognormal(-2, 1)), draws = 2000
#' )
#'
#' # Each tree grows to a size of its own.
#' trees <- bayesmh(
#'   circumference ~ top / (1 + exp((middle - age) / pace)), Orange,
#'   start = c(top = 200, middle = 700, pace = 350), random = top ~ 1 | Tree, draws = 2000,
#'   prior = list(prior_normal(0, 1000), "Sigma[Tree]" = prior_sd(prior_normal(0, 50)))
#' )
#' ranef(trees)
#' @name nonlinear
NULL

#' Several equations in `bayesmh()`
#'
#' With `likelihood = "mvnormal"`, [bayesmh()] fits linear equations whose errors are normal and
#' correlated.
#'
#' | model | `formula` |
#' |---|---|
#' | multivariate regression | `cbind(y1, y2) ~ x` |
#' | seemingly unrelated regression | `list(y1 ~ x1, y2 ~ x2)` |
#' | vector autoregression | `cbind(y1, y2) ~ L(y1, 1:2) + L(y2, 1:2)` |
#' | an endogenous `x` with an instrument `z` | `list(y ~ x + w, x ~ z + w)` |
#'
#' All equations are on the same rows: one that lacks a value of any is dropped from all. They take
#' no group terms and no offset. Responses that explain each other, as supply and demand do, are
#' refused. Keep one of those equations, and explain its endogenous predictors by instruments.
#' There is a warning if those are too few, or weak (a first-stage F statistic under 10).
#'
#' The coefficients are named like `y1:x`, and the errors' variances and covariances like
#' `Sigma[y1,y1]` and `Sigma[y2,y1]`. In `prior`, `x` names that term in every equation, and `"y1:"`
#' all coefficients of one.
#'
#' `Sigma` has [prior_jeffreys()] by default. It may have [prior_flat()], or a proper prior, as
#' [log_marginal()] needs: `prior = list(Sigma = prior_iwishart(4, diag(2)))`, or [prior_lkj()]. The
#' last cannot use Gibbs sampling, and is slower.
#'
#' # Predictions
#'
#' Predictions have a third dimension for the responses, and simulated ones have the errors'
#' correlation. An endogenous predictor is taken from the data, so the prediction says what follows
#' if it is set to that value. If `newdata` lacks it, its own equation predicts it, provided that it
#' enters the others only as itself. An observation of [pointwise_log_lik()] is a whole row, with
#' all its responses.
#'
#' @examples
#' set.seed(1)
#' fit <- bayesmh(list(mpg ~ wt + hp, qsec ~ hp), mtcars, "mvnormal", draws = 2000)
#' fit
#' predict(fit, data.frame(wt = 3, hp = 150), summary = TRUE)
#'
#' # The correlation of the errors.
#' rho <- derive_draws(fit, rho = `Sigma[qsec,mpg]` / sqrt(`Sigma[mpg,mpg]` * `Sigma[qsec,qsec]`))
#' diagnose(rho)
#' @name equations
NULL
