one_column <- list(
  x = function(x) NormmusigGibbs(20, x, 6),
  y = function(y) changepoint_poisson(y, 20)
)
two_columns <- list(
  D = function(data) MultiNormGibbs(20, data),
  X = function(data) suppressMessages(suppressWarnings(MNormrhoInM(20, data, 0.5, 2, 2)))
)

expect_one_result <- function(sampler, forms) {
  results <- lapply(forms, function(form) withr::with_seed(1, sampler(form)))
  expect_length(unique(results), 1)
}

test_that("a vector, or one column of anything, gives the same result", {
  counts <- changecounts
  forms <- list(
    counts, as.double(counts), matrix(counts), data.frame(counts), tibble::tibble(counts),
    ts(counts), array(counts), setNames(counts, seq_along(counts))
  )
  for (sampler in one_column) expect_one_result(sampler, forms)
})

test_that("a matrix, data frame or tibble, integer or double, gives the same result", {
  data <- round(mydata[1:50, ])
  integers <- matrix(as.integer(data), 50)
  forms <- list(
    data, integers, as.data.frame(integers), tibble::as_tibble(data), data.frame(both = I(data)),
    data.frame("\u8eab\u9ad8" = integers[, 1], b = data[, 2], check.names = FALSE)
  )
  for (sampler in two_columns) expect_one_result(sampler, forms)
})

test_that("faults in one column are named", {
  for (arg in names(one_column)) {
    refuses <- function(data, cause) {
      expect_refusal(one_column[[arg]](data), paste0("`", arg, "` .*", cause))
    }
    refuses(c(1, NA, 3), "no missing values, but element 2")
    refuses(c(1, 2, Inf), "no infinite values, but element 3")
    refuses(c("1", "2", "3"), "text")
    refuses(data.frame(time = c("1", "2", "3")), "`time`\\) is text")
    refuses(factor(1:3), "factor")
    refuses(cbind(1:3, 3:1), "one column")
    refuses(1, "too few")
    refuses(numeric(), "too few")
    refuses(NULL, "not NULL")
    refuses(list(1, 2, 3), "list")
  }
  expect_refusal(one_column$x(rep(1e9 + 0.1, 7)), "`x` must vary, but it is constant")
  expect_refusal(one_column$x(c(-1e300, 1e300)), "Rescale `x`")
})

test_that("faults in a table are named", {
  x <- mydata[1:30, 1]
  for (arg in names(two_columns)) {
    refuses <- function(data, cause) {
      expect_refusal(two_columns[[arg]](data), paste0("`", arg, "` .*", cause))
    }
    refuses(cbind(x, y = replace(x^2, 4, NA)), "missing values, but row 4 of column 2 \\(`y`\\)")
    refuses(data.frame(x, y = NA), "missing")
    refuses(data.frame(x, y = "a"), "column 2 \\(`y`\\) is text")
    refuses(data.frame(x, y = factor(x)), "factor")
    refuses(cbind(x, y = 0.1), "column 2 \\(`y`\\) is constant")
    refuses(cbind(x, 1 - 3 * x), "collinear")
    refuses(cbind(x, 1 - 3 * x) + 1e9, "collinear")
    refuses(mydata[1:2, ], "too few rows")
    refuses(mydata[0, ], "too few rows")
    refuses(data.frame(), "at least one column")
  }
  expect_refusal(two_columns$X(cbind(mydata, 1)), "`X` must have 2 columns")
  expect_refusal(two_columns$D(cbind(mydata, sum = rowSums(mydata))), "column 3 \\(`sum`\\)")
  expect_gt(min(two_columns$D(cbind(x, x + 1e-5 * rev(x)))[, "rho1_2"]), 1 - 1e-8)
})

test_that("the data sets are as their help describes them", {
  expect_equal(var(marathontime$mtime) * 19 / 17, 2742.75, tolerance = 1e-5)
  normals <- withr::with_seed(6, matrix(rnorm(2000), 1000))
  expect_equal(mydata, cbind(x1 = normals[, 1], x2 = 0.6 * normals[, 1] + 0.8 * normals[, 2]))
  expect_length(changecounts, 45)
})
