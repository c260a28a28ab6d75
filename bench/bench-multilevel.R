# bayesmh() with group terms beside the better of JAGS and rstanarm, as the least bulk ESS of the
# coefficients and variances per CPU second of the whole call. Then lmer's largest example, and
# the growth of time and memory with the data.
library(rmcmc)
source("bench/measure.R")
invisible(lapply(c("lme4", "rjags", "rstanarm"), loadNamespace))
rjags::load.module("glm", quiet = TRUE)

outcomes <- c(
  normal = "y[i] ~ dnorm(eta[i], precision)",
  poisson = "log(rate[i]) <- eta[i]; y[i] ~ dpois(rate[i])",
  logit = "logit(chance[i]) <- eta[i]; y[i] ~ dbin(chance[i], trials[i])",
  probit = "probit(chance[i]) <- eta[i]; y[i] ~ dbin(chance[i], trials[i])"
)

# One factor's part of a JAGS model, under bayesmh()'s default prior. `@` stands for its number.
jags_factor <- function(group, number) {
  size <- ncol(group$z)
  part <- if (size == 1) {
    list(
      term = "u@[level@[i]] * z@[i, 1]",
      prior = paste(
        "for (j in 1:max(level@)) { u@[j] ~ dnorm(0, p@) }", "p@ ~ dgamma(.01, .01); v@ <- 1 / p@"
      )
    )
  } else {
    list(
      term = "inprod(u@[level@[i], ], z@[i, ])",
      prior = paste(
        "for (j in 1:max(level@)) { u@[j, 1:length(m@)] ~ dmnorm(m@, p@) }",
        "p@ ~ dwish(s@, length(m@) + 1); v@ <- inverse(p@)"
      )
    )
  }
  data <- list(level = group$index, z = group$z)
  if (size > 1) data <- c(data, list(m = double(size), s = diag(size)))
  names(data) <- paste0(names(data), number)
  c(lapply(part, gsub, pattern = "@", replacement = number), list(data = data))
}

# The design is made beforehand, which is in JAGS's favour.
jags_sampler <- function(formula, data, likelihood) {
  model <- suppressWarnings(bayesmh(formula, data, likelihood, draws = 1, burnin = 0))$model
  factors <- Map(jags_factor, model$groups, seq_along(model$groups))
  each <- function(field) unlist(lapply(factors, `[[`, field), recursive = FALSE)
  code <- c(
    "model { for (i in 1:length(y)) {",
    paste(c("eta[i] <- inprod(x[i, ], beta)", each("term")), collapse = " + "),
    outcomes[[likelihood]], "}", "for (k in 1:length(x[1, ])) { beta[k] ~ dnorm(0, 1e-4) }",
    each("prior"),
    if (likelihood == "normal") "precision ~ dgamma(.01, .01); v <- 1 / precision", "}"
  )
  values <- c(list(x = model$x, y = model$y), each("data"))
  if (likelihood %in% c("logit", "probit")) {
    values$trials <- if (is.null(model$trials)) 1 + 0 * model$y else model$trials
  }
  kept <- c("beta", sprintf("v%d", seq_along(factors)), if (likelihood == "normal") "v")
  function() {
    start <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = sample.int(1e6, 1))
    text <- textConnection(code)
    on.exit(close(text))
    sampler <- rjags::jags.model(text, values, start, quiet = TRUE)
    draws <- rjags::coda.samples(sampler, kept, 10000, progress.bar = "none")[[1]]
    array(draws, c(nrow(draws), 1, ncol(draws)), list(NULL, NULL, colnames(draws)))
  }
}

stan_sampler <- function(formula, data, likelihood) {
  family <- switch(likelihood, normal = gaussian(), poisson = poisson(), binomial(likelihood))
  fit <- if (is.null(lme4::findbars(formula))) rstanarm::stan_glm else rstanarm::stan_glmer
  function() as.array(fit(formula, data = data, family = family, chains = 2, refresh = 0))
}

cases <- list(
  sleepstudy = list(Reaction ~ Days + (Days | Subject), lme4::sleepstudy, "normal"),
  Penicillin = list(diameter ~ (1 | plate) + (1 | sample), lme4::Penicillin, "normal"),
  Grunfeld = list(inv ~ value + capital + (1 | firm), from("plm", "Grunfeld"), "normal"),
  Pastes = list(strength ~ (1 | batch / cask), lme4::Pastes, "normal"),
  cbpp = list(cbind(incidence, size - incidence) ~ period + (1 | herd), lme4::cbpp, "logit"),
  bacteria = list(y ~ trt + I(week > 2) + (1 | ID), MASS::bacteria, "probit"),
  epil = list(y ~ lbase * trt + lage + V4 + (1 | subject), MASS::epil, "poisson"),
  grouseticks = list(TICKS ~ YEAR + cHEIGHT + (1 | LOCATION / BROOD), lme4::grouseticks, "poisson"),
  `epil, with dummies` = list(y ~ factor(period) + factor(subject), MASS::epil, "poisson")
)
heading("bayesmh() with groups, 4 chains of 2,500 draws")
ratios <- vapply(names(cases), function(name) {
  case <- cases[[name]]
  peers <- c(
    JAGS = ess_per_cpu_second(do.call(jags_sampler, case), times = 3),
    rstanarm = ess_per_cpu_second(do.call(stan_sampler, case))
  )
  fit <- function() do.call(bayesmh, c(case, draws = 2500, parallel = "none"))
  ours <- ess_per_cpu_second(function() as.array(fit()), times = 5)
  label <- paste(case[[3]], "on", name, "against", names(which.max(peers)))
  report(label, max(peers), ours, ours / max(peers), 3, "ESS/s")
  ours / max(peers)
}, 0)
report("geometric mean", NA, NA, exp(mean(log(ratios))), 30, "")

heading("InstEval, on one core", "lmer")
formula <- y ~ service + (1 | s) + (1 | d)
peer <- seconds(function() lme4::lmer(formula, lme4::InstEval), times = 1)
for (size in list(c(draws = 500, burnin = 200), c(draws = 1000, burnin = 2500))) {
  set.seed(1)
  time <- system.time(fit <- bayesmh(
    formula, lme4::InstEval, draws = size[["draws"]], burnin = size[["burnin"]], parallel = "none"
  ))
  ess <- min(diag_ess(lapply(fit$draws, function(draws) draws[, 1:5])))
  label <- sprintf("%d draws after %d, least ESS %.0f", size[["draws"]], size[["burnin"]], ess)
  report(label, peer, time[["elapsed"]], target = 1)
}

heading("Ten rows to a level, 2 chains of 300 draws", "100,000", "1,000,000")
for (likelihood in c("normal", "logit")) {
  report_growth(likelihood, function(rows, likelihood) {
    d <- data.frame(g = sample(rows / 10, rows, TRUE), x = rnorm(rows))
    eta <- d$x + rnorm(rows / 10)[d$g]
    d$y <- if (likelihood == "normal") rnorm(rows, eta) else rbinom(rows, 1, plogis(eta))
    # Both sizes keep a thinned set of their effects, as a full run of the larger would.
    options(rmcmc.effects_memory = 100 * rows)
    list(y ~ x + (1 | g), d, likelihood)
  })
}
