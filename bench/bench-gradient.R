# Gradients: their cost in values, their growth in time and memory, and optim() with and without.
source("bench/measure.R")
library(rmcmc)

# Each gives a function of the state, and a state.
models <- function() {
  list(
    regression = function(rows) {
      design <- matrix(rnorm(rows * 10), rows)
      y <- rbinom(rows, 1, 0.4)
      list(function(b) sum(dbinom(y, 1, plogis(design %*% b), log = TRUE)), rnorm(10) / 10)
    },
    groups = function(size) {
      group <- sample(size, 10 * size, replace = TRUE)
      x <- rnorm(10 * size)
      y <- rbinom(10 * size, 1, 0.4)
      fn <- function(b) sum(dbinom(y, 1, plogis(b[group] + b[1] * x), log = TRUE)) - sum(b^2) / 2
      list(fn, rnorm(size) / 10)
    },
    counts = function(size) {
      group <- sample(size, 10 * size, replace = TRUE)
      y <- rpois(10 * size, 3)
      list(function(b) sum(dnbinom(y, exp(b[1]), mu = exp(b[group]), log = TRUE)), rnorm(size) / 10)
    },
    recursion = function(steps) {
      y <- rnorm(steps)
      fn <- function(z) {
        h <- numeric(steps)
        for (t in 2:steps) h[t] <- 0.9 * h[t - 1] + 0.3 * z[t] / (1 + h[t - 1]^2)
        sum(dnorm(y, 0, exp(h / 2), log = TRUE)) - sum(z^2) / 2
      }
      list(fn, rnorm(steps))
    },
    garch = function(steps) {
      y <- rnorm(steps)
      fn <- function(z) {
        variance <- 1
        total <- 0
        for (t in 2:steps) {
          variance <- exp(z[t]) + 0.1 * y[t - 1]^2 + plogis(z[1]) * variance
          total <- total + dnorm(y[t], 0, sqrt(variance), log = TRUE)
        }
        total
      }
      list(fn, rnorm(steps) / 10)
    },
    squares = function(size) list(function(z) -sum(z^2) / 2, rnorm(size))
  )
}

# The least time of a call, over five turns of at least a tenth of a second.
seconds_a_call <- function(fn, state) {
  turn <- function(calls) system.time(for (i in seq_len(calls)) fn(state), FALSE)[["elapsed"]]
  calls <- 1
  while (turn(calls) < 0.1) calls <- 2 * calls
  min(replicate(5, turn(calls))) / calls
}

set.seed(1)
heading("Values for a gradient, at 10,000 parameters", "gradient", "value")
limits <- c(groups = 3, counts = 3, recursion = 5, garch = 5, squares = NA)
for (name in names(limits)) {
  model <- models()[[name]](1e4)
  value <- seconds_a_call(compile_density(model[[1]], model[[2]]), model[[2]])
  gradient <- seconds_a_call(compile_gradient(model[[1]], model[[2]]), model[[2]])
  verdict <- if (isTRUE(gradient / value <= limits[[name]])) "within" else "MISSES"
  label <- if (is.na(limits[[name]])) name else paste0(name, ": ", verdict, " ", limits[[name]])
  report(label, 1e6 * gradient, 1e6 * value, unit = "us")
}
allocation <- seconds_a_call(numeric, 1e4)
report("R's own allocation of 10,000 numbers", 1e6 * allocation, 1e6 * value, unit = "us")

# In a process of its own: the seconds to compile, those of a gradient, and the rise in peak memory.
measure_size <- function(models, name, size, seconds_a_call) {
  peak <- function() {
    as.numeric(gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)))
  }
  set.seed(1)
  model <- models()[[name]](size)
  rmcmc::compile_gradient(sum, 1)
  before <- peak()
  compiling <- system.time(gradient <- rmcmc::compile_gradient(model[[1]], model[[2]]))
  gradient(model[[2]])
  memory <- (peak() - before) / 1024
  time <- seconds_a_call(gradient, model[[2]])
  stopifnot(identical(rmcmc::engine_used(gradient), "native"))
  c(compiling = compiling[["elapsed"]], gradient = 1e3 * time, memory = memory)
}

heading("Growth against a tenth of the size", "larger", "smaller")
largest <- c(regression = 1e6, groups = 1e5, recursion = 1e6)
nouns <- c(regression = "rows", groups = "parameters", recursion = "steps")
units <- c(compiling = "s", gradient = "ms", memory = "MiB")
for (name in names(largest)) {
  measured <- vapply(largest[[name]] * c(1, 0.1, 3), function(size) {
    callr::r(measure_size, list(models, name, size, seconds_a_call))
  }, numeric(3))
  for (what in names(units)) {
    case <- paste0(name, ", ", format_count(largest[[name]]), " ", nouns[[name]], ": ", what)
    report(case, measured[what, 1], measured[what, 2], unit = units[[what]])
  }
  # The smaller size fits the cache, so only the next step shows the growth alone.
  report("  the gradient at three times that size", measured[2, 3], measured[2, 1], unit = "ms")
}

heading("optim() by BFGS on 200 coefficients, compiling included", "R")
for (rows in c(1000, 5000)) {
  design <- matrix(rnorm(rows * 200), rows)
  y <- rbinom(rows, 1, plogis(design %*% rnorm(200, 0, 0.1)))
  log_likelihood <- function(b) sum(dbinom(y, 1, plogis(design %*% b), log = TRUE))
  plain <- fast <- NULL
  peer <- seconds(times = 1, function() {
    plain <<- optim(numeric(200), function(b) -log_likelihood(b), method = "BFGS")
  })
  ours <- seconds(function() {
    objective <- as_objective(compile_gradient(log_likelihood, numeric(200)))
    fast <<- optim(numeric(200), objective$fn, objective$gr, method = "BFGS")
  })
  stopifnot(fast$convergence == 0, abs(fast$value - plain$value) < 1e-3)
  report(paste("logistic regression of", format_count(rows), "rows"), peer, ours, target = 100)
}
