# `make install` leaves out the help and the vignettes, so read the sources where they are at hand.
sources <- test_path("..", "..")
has_sources <- dir.exists(file.path(sources, "man"))
pages <- if (has_sources) tools::Rd_db(dir = sources) else tools::Rd_db("rmcmc")

tagged <- function(parts, tag) {
  Filter(function(part) identical(attr(part, "Rd_tag"), tag), parts)
}

test_that("every export has a help page with an example", {
  with_example <- lapply(pages, function(page) {
    if (length(tagged(page, "\\examples")) > 0) unlist(tagged(page, "\\alias"))
  })
  expect_identical(setdiff(getNamespaceExports("rmcmc"), unlist(with_example)), character())
})

test_that("the call at the top of a help page works as it stands, with no warning", {
  withr::local_pdf(NULL)
  calls <- lapply(pages, function(page) {
    paste(unlist(tagged(tagged(page, "\\description")[[1]], "\\preformatted")), collapse = "")
  })
  calls <- Filter(nzchar, calls)
  expect_gt(length(calls), 20)
  for (name in names(calls)) {
    code <- str2expression(calls[[name]])
    run <- function() capture.output(eval(code, new.env(parent = globalenv())))
    expect_warning(withr::with_seed(1, suppressMessages(run())), NA, label = name)
  }
})

test_that("a Chinese vignette runs the chunks of the English one", {
  folder <- system.file("doc", package = "rmcmc")
  if (has_sources) folder <- file.path(sources, "vignettes")
  code_of_page <- function(name) {
    lines <- readLines(file.path(folder, paste0(name, ".Rmd")), encoding = "UTF-8")
    is_fence <- startsWith(lines, "```")
    lines[is_fence | cumsum(is_fence) %% 2 == 1]
  }
  for (name in c("case-study", "textbook", "stata")) {
    expect_gt(length(code_of_page(name)), 20)
    expect_identical(code_of_page(paste0(name, "-zh")), code_of_page(name))
  }
})
