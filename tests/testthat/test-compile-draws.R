test_that("each generator makes R's draws, of R's type", {
  expect_same_draws(c(runif(2), runif(1, -i, i), rnorm(3, 1:3, i), rexp(2, 3), rlnorm(1, 1, 2)))
  expect_same_draws(c(rcauchy(1, 1, 2), rlogis(2, scale = 3), rweibull(1, i / 50, 2), rt(2, 3)))
  expect_same_draws(c(rgamma(2, c(0.3, 4), 2), rgamma(1, i / 100, scale = 2), rbeta(2, 0.5, i)))
  expect_same_draws(c(rchisq(1, i), rchisq(1, 3, ncp = 2), rf(1, 3, 5), rf(1, 3, 5, ncp = 1)))
  expect_same_draws(c(rt(2, 4, ncp = 1), rbeta(2, 1, 2, ncp = 3)))
  expect_same_draws(c(rbinom(2, i, 0.4), rpois(2, i / 10), rgeom(1, 0.2), rnbinom(1, 3, 0.4)))
  expect_same_draws(c(rhyper(1, i, 20, 10), rsignrank(1, 9), rwilcox(2, 4, 5)))
  expect_same_draws(rnbinom(2, size = 3, mu = i))
  expect_same_draws(rnorm(20, 1:4, c(1, 2)))
})

test_that("a count may vary, be zero, or be a vector", {
  expect_same_draws(rnorm(i %% 4))
  expect_same_draws(rpois(rbinom(1, 3, 0.5), 1:2))
  expect_same_draws(runif(c(5, 6, 7)))
  expect_same_draws(rexp(seq_len(i %% 3 + 1) + 2))
  expect_same_draws(rnorm(2.9))
})

test_that("a law without spread takes nothing from the stream", {
  expect_same_draws(c(rnorm(6, 1, c(0, 1, i %% 2)), runif(1, 2, 2 + i %% 2), rgamma(1, i %% 2)))
  expect_same_draws(c(rbinom(1, i %% 2, 0.5), rbinom(1, 4, i %% 2), rpois(1, i %% 2)))
})

test_that("sample() follows each of R's algorithms", {
  weights <- rep(c(2, 5, 3, 5, 0), 60)
  smooth <- dnorm(1:40, 12, 6)
  for (kind in c("Rejection", "Rounding")) {
    withr::local_seed(1)
    suppressWarnings(RNGkind(sample.kind = kind))
    expect_same_draws(c(sample(7), sample(9, 1), sample(9, 3), sample(4, 6, replace = TRUE)))
    expect_same_draws(c(sample(c(a = 1.5, b = 2, c = 4), 3, prob = 1:3)[[1]], sample(c(2.5, 3), 1)))
    expect_same_draws(c(sample(300, 3, TRUE, weights), sample(300, 3, FALSE, weights)))
    expect_same_draws(c(sample(300, 1, prob = weights), sample(40, 1, prob = smooth^(i / 100))))
    expect_same_draws(sample.int(240 + i %% 20, 2, TRUE, weights[seq_len(240 + i %% 20)]))
    expect_same_draws(sample(2e7, 3))
    expect_same_draws(sample(i, 1))
  }
  RNGkind(sample.kind = "default")
})

test_that("sample() takes one number for a range, however it came to be alone", {
  expect_same_loop(x <- numeric(n), x[i] <- sample(c(4, 7, 9)[c(4, 7, 9) > runif(1, 0, 9)], 1))
  expect_same_loop(x <- numeric(n), x[i] <- sample(which(c(runif(3) > 0.5, TRUE)), 1))
  expect_same_draws(sample(0.5, 1))
})

test_that("the multivariate generators give R's shapes and names", {
  sigma <- matrix(c(2, 0.5, 0.1, 0.5, 1, 0.3, 0.1, 0.3, 3), 3, dimnames = list(letters[1:3], NULL))
  plain <- unname(sigma)
  expect_same_draws(rmultinom(1, i, c(a = 1, b = 1, c = 1)))
  expect_same_draws(rmultinom(3, 10, c(0.2, 0, i, 0)))
  expect_same_draws(rWishart(1, 3 + i / 10, sigma))
  expect_same_draws(rWishart(2, 5, plain + diag(i, 3)))
  expect_same_draws(MASS::mvrnorm(1, 1:3, sigma))
  expect_same_draws(MASS::mvrnorm(4, c(x = 1, y = 2, z = i), plain + diag(i / 100, 3)))
  expect_same_draws(MASS::mvrnorm(mu = 1, Sigma = i))
  expect_same_draws(mvtnorm::rmvnorm(1, c(x = 1, y = 2, z = i), plain * i))
  expect_same_draws(mvtnorm::rmvnorm(3, sigma = plain))
  expect_same_draws(mvtnorm::rmvnorm(2, 1:3, plain, method = "chol"))
  expect_same_draws(mvtnorm::rmvnorm(2, 1:3, plain + i, method = "svd"))
  expect_same_draws(mvtnorm::rmvt(2, plain * i, df = 4, delta = c(a = 1, b = 2, c = i)))
  expect_same_draws(eigen(plain + diag(rexp(3)), symmetric = TRUE)$vectors %*% rnorm(3))
})

test_that("a package's generator that is written in R is compiled like a helper", {
  expect_same_draws(MCMCpack::rdirichlet(1, c(1, 2, i)))
  expect_same_draws(MCMCpack::rinvgamma(2, 3, i))
  expect_same_draws(MCMCpack::riwish(5, diag(3) * i))
})

test_that("a lazy argument draws once, when it is first needed", {
  twice <- function(a, b) {
    if (b > 0.5) b <- b + a
    a + b
  }
  summed <- function(a, times) {
    total <- 0
    for (k in seq_len(times)) total <- total + a + runif(1)
    total
  }
  relayed <- function(a, z = rexp(1)) if (runif(1) < 0.5) twice(z, a) + z else a
  listed <- function(s) (if (runif(1) < 0.5) s$x else 0) + s$y
  expect_same_draws(twice(rnorm(1), runif(1)))
  expect_same_draws(summed(rnorm(1), 20))
  expect_same_draws(summed(rnorm(1), i %% 3))
  expect_same_draws(relayed(runif(1)))
  expect_same_draws(listed(list(x = rnorm(1), y = rexp(2))))
  expect_same_draws(rnorm(sd = rexp(1), mean = runif(1), n = 1))
})

test_that("a draw that R skips is skipped, and an unused one is made", {
  expect_same_draws(ifelse(runif(1) < 0.5, rnorm(1), rexp(1)))
  expect_same_draws(ifelse(runif(2) < 0.5, rnorm(2), 0))
  expect_same_draws(runif(1) < 0.5 && runif(1) < 0.5 || runif(1) < 0.5)
  expect_same_draws(switch(sample(c("a", "b", "c"), 1), a = rnorm(1), b = , c = rexp(1)))
  expect_same_loop(x <- 0, {
    for (k in 1:40) rnorm(1)
    x <- x + 0 * runif(1) + length(rexp(2))
  })
})

test_that("draws in mapped functions keep their order", {
  expect_same_draws(sapply(1:30, function(k) rnorm(1, k) + runif(1)))
  expect_same_draws(replicate(3, c(rnorm(1), rexp(1))))
  expect_same_draws(mapply(rgamma, 1:3, i, MoreArgs = list(n = 1)))
  expect_same_draws(apply(matrix(runif(60), 20), 1, function(p) sample(3, 1, prob = p)))
  expect_same_draws(sapply(1:3, rnorm, n = 2))
})

test_that("labels are counted as R counts them", {
  expect_same_draws(tabulate(sample(5, 9, TRUE), 4))
  expect_same_draws(as.vector(table(factor(sample(0:3, 9, TRUE), levels = 0:3))))
  expect_same_draws(rgamma(3, 1 + table(factor(sample(3, 9, TRUE), 1:3))))
  expect_same_draws(table(factor(sample(2, 9, TRUE), 1:2), factor(sample(3, 9, TRUE), 1:3)))
  expect_same_draws(c(tabulate(sample(5, 4, TRUE)), integer(i %% 3), logical(i %% 2)))
  expect_same_draws(as.vector(table(sample(5, 4, TRUE))))
  expect_same_draws(as.vector(tapply(1:6 / 7, sample(4, 6, TRUE), mean)))
  expect_same_draws(as.vector(tapply(1:6 / 7, factor(sample(4, 6, TRUE), 1:4), sum)))
  expect_same_draws(c(unique(sample(5, 6, TRUE)), setdiff(c(3L, 1:5), sample(5, 2)), union(i, 7L)))
})

test_that("a matrix whose size is drawn can be bound, centred and factorised", {
  x <- matrix(sin(1:60)^3, 15)
  y <- cos(1:15)
  some <- function() x[, c(TRUE, runif(3) < 0.5), drop = FALSE]
  ridged <- function(m) crossprod(m) + diag(0.5, ncol(m))
  fitted <- function(m) c(solve(ridged(m), crossprod(m, y)), solve(ridged(m), c(crossprod(m, y))))
  factors <- function(s) c(chol(s), chol2inv(chol(s)), backsolve(chol(s), rnorm(nrow(s))), det(s))
  expect_same_draws(fitted(cbind(1, some(), y^2)))
  expect_same_draws(factors(ridged(some())))
  expect_same_draws(c(determinant(ridged(some()))$modulus, solve(diag(sample(3, 1)) * 2)))
  expect_same_draws(c(rbind(x[runif(15) < 0.5 | y > 0.9, , drop = FALSE], 1, 1:4)))
  expect_same_draws(cov(x[1:sample(5:15, 1), ]))
  expect_same_draws(c(scale(x[1:(5 + i %% 10), ]), sweep(some(), 1, y, "*")))
  expect_same_draws(c(diag(rexp(sample(2:4, 1)))))
})
