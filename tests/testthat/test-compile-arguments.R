states <- list(c(1, 2), c(3, 0.5))
square <- matrix(1:4, 2)

test_that("a closure's arguments are matched by name, in any order", {
  expect_bodies_native('
    head(n = 1, x); as.vector(mode = "numeric", x); matrix(nr = 1, dat = x)[1, ]; atan2(x = 2, x)
    rep(times = 2:3, x); log(base = 2, x); round(digits = 1, x / 3); mean(trim = 0.1, x)
    unname(force = FALSE, obj = x); ifelse(no = 0, yes = x, x > 1); inherits(what = "a", x) + x
    solve(b = x, square); rev(x = x); outer(Y = x, X = 1:3)[3, ]; aperm(perm = 2:1, square * x)
  ', states)
})

test_that("a primitive's arguments go by position, and a wrong name is an error", {
  expect_bodies_never_wrong("
    tcrossprod(y = t(x), x = square)[1, ]; crossprod(y = square * x, x = square)[1, ]
    `-`(e2 = x, e1 = 5); `/`(e2 = 2, x); `%*%`(y = square, x = x); `[`(square * x, j = 1, i = 2)
    exp(y = x); cumsum(y = x); length(y = x); is.na(y = x); c(re = 1, x); c(use.n = 0, x)
    sum(x, na = TRUE); x[[1, exact = TRUE]]; invisible(y = x); switch(a = 1, x)
    ifelse(x > 1, no = 2)
  ", states)
})
