# Made tests/testthat/fixtures/sampler-format-2.rds with the first build that had compile_sampler().
# Every later release must run these closures. Never run it over that file: write a new one beside
# it.
library(rmcmc)
path <- "tests/testthat/fixtures/sampler-format-2.rds"
stopifnot(!file.exists(path))

walk <- function(n) {
  x <- numeric(n + 1)
  for (i in seq_len(n)) x[i + 1] <- x[i] + stats::rnorm(1)
  x[-1]
}
maker <- function() {
  function(n) {
    total <- 0
    for (i in seq_len(n)) total <- total + stats::rnorm(1)
    total
  }
}
fast <- compile_sampler(walk)
invisible(fast(100))
saved <- list(fast = fast, made = compile_sampler(maker)())
saveRDS(saved, path)
