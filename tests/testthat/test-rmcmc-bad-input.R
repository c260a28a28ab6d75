test_that("every argument of every export meets bad input with a result or a clear error", {
  skip_on_os(c("windows", "mac")) # They do not enforce the caps.
  log <- withr::local_tempfile()
  console <- withr::local_tempfile()
  withr::local_dir(test_path("fixtures"))
  withr::local_envvar(
    R_LIBS = paste(.libPaths(), collapse = ":"), R_TESTS = "", LANGUAGE = "en",
    OPENBLAS_NUM_THREADS = "1" # Each of its threads would reserve a share of the cap.
  )
  caps <- "ulimit -v 4000000; ulimit -t 240;" # kilobytes, and seconds of work
  rscript <- shQuote(file.path(R.home("bin"), "Rscript"))
  command <- paste(caps, "exec", rscript, "bad-input.R", shQuote(log))
  system2("sh", c("-c", shQuote(command)), stdout = FALSE, stderr = console, timeout = 900)

  lines <- readLines(log)
  # After a crash or a hang, the last line is the call that caused it.
  expect_identical(lines[length(lines)], "DONE")
  expect_gt(length(lines), 3000)
  expect_identical(grep("^FAULT", lines, value = TRUE), character())
  expect_identical(grep("panick|Error", readLines(console), value = TRUE), character())
})
