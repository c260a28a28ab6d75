# metrop() beside its limits: the generator alone, and each model written by hand in Rust.
source("bench/measure.R")
source("tests/testthat/helper-mcmc-case-study.R")
invisible(lapply(c("mcmc", "rmcmc"), loadNamespace))

by_hand <- tempfile(fileext = .Platform$dynlib.ext)
flags <- c("--edition 2024 --crate-type cdylib -C opt-level=3 -C target-cpu=native -o", by_hand)
stopifnot(system2("rustc", c(flags, "bench/by-hand.rs")) == 0)
dyn.load(by_hand)

set.seed(1)
study <- case_study_data()
at <- runif(200, 0, 10)
heights <- sin(at) + rnorm(200) / 3
series <- as.numeric(arima.sim(list(ar = 0.5, ma = 0.3), 1000))
covariance <- function(z) exp(z[1]) * exp(-outer(at, at, "-")^2 / exp(z[2])) + diag(exp(z[3]), 200)

# `rust` is the model's number in by-hand.rs.
model <- function(density, initial, scale, rust, data, target = NA, blen = 1) {
  as.list(environment())
}
process <- function(density) model(density, numeric(3), 0.2, 3, c(at, heights), 8)
models <- list(
  "the case study" = model(
    function(beta) case_study_density(beta, study$x, study$y), study$start, 0.4, 1,
    c(study$y, study$x), blen = 400
  ),
  "a normal of 1,000 dimensions" = model(function(z) -sum(z^2) / 2, rnorm(1000), 0.07, 2, 0, 3),
  "a Gaussian process of 200 points, by chol" = process(function(z) {
    root <- chol(covariance(z))
    -sum(log(diag(root))) - sum(backsolve(root, heights, transpose = TRUE)^2) / 2 - sum(z^2) / 2
  }),
  "the same by solve" = process(function(z) {
    k <- covariance(z)
    -as.numeric(determinant(k)$modulus) / 2 - sum(heights * solve(k, heights)) / 2 - sum(z^2) / 2
  })
)
recursions <- list(
  GARCH = model(initial = c(0.5, 0.2, 0.4), scale = 0.03, rust = 4, data = series, function(p) {
    if (any(p <= 0)) return(-Inf)
    h <- 1
    total <- 0
    for (t in 2:length(series)) {
      h <- p[1] + p[2] * series[t - 1]^2 + p[3] * h
      total <- total - 0.5 * (log(h) + series[t]^2 / h)
    }
    total
  }),
  "GARCH that fills a vector" = model(function(p) {
    if (any(p <= 0)) return(-Inf)
    h <- rep(1, length(series))
    for (t in 2:length(series)) h[t] <- p[1] + p[2] * series[t - 1]^2 + p[3] * h[t - 1]
    -0.5 * sum(log(h[-1]) + series[-1]^2 / h[-1])
  }, c(0.5, 0.2, 0.4), 0.03, 4, series),
  ARMA = model(initial = c(0.5, 0.3), scale = 0.03, rust = 5, data = series, function(p) {
    error <- squares <- 0
    for (t in 2:length(series)) {
      error <- series[t] - p[1] * series[t - 1] - p[2] * error
      squares <- squares + error^2
    }
    -squares / 2
  }),
  "ARMA that fills a vector" = model(function(p) {
    error <- numeric(length(series))
    for (t in 2:length(series)) error[t] <- series[t] - p[1] * series[t - 1] - p[2] * error[t - 1]
    -sum(error^2) / 2
  }, c(0.5, 0.3), 0.03, 5, series),
  "a Kalman filter" = model(initial = c(-2, 0), scale = 0.1, rust = 6, data = series, function(p) {
    level <- total <- 0
    variance <- 10
    for (y in series) {
      spread <- variance + exp(p[1])
      total <- total - 0.5 * (log(spread) + (y - level)^2 / spread)
      gain <- variance / spread
      level <- level + gain * (y - level)
      variance <- variance * (1 - gain) + exp(p[2])
    }
    total
  })
)

chain <- function(metrop, model, steps, density = model$density) {
  function() {
    set.seed(1)
    metrop(density, model$initial, steps / model$blen, model$blen, scale = model$scale)
  }
}

in_rust <- function(model, times) {
  counts <- as.integer(c(model$rust, length(model$initial), length(model$data), times))
  run <- function() .C("evaluate", counts, model$initial, as.double(model$data), value = 0)$value
  stopifnot(isTRUE(all.equal(run(), model$density(model$initial))))
  run
}

heading("A step, in runs that take mcmc about 3 seconds", peer = "mcmc")
for (name in names(models)) {
  one <- models[[name]]
  steps <- 400 * ceiling(3 / seconds(chain(mcmc::metrop, one, 400)))
  runs <- lapply(c(mcmc::metrop, rmcmc::metrop), chain, one, steps)
  stopifnot(identical(runs[[1]]()$batch, unclass(runs[[2]]())$batch))
  # The cheapest density there is leaves the draws, the decision and the storing.
  bare <- chain(rmcmc::metrop, one, steps, function(z) -abs(z[1]))
  time <- 1e6 * seconds_in_turn(runs[[1]], runs[[2]], bare, in_rust(one, steps), times = 3) / steps
  report(name, time[1], time[2], target = one$target, unit = "us")
  report("  the generator alone", time[1], time[3], unit = "us")
  report("  the density alone, by hand in Rust", time[1], time[4], unit = "us")
}

heading("A recursion of 1,000 steps, in a run of 200,000", peer = "Rust")
for (name in names(recursions)) {
  one <- recursions[[name]]
  ours <- chain(rmcmc::metrop, one, 2e5)
  interpreted <- function() withr::with_options(list(rmcmc.machine_code = FALSE), ours())
  time <- 1e6 * seconds_in_turn(in_rust(one, 2e5), ours, interpreted, times = 3) / 2e5
  report(name, time[1], time[2], target = 0.67, unit = "us")
  report("  without machine code", time[1], time[3], unit = "us")
}
