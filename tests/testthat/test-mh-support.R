samplers <- list(nuts = function(...) nuts_run(..., draws = 2000), walk = short_run)

# Of the variables at `kept` alone.
expect_law <- function(fit, means, sds, kept = seq_along(means)) {
  expect_moments(list(draws = lapply(fit$draws, function(x) x[, kept, drop = FALSE])), means, sds)
}

test_that("bounds give the gamma, the beta and a reflected exponential", {
  log_density <- function(p) 2 * log(p$a) - p$a + log(p$b - 1) + 2 * log(3 - p$b) + p$c
  for (run in samplers) {
    fit <- run(
      log_density, list(a = 1, b = 2, c = -1),
      lower = list(a = 0, b = 1), upper = list(b = 3, c = 0)
    )
    expect_law(fit, c(3, 1.8, -1), c(sqrt(3), 0.4, 1))
  }
})

test_that("a simplex gives the Dirichlet, in each row of a matrix", {
  shapes <- rbind(c(1, 2, 5), c(4, 1, 1))
  means <- shapes / rowSums(shapes)
  for (run in samplers) {
    fit <- run(
      function(p) sum((shapes - 1) * log(p$w)), list(w = matrix(1 / 3, 2, 3)),
      constraints = list(w = "simplex")
    )
    expect_law(fit, c(means), c(sqrt(means * (1 - means) / (rowSums(shapes) + 1))))
    expect_equal(range(rowSums(as.matrix(fit)[, c("w[2,1]", "w[2,2]", "w[2,3]")])), c(1, 1))
  }
})

test_that("ordered vectors give the order statistics of normals, exponentials and uniforms", {
  log_density <- function(p) -sum(p$n^2) / 2 - sum(p$e)
  constraints <- list(n = "ordered", e = "positive_ordered", u = "ordered")
  means <- c(c(-1, 1) / sqrt(pi), cumsum(1 / 3:1), 1:3 / 4)
  variances <- c(rep(1 - 1 / pi, 2), cumsum(1 / (3:1)^2), 1:3 * 3:1 / 80)
  for (run in samplers) {
    fit <- run(
      log_density, list(n = 1:2, e = 1:3, u = 1:3 / 5),
      lower = list(u = 0), upper = list(u = 1), constraints = constraints
    )
    expect_law(fit, means, sqrt(variances))
  }
})

test_that("a correlation matrix gives the LKJ law, with no warning of its diagonal", {
  for (run in list(nuts_sample, mh_sample)) {
    set.seed(1)
    fit <- expect_silent(
      run(function(p) log(det(p$r)), list(r = diag(4)), constraints = list(r = "correlation"))
    )
    # Each correlation is 2 Beta(3, 3) - 1.
    expect_law(fit, numeric(6), rep(sqrt(1 / 7), 6), which(lower.tri(diag(4))))
    expect_true(all(as.matrix(fit)[, "r[3,3]"] == 1))
    expect_length(attr(diagnose(fit), "advice"), 0)
  }
})

test_that("a covariance matrix gives the Wishart", {
  scale <- matrix(c(2, 0.6, -0.3, 0.6, 1, 0.2, -0.3, 0.2, 0.5), 3)
  precision <- solve(scale)
  log_density <- function(p) (7 - 4) / 2 * log(det(p$s)) - sum(precision * p$s) / 2
  for (run in samplers) {
    fit <- run(log_density, list(s = diag(3)), constraints = list(s = "covariance"))
    expect_law(fit, c(7 * scale), c(sqrt(7 * (scale^2 + tcrossprod(diag(scale))))))
    expect_identical(as.matrix(fit)[, "s[1,3]"], as.matrix(fit)[, "s[3,1]"])
  }
})

test_that("a start or a name that does not fit the support is refused by name", {
  for (run in list(nuts_sample, mh_sample)) {
    refuse <- function(initial, message, ...) {
      expect_refusal(run(function(p) 0, initial, ...), message)
    }
    tied <- function(value, kind, message, ...) {
      refuse(list(a = 1, w = value), message, constraints = list(w = kind), ...)
    }
    refuse(list(a = 1, s = c(1, 0)), "`s\\[2\\]` has the bounds", lower = list(s = 0))
    refuse(list(a = 1, s = 2), "`s` has the bounds", upper = list(s = 1))
    refuse(list(a = 1), "`lower` refers to `sigma`", lower = list(sigma = 0))
    refuse(list(s = 1:3), "`s` in `lower` must be one number or 3", lower = list(s = c(0, 0)))
    refuse(list(a = 1), "`constraints` refers to `w`", constraints = list(w = "simplex"))
    tied(c(0.5, 0.6), "simplex", "`w`.*sums to 1.1")
    tied(c(1, 0), "simplex", "`w`.*not positive")
    tied(c(0.5, 0.5), "simplex", "`w`.*cannot narrow", lower = list(w = 0.1))
    tied(c(1, 1), "ordered", "`w`.*does not increase")
    tied(c(-1, 1), "positive_ordered", "`w\\[1\\]` has the bounds")
    tied(2 * diag(2), "correlation", "`w`.*ones on its diagonal")
    tied(matrix(1, 2, 2), "covariance", "`w`.*not positive definite")
    tied(matrix(c(2, 1, 0, 2), 2), "covariance", "`w`.*not symmetric")
    tied(1:4, "covariance", "`w` must be a square matrix")
    tied(1:2, "sorted", "constraints\\$w")
  }
})

test_that("a bound for the named cells of an element goes by their names", {
  run <- function(...) nuts_run(function(p) -sum(p$b^2) / 2, list(b = c(x = 1, z = 1)), ...)
  for (bound in list(c(z = 0), c(z = 0, x = -Inf), c(-Inf, 0))) {
    expect_means(run(lower = list(b = bound)), c(0, sqrt(2 / pi)))
  }
  expect_refusal(run(lower = list(b = c(w = 0))), "names of `b` in `lower`")
  expect_refusal(run(constraints = list(b = "positive")), "use `lower`")
})
