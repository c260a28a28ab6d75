# A short, seeded run. The call is made where the test wrote it, as `subset` and update() need.
quick_fit <- function(..., draws = 4000, chains = 2, seed = 1) {
  call <- match.call()
  call[[1]] <- quote(bayesmh)
  call[c("draws", "chains")] <- list(draws, chains)
  call$seed <- NULL
  caller <- parent.frame()
  withr::with_seed(seed, eval(call, caller))
}

# What bayesmh() makes of its data, from a run too short to be of any other use.
described <- function(...) {
  call <- match.call()
  call[[1]] <- quote(bayesmh)
  call[c("draws", "burnin", "chains")] <- list(10, 0, 1)
  caller <- parent.frame()
  suppressWarnings(eval(call, caller), classes = "rmcmc_convergence")
}

# For a prior that is meant to overrule the data.
despite_conflict <- function(code) {
  suppressWarnings(code, classes = "rmcmc_prior_conflict")
}

# The means, sds and log integral of a density of two variables, by the midpoint rule.
# `log_density` takes one value of each.
grid_posterior <- function(log_density, first, second, points = 120) {
  axis <- function(ends) ends[1] + diff(ends) * (seq_len(points) - 0.5) / points
  grid <- as.matrix(expand.grid(axis(first), axis(second)))
  heights <- mapply(log_density, grid[, 1], grid[, 2])
  weights <- exp(heights - max(heights))
  means <- colSums(grid * weights) / sum(weights)
  list(
    means = unname(means),
    sds = unname(sqrt(colSums(sweep(grid, 2, means)^2 * weights) / sum(weights))),
    log_marginal = max(heights) + log(mean(weights) * diff(first) * diff(second))
  )
}

exact_mean <- function(kernel, from, to) {
  integrate(function(x) x * kernel(x), from, to)$value / integrate(kernel, from, to)$value
}

expect_log_marginal <- function(fit, exact) {
  estimate <- log_marginal(fit)
  testthat::expect_lt(attr(estimate, "error"), 0.03)
  testthat::expect_lt(abs(estimate - exact), 4 * attr(estimate, "error") + 0.002)
}

expect_posterior <- function(fit, exact) {
  expect_moments(fit, exact$means, exact$sds)
  expect_log_marginal(fit, exact$log_marginal)
}

# Two samples of one posterior agree within their Monte Carlo errors.
expect_same_posterior <- function(ours, theirs) {
  ours <- diagnose(ours)
  theirs <- diagnose(theirs)
  testthat::expect_lt(max(abs(ours$mean - theirs$mean) / sqrt(ours$mcse^2 + theirs$mcse^2)), 4)
  testthat::expect_lt(max(abs(ours$sd / theirs$sd - 1)), 0.1)
}

four_in_ten <- data.frame(y = rep(1:0, c(4, 6)))
separated <- data.frame(x = c(-3, -2, -1, 1, 2, 3), y = rep(0:1, each = 3))
few_rows <- data.frame(
  x = c(-1.2, -0.4, 0.3, 0.3, 1.1, 1.9, -0.4, 0.8),
  exposure = c(0.1, -0.3, 0, 0, 0.4, 0.2, -0.3, 0.5),
  times = c(1, 2, 1, 3, 1, 1, 2, 1),
  size = c(0.4, 1.3, 0.9, 2.2, 3.1, 4.5, 0.2, 1.7),
  count = c(0, 2, 1, 3, 4, 7, 0, 2),
  yes = c(0, 1, 0, 1, 1, 1, 0, 0)
)
