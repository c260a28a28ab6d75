# A test that sets no seed of its own still gets the same draws in every run.
withr::local_seed(1, .local_envir = testthat::teardown_env())
