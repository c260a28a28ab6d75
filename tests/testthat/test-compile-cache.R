long <- longest_kept + 1

# Whether `fn` is found in the cache, which then stays as it is.
is_reused <- function(fn, state = c(0.5, 1)) {
  entries <- compile_cache$entries
  compile_function(fn, state)
  length(entries) > 0 && identical(compile_cache$entries, entries)
}

# A listing from the cache must be the one that a fresh compilation gives.
expect_as_if_fresh <- function(fn, state = c(0.5, 1)) {
  cached <- compile_function(fn, state)
  entries <- compile_cache$entries
  compile_cache$entries <- list()
  withr::defer(compile_cache$entries <- entries)
  expect_true(identical(cached$program, compile_function(fn, state)$program))
  expect_native_is_r(fn, list(state), tolerance = 1e-9)
}

forget_listings <- function() compile_cache$entries <- list()

test_that("a function of long data is cached, and gets today's numbers", {
  forget_listings()
  design <- stats::model.matrix(~ u, data.frame(u = sin(seq_len(long))))
  y <- rep_len(0:1, long)
  fn <- function(x) {
    eta <- drop(design %*% x)
    sum(eta[y == 1]) - sum(log(rowSums(exp(cbind(0, eta))))) + sum(eta[-1] * rep(1e-3, long - 1))
  }
  expect_false(is_reused(fn))
  design[77, 2] <- 50
  expect_true(is_reused(fn))
  expect_as_if_fresh(fn)
  y[1] <- 1L
  expect_false(is_reused(fn))
  expect_as_if_fresh(fn)
})

test_that("one changed element of long data that steer the tracer is noticed", {
  labels <- paste0("row", seq_len(long))
  y <- stats::setNames(sin(seq_len(long)), labels)
  tags <- labels
  codes <- factor(labels, labels)
  picks <- rep(1, long)
  cases <- list(
    names = list(function(x) (x[1] * y)[["row9"]], quote(names(y)[5] <- "row9")),
    pinned_text = list(
      function(x) stats::setNames(x[1] * picks * seq_len(long), tags)[["row9"]],
      quote(tags[5] <- "row9")
    ),
    pinned_numbers = list(
      function(x) x[1] * `attr<-`(x, "picks", picks)[1] + sum(x[picks]), quote(picks[long] <- 2)
    ),
    levels = list(
      function(x) x[1] * (codes[round(x[2]) + 4] == "row5"), quote(levels(codes)[5] <- "other")
    )
  )
  for (case in cases) {
    forget_listings()
    fn <- case[[1]]
    before <- native_values(fn, list(c(0.5, 1)))
    expect_true(is_reused(fn))
    eval(case[[2]])
    expect_false(identical(native_values(fn, list(c(0.5, 1))), before))
    expect_as_if_fresh(fn)
  }
})

test_that("a digest tells apart what identical() does", {
  numbers <- numeric(long)
  variants <- list(
    numbers, replace(numbers, long, -0), replace(numbers, 1, 5e-324), replace(numbers, 9, NA),
    replace(numbers, 9, NaN), integer(long), logical(long), as.list(numbers), c(numbers, 0)
  )
  expect_false(anyDuplicated(vapply(variants, digest_of, "", new_meetings())) > 0)
  expect_identical(digest_of(numbers, new_meetings()), digest_of(numbers + 0, new_meetings()))
})

test_that("a long state and a call that R makes are cached too", {
  forget_listings()
  state <- stats::setNames(rep(0.5, long), paste0("x", seq_len(long)))
  fn <- function(x) x[["x2"]] + sum(besselJ(x[-1], 1))
  expect_false(is_reused(fn, state))
  expect_true(is_reused(fn, state))
  expect_native_is_r(fn, list(state), tolerance = 1e-9)
  names(state)[2:3] <- c("x3", "x2")
  expect_false(is_reused(fn, state))
})

test_that("the cache keeps no long data alive", {
  megabytes <- function() gc()["Vcells", "used"] * 8 / 2^20
  size <- 5 * longest_kept
  with_data <- function(body) {
    y <- stats::setNames(stats::runif(size), paste0("row", seq_len(size)))
    wide <- matrix(y, ncol = 10)
    frame <- data.frame(u = unname(y))
    curve <- stats::approxfun(seq_len(size), y)
    compiled <- compile_function(function_of_x(body), c(1, 2))
    expect_null(compiled$reason)
  }
  bodies <- alist(
    sum((x[1] * y)[y > 0.5]), sum(cbind(0, x[1] * wide)), sum(`names<-`(x[1] * y, names(y))),
    sum(x[1] * rep(c(0.5, 2), 250000)), sum(besselJ(x[1] * y, 1)),
    sum(model.matrix(~ u, frame) %*% x), curve(x[1]) + y[[1]]
  )
  # R's table of strings grows once, and stays so.
  with_data(bodies[[1]])
  for (body in bodies) {
    forget_listings()
    before <- megabytes()
    with_data(body)
    expect_lt(megabytes() - before, 1, label = deparse1(body))
  }
})
