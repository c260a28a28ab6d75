test_that("no method ignores an argument in silence", {
  withr::local_pdf(NULL)
  withr::local_seed(1)
  run <- metrop(standard_normal, 0, 50)
  batched <- metrop(standard_normal, 0, 50, 2)
  tempered <- temper(function(x) -x[2]^2, c(1, 0), !diag(2), 50)
  grouped <- described(extra ~ (1 | ID), sleep)
  objects <- list(
    run, tempered, summary(run), summary(tempered), coda::as.mcmc(batched), diagnose(run),
    described(dist ~ speed, cars), short_run(standard_normal, 0, draws = 50), prior_flat(),
    step_walk(), markov_chain(diag(2)), mc_integrate(sin), compile_density(standard_normal, 0),
    compile_gradient(standard_normal, 0), ranef(grouped), VarCorr(grouped),
    average_effects(described(dist ~ speed, cars)), compile_sampler(standard_normal),
    compile_loop(for (pass in 1:2) NULL),
    impulse_response(suppressMessages(described(dist ~ L(dist), cars))), diag_heidel(run),
    model_table(run), rstantools::prior_summary(grouped),
    bridgesampling::bridge_sampler(quick_fit(dist ~ speed, cars))
  )
  methods <- parseNamespaceFile("rmcmc", dirname(system.file(package = "rmcmc")))$S3methods
  # These packages hand every argument down, and their own functions decide what is unused.
  is_ours <- startsWith(methods[, 2], "rmcmc_") & !methods[, 4] %in% c("bayestestR", "emmeans")
  internal <- setdiff(ls(asNamespace("rmcmc")), getNamespaceExports("rmcmc"))
  primitives <- c("[", "dim", "dimnames", "is.matrix")
  methods <- methods[is_ours & !methods[, 1] %in% c(primitives, internal), ]
  for (row in seq_len(nrow(methods))) {
    name <- methods[[row, 1]]
    home <- if (is.na(methods[row, 4])) "rmcmc" else methods[row, 4]
    object <- Find(function(x) class(x)[1] == methods[[row, 2]], objects)
    said <- character()
    note <- function(condition) said <<- c(said, conditionMessage(condition))
    call <- function() capture.output(get(name, asNamespace(home))(object, nonsense = 1))
    try(
      suppressWarnings(withCallingHandlers(suppressMessages(call()), warning = note, error = note)),
      TRUE
    )
    expect_match(
      said, "nonsense|has no meaning|must be empty|needs `log_posterior`", all = FALSE,
      info = toString(methods[row, ])
    )
  }
})

test_that("an argument that another one makes idle gets a warning", {
  fit <- described(dist ~ speed, cars)
  x <- withr::with_seed(1, rnorm(100))
  idle <- alist(
    diag_ess(x, max_lag = 5), diag_mcse(x, tolerance = 0.5), predict(fit, prob = 0.5),
    adapt_control(every = 10), olbm(x, 5, demean = FALSE),
    described(dist ~ 1, cars, prior = list(prior_flat(), `(Intercept)` = prior_flat())),
    described(dist ~ 1, cars, parallel = "none", cores = 2)
  )
  for (call in idle) {
    expect_warning(eval(call), class = "rmcmc_argument_ignored", info = deparse1(call))
  }
})

test_that("an argument for the user's function that R gives to ours is reported", {
  takes <- function(name) {
    `formals<-`(function() 0, value = setNames(alist(, , 1), c("x", "eta", name)))
  }
  refused <- alist(
    l = mh_sample(takes("l"), 0, l = 1:3), lo = mh_sample(function(x, ...) 0, 0, lo = 1:3),
    ob = metrop(takes("ob"), 0, 10, ob = 1:3), f = bayesmh(dist ~ 1, cars, takes("f"), f = 1),
    f = mcse_delta(1:9, takes("f"), f = 2), s = morph.metrop(takes("s"), 0, 10, scale = 1, s = 2)
  )
  for (k in seq_along(refused)) {
    expect_error(
      eval(refused[[k]]), paste0("`", names(refused)[k], "`"), class = "rmcmc_partial_match"
    )
  }
  expect_warning(metrop(function(x, scale = 1) -x^2, 0, 10, scale = 2), "did not reach")
  own <- function(y, eta, offset = 0) dnorm(y, eta, 15, log = TRUE)
  expect_warning(described(dist ~ 1, cars, own, offset = speed), "did not reach `likelihood`")
})

test_that("an argument with names follows them, or says that it does not", {
  area <- withr::with_seed(1, mc_integrate(function(x) x[, "a"], c(a = 0, b = 0), c(b = 1, a = 4)))
  expect_equal(area$estimate, 8, tolerance = 0.02)
  expect_identical(order_by_names(c("", "a", ""), c("a", "b", "c"), "x", "y"), c(2L, 1L, 3L))
  start <- c(a = 0, b = 0)
  expect_warning(metrop(standard_normal, start, 9, scale = c(b = 1, a = 2)), "another order")
  gibbs <- step_gibbs(draw = function(state) c(beta = rnorm(1), a = rnorm(1)))
  expect_warning(short_run(NULL, start, steps = gibbs, draws = 9), "in the order given")
  walk <- step_walk(scale = c(b = 1, c = 2))
  expect_warning(short_run(standard_normal, start, steps = walk, draws = 9), "not those of")
})
