expect_law <- function(draws, cdf, ...) {
  expect_gt(suppressWarnings(ks.test(draws, cdf, ...))$p.value, 0.001)
}

prior_of <- function(...) as.matrix(quick_fit(..., prior_only = TRUE))

test_that("each family of priors is drawn from, cut down to its parameter's range", {
  draws <- prior_of(mpg ~ wt + hp + qsec + am + vs + cyl + disp, mtcars, "t", list(
    prior_normal(1, 2), wt = prior_t(4, 1, 2), hp = prior_cauchy(1, 2), qsec = prior_laplace(1, 2),
    am = prior_uniform(-1, 3), vs = prior_beta(2, 3), cyl = prior_igamma(3, 2),
    disp = prior_lognormal(1, 2), sigma2 = prior_sd(prior_normal(1, 2))
  ))
  expect_law(draws[, 1], pnorm, 1, 2)
  expect_law((draws[, "wt"] - 1) / 2, pt, 4)
  expect_law(draws[, "hp"], pcauchy, 1, 2)
  expect_law(abs(draws[, "qsec"] - 1), pexp, 1 / 2)
  expect_equal(mean(draws[, "qsec"]), 1, tolerance = 0.1)
  expect_law(draws[, "am"], punif, -1, 3)
  expect_law(draws[, "vs"], pbeta, 2, 3)
  expect_law(1 / draws[, "cyl"], pgamma, 3, 2)
  expect_law(draws[, "disp"], plnorm, 1, 2)
  expect_law(sqrt(draws[, "sigma2"]), function(q) 1 - pnorm(q, 1, 2, FALSE) / pnorm(0.5))
  expect_law(draws[, "df"], pgamma, 2, 0.1)
})

test_that("joint and tied priors have their laws", {
  covariance <- rbind(c(4, -1.5), c(-1.5, 1))
  variance <- list(sigma2 = prior_igamma(3, 2))
  draws <- prior_of(mpg ~ wt, mtcars, prior = c(list(prior_mvnormal(1:2, covariance)), variance))
  expect_law(mahalanobis(draws[, 1:2], 1:2, covariance), pchisq, 2)
  draws <- prior_of(mpg ~ wt, mtcars, prior = c(list(prior_zellner(10, 1:2)), variance))
  covariance <- 10 * solve(crossprod(cbind(1, mtcars$wt)))
  expect_law(mahalanobis(draws[, 1:2], 1:2, covariance) / draws[, "sigma2"], pchisq, 2)
  draws <- as.data.frame(prior_of(mpg ~ wt, mtcars, prior = c(variance, list(
    prior_normal("m", "sqrt(sigma2)"), m = prior_normal(0, "s"), s = prior_gamma(2, "r"),
    r = prior_gamma(3, 1)
  ))))
  expect_law(with(draws, c((wt - m) / sqrt(sigma2), m / s)), pnorm)
  expect_law(draws$s * draws$r, pgamma, 2)
})

test_that("covariances and group effects have their laws", {
  scale <- rbind(c(2, 1, 0), c(1, 3, -1), c(0, -1, 1))
  matrices <- function(draws) {
    as_matrix <- function(lower) matrix(lower[c(1:3, 2, 4:5, 3, 5:6)], 3)
    apply(draws[, startsWith(colnames(draws), "Sigma")], 1, as_matrix, simplify = FALSE)
  }
  system <- prior_of(
    cbind(mpg, wt, hp) ~ 1, mtcars, "mvnormal", list(Sigma = prior_iwishart(5, scale))
  )
  for (a in list(c(1, 0, 0), c(0, 0, 1), c(1, -2, 3))) {
    forms <- vapply(matrices(system), function(sigma) sum(a * solve(sigma, a)), 0)
    expect_law(forms / sum(a * solve(scale, a)), pchisq, 5)
  }
  draws <- prior_of(am ~ 1 + (wt + hp | carb), mtcars, "logit", list(
    "Sigma[carb]" = prior_lkj(2, prior_gamma(2, 1:3))
  ))
  sigmas <- matrices(draws)
  correlations <- vapply(sigmas, function(sigma) cov2cor(sigma)[c(2, 3, 6)], double(3))
  for (k in 1:3) expect_law((correlations[k, ] + 1) / 2, pbeta, 2.5, 2.5)
  expect_law(sqrt(draws[, "Sigma[carb:hp,hp]"]), pgamma, 2, 3)
  effects <- asplit(draws[, paste0("b[", c("(Intercept)", "wt", "hp"), " carb:2]")], 1)
  expect_law(mapply(function(b, sigma) sum(b * solve(sigma, b)), effects, sigmas), pchisq, 3)
})

test_that("cutpoints are in order", {
  draws <- prior_of(gear ~ wt, mtcars, "ologit", list(cut = prior_uniform(0, 1)))
  expect_law(draws[, "cut1"], pbeta, 1, 2)
  draws <- prior_of(gear ~ wt, mtcars, "ologit", list(cut = prior_beta(1:2, 1)))
  expect_law(draws[, "cut2"], pbeta, 3, 1)
  apart <- list(cut = prior_normal(c(9, 0), 1))
  expect_refusal(prior_of(gear ~ wt, mtcars, "ologit", apart), "hardly ever in order")
})

own_densities <- list(
  prior_normal(0, "tau"),
  tau = prior_density(function(x) dgamma(x, 3, log = TRUE), 0, normalised = TRUE),
  "Sigma[cyl]" = prior_sd(prior_density(function(x) dexp(x, log = TRUE), 0, normalised = TRUE))
)

test_that("your own densities are drawn from too", {
  draws <- prior_of(am ~ wt + (1 | cyl), mtcars, "logit", own_densities)[seq(1, 8000, 4), ]
  expect_law(draws[, "tau"], pgamma, 3)
  expect_law(sqrt(draws[, "Sigma[cyl:(Intercept),(Intercept)]"]), pexp)
  expect_law(draws[, "wt"] / draws[, "tau"], pnorm)
})

test_that("a run of the prior continues as one longer run, and predicts from the prior", {
  fit <- function(draws) {
    quick_fit(am ~ wt + (1 | cyl), mtcars, "logit", own_densities, prior_only = TRUE, draws = draws)
  }
  expect_equal(bayesmh(fit(600), draws = 400)$draws, fit(1000)$draws)
  priors <- list(prior_normal(1, 2), sigma2 = prior_uniform(0, 6))
  fit <- quick_fit(dist ~ speed, cars, prior = priors, prior_only = TRUE)
  expect_moments(predict(fit, data.frame(speed = 3)), 4, sqrt(4 + 36 + 3))
  expect_output(print(fit), "regression \\(prior only\\).*none \\(these draws are of the prior\\)")
  for (verb in c(log_marginal, dic, pointwise_log_lik, loo::loo, loo::waic, plot_prior)) {
    expect_refusal(verb(fit), "prior_only = FALSE")
  }
})

test_that("an improper prior is refused by name, and a hopelessly wide one is pointed out", {
  expect_refusal(
    prior_of(mpg ~ wt, mtcars, prior = list(wt = prior_flat())), "that of `wt` is improper"
  )
  expect_refusal(prior_of(mpg ~ wt, mtcars, prior = list(sigma2 = prior_jeffreys())), "`sigma2`")
  expect_refusal(prior_of(gear ~ wt, mtcars, "ologit"), "`cut1` and `cut2`")
  expect_refusal(prior_of(cbind(mpg, hp) ~ wt, mtcars, "mvnormal"), "Give `Sigma`")
  expect_refusal(
    prior_of(mpg ~ (1 | carb), mtcars, prior = list("Sigma[carb]" = prior_flat())), "`Sigma.carb.`"
  )
  expect_message(draws <- prior_of(mpg ~ wt + (1 | cyl), mtcars), "`sigma2`.* so wide")
  expect_true(all(is.finite(draws)))
})
