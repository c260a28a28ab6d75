# Marginal effects and forecasts, against the code that a user would write in their place, and at a
# size where that code would need a matrix of 32 GB.
library(rmcmc)
source("bench/measure.R")

survey <- function(rows) {
  set.seed(1)
  d <- data.frame(matrix(rnorm(5 * rows), rows), f = gl(2, 1, rows), g = gl(100, 1, rows))
  eta <- d$X1 - d$X2^2 / 4 + (d$f == 2) + rnorm(100)[d$g] / 4
  transform(
    d, yes = eta + rlogis(rows) > 0, y = eta + rnorm(rows),
    grade = cut(eta + rlogis(rows), 3, FALSE)
  )
}
predictors <- ~ X1 + X2 + I(X2^2) + X3 + X4 + X5 + f

firms <- function(units, past, ahead) {
  set.seed(1)
  d <- expand.grid(year = seq_len(past + ahead), firm = seq_len(units))
  d$x <- rnorm(nrow(d))
  d$y <- c(stats::filter(d$x + rnorm(nrow(d)), 0.7, "recursive"))
  replace(d, "y", replace(d$y, d$year > past, NA))
}

heading("5,000 rows by 4,000 draws, one core", "by hand")
d <- survey(5000)
for (link in c("logit", "probit")) {
  fit <- bayesmh(update(predictors, yes ~ .), d, link, draws = 1000)
  by_hand <- function() {
    draws <- as.matrix(fit)
    chance <- function(data) {
      rowMeans(binomial(link)$linkinv(tcrossprod(draws, model.matrix(predictors, data))))
    }
    here <- chance(d)
    slope <- function(name) (chance(replace(d, name, d[[name]] + 1e-6)) - here) / 1e-6
    level <- function(k) chance(replace(d, "f", d$f[rep(k, nrow(d))]))
    cbind(sapply(paste0("X", 1:5), slope), level(2) - level(1))
  }
  ours <- function() as.matrix(average_effects(fit, cores = 1))
  stopifnot(max(abs(by_hand() - ours())) < 1e-5)
  times <- seconds_in_turn(by_hand, ours, times = 3)
  report(paste("six effects of a", link), times[1], times[2])
}

d <- firms(500, 10, 10)
fit <- suppressMessages(bayesmh(y ~ L(y) + x, d, panel = c("firm", "year"), draws = 1000))
by_hand <- function() {
  b <- as.matrix(fit)
  y <- matrix(d$y[d$year == 10], nrow(b), 500, byrow = TRUE)
  lapply(11:20, function(year) {
    y <<- b[, 1] + b[, 2] * y + outer(b[, 3], d$x[d$year == year]) + sqrt(b[, 4]) * rnorm(length(y))
    apply(y, 2, function(x) c(mean(x), sd(x), quantile(x, c(0.5, 0.025, 0.975))))
  })
}
ours <- function() predict(fit, d, rows = d$year > 10, dynamic = TRUE, summary = TRUE)
times <- seconds_in_turn(by_hand, ours, times = 3)
report("forecasts of 500 firms for 10 years", times[1], times[2])

# The seconds of `work` on a fit with 40,000 draws in a fresh process, and the megabytes by which it
# raises the peak. The draws of a short run are repeated, since only their number matters here.
cost_at_size <- function(fit, work) {
  fit$draws <- lapply(fit$draws, function(draws) draws[rep_len(seq_len(nrow(draws)), 10000), ])
  callr::r(args = list(fit, work, peak_megabytes), function(fit, work, peak) {
    library(rmcmc)
    before <- peak()
    c(system.time(work(fit))[["elapsed"]], peak() - before)
  })
}

heading("100,000 rows by 40,000 draws", "the matrix")
report_size <- function(case, fit, work) {
  cost <- cost_at_size(fit, work)
  report(sprintf("%s, in %.1f s", case, cost[1]), 8 * 4e9 / 2^20, cost[2], unit = "MiB")
}
short_fit <- function(...) suppressMessages(suppressWarnings(bayesmh(..., draws = 50, burnin = 50)))
d <- survey(1e5)
effects <- function(fit) average_effects(fit)
models <- list(
  normal = y ~ ., logit = yes ~ ., probit = yes ~ ., ologit = grade ~ ., mlogit = grade ~ .
)
for (family in names(models)) {
  fit <- short_fit(update(predictors, models[[family]]), d, family)
  report_size(paste("effects,", family), fit, effects)
}
fit <- short_fit(update(predictors, yes ~ . + (1 | g)), d, "logit")
report_size("effects, logit with groups", fit, effects)
fit <- short_fit(y ~ L(y) + x, firms(10000, 3, 10), panel = c("firm", "year"))
report_size("forecasts of 10,000 firms", fit, function(fit) {
  predict(fit, rows = rep(1:13 > 3, 10000), dynamic = TRUE, summary = TRUE)
})
