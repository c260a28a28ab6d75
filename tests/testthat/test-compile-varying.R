set.seed(3)
design <- cbind(a = 1, b = rnorm(30), c = runif(30))
y <- rnorm(30)
states <- replicate(10, c(runif(1, -0.5, 0.5), rnorm(2)), simplify = FALSE)

test_that("rows and columns that the state picks are compiled", {
  expect_bodies_native("
    design[y > x[1], ] %*% x; sum(dnorm(y[y > x[1]], design[y > x[1], ] %*% x, log = TRUE))
    colSums(design[y > x[1], ]); colMeans(design[which(y < x[1]), ]); rowSums(design[y > x[1], -1])
    solve(crossprod(design[y > x[1], ]), crossprod(design[y > x[1], ], y[y > x[1]]))
    { m <- design[y > x[1], ]; c(dim(m), nrow(m), length(m), m[2, ], m[, 2], m[3], t(m)) }
    { m <- design[y > x[1], ]; drop((exp(m) - m * y[y > x[1]]) %*% x) }
    { on <- c(TRUE, x[-1] > 0); y - design[, on, drop = FALSE] %*% x[on] }
    { on <- x > 0; design[, on, drop = FALSE] %*% x[on] }
    { m <- design[1:(10 + 9 * x[1]), ]; m[-1, ] - m[-nrow(m), ] }
  ", states)
})

test_that("a selection of one row or of none is R's", {
  edges <- lapply(c(sort(y)[28:30], -9), function(cut) c(cut, 1, 2))
  expect_bodies_never_wrong('
    design[y > x[1], ] %*% x; colSums(design[y > x[1], ]); length(dim(design[y > x[1], ]))
    colMeans(design[y > x[1], , drop = FALSE]); design[y > x[1], , drop = FALSE][2, ]
    design[y > x[1], ] + 1:6; design[y > x[1], , drop = FALSE] + design
    rowSums(dnorm(design[y > x[1], , drop = FALSE])); design[y > x[1], , drop = FALSE] %*% 1:2
    design[y > x[1], , drop = FALSE][, "b"]; names(colSums(design[y > x[1], ])) == "a"
    design[y > x[1], , drop = FALSE][TRUE, 1]
  ', edges)
})

test_that("vectors that trade places in nested loops get no more room than they can use", {
  changes <- parse_all("
    a[2] <- 0; a <- c(a, x[1]); a <- b <- c(a, x)[-1]
    for (k in 1:17) for (l in seq_len(sum(x > 0))) b[which.max(x)] <- k
  ")
  for (change in changes) {
    fn <- function_of_x(bquote({
      a <- x[1]
      b <- c(3, 1, 4, 1, 5, 9)
      for (i in 1:17) {
        for (j in seq_len(ceiling(x[2]))) {
          if (x[1] > j) break
          held <- a
          a <- b
          b <- held
        }
        .(change)
      }
      sum(a) - sum(b^2)
    }))
    expect_lt(sum(compile_function(fn, c(0.5, 2))$program$capacities), 1e5)
    expect_native_is_r(fn, list(c(0.5, 2), c(0.2, 2.5), c(1.5, 1)))
  }
})
