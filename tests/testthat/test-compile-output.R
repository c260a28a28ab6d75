test_that("a loop prints what R prints, in the same order", {
  expect_same_loop(NULL, cat(i, round(rnorm(2), 3), rpois(1, 2) * 50000L, runif(1) < 0.5, "\n"))
  expect_same_loop(x <- c(a = 0), {
    x <- x + rnorm(1)
    if (i %% 7 == 0) print(x)
    if (i %% 11 == 0) cat("at ", i, ": ", format(x, digits = 3), "\n", sep = "")
    if (i %% 13 == 0) print(paste("step", i, if (x > 0) "above" else "below"))
    if (i %% 17 == 0) writeLines(sprintf("%5d %s", i, formatC(x, format = "f", digits = 2)))
    flush.console()
  })
  report <- function(step, value) {
    line <- paste0(step, ": ", toString(round(value, 2)))
    cat(line, sample(c("heads", "tails"), 1), fill = TRUE)
  }
  expect_same_loop(NULL, report(i, rnorm(i %% 3)))
  expect_same_loop(NULL, print(list(i = i, m = matrix(rpois(4, 3), 2))))
})

test_that("output stays in order around the passes that R runs", {
  expect_same_loop(NULL, {
    cat(i, rpois(1, 3), "")
    if (i %% 40 == 0) cat(nchar(date()) > 0, "\n")
  })
})

test_that("a progress bar of any style is drawn as R draws it", {
  for (style in 1:3) {
    expect_same_run(function(n) {
      bar <- txtProgressBar(0, n, style = style, width = 30)
      for (i in seq_len(n)) {
        if (runif(1) < 0.01) cat("*")
        setTxtProgressBar(bar, i)
      }
      close(bar)
      getTxtProgressBar(bar)
    }, 2000)
  }
})

test_that("a format that fails does so in its own iteration", {
  expect_same_run(function() {
    try(silent = TRUE, for (i in 1:300) cat(sprintf("%d ", rpois(1, 2) + (i == 200) / 2)))
    i
  })
})

test_that("much output is handed over in parts, and all arrives", {
  expect_same_run(function(n) {
    kept <- list()
    for (i in seq_len(n)) {
      kept[[i]] <- rnorm(50)
      if (i %% 10 == 0) cat(i, "")
    }
    kept
  }, 5000)
})
