# What tools/cargo-build.sh prints where `cargo` is this shell script, or is missing.
build_with <- function(cargo = NULL) {
  # The sources are here in a checkout, and there under R CMD check.
  roots <- testthat::test_path("..", "..", c(".", "00_pkg_src/rmcmc"))
  root <- roots[file.exists(file.path(roots, "tools", "cargo-build.sh"))]
  testthat::skip_if(length(root) == 0 || .Platform$OS.type != "unix", "needs the sources and sh")
  bin <- withr::local_tempdir()
  file.symlink(Sys.which("sed"), bin)
  if (!is.null(cargo)) {
    writeLines(c("#!/bin/sh", cargo), file.path(bin, "cargo"))
    Sys.chmod(file.path(bin, "cargo"), "755")
  }
  withr::local_dir(file.path(root[1], "src"))
  suppressWarnings(system2(
    "/bin/sh", "../tools/cargo-build.sh",
    env = paste0(c("PATH=", "HOME="), shQuote(bin)), stdout = TRUE, stderr = TRUE
  ))
}

test_that("a missing, broken or old cargo stops the build with what to install", {
  requirements <- packageDescription("rmcmc")$SystemRequirements
  needed <- sub(".*rustc \\(>= ([0-9.]+)\\).*", "\\1", requirements)
  causes <- list(
    "cargo is not on the PATH" = NULL,
    "cargo does not run" = "exit 1",
    "this cargo is 1.65" = "echo cargo 1.65.0",
    "this cargo is 1.9\\." = "echo cargo 1.9.0"
  )
  for (cause in names(causes)) {
    printed <- build_with(causes[[cause]])
    expect_identical(attr(printed, "status"), 1L)
    expect_match(printed[1], paste0("needs Rust ", needed, " or later.*", cause))
    expect_match(printed[2], "rustup")
  }
})
