test_that("every form of the same chains gives the same diagnosis", {
  chains <- varied_chains(100)
  array <- posterior::as_draws_array(chains)
  frame <- as.data.frame(posterior::as_draws_df(array))
  forms <- list(
    lapply(chains, as.matrix), lapply(chains, as.data.frame), unclass(array), array, frame,
    frame[rev(seq_len(nrow(frame))), ], tibble::as_tibble(frame),
    list(unclass(array)[, 1:2, ], chains[[3]]), list(chains[[1]], chains[[2]][, 4:1], chains[[3]]),
    posterior::as_draws_matrix(array), posterior::as_draws_df(array),
    posterior::as_draws_list(array), posterior::as_draws_rvars(array)
  )
  for (form in forms) expect_identical(diagnose(form), diagnose(chains))
})

test_that("vectors of any numeric kind are one variable", {
  counts <- withr::with_seed(1, rpois(200, 4))
  expected <- diag_mcse(as.double(counts))
  expect_named(expected, "var1")
  makers <- list(identity, ts, zoo::zoo, bit64::as.integer64, coda::mcmc, array, matrix)
  for (form in lapply(makers, function(make) make(counts))) {
    expect_identical(diag_mcse(form), expected)
  }
  expect_identical(diag_mcse(counts > 4), diag_mcse(as.double(counts > 4)))
  expect_named(diag_mcse(cbind(a = counts, a = counts, counts + 1)), c("a", "a.1", "var3"))
})

test_that("runs of metrop, ours or mcmc's, keep their iteration numbers and batch length", {
  for (sampler in list(metrop, mcmc_interface("mcmc")$metrop)) {
    run <- batched_normal_run(sampler)
    draws <- as_chain_draws(run)
    expect_equal(c(draws$thin, draws$batch_length, draws$rows), c(40, 20, 200))
    expect_equal(variable_matrix(draws, 2)[, 1], run$batch[, 2])
    expect_equal(as_chain_draws(list(run, run))$chains, 2)
  }
})

test_that("a fit is read with its chains and iteration numbers", {
  fit <- withr::with_seed(1, mh_sample(function(x) -sum(x^2) / 2, c(a = 0, b = 0), thin = 2))
  expect_identical(diag_heidel(fit), diag_heidel(coda::as.mcmc.list(fit)))
  expect_equal(as_chain_draws(fit)[c("chains", "thin")], list(chains = 4, thin = 2))
})

test_that("the components of parallel tempering are variables, not chains", {
  run <- withr::with_seed(1, mcmc_interface("mcmc")$temper(
    function(state) -sum(state[-1]^2) / 2 / state[1], matrix(0, 2, 3), !diag(2),
    nbatch = 50, parallel = TRUE
  ))
  draws <- as_chain_draws(run)
  expect_equal(draws$chains, 1)
  expect_equal(variable_matrix(draws, match("var3[2]", draws$variables))[, 1], run$batch[, 2, 3])
})

test_that("a window selects by iteration, as coda's does", {
  chains <- varied_chains(50, start = 101, thin = 5)
  part <- select_iterations(as_chain_draws(chains), 118, 303)
  expected <- window(chains, 118, 303)
  expect_equal(part$start, start(expected))
  expect_equal(variable_matrix(part, 2), sapply(expected, function(chain) chain[, 2]))
})

test_that("quantiles and intervals of batch means get a warning", {
  for (sampler in list(metrop, mcmc_interface("mcmc")$metrop)) {
    run <- batched_normal_run(sampler)
    expect_warning(hpd_interval(run), "batch of 20", class = "rmcmc_batch_means")
    expect_warning(diag_ess(run, "tail"), class = "rmcmc_batch_means")
    expect_warning(diag_raftery(run, q = 0.5, r = 0.1), class = "rmcmc_batch_means")
    expect_silent(diag_mcse(run))
    expect_silent(hpd_interval(batched_normal_run(sampler, blen = 1)))
  }
})

test_that("weights are not mistaken for a variable", {
  weighted <- posterior::weight_draws(posterior::as_draws_array(varied_chains(20)), rep(1, 60))
  expect_warning(expect_length(diag_rhat(weighted), 4), "weights")
})

test_that("what is not draws is refused by name", {
  bad <- list(
    NULL, "a", numeric(), list(), factor(1:9), sum, 1i, array(0, rep(2, 4)), matrix(0, 0, 2),
    matrix(0, 5, 0), data.frame(), Sys.Date(), globalenv(), structure(1:9, mcpar = "a")
  )
  for (x in bad) expect_refusal(diagnose(x), "`x`")
  expect_refusal(diagnose(iris), "`Species`")
  expect_refusal(diagnose(list(1:9, "a")), "`x\\[\\[2\\]\\]`")
  expect_refusal(diagnose(list(1:9, 1:8)), "chain 1 has 9 and chain 2 has 8")
  expect_refusal(diagnose(list(cbind(a = 1:9), cbind(b = 1:9))), "same variables")
  expect_refusal(diagnose(list(coda::mcmc(1:9, thin = 2), 1:9)), "same thinning")
  expect_refusal(diagnose(data.frame(a = 1:9, .chain = NA)), "`.chain`")
})

test_that("a list that is named like variables gets a warning", {
  draws <- withr::with_seed(1, list(mu = rnorm(50), sigma = rexp(50)))
  expect_warning(diag_rhat(draws), "`mu` and `sigma` in the list `x` are taken for chains")
  expect_silent(diag_rhat(setNames(draws, c("chain1", "chain2"))))
  expect_warning(diag_rhat(lapply(draws, matrix, 25)), class = "rmcmc_list_of_chains")
})

test_that("batch means are known as such after any conversion", {
  run <- batched_normal_run()
  expect_warning(hpd_interval(as.matrix(run)), class = "rmcmc_batch_means")
  expect_warning(hpd_interval(as.data.frame(run)), class = "rmcmc_batch_means")
  expect_warning(summary(coda::as.mcmc(run)), class = "rmcmc_batch_means")
  expect_warning(posterior::as_draws_df(run), class = "rmcmc_batch_means")
})
