test_that("results are filled by cell, row, column and slice", {
  expect_same_loop(x <- rep(NA, n), x[i] <- rnorm(1))
  expect_same_loop(x <- integer(n), x[[i]] <- rpois(1, 3))
  expect_same_loop(x <- logical(n), x[i] <- runif(1) < 0.5)
  expect_same_loop(x <- matrix(NA, n, 2, dimnames = list(NULL, c("a", "b"))), x[i, ] <- rnorm(2))
  expect_same_loop(x <- matrix(0, n, 2, dimnames = list(NULL, c("a", "b"))), x[i, "b"] <- rnorm(1))
  expect_same_loop(x <- matrix(0, 9, n), x[, i] <- rnorm(9))
  expect_same_loop(x <- array(0, c(2, 2, n)), x[, , i] <- diag(rexp(2)))
  expect_same_loop(x <- numeric(n), x[max(0, i - 250) / 2] <- rnorm(1))
  expect_same_loop(x <- numeric(2 * n), x[2 * i - 1:0] <- rnorm(1))
  expect_same_loop(x <- list(a = numeric(n), b = list(c = matrix(0, n, 2)), last = 0), {
    x$a[i] <- x$last <- x$last + rnorm(1)
    x[["b"]]$c[i, ] <- runif(2)
  })
  expect_same_loop(x <- list(numeric(n), numeric(n)), for (k in 1:2) x[[k]][i] <- rnorm(1, k))
})

test_that("a pass reads the results so far", {
  expect_same_loop(x <- numeric(n + 1), x[i + 1] <- rnorm(1, x[i] / 2))
  expect_same_loop(x <- matrix(1, n + 1, 2, dimnames = list(NULL, c("a", "b"))), {
    now <- x[i, ]
    x[i + 1, ] <- rnorm(ncol(x), now[["b"]] / 2, nrow(x) / n)
  })
  expect_same_loop(x <- numeric(n + 1), x[i + 1] <- rnorm(1, mean(x[1:i])))
  expect_same_loop(x <- numeric(n), x[i] <- rnorm(1, sum(x) / n))
  expect_same_loop(s <- list(diag(2), 2 * diag(2)), s[[1]] <- s[[sample(2, 1)]] * runif(1) + 1)
  previous <- function(chain, k) chain[k] / 2
  expect_same_loop(x <- numeric(n + 1), x[i + 1] <- rnorm(1, previous(x, i)))
  expect_same_loop(x <- matrix(1, 20, 20), {
    at <- sample(20, 2)
    x[at[1], at[2]] <- -x[at[2], at[1]]
  })
})

test_that("a result is changed for no other variable that shares it", {
  expect_same_loop(x <- y <- numeric(n), if (i > 100) x[i] <- y[i - 1] <- rnorm(1))
  expect_same_loop(x <- gaps <- numeric(n), {
    before <- x
    x[i] <- rnorm(1)
    gaps[i] <- x[i] - before[i]
  })
  expect_same_loop(x <- numeric(n), {
    x[i] <- rnorm(1)
    if (i == 150) halfway <- list(x)
  })
  start <- numeric(300)
  expect_same_run(function(x) {
    for (i in seq_along(x)) x[i] <- rnorm(1)
    x
  }, start)
  expect_identical(start, numeric(300))
})

test_that("a result changes its type when R's would", {
  expect_same_loop(x <- rep(NA, n), if (i > 100) x[i] <- rnorm(1))
  expect_same_loop(x <- integer(n), x[i] <- if (i < 200) rpois(1, 2) else round(rnorm(1)))
  expect_same_loop(x <- rep(NA, n), if (i > 100) x[i] <- rpois(1, 2) + !is.na(x[i - 1]))
  expect_same_loop(x <- seq_len(n), x[i] <- x[i] + rpois(1, 2))
})

test_that("vectors grow by subscripts, c() and append()", {
  expect_same_loop(x <- c(), x[i] <- rnorm(1))
  expect_same_loop(x <- numeric(), if (i %% 3 == 0) x[i] <- rnorm(1))
  expect_same_loop(x <- numeric(100), x[i] <- rnorm(1))
  expect_same_loop(x <- 0, x <- c(x, rnorm(1, x[length(x)] / 2)))
  expect_same_loop(x <- 0L, x <- append(x, rpois(i %% 3, tail(x, 1) / 2 + 1)))
  expect_same_loop(x <- NULL, if (i > 100 && runif(1) < 0.5) x <- c(x, i, rnorm(1)))
  expect_same_loop(x <- NULL, x <- if (runif(1) < 0.5) c(x, 1) else c(x, 2))
  expect_same_loop(x <- 1, if (runif(1) < 0.5) x <- c(x, up = 1) else x <- c(x, down = -1))
  expect_same_loop(x <- 1, x <- c(x, rnorm(1, mean(x))))
})

test_that("matrices grow by rbind() and cbind(), with R's labels", {
  expect_same_loop(x <- NULL, x <- rbind(x, c(a = rnorm(1), b = i)))
  expect_same_loop(x <- theta <- c(0, 0), {
    theta <- rnorm(2, theta / 2)
    x <- rbind(x, theta)
  })
  expect_same_loop(x <- NULL, {
    up <- rexp(2)
    if (runif(1) < 0.5) x <- cbind(x, up) else x <- cbind(x, -up)
  })
  expect_same_loop(x <- rbind(1:2), x <- rbind(x, rpois(2, x[nrow(x), ] / 2 + x[i, 1] / 4 + 1)))
  expect_same_loop(x <- NULL, if (i > 50) x <- rbind(x, matrix(rnorm(6), 2)))
})

test_that("lists keep values of any plain form", {
  expect_same_loop(x <- list(), x[[i]] <- list(a = rnorm(2), b = diag(rexp(2)), c = "z", d = NULL))
  expect_same_loop(x <- list(), if (runif(1) < 0.5) x[[length(x) + 1]] <- c(k = i))
  expect_same_loop(x <- NULL, x <- c(x, list(rnorm(2))))
  expect_same_loop(x <- list(), x <- c(x, list(draw = rpois(2, 3))))
  expect_same_loop(x <- vector("list", n), x[i] <- list(if (i %% 2 == 0) diag(2) else rnorm(1)))
  expect_same_loop(x <- vector("list", n), x[[i]] <- data.frame(i = i, y = rnorm(2)))
  expect_same_loop(x <- list(list(a = 0, b = 1:2)), {
    last <- x[[i]]
    x[[i + 1]] <- list(a = rnorm(1, last$a / 2), b = last$b + rpois(2, 1))
  })
})

test_that("data frames are filled and grown", {
  expect_same_loop(x <- data.frame(a = numeric(n), b = NA), x[i, ] <- rnorm(2))
  expect_same_loop(x <- data.frame(a = numeric(n), b = 0L), {
    x$a[i] <- rnorm(1)
    x[i, "b"] <- rpois(1, 1 + x[max(i - 1, 1), "b"] / 2)
  })
  expect_same_loop(x <- data.frame(a = numeric(), b = numeric()), x[i, ] <- rnorm(2))
  expect_same_loop(x <- data.frame(), x <- rbind(x, data.frame(i = i, y = rnorm(1, NROW(i)))))
  expect_same_loop(x <- data.frame(a = 0, b = 0), x <- rbind(x, list(b = nrow(x), a = rnorm(1))))
})

test_that("names that depend on the draws are R's", {
  values <- c(low = 1, high = 2)
  either <- c("native", "R")
  expect_same_loop(x <- NULL, x <- c(x, sample(values, 1)), engine = either)
  expect_same_loop(x <- list(), x[[i]] <- values[sample(2, 1, prob = c(20, 1))], engine = either)
  expect_same_loop(x <- NULL, x <- c(x, values[values > runif(1, 0, 30)]), engine = either)
  rows <- rbind(a = 1:2, b = 3:4)
  expect_same_loop(x <- NULL, x <- rbind(x, rows[1 + (i %% 70 == 0), , drop = FALSE]), either)
  expect_same_loop(top <- 0, {
    score <- rexp(1)
    kept <- runif(2) < 0.5
    if (score > top) {
      top <- score
      best <- which(values * kept > 0)
      counts <- table(sample(4, 3, TRUE))
      one <- values[sample(2, 1)]
    }
  })
  expect_same_loop(x <- values[1], if (runif(1) < 0.03) x <- values[3 - x], either)
})

test_that("a type or names that one branch sets are kept by a store under another", {
  values <- c(low = 1, high = 2)
  expect_same_loop(x <- list(), x[[i]] <- if (runif(1) < 0.5) values else 1:2)
  expect_same_loop(x <- list(), {
    y <- if (i %% 7 == 0) NA else rnorm(1)
    z <- if (i %% 9 == 0) 1:2 else values
    if (i %% 20 == 0) x[[i / 20]] <- list(y, z * 2L)
    if (i %% 35 == 0) last <- y
  })
  expect_same_run(engine = c("native", "R"), function() {
    y <- 0
    x <- list()
    for (i in 1:300) {
      if (runif(1) < 0.3) y <- if (runif(1) < 0.5) 1L else 2
      x[[i]] <- y
    }
    x
  })
  expect_same_loop(x <- integer(15), {
    y <- if (i %% 7 == 0) 2 else rpois(1, 3)
    if (i %% 20 == 0) x[i / 20] <- y
  })
})

test_that("a result is never copied", {
  skip_if_not(capabilities("profmem"))
  fast <- compile_sampler(function(n) {
    x <- list(draws = matrix(0, n, 2))
    y <- numeric(n)
    tracemem(x$draws)
    tracemem(y)
    for (i in 2:n) {
      y[i] <- x$draws[i, 1] <- rnorm(1, y[i - 1] / 2)
      if (i %% 500 == 0) Sys.time()
    }
  })
  expect_output(fast(5000), NA)
  expect_equal(c(engine_used(fast)), "native")
})
