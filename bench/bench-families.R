# bayesmh() for ordered, censored, nonlinear and multi-equation models, beside the best of rstanarm,
# MCMCpack, bayesm and JAGS, as the least bulk ESS per CPU second of the whole call. Then the growth
# of time and memory with the rows.
library(rmcmc)
library(survival)
source("bench/measure.R")
source("bench/family-peers.R")
invisible(lapply(c("MCMCpack", "bayesm", "rjags", "rstanarm"), loadNamespace))
rjags::load.module("glm", quiet = TRUE)

tenants <- with(MASS::housing, MASS::housing[rep(seq_along(Freq), Freq), ])
firms <- from("plm", "Grunfeld")
macro <- as.data.frame(from("AER", "USMacroG"))
returns <- embed(100 * diff(log(EuStockMarkets)), 2)
returns <- setNames(data.frame(returns), c(paste0("y", 1:4), paste0("x", 1:4)))
power <- c(a = 0, b = 1, g = 1)
case <- function(..., peers) list(call = list(...), peers = peers)

cases <- list(
  `ologit on housing` = case(
    Sat ~ Infl + Type + Cont, tenants, "ologit",
    peers = list(rstanarm = with_rstanarm("stan_polr", prior = rstanarm::R2(0.25, "mean")))
  ),
  `oprobit on housing` = case(
    Sat ~ Infl + Type + Cont, tenants, "oprobit",
    peers = list(MCMCpack = with_mcmcpack("MCMCoprobit", tune = 0.1))
  ),
  `mlogit on BankWages` = case(
    job ~ education + minority, subset(from("AER", "BankWages"), gender == "male"), "mlogit",
    peers = list(bayesm = multinomial_bayesm, MCMCpack = with_mcmcpack("MCMCmnl"))
  ),
  `mlogit on GSOEP9402` = case(
    school ~ meducation + log(income) + size, from("AER", "GSOEP9402"), "mlogit",
    peers = list(bayesm = multinomial_bayesm)
  ),
  `nbreg on quine` = case(
    Days ~ Eth + Sex + Age + Lrn, MASS::quine, "nbreg",
    peers = list(rstanarm = with_rstanarm("stan_glm", family = rstanarm::neg_binomial_2()))
  ),
  `cloglog on birthwt` = case(
    low ~ age + lwt + smoke, MASS::birthwt, "cloglog",
    peers = list(rstanarm = with_rstanarm("stan_glm", family = binomial("cloglog")))
  ),
  `gamma on airquality` = case(
    Ozone ~ Wind + Temp, na.omit(airquality), "gamma",
    peers = list(rstanarm = with_rstanarm("stan_glm", family = Gamma("log")))
  ),
  `tobit on Affairs` = case(
    Surv(affairs, affairs > 0, type = "left") ~ age + yearsmarried + religiousness + rating,
    from("AER", "Affairs"), "normal",
    peers = list(MCMCpack = with_mcmcpack("MCMCtobit", c0 = 0.02, d0 = 0.02, change = affairs ~ .))
  ),
  `Weibull on lung` = case(
    Surv(time, status) ~ age + sex, lung, "weibull", peers = list(JAGS = weibull_jags)
  ),
  `a power on USMacroG` = case(
    consumption ~ a + b * dpi^g, macro, start = power, peers = list(JAGS = power_jags())
  ),
  `a power by firm on Grunfeld` = case(
    inv ~ a + b * value^g, firms, start = power, random = a ~ 1 | firm,
    peers = list(JAGS = power_jags("firm"))
  ),
  `two firms of Grunfeld` = case(
    list(ge.inv ~ ge.value + ge.capital, wh.inv ~ wh.value + wh.capital),
    data.frame(ge = subset(firms, firm == 3), wh = subset(firms, firm == 8)), "mvnormal",
    peers = list(bayesm = system_bayesm)
  ),
  `a VAR on EuStockMarkets` = case(
    lapply(paste0("y", 1:4), reformulate, termlabels = paste0("x", 1:4)), returns, "mvnormal",
    peers = list(bayesm = system_bayesm)
  ),
  `an instrument on PSID1976` = case(
    list(log(wage) ~ education + experience, education ~ meducation + feducation + experience),
    subset(from("AER", "PSID1976"), wage > 0), "mvnormal", peers = list(bayesm = instrument_bayesm)
  )
)

heading("bayesmh(), 4 chains of 2,500 draws")
ratios <- vapply(names(cases), function(name) {
  call <- cases[[name]]$call
  measure <- function(peer, label) {
    ess_per_cpu_second(peer(call[[1]], call[[2]]), if (label %in% c("rstanarm", "JAGS")) 1 else 3)
  }
  peers <- mapply(measure, cases[[name]]$peers, names(cases[[name]]$peers))
  fit <- function() as.array(do.call(bayesmh, c(call, draws = 2500, parallel = "none")))
  ours <- ess_per_cpu_second(fit, times = 5)
  label <- paste(name, "against", names(which.max(peers)))
  report(label, max(peers), ours, ours / max(peers), 3, "ESS/s")
  ours / max(peers)
}, 0)
report("geometric mean", NA, NA, exp(mean(log(ratios))), 30, "")

heading("Two predictors, 2 chains of 300 draws", "100,000", "1,000,000")
for (name in c("ologit", "grouped", "mlogit", "nbreg", "weibull", "curve", "mvnormal")) {
  report_growth(name, function(rows, name) {
    d <- data.frame(x = runif(rows, 1, 5), z = rnorm(rows), g = sample(100, rows, TRUE))
    eta <- (d$x + d$z) / 2 + if (name == "grouped") rnorm(100)[d$g] else 0
    d$y <- switch(name,
      ologit = , grouped = , mlogit = findInterval(rlogis(rows, eta), 1:2),
      nbreg = rnbinom(rows, 2, mu = exp(eta)), weibull = rweibull(rows, 2, exp(eta)),
      rnorm(rows, sqrt(d$x) + d$z)
    )
    switch(name,
      grouped = list(y ~ x + z + (1 | g), d, "ologit"),
      weibull = list(survival::Surv(pmin(y, 8), y < 8) ~ x + z, d, name),
      curve = list(y ~ a + b * x^g + c * z, d, start = c(a = 0, b = 1, g = 1, c = 0)),
      mvnormal = list(list(y ~ x, z ~ x), d, name), list(y ~ x + z, d, name)
    )
  })
}
