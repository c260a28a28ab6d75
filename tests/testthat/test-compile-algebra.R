# Matrices that are large enough to be worked through in blocks.

size <- 70
places <- withr::with_seed(1, runif(size, 0, 10))
tall <- withr::with_seed(2, matrix(rnorm(size * 45), size))
kernel <- function(x) exp(-outer(places, places, "-")^2 / x[1]) + diag(x[2], size)
# Neither symmetric nor in an order that needs no pivoting.
skewed <- function(x) (kernel(x) + outer(places, sqrt(places)) / 50)[c(2:size, 1), ]

test_that("large products and factorisations give R's values", {
  bodies <- "
    kernel(x) %*% tall; crossprod(tall * x[1], kernel(x)); tcrossprod(tall + x[2]);
    chol(kernel(x)); chol(kernel(x) * upper.tri(diag(size), TRUE)); chol2inv(chol(kernel(x)));
    backsolve(chol(kernel(x)), tall); backsolve(chol(kernel(x)), tall, transpose = TRUE);
    backsolve(chol(kernel(x)), places); forwardsolve(t(chol(kernel(x))), tall);
    solve(skewed(x)); solve(skewed(x), tall); det(skewed(x)) / abs(det(skewed(x)));
    c(determinant(skewed(x))$modulus, solve(skewed(x), places), solve(kernel(x), places))
  "
  expect_bodies_native(bodies, list(c(1, 0.5), c(3, 0.1), c(3, 0.1), c(0.2, 2)), tolerance = 1e-9)
})

test_that("R judges a large matrix that is nearly singular", {
  noises <- c(-1, -1e-3, -1e-13, 0, 1e-16, 1e-13, 1e-11, NaN, Inf, 0.1)
  states <- lapply(c(1, noises), function(noise) c(2, noise))
  for (body in parse_all("sum(log(diag(chol(kernel(x))))); sum(solve(kernel(x), places))")) {
    fn <- function_of_x(body)
    expect_native_is_r(fn, states, 0, tolerance = 1e-8)
    is_answered <- is_answered(native_values(fn, states))[-1]
    expect_identical(is_answered[3:10], c(rep(FALSE, 7), TRUE))
  }
})

test_that("a Gaussian process has mcmc's chain and a true gradient", {
  by_chol <- function(z) {
    root <- chol(kernel(exp(z)))
    -sum(log(diag(root))) - sum(backsolve(root, tall[, 1], transpose = TRUE)^2) / 2 - sum(z^2)
  }
  by_solve <- function(z) {
    k <- kernel(exp(z))
    -as.numeric(determinant(k)$modulus) / 2 - sum(tall[, 1] * solve(k, tall[, 1])) / 2 - sum(z^2)
  }
  for (density in list(by_chol, by_solve)) {
    run <- expect_chain_of_mcmc(density, c(0, 0), 300, scale = 0.4)
    expect_identical(c(engine_used(run)), "native")
    expect_native_gradient(density, c(0.3, -0.2))
  }
})
