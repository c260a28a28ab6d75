# What every diagnostic must do. Each gives one number for each variable, or for each in each chain.
unitless <- c(
  lapply(c(bulk = "bulk", tail = "tail", spectral = "spectral", stata = "stata"), function(method) {
    function(x) diag_ess(x, method)
  }),
  rhat = diag_rhat,
  geweke = function(x) diag_geweke(x)$z,
  heidel = function(x) diag_heidel(x)$p,
  gelman = function(x) diag_gelman(x, autoburnin = FALSE, multivariate = FALSE)$upper,
  raftery = function(x) diag_raftery(x, q = 0.25, r = 0.1)$total,
  acf = function(x) utils::tail(diag_acf(x, 0:1), 1)
)
in_units <- lapply(c("ess", "spectral", "batch", "initseq", "stata"), function(method) {
  function(x) suppressWarnings(diag_mcse(x, method), classes = "rmcmc_short_batches")
})
every_diagnostic <- c(unitless, in_units)

test_that("no diagnostic depends on scale or on location", {
  # An odd number of draws has one median; otherwise two draws tie in their distance from it.
  chains <- lapply(varied_chains(2001), function(chain) chain[, 1:3])
  all_of <- function(diagnostics, x) lapply(diagnostics, function(diagnostic) diagnostic(x))
  others <- list(
    function(x) attr(diag_gelman(x), "mpsrf"), function(x) diagnose(x)$efficiency
  )
  free <- all_of(c(unitless, others), chains)
  errors <- unlist(all_of(in_units, chains))
  for (scale in c(1e-300, 1e-9, 1e160, 1e300)) {
    scaled <- lapply(chains, `*`, scale)
    expect_digits(all_of(c(unitless, others), scaled), free)
    expect_digits(all_of(in_units, scaled), errors * scale)
    expect_identical(diag_heidel(scaled)$halfwidth_ok, diag_heidel(chains)$halfwidth_ok)
  }
  shifted <- lapply(chains, `+`, 1e7)
  expect_digits(all_of(c(unitless, others), shifted), free, 1e-5)
  expect_digits(all_of(in_units, shifted), errors)
})

test_that("a degenerate column gets NA and a reason, and spoils no other", {
  good <- lapply(varied_chains(300, 2), function(chain) chain[, "quick", drop = FALSE])
  spoilers <- list(
    "all draws are equal" = function(x) rep(0.1, length(x)),
    "NA, NaN or infinite" = function(x) replace(x, 7, NA),
    "NA, NaN or infinite" = function(x) replace(x, 200, -Inf),
    "NA, NaN or infinite" = function(x) rep(Inf, length(x))
  )
  for (kind in seq_along(spoilers)) {
    chains <- lapply(good, function(x) cbind(bad = spoilers[[kind]](c(x)), quick = c(x)))
    for (diagnostic in every_diagnostic) {
      reason <- paste0("NA for `bad`: .*", names(spoilers)[kind])
      expect_warning(found <- matrix(diagnostic(chains), 2), reason, class = "rmcmc_undefined")
      expect_true(all(is.na(found[1, ]) & !is.nan(found[1, ])))
      expect_identical(found[2, ], as.vector(diagnostic(good)))
    }
  }
})

test_that("the warning names the chain at fault", {
  chains <- withr::with_seed(1, list(rnorm(100), rep(1, 100), rnorm(100)))
  expect_warning(z <- diag_geweke(chains)$z, "`var1` \\(chain 2\\): all draws are equal")
  expect_identical(is.na(z), c(FALSE, TRUE, FALSE))
})

test_that("chains of 1 to 3 draws get NA and a reason", {
  for (n in 1:3) {
    for (diagnostic in c(every_diagnostic, hpd_interval)) {
      expect_warning(found <- diagnostic(list(sin(1:n), cos(1:n))), "too few draws")
      expect_true(all(is.na(found)))
    }
  }
})

test_that("every short chain ends, in a number or in NA with a warning", {
  withr::local_seed(1)
  for (n in 4:12) {
    for (chains in list(list(rnorm(n), rnorm(n)), list(rep_len(0:1, n), c(rep(0, n - 1), 1)))) {
      explained <- vapply(every_diagnostic, function(diagnostic) {
        outcome <- evaluate_promise(diagnostic(chains))
        !any(is.nan(outcome$result)) && anyNA(outcome$result) == (length(outcome$warnings) > 0)
      }, NA)
      expect_true(all(explained), label = paste(n, "draws:", toString(which(!explained))))
    }
  }
})

test_that("chains stuck at different values never look precise or converged", {
  chains <- list(rep(1, 100), rep(2, 100))
  for (diagnostic in in_units) expect_warning(expect_true(is.na(diagnostic(chains))), "disagree")
  expect_equal(diag_rhat(chains), c(var1 = Inf))
  expect_equal(diag_gelman(chains)$psrf, Inf)
})

test_that("every setting refuses bad values by name", {
  chains <- varied_chains(20, 2)
  withr::local_pdf(NULL)
  verbs <- c(
    diag_ess, diag_mcse, diag_geweke, diag_heidel, diag_gelman, diag_raftery, diag_acf,
    hpd_interval, diagnose, plot_chains
  )
  for (verb in verbs) {
    for (name in setdiff(names(formals(verb)), c("x", "main", "xlab", "ylab"))) {
      for (value in list(NA, "?", -1, numeric(), Inf, list(1))) {
        arguments <- stats::setNames(list(chains, value), c("x", name))
        expect_refusal(do.call(verb, arguments), paste0("`", name, "`"))
      }
    }
  }
})
