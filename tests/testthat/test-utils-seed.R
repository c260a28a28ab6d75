test_that("a density that first uses the generator late in a run finds the true seed", {
  # `use` runs at call 150. If `always`, the seed is also read at every call, so is never deferred.
  run <- function(use, always) {
    calls <- 0
    density <- function(x) {
      calls <<- calls + 1
      if (always) runif(0)
      if (calls == 150) use()
      -x^2
    }
    withr::with_seed(1, metrop(density, 0, 400))[c("batch", "final.seed")]
  }
  other_seed <- withr::with_seed(9, .Random.seed)
  uses <- list(
    function() runif(3), function() RNGkind(), function() set.seed(5),
    function() set_current_seed(other_seed),
    function() metrop(function(y) -y^2 + length(cat("")), 0, 99)
  )
  for (use in uses) expect_identical(run(use, FALSE), run(use, TRUE))
})

test_that("the seed is an ordinary variable after a run, even one that failed", {
  withr::local_options(rmcmc.compile = FALSE)
  withr::local_seed(1)
  calls <- 0
  density <- function(x) if ((calls <<- calls + 1) > 200) stop("late") else 0
  expect_error(metrop(density, 0, 400), "late")
  expect_false(bindingIsActive(".Random.seed", globalenv()))
  after_failure <- .Random.seed
  set.seed(1)
  metrop(function(x) 0, 0, 199)
  rnorm(1)
  expect_identical(after_failure, .Random.seed)
})
