test_that("a fit that a function made needs none of that function's objects", {
  make <- function(rows, p, w, least) {
    bayesmh(
      mpg ~ wt + hp, rows, prior = p, precision_weights = w, subset = cyl > least, draws = 500
    )
  }
  priors <- list(wt = prior_normal(-3, 1), hp = prior_normal(0, 1))
  fit <- make(mtcars, priors, 1:32, 4)
  p <- prior_normal(100, 1)
  least <- 0
  expect_message(
    expect_message(
      smaller <- withr::with_seed(1, update(fit, . ~ . - hp + qsec)), "`p` here is not"
    ),
    "has no `hp`"
  )
  direct <- withr::with_seed(1, bayesmh(
    mpg ~ wt + qsec, mtcars, prior = priors[1], precision_weights = 1:32, subset = cyl > 4,
    draws = 500
  ))
  expect_identical(smaller$draws, direct$draws)
  expect_identical(smaller$call$prior, quote(p))
  again <- suppressMessages(update(smaller, . ~ . + hp, subset = NULL))
  expect_identical(nobs(again), 32L)
  expect_output(print(again), "hp ~ normal(mean = 0, sd = 1)", fixed = TRUE)
})

test_that("each fit of a loop keeps its own arguments", {
  fits <- lapply(
    list(prior_normal(20, 3), prior_normal(20, 5)), bayesmh, formula = mpg ~ 1, data = mtcars,
    likelihood = "normal"
  )
  passing <- function(...) bayesmh(mpg ~ 1, mtcars, ...)
  fits[[3]] <- passing(prior = prior_normal(20, nrow(mtcars)), subset = cyl > 4)
  expect_identical(nobs(update(fits[[3]])), 21L)
  sds <- vapply(
    fits, function(fit) update(fit, draws = 500)$model$priors[[1]]$prior$arguments$sd, 0
  )
  expect_identical(sds, c(3, 5, 32))
})

test_that("a saved fit is updated, and has its effects, in a session that has nothing", {
  path <- withr::local_tempfile()
  run <- function(code) callr::r(function(code) eval(code, globalenv()), list(code))
  run(bquote({
    d <- mtcars
    outside <- d$qsec
    power <- 2
    raised <- function(x) x^power
    width <- 3
    own <- function(y, eta) dnorm(y, eta, width, log = TRUE)
    fit <- rmcmc::bayesmh(mpg ~ raised(wt) + outside, d, own, inverse_link = identity, draws = 500)
    saveRDS(fit, .(path))
  }))
  found <- run(bquote({
    library(rmcmc)
    set.seed(1)
    fit <- readRDS(.(path))
    list(coef(update(fit, . ~ . + hp)), colMeans(as.matrix(average_effects(fit))), coef(fit))
  }))
  expect_equal(
    found[[1]], coef(lm(mpg ~ I(wt^2) + qsec + hp, mtcars)), tolerance = 0.03, ignore_attr = TRUE
  )
  expect_equal(found[[2]], found[[3]][2:3] * c(2 * mean(mtcars$wt), 1), ignore_attr = TRUE)
})

test_that("a loop that reuses its names changes no fit that it has made", {
  fits <- list()
  for (k in 1:2) {
    d <- mtcars[seq_len(20 + 5 * k), ]
    f <- c("mpg ~ poly(wt, k)", "hp ~ poly(wt, k)")[k]
    least <- 2 * k
    fits[[k]] <- quick_fit(f, d, prior = prior_flat(), subset = cyl > least)
  }
  expect_no_condition(update(fits[[2]], draws = 500))
  warnings <- capture_warnings(first <- update(fits[[1]], draws = 500))
  expect_setequal(sub(" has changed.*", "", warnings), c("`f`", "`d`", "`k`", "`least`"))
  expect_identical(first$model[c("x", "y")], fits[[1]]$model[c("x", "y")])
  expect_identical(nobs(suppressWarnings(update(first, . ~ . + qsec))), 25L)
  expect_message(
    named <- suppressWarnings(update(fits[[1]], . ~ poly(wt, k))), "`k` has changed.*as it is now"
  )
  expect_identical(dim(named$model$x), c(25L, 3L))
})

test_that("data that are drawn at random are kept, and take no random numbers", {
  fit <- quick_fit(dist ~ speed, cars[sample(50, 30), ])
  again <- withr::with_seed(2, suppressWarnings(update(fit, draws = 500)))
  stored <- withr::with_seed(2, update(fit, data = fit$inputs$values$data, draws = 500))
  expect_identical(again$draws, stored$draws)
})

test_that("a vector follows new data, and a function's own objects follow the workspace", {
  w <- rep(1, 50)
  fit <- quick_fit(dist ~ speed, cars, precision_weights = w)
  w <- 1:20
  expect_message(fewer <- update(fit, data = cars[1:20, ]), "`w` has changed")
  expect_equal(fewer$model$precisions, 1:20, ignore_attr = TRUE)
  withr::defer(rm("raised_power", envir = globalenv()))
  assign("raised_power", 2, globalenv())
  raised <- eval(quote(function(x) x^raised_power), globalenv())
  fit <- quick_fit(dist ~ raised(speed), cars)
  assign("raised_power", 1, globalenv())
  expect_message(update(fit, draws = 500), "`raised_power` has changed")
})

test_that("a data.table that is changed in place leaves the fit's data alone", {
  d <- data.table::as.data.table(cars)
  fit <- quick_fit(dist ~ I(speed^2), d)
  before <- average_effects(fit)
  data.table::set(d, j = "twice", value = 2 * d$speed)
  expect_no_condition(update(fit, . ~ twice))
  data.table::set(d, 1:50, "speed", 1)
  expect_identical(average_effects(fit), before)
  place <- list2env(data.frame(y = c(sin(1:30), NA)))
  fit <- suppressMessages(quick_fit(y ~ L(y), place))
  place$y <- 2 * place$y
  expect_refusal(predict(fit, dynamic = TRUE), "no longer give its design")
})

test_that("objects are used as they are now where nothing else can be meant", {
  d <- cars
  fit <- quick_fit(dist ~ speed, d)
  expect_no_message(update(fit))
  d$square <- d$speed^2
  expect_no_condition(update(fit, . ~ square))
  m <- as.matrix(cars)
  dotted <- quick_fit(dist ~ ., m)
  m <- cbind(m, square = d$square)
  expect_identical(expect_no_condition(update(dotted, draws = 500))$variables, dotted$variables)
  expect_true("square" %in% update(dotted, . ~ . + square, prior = prior_flat())$variables)
  d <- d[1:45, ]
  expect_message(expect_identical(nobs(update(fit)), 45L), "`d` has changed")
  d <- transform(d[1:40, ], root = sqrt(speed))
  expect_message(larger <- update(fit, . ~ . + root, prior = prior_flat()), "`d` has changed")
  expect_identical(nobs(larger), 40L)
  rm(d)
  expect_identical(nobs(update(larger, . ~ . - speed)), 40L)
  expect_identical(nobs(update(fit)), 50L)
  expect_identical(
    update(fit, data = other, draws = NULL, evaluate = FALSE),
    quote(bayesmh(formula = dist ~ speed, chains = 2, data = other))
  )
})

test_that("the priors of a lost group term and of a lost term's parameters go too", {
  fit <- quick_fit(extra ~ group + (1 | ID), sleep, prior = list(
    "Sigma[ID]" = prior_sd(prior_normal(0, 3)), group = prior_normal(0, "tau"),
    tau = prior_gamma(2, 1)
  ))
  expect_message(plain <- update(fit, . ~ . - (1 | ID)), "has no `Sigma[ID]`, so", fixed = TRUE)
  expect_identical(plain$variables, c("(Intercept)", "group2", "sigma2", "tau"))
  expect_message(update(plain, . ~ 1), "`group` or `tau`")
  expect_refusal(update(plain, . ~ 1, prior = list(group = prior_normal())), "names `group`")
})

test_that("a fit that stored no inputs is updated from its call", {
  fit <- quick_fit(dist ~ speed, cars)
  fit$inputs <- NULL
  expect_identical(update(fit, . ~ . - 1)$variables, c("speed", "sigma2"))
  expect_equal(c(as.matrix(average_effects(fit))), as.matrix(fit)[, "speed"], tolerance = 1e-6)
  fit$call$data <- quote(cars[50:1, ] + 1)
  expect_refusal(average_effects(fit), "earlier release")
  expect_refusal(update(fit, 3), "`formula.`")
  expect_refusal(update(fit, . ~ ., 3), "needs a name")
})

test_that("a function of the formula that has changed is named, and one that is gone is lent", {
  local_workspace({
    bent_by <- 2
    bent <- function(x) x^bent_by
    bent_formula <- dist ~ bent(speed)
  })
  fit <- quick_fit(bent_formula, cars)
  before <- expect_no_warning(fitted(fit, cars))
  assign("bent_by", 1, globalenv())
  changed <- "uses `bent_by`, which the workspace has changed"
  expect_warning(predict(fit, cars), changed, class = "rmcmc_changed_object")
  expect_warning(fitted(fit, cars), changed)
  expect_warning(ppvalues(fit, newdata = cars), changed)
  expect_warning(expect_refusal(average_effects(fit), "a function in its formula"), changed)
  expect_equal(expect_no_warning(fitted(fit)), before)
  rm("bent", "bent_by", envir = globalenv())
  expect_equal(expect_no_warning(fitted(fit, cars)), before)
})
