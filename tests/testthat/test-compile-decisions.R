whole <- list(rep(3, 8), rep(0, 8), 1:8 / 2, c(0.1, 0.7, 1.3, 2.9, 0.2, 0.6, 1.1, 2.3))
squares <- (1:64)^2

test_that("rounding never turns a subscript, a whole part, a tie or a length", {
  expect_identical(compile_density(function(x) sum(squares[2^round(x)]), rep(0, 8))(rep(3, 8)), 512)
  expect_bodies_never_wrong("
    squares[2^round(x)]; floor(2^x); ceiling(10^x / 100); as.integer(exp(log(x + 1))); 2^x %/% 2
    round(2^x / 16); 2^x %% 4 == 0; 2^x == 8; 2^x - 8 < 0; sign(2^x - 8); !(2^x - 8)
    length(seq_len(max(2^x))); rep(1, 2^x)[-1]; diag(8)[2^pmin(x, 3), 1]; squares[-2^x]
    { z <- numeric(16); z[2^x] <- 1; z }; which.max(c(2^x, 8)); order(c(8, 2^x)); rank(c(8, 2^x))
    switch(max(2^x) / 4, 1, 2, 3, 4); match(2^x, 8); findInterval(2^x, c(1, 8)); 8 %in% 2^x
  ", whole)
})

test_that("a branch on pure rounding error is R's", {
  states <- withr::with_seed(1, replicate(40, rnorm(8), simplify = FALSE))
  expect_bodies_never_wrong("
    mean(x - mean(x)) > 0; if (sum(x / sum(x)) - 1) 1 else 2; 1e16 * mean(x - mean(x)) > 0.1
    (sum(x + 1e6) - 8e6) - sum(x) > 0; floor(sum(exp(x) / sum(exp(x))) * 1e3 - 999)
    log(sum(exp(x) / sum(exp(x)))) < 0; pmax(mean(x - mean(x)), 0) > 0; sin(x)^2 + cos(x)^2 - 1 > 0
    (function(d) { if (x[1] > 1) return(1); d })(mean(x - mean(x))) > 0
    { d <- numeric(40); for (i in 2:40) d[i] <- d[i - 1] * 0 + mean(x * i - mean(x * i)); d > 0 }
    1 / mean(x - mean(x)) < Inf; log(abs(1 - sum(x / sum(x)))) > -Inf; 0 / mean(x - mean(x)) == 0
    drop(crossprod(x - mean(x), rep(1, 8))) > 0; solve(diag(8) + 1, (diag(8) + 1) %*% x) > x
  ", states)
})

test_that("a decision that rounding cannot turn stays native", {
  states <- withr::with_seed(1, replicate(10, rnorm(8), simplify = FALSE))
  expect_bodies_native("
    abs(sum(exp(x) / sum(exp(x))) - 1) < 1e-10; squares[sum(x > 0) + 1]; sum(2 * (x > 0)) == 8
    any(exp(-99 * x^2) + exp(-x^2 - 99) <= 0); pmax(exp(x) - 1, 0) == 0; median(exp(rep(x, 2)))
    floor(exp(x)); order(exp(x)); which.max(exp(x)); exp(x) %% 0.3
    { p <- sum(x^2); for (i in 1:500) { f <- p + 1; if (f <= 0) break; p <- p - p^2 / f + 1 }; p }
  ", states)
})

test_that("linear algebra fails wherever R's does", {
  at <- seq(0, 10, length.out = 40)
  kernel <- function(reach) exp(-outer(at, at, "-")^2 / (2 * reach^2))
  kahan <- function(s) diag(40) - s * upper.tri(diag(40))
  states <- as.list(seq(0.3, 1.6, by = 0.01))
  expect_bodies_native("length(solve(kernel(x))); length(chol(kernel(x)))", states, 0.1)
  expect_bodies_never_wrong("
    length(solve(kahan(x))); length(solve(t(kahan(x)), at)); length(chol(crossprod(kahan(x))))
    is.na(mahalanobis(at, 0, kernel(x))); det(kernel(x)) > 0; length(solve(diag(c(1, x^200))))
    is.finite(mvtnorm::dmvnorm(at, sigma = kernel(x), log = TRUE))
  ", states)
})

test_that("a call at which R stops is not dropped, and an empty vector stays empty", {
  states <- list(c(1, 2), c(-1, -2), c(NA, 3), c(0, 9))
  expect_bodies_never_wrong("
    { rep(1, x[1]); 0 }; { z <- 1:4; z[c(x[1], 1)] <- 1:2; 0 }; { x[c(x[1], 1)]; 0 }
    { x[[x[2]]]; 0 }
    { z <- x; z[1] <- x[x > 0]; 0 }; { ifelse(x > -5, x[x > 0], 0); 0 }; { diag(2)[x[2], x[0]]; 0 }
    { TRUE && x[x > 0] > 0; 0 }; tryCatch(x, error = undefined_handler); diff(x, lag = 0)
    append(x, 1, x[1]); median(x[0]); 1 / (-0 * x) %/% 2; (function() return(x, x))()
    { z <- x[0]; z[x[2]] <- x[0]; z }; log(if (x[1] > 0) x[0])
    length(which.max(x[x > 0])); c(which.min(x[x > 5]), 7); length(sort(x)); median(x[x > 0])
    sum(x[which.max(x[x > 0])]); rev(x[x > 0])[1]; length(range(x[x > 0])); x[x > 0] + x
  ", states)
})
