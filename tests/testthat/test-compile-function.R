reason <- function(fn, initial = 1, ...) attr(engine_used(metrop(fn, initial, 1, ...)), "reason")

test_that("what cannot be compiled goes to R, with the call at fault", {
  expect_match(reason(function(x) -x^2 + 0 * rnorm(1)), "`rnorm(1)` calls a function", fixed = TRUE)
  expect_match(reason(function(x) -nchar(x)), "`nchar(x)` is compiled only", fixed = TRUE)
  expect_match(reason(function(x) -x^2 + length(cat(""))), "has a side effect")
  expect_match(reason(function(x) -x^2, debug = TRUE), "`debug = TRUE`")
  switched_off <- list(rmcmc.compile = FALSE)
  withr::with_options(switched_off, expect_match(reason(function(x) -x^2), "rmcmc.compile"))
  money <- structure(1, class = "money")
  expect_match(reason(function(x) -as.numeric(x * money)^2), "class \"money\"")
  makeActiveBinding("noise", function() 0, environment())
  expect_match(reason(function(x) noise - x^2), "active binding")
  expect_error(engine_used(1), "`x` must be the result of a sampler")
})

test_that("a reason names the user's own call, and an argument that cannot be compiled", {
  expect_match(reason(function(x) -MASS::fractions(x)^2), "^in `MASS::fractions\\(x\\)`, `")
  expect_match(reason(function(x) -median(x, extra = TRUE)^2), "argument `extra`")
})

test_that("a native run says when R has evaluated most of its states", {
  handed_over <- function(x) -x^2 - length(c(1, NA)[c(1, NA) > x])
  expect_output(print(metrop(handed_over, 0, 500)), "native, but R evaluated [45].. states in 500")
  fit <- suppressWarnings(mh_sample(handed_over, 0, draws = 200, burnin = 100, chains = 1))
  expect_output(print(fit), "native, but R evaluated")
  expect_identical(engine_used(metrop(function(x) -x^2, 0, 500)), "native")
})

test_that("a chain is mcmc's where the density is made of rounding error", {
  densities <- list(
    function(p) log(1 - pbinom(25, 40, plogis(p))) + dnorm(p, -3, 0.25, log = TRUE),
    function(p) log(1 - ppois(20, exp(p + 1.5))) + dnorm(p, -1.5, 0.15, log = TRUE),
    function(p) lgamma(exp(p + 31) + 3) - lgamma(exp(p + 31)) - 10 * p^2
  )
  for (density in densities) {
    run <- function(package) withr::with_seed(1, mcmc_interface(package)$metrop(density, 0, 2000))
    expect_identical(run("rmcmc")$batch, run("mcmc")$batch)
  }
})

test_that("a value that differs in kind between paths is not guessed at", {
  matrix_or_vector <- function(x) -x^2 * sum(ifelse(x > 1, if (x > 0) diag(2) else 1:3, 0))
  expect_match(reason(matrix_or_vector), "differs in kind or shape")
  after_empty_loop <- function(x) {
    i <- 1
    for (i in seq_len(abs(x))) x <- x + 1
    -x^2 - length(i)
  }
  expect_match(reason(after_empty_loop), "uses `i`")
})

test_that("recursion and oversized code go back to R", {
  halve <- function(x) if (abs(x) < 1) -x^2 else halve(x / 2) + halve(x / 3)
  expect_match(reason(halve), "is recursive")
  pieces <- rep(list(diag(2)), 3000)
  expect_match(reason(function(x) sum(sapply(pieces, function(m) -x^2 * m))), "too long a list")
  fibonacci <- function(n) if (n < 2) n else fibonacci(n - 1) + fibonacci(n - 2)
  expect_match(reason(function(x) -x^2 / fibonacci(19)), "past 20,000 calls")
})

test_that("a long loop compiles to the code of a short one", {
  operations <- function(count) {
    y <- sin(seq_len(count))
    fn <- function(x) {
      for (i in seq_along(y)) x <- x / 2 + y[i]
      x
    }
    compile_function(fn, 1)$program$operations
  }
  expect_identical(operations(100000), operations(100))
})

test_that("a loop over observations ends as a few operations on vectors", {
  y <- 1:40
  fn <- function(x) {
    total <- 0
    for (v in y) total <- total + (v - x)^2
    total
  }
  expect_identical(strsplit(program_text(fn, 1), "\n")[[1]], c(
    "b0(v0):",
    "  v1:40 = subtract [1..40], v0",
    "  v2~ = dot v1, v1",
    "  v3 = add 0, v2",
    "  return v3"
  ))
})

test_that("a cached program follows changes of data, shapes, options and helpers", {
  helper <- function(u) u
  weight <- 1
  y <- c(1, 2, 3)
  keep <- c(TRUE, TRUE, FALSE)
  squared <- TRUE
  fn <- function(x) {
    gaps <- (helper(x) - y)[keep]
    weight * sum(if (squared) gaps^2 else abs(gaps))
  }
  changes <- alist(
    NULL, weight <- 2, y <- c(5, 6, 9), keep <- c(FALSE, TRUE, TRUE), keep <- TRUE, y <- 1:7,
    squared <- FALSE, helper <- function(u) 3 * u, abs <- function(u) u, helper <- exp,
    helper <- sin, sum <- max, y <- matrix(1:4, 2)
  )
  for (change in changes) {
    eval(change)
    expect_native_is_r(fn, list(0.5, 4))
  }
})

test_that("new data reuse the cached code", {
  fn_of <- function(y) function(x) -sum((x - y)^2) / length(y)
  compile_function(fn_of(c(1, 2)), 0)
  entries <- compile_cache$entries
  expect_native_is_r(fn_of(c(8, 9)), list(0, 1))
  expect_identical(compile_cache$entries, entries)
})

test_that("functions that share a variable stay in step", {
  last <- 0
  density <- function(x) (last <<- -x^2)
  expect_run_like_mcmc_in_r <- function(script) {
    runs <- lapply(c("mcmc", "rmcmc"), function(p) withr::with_seed(1, script(mcmc_interface(p))))
    expect_identical(runs[[2]]$batch, runs[[1]]$batch)
    expect_identical(as.vector(engine_used(runs[[2]])), "R")
  }
  expect_run_like_mcmc_in_r(function(p) p$metrop(density, 1, 50, outfun = function(x) last))
  heat <- 1
  cool <- function(x) c(x, heat <<- 2)
  expect_run_like_mcmc_in_r(function(p) {
    heat <<- 1
    p$metrop(function(x) -x^2 / heat, 1, 50, outfun = cool)
  })
})

test_that("base functions that Matrix has made generic still compile", {
  crossprod <- Matrix::crossprod
  solve <- Matrix::solve
  expect_native_is_r(function(x) crossprod(x, solve(diag(2) + x[1]^2, x)), list(c(1, 2)))
})

test_that("every name in the table is a function of its package", {
  tables <- c(lapply(compiled_functions, names), data_functions)
  for (k in seq_along(tables)) {
    home <- asNamespace(names(tables)[k])
    # Base R has had these since 4.4 and 4.6.
    wanted <- setdiff(tables[[k]], setdiff(c("%||%", "%notin%"), names(home)))
    found <- lapply(wanted, function(name) find_builtin(home[[name]], name))
    expect_identical(vapply(found, `[[`, "", "name"), wanted)
  }
})

test_that("checking a native program leaves R's byte compiler as it was, after an error too", {
  level <- compiler::enableJIT(2)
  withr::defer(compiler::enableJIT(level))
  metrop(function(x) -x^2, 0, 100)
  expect_error(metrop(function(x) if (x != 0) stop("too far") else 0, 0, 100), "too far")
  expect_identical(compiler::enableJIT(-1), 2L)
})
