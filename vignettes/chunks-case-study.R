# The code of case-study.Rmd and case-study-zh.Rmd, which both read it with knitr::read_chunk().

## ---- options
knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7, fig.height = 5.5, dpi = 72
)

## ---- glm
library(rmcmc)
data(logit, package = "rmcmc")
fit <- glm(y ~ x1 + x2 + x3 + x4, family = binomial, data = logit, x = TRUE)
round(coef(fit), 3)

## ---- posterior
log_posterior <- function(beta, x, y) {
  eta <- as.numeric(x %*% beta)
  log_p <- ifelse(eta < 0, eta - log1p(exp(eta)), -log1p(exp(-eta)))
  log_q <- ifelse(eta < 0, -log1p(exp(eta)), -eta - log1p(exp(-eta)))
  sum(log_p[y == 1]) + sum(log_q[y == 0]) - sum(beta^2) / 8
}
x <- fit$x
y <- fit$y
start <- setNames(coef(fit), c("constant", "x1", "x2", "x3", "x4"))

## ---- first-run
set.seed(42)
run <- metrop(log_posterior, start, nbatch = 1000, x = x, y = y)
run$accept

## ---- tuning
for (scale in c(0.1, 0.3, 0.5, 0.4)) {
  run <- metrop(run, scale = scale, x = x, y = y)
  cat("scale", scale, "accepts", run$accept, "\n")
}

## ---- trace
run <- metrop(run, nbatch = 10000, x = x, y = y)
run$accept
plot_chains(run, "trace")

## ---- autocorrelation
run <- metrop(run, x = x, y = y)
run$accept
plot_chains(run, "acf")

## ---- diagnose
unbatched <- run
diagnose(unbatched)

## ---- batches
with_squares <- function(beta, ...) c(beta, beta^2)
run <- metrop(run, nbatch = 100, blen = 100, outfun = with_squares, x = x, y = y)
run$accept

## ---- means
batch_means <- function(run, columns) {
  structure(run$batch[, columns], dimnames = list(NULL, names(start)))
}
mean_table <- function(run) {
  u <- batch_means(run, 1:5)
  rbind(estimate = colMeans(u), mcse = apply(u, 2, sd) / sqrt(nrow(u)))
}
print_table <- function(table) {
  noquote(rbind(
    estimate = formatC(table["estimate", ], digits = 4, format = "f"),
    mcse = formatC(table["mcse", ], digits = 4, format = "fg", flag = "#")
  ))
}
print_table(mean_table(run))

## ---- variances
variance_table <- function(run) {
  u <- batch_means(run, 1:5)
  v <- batch_means(run, 6:10)
  linear <- t(t(v) - colMeans(v) - 2 * colMeans(u) * (t(u) - colMeans(u)))
  rbind(estimate = colMeans(v) - colMeans(u)^2, mcse = sqrt(colMeans(linear^2) / nrow(u)))
}
print_table(variance_table(run))

## ---- sds
sd_table <- function(run) {
  variance <- variance_table(run)
  estimate <- sqrt(variance["estimate", ])
  rbind(estimate, mcse = variance["mcse", ] / (2 * estimate))
}
print_table(sd_table(run))

## ---- final-run
run <- metrop(run, nbatch = 500, blen = 400, x = x, y = y)
round(run$accept, 4)

## ---- final-means
print_table(mean_table(run))

## ---- final-variances
print_table(variance_table(run))

## ---- final-sds
print_table(sd_table(run))

## ---- published
# The text says that these are the published digits, so the build fails if they are not.
agrees <- function(found, published) all(abs(signif(found, 4) / published - 1) < 1e-9)
stopifnot(
  agrees(run$accept, 0.2352),
  agrees(mean_table(run)["estimate", ], c(0.6636, 0.7961, 1.171, 0.5075, 0.7241)),
  agrees(mean_table(run)["mcse", ], c(0.002972, 0.003611, 0.003828, 0.003604, 0.004242)),
  agrees(variance_table(run)["mcse", ], c(0.001062, 0.001718, 0.001538, 0.001574, 0.002007)),
  agrees(sd_table(run)["mcse", ], c(0.001752, 0.002355, 0.002116, 0.002192, 0.002509))
)

## ---- delta
posterior_sd <- function(means) setNames(sqrt(means[6:10] - means[1:5]^2), names(start))
print(mcse_delta(run, posterior_sd), digits = 4)

## ---- coda
chain <- coda::as.mcmc(unbatched)
round(coda::effectiveSize(chain))
round(diag_ess(chain, "spectral"))

## ---- speed
timed_run <- function(sampler) {
  set.seed(1)
  began <- Sys.time()
  run <- sampler(log_posterior, unname(start), nbatch = 20000, scale = 0.4, x = x, y = y)
  list(run = run, seconds = as.numeric(Sys.time() - began, units = "secs"))
}
theirs <- timed_run(mcmc::metrop)
ours <- timed_run(rmcmc::metrop)
identical(ours$run$batch, theirs$run$batch)
engine_used(ours$run)
signif(c(mcmc = theirs$seconds, rmcmc = ours$seconds, ratio = theirs$seconds / ours$seconds), 2)
