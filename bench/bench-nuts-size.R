# nuts_sample() on 100,000 parameters: its peak memory, against the size of the data and the draws.
source("bench/measure.R")

# In a process of its own.
measure_size <- function(groups, draws) {
  mebibytes <- function(field) {
    as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) / 1024
  }
  rmcmc::nuts_sample(function(x) -x^2, 0)
  gc()
  before <- mebibytes("VmRSS")
  set.seed(1)
  group <- rep(seq_len(groups), each = 3)
  truth <- rnorm(groups, 1, 2)
  y <- rnorm(length(group), truth[group])
  log_density <- function(p) {
    sum(dnorm(y, p$level[group], p$sigma, log = TRUE)) +
      sum(dnorm(p$level, p$mu, p$tau, log = TRUE))
  }
  time <- system.time(fit <- suppressWarnings(rmcmc::nuts_sample(
    log_density, list(mu = 0, tau = 1, sigma = 1, level = numeric(groups)),
    lower = list(tau = 0, sigma = 0), draws = draws, burnin = 150, chains = 2, cores = 2
  )))
  peak <- mebibytes("VmHWM") - before
  table <- rmcmc::diagnose(fit)
  covered <- mean(table$lower[-(1:3)] < truth & truth < table$upper[-(1:3)])
  stopifnot(rmcmc::engine_used(fit) == "native", abs(covered - 0.95) < 0.02)
  held <- (utils::object.size(list(y, group)) + 8 * sum(lengths(fit$draws))) / 2^20
  c(peak = peak, held = as.numeric(held), seconds = time[["elapsed"]], ess = min(table$ess))
}

heading("Rise in peak memory, two chains", "measured", "stored")
for (draws in c(100, 500)) {
  found <- callr::r(measure_size, list(1e5, draws))
  case <- sprintf("100,000 parameters, %s draws each", format_count(draws))
  report(case, found[["peak"]], found[["held"]], unit = "MiB")
  cat(sprintf("  in %.0f s, with a least bulk ESS of %.0f\n", found[["seconds"]], found[["ess"]]))
}
