# mh_sample() on the case study, as the least bulk ESS per second over the whole call.
library(rmcmc)
source("bench/measure.R")
source("tests/testthat/helper-mcmc-case-study.R")

x <- model.matrix(y ~ ., logit)
y <- logit$y
start <- coef(glm(y ~ ., binomial, logit))

ours <- function(draws, ...) {
  sample <- function() mh_sample(case_study_density, start, x = x, y = y, draws = draws, ...)
  # A run of a few milliseconds needs more repeats.
  ess_per_second(sample, times = max(3, 2e5 / draws))
}
mcmcpack <- function(draws) {
  sample <- function() {
    utils::capture.output(chain <- MCMCpack::MCMCmetrop1R(
      case_study_density, start, burnin = 2500, mcmc = draws, x = x, y = y
    ))
    chain
  }
  ess_per_second(sample, times = 3)
}
compare <- function(case, peer, ours, target = NA) {
  report(case, peer, ours, ours / peer, target, "ESS/s")
}

# The draws do not depend on the cores, so the ratio of times is that of ESS per second.
chains <- function(draws, chains, cores) {
  function() {
    mh_sample(
      case_study_density, start, x = x, y = y, draws = draws, chains = chains, cores = cores
    )
  }
}
case_label <- function(draws) sprintf("case study, %s draws each", format_count(draws))
heading("mh_sample(), four chains", "1 core", "2 cores")
for (draws in c(1e4, 1e5)) {
  time <- seconds_in_turn(chains(draws, 4, 1), chains(draws, 4, 2), times = 21)
  report(case_label(draws), time[1], time[2], target = 1.7)
}
# What the second core is worth when nothing is shared. It takes turns with the threads, because
# that worth drifts on a shared host.
two_processes <- function() parallel::mclapply(1:2, function(k) is.null(chains(1e6, 2, 1)()))
time <- seconds_in_turn(chains(1e6, 4, 1), chains(1e6, 4, 2), two_processes, times = 15)
report(case_label(1e6), time[1], time[2], target = 1.7)
report("control: the same in two processes", time[1], time[3])
heading("mh_sample(), three chains", "1 core", "2 cores")
time <- seconds_in_turn(chains(1e6, 3, 1), chains(1e6, 3, 2), times = 15)
report(case_label(1e6), time[1], time[2])

# Last, since its packages make each of R's full collections several times as long.
invisible(loadNamespace("MCMCpack"))
heading("mh_sample(), one chain", "MCMCpack")
for (draws in c(1e4, 1e5)) {
  case <- sprintf("case study, %s draws", format_count(draws))
  compare(case, mcmcpack(draws), ours(draws = draws, chains = 1), target = 30)
}
