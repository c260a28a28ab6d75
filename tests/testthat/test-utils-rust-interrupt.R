test_that("Ctrl-C stops either engine, even in an endless loop, and leaves R usable", {
  session <- callr::r_session$new()
  withr::defer(session$kill())
  marker <- withr::local_tempfile()
  endless <- function(x) {
    while (x[1] != 0) x[2] <- x[2] + 1
    0
  }
  bowl <- function(x) -sum(x^2)
  cases <- list(list(bowl, TRUE), list(bowl, FALSE), list(endless, TRUE))
  for (case in cases) {
    environment(case[[1]]) <- globalenv()
    unlink(marker)
    session$call(args = c(case, marker), function(density, compile, marker) {
      options(rmcmc.compile = compile)
      loadNamespace("rmcmc")
      stopped <- tryCatch(interrupt = function(condition) TRUE, {
        file.create(marker)
        rmcmc::metrop(density, c(0, 0), 10, blen = 2e9)
      })
      c(stopped, nrow(rmcmc::metrop(function(x) -x^2, 0, 5)$batch))
    })
    while (!file.exists(marker) && session$poll_process(20) == "timeout") next
    Sys.sleep(0.3)
    session$interrupt()
    expect_identical(session$poll_process(30000), "ready")
    expect_identical(session$read()$result, c(1L, 5L))
  }
})

test_that("Ctrl-C stops a gradient's endless loop, and leaves the gradient usable", {
  session <- callr::r_session$new()
  withr::defer(session$kill())
  marker <- withr::local_tempfile()
  session$call(args = list(marker), function(marker) {
    endless <- function(x) {
      while (x[1] > 1) x[2] <- sum(floor(x[2] + 1:10000)) %% 7
      x[1]^2
    }
    gradient <- rmcmc::compile_gradient(endless, c(0, 0))
    stopped <- tryCatch(interrupt = function(condition) TRUE, {
      file.create(marker)
      gradient(c(2, 0.5))
    })
    c(stopped, attr(gradient(c(-3, 0)), "gradient"))
  })
  while (!file.exists(marker) && session$poll_process(20) == "timeout") next
  Sys.sleep(0.3)
  session$interrupt()
  expect_identical(session$poll_process(30000), "ready")
  expect_identical(session$read()$result, c(1, -6, 0))
})
