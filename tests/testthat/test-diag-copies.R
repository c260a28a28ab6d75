test_that("chains from one seed are noticed, whatever their starts and burn-in", {
  run <- function(start, seed = 1) {
    withr::with_seed(seed, metrop(function(x) -x^2 / 2, start, 3000, scale = 2.4))$batch
  }
  counts <- withr::with_seed(1, rpois(1000, 3))
  copies <- list(
    list(run(0), run(0)), list(run(0, 2), run(-3), run(3)), list(run(0)[1:2800], run(0)[201:3000]),
    list(counts, counts)
  )
  for (chains in copies) {
    expect_match(attr(diagnose(chains), "advice"), "not independent", all = FALSE)
    for (statistic in c(diag_ess, diag_mcse, diag_rhat, diag_gelman)) {
      expect_warning(statistic(chains), class = "rmcmc_copied_chains")
    }
  }
})

test_that("independent chains are not, even if they are coarse or share a schedule", {
  withr::local_seed(1)
  makers <- list(
    function() rbinom(500, 1, 0.02), function() round(rnorm(500), 3),
    function() signif(rexp(500), 6),
    function() cbind(rnorm(500), 1:500, 1 / 1:500)
  )
  for (make in makers) {
    expect_null(advise_on_copies(as_chain_draws(replicate(30, make(), simplify = FALSE))))
  }
})
