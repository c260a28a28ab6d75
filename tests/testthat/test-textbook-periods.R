test_that("a table gets back the periods that it left out", {
  counts <- c(4, 5, 0, 6, 3, 0, 0, 1, 0, 2)
  run <- function(y) withr::with_seed(1, changepoint_poisson(y, 50))
  first <- as.Date("2020-08-01")
  scales <- list(
    1991:2000, seq(1900, 1990, 10), as.character(5:14), first + 7 * 0:9,
    format(seq(first, by = "month", length.out = 10), "%Y-%m")
  )
  for (periods in scales) {
    expect_warning(draws <- run(table(rep(periods, counts))), "skip 4 periods")
    expect_identical(draws, run(counts))
    expect_identical(expect_silent(run(setNames(counts, periods))), draws)
  }
  complete <- list(
    c(201908:201912, 202001:202005), first + c(2:6, 9:13), 2001 + c(1:4, 11:14, 21:22) / 10
  )
  for (periods in complete) {
    expect_identical(expect_silent(run(table(rep(periods, counts + 1)))), run(counts + 1))
  }
  expect_warning(draws <- run(table(rep(month.abb[1:10], counts + 1))), "out of order")
  expect_identical(draws, run(counts + 1))
  expect_warning(draws <- run(table(c(NA, rep(1:10, counts + 1)), useNA = "ifany")), "NA")
  expect_identical(draws, run(counts + 1))
  named <- setNames(counts, c(1:9, 12))
  for (y in list(named, zoo::zoo(counts, first + c(1:9, 12)))) {
    expect_warning(expect_identical(run(y), run(counts)), class = "rmcmc_missing_periods")
  }
  for (y in list(bit64::as.integer64(counts), counts / 10 * 3 / 0.3)) {
    expect_identical(run(y), run(counts))
  }
  expect_refusal(run(haven::labelled_spss(c(counts, 99), na_values = 99)), "missing")
})
