test_that("of a thousand variables, the print and the plots show a few with the worst", {
  set.seed(1)
  chains <- lapply(1:2, function(chain) {
    draws <- matrix(rnorm(2e5), 200, dimnames = list(NULL, c(sprintf("x[%d]", 1:999), "tau")))
    draws[, 700] <- draws[, 700] + chain
    draws[, 300] <- arima.sim(list(ar = 0.9), 200)
    draws
  })
  table <- diagnose(chains)
  rows <- grep("^(x\\[|tau)", capture_output_lines(print(table), width = 200), value = TRUE)
  expect_length(rows, 20)
  expect_contains <- function(shown) expect_true(all(c("x[300]", "x[700]", "tau") %in% shown))
  expect_contains(sub(" .*", "", rows))
  expect_gt(length(capture_output_lines(print(table, all = TRUE))), 1000)

  draws <- as_chain_draws(chains)
  expect_message(chosen <- readable_variables(draws, "trace"), "6 of the 1,000")
  expect_contains(draws$variables[chosen])
  withr::local_pdf(NULL)
  expect_message(plot_chains(chains, "pairs"), class = "rmcmc_few_variables")
  expect_silent(plot_chains(chains, "trace", variables = 1:2))
})

test_that("a pairs plot shows the variables in which divergences gather, and marks each", {
  log_density <- function(p) funnel(p) - sum(p$noise^2) / 2
  fit <- suppressWarnings(nuts_run(log_density, list(noise = numeric(8), v = 0, x = 0)))
  expect_message(chosen <- readable_variables(draws_of_fit(fit), "pairs"), "divergences stand out")
  expect_true("v" %in% fit$variables[chosen])

  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  pairs(fit, variables = c("v", "x"))
  drawn <- lapply(grDevices::recordPlot()[[1]], `[[`, 2)
  is_marks <- function(call) length(call) > 5 && identical(call[[6]], divergence_mark$col)
  marks <- Filter(is_marks, drawn)[[1]][[2]]
  divergent <- as.matrix(fit)[all_trajectories(fit)$divergences > 0, ]
  expect_setequal(marks$y, divergent[, "v"])
})
