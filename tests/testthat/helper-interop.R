# One fit of each kind, made once. The priors are flat where a peer's estimates are the truth.
example_fit <- local({
  recipes <- alist(
    linear = quick_fit(
      mpg ~ wt + factor(cyl), mtcars, prior = list(prior_flat(), sigma2 = prior_jeffreys())
    ),
    logit = quick_fit(cbind(ncases, ncontrols) ~ alcgp + tobgp, esoph, "logit"),
    multilevel = quick_fit(
      Reaction ~ Days + (Days | Subject), lme4::sleepstudy,
      prior = list(prior_normal(0, 1000), "Sigma[Subject]" = prior_lkj(1, prior_normal(0, 50))),
      draws = 2000
    ),
    ordered = quick_fit(Sat ~ Infl + Cont, MASS::housing, "ologit", weights = Freq, draws = 2000),
    nominal = quick_fit(Sat ~ Infl + Cont, MASS::housing, "mlogit", weights = Freq, draws = 2000),
    system = quick_fit(cbind(mpg, qsec) ~ wt + am, mtcars, "mvnormal", draws = 2000),
    tobit = quick_fit(survival::Surv(pmin(mpg, 25), mpg < 25) ~ wt, mtcars, draws = 2000)
  )
  made <- list()
  function(kind) {
    if (is.null(made[[kind]])) made[[kind]] <<- suppressMessages(eval(recipes[[kind]]))
    made[[kind]]
  }
})

example_run <- function(...) {
  withr::with_seed(1, metrop(function(x) -sum((x - 1:2)^2) / 2, c(a = 1, b = 2), scale = 1.7, ...))
}

# Each of `ours` is within `share` of a standard error of the peer's estimate.
expect_near_estimates <- function(ours, theirs, errors, share = 0.2) {
  testthat::expect_identical(length(ours), length(theirs))
  testthat::expect_lt(max(abs(ours - theirs) / errors), share)
}
