# The exit at `state`, or "none". An invalid one must be so in R, and an inexact one must not.
exit_at <- function(body, state) {
  fn <- function_of_x(body)
  exit <- native_values(fn, list(state))[[1]]
  if (is.double(exit)) return("none")
  if (exit %in% c("invalid", "inexact")) {
    expect_identical(is_invalid_in_r(fn, state), exit == "invalid", label = deparse1(body))
  }
  exit
}

test_that("a parameter is invalid outside R's range, and inexact outside only ours", {
  # Each call, with an invalid and an inexact value of x.
  cases <- alist(
    dnorm(1, 0, x), c(-1, 0),
    dnbinom(3, size = x, mu = 2), c(-1, exp(20)),
    dnbinom(3, size = 2, mu = x), c(-1, 1e200),
    pgamma(x, x), c(-1, 2e6),
    pbeta(0.5, x, 2), c(-1, 1e-5),
    dbeta(0.5, 2, x), c(-1, 1e8),
    dt(1, x), c(-1, Inf),
    dpois(2, x), c(-1, 1e300),
    dgeom(1, x), c(1.5, 1e-300),
    dbinom(1, x, 0.5), c(-2, 1e8),
    pexp(1, x), c(-1, 0),
    gamma(x), c(-3, 171),
    chol(matrix(c(1, x, x, 1), 2))[4], c(2, 1 - 1e-12),
    diag(2)[x, 1], c(3, 0)
  )
  for (k in seq(1, length(cases), by = 2)) {
    exits <- vapply(eval(cases[[k + 1]]), exit_at, "", body = cases[[k]])
    expect_identical(exits, c("invalid", "inexact"), label = deparse1(cases[[k]]))
  }
})

test_that("what R stops at is invalid", {
  bodies <- alist(
    if (x < 0) stop("no") else x, c(stopifnot(x > 0), x),
    if (NA + x > 0) 1 else 2, sum(seq_len(x)), weighted.mean(1:3, rep(1, -x))
  )
  expect_identical(vapply(bodies, exit_at, "", state = -1), rep("invalid", 5))
})

test_that("a failure that R catches, or never reaches, is not invalid", {
  bodies <- alist(
    tryCatch(chol(matrix(x))[1], error = function(e) -5),
    tryCatch(if (x < 0) stop("no") else x, error = function(e) -5),
    suppressWarnings(if (x > 0) x else stop("no")),
    ifelse(x > 0, dnorm(1, 0, x), -5),
    sum(dnorm(which(1:2 < x), 0, x)),
    mvtnorm::dmvnorm(1:2, sigma = diag(2) * x),
    (function(u) if (x > 0) u <- u + 1 else 0)(dnorm(1, 0, x))
  )
  expect_identical(vapply(bodies, exit_at, "", state = -1), rep("host", 7))
})

test_that("a failure of our own formula, where R has none, is not invalid", {
  bodies <- alist(
    sum(diff(which(1:3 < x))), is.unsorted(which(1:3 < x)),
    sum(dnorm(c(1, NA), 0, x * c(-1, 1)), na.rm = TRUE),
    sum(as.integer(x * c(2e9, 2e9))), dexp(as.integer(-1e5 * x), 100000L, log = TRUE),
    if (x < 0) stopifnot(ifelse(x < 0, TRUE, 0)) else x
  )
  expect_false("invalid" %in% vapply(bodies, exit_at, "", state = -1))
})

test_that("work that a pass moves ahead of its condition does not make a state invalid", {
  loop <- quote({
    total <- 0
    for (v in -20:20) if (v + x > 0) total <- total + gamma(v + x)
    total
  })
  expect_identical(exit_at(loop, 0), "host")
})

test_that("side effects go to the host, and what outgrows its room says so", {
  expect_identical(exit_at(quote(if (x < 0) print(x) else x), -1), "host")
  expect_identical(exit_at(quote(sum(seq_len(x))), 1e6), "capacity")
  expect_identical(exit_at(quote(c(5, 6)[x]), -1), "inexact")
})
