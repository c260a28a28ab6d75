states <- list(c(1, 0.5), c(3, 4), c(-2, 1.5), c(-1, -1))
keeper <- function(value) function() value

test_that("a closure that leaves by an early return keeps the variables of that path", {
  make <- function(s) {
    density <- function(z) -z^2 / s
    if (s > 1) return(density)
    s <- 1
    density
  }
  expect_identical(compile_density(function(x) make(x[2])(x[1]), c(1, 0.5))(c(3, 4)), -2.25)
  expect_bodies_native("
    make(x[2])(x[1])
    (function(s) { f <- function() s; for (s in 1:30) if (s > x[1]) return(f); f })(0)()
    (function() { s <- 1; l <- list(f = function() s); if (x[1] > 0) return(l); s <- 2; l })()$f()
    local({ s <- x[1]; f <- function() s; if (s > 0) return(f); s <- 7; f })()
    (function(s) { force(s); f <- keeper(s + 1); if (x[1] > 0) return(f); s <- 9; f })(x[2])()
  ", states)
})

test_that("an argument has the value that it had when R first needed it", {
  expect_bodies_never_wrong("
    (function(s) { f <- keeper(s); if (x[1] > 0) return(f); f(); s <- 5; f })(x[2])()
    (function(u, w = u) { for (j in 1:2) { if (x[1] > 0) break; w }; u <- 5; w })(x[2])
    (function(u, v = u, w = v) { if (x[1] > 0) w; u <- 5; w })(x[2])
    (function(u, v = u, w = v) { if (x[1] > 0) w <- 0; u <- 5; w })(x[2])
    { s <- 1; g <- function() s; f <- keeper(g()); if (x[1] > 0) f(); s <- 2; f() }
    { s <- 1; f <- keeper(s); ifelse(x[1] > 0, f(), 0); s <- 2; f() }
    { s <- 0; g <- function() s; f <- keeper(g()); for (i in 1:40) { s <- s + x[1]; a <- f() }; a }
    { i <- 1; f <- keeper(i); for (i in 2:40) a <- f() * x[1]; a }
  ", states)
})

test_that("an argument that only some paths need is still compiled", {
  expect_bodies_native("
    (function(u, w = 2 * u) { if (x[1] > 0) u + w else w })(x[2])
    (function(u, w = 2 * u) { force(w); for (i in 1:40) u <- u + w; u })(x[2])
    { s <- x[2]; f <- keeper(s); for (i in 1:40) s <- s + f(); s }
  ", states)
})
