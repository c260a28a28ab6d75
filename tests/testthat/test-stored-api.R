read_fixture <- function(name) readRDS(test_path("fixtures", name))

# The internal names on which the package's own closures, anywhere inside `x`, depend.
internal_names_in <- function(x) {
  namespace <- asNamespace("rmcmc")
  seen <- list()
  visit <- function(x) {
    if (is.environment(x)) {
      is_new <- !any(vapply(seen, identical, NA, x))
      if (!is_new || !identical(topenv(x), namespace) || isNamespace(x)) return(NULL)
      seen[[length(seen) + 1]] <<- x
      read <- function(name) tryCatch(visit(get(name, x)), error = function(condition) NULL)
      return(c(unlist(lapply(ls(x), read)), visit(parent.env(x))))
    }
    if (is.list(x)) return(unlist(lapply(c(unclass(x), attributes(x)), visit)))
    if (typeof(x) != "closure") return(NULL)
    if (!identical(topenv(environment(x)), namespace)) {
      accesses <- vapply(namespace_accesses(body(x)), deparse, "")
      return(sub("^rmcmc:::", "", grep("^rmcmc:::", accesses, value = TRUE)))
    }
    # codetools warns of a `...` that belongs to the enclosing function.
    used <- suppressWarnings(codetools::findGlobals(x))
    c(Filter(function(name) is_internal(name, environment(x)), used), visit(environment(x)))
  }
  sort(unique(unname(visit(x))))
}

# A name that is bound nowhere counts too, since it may have been renamed.
is_internal <- function(name, env) {
  while (!isNamespace(env)) {
    if (exists(name, env, inherits = FALSE)) return(FALSE)
    env <- parent.env(env)
  }
  is_ours <- exists(name, env, inherits = FALSE) || !exists(name, env)
  is_ours && !name %in% getNamespaceExports(env)
}

test_that("the list has exactly the names that stored closures call, and each exists", {
  fixtures <- lapply(list.files(test_path("fixtures"), "format-[0-9]+[.]rds$"), read_fixture)
  listed <- unlist(stored_api, use.names = FALSE)
  expect_setequal(internal_names_in(fixtures), listed)
  expect_identical(setdiff(listed, names(asNamespace("rmcmc"))), character())
})

test_that("no result of today holds a closure that calls a name off the list", {
  withr::local_pdf(NULL)
  user <- new.env(parent = globalenv())
  quietly <- function(code) suppressMessages(suppressWarnings(try(code, silent = TRUE)))
  quietly(sys.source(test_path("fixtures", "valid-calls.R"), user))
  utils::capture.output(results <- lapply(user$valid_calls, function(x) quietly(eval(x, user))))
  results$made <- compile_sampler(function() function() for (i in 1:2) stats::runif(1))()
  expect_setequal(internal_names_in(results), unlist(stored_api, use.names = FALSE))
})

test_that("a stored morph works on every path", {
  saved <- read_fixture("closures-format-1.rds")
  state <- c(40, -3)
  expect_equal(saved$morph$inverse(saved$morph$transform(state)), state)
  expect_equal(saved$morph$outfun(2)(saved$morph$transform(state)), -3)
  expect_identical(saved$identity$outfun(sum)(state), 37)
  expect_error(saved$morph$transform(NA), "`state`", class = "rmcmc_error")
  expect_error(saved$morph$transform(1:3), "length 1 or 3", class = "rmcmc_error")
  expect_error(saved$morph$lud(1), "`lud` must be a function", class = "rmcmc_error")
  expect_error(saved$morph$lud(identity)(state / 100), "not scalar", class = "rmcmc_error")
})

test_that("a stored compiled density works on every path, with the data that it had", {
  fast <- read_fixture("closures-format-1.rds")$compiled
  expected <- dnorm(3, 2, 4, log = TRUE)
  expect_equal(c(fast(c(3, 4)), fast(3:4), fast(c(sd = 4, x = 3))), rep(expected, 3))
  expect_equal(.Call(wrap__run_evaluator, environment(fast)$evaluator, c(4, 3)), expected)
  expect_warning(expect_identical(fast(c(3, -1)), NaN), "NaNs produced")
  expect_error(fast(1), "length 2", class = "rmcmc_error")
  expect_false(exists("stored_centre", globalenv()))
})

test_that("a stored gradient and its objective work on every path, with the data that they had", {
  saved <- read_fixture("gradient-format-1.rds")
  expect_identical(c(engine_used(saved$native)), "native")
  value <- saved$native(list(sd = 2, x = 6))
  expect_equal(c(value), dnorm(6, 2, 2, log = TRUE))
  expect_equal(attr(value, "gradient"), list(sd = 1.5, x = -1))
  expect_equal(saved$objective$gr(c(6, 2)), c(1, -1.5))
  expect_identical(saved$objective$fn(c(6, -2)), Inf)
  expect_error(saved$native(list(x = 1)), "`sd`", class = "rmcmc_error")
  expect_equal(attr(saved$in_r(c(a = 5)), "gradient"), c(a = -6))
  expect_identical(c(engine_used(saved$in_r)), "R")
  expect_false(exists("stored_centre", globalenv()))
})

test_that("a stored compiled sampler runs natively, and so does the function that it made", {
  saved <- read_fixture("sampler-format-2.rds")
  expect_identical(c(engine_used(saved$fast)), "native")
  expect_equal(withr::with_seed(1, saved$fast(500)), withr::with_seed(1, cumsum(rnorm(500))))
  expect_identical(c(engine_used(saved$fast)), "native")
  expect_equal(withr::with_seed(1, saved$made(5)), withr::with_seed(1, sum(rnorm(5))))
})
