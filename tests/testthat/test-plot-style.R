records <- withr::with_seed(
  1, data.frame(t = 1:60, x = rnorm(60), g = gl(6, 10), y = c(rnorm(56), rep(NA, 4)))
)

# Every plot of the package, as a function of its further arguments.
all_plots <- function(data) {
  names <- lapply(names(data), as.name)
  formula <- eval(bquote(.(names[[4]]) ~ L(.(names[[4]])) + .(names[[2]]) + (1 | .(names[[3]]))))
  fit <- suppressMessages(
    suppressWarnings(quick_fit(formula, data, panel = names(data)[1], draws = 200))
  )
  run <- metrop(standard_normal, setNames(0, names(data)[2]), 100)
  chains <- lapply(eval(formals(plot_chains)$type), function(type) {
    function(...) plot(fit, type, variables = 3, ...)
  })
  verbs <- lapply(c(plot_intervals, plot_predictive, plot_curve, plot_forecast), function(verb) {
    function(...) verb(fit, ...)
  })
  c(
    chains, verbs, function(...) plot_prior(fit, 3, ...), function(...) plot(run, ...),
    function(...) plot(ranef(fit), ...), function(...) plot(impulse_response(fit), ...)
  )
}

test_that("every plot takes its labels and its limits, and leaves the margins as they were", {
  plots <- c(all_plots(records), function(...) plot(mc_integrate(sin, n = 100), ...))
  for (draw in plots) {
    pdf <- drawn({
      before <- par("mar", "mfrow", "oma", "family", "yaxs")
      draw(xlab = "Across", ylab = "Up", main = "Above")
      expect_identical(par(names(before)), before)
    })
    expect_true(all(vapply(c("(Across)", "(Up)", "(Above)"), shows, NA, pdf = pdf)))
    for (call in graphics_calls("plot.window", draw(xlim = c(-7, 70), ylim = c(0.5, 3)))) {
      expect_identical(c(call$xlim, call$ylim), c(-7, 70, 0.5, 3))
    }
  }
  expect_refusal(plots[[1]](xlim = c(1, 1)), "`xlim` must be two different")
})

test_that("no key lies within a panel, on a page of its own or in the user's layout", {
  inside <- NULL
  note <- function(box) {
    if (is.null(box)) return()
    corners <- c(grconvertY(box$rect$top - c(box$rect$h, 0), "user", "npc"))
    inside <<- c(inside, corners[1] < 1 - 1e-6 && corners[2] > 0)
  }
  home <- asNamespace("rmcmc")
  exit <- bquote(.(note)(returnValue()))
  suppressMessages(trace("draw_key", exit = exit, print = FALSE, where = home))
  withr::defer(suppressMessages(untrace("draw_key", where = home)))
  withr::local_pdf(NULL)
  for (layout in list(c(1, 1), c(2, 2))) {
    par(mfrow = layout)
    for (draw in all_plots(records)) draw()
  }
  expect_gt(length(inside), 25)
  expect_false(any(inside))
})

test_that("Chinese labels reach a PDF, with a word on its font", {
  chinese <- setNames(records, c("时间", "收入", "地区", "消费"))
  for (draw in all_plots(chinese)) {
    expect_no_warning(expect_message(pdf <- drawn(draw(main = "标题")), "GB1", class = "rmcmc_font"))
    expect_true(shows(pdf, "STSong"))
  }
  expect_message(drawn(plot(mc_integrate(sin, n = 100), main = "标题")), "GB1")
  withr::local_pdf(NULL, family = "GB1")
  expect_no_message(plot_chains(sin(1:100), main = "标题"))
})

test_that("a device that cannot show them is named, as is a font that is missing", {
  withr::with_postscript(withr::local_tempfile(), {
    expect_message(local(local_font("标题")), "postscript\\(\\) cannot show.*cairo_ps")
  })
  expect_message(inform_if_font_lacking("标题", "quartz_off_screen", ""), "STHeiti")
  skip_on_os(c("windows", "mac"))
  folder <- withr::local_tempdir()
  writeLines("#!/bin/sh", file.path(folder, "fc-list"))
  Sys.chmod(file.path(folder, "fc-list"), "755")
  withr::local_path(folder)
  expect_message(inform_if_font_lacking("标题", "png", ""), "Noto Sans CJK")
  writeLines(c("#!/bin/sh", "echo Song"), file.path(folder, "fc-list"))
  expect_no_message(inform_if_font_lacking("标题", "png", ""))
})
