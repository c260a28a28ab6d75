# Hand-written samplers through compile_sampler(), against the same loops in R and in C on R's
# generator. All three make the same draws, and our times include compiling.
library(rmcmc)
source("bench/measure.R")

folder <- tempfile()
dir.create(folder)
invisible(file.copy("bench/loops.c", folder))
library_file <- file.path(folder, paste0("loops", .Platform$dynlib.ext))
build <- c("CMD", "SHLIB", "-o", library_file, file.path(folder, "loops.c"))
stopifnot(system2(file.path(R.home("bin"), "R"), build, stdout = FALSE) == 0)
dyn.load(library_file)

regression <- function(count, x, y) {
  log_posterior <- function(p) {
    sum(dnorm(y, p[1] + p[2] * x, exp(p[3]), log = TRUE)) + sum(dnorm(p, 0, 10, log = TRUE))
  }
  chain <- matrix(0, count, 3)
  state <- c(0, 0, 0)
  current <- log_posterior(state)
  for (i in seq_len(count)) {
    proposal <- rnorm(3, state, 0.12)
    proposed <- log_posterior(proposal)
    if (log(runif(1)) < proposed - current) {
      state <- proposal
      current <- proposed
    }
    chain[i, ] <- state
  }
  chain
}

normal_gibbs <- function(count, y) {
  chain <- matrix(0, count, 2)
  variance <- 1
  for (i in seq_len(count)) {
    mu <- rnorm(1, mean(y), sqrt(variance / length(y)))
    variance <- 1 / rgamma(1, length(y) / 2, sum((y - mu)^2) / 2)
    chain[i, ] <- c(mu, variance)
  }
  chain
}

bivariate_gibbs <- function(count, rho) {
  chain <- matrix(0, count, 2)
  y <- 0
  for (i in seq_len(count)) {
    x <- rnorm(1, rho * y, sqrt(1 - rho^2))
    y <- rnorm(1, rho * x, sqrt(1 - rho^2))
    chain[i, ] <- c(x, y)
  }
  chain
}

change_point <- function(count, y) {
  n <- length(y)
  chain <- matrix(0, count, 3)
  k <- n %/% 2
  for (i in seq_len(count)) {
    early <- rgamma(1, 0.5 + sum(y[1:k]), 1 + k)
    late <- rgamma(1, 0.5 + sum(y) - sum(y[1:k]), 1 + n - k)
    log_weight <- (1:(n - 1)) * (late - early) + cumsum(y)[-n] * log(early / late)
    k <- sample(n - 1, 1, prob = exp(log_weight - max(log_weight)))
    chain[i, ] <- c(early, late, k)
  }
  chain
}

in_c <- function(name, columns, count, ...) {
  data <- list(...)
  rows <- if (length(data[[1]]) > 1) length(data[[1]])
  arguments <- c(list(name, as.integer(count)), data, rows, list(out = double(count * columns)))
  chain <- do.call(.C, arguments)$out
  dim(chain) <- c(count, columns)
  chain
}

compare <- function(case, name, columns, count, ...) {
  loop <- get(name)
  chains <- list()
  timing <- function(engine, run) {
    function() {
      set.seed(1)
      chains[[engine]] <<- run()
    }
  }
  in_r <- seconds(timing("r", function() loop(count, ...)), times = 1)
  times <- seconds_in_turn(
    timing("c", function() in_c(name, columns, count, ...)),
    timing("ours", function() compile_sampler(loop)(count, ...)),
    times = 5
  )
  stopifnot(isTRUE(all.equal(chains$r, chains$c)), isTRUE(all.equal(chains$r, chains$ours)))
  report(paste0(case, ", against R"), in_r, times[2])
  report(paste0(case, ", against C"), times[1], times[2], target = 0.5)
}

set.seed(1)
x <- rnorm(100)
y <- 1 + 2 * x + rnorm(100)
counts <- as.double(c(rpois(40, 3), rpois(72, 1)))
heading("A million iterations")
compare("Metropolis regression, 100 rows", "regression", 3, 1e6, x, y)
compare("Gibbs for a normal, 100 rows", "normal_gibbs", 2, 1e6, y)
compare("Gibbs for a bivariate normal", "bivariate_gibbs", 2, 1e6, 0.8)
compare("change point, 112 years", "change_point", 3, 1e6, counts)

heading("Memory of ten million iterations", peer = "result")
added <- callr::r(args = list(bivariate_gibbs, peak_megabytes), function(loop, peak) {
  fast <- rmcmc::compile_sampler(loop)
  fast(1000, 0.8)
  before <- peak()
  fast(1e7, 0.8)
  peak() - before
})
report("Gibbs for a bivariate normal", 1e7 * 2 * 8 / 2^20, added, unit = "MiB")

steps <- list(
  step_gibbs("mu", function(state, y) rnorm(1, mean(y), sqrt(state[["variance"]] / length(y)))),
  step_gibbs("variance", function(state, y) {
    1 / rgamma(1, length(y) / 2, sum((y - state[["mu"]])^2) / 2)
  })
)
with_steps <- function(is_compiled) {
  function() {
    withr::local_options(rmcmc.compile = is_compiled)
    mh_sample(NULL, c(mu = 0, variance = 1), y = y, steps = steps, draws = 50000)
  }
}
heading("mh_sample(), four chains of 50,000 draws", peer = "R steps")
report("two Gibbs steps", seconds(with_steps(FALSE)), seconds(with_steps(TRUE)))
