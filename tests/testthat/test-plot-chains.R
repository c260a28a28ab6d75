plot_types <- eval(formals(plot_chains)$type)

plotted <- function(...) drawn(plot_chains(...))

test_that("every type draws every variable, and restores par()", {
  chains <- varied_chains(200)
  for (type in plot_types) {
    pdf <- plotted(chains, type)
    expect_equal(count_pages(pdf), if (type == "overview") 4 else 1)
    expect_true(all(vapply(coda::varnames(chains), shows, NA, pdf = pdf)))
  }
  withr::local_pdf(NULL)
  par(mfrow = c(1, 2), cex = 0.7, mar = c(2, 2, 1, 1))
  before <- par(no.readonly = TRUE)
  for (type in plot_types) {
    expect_identical(expect_invisible(plot_chains(chains, type)), chains)
    expect_equal(par(no.readonly = TRUE), before)
  }
})

test_that("many variables go onto pages", {
  draws <- matrix(sin(1:1300), 100)
  expect_equal(count_pages(plotted(draws, "trace")), 3)
  expect_equal(count_pages(plotted(draws[, 1:7], "pairs")), 3)
  pdf <- plotted(draws, "acf", variables = c("var2", "var13"))
  expect_true(shows(pdf, "(var13)") && !shows(pdf, "(var1)"))
})

test_that("a single panel joins the user's layout", {
  withr::local_pdf(NULL)
  par(mfrow = c(2, 2))
  for (type in c("trace", "acf")) plot_chains(sin(1:100), type)
  expect_equal(par("mfg"), c(1, 2, 2, 2))
})

test_that("the axis counts iterations", {
  expect_true(shows(plotted(coda::mcmc(sin(1:101), start = 5000, thin = 10), "trace"), "(5,600)"))
})

test_that("a long trace stays small and keeps its outlier", {
  pdf <- plotted(replace(sin(1:200000), c(12345, 50000:60000), c(800, rep(NA, 10001))), "trace")
  expect_lt(length(pdf), 3000)
  expect_true(shows(pdf, "(800)"))
})

test_that("awkward draws are plotted quietly, or the panel says why not", {
  x <- withr::with_seed(1, rnorm(60))
  awkward <- lapply(1:2, function(chain) {
    cbind(1, chain, replace(x, 5, Inf), NA, x * 1e160, x * 1e-160, x > 0, x * (chain - 1))
  })
  awkward <- lapply(awkward, unname)
  for (type in plot_types) {
    expect_silent(pdf <- plotted(awkward, type))
    expect_identical(shows(pdf, "Not drawn"), type != "trace")
    for (n in c(1, 4)) expect_silent(plotted(list(x[1:n], -x[1:n]), type))
  }
})

test_that("every chain has its own colour", {
  withr::local_pdf(NULL)
  for (chains in c(1, 8, 20)) expect_length(unique(chain_colours(chains)$solid), chains)
})

test_that("what cannot be plotted is refused, and batch means get a warning", {
  expect_refusal(plotted(1:100, "gelman"), "two chains")
  expect_refusal(plotted(1:100, variables = "mu"), "`mu`")
  expect_warning(plotted(batched_normal_run(), "running"), class = "rmcmc_batch_means")
  withr::local_pdf(NULL, width = 1, height = 1)
  expect_refusal(plot_chains(1:100), "too small")
})

test_that("a plot takes a title and colours", {
  pdf <- plotted(varied_chains(200), "acf", main = "My chains", col = "red")
  expect_true(shows(pdf, "My chains") && shows(pdf, "1.000 0.000 0.000 SCN"))
  expect_error(plotted(rnorm(10), col = "no colour"), "`col` must be names or numbers of colours")
})

test_that("every bin of a histogram of whole numbers spans as many of them", {
  for (greatest in c(9, 51, 77, 1000)) {
    values <- matrix(rep(0:greatest, 2000))
    breaks <- histogram_breaks(values)
    counts <- tabulate(findInterval(values, breaks))
    expect_length(counts, length(breaks) - 1)
    expect_length(unique(head(counts, -1)), 1)
  }
})

test_that("a density can pool the chains, and a heavy tail squashes neither it nor a histogram", {
  chains <- withr::with_seed(1, lapply(1:4, function(chain) rcauchy(5000)))
  curves <- graphics_calls("plot.xy", plot_chains(chains, "density", pool = TRUE))
  expect_length(curves, 1)
  expect_equal(curves[[1]]$xy$y, dcauchy(curves[[1]]$xy$x), tolerance = 0.05)
  expect_lt(max(abs(curves[[1]]$xy$x)), 15)
  bars <- graphics_calls("rect", plot_chains(chains, "histogram", pool = TRUE))[[1]]
  expect_equal(
    bars$ytop, (pcauchy(bars$xright) - pcauchy(bars$xleft)) / (bars$xright - bars$xleft),
    tolerance = 0.05
  )
  expect_true(shows(plotted(chains, "density"), "% lie outside"))
  expect_false(shows(plotted(qnorm(ppoints(40000)), "density"), "% lie outside"))
})
