states <- list(c(1, 0.5), c(3, 4), c(-2, 1.5), c(-1, -1))
column <- matrix(c(0.1, 0.5, 0.9))

test_that("a value may have another shape or kind on each path", {
  expect_bodies_native('
    { t <- if (x[1] > 0) column * x[2] else 0; if (all(t != 0)) sum(log(t) - t) else -Inf }
    { t <- if (x[1] > 0) column * x[2] else 1:2; c(NCOL(t), length(dim(t)), t(t) %*% t) }
    (function() { if (x[1] < 0) return(-1); diag(x) })() + 1
    { m <- if (x[1] > 0) diag(x) else if (x[2] > 0) column else 1:4; m[2] * nrow(as.matrix(m)) }
    { if (x[1] > 0) { A <- diag(x); b <- t(t(x)) } else { A <- t(column); b <- column }; A %*% b }
    { l <- if (x[1] > 0) list(a = x) else list(b = 1, a = 2); l$a }
    { kind <- if (x[1] > 0) "up" else "down"; switch(kind, up = x[2], down = -1) + (kind == "up") }
  ', states)
})

test_that("a value that is an integer on only some paths overflows on those", {
  big <- 2000000000L
  expect_bodies_never_wrong("
    (if (x[1] > 0) 2L else 2.5) * big; sum(rep(if (x[1] > 0) big else 0.5, 2))
    ifelse(x > 0, 2L, 0.5) * big; (x[1]:3) * big; (if (x[1] > 0) TRUE else 0.5) + big + big
    1 / -(x > 0); 1 / -(if (x[1] > 0) 0L else 0.5); vapply(x, function(v) v, 0L)
    median(c(x > 0, TRUE) * 100000L) * big; rowsum((x > 0) * big, c(1, 1))
  ", states)
  expect_bodies_native("(if (x[1] > 0) 2L else 2.5) * 3L", states)
})

test_that("NULL on some paths stops R where an empty vector would not", {
  gathered <- function(x) {
    kept <- c()
    for (v in x) if (v > 0) kept <- c(kept, v)
    kept
  }
  expect_bodies_never_wrong("
    sum(dnorm(gathered(x))); log(rev(gathered(x))); -gathered(x); !c(gathered(x)); dnorm(NULL, x)
  ", states)
  expect_bodies_native("sum(gathered(x) * 2) + length(gathered(x))", states)
})
