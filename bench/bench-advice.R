# How often the advice is wrong: false alarms on healthy runs, and silence on broken ones.
# The peer is the plain rule of Vehtari and others (2021): R-hat above 1.01, or a bulk or tail ESS
# under 100 for each chain. RMCMC_ADVICE_RUNS sets the runs of each case.
library(rmcmc)
runs <- as.numeric(Sys.getenv("RMCMC_ADVICE_RUNS", "200"))

# Chains of a stationary AR(1) with this ESS for each, which `change` may then spoil.
series <- function(chains, variables, ess, change = function(x, chain) x, rows = 4000) {
  rho <- (rows - ess) / (rows + ess)
  one <- function(chain) {
    noise <- matrix(rnorm(rows * variables, sd = sqrt(1 - rho^2)), rows)
    x <- unclass(stats::filter(noise, rho, "recursive", init = t(rnorm(variables))))
    x[, 1] <- change(x[, 1], chain)
    matrix(x, rows)
  }
  lapply(seq_len(chains), one)
}

normal <- function(x) -sum(x^2) / 2
birthwt <- low ~ age + lwt + factor(race) + smoke + ptl + ht + ui
progress <- function(x) seq_along(x) / length(x)

healthy <- alist(
  "AR(1), 1 chain, 1 variable, ESS 150" = series(1, 1, 150),
  "AR(1), 1 chain, 10 variables, ESS 250" = series(1, 10, 250),
  "AR(1), 1 chain, 30 variables, ESS 1,000" = series(1, 30, 1000),
  "AR(1), 2 chains, 5 variables, ESS 200" = series(2, 5, 200),
  "AR(1), 4 chains, 10 variables, ESS 150" = series(4, 10, 150),
  "independent, 1 chain of 200, 5 variables" = series(1, 5, 200, rows = 200),
  "bayesmh logit, method mh, 1 chain" =
    bayesmh(birthwt, MASS::birthwt, "logit", method = "mh", chains = 1),
  "bayesmh normal, method mh, 4 chains" = bayesmh(medv ~ ., MASS::Boston, method = "mh"),
  "mh_sample, 5 normals, 1 chain of 4,000" = mh_sample(normal, double(5), draws = 4000, chains = 1),
  "mh_sample, 2 gammas, 1 chain of 2,000" = mh_sample(
    function(x) sum(dgamma(x, 2, log = TRUE)), c(1, 1), lower = 0, draws = 2000, chains = 1
  ),
  "mh_sample, banana, 4 chains" =
    mh_sample(function(x) -x[1]^2 / 2 - (x[2] - x[1]^2 / 2)^2 / 2, c(0, 0))
)

broken <- alist(
  "1 chain drifts by 2 sds, ESS 300" = series(1, 5, 300, function(x, k) x + 2 * progress(x)),
  "1 chain drifts by 1 sd, ESS 2,000" = series(1, 5, 2000, function(x, k) x + progress(x)),
  "1 chain starts 20 sds out" = series(1, 5, 300, function(x, k) x + 20 * exp(-20 * progress(x))),
  "1 chain doubles its spread halfway" =
    series(1, 5, 300, function(x, k) x * (1 + (progress(x) > 0.5))),
  "1 chain jumps by 1 sd halfway" = series(1, 5, 300, function(x, k) x + (progress(x) > 0.5)),
  "1 of 4 chains is half an sd off" = series(4, 5, 300, function(x, k) x + (k == 1) / 2),
  "1 of 4 chains is twice as wide" = series(4, 5, 300, function(x, k) x * (1 + (k == 1))),
  "2 independent chains, 0.3 sds apart" = series(2, 5, 4000, function(x, k) x + 0.3 * k),
  "1 chain, ESS 30" = series(1, 5, 30),
  "1 chain is a random walk" = series(1, 5, 300, function(x, k) cumsum(x)),
  "mh_sample, chains in two modes" =
    mh_sample(function(x) -min((x - 8)^2, (x + 8)^2) / 2, list(-8, 8), draws = 2000),
  "mh_sample, a flat direction, 1 chain" =
    mh_sample(function(x) -sum(x)^2, c(0, 0), draws = 2000, chains = 1),
  "mh_sample, 40 normals, 1 chain of 4,000" =
    mh_sample(normal, double(40), draws = 4000, chains = 1),
  "mh_sample, a funnel, 1 chain" = mh_sample(
    function(x) dnorm(x[1], 0, 3, TRUE) + sum(dnorm(x[-1], 0, exp(x[1] / 2), TRUE)), double(10),
    chains = 1
  ),
  "metrop, steps too small" = metrop(normal, c(0, 0), 4000, scale = 0.05),
  "metrop, no burn-in from 100 sds out" = metrop(normal, c(100, 100), 4000)
)

# Hardly larger than the Monte Carlo error, so no rule with few false alarms can catch them all.
slight <- alist(
  "1 chain drifts by 1 sd, ESS 300" = series(1, 5, 300, function(x, k) x + progress(x)),
  "1 of 4 chains is a quarter of an sd off" = series(4, 5, 300, function(x, k) x + (k == 1) / 4)
)

# Whether the run has `enough` ESS, whether the plain rule fires, and whether any advice of ours
# does.
judge <- function(case, seed) {
  set.seed(seed)
  warned <- FALSE
  result <- withCallingHandlers(eval(case), warning = function(warning) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  })
  is_fit <- inherits(result, "rmcmc_fit")
  table <- suppressWarnings(diagnose(result))
  enough <- isTRUE(min(table$ess, table$ess_tail) >= 100 * attr(table, "sampling")[["chains"]])
  c(
    enough = enough, plain = !enough || max(table$rhat) > 1.01,
    ours = if (is_fit) warned else length(attr(table, "advice")) > 0
  )
}

report_set <- function(title, cases, counts, is_wrong, target = NULL) {
  cat(sprintf("\n%-48s %8s %12s %8s\n", title, "runs", "plain rule", "rmcmc"))
  row <- function(name, tally) {
    shares <- 100 * tally[-1] / tally[1]
    cat(sprintf("%-48s %8d %11.1f%% %7.1f%%\n", name, tally[1], shares[1], shares[2]))
  }
  total <- 0
  for (name in names(cases)) {
    verdicts <- vapply(seq_len(runs), judge, logical(3), case = cases[[name]])
    verdicts <- verdicts[, counts(verdicts), drop = FALSE]
    tally <- c(ncol(verdicts), rowSums(is_wrong(verdicts[-1, , drop = FALSE])))
    row(name, tally)
    total <- total + tally
  }
  row("all", total)
  if (is.null(target)) return(invisible())
  cat(if (total[3] <= target * total[1]) "meets" else "MISSES", paste0(100 * target, "%\n"))
}

report_set("Alarms on healthy runs with enough ESS", healthy, function(v) v[1, ], identity, 0.02)
report_set("Broken runs that the plain rule catches, passed", broken, function(v) v[2, ], `!`, 0)
report_set("Slight faults that the plain rule flags, passed", slight, function(v) v[2, ], `!`)
