# \u6536\u5165 is "income", and takes four columns.
chinese <- function(count, last = "") paste0(strrep("\u6536\u5165", count), last)

printed <- function(x, ...) {
  withr::local_options(width = 80)
  lines <- capture.output(print(x, ...))
  testthat::expect_lte(max(nchar(lines, "width")), 80)
  lines
}

# The words of the one line that has `name`.
row_of <- function(lines, name) {
  words <- strsplit(trimws(lines), " +")
  found <- Filter(function(one) name %in% one, words)
  testthat::expect_length(found, 1)
  found[[1]]
}

test_that("any table fits any width, lines up, and loses only spare columns", {
  withr::local_seed(1)
  for (trial in 1:200) {
    width <- sample(50:100, 1)
    names <- chinese(sample(0:11, 3, TRUE), letters[1:3])
    numbers <- replicate(5, strrep("1", sample(7, 3, TRUE)), simplify = FALSE)
    columns <- c(list(name = names), stats::setNames(numbers, LETTERS[1:5]))
    lines <- withr::with_options(list(width = width), capture.output({
      left_out <- write_table(columns, spare = c("E", "B"))
    }))
    expect_lte(max(nchar(lines, "width")), width)
    expect_length(unique(nchar(grep("1$", lines, value = TRUE), "width")), 1)
    kept <- columns[setdiff(names(columns), left_out)]
    words <- unlist(strsplit(grep("^[(]", lines, value = TRUE, invert = TRUE), " +"))
    expect_identical(words[nzchar(words)], c(rbind(names(kept), do.call(cbind, kept)) |> t()))
    is_needed <- sum(vapply(columns, function(x) max(nchar(x, "width"), 1) + 1, 0)) > width
    expect_true(identical(left_out, character()) || (is_needed && "E" %in% left_out))
  }
})

test_that("a fit's table has one line for each variable, with Chinese names too", {
  data <- stats::setNames(mtcars[c("mpg", "wt", "hp")], chinese(c(1, 2, 6), c("y", "a", "b")))
  fit <- quick_fit(reformulate(".", names(data)[1]), data)
  lines <- printed(summary(fit))
  row <- row_of(lines, names(data)[3])
  heading <- row_of(lines, "rhat")
  expect_identical(heading, c("mean", "sd", "mcse", "lower", "upper", "ess", "rhat"))
  exact <- unlist(as.data.frame(summary(fit))[3, heading], use.names = FALSE)
  expect_equal(as.numeric(row[-1]) / exact, rep(1, 7), tolerance = 0.01)
  expect_match(lines, "no room for median, tail and eff", all = FALSE)
  expect_gt(length(printed(fit)), length(lines))
  expect_length(row_of(printed(average_effects(fit)), "rhat"), 7)
  wide <- withr::with_options(list(width = 120), capture.output(summary(fit)))
  expect_length(row_of(wide, "rhat"), 10)

  grouped <- example_fit("multilevel")
  expect_gt(length(row_of(printed(grouped), "Sigma[Subject:(Intercept),(Intercept)]")), 6)
  expect_true("mcse" %in% row_of(printed(summary(grouped, batch = 100)), "rhat"))
})

test_that("the other tables fit too", {
  withr::local_seed(1)
  scales <- stats::setNames(c(1e-3, 1, 1e3), chinese(3:5))
  run <- metrop(function(x) -sum((x / scales)^2) / 2, 0 * scales, 5000, scale = scales)
  for (table in list(summary(run), diag_heidel(run))) {
    expect_gt(length(row_of(printed(table), chinese(5))), 5)
  }
  expect_match(printed(run), "Final state", all = FALSE)

  small <- quick_fit(mpg ~ wt, mtcars, draws = 1000)
  fits <- stats::setNames(list(small, update(small, . ~ . + hp), small, small), chinese(2:5))
  compared <- compare_models(fits)
  row <- row_of(printed(compared), chinese(5))
  expect_equal(as.numeric(row[2]), compared$log_marginal[4], tolerance = 1e-3)

  table <- model_table(stats::setNames(fits, chinese(1, 1:4)), spread = "interval")
  lines <- printed(table)
  below <- lines[grep("^hp", lines) + 1]
  expect_identical(paste(row_of(lines, "hp")[2], trimws(below)), table[[3]][table$term == "hp"])
  # With too many models for one line, each block has the names.
  many <- printed(model_table(rep(list(small), 12), statistics = FALSE))
  expect_length(grep("^wt", many), 2)
})

test_that("knitr::kable() takes a summary, with all its columns", {
  fit <- example_fit("linear")
  tables <- list(
    summary(fit), summary(example_run(500)), summary(average_effects(fit, draws = 500)),
    summary(example_fit("ordered"), eform = TRUE), model_table(fit, statistics = "nobs"),
    diag_heidel(fit)
  )
  for (table in tables) {
    plain <- structure(c(table), row.names = row.names(table), class = "data.frame")
    expect_identical(
      knitr::kable(table, digits = 2, row.names = FALSE),
      knitr::kable(plain, digits = 2, row.names = FALSE)
    )
  }
})
