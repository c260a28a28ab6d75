divergences <- function(fit) sum(all_trajectories(fit)$divergences)

test_that("a centred funnel reports divergences, and where they are", {
  for (seed in 1:3) {
    set.seed(seed)
    run <- with_warnings(nuts_sample(funnel, list(v = 0, x = c(0, 0))))
    expect_gt(divergences(run$value), 5)
    expect_match(run$messages[["rmcmc_divergence"]], "target = 0.99.*mu \\+ tau \\* z")
    expect_match(capture_output(print(run$value)), "Divergences: [0-9,]+ of 4,000 iterations")
    levels <- divergence_levels(draws_of_fit(run$value))
    expect_lt(levels[["v"]], 0.3)
  }
})

test_that("a wide funnel has slow energy, and a normal has none of these faults", {
  set.seed(1)
  run <- with_warnings(nuts_sample(funnel, list(v = 0, x = numeric(20))))
  expect_match(run$messages[["rmcmc_energy"]], "E-BFMI is 0\\.[012]")
  fit <- expect_silent(nuts_sample(standard_normal, numeric(5)))
  expect_identical(divergences(fit), 0)
  # For a normal, the square of a change in energy averages the energy's variance.
  expect_equal(mean(energy_fractions(fit)), 1, tolerance = 0.25)
})

test_that("paths that are cut short are reported, and a higher target takes smaller steps", {
  run <- function(...) nuts_run(standard_normal, numeric(20), control = nuts_control(...))
  expect_warning(cut <- run(max_depth = 1), "100% of the", class = "rmcmc_tree_depth")
  expect_identical(unique(all_trajectories(cut)$steps), 1)
  expect_equal(mean(run(target = 0.7)$acceptance), 0.7, tolerance = 0.1)
  expect_equal(1 - mean(run(target = 0.98)$acceptance), 0.02, tolerance = 0.3)
  expect_refusal(nuts_control(target = 1), "`target`")
  expect_refusal(nuts_sample(standard_normal, 0, control = list(adapt_delta = 0.9)), "nuts_control")
})

test_that("thinning hides no divergence and no step", {
  run <- function(...) suppressWarnings(nuts_run(funnel, list(v = 0, x = 0), ...))
  totals <- function(fit) colSums(all_trajectories(fit)[c("divergences", "steps")])
  whole <- run(draws = 1000)
  expect_gt(divergences(whole), 0)
  expect_identical(totals(run(draws = 100, thin = 10)), totals(whole))
})

test_that("the stored log density is the user's own, and the energy adds motion to it", {
  fit <- nuts_run(function(x) log(x) - x, 1, lower = 0, draws = 50, chains = 1)
  x <- c(as.matrix(fit))
  rows <- all_trajectories(fit)
  expect_equal(rows$log_density, log(x) - x)
  expect_true(all(rows$energy >= -rows$log_density - log(x)))
  expect_gt(fit$gradient_count, sum(rows$steps) + 500)
})
