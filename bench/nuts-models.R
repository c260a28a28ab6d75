# The models of bench/stan as R functions, with the same parameters in the same order. The data are
# R's own, simulated, or from Rubin (1981).

standardised <- function(x) c(scale(x))

list(
  schools = list(
    label = "eight schools, non-centred",
    data = list(y = c(28, 8, -3, 7, -1, 1, 18, 12), se = c(15, 10, 16, 11, 9, 11, 10, 18)),
    log_density = function(p, d) {
      sum(dnorm(d$y, p$mu + p$tau * p$z, d$se, log = TRUE)) + sum(dnorm(p$z, log = TRUE)) +
        dnorm(p$mu, 0, 5, log = TRUE) + dnorm(p$tau, 0, 10, log = TRUE)
    },
    initial = list(mu = 0, tau = 1, z = numeric(8)),
    lower = list(tau = 0)
  ),

  logistic = list(
    label = "logistic, 2,000 rows and 25 predictors",
    data = withr::with_seed(1, {
      x <- matrix(rnorm(2000 * 25), 2000) %*% chol(0.5^abs(outer(1:25, 1:25, "-")))
      list(n = 2000, k = 25, x = x, y = rbinom(2000, 1, plogis(x %*% rnorm(25, 0, 0.3))))
    }),
    log_density = function(p, d) {
      sum(dbinom(d$y, 1, plogis(p$a + d$x %*% p$b), log = TRUE)) +
        sum(dnorm(c(p$a, p$b), 0, 2.5, log = TRUE))
    },
    initial = list(a = 0, b = numeric(25))
  ),

  growth = list(
    label = "correlated intercepts and slopes, 50 chicks",
    data = list(
      n = nrow(ChickWeight), chicks = 50, chick = as.integer(ChickWeight$Chick),
      time = standardised(ChickWeight$Time), y = log(ChickWeight$weight)
    ),
    log_density = function(p, d) {
      root <- chol(p$r * tcrossprod(p$tau))
      z <- backsolve(root, t(p$u) - p$mu, transpose = TRUE)
      sum(dnorm(d$y, p$u[d$chick, 1] + p$u[d$chick, 2] * d$time, p$sigma, log = TRUE)) -
        sum(z^2) / 2 - d$chicks * sum(log(diag(root))) + sum(dnorm(p$mu, 0, 10, log = TRUE)) +
        sum(dexp(c(p$tau, p$sigma), log = TRUE)) + log(det(p$r))
    },
    initial = list(mu = c(0, 0), tau = c(1, 1), r = diag(2), sigma = 1, u = matrix(0, 50, 2)),
    lower = list(tau = 0, sigma = 0),
    constraints = list(r = "correlation")
  ),

  counts = list(
    label = "Poisson, 5,000 rows in 1,000 groups",
    data = withr::with_seed(2, {
      group <- sample(1000, 5000, replace = TRUE)
      x <- matrix(rnorm(5000 * 3), 5000)
      y <- rpois(5000, exp(rnorm(1000, 0, 0.5)[group] + x %*% c(0.3, -0.2, 0.1)))
      list(n = 5000, groups = 1000, group = group, x = x, y = y)
    }),
    log_density = function(p, d) {
      level <- p$a + p$tau * p$z
      sum(dpois(d$y, exp(level[d$group] + d$x %*% p$b), log = TRUE)) + sum(dnorm(p$z, log = TRUE)) +
        sum(dnorm(c(p$a, p$b), 0, 2.5, log = TRUE)) + dexp(p$tau, log = TRUE)
    },
    initial = list(a = 0, b = numeric(3), tau = 1, z = numeric(1000)),
    lower = list(tau = 0)
  ),

  mixture = list(
    label = "two normals for Old Faithful",
    data = list(n = nrow(faithful), y = standardised(faithful$waiting)),
    log_density = function(p, d) {
      part <- function(k) p$w[k] * dnorm(d$y, p$mu[k], p$sigma[k])
      sum(log(part(1) + part(2))) + sum(dnorm(p$mu, log = TRUE)) +
        sum(dlnorm(p$sigma, -1, 0.5, log = TRUE))
    },
    initial = list(w = c(0.5, 0.5), mu = c(-1, 1), sigma = c(1, 1)),
    lower = list(sigma = 0),
    constraints = list(w = "simplex", mu = "ordered")
  ),

  process = list(
    label = "Gaussian process of 50 points",
    data = list(n = nrow(cars), x = standardised(cars$speed), y = standardised(cars$dist)),
    log_density = function(p, d) {
      kernel <- p$size^2 * exp(-outer(d$x, d$x, "-")^2 / (2 * p$range^2))
      root <- chol(kernel + diag(p$sigma^2, d$n))
      -sum(log(diag(root))) - sum(backsolve(root, d$y, transpose = TRUE)^2) / 2 +
        sum(dlnorm(c(p$range, p$size, p$sigma), 0, 0.5, log = TRUE))
    },
    initial = list(range = 1, size = 1, sigma = 1),
    lower = 0
  ),

  smoothing = list(
    label = "exponential smoothing of the Nile, in a loop",
    data = list(n = length(Nile), y = standardised(Nile)),
    log_density = function(p, d) {
      level <- numeric(d$n)
      level[1] <- p$first
      for (t in 2:d$n) level[t] <- level[t - 1] + p$weight * (d$y[t - 1] - level[t - 1])
      sum(dnorm(d$y, level, p$sigma, log = TRUE)) + dnorm(p$first, 0, 2, log = TRUE) +
        dexp(p$sigma, log = TRUE)
    },
    initial = list(first = 0, weight = 0.5, sigma = 1),
    lower = list(weight = 0, sigma = 0),
    upper = list(weight = 1)
  )
)
