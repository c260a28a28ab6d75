people <- withr::with_seed(1, {
  d <- data.frame(
    age = sample(20:60, 300, TRUE), pay = rlnorm(300), sex = factor(sample(c("m", "f"), 300, TRUE)),
    town = sample(c("a", "b", "c"), 300, TRUE), kids = sample(c(0, 1, 3), 300, TRUE), g = gl(10, 30)
  )
  eta <- with(d, (age - 40) / 20 + log(pay) / 2 + (sex == "m") / 2 + rnorm(10)[g] / 2)
  transform(
    d, y = eta + rnorm(300), yes = runif(300) < plogis(eta), count = rpois(300, exp(eta)),
    time = exp(eta + rnorm(300) / 2),
    grade = cut(eta + rlogis(300), c(-Inf, -1, 0, 1, Inf), letters[1:4], ordered_result = TRUE)
  )
})

small_fit <- function(...) {
  withr::with_seed(1, suppressWarnings(bayesmh(..., draws = 150, burnin = 100, chains = 2)))
}

# The mean prediction of each draw, with `data` changed, as a matrix of draws x layers.
mean_with <- function(fit, ..., data = people, form = NULL) {
  type <- if (is.null(fit$model$categories)) "mu" else "probs"
  values <- predict(fit, replace(data, ...names(), list(...)), type, re.form = form)
  apply(
    array(values, c(nrow(values), nrow(data), length(values) / nrow(values) / nrow(data))), 3,
    rowMeans
  )
}

expect_effects <- function(fit, data = people, form = NULL, ...) {
  found <- as.matrix(average_effects(fit, re.form = form, ...))
  at <- function(...) mean_with(fit, ..., data = data, form = form)
  slope <- (at(age = data$age + 1e-4) - at(age = data$age - 1e-4)) / 2e-4
  of <- function(name) unname(found[, endsWith(colnames(found), name), drop = FALSE])
  expect_equal(of("age"), slope, tolerance = 1e-4)
  change <- at(sex = "m") - at(sex = "f")
  expect_equal(of("sexm"), change[, colSums(change != 0) > 0, drop = FALSE], tolerance = 1e-8)
}

test_that("in every family the effects are the differences of its predictions", {
  responses <- c(
    normal = "y", t = "y", lognormal = "time", exponential = "time", gamma = "time",
    weibull = "time",
    logit = "yes", probit = "yes", cloglog = "yes", poisson = "count", nbreg = "count",
    ologit = "grade", oprobit = "grade", mlogit = "grade", mvnormal = "cbind(y, time)"
  )
  for (family in names(responses)) {
    formula <- paste(responses[[family]], "~ poly(age, 2) + sex * age:pay + log(pay)")
    expect_effects(small_fit(formula, people, family))
  }
  fit <- small_fit(grade ~ age + sex, people, "ologit")
  expect_identical(
    coda::varnames(average_effects(fit)), paste0(rep(letters[1:4], each = 2), c(":age", ":sexm"))
  )
})

test_that("so they are with groups, offsets, curves, weights and your own likelihood", {
  for (family in c("normal", "poisson")) {
    fit <- small_fit(count ~ age + sex + offset(log(age)) + (I(age / 40) | g), people, family)
    expect_effects(fit)
    expect_effects(fit, form = NA)
  }
  expect_effects(small_fit(grade ~ age + sex + (1 | g), people, "mlogit"))
  expect_effects(small_fit(list(y ~ age + time, time ~ sex * age), people, "mvnormal"))
  expect_effects(small_fit(time ~ age + sex, people, "lognormal", precision_weights = pay + 1))
  start <- list(a = 1, b = c(1, 1))
  expect_effects(small_fit(time ~ b[sex] * (age / 40)^a, people, start = start))
  expect_effects(small_fit(
    time ~ b * (age / 40)^a + (sex == "m"), people, start = c(a = 1, b = 1), random = b ~ 1 | g
  ))
  own <- function(y, eta) dpois(y, exp(eta), log = TRUE)
  expect_effects(small_fit(count ~ age + sex, people, own, inverse_link = exp))
})

test_that("rows count by their weights and trials, and only if they were fitted", {
  cells <- aggregate(cbind(yes, no = !yes) ~ age + sex, people, sum)
  fit <- small_fit(
    cbind(yes, no) ~ age + sex, cells, "logit", subset = age > 25, weights = 1 + (age > 50)
  )
  rows <- rep(seq_len(nrow(cells)), with(cells, (yes + no) * (age > 25) * (1 + (age > 50))))
  suppressMessages(expect_effects(fit, cells[rows, c("age", "sex")]))
})

test_that("`at` and `newdata` choose where the effects are taken", {
  fit <- small_fit(yes ~ age * pay + sex + town, people, "logit")
  expect_effects(fit, transform(people, pay = 2, town = "c"), at = list(pay = 2, town = "c"))
  expect_effects(fit, people[3, ], newdata = people[3, ])
  both <- as.matrix(average_effects(fit, "age", list(pay = 1:2, sex = "f")))
  expect_identical(colnames(both), c("age at pay = 1, sex = f", "age at pay = 2, sex = f"))
  expect_equal(both[, 2], c(as.matrix(average_effects(fit, "age", list(pay = 2, sex = "f")))))
  expect_identical(
    as.matrix(average_effects(fit, cores = 1)), as.matrix(average_effects(fit, cores = 2))
  )
  thinned <- average_effects(fit, draws = 100)
  expect_equal(as.matrix(thinned), as.matrix(average_effects(fit))[seq(3, 300, 3), ])
  expect_output(print(thinned), "Average marginal effects.*by 3.*townc")
  expect_message(average_effects(fit, newdata = replace(people, cbind(1, 1), NA)), "Dropped 1 of")

  expect_refusal(average_effects(fit, "height"), "`variables` must be among")
  expect_refusal(average_effects(fit, at = list(height = 1)), "`at` must be among")
  expect_refusal(average_effects(fit, at = list(town = "z")), "`town` must be among \"a\"")
  expect_refusal(average_effects(fit, at = list(age = "old")), "`age` must be finite and numeric")
  expect_refusal(average_effects(fit, newdata = people[-1]), "`newdata` lacks `age`")
  expect_refusal(average_effects(small_fit(y ~ 1, people)), "no predictor")
})

test_that("a new level keeps its effects while a predictor changes", {
  fit <- small_fit(y ~ age + sex + (1 | g), people)
  effects <- suppressMessages(
    average_effects(fit, newdata = data.frame(age = 30, sex = "f", g = "new"))
  )
  expect_equal(as.matrix(effects), as.matrix(fit)[, c("age", "sexm")], tolerance = 1e-6)
})

test_that("codes, classes, lags and matrices are predictors as a linear model shows them", {
  d <- transform(people, year = rep(1:30, 10), day = as.Date("2020-01-01") + 1:300)
  d$m <- cbind(u = sin(1:300), v = cos(1:300))
  outside <- sqrt(1:300)
  fit <- suppressMessages(small_fit(
    y ~ factor(kids) + relevel(sex, "m") + age + I(age > 40) + pay + L(pay, 1:2) + L(y) + m + day +
      outside + ave(pay, g),
    d, panel = c("g", "year"), prior = prior_flat()
  ))
  effects <- as.matrix(average_effects(fit))
  labels <- sub("relevel.*)", "sex", sub("factor.kids.", "kids", fit$variables[2:15]))
  expect_identical(colnames(effects), labels)
  expect_equal(effects, as.matrix(fit)[, 2:15], tolerance = 1e-6, ignore_attr = TRUE)
})

test_that("a jump adds nothing to a slope, and the edge of a term's range is no obstacle", {
  d <- transform(
    people, wealth = c(0, 1, 1e7 * pay[-(1:2)]), tiny = 10^-seq(0, 9, length.out = 300)
  )
  fit <- small_fit(y ~ I(age * (age > 40)) + log(wealth + 1) + log(tiny) + I(kids^2), d)
  slopes <- with(d, c(mean((age > 40) + 0), mean(1 / (wealth + 1)), mean(1 / tiny), 2 * mean(kids)))
  expected <- t(t(as.matrix(fit)[, 2:5]) * slopes)
  for (k in 1:4) expect_equal(as.matrix(average_effects(fit))[, k], expected[, k], tolerance = 1e-3)
  expect_lt(max(abs(as.matrix(average_effects(fit, "kids", list(kids = 0))))), 1e-8)
  expect_refusal(average_effects(fit, at = list(tiny = -1)), "not defined at the values of `at`")
  expect_refusal(average_effects(small_fit(y ~ sqrt(kids), d)), "no finite slope in `kids`")
})

test_that("a number's steps are predictors of their own, and a flat effect gets a warning", {
  fit <- small_fit(y ~ ifelse(age > 40, 1, 0) + floor(pay) + as.numeric(kids == 0) + age, people)
  expect_equal(
    as.matrix(average_effects(fit)), as.matrix(fit)[, 2:5], tolerance = 1e-6, ignore_attr = TRUE
  )
  d <- transform(people, old = age > 40)
  fit <- small_fit(yes ~ ifelse(age > 40, 1, 0), d, "logit")
  b <- as.matrix(fit)
  expect_equal(c(as.matrix(average_effects(fit))), plogis(b[, 1] + b[, 2]) - plogis(b[, 1]))
  is_old <- function(x) as.numeric(x > 40)
  expect_warning(
    average_effects(small_fit(y ~ is_old(age) + pay, d)), "of `age` is 0", class = "rmcmc_no_slope"
  )
})

test_that("effects are named as coefficients are, and only for the equations that have them", {
  d <- setNames(people[c("y", "time", "age", "sex")], c("y", "time", "my age", "my sex"))
  fit <- small_fit(y ~ `my age` + `my sex`, d)
  expect_identical(coda::varnames(average_effects(fit, "my age")), fit$variables[2])
  table <- suppressWarnings(model_table(fit, b = average_effects(fit), statistics = FALSE))
  expect_identical(table$term, c("(Intercept)", "my age", "my sexm", "sigma2"))
  fit <- small_fit(list(y ~ age, time ~ age + sex), people, "mvnormal")
  expect_identical(coda::varnames(average_effects(fit)), c("y:age", "time:age", "time:sexm"))
})

test_that("a row at a kink has the mean of the slopes on its two sides", {
  fit <- small_fit(y ~ kids + pmax(kids - 1, 0), people)
  share <- mean(people$kids > 1) + mean(people$kids == 1) / 2
  expect_equal(
    c(as.matrix(average_effects(fit))), c(as.matrix(fit)[, 2:3] %*% c(1, share)), tolerance = 1e-6
  )
})

test_that("`at` is read from the workspace as it is now, whatever the likelihood kept of it", {
  local_workspace({
    kept_scale <- 1
    scaled_normal <- function(y, eta) dnorm(y, eta, kept_scale, log = TRUE)
  })
  fit <- small_fit(y ~ I(kids^2), people, scaled_normal, inverse_link = identity)
  assign("kept_scale", 3, globalenv())
  effects <- average_effects(fit, at = list(kids = kept_scale))
  expect_equal(c(as.matrix(effects)), 6 * as.matrix(fit)[, 2], tolerance = 1e-6, ignore_attr = TRUE)
})
