test_that("the samples of rjags are read as its own conversion to coda reads them", {
  code <- "model { for (i in 1:2) { for (j in 1:3) { b[i, j] ~ dnorm(i + 10 * j, 1) } }
    s ~ dgamma(2, 1) }"
  starts <- lapply(1:3, function(k) list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = k))
  text <- withr::local_connection(textConnection(code))
  model <- rjags::jags.model(text, inits = starts, n.chains = 3, quiet = TRUE)
  samples <- rjags::jags.samples(model, c("b", "s"), 400, thin = 2, progress.bar = "none")
  expected <- lapply(samples, function(x) diagnose(coda::as.mcmc.list(x))[TRUE, ])
  expect_identical(diagnose(samples$b)[TRUE, ], expected$b)
  expect_equal(diagnose(samples)[TRUE, ], rbind(expected$b, expected$s))
  expect_output(print(diagnose(samples)), "3 chains of 200 draws .* by 2")
})

test_that("a fit of rstan, and the arrays that it gives, are read by chain", {
  files <- dir(system.file("misc", package = "rstan"), "rstan_doc_ex_[0-9].csv", full.names = TRUE)
  fit <- rstan::read_stan_csv(files)
  expected <- apply(as.array(fit), 3, posterior::rhat)
  expect_equal(diag_rhat(fit), expected)
  expect_equal(diag_rhat(as.array(fit)), expected)
  expect_equal(diag_rhat(rstan::As.mcmc.list(fit))[1:2], expected[1:2])
  expect_warning(shuffled <- hpd_interval(rstan::extract(fit)), "shuffles")
  expect_equal(shuffled[names(expected), ], hpd_interval(fit)[TRUE, ])
})

test_that("an rvar keeps its chains", {
  draws <- posterior::example_draws()
  expect_equal(
    unname(diag_rhat(posterior::as_draws_rvars(draws)$theta)), unname(diag_rhat(draws)[3:10])
  )
})
