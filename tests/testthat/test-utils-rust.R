# What passes between Rust and R.
# RMCMC_GCTORTURE=1 runs these with a collection at every allocation.
torture_step <- as.integer(Sys.getenv("RMCMC_GCTORTURE", "25"))

under_torture <- function(code) {
  gctorture2(torture_step)
  on.exit(gctorture2(0))
  code
}

test_that("both engines survive garbage collection at any point", {
  density <- function(x, y) -sum((x - y[1:2])^2)
  script <- function() {
    set.seed(1)
    metrop(density, c(a = 0, b = 0), 3, outfun = function(x, y) x^2, y = 1:5)[c("batch", "final")]
  }
  for (compile in c(TRUE, FALSE)) {
    withr::local_options(rmcmc.compile = compile)
    expected <- script()
    expect_identical(under_torture(script()), expected)
  }
})

test_that("an error in the user's function keeps its class, and leaves the sampler usable", {
  density <- function(x) if (x != 0) stop(errorCondition("100%s", class = "mine")) else 0
  for (compile in c(TRUE, FALSE)) {
    withr::local_options(rmcmc.compile = compile)
    expect_error(metrop(density, 0, 5), "100%s", class = "mine")
    outcome <- under_torture(tryCatch(metrop(density, 0, 5), mine = function(e) "caught"))
    expect_identical(outcome, "caught")
  }
  expect_length(metrop(function(x) -x^2, 0, 5)$batch, 5)
})

test_that("warnings reach the caller's handlers with their class", {
  density <- function(x) {
    if (x > 1) warning(warningCondition("far", class = "mine"))
    -x^2
  }
  heard <- function() {
    count <- 0
    listen <- function(w) {
      count <<- count + 1
      invokeRestart("muffleWarning")
    }
    withCallingHandlers(withr::with_seed(1, metrop(density, 0, 60)), mine = listen)
    count
  }
  expect_gt(heard(), 3)
  expect_identical(heard(), withr::with_options(list(rmcmc.compile = FALSE), heard()))
  guarded <- function(x) max(log(x) - x, -1e9, na.rm = TRUE)
  expect_match(capture_warnings(withr::with_seed(1, metrop(guarded, 1, 60))), "NaNs produced")
})

test_that("an argument that fails gives its own error, once", {
  call <- function() metrop(function(x, y) -x^2 - y, 0, 5, y = stop("no data"))
  expect_length(capture_warnings(expect_error(call(), "no data")), 0)
})

test_that("a long run reports its progress", {
  withr::local_options(rmcmc.progress = TRUE, cli.progress_show_after = 0, cli.dynamic = FALSE)
  slow <- function(x) length(Sys.sleep(0.01)) - x^2
  expect_match(paste(capture_messages(metrop(slow, 0, 40)), collapse = ""), "Sampling")
})
