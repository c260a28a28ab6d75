# Installs rmcmc with its vignettes, which `R CMD INSTALL .` leaves out. In the package's folder,
# run `Rscript tools/install.R`, or `source("tools/install.R")` in RStudio, which brings pandoc.
local({
  if (!file.exists(file.path("tools", "install.R"))) {
    stop("Run this in the folder that has rmcmc's DESCRIPTION.", call. = FALSE)
  }
  needed <- c("cli", "coda", "nlme", "rlang", "knitr", "rmarkdown", "MASS", "plm")
  absent <- needed[!nzchar(vapply(needed, function(name) system.file(package = name), ""))]
  if (length(absent) > 0) stop("First run install.packages(", deparse1(absent), ")", call. = FALSE)
  if (!rmarkdown::pandoc_available()) {
    stop(
      "The vignettes need pandoc. Install it, or run source(\"tools/install.R\") in RStudio.",
      call. = FALSE
    )
  }

  # R CMD build would copy the build caches too, which take gigabytes.
  files <- setdiff(list.files(all.files = TRUE, no.. = TRUE), c(".build", ".git"))
  work <- tempfile("rmcmc")
  dir.create(file.path(work, "rmcmc"), recursive = TRUE)
  stopifnot(file.copy(files, file.path(work, "rmcmc"), recursive = TRUE))

  # Building the vignettes and installing then share the compiled crates.
  has_cache <- nzchar(Sys.getenv("RMCMC_TARGET_DIR"))
  if (!has_cache) Sys.setenv(RMCMC_TARGET_DIR = file.path(normalizePath(work, "/"), "cargo"))
  home <- setwd(work)
  run <- function(...) {
    if (tools::Rcmd(c(...)) != 0) stop("R CMD ", ..1, " failed: see above.", call. = FALSE)
  }
  tryCatch({
    run("build", "rmcmc")
    run("INSTALL", "-l", shQuote(.libPaths()[1]), Sys.glob("rmcmc_*.tar.gz"))
  }, finally = {
    setwd(home)
    if (!has_cache) Sys.unsetenv("RMCMC_TARGET_DIR")
    unlink(work, recursive = TRUE)
  })
})
