states <- list(c(1, 0.5), c(3, 4), c(-2, 1.5), c(-1, -1))
y <- sin(1:50)
counter <- function(n) function() n <<- n + 1

test_that("`<<-` on a function's own variables is compiled", {
  expect_bodies_native("
    { total <- 0; add <- function(v) total <<- total + v; for (v in y) add(v * x[1]); total }
    { h <- 1; path <- sapply(y, function(v) h <<- x[2] * v + h / 2); c(path, h) }
    { n <- 0; count <- function(v) { if (v < 0) return(0); n <<- n + 1 }; lapply(x, count); n }
    { z <- x; set <- function(k) z[k] <<- k; for (k in 1:2) if (x[k] > 0) set(k); z }
    { next_one <- counter(x[1]); next_one(); next_one() }
    { g <- counter(+1); for (v in y) { if (x[2] < 1) return(v); a <- g() }; a }
    { a <- 1; f <- function() { while (a < x[1]) a <<- 2 * a }; f(); a }
    { a <- 1; local(a <<- x[2]); if (x[1] > 0 && (function() (a <<- a + 1) > 0)()) a else -a }
  ", states)
})

test_that("`<<-` is declined where its time is in doubt or its variable is outside", {
  expect_bodies_never_wrong("
    { a <- 0; bump <- function() a <<- a + 1; ifelse(x > 0, bump(), 0); a }
    { a <- 0; bump <- function() a <<- a + 1; (function(v) if (x[1] > 0) v + v else 0)(bump()); a }
    { a <- 1; (function(v) { if (x[1] > 0) v; a <<- 5; v })(a) }
    { a <- 1; (function(v) { for (i in 1:40) { a <<- a + x[1]; b <- v }; b })(a) }
    { a <- 1; (function() { a <- 2; g <- function() a <<- x[1]; rm(a); g() })(); a }
  ", states)
  outside <- 0
  expect_false(is_compiled(function(x) outside <<- x, 1))
  sometimes_local <- function(x) {
    if (x > 0) outside <- 1
    (function() outside <<- 2)()
  }
  expect_false(is_compiled(sometimes_local, 1))
})
