# What every benchmark shares: timing, and one table of ratios against a peer in the same run.

# A peer has one core, so long vectors are not shared among more unless a benchmark asks for it.
options(rmcmc.cores = 1)

format_count <- rmcmc:::format_count

# So that every timed call pays for compiling.
forget_programs <- function() {
  assign("entries", list(), rmcmc:::compile_cache)
}

# The median wall-clock time of run(), in seconds.
seconds <- function(run, times = 3) {
  once <- function(i) {
    forget_programs()
    gc()
    start <- Sys.time()
    run()
    as.numeric(Sys.time() - start, units = "secs")
  }
  stats::median(vapply(seq_len(times), once, 0))
}

# The median times of several runs that take turns, so that a drift in the machine's speed is
# shared between them.
seconds_in_turn <- function(..., times) {
  runs <- list(...)
  apply(replicate(times, vapply(runs, seconds, 0, times = 1)), 1, stats::median)
}

# The least bulk effective sample size of what sample() returns, per second of the whole call.
ess_per_second <- function(sample, times = 3) {
  draws <- NULL
  time <- seconds(times = times, function() {
    set.seed(1)
    draws <<- sample()
  })
  min(rmcmc::diag_ess(draws)) / time
}

# Prints one row. `target` is the least ratio that the project accepts, if there is one.
report <- function(case, peer, ours, ratio = peer / ours, target = NA, unit = "s") {
  verdict <- if (is.na(target)) "" else if (ratio >= target) "meets" else "MISSES"
  cat(sprintf(
    "%-52s %10.4g %10.4g %-6s %8.2fx  %s %s\n",
    case, peer, ours, unit, ratio, verdict, if (is.na(target)) "" else paste0(target, "x")
  ))
}

heading <- function(title, peer = "peer", ours = "rmcmc") {
  cat(sprintf("\n%-52s %10s %10s %-6s %9s\n", title, peer, ours, "unit", "ratio"))
}

from <- function(package, name) get(data(list = name, package = package, envir = environment()))

# Like ess_per_second(), but of the processor and without group effects. sample() gives an array.
ess_per_cpu_second <- function(sample, times = 1) {
  once <- function(seed) {
    set.seed(seed)
    forget_programs()
    time <- system.time(draws <- suppressWarnings(suppressMessages(sample())))
    principal <- !startsWith(dimnames(draws)[[3]], "b[")
    min(rmcmc::diag_ess(draws[, , principal, drop = FALSE])) / sum(time[1:2])
  }
  median(vapply(seq_len(times), once, 0))
}

peak_megabytes <- function() {
  line <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("\\D", "", line)) / 1024
}

# The seconds of a short run of bayesmh() in a fresh process, and the megabytes by which it raises
# the peak. arguments(rows, name) gives the model and its data.
cost_of <- function(rows, name, arguments) {
  given <- list(rows, name, arguments, peak_megabytes)
  callr::r(args = given, function(rows, name, arguments, peak) {
    set.seed(1)
    call <- c(arguments(rows, name), draws = 300, burnin = 200, chains = 2)
    loadNamespace("rmcmc")
    before <- peak()
    time <- system.time(do.call(rmcmc::bayesmh, call))
    c(time[["elapsed"]], peak() - before)
  })
}

report_growth <- function(name, arguments) {
  costs <- vapply(c(1e5, 1e6), cost_of, double(2), name, arguments)
  report(paste(name, "time"), costs[1, 1], costs[1, 2], costs[1, 2] / costs[1, 1])
  report(paste(name, "memory"), costs[2, 1], costs[2, 2], costs[2, 2] / costs[2, 1], unit = "MiB")
}
