test_that("the draws follow the Beta distribution", {
  withr::local_seed(1)
  for (shapes in list(c(2.4, 5.1), c(1, 3), c(40, 9), c(0.8, 0.9))) {
    expect_chain_law(BetaMH(2e5, shapes[1], shapes[2]), function(x) pbeta(x, shapes[1], shapes[2]))
  }
})

test_that("proposals are uniform, and rejected at the exact rate", {
  withr::local_seed(1)
  heights <- dbeta(ppoints(1000), 2.4, 5.1)
  expect_chain_mean(diff(BetaMH(1e5 + 1, 2.4, 5.1)) != 0, mean(outer(heights, heights, pmin)))
  expect_true(all(diff(BetaMH(1000, 1, 1)) != 0))
})

test_that("the book's uses of the result work", {
  withr::local_seed(1)
  withr::local_pdf(NULL)
  draws <- BetaMH(n = 500, a = 2.4, b = 5.1)
  expect_silent(ts.plot(draws))
  expect_lt(suppressWarnings(ks.test(draws, "pbeta", 2.4, 5.1))$statistic, 0.12)
  expect_equal(var(draws), 0.0256, tolerance = 0.25)
  expect_textbook_sampler(function(n) BetaMH(n, 2.4, 5.1))
})

test_that("targets that uniform proposals cannot explore give a warning", {
  withr::local_seed(1)
  expect_warning(BetaMH(5000, 1e7, 1e7), "proposals were accepted", class = "rmcmc_poor_mixing")
  expect_warning(BetaMH(500, 0.3, 1), "within 1/`n`", class = "rmcmc_poor_mixing")
})

test_that("bad shapes are refused by name", {
  expect_numbers_checked(BetaMH, list(n = 5, a = 1, b = 1), c("a", "b"), list(0, -1))
})
