test_that("an error in the density keeps its class, and the draws before it", {
  run <- function(density) short_run(density, c(a = 0), draws = 1000, burnin = 100, chains = 3)
  whole <- run(acting_at(-1, stop))
  failing <- acting_at(1600, function() stop(errorCondition("broken", class = "their_error")))
  expect_error(run(failing), "broken", class = "their_error")
  so_far <- recover_run()
  made <- nrow(so_far$draws[[2]])
  expect_true(made > 200 && made < 400)
  expect_identical(as.matrix(so_far), as.matrix(whole)[seq_len(1000 + made), , drop = FALSE])
  expect_output(suppressMessages(print(so_far)), "Unfinished")

  finished <- short_run(so_far)
  expect_identical(finished$draws[-2], whole$draws[-2])
  expect_identical(nrow(finished$draws[[2]]), 1000L)
  expect_identical(chain_lengths(short_run(so_far, draws = 10)), rep(1010L, 3))
})

test_that("a run that stops in its burn-in does not pass off an earlier run as its own", {
  expect_error(short_run(acting_at(3000, stop), 0))
  expect_s3_class(recover_run(), "rmcmc_fit")
  expect_error(short_run(acting_at(1000, stop), 0))
  expect_refusal(recover_run(), "before the end of its burn-in")
})

test_that("a warning that is turned into an exit loses nothing", {
  set.seed(1)
  tryCatch(mh_sample(standard_normal, 0, draws = 17), warning = identity)
  expect_identical(chain_lengths(recover_run()), rep(17L, 4))
})

test_that("Ctrl-C stops either engine, and the draws so far are those of a full run", {
  for (compile in c(TRUE, FALSE)) {
    session <- callr::r_bg(function(compile) {
      options(rmcmc.compile = compile)
      nothing <- tryCatch(rmcmc::recover_run(), rmcmc_error = conditionMessage)
      run <- function(draws) {
        set.seed(1)
        rmcmc::mh_sample(function(x) -x^2 / 2, 0, draws = draws, thin = 1000, chains = 2, cores = 2)
      }
      first <- suppressWarnings(run(3))$draws[[1]]
      cat("ready\n")
      tryCatch(run(1e6), interrupt = function(condition) {
        list(nothing = nothing, first = first, so_far = rmcmc::recover_run()$draws[[1]])
      })
    }, list(compile))
    result <- result_after_interrupt(session)
    expect_match(result$nothing, "no run has stopped")
    expect_identical(result$so_far[1:3, , drop = FALSE], result$first)
    expect_lt(nrow(result$so_far), 1e6)
  }
})
