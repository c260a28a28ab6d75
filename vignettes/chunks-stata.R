# The code of stata.Rmd and stata-zh.Rmd, which both read it with knitr::read_chunk().

## ---- options
knitr::opts_chunk$set(collapse = TRUE, comment = "#>", fig.width = 6, fig.height = 3.5, dpi = 72)
options(digits = 4)

## ---- setup
library(rmcmc)
set.seed(1)

## ---- coin
trials <- data.frame(y = c(1, 0, 0, 1, 0, 0, 0, 1, 1, 0))
coin <- bayesmh(y ~ 1, trials, "bernoulli", prior_beta(1, 1), method = "mh", chains = 1)
coin

## ---- coin-exact
c(mean = 5 / 12, lower = qbeta(0.025, 5, 7), upper = qbeta(0.975, 5, 7))
prob_interval(coin, "p", upper = 0.5)
pbeta(0.5, 5, 7)
c(exact = lbeta(5, 7), bridge = log_marginal(coin), laplace = log_marginal(coin, "laplace"))

## ---- lags
roads <- data.frame(Seatbelts, month = c(cycle(Seatbelts)))
roads$y <- log(roads$drivers)
prior <- list(
  prior_normal(0, 1), `(Intercept)` = prior_normal(0, 10), sigma2 = prior_igamma(1, 0.01)
)
short <- bayesmh(y ~ L(y) + log(PetrolPrice) + law, roads, prior = prior, subset = 13:180)
seasonal <- update(short, . ~ . + L(y, 12))
seasonal

## ---- lags-trace
plot(seasonal, type = "trace", variables = c("law", "L(y)"))

## ---- compare-lags
monthly <- update(short, . ~ . + L(y, 2) + factor(month))
compare_models(short, seasonal, monthly)

## ---- long-run
prob_interval(monthly, "law", upper = 0)
long_run <- derive_draws(monthly, change = 100 * expm1(law / (1 - L(y) - L(y, 2))))
quantile(as.matrix(long_run), c(0.025, 0.5, 0.975))

## ---- forecast
ahead <- predict(monthly, roads, rows = 181:192, summary = TRUE)
head(exp(ahead[c("median", "lower", "upper")]), 3)
matplot(
  exp(ahead[c("median", "lower", "upper")]),
  type = "l", lty = c(1, 2, 2), col = 1, xlab = "Month of 1984", ylab = "Drivers"
)
points(roads$drivers[181:192], pch = 19)

## ---- predictive-checks
yearly <- function(y, mu) cor(head(y - mu, -12), tail(y - mu, -12))
ppvalues(short, list(min, max, yearly), draws = 2000)
ppvalues(monthly, list(min, max, yearly), draws = 2000)

## ---- panel
data(Grunfeld, package = "plm")
firms <- bayesmh(
  inv ~ L(value) + capital + (1 | firm), Grunfeld,
  prior = prior_normal(0, 1000), panel = c("firm", "year")
)
firms

## ---- panel-variances
VarCorr(firms)
quantile(as.matrix(icc(firms)), c(0.025, 0.5, 0.975))
plot(ranef(firms))

## ---- panel-predictions
plans <- data.frame(firm = rep(c(3, 11), each = 2), year = 1954:1955, value = 2700, capital = 900)
predict(firms, plans, rows = c(2, 4), summary = TRUE)
predict(firms, plans, rows = 2, summary = TRUE, re.form = NA)

## ---- probit
tests <- transform(MASS::bacteria, late = week > 2)
probit <- bayesmh(y ~ trt + late + (1 | ID), tests, "probit")
fixef(probit)
VarCorr(probit)

## ---- probit-half-t
half_t <- update(probit, prior = list("Sigma[ID]" = prior_sd(prior_t(3, 0, 2.5))))
fixef(half_t)
VarCorr(half_t)

## ---- probit-pooled
pooled <- bayesmh(y ~ trt + late, tests, "probit")
compare_models(pooled, half_t)

## ---- ordered
tenants <- bayesmh(Sat ~ Infl + Type + Cont, MASS::housing, "ologit", weights = Freq)
summary(tenants, eform = TRUE)

## ---- ordered-probabilities
homes <- data.frame(Infl = c("Low", "High"), Type = "Tower", Cont = "Low")
predict(tenants, homes, type = "probs", summary = TRUE)

## ---- nonlinear
timber <- bayesmh(
  Volume ~ a + b * Girth^g, trees, start = c(a = 0, b = 1, g = 2),
  prior = list(g = prior_normal(2, 1))
)
summary(timber)

## ---- nonlinear-ridge
plot(as.matrix(timber)[1:2000, c("g", "b")], pch = ".")

## ---- equations
both <- data.frame(ge = subset(Grunfeld, firm == 3), wh = subset(Grunfeld, firm == 8))
rivals <- bayesmh(
  list(ge = ge.inv ~ ge.value + ge.capital, wh = wh.inv ~ wh.value + wh.capital), both, "mvnormal"
)
rivals
diagnose(derive_draws(rivals, rho = `Sigma[wh,ge]` / sqrt(`Sigma[ge,ge]` * `Sigma[wh,wh]`)))
