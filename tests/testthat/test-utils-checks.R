test_that("a count may be whole only up to rounding", {
  expect_identical(check_count(5000 * 0.07), 350)
  expect_identical(check_count(100 * 0.57), 57)
  expect_error(check_count(1e9 + 0.5), "whole number")
})
