local_workers <- function(frame = parent.frame()) {
  workers <- parallel::makePSOCKcluster(2)
  earlier <- future::plan(future::cluster, workers = workers)
  withr::defer(envir = frame, {
    future::plan(earlier)
    for (i in seq_along(workers)) try(parallel::stopCluster(workers[i]), silent = TRUE)
  })
}

test_that("workers give the draws of this process, on both engines and with globals", {
  local_workers()
  local_workspace({
    sent_data <- c(1.2, 0.3, 2.2)
    sent_helper <- function(mu) sum(dnorm(sent_data, mu, log = TRUE))
    sent_density <- function(p, sd) sent_helper(p[["a"]]) + dnorm(p[["b"]], 0, sd, log = TRUE)
    sent_draw <- function(state) rnorm(1, mean(sent_data), 1 / sqrt(3))
  })
  run <- function(..., draws = 400) {
    density <- globalenv()$sent_density
    short_run(density, c(a = 0, b = 0), sd = 2, draws = draws, thin = 2, chains = 3, ...)
  }
  fields <- c("draws", "acceptance", "engine")
  for (compile in c(TRUE, FALSE)) {
    withr::local_options(rmcmc.compile = compile)
    expect_identical(run(parallel = "future")[fields], run()[fields])
  }
  steps <- list(step_gibbs("a", globalenv()$sent_draw), step_walk("b"))
  continued <- short_run(run(steps = steps, draws = 150), draws = 250, parallel = "future")
  expect_identical(continued[fields], run(steps = steps)[fields])

  here <- Sys.getpid()
  where <- step_gibbs(1, function(state) Sys.getpid())
  places <- as.matrix(short_run(NULL, 0, steps = where, draws = 1, parallel = "future"))
  expect_false(any(places == here))

  failing <- acting_at(700, function() stop(errorCondition("broken", class = "their_error")))
  expect_error(short_run(failing, 0, burnin = 100, parallel = "future"), class = "their_error")
  expect_gt(nrow(as.matrix(recover_run())), 400)
  expect_equal(future::nbrOfFreeWorkers(), 2)
})

test_that("a worker that dies costs only its own chain", {
  local_workers()
  here <- Sys.getpid()
  # The second chain alone is near 100.
  deadly <- function(x) {
    if (x > 50 && Sys.getpid() != here) quit("no")
    -min(x^2, (x - 100)^2) / 2
  }
  run <- function(...) {
    suppressWarnings(
      short_run(deadly, list(0, 100, 1, 2), draws = 200, burnin = 100, ...),
      classes = "rmcmc_multimodal"
    )
  }
  expect_warning(fit <- run(parallel = "future"), "chain 2 did not", class = "rmcmc_worker_lost")
  whole <- run()
  expect_identical(fit$draws[-2], whole$draws[-2])
  expect_identical(coda::nchain(coda::as.mcmc.list(fit)), 3L)
  expect_identical(short_run(fit)$draws, whole$draws)

  expect_error(short_run(deadly, 100, parallel = "future"), "No chain", class = "rmcmc_worker_lost")
})

test_that("the sequential plan gives the same draws and leaves R's generator alone", {
  run <- function(...) {
    set.seed(1)
    fit <- suppressWarnings(
      mh_sample(standard_normal, c(a = 0, b = 0), steps = random_steps(), draws = 50, ...)
    )
    list(fit$draws, runif(1))
  }
  expect_identical(run(parallel = "future"), run())
})

test_that("an error keeps its class and names its worker", {
  local_workers()
  here <- Sys.getpid()
  failing <- function(x) {
    if (Sys.getpid() != here) stop(errorCondition("No such file.", class = "own_error"))
    -x^2 / 2
  }
  error <- expect_error(short_run(failing, 0, parallel = "future"), class = "own_error")
  expect_match(conditionMessage(error), paste0("^No such file.*", Sys.info()[["nodename"]]))
  expect_false(grepl(paste0("process ", here, ")"), conditionMessage(error), fixed = TRUE))
})

test_that("a size limit is not taken for a death", {
  withr::local_options(future.globals.maxSize = 1e5)
  local_workers()
  large <- function(x, y) -x^2 / 2
  error <- expect_refusal(
    short_run(large, 0, y = runif(1e5), parallel = "future"), "raise .*future.globals.maxSize"
  )
  expect_false(grepl("died", conditionMessage(error)))
})
