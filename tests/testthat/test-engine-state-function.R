densities <- new.env(parent = globalenv())
withr::with_preserve_seed(sys.source(test_path("fixtures", "densities.R"), densities))

run_example <- function(package, example) {
  arguments <- c(list(example$density, example$initial, 400, scale = example$scale), example$data)
  withr::with_seed(1, do.call(mcmc_interface(package)$metrop, arguments))
}

for (name in c(names(densities$typical), names(densities$awkward))) {
  test_that(paste(name, "gives mcmc's chain"), {
    example <- c(densities$typical, densities$awkward)[[name]]
    ours <- run_example("rmcmc", example)
    expect_identical(comparable_fields(ours), comparable_fields(run_example("mcmc", example)))
    expect_gt(ours$accept, 0.02)
    if (name %in% names(densities$typical)) expect_run_engine(ours)
  })
}
