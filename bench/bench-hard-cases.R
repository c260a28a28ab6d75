# metrop() against mcmc's on densities that leave much of their work to R, compile time included.
# Each runs as many steps as take mcmc about a second. The best of five turns counts.
source("bench/measure.R")
invisible(lapply(c("mcmc", "rmcmc"), loadNamespace))

y <- sin(1:200)
angle <- sin(1:5000)
design <- cbind(1, cos(1:200), sin(1:200 / 3))
long <- matrix(sin(1:50000), 10000)
pieces <- rep(list(diag(2)), 1100)
calls <- 0
counting <- function(z) {
  calls <<- calls + 1
  -z[1]^2 - (z[2] - z[1]^2)^2
}

cases <- list(
  "flat" = list(function(z) sum(dunif(z, -1, 1, log = TRUE)), c(0, 0), 0.5),
  "stepped" = list(function(z) sum(dpois(floor(abs(z)), 3, log = TRUE)), c(1, 2), 0.5),
  "NaN made on purpose" = list(function(p) {
    value <- suppressWarnings(sum(dnorm(y[1:20] / 9, p[1], p[2], log = TRUE)))
    if (is.nan(value)) -Inf else value
  }, c(0, 0.1), 1),
  "a loop over 10,000 rows" = list(function(b) {
    total <- 0
    for (i in seq_len(nrow(long))) total <- total + dnorm(1, sum(long[i, ] * b), log = TRUE)
    total
  }, rep(0, 5), 0.01),
  "rows picked by the state" = list(function(b) {
    kept <- y > b[1]
    sum(dnorm(y[kept], design[kept, ] %*% b[-1], log = TRUE)) - sum(b^2) - sum(!kept)
  }, rep(0, 4), 0.1),
  "one besselI() beside 5,000 rows" = list(function(p) {
    sum(exp(p[2]) * cos(angle - p[1])) - 5000 * log(besselI(exp(p[2]), 0))
  }, c(0, 1), 0.02),
  "nothing but besselI()" = list(function(x) -besselI(abs(x), 0), 0, 1),
  "every state handed to R" = list(function(x) -x^2 - length(c(1, NA)[c(1, NA) > x]), 0, 1),
  "every decision too close to call" = list(function(z) sum(dnorm(z, 0, 1e9, TRUE)), c(0, 0), 1),
  "errors caught at most states" = list(function(z) {
    tryCatch(sum(log(diag(chol(matrix(c(1, z, z, 1), 2))))), error = function(e) -Inf)
  }, 0, 9),
  "a loop over 1,100 matrices" = list(function(x) {
    total <- 0
    for (m in pieces) total <- total + if (x[1] > 0) sum(m %*% x) else sum(abs(m * x))
    -(total / 1000)^2
  }, c(0, 0), 1),
  "a cheap density with a side effect" = list(counting, c(0, 0), 1),
  "the same, with a named state" = list(counting, c(a = 0, b = 0), 1)
)

compare <- function(case, name) {
  run <- function(metrop, steps) {
    set.seed(1)
    suppressMessages(metrop(case[[1]], case[[2]], steps, scale = case[[3]]))
  }
  steps <- 10
  while ((taken <- run(mcmc::metrop, steps)$time[["elapsed"]]) < 0.2) steps <- 3 * steps
  steps <- round(steps / taken)
  stopifnot(identical(c(run(mcmc::metrop, 50)$batch), c(run(rmcmc::metrop, 50)$batch)))
  time_of <- function(metrop) seconds(function() run(metrop, steps), times = 1)
  times <- apply(replicate(5, c(time_of(mcmc::metrop), time_of(rmcmc::metrop))), 1, min)
  report(name, times[1], times[2], target = if (is.null(names(case[[2]]))) 0.95 else NA)
}

heading("Densities that are hard on the native engine", peer = "mcmc")
invisible(Map(compare, cases, names(cases)))
