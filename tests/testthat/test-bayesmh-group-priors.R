driven <- function(...) {
  grep("is driving", suppressWarnings(quick_fit(...))$warnings$draws, value = TRUE)
}

test_that("a default prior that drives a result is named, with a call that replaces it", {
  wide <- prior_normal(0, 1000)
  for (prior in alist(wide, list(wide), c(list(wide)))) {
    fit <- suppressWarnings(eval(bquote(
      quick_fit(Reaction ~ Days + (Days | Subject), sleep_study, prior = .(prior))
    )))
    text <- fit$warnings$draws
    expect_match(text, "inverse Wishart prior.*correlation of `Days`")
    expect_match(text, "variance of `(Intercept)`", fixed = TRUE)
    expect_silent(better <- withr::with_seed(1, eval(str2lang(sub(".*\n", "", text)))))
    expect_gt(VarCorr(better)$Subject[1, 1], 4 * VarCorr(fit)$Subject[1, 1])
    expect_identical(better$model$priors, fit$model$priors)
  }
})

test_that("the default scale of a prior that was asked for is judged too", {
  named <- list(prior_normal(0, 1000), "Sigma[Subject]" = prior_lkj(2))
  priors <- alist(named, list(prior_normal(0, 1000), "Sigma[Subject]" = prior_iwishart()))
  formula <- Reaction ~ Days + (Days | Subject)
  for (prior in priors) {
    fit <- suppressWarnings(eval(bquote(quick_fit(formula, sleep_study, prior = .(prior)))))
    text <- fit$warnings$draws
    expect_match(text, "default scale of the prior")
    expect_silent(better <- withr::with_seed(1, eval(str2lang(sub(".*\n", "", text)))))
    expect_gt(VarCorr(better)$Subject[1, 1], 2 * VarCorr(fit)$Subject[1, 1])
  }
  yields <- function(prior, unit = 1) {
    prior <- list(prior_flat(), "Sigma[Batch]" = prior)
    driven(Yield / unit ~ (1 | Batch), lme4::Dyestuff, prior = prior)
  }
  expect_length(yields(prior_sd()), 1)
  expect_length(yields(prior_sd(), 100), 0)
  expect_length(yields(prior_sd(prior_t(3, 0, 2.5))), 0)
})

test_that("effects that make up for a coefficient's default prior are named", {
  fit <- suppressWarnings(quick_fit(Yield ~ (1 | Batch), lme4::Dyestuff))
  expect_match(fit$warnings$draws, "effects of `Batch` may be making up", all = FALSE)
})

test_that("a default drives a variance near zero or in small units, and no other", {
  expect_match(driven(Yield ~ (1 | Batch), lme4::Dyestuff2), "inverse gamma prior.*prior_sd")
  expect_match(
    driven(diameter / 100 ~ (1 | plate), lme4::Penicillin),
    "variance of `\\(Intercept\\)` for `plate`"
  )
  expect_length(driven(diameter ~ (1 | plate) + (1 | sample), lme4::Penicillin), 0)
  expect_length(driven(y ~ lbase + (1 | subject), MASS::epil, "poisson"), 0)
  d <- withr::with_seed(1, transform(
    data.frame(g = rep(1:30, each = 8), x = rnorm(240)),
    y = rnorm(30)[g] + rnorm(30)[g] * x + rnorm(240)
  ))
  expect_length(driven(y ~ x + (x | g), d), 0)
  expect_match(driven(y / 100 ~ x + (x || g), d), "list\\(`Sigma.g:.Intercept.*, `Sigma.g:x,x")
})

test_that("the replacing prior leaves room for a slope whose variable is not centred", {
  d <- transform(sleep_study, age = Days + 15)
  fit <- suppressWarnings(
    quick_fit(Reaction ~ age + (age | Subject), d, prior = prior_normal(0, 1000))
  )
  better <- withr::with_seed(1, eval(str2lang(sub(".*\n", "", fit$warnings$draws))))
  expect_gt(attr(VarCorr(better)$Subject, "stddev")[["age"]], 5.3)
})

test_that("with no data to speak of, three correlated effects have their LKJ prior", {
  sds <- prior_lognormal(c(x2 = 1, `(Intercept)` = 0, x1 = -1), 0.3)
  fit <- despite_conflict(quick_fit(
    y ~ (x1 + x2 | g), transform(logit, g = 1:4), function(y, eta) -1e-12 * eta^2,
    list(prior_normal(0, 1), "Sigma[g]" = prior_lkj(1.5, sds))
  ))
  of_chain <- function(draws) {
    sds <- sqrt(draws[, c(2, 5, 7)])
    unname(cbind(log(sds), draws[, c(3, 4, 6)] / sds[, c(1, 1, 2)] / sds[, c(2, 3, 3)]))
  }
  expect_moments(
    replace(fit, "draws", list(lapply(fit$draws, of_chain))),
    c(0, -1, 1, 0, 0, 0), rep(c(0.3, sqrt(1 / 5)), each = 3)
  )
  expect_lt(abs(log_marginal(fit, draws = 1000)), 0.1)
})

test_that("prior_sd() serves `sigma2`, built in or the user's own", {
  y <- c(-1.2, 0.4, 2.2, 0.1)
  exact <- grid_posterior(
    function(mu, sd) sum(dnorm(y, mu, sd, log = TRUE), dnorm(c(mu, sd), log = TRUE), log(2)),
    c(-4, 4), c(0, 6)
  )
  half_normal <- prior_density(function(sd) log(2) + dnorm(sd, log = TRUE), 0, normalised = TRUE)
  for (prior in list(prior_normal(0, 1), half_normal)) {
    fit <- quick_fit(y ~ 1, prior = list(prior_normal(0, 1), sigma2 = prior_sd(prior)))
    expect_means(fit, c(exact$means[1], exact$means[2]^2 + exact$sds[2]^2))
    expect_log_marginal(fit, exact$log_marginal)
  }
})

test_that("priors that do not suit their covariance are refused", {
  refuses <- function(prior, pattern, formula = Reaction ~ Days + (Days | Subject), ...) {
    expect_refusal(described(formula, sleep_study, prior = prior, ...), pattern)
  }
  refuses(list("Sigma[firm]" = prior_lkj()), "Those are `Sigma\\[Subject\\]`")
  refuses(list("Sigma[Subject]" = prior_igamma()), "prior_lkj\\(\\) or prior_iwishart")
  refuses(list("Sigma[Subject:Days,Days]" = prior_sd()), "one prior together")
  refuses(list("Sigma[Subject]" = prior_iwishart(1)), "`df` must be above 1")
  refuses(list("Sigma[Subject]" = prior_iwishart(4, diag(3))), "of size 3")
  refuses(list("Sigma[Subject]" = prior_lkj(), "Sigma[Subject]" = prior_lkj()), "more than one")
  refuses(prior_lkj(), "a covariance such as")
  refuses(list(Days = prior_sd()), "`sigma2` or a covariance")
  refuses(list("Sigma[Subject]" = prior_sd(prior_uniform(-2, -1))), "gives none")
  refuses(
    list("Sigma[Subject]" = prior_sd(prior_density(function(sd) -Inf))),
    "not finite at any start"
  )
  one <- Reaction ~ (1 | Subject)
  refuses(list("Sigma[Subject]" = prior_jeffreys()), "improper", one)
  refuses(
    list("Sigma[Subject]" = prior_flat()), "too few informative levels",
    Reaction ~ (1 | Subject), subset = 1:20
  )
  flat <- described(one, sleep_study, prior = list("Sigma[Subject]" = prior_sd(prior_flat())))
  expect_error(log_marginal(flat), class = "rmcmc_improper")
})
