coin <- function(a, b) {
  quick_fit(y ~ 1, data.frame(y = rep(1:0, c(4, 6))), "bernoulli", prior_beta(a, b))
}
exact_coin <- function(a, b) lbeta(a + 4, b + 6) - lbeta(a, b)

test_that("bridgesampling's functions take the marginal likelihood of a fit", {
  flat <- bridgesampling::bridge_sampler(coin(1, 1), silent = TRUE)
  keen <- bridgesampling::bridge_sampler(coin(8, 2))
  expect_equal(bridgesampling::logml(flat), exact_coin(1, 1), tolerance = 1e-3)
  odds <- exp(exact_coin(1, 1) - exact_coin(8, 2))
  expect_equal(bridgesampling::bf(flat, keen)$bf, odds, tolerance = 0.01)
  expect_equal(bridgesampling::post_prob(flat, keen)[[1]], odds / (1 + odds), tolerance = 0.01)
  error <- attr(log_marginal(coin(1, 1)), "error")
  expect_identical(summary(flat)$Coefficient_of_Variation, error)
  expect_output(print(flat), "Log marginal likelihood: -7.7")
  expect_warning(bridgesampling::bridge_sampler(coin(1, 1), method = "warp3"), "`method`")
  expect_refusal(bridgesampling::bridge_sampler(example_fit("linear")), "`samples`")
  expect_refusal(bridgesampling::bf(coin(1, 1), coin(8, 2)), "bridge_sampler")
})

test_that("its own estimate agrees, for a multilevel and a categorical model", {
  expect_same_estimate <- function(fit, log_posterior, lower = NULL) {
    bounds <- stats::setNames(rep(Inf, length(fit$variables)), fit$variables)
    theirs <- withr::with_seed(1, bridgesampling::bridge_sampler(
      fit, log_posterior = function(p, data) log_posterior(p), data = NULL,
      lb = replace(-bounds, lower, 0), ub = bounds, silent = TRUE
    ))
    expect_false(inherits(theirs, "rmcmc_bridge"))
    expect_lt(abs(bridgesampling::bridge_sampler(fit)$logml - theirs$logml), 0.1)
  }
  prior <- list(
    prior_normal(0, 5), sigma2 = prior_gamma(2, 1), "Sigma[ID]" = prior_gamma(4, 1)
  )
  paired <- quick_fit(extra ~ group + (1 | ID), sleep, prior = prior)
  expect_same_estimate(paired, lower = 3:4, function(p) {
    means <- p[1] + p[2] * (sleep$group == 2) + p[4 + as.integer(sleep$ID)]
    sum(
      dnorm(sleep$extra, means, sqrt(p[3]), TRUE), dnorm(p[-(1:4)], 0, sqrt(p[4]), TRUE),
      dnorm(p[1:2], 0, 5, TRUE), dgamma(p[3:4], c(2, 4), log = TRUE)
    )
  })
  gears <- quick_fit(gear ~ am, mtcars, "mlogit", prior_normal(0, 2))
  expect_same_estimate(gears, function(p) {
    eta <- cbind(0, p[1] + p[2] * mtcars$am, p[3] + p[4] * mtcars$am)
    sum(eta[cbind(1:32, mtcars$gear - 2)] - log(rowSums(exp(eta))), dnorm(p, 0, 2, TRUE))
  })
})

test_that("a run of metrop() needs its density, and draws", {
  bridge <- function(run) {
    bridgesampling::bridge_sampler(
      run, log_posterior = function(x, data) run$lud(x), data = NULL, lb = c(a = -Inf, b = -Inf),
      ub = c(a = Inf, b = Inf), silent = TRUE
    )
  }
  withr::local_seed(1)
  expect_equal(bridge(example_run(8000))$logml, log(2 * pi), tolerance = 0.01)
  expect_refusal(bridge(example_run(100, blen = 5)), "batch means")
  expect_refusal(bridgesampling::bridge_sampler(example_run(100)), "`log_posterior`")
})

test_that("shared names work whichever package is attached last", {
  use_both <- function(packages, flat, keen, grouped) {
    for (package in packages) library(package, character.only = TRUE)
    made <- 0
    bridge <- function(fit) {
      made <<- made + 1
      bridge_sampler(fit)
    }
    mixed <- lmer(Reaction ~ Days + (Days | Subject), sleepstudy)
    list(
      ratios = c(
        bayes_factor(flat, keen), bayes_factor(flat, other = keen),
        bayes_factor(flat, keen, "bridge"), bayes_factor(bridge(flat), bridge(keen))$bf
      ),
      logs = c(
        bayes_factor(flat, keen, TRUE), bayes_factor(flat, keen, log = TRUE),
        bayes_factor(flat, keen, "bridge", TRUE), bayes_factor(bridge(flat), bridge(keen), TRUE)$bf,
        bayes_factor(x1 = bridge(flat), x2 = bridge(keen), log = TRUE)$bf
      ),
      laplace = bayes_factor(flat, keen, method = "laplace"), made = made,
      refusal = tryCatch(bayes_factor(flat, grouped), rmcmc_error = conditionMessage),
      mixed = lapply(c(fixef, ranef, VarCorr), function(f) c(class(f(mixed)), class(f(grouped))))
    )
  }
  fits <- list(coin(1, 1), coin(8, 2), example_fit("multilevel"))
  orders <- list(c("rmcmc", "bridgesampling", "lme4"), c("lme4", "bridgesampling", "rmcmc"))
  results <- lapply(orders, function(order) callr::r(use_both, c(list(order), fits)))
  expect_identical(results[[1]], results[[2]])
  result <- results[[1]]
  expect_equal(result$logs, rep(exact_coin(1, 1) - exact_coin(8, 2), 5), tolerance = 0.01)
  expect_equal(log(result$ratios), result$logs[1:4])
  expect_identical(result$laplace, bayes_factor(fits[[1]], fits[[2]], "laplace"))
  expect_identical(result$made, 6)
  expect_match(result$refusal, "`flat` and `grouped`")
  expect_identical(result$mixed[[2]], c("ranef.mer", "rmcmc_ranef"))
})
