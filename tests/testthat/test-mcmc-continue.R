saved <- readRDS(test_path("fixtures", "mcmc-runs-format-1.rds"))

test_that("runs saved by version 1.0.0 open and continue", {
  for (name in names(saved$runs)) {
    run <- saved$runs[[name]]
    expect_output(print(run), "Engine: native")
    expect_equal(match.fun(name)(run)$batch, saved$continued[[name]], tolerance = 1e-12)
  }
})

test_that("a compiled density saved by version 1.0.0 still runs", {
  expect_identical(c(saved$compiled(c(1, 2)), saved$compiled(c(3, 0))), c(-2.5, -4.5))
})
