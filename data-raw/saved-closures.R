# Made tests/testthat/fixtures/closures-format-1.rds with a build of commit 03008d9. Every later
# release must run these closures. Never run it over that file: write a new one beside it.
library(rmcmc)
path <- "tests/testthat/fixtures/closures-format-1.rds"
stopifnot(!file.exists(path))

stored_centre <- 2
density <- function(p) stats::dnorm(p[["x"]], stored_centre, p[["sd"]], log = TRUE)
saveRDS(file = path, list(
  morph = morph(b = 1, r = 1, p = 4, center = c(1, 2)),
  identity = morph.identity(),
  compiled = compile_density(density, c(x = 0, sd = 1))
))
