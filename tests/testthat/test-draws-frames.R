test_that("rows follow the columns that label them, under any of the usual names", {
  chains <- varied_chains(100)
  expected <- diagnose(chains)
  shuffle <- withr::with_seed(1, sample(300))
  draws <- posterior::as_draws_df(chains)
  frame <- as.data.frame(draws)[shuffle, ]
  forms <- list(
    draws[shuffle, ], frame, data.table::as.data.table(frame), as.matrix(frame),
    frame[names(frame) != ".iteration"],
    transform(frame, .iteration = as.character(.iteration), .draw = NULL),
    setNames(frame, sub("^[.]", "", names(frame))),
    as.matrix(chains, iters = TRUE, chains = TRUE)[shuffle, ],
    posterior::as_draws_array(chains)[c(51:100, 1:50), , ]
  )
  for (form in forms) expect_identical(expect_silent(diagnose(form)), expected)
  one <- frame[frame$.chain == 1, names(frame) != ".chain"]
  expect_identical(diagnose(one), diagnose(chains[[1]]))
})

test_that("labels that cannot order the rows are reported, and a variable is no label", {
  x <- withr::with_seed(1, rnorm(200))
  expect_warning(diag_ess(data.frame(x, .iteration = 1:100)), "repeats a number")
  expect_warning(diag_ess(data.frame(x, chain = rep(1:2, c(50, 150)))), "name it `.chain`")
  expect_named(expect_silent(diag_ess(data.frame(x, draw = x > 0))), c("x", "draw"))
  expect_refusal(diag_ess(data.frame(Parameter = c("a", "b"), value = x)), "reshape")
})
