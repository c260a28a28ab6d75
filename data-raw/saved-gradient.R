# Made tests/testthat/fixtures/gradient-format-1.rds with the first build that had
# compile_gradient(). Every later release must run these closures. Never run it over that file:
# write a new one beside it.
library(rmcmc)
path <- "tests/testthat/fixtures/gradient-format-1.rds"
stopifnot(!file.exists(path))

stored_centre <- 2
density <- function(p) stats::dnorm(p$x, stored_centre, p$sd, log = TRUE)
timed <- function(p) -(p[["a"]] - stored_centre)^2 + 0 * as.numeric(Sys.time())
saveRDS(file = path, list(
  native = compile_gradient(density, list(x = 0, sd = 1)),
  objective = as_objective(compile_gradient(density, list(x = 0, sd = 1))),
  in_r = compile_gradient(timed, c(a = 0))
))
