test_that("for, while and repeat end where R's do", {
  expect_same_run(function() {
    total <- 0
    for (step in seq(0.5, 200, by = 0.5)) total <- total + rnorm(1, step)
    c(total, step)
  })
  expect_same_run(function() {
    x <- count <- 0
    while (x + runif(1) < 300) {
      count <- count + 1
      jump <- rexp(1)
      x <- x + jump
    }
    c(x, count, jump)
  })
  expect_same_run(function() {
    x <- 0
    repeat {
      if (x > 300) break
      jump <- rexp(1)
      if (jump > 2) next
      x <- x + jump
    }
    c(x, jump)
  })
  expect_same_run(function() {
    on.exit(cat("left at", i, "\n"))
    for (i in 1:1e6) if (runif(1) < 0.002) return(invisible(i))
    stop("never reached")
  })
  expect_same_run(function() for (i in 1:100) rnorm(1))
})

test_that("every variable is left as R leaves it", {
  expect_same_loop(x <- c(a = 0, b = 0), {
    proposal <- rnorm(2, x, 8)
    if (i > 20 && runif(1) < 0.5) x <- proposal
  })
  expect_same_loop(k <- 0L, k <- if (i == 150) k + 0.5 else k + rpois(1, 1))
  expect_same_loop(total <- 0, if (i > 100) total <- total + diag(rnorm(2)))
  expect_same_loop(best <- NULL, if (i > 10 && runif(1) < 0.1) best <- c(at = i))
  expect_same_loop(NULL, {
    u <- runif(1)
    if (u < 0.05) rare <- list(i = i, values = rnorm(i %% 3))
    if (u > 0.95) for (j in seq_len(i %% 5 + 1)) last <- j
    for (k in 1:30) if (runif(1) < 0.002) hidden <- k + u
  })
  expect_same_loop(s <- list(mu = 0, name = "a", z = 1:3), {
    s$mu <- rnorm(1, s$mu / 2)
    s$z <- sample(s$z)
  })
})

test_that("an inner loop may use the outer one's variable", {
  expect_same_loop(x <- 0, for (k in 1:20) for (k in 1:20) x <- x + length(date()) * runif(1), "R")
})

test_that("a state may change its length", {
  expect_same_loop(x <- 0, {
    if (runif(1) < 0.6) x <- c(x, rnorm(1)) else if (length(x) > 1) x <- x[-sample(length(x), 1)]
  })
  expect_same_loop(NULL, total <- sum(rnorm(rpois(1, i))))
})

test_that("a variable whose type comes and goes is still right", {
  expect_same_run(function() {
    x <- 1
    kept <- numeric(300)
    for (i in 1:300) {
      if (runif(1) < 0.3) x <- sample(5, 1) else if (runif(1) < 0.3) x <- x + 0.5
      kept[i] <- x
    }
    kept
  })
  expect_same_loop(x <- 1, if (runif(1) < 0.3) x <- sample(5, 1) else if (i < 250) x <- x + 1, "R")
})

test_that("helpers see and change the loop's variables as they do in R", {
  expect_same_run(function() {
    scale <- 1
    calls <- 0
    spread <- function() {
      calls <<- calls + 1
      scale
    }
    x <- numeric(300)
    for (i in 1:300) {
      x[i] <- rnorm(1) * spread()
      scale <- rexp(1)
    }
    list(x, calls)
  })
  expect_same_run(function(step) {
    x <- 0
    for (i in 1:300) {
      move <- function(from) from + if (missing(step)) 1 else rnorm(1)
      x <- move(x) + missing(step)
    }
    x
  }, engine = c("native", "R"), 1)
  outer_count <- 0
  counting <- function() outer_count <<- outer_count + 1
  expect_same_run(function() {
    outer_count <<- 0
    x <- numeric(300)
    for (i in 1:300) {
      if (i %% 100 == 0) counting()
      x[i] <- rnorm(1, outer_count)
    }
    x
  })
})

test_that("a helper or the loop itself may assign to the workspace", {
  withr::defer(rm("loop_tally", "loop_steps", envir = globalenv()))
  sampler <- function() {
    list2env(list(loop_tally = 0, loop_steps = 0L), globalenv())
    accept <- function(chance) {
      if (runif(1) < chance) loop_tally <<- loop_tally + 1
      loop_tally
    }
    x <- numeric(300)
    for (i in 1:300) {
      loop_steps <<- loop_steps + 1L
      for (k in 1:20) x[i] <- accept(0.3) / loop_steps
    }
    list(x, loop_tally, loop_steps)
  }
  expect_same_run(`environment<-`(sampler, globalenv()))
})

test_that("a lazy argument is not evaluated ahead of its time", {
  expect_same_run(function(spread = sd(x[1:100]), by = print(2)) {
    x <- numeric(1000)
    for (i in 1:1000) x[i] <- if (i <= 100) rnorm(1) else if (i < 200) rnorm(1, 0, spread) else by
    x
  })
  expect_same_run(function() {
    x <- total <- 0
    scaled <- (function(by) function(value) value * by)(x)
    for (i in 1:300) {
      x <- rnorm(1)
      if (i > 100) total <- total + scaled(x)
    }
    total
  })
  expect_same_run(function(late = rnorm(1)) {
    x <- numeric(300)
    for (i in 1:300) x[i] <- runif(1) + if (i > 200) late else 0
    x
  })
})

test_that("an error or a warning is R's own, in the same iteration", {
  failing <- function(fault) {
    eval(bquote(function() {
      x <- numeric(300)
      outcome <- try(silent = TRUE, for (i in 1:300) {
        y <- rnorm(1)
        cat(i, "")
        z <- .(substitute(fault))
        x[i] <- y + z
      })
      list(x, i, y, z, attr(outcome, "condition")$message)
    }))
  }
  expect_same_run(failing(if (i == 200) stop("at ", i) else i))
  expect_same_run(failing(if (i %% 100 == 0) nchar(warning("at ", i)) else i))
  expect_same_run(failing(sqrt(290 - i)))
  expect_same_run(failing(rnorm(1, sd = abs(i - 200) - 0.5)))
  expect_same_run(failing(rbinom(1, 5, i / 298)))
  expect_same_run(failing(sample(3, 1, prob = c(200 - i, 1, 1))))
  expect_same_run(failing(sample(200, i)[1]))
  expect_same_run(failing(if (c(1:199, NA)[i] > 0) 1))
  expect_same_run(failing(chol(matrix(c(200.5 - i, 0, 0, 1), 2))[1]))
  expect_same_run(failing(.Machine$integer.max - 297L + i))
  expect_same_run(failing(tryCatch(solve(diag(c(i %% 100, 1)))[1], error = function(e) 0)))
})

test_that("a warning that comes in every iteration is given in each, and is the reason for R", {
  sampler <- sampler_of(quote(x <- 0), quote(x <- matrix(rnorm(1)) * 1:2))
  expect_same_run(sampler, engine = "R")
  expect_match(reason_of(sampler), "R warns")
  expect_same_loop(x <- 0, if (i %% 100 == 0) x <- rnorm(2) + 1:3 else x <- rnorm(3))
})

test_that("a message is R's own, and its handlers see its iteration", {
  noisy <- function(x) {
    if (x > 2) message("high")
    x
  }
  expect_same_loop(x <- 0, x <- suppressMessages(noisy(rnorm(1))))
  expect_same_run(function() {
    x <- 0
    handler <- function(condition) if (i > 500) stop("enough at ", i, " and ", round(x, 3))
    withCallingHandlers(message = handler, for (i in 1:900) x <- noisy(rnorm(1)))
  })
})

test_that("a length that keeps changing calls for no more checks", {
  sampler <- function(n) {
    kept <- c()
    x <- 0
    for (i in seq_len(n)) {
      x <- if (runif(1) < 0.5 && length(x) < 8) c(x, rnorm(1)) else x[1:max(1, length(x) - 1)]
      if (i > 100) kept[i] <- sum(x)
    }
    kept
  }
  passes <- 0
  count_pass <- function() passes <<- passes + 1
  suppressMessages(trace("passes_in_r", bquote(.(count_pass)()), print = FALSE, where = run_loop))
  withr::defer(suppressMessages(untrace("passes_in_r", where = run_loop)))
  expect_same_run(sampler, 5000)
  expect_lt(passes, 100)
})

test_that("an error names the call that R would name", {
  fast <- compile_sampler(function(limit) {
    i <- 0
    while (i < c(300, NA)[1 + (i > limit)]) if ((i <- i + runif(1)) > 200) stop("too far")
  })
  expect_equal(conditionCall(expect_error(fast(500), "too far")), quote(fast(500)))
  expect_equal(conditionCall(expect_error(fast(100)))[[2]], quote(i < c(300, NA)[1 + (i > limit)]))
})

test_that("R runs the iterations that need it, and the rest stay native", {
  adaptive <- function(n) {
    chain <- matrix(0, n, 2)
    root <- diag(2)
    for (i in 2:n) {
      chain[i, ] <- chain[i - 1, ] / 2 + root %*% rnorm(2)
      if (i %% 500 == 0) root <- t(chol(cov.wt(chain[1:i, ])$cov))
    }
    chain
  }
  expect_same_run(adaptive, 3000)
  expect_match(reason_of(adaptive, 3000), "R ran 1. of 2,999 iterations, because in line .*cov.wt")
  expect_same_run(function(n) {
    x <- numeric(n)
    for (i in seq_len(n)) x[i] <- rnorm(1) + if (i < 100) nchar(date()) else 0
    x
  }, 5000)
})

test_that("a kernel that machine code refuses makes no draw twice", {
  expect_same_run(function(n) {
    x <- c(0.5, 0.5)
    kept <- NULL
    for (i in seq_len(n)) {
      y <- x + rnorm(2, sd = 0.3)
      kept <- c(kept, rmultinom(1, 2, 1:2)[1] * (i %% 50 == 0))
      if (log(runif(1)) < sum(dunif(y, log = TRUE))) x <- y
      if (is.na(c(1, NA)[1 + (i %% 7 == 0)] + rexp(1))) kept <- c(kept, x)
    }
    kept
  }, 20000)
})

test_that("every kind of generator gives R's draws", {
  withr::local_seed(1)
  withr::defer(RNGkind("default", "default", "default"))
  sampler <- sampler_of(quote(x <- matrix(0, n, 4)), quote({
    x[i, ] <- c(runif(1), rnorm(1), rgamma(1, 2), sample(9, 1))
    if (i %% 100 == 0) date()
  }))
  kinds <- c(
    "Wichmann-Hill", "Marsaglia-Multicarry", "Super-Duper", "Mersenne-Twister", "Knuth-TAOCP",
    "Knuth-TAOCP-2002", "L'Ecuyer-CMRG"
  )
  for (kind in kinds) {
    suppressWarnings(RNGkind(kind))
    expect_same_run(sampler)
  }
  for (kind in c("Kinderman-Ramage", "Buggy Kinderman-Ramage", "Ahrens-Dieter", "Box-Muller")) {
    suppressWarnings(RNGkind("default", kind))
    expect_same_run(sampler, engine = if (kind == "Box-Muller") "R" else "native")
  }
})

test_that("a loop that draws nothing leaves the workspace without a seed", {
  withr::local_preserve_seed()
  rm(list = intersect(".Random.seed", names(globalenv())), envir = globalenv())
  fast <- compile_sampler(function(u) {
    x <- numeric(length(u))
    for (i in 2:length(u)) x[i] <- x[i - 1] / 2 + u[i]
    x
  })
  expect_equal(fast(rep(1, 5000))[5000], 2)
  expect_equal(c(engine_used(fast)), "native")
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("a program that differs from R is set aside", {
  # The compiler does not know of a user's own method for plain numbers.
  mean.numeric <- function(x, ...) max(x) # nolint: object_name_linter.
  sampler <- sampler_of(quote(x <- numeric(n)), quote(x[i] <- mean(rnorm(3))))
  expect_same_run(sampler, engine = "R")
  expect_match(reason_of(sampler), "differed from R's")
})
