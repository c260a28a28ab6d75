# Each call with x[1] as the point and the rest as parameters, and ordinary values for them.
continuous <- c(-2.5, -0.3, 0, 0.02, 0.4, 1, 3.7, 25)
counts <- c(-1, 0, 1, 2, 7, 40)
positive <- c(0.05, 0.6, 1, 2.5, 30)
chances <- c(0.01, 0.3, 0.95)
families <- list(
  list(quote(norm(x[1], x[2], x[3])), continuous, c(-1, 0.5), positive),
  list(quote(norm(sd = x[2], x[1])), continuous, positive),
  list(quote(lnorm(x[1], x[2], x[3])), continuous, c(-1, 0.5), positive),
  list(quote(unif(x[1], x[2], x[3])), continuous, c(-1, 0), c(1, 4)),
  list(quote(exp(x[1], x[2])), continuous, positive),
  list(quote(gamma(x[1], x[2], x[3])), continuous, positive, positive),
  list(quote(gamma(x[1], x[2], scale = x[3])), continuous, positive, positive),
  list(quote(chisq(x[1], x[2])), continuous, positive),
  list(quote(beta(x[1], x[2], x[3])), continuous, positive, positive),
  list(quote(t(x[1], x[2])), continuous, positive),
  list(quote(f(x[1], x[2], x[3])), continuous, positive, positive),
  list(quote(cauchy(x[1], x[2], x[3])), continuous, c(-1, 0.5), positive),
  list(quote(logis(x[1], x[2], x[3])), continuous, c(-1, 0.5), positive),
  list(quote(weibull(x[1], x[2], x[3])), continuous, positive, positive),
  list(quote(pois(x[1], x[2])), counts, c(0, positive)),
  list(quote(binom(x[1], x[2], x[3])), counts, c(0, 1, 7, 50), c(0, chances, 1)),
  list(quote(geom(x[1], x[2])), counts, c(chances, 1)),
  list(quote(nbinom(x[1], x[2], x[3])), counts, positive, c(chances, 1)),
  list(quote(nbinom(x[1], x[2], mu = x[3])), counts, positive, positive)
)

grid_states <- function(values) {
  apply(unname(as.matrix(expand.grid(values))), 1, identity, simplify = FALSE)
}

variants <- function(call) {
  named <- function(prefix, ...) {
    name <- as.name(paste0(prefix, call[[1]]))
    function_of_x(as.call(c(name, as.list(call)[-1], ...)), globalenv())
  }
  list(
    named("d"), named("d", log = TRUE), named("p"), named("p", lower.tail = FALSE),
    named("p", log.p = TRUE), named("p", lower = FALSE, log = TRUE)
  )
}

for (family in families) {
  test_that(paste("the density and distribution function are R's for", deparse1(family[[1]])), {
    ordinary <- grid_states(family[-1])
    odd <- c(NA, NaN, Inf, -Inf, 0, -1, 1, 0.5, 1e-300, 1e5, 1e300)
    edges <- grid_states(rep(list(odd), length(family) - 1))
    for (fn in variants(family[[1]])) {
      expect_native_is_r(fn, ordinary, 0.8, tolerance = 1e-10, floor = 1e-3)
      expect_native_is_r(fn, edges, 0, tolerance = 1e-8)
      body(fn) <- call("suppressWarnings", body(fn))
      expect_native_is_r(fn, edges, 0, tolerance = 1e-8)
    }
  })
}

test_that("the other special functions are R's", {
  values <- c(NA, -1, 0, 0.5, 1, 3, 12, 40, Inf)
  bodies <- alist(
    lchoose(x[1], x[2]), choose(x[1], x[2]), lbeta(x[1], x[2]), beta(x[1], x[2]),
    dhyper(x[1], 12, x[2], 5), dmultinom(c(2, 0, 3), prob = c(x, 1), log = TRUE),
    qnorm(x[1] / 50, 1, x[2]), qlogis(x[1] / 50, lower.tail = FALSE), qexp(x[1] / 50, x[2]),
    dbinom(c(0, 1, 1), 1, x[1] / 40, log = TRUE), lfactorial(x), log(x[1], base = x[2])
  )
  states <- grid_states(list(values, values))
  for (body in bodies) expect_native_is_r(function_of_x(body), states, 0.2, tolerance = 1e-11)
})

test_that("mvtnorm's densities are compiled", {
  set.seed(1)
  rows <- matrix(rnorm(30), 10)
  covariance <- function(x) diag(exp(x[1:3])) + x[4]^2
  bodies <- alist(
    mvtnorm::dmvnorm(rows, x[1:3], covariance(x), log = TRUE),
    mvtnorm::dmvnorm(x[1:3]),
    mvtnorm::dmvnorm(x[2:4], sigma = diag(3) + 1, mean = 1:3),
    mvtnorm::dmvt(rows, x[1:3], covariance(x), df = exp(x[4])),
    mvtnorm::dmvt(x[1:3], df = 4, log = FALSE)
  )
  states <- replicate(5, rnorm(4), simplify = FALSE)
  for (body in bodies) expect_native_is_r(function_of_x(body), states)
})

test_that("a prelude function takes its arguments in the order of its original", {
  for (package in c("base", "stats", "utils", "mvtnorm")) {
    for (name in names(compiled_functions[[package]])) {
      entry <- compiled_functions[[package]][[name]]
      if (!any(grepl("^prelude_", all.names(entry))) || startsWith(name, "%")) next
      home <- asNamespace(package)
      original <- home[[paste0(name, ".default")]] %||% home[[name]]
      theirs <- names(formals(args(original)))
      ours <- names(formals(get(grep("^prelude_", all.names(entry), value = TRUE))))
      shared <- seq_len(min(length(ours), match("...", theirs, length(theirs) + 1) - 1))
      expect_identical(ours[shared], theirs[shared], label = name)
    }
  }
})
