# Every test that uses native_values() holds machine code to the interpreter. These are whole runs.

shocks <- withr::with_seed(1, rnorm(300))
garch <- function(p) {
  if (any(p <= 0)) return(-Inf)
  h <- rep(1, length(shocks))
  for (t in 2:length(shocks)) h[t] <- p[1] + p[2] * shocks[t - 1]^2 + p[3] * h[t - 1]
  -sum(log(h) + shocks^2 / h) / 2 - sum(p)
}
start <- c(0.5, 0.2, 0.3)

# Executable memory that belongs to no file.
code_bytes <- function() {
  skip_if_not(file.exists("/proc/self/maps"))
  regions <- grep(" r-xp 0+ 00:00 0 *$", readLines("/proc/self/maps"), value = TRUE)
  ends <- as.numeric(sprintf("0x%s", unlist(strsplit(sub(" .*", "", regions), "-"))))
  sum(ends * c(-1, 1))
}

test_that("a chain that changes over to machine code is mcmc's", {
  expect_chain_of_mcmc(garch, start, 5000, scale = 0.1)
})

test_that("the draws of a tuned sampler do not depend on the back end", {
  for (sampler in list(mh_sample, nuts_sample)) {
    draws <- lapply(c(TRUE, FALSE), function(is_allowed) {
      withr::local_options(rmcmc.machine_code = is_allowed)
      fit <- withr::with_seed(1, suppressWarnings(sampler(garch, start, lower = 0, draws = 500)))
      as.array(fit)
    })
    expect_identical(draws[[1]], draws[[2]])
  }
})

test_that("machine code comes once it pays, and goes with its function", {
  gc()
  before <- code_bytes()
  fast <- compile_density(garch, start)
  first <- fast(start)
  expect_identical(code_bytes(), before)
  expect_identical(unique(replicate(2000, fast(start))), first)
  expect_gt(code_bytes(), before)
  rm(fast)
  gc()
  expect_identical(code_bytes(), before)

  withr::local_options(rmcmc.machine_code = FALSE)
  slow <- compile_density(garch, start)
  expect_identical(unique(replicate(2000, slow(start))), first)
  expect_identical(code_bytes(), before)
})

test_that("the option must be TRUE or FALSE", {
  withr::local_options(rmcmc.machine_code = "no")
  expect_error(metrop(garch, start, 1), "`rmcmc.machine_code` must be")
})

test_that("a forked process can use its parent's machine code, and make its own", {
  skip_on_os("windows")
  fast <- compile_density(garch, start)
  work <- function(seed) {
    set.seed(seed)
    list(unique(replicate(2000, fast(start))), metrop(garch, start, 3000, scale = 0.1)$final)
  }
  expected <- lapply(1:2, work)
  expect_identical(parallel::mclapply(1:2, work, mc.cores = 2), expected)
  expect_identical(work(1), expected[[1]])
})

test_that("very many rows give the same draws on any number of cores, after a fork too", {
  rows <- 4e5
  x <- withr::with_seed(1, cbind(1, rnorm(rows)))
  y <- as.numeric(x[, 2] > sin(seq_len(rows)))
  logistic <- function(b) sum(y * (x %*% b) - log1p(exp(x %*% b)))
  sample <- function(cores) {
    withr::local_options(rmcmc.cores = cores)
    set.seed(1)
    fit <- suppressWarnings(nuts_sample(logistic, c(0, 2), draws = 5, burnin = 20, chains = 1))
    list(as.array(fit), metrop(logistic, c(0, 2), 30, scale = 0.005)$batch)
  }
  expected <- sample(1)
  expect_identical(sample(2), expected)
  withr::with_options(list(rmcmc.cores = 0), {
    expect_error(metrop(logistic, c(0, 2), 1), "`rmcmc.cores` must be a whole number")
  })
  skip_on_os("windows")
  expect_identical(parallel::mccollect(parallel::mcparallel(sample(2)))[[1]], expected)
})

test_that("chains that take turns on two cores have the draws of one core", {
  draws <- lapply(1:2, function(cores) {
    set.seed(1)
    fit <- mh_sample(garch, start, lower = 0, draws = 2000, thin = 100, chains = 3, cores = cores)
    as.array(fit)
  })
  expect_identical(draws[[1]], draws[[2]])
})
