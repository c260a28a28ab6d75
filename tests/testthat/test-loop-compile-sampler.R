walk <- function(n, start = 0, ...) {
  x <- rep(start, n)
  for (i in 2:n) x[i] <- rnorm(1, x[i - 1] / 2, ...)
  x
}

test_that("a compiled sampler has its original's arguments, and its own engine", {
  fast <- compile_sampler(walk)
  expect_identical(formals(fast), formals(walk))
  expect_error(engine_used(fast), "until it has been called", class = "rmcmc_error")
  expect_same_run(walk, 500, sd = 2)
  fast(500)
  expect_identical(engine_used(fast), "native")
  expect_output(print(fast), "x\\[i - 1\\].*Engine of its last call: native")
  fast(5)
  expect_match(attr(engine_used(fast), "reason"), "too short")
  expect_identical(attr(compile_sampler(fast), "original"), walk)
  formals(fast)$n <- 300
  expect_equal(withr::with_seed(1, fast()), withr::with_seed(1, walk(300)))
  expect_identical(engine_used(fast), "native")
})

test_that("the body runs in the sampler's own frame", {
  expect_same_run(function(n, method = c("up", "down"), unused) {
    method <- match.arg(method)
    on.exit(cat("done\n"))
    total <- 0
    for (i in seq_len(n)) {
      total <- total + rexp(1) * switch(method, up = 1, down = -1) + missing(unused)
    }
    list(total, match.call()[-1], nargs(), sort(ls()), identical(parent.frame(), environment()))
  }, 100, "d")
})

test_that("each call sees the data and the helpers of that moment", {
  shift <- 1
  step <- function(x) x + shift
  f <- function(n, scale) {
    x <- 0
    for (i in seq_len(n)) x <- step(x) + scale * runif(1)
    x
  }
  fast <- compile_sampler(f)
  expect_equal(fast(100, 0), 100)
  shift <- 2
  expect_equal(fast(100, 0), 200)
  step <- function(x) x - shift
  expect_equal(fast(50, 0), -100)
  expect_identical(engine_used(fast), "native")
})

test_that("the loop may be in a helper, a local function, a package or another loop", {
  expect_same_run(function() colMeans(cbind(walk(300), walk(300, 5))))
  expect_same_run(function() {
    lapply(1:3, function(chain) {
      x <- chain
      for (i in 1:300) x <- rnorm(1, x)
      x
    })
  })
  expect_same_run(function() {
    ends <- numeric(3)
    for (chain in 1:3) for (i in 1:300) ends[chain] <- rnorm(1, ends[chain])
    ends
  })
  expect_same_run(function() {
    means <- numeric(50)
    for (study in 1:50) means[study] <- mean(walk(100))
    means
  })
  expect_same_run(function(n) compile_sampler(walk)(n), 300, engine = c("native", "R"))
})

test_that("the samplers of a published package give their own draws", {
  cancer <- get(utils::data("cancermortality", package = "LearnBayes", envir = environment()))
  proposal <- list(var = matrix(c(0.08, -0.15, -0.15, 1.35), 2), scale = 2, mu = c(-6.8, 7.6))
  density <- LearnBayes::betabinexch
  expect_same_run(LearnBayes::rwmetrop, density, proposal, c(-7, 6), 300, cancer)
  expect_same_run(LearnBayes::indepmetrop, density, proposal, c(-7, 6), 300, cancer)
  expect_same_run(function(n) LearnBayes::gibbs(density, c(-7, 6), n, c(0.5, 2), cancer), 300)
  expect_same_run(LearnBayes::bayes.probit, mtcars$am, cbind(1, mtcars$wt), 300)
  expect_same_run(LearnBayes::robustt, as.numeric(precip), 4, 300)
})

test_that("mvrnorm() with a computed covariance stays native, and has the right law", {
  f <- function(n, rows) {
    x <- matrix(0, n, rows)
    for (i in seq_len(n)) {
      scale <- rexp(1)
      sigma <- solve(solve(toeplitz(0.5^(seq_len(rows) - 1)) * scale)) / scale
      x[i, ] <- MASS::mvrnorm(1, numeric(rows), sigma + diag(seq_len(rows)) * (scale / scale))
    }
    cov(x)
  }
  fast <- compile_sampler(f)
  for (rows in c(4, 12)) {
    expect_warning(estimate <- withr::with_seed(1, fast(8000, rows)), NA)
    expect_identical(c(engine_used(fast)), "native")
    exact <- toeplitz(0.5^(seq_len(rows) - 1)) + diag(seq_len(rows))
    expect_lt(max(abs(estimate - exact) / sqrt(outer(diag(exact), diag(exact)))), 0.06)
  }
})

test_that("what cannot be compiled runs in R, and the reason has its line", {
  code <- c(
    "function(n) {", "  x <- 0", "  # a comment", "  for (i in 1:n) {", "    x <- x + runif(1)",
    "    stamp <- Sys.Date()", "  }", "  x", "}"
  )
  with_source <- eval(parse(text = code, keep.source = TRUE))
  expect_same_run(with_source, 100, engine = "R")
  expect_match(reason_of(with_source, 100), "^in line 6, `Sys.Date\\(\\)` calls a function that")
  bare <- eval(parse(text = code, keep.source = FALSE))
  line <- grep("Sys.Date", deparse(bare))
  expect_match(reason_of(bare, 100), paste0("^in line ", line, ", `Sys.Date"))
  expect_match(reason_of(function() rnorm(5)), "no `for`")
  expect_same_run(function() for (s in letters) cat(s, rpois(1, 2)), engine = "R")
  generic <- function(x) UseMethod("generic")
  generic.default <- function(x) rnorm(x) # nolint: object_name_linter.
  expect_match(attr(engine_used(compile_sampler(generic)), "reason"), "generic")
  withr::local_options(rmcmc.compile = FALSE)
  expect_same_run(walk, 100, engine = "R")
})

test_that("compile_loop() assigns what the loop would, where it would", {
  loop <- quote(for (i in 2:400) {
    y <- x[i - 1] + rnorm(1)
    if (runif(1) < density(y) / density(x[i - 1])) {
      x[i] <- y
      accepted <- accepted + 1L
      last <- c(at = i)
    } else {
      x[i] <- x[i - 1]
    }
    spread <- 1 + accepted / i
  })
  run_in_new_frame <- function(code) {
    frame <- list2env(list(x = numeric(400), accepted = 0L, spread = 1))
    frame$density <- local(function(x) dnorm(x, sd = spread), frame)
    set.seed(1)
    record <- withVisible(eval(code, frame))
    list(record, mget(setdiff(sort(ls(frame)), "density"), frame), .Random.seed)
  }
  theirs <- run_in_new_frame(loop)
  for (code in list(loop, call("{", loop))) {
    ours <- run_in_new_frame(call("compile_loop", code))
    expect_equal(ours[-1], theirs[-1])
    expect_identical(skeleton(ours[[2]]), skeleton(theirs[[2]]))
    expect_false(ours[[1]]$visible)
    expect_identical(engine_used(ours[[1]]$value), "native")
  }
  expect_output(print(ours[[1]]$value), "Engine: native")
})

test_that("bad input names the argument", {
  expect_error(compile_sampler(3), "`f`", class = "rmcmc_error")
  expect_error(compile_sampler(sum), "`f`.*written in R", class = "rmcmc_error")
  expect_error(compile_loop(rnorm(3)), "`loop` must be", class = "rmcmc_error")
  expect_error(compile_loop(), "`loop` must be", class = "rmcmc_error")
})

test_that("Ctrl-C stops a loop at top level, which keeps the iterations done", {
  session <- callr::r_session$new()
  withr::defer(session$kill())
  marker <- withr::local_tempfile()
  loops <- alist(
    for (i in 2:1e9) {
      if (i == 1000) file.create(marker)
      step <- sum(runif(2000))
      x <- c(x, x[i - 1] + step)
      cat(i, "\n", file = log)
    },
    # One pass never ends.
    for (i in 2:1e9) {
      if (i == 1000) file.create(marker)
      while (i > 5000) rnorm(1)
      x <- c(x, x[i - 1] + (step <- sum(runif(2000))))
      cat(i, "\n", file = log)
    }
  )
  for (loop in loops) {
    unlink(marker)
    session$call(args = list(loop, marker), function(loop, marker) {
      list2env(list(x = 0, marker = marker, log = file(tempfile(), "w+")), globalenv())
      set.seed(1)
      code <- as.call(list(rmcmc::compile_loop, loop))
      stopped <- tryCatch(eval(code, globalenv()), interrupt = function(condition) TRUE)
      logged <- scan(globalenv()$log, quiet = TRUE)
      c(list(stopped = stopped, logged = logged), mget(c("i", "x", "step"), globalenv()))
    })
    while (!file.exists(marker) && session$poll_process(20) == "timeout") next
    Sys.sleep(0.3)
    session$interrupt()
    expect_identical(session$poll_process(30000), "ready")
    kept <- session$read()$result
    expect_true(kept$stopped)
    expect_gt(kept$i, 1500)
    expect_length(kept$x, kept$i)
    expect_equal(kept$logged, 2:kept$i)
    expect_equal(kept$x[2:1500], withr::with_seed(1, cumsum(replicate(1499, sum(runif(2000))))))
    expect_equal(diff(kept$x[kept$i - 1:0]), kept$step)
  }
})
