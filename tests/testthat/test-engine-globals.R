test_that("a saved fit continues in a new process, with its globals, helpers and packages", {
  withr::local_package("mvtnorm")
  local_workspace({
    saved_centre <- c(1, 2)
    saved_helper <- function(x) dmvnorm(x, saved_centre, log = TRUE)
    saved_density <- function(x, power) power * saved_helper(x)
  })
  run <- function(draws) {
    short_run(globalenv()$saved_density, c(0, 0), power = 2, draws = draws, burnin = 100)
  }
  path <- withr::local_tempfile(fileext = ".rds")
  saveRDS(run(50), path)
  continued <- callr::r(function(path) {
    fit <- suppressWarnings(rmcmc::mh_sample(readRDS(path), draws = 70))
    list(draws = fit$draws, left_behind = grep("saved|dmvnorm", ls(globalenv()), value = TRUE))
  }, list(path))
  expect_identical(continued, list(draws = run(120)$draws, left_behind = character()))
})

test_that("a continued run keeps the globals that it began with, and leaves the workspace alone", {
  local_workspace({
    moved_centre <- 1
    moved_density <- function(x) -(x - moved_centre)^2 / 2
  })
  workspace <- globalenv()
  whole <- short_run(workspace$moved_density, 0, draws = 100)
  first <- short_run(workspace$moved_density, 0, draws = 50)
  workspace$moved_centre <- 50
  expect_message(continued <- short_run(first, draws = 50), "`moved_centre`")
  expect_identical(continued$draws, whole$draws)
  expect_identical(workspace$moved_centre, 50)
})

test_that("globals are found through defaults, lists, strings and recursion, and nothing else is", {
  local_workspace({
    g_default <- g_field <- g_argument <- g_listed <- g_count <- g_unused <- 1
    g_local <- g_read <- g_index <- 1
    g_priors <- list(function(x) g_listed)
    g_named <- function(n) if (n > 0) g_named(n - 1)
    g_density <- function(g_argument, k = g_default) {
      g_count <<- g_count + 1
      g_local <- g_read
      g_read <- g_local
      for (g_index in 1:2) g_local <- g_index
      g_priors[[1]](g_argument$g_field) + do.call("g_named", list(1)) + stats::g_unused + sd(k)
    }
  })
  found <- find_globals(list(globalenv()$g_density))
  expected <- c("g_default", "g_count", "g_read", "g_priors", "g_listed", "g_named")
  expect_setequal(names(found$values), expected)
  expect_identical(found$packages, c(sd = "stats"))
  expect_identical(found$assigned, "g_count")
})

test_that("a missing argument in an enclosing function is no obstacle", {
  make <- function(centre, unused) function(x) if (TRUE) -(x - centre)^2 / 2 else unused
  expect_means(short_run(make(4), 0, chains = 1), 4)
})

test_that("replacement functions, strings, environments and formulas lead to helpers", {
  local_workspace({
    `h_set<-` <- h_text <- h_held <- h_formula <- function(x, value) x
    h_box <- list2env(list(f = function(x) h_held(x)))
    h_model <- ~ h_formula(x)
    h_density <- function(x) {
      h_set(x[1]) <- 2
      sapply(x, "h_text") + h_box$f(x) + eval(h_model[[2]])
    }
  })
  found <- find_globals(list(globalenv()$h_density))
  expected <- c("h_set<-", "h_text", "h_box", "h_held", "h_model", "h_formula")
  expect_setequal(names(found$values), expected)
})

test_that("a package's function that masks one of R's keeps doing so in a new process", {
  withr::local_package("posterior", warn.conflicts = FALSE)
  local_workspace(masked_draw <- function(state) as.double(identical(sd, posterior::sd)))
  fit <- short_run(NULL, 0, steps = step_gibbs(1, globalenv()$masked_draw), draws = 5, chains = 1)
  continued <- callr::r(function(fit) {
    as.matrix(suppressWarnings(rmcmc::mh_sample(fit, draws = 5)))
  }, list(fit))
  expect_identical(as.vector(continued), rep(1, 10))
})

test_that("a fit made in a loop keeps the loop's variables as they were", {
  fits <- list()
  for (centre in c(1, 5)) {
    step <- step_gibbs(1, function(state) centre)
    fits <- c(fits, list(short_run(NULL, 0, steps = step, draws = 5, chains = 1)))
  }
  expect_message(longer <- short_run(fits[[1]], draws = 5), "earlier `centre`")
  expect_identical(c(as.matrix(longer), centre), c(rep(1, 10), 5))
})
