# metrop() against mcmc's on the case study, compile time included.
source("bench/measure.R")
source("tests/testthat/helper-mcmc-case-study.R")
invisible(lapply(c("mcmc", "rmcmc", "withr"), loadNamespace))
data <- case_study_data()
density <- case_study_density

outfun <- function(z, ...) c(z, z^2)
last_run <- function(metrop, compile = TRUE) {
  function() {
    withr::local_options(rmcmc.compile = compile)
    set.seed(42)
    metrop(density, data$start, 500, 400, scale = 0.4, outfun = outfun, x = data$x, y = data$y)
  }
}

single_steps <- function(metrop) {
  seconds(function() {
    state <- data$start
    for (k in 1:100) state <- metrop(density, state, 1, x = data$x, y = data$y)$final
  })
}

heading("metrop() on the case study", peer = "mcmc")
first <- seconds(last_run(rmcmc::metrop), 1)
time <- seconds_in_turn(
  last_run(mcmc::metrop), last_run(rmcmc::metrop), last_run(rmcmc::metrop, FALSE), times = 5
)
report("200,000 steps with an outfun", time[1], time[2], target = 100)
report("the same as the first call of a process", time[1], first, target = 100)
report("the same on the R engine", time[1], time[3], target = 0.95)
time <- c(single_steps(mcmc::metrop), single_steps(rmcmc::metrop))
report("100 calls of one step", time[1], time[2], target = 10)

compile_time <- function(fn, initial, ...) {
  1000 * seconds(function() rmcmc::compile_density(fn, initial, ...), times = 21)
}
heading("compile_density()", peer = "limit")
ours <- compile_time(density, data$start, data$x, data$y)
report("the case study", 10, ours, target = 1, unit = "ms")

# Without compile_density()'s check against R, which itself runs the loop.
compile_loop <- function(y) {
  row_by_row <- function(mean) {
    total <- 0
    for (i in seq_along(y)) total <- total + dnorm(y[i], mean, log = TRUE)
    total
  }
  function() rmcmc:::compile_function(row_by_row, 0)
}
heading("Compiling a loop", peer = "100 rows", ours = "100,000")
time <- 1000 * seconds_in_turn(compile_loop(rnorm(100)), compile_loop(rnorm(1e5)), times = 41)
report("over rows", time[1], time[2], target = 0.9, unit = "ms")

groups <- replicate(60, list(x = matrix(rnorm(60), 20), y = rnorm(20)), simplify = FALSE)
by_group <- function(b) {
  total <- 0
  for (group in groups) total <- total + sum(dnorm(group$y, group$x %*% b, log = TRUE))
  total
}
heading("compile_density()", peer = "limit")
report("a loop over a list of 60 matrices", 100, compile_time(by_group, numeric(3)), unit = "ms")

heading("Time per row and step", peer = "mcmc")
for (rows in c(1e4, 1e5, 1e6)) {
  x <- cbind(1, matrix(rnorm(rows * 4), rows))
  y <- rbinom(rows, 1, 0.5)
  per_row <- function(metrop, steps) {
    run <- function() metrop(density, numeric(5), steps, scale = 0.001, x = x, y = y)
    1e9 * seconds(run, 1) / (steps * rows)
  }
  case <- paste(format_count(rows), "rows")
  report(case, per_row(mcmc::metrop, 2e7 / rows), per_row(rmcmc::metrop, 2e9 / rows), unit = "ns")
}

on_cores <- function(cores, ...) {
  function() {
    withr::local_options(rmcmc.cores = cores)
    rmcmc::metrop(density, numeric(5), 2000, scale = 0.001, ...)
  }
}
heading("One chain on 1,000,000 rows", "1 core", "2 cores")
time <- seconds_in_turn(on_cores(1, x = x, y = y), on_cores(2, x = x, y = y), times = 3)
report("2,000 steps", time[1], time[2])

# How far a process's peak memory rises while it runs, in MiB. It needs Linux.
peak_growth <- function(package, rows, steps, density) {
  status <- function(field) {
    as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) / 1024
  }
  metrop <- getExportedValue(package, "metrop")
  x <- matrix(stats::rnorm(rows * 5), rows)
  y <- as.numeric(x[, 1] > 0)
  metrop(density, numeric(5), 1, x = x[1:50, ], y = y[1:50])
  gc()
  writeLines("5", "/proc/self/clear_refs")
  before <- status("VmRSS")
  metrop(density, numeric(5), 10, blen = steps / 10, scale = 1e-4, x = x, y = y)
  status("VmHWM") - before
}
heading("Rise in peak memory", peer = "mcmc")
for (size in list(c(100, 1e4), c(100, 2e5), c(1e6, 20))) {
  rise <- function(package) callr::r(peak_growth, list(package, size[1], size[2], density))
  case <- sprintf("%.0f rows, %.0f steps", size[1], size[2])
  report(case, rise("mcmc"), rise("rmcmc"), unit = "MiB")
}
