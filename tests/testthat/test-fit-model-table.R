small <- quick_fit(mpg ~ wt, mtcars, prior = prior_jeffreys())
large <- quick_fit(mpg ~ hp + wt, mtcars)

test_that("each cell has its variable's mean and sd, and a new coefficient precedes the variance", {
  table <- model_table(small, `模型 2` = large)
  expect_identical(names(table), c("term", "small", "模型 2"))
  expect_identical(
    table$term,
    c("(Intercept)", "hp", "wt", "sigma2", "Observations", "Log marginal likelihood", "DIC")
  )
  draws <- as.matrix(large)
  expect_identical(table[2, 3], sprintf("%.4f (%.4f)", mean(draws[, "hp"]), sd(draws[, "hp"])))
  expect_identical(table[5:7, 3], c("32", sprintf("%.1f", c(log_marginal(large), dic(large)))))
  expect_identical(table[c(2, 6), 2], c("", ""))
  expect_match(knitr::kable(table), "wt +\\|-5\\.3\\d \\(0\\.5\\d\\)", all = FALSE)
})

test_that("rows are chosen and labelled, and cells take intervals and ratios", {
  table <- model_table(
    list(a = small), variables = c(Weight = "wt"), spread = "interval", prob = 0.9,
    statistics = FALSE
  )
  ends <- confint(small, "wt", 0.9)
  cell <- sprintf("%.2f [%.2f, %.2f]", coef(small)[["wt"]], ends[1], ends[2])
  expect_identical(as.data.frame(table), data.frame(term = "Weight", a = cell))
  counts <- quick_fit(
    breaks ~ wool + (1 | tension), warpbreaks, "poisson",
    list("Sigma[tension]" = prior_sd(prior_normal(0, 1)))
  )
  table <- model_table(counts, effects = average_effects(counts), statistics = "groups")
  expect_identical(table$term[-(1:3)], "Levels of tension")
  expect_identical(nzchar(table$effects), c(FALSE, TRUE, FALSE, FALSE))
  ratio <- sprintf("%.3f", mean(exp(as.matrix(counts)[, "woolB"])))
  expect_match(model_table(counts, eform = TRUE, statistics = FALSE)[2, 2], ratio, fixed = TRUE)
})

test_that("a density has its evidence only on request, and doubtful draws get a warning", {
  own <- short_run(function(x) dnorm(x, 1e10, 1e9, log = TRUE) + 2, c(a = 1e10))
  expect_match(model_table(own)$own, "^(1.00e\\+10|9.9\\de\\+09) \\(")
  expect_identical(model_table(own, statistics = "log_marginal")$own[2], "2.0")
  short <- described(mpg ~ wt, mtcars)
  expect_warning(
    model_table(short, statistics = FALSE), "draws of `short`", class = "rmcmc_convergence"
  )
  expect_refusal(model_table(own, eform = TRUE), "`own` is none")
  expect_refusal(model_table(own, own), "names of their own")
  expect_refusal(model_table(small, variables = "hp"), "`variables` must be among")
  expect_refusal(model_table(small, bad = lm(mpg ~ wt, mtcars)), "`bad` must be draws")
})

test_that("a table says which ratios it has, and when its criteria are of other observations", {
  counts <- quick_fit(carb ~ wt, mtcars, "poisson")
  odds <- quick_fit(am ~ wt, mtcars, "logit", prior_normal(0, 5))
  expect_message(
    table <- model_table(counts, odds, eform = TRUE), "responses differ",
    class = "rmcmc_incomparable"
  )
  expect_identical(unlist(table[3, ], use.names = FALSE), c("Ratios", "rate", "odds"))
  expect_no_message(model_table(counts, odds, statistics = "nobs"))
  expect_refusal(model_table(odds, small, eform = TRUE), "For `small`: `eform` needs")
})
