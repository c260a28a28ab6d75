# metrop() against mcmc's on many styles of density, compile time included. Each case runs as many
# steps as take mcmc about a second.
source("bench/measure.R")
source("tests/testthat/fixtures/densities.R")
invisible(lapply(c("mcmc", "rmcmc"), loadNamespace))

run <- function(metrop, example, steps) {
  set.seed(1)
  arguments <- list(example$density, example$initial, steps, scale = example$scale)
  do.call(metrop, c(arguments, example$data))
}

compare <- function(example, name) {
  steps <- 1000
  while ((taken <- run(mcmc::metrop, example, steps)$time[["elapsed"]]) < 0.1) steps <- 4 * steps
  steps <- round(steps / taken)
  theirs <- run(mcmc::metrop, example, steps)
  ours <- NULL
  time <- seconds(function() ours <<- run(rmcmc::metrop, example, steps))
  stopifnot(identical(ours$batch, theirs$batch))
  report(name, 1e6 * theirs$time[["elapsed"]] / steps, 1e6 * time / steps, target = 8, unit = "us")
  theirs$time[["elapsed"]] / time
}

heading("Time per step", peer = "mcmc")
ratios <- mapply(compare, typical, names(typical))
report("geometric mean", NA, NA, exp(mean(log(ratios))), target = 30, unit = "")
