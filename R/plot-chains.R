#' Plot chains
#'
#' @description
#' `plot_chains()` draws the plots with which you check by eye that a Markov chain Monte Carlo
#' (MCMC) run has worked. Give it a fitted model, or any other set of draws.
#'
#' ```r
#' fit <- bayesmh(mpg ~ wt, data = mtcars)
#' plot_chains(fit, variables = "wt")
#' ```
#'
#' You get a page with four plots of the coefficient of `wt`: its trace, histogram, autocorrelation
#' and density. Each chain has its own colour. In a good run, the chains lie on top of each other
#' and show no trend.
#'
#' # Choosing and reading a plot
#'
#' | `type` | what it shows | what a good run looks like |
#' |---|---|---|
#' | `"overview"` | the next four plots, on one page for each variable | as below |
#' | `"trace"` | the draws in the order they were made | a level band, the same for all chains |
#' | `"histogram"` | all the draws, with an outline for each chain | the outlines agree |
#' | `"acf"` | the autocorrelation at each lag | it falls quickly to zero |
#' | `"density"` | a smooth curve for each chain, and for each half of the run | the curves agree |
#' | `"cusum"` | the cumulative sum of deviations from the chain's mean | a jagged path |
#' | `"running"` | the 2.5%, 50% and 97.5% quantiles of the draws so far | the lines level off |
#' | `"geweke"` | Geweke's score, as more early draws are dropped | most lie between -2 and 2 |
#' | `"gelman"` | the Gelman-Rubin factor, as the chains grow | it falls to 1 and stays there |
#' | `"pairs"` | each variable against each other one | one cloud, with no narrow ridge |
#'
#' The autocorrelation at lag `k` is the correlation between draws that are `k` steps apart.
#' Geweke's score compares the start of a chain with its end: see [diag_geweke()]. The Gelman-Rubin
#' factor compares the chains with each other, so it needs at least two: see [diag_gelman()].
#'
#' After a run of [nuts_sample()], the `"pairs"` plot marks each divergence with a red cross. A
#' divergence is an iteration in which the sampler could not follow the posterior accurately.
#'
#' # If a plot looks wrong
#'
#' * If the start of a trace differs from the rest, use a longer burn-in, so that more of the first
#'   iterations are discarded.
#' * If a trace wanders slowly, or the autocorrelation stays high, run the chains for longer.
#' * If the chains stay at different levels, do not rely on the estimates. The posterior may have
#'   several modes (peaks).
#' * If the `"pairs"` plot shows a narrow ridge, two variables are strongly correlated. In a
#'   regression, it often helps to centre the predictors.
#'
#' [diagnose()] makes the numerical checks that go with these plots, and gives advice in words.
#'
#' # Many variables or many draws
#'
#' Plots that do not fit on one page go onto several pages.
#'
#' If there are more than 60 variables and you do not choose among them, only 6 are shown. They are
#' the worst by R-hat and by effective sample size, and the first element of each vector. The
#' `"pairs"` plot shows 5 variables if there are more than 20. If the run had divergences, it shows
#' the 5 variables in which the divergences stand out most. A message tells you when such a choice
#' has been made.
#'
#' A trace of more than 5,000 draws is drawn as a band, from the least to the greatest draw in each
#' short stretch of the chain. Every outlier therefore stays visible. The `"pairs"` plot shows at
#' most 2,000 evenly spaced draws.
#'
#' # Special cases
#'
#' The plots use base graphics, in colours that colour-blind readers can tell apart. Your settings
#' of [par()] are left as they were. A plot with a single panel takes the next place in a layout
#' that you have set with `par(mfrow = )`.
#'
#' If a few extreme draws would squash a density or a histogram, the panel shows the main body of
#' the draws and says what share lies outside. Use `xlim` to choose another range.
#'
#' If a panel cannot be drawn, as for the density of a constant, the reason is written in its place.
#'
#' Some runs store batch means, which are averages of consecutive draws, as [metrop()] does when
#' `blen` is above 1. Batch means vary less than the posterior does. So the types `"histogram"`,
#' `"density"`, `"running"` and `"pairs"` give a warning for them.
#'
#' @inheritSection plot_intervals Chinese labels
#' @inheritParams diag_ess
#' @param type The kind of plot. The default, `"overview"`, shows four plots for each variable. See
#'   "Choosing and reading a plot" for the others.
#' @param variables The names or positions of the variables to plot. The name of a vector or a
#'   matrix stands for all its elements. By default all the variables are plotted, except the group
#'   effects of a [multilevel] model. If there are very many, a few are chosen for you.
#' @param max_lag The greatest lag at which to show the autocorrelation, counted in draws. It may be
#'   from 1 to 2,147,483,647.
#' @param ask If `TRUE`, R waits for you before it draws each new page, when there are several. By
#'   default it waits only if the plots go to the screen in an interactive session.
#' @param main A title for each page. If you draw one panel in a layout of your own, it is the title
#'   of that panel.
#' @param col The colours of the chains. They are reused if there are more chains than colours. By
#'   default each chain gets a colour of its own.
#' @param xlab,ylab The labels of the horizontal and vertical axes, for every panel. By default they
#'   are chosen to suit the plot.
#' @param xlim,ylim The limits of the horizontal and vertical axes, as two numbers each, for every
#'   panel. By default they are chosen to suit the draws.
#' @param pool If `TRUE`, a density or a histogram shows only the draws of all chains together,
#'   which suits a report. If `FALSE`, the default, it shows the separate chains.
#' @return The function is called for its plots. It returns `x`, invisibly.
#' @family diagnostics
#' @examples
#' set.seed(1)
#'
#' # 1. A good run: the four chains cannot be told apart.
#' fit <- bayesmh(mpg ~ wt, mtcars, draws = 1000)
#' plot_chains(fit, variables = "wt")
#'
#' # 2. For comparison, make three artificial chains with one good variable and one slow one.
#' chains <- lapply(1:3, function(chain) {
#'   cbind(quick = rnorm(1000), slow = arima.sim(list(ar = 0.98), 1000))
#' })
#'
#' # 3. The trace of `slow` wanders, its autocorrelation stays high, and its densities disagree.
#' plot_chains(chains, variables = "slow")
#'
#' # 4. The quantiles of `quick` level off much sooner than those of `slow`.
#' plot_chains(chains, "running")
#'
#' # For a report, draw one density from all the chains together.
#' plot_chains(fit, "density", "wt", pool = TRUE, xlab = "Slope of weight")
#' @export
plot_chains <- function(x,
                        type = c(
                          "overview", "trace", "histogram", "acf", "density", "cusum", "running",
                          "geweke", "gelman", "pairs"
                        ),
                        variables = NULL, max_lag = 50, ask = grDevices::dev.interactive(TRUE),
                        main = NULL, col = NULL, xlab = NULL, ylab = NULL, xlim = NULL, ylim = NULL,
                        pool = FALSE) {
  draws <- as_chain_draws(x)
  type <- check_choice(type, eval(formals(plot_chains)$type))
  chosen <- check_variables(variables, draws$variables, written = substitute(variables))
  is_named <- !is.null(written_variables(substitute(variables), draws$variables))
  if (!is_named && is.null(variables)) chosen <- readable_variables(draws, type)
  draws <- select_variables(draws, chosen)
  draws$variables <- printable(draws$variables)
  if (!type %in% c("overview", "acf")) warn_if_given("max_lag", "a plot of autocorrelations")
  style <- check_style(xlab, ylab, main, xlim, ylim)
  style <- c(style, list(max_lag = check_count(max_lag), pool = check_flag(pool)))
  if (!type %in% c("overview", "histogram", "density", "pairs")) {
    warn_if_given("pool", "a plot of densities or histograms")
  }
  ask <- check_flag(ask)
  if (type == "gelman") check_several_chains(draws)
  if (type %in% c("histogram", "density", "running", "pairs")) {
    warn_if_batch_means(draws, "This plot is narrower than the posterior.")
  }
  style <- c(style, chain_colours(draws$chains, col))
  pages <- plan_pages(type, draws, style)
  draw_pages(pages, style, chains_key(type, draws, style), draws$variables, ask)
  invisible(x)
}

# All the variables that can vary, but for group effects, unless they would take too many pages.
readable_variables <- function(draws, type) {
  varying <- which(!draws$variables %in% draws$fixed)
  varying <- varying[varying <= (draws$principal %||% Inf)]
  is_pairs <- type == "pairs"
  has_divergences <- is_pairs && any(draws$divergent)
  most <- if (has_divergences) 5 else if (is_pairs) 20 else most_variables_shown
  if (length(varying) <= most) return(varying)
  draws <- select_variables(draws, varying)
  chosen <- if (has_divergences) {
    sort(order(-abs(divergence_levels(draws) - 0.5))[1:5])
  } else {
    table <- draws_statistic(draws, "summary", draws_problems(draws, least_rows = 6), inside = 0.95)
    notable_variables(table, draws$variables, if (is_pairs) 5 else 6)
  }
  inform(
    "This shows ", length(chosen), " of the ", format_count(length(varying)), " variables",
    if (has_divergences) ": those in which the divergences stand out most.",
    if (!has_divergences) ", with the worst by R-hat and by effective sample size among them.",
    " Choose others with `variables`.",
    class = "rmcmc_few_variables"
  )
  varying[chosen]
}

plan_pages <- function(type, draws, style) {
  count <- length(draws$variables)
  panel <- function(kind, positions) {
    function() draw_chain_panel(kind, select_variables(draws, positions), style)
  }
  if (type == "overview") {
    kinds <- c("trace", "histogram", "acf", "density")
    return(
      lapply(seq_len(count), function(at) list(layout = c(2, 2), panels = Map(panel, kinds, at)))
    )
  }
  if (type != "pairs") return(paged(Map(panel, type, seq_len(count))))
  groups <- in_groups(seq_len(count), 5)
  block <- function(rows, columns) {
    cells <- expand.grid(x = columns, y = rows)
    of_cell <- function(x, y) if (x == y) panel("histogram", x) else panel("scatter", c(x, y))
    list(layout = c(length(rows), length(columns)), panels = Map(of_cell, cells$x, cells$y))
  }
  blocks <- which(lower.tri(diag(length(groups)), diag = TRUE), arr.ind = TRUE)
  Map(block, groups[blocks[, 1]], groups[blocks[, 2]])
}

draw_chain_panel <- function(kind, draws, style) {
  problem <- if (kind %in% c("trace", "scatter")) NA else draws_problems(draws, allow = "stuck")
  if (is.na(problem)) chain_panel(kind)(draws, style) else panel_reason(draws$variables, problem)
}

chains_key <- function(type, draws, style) {
  if (type == "gelman") return(plot_key(c("Estimate", "97.5% limit"), lty = 1:2))
  is_pooled <- style$pool && type %in% c("histogram", "density")
  chains <- if (draws$chains %in% 2:8 && !is_pooled) seq_len(draws$chains)
  has_halves <- type %in% c("overview", "density") && !style$pool
  has_marks <- type == "pairs" && length(draws$variables) > 1 && any(draws$divergent)
  join_keys(
    plot_key(sub("^1$", "Chain 1", chains), style$solid[chains], lwd = 3),
    if (has_halves) plot_key(c("First half", "Second half"), lty = 2:3, lwd = 1),
    if (has_marks) plot_key("Divergence", divergence_mark$col, lty = 0, pch = divergence_mark$pch)
  )
}

# `faint` lets chains show through each other.
chain_colours <- function(chains, col = NULL) {
  solid <- chosen_colours(col, chains)
  list(solid = solid, faint = if (chains > 1) translucent(solid, 0.55) else solid)
}
