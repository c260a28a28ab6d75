test_that("reading an element that `initial` lacks is reported, even where R would go on", {
  lost <- function(p) -sum((1:3 - p$slope)^2) - p$b^2 - p$mu^2
  expect_warning(
    nuts_run(lost, list(b_raw = 0, mu = 0), draws = 10),
    "`p\\$slope` and `p\\$b`, but the elements of `initial` are `b_raw` and `mu`"
  )
  expect_warning(try(short_run(lost, c(b = 0, mu = 0)), silent = TRUE), "`initial` is no list")
  expect_null(elements_read(function(p) sum(sapply(list(), function(p) p$other))))
  expect_null(elements_read(function(p) (p <- as.list(p))$a))
})

test_that("a sum that breaks before its sign is reported, and a last negative line is not", {
  of_lines <- function(...) eval(str2lang(paste(c("function(x) {", ..., "}"), collapse = "\n")))
  broken <- list(
    of_lines("dnorm(x, 5, log = TRUE)", "+ dnorm(x, log = TRUE)"),
    of_lines("sum(dnorm(x, 5, log = TRUE))", "- x^2 / 2 - 1"),
    of_lines("total <- -x^2", "- abs(x)", "total")
  )
  for (fn in broken) expect_warning(nuts_run(fn, 1, draws = 10), class = "rmcmc_broken_sum")
  expect_silent(nuts_run(of_lines("z <- x - 1", "stopifnot(TRUE)", "-z^2 / 2"), 1))
})
