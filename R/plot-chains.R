#' Plot chains
#'
#' Diagnostic plots in base graphics. Chains are overlaid in colours that colour-blind readers can
#' tell apart, many variables go onto several pages, and [par()] is left as it was found.
#'
#' | `type` | shows | a healthy chain has |
#' |---|---|---|
#' | `"overview"` | the next four, on a page for each variable | |
#' | `"trace"` | draws against iteration | a level band, the same for all chains |
#' | `"histogram"` | all the draws, and an outline for each chain | outlines that agree |
#' | `"acf"` | autocorrelation against lag | a quick fall to zero |
#' | `"density"` | each chain, and the first and second halves | curves that agree |
#' | `"cusum"` | cumulative sums of deviations from the chain's mean | a jagged path |
#' | `"running"` | the 2.5%, 50% and 97.5% quantiles so far | lines that level off |
#' | `"geweke"` | [diag_geweke()] as more of the start is discarded | most scores within the lines |
#' | `"gelman"` | [diag_gelman()] as the chains grow | a fall to 1 that lasts |
#' | `"pairs"` | every variable against every other | one cloud, without narrow ridges |
#'
#' A trace of more than 5,000 draws is drawn as the band between the least and greatest draw of
#' short stretches, which keeps every outlier. `"pairs"` shows at most 2,000 evenly spaced draws. A
#' panel that cannot be drawn, such as the density of a constant, gives the reason in its place.
#' Batch means get a warning from the types that show only their distribution.
#'
#' Where a heavy tail would squash a density or a histogram, the panel shows the body of the draws,
#' and says what share lies outside. `xlim` chooses another range.
#'
#' After NUTS, `"pairs"` marks every divergence with a red cross.
#'
#' Of over 60 variables, 6 are shown unless you choose: the worst by R-hat and by effective sample
#' size, and the first of each vector. `"pairs"` shows 5 of over 20, or with divergences, the 5 in
#' which those stand out most. A message says so.
#'
#' A plot of a single panel takes the next place in a layout that you have set with `par(mfrow)`.
#'
#' @inheritSection plot_intervals Chinese labels
#' @inheritParams diag_ess
#' @param type The kind of plot; see Details.
#' @param variables The names or numbers of the variables to plot. By default all but group
#'   effects, or a readable
#'   few. The name of a vector or a matrix stands for all its cells.
#' @param max_lag The greatest lag of the autocorrelations, in draws, from 1 to 2,147,483,647.
#' @param ask Whether to wait before each new page, if there are several.
#' @param main A title for each page, or for the one panel in a layout of your own.
#' @param col Colours for the chains, recycled.
#' @param xlab,ylab,xlim,ylim The labels and the limits of the axes, in every panel.
#' @param pool Whether a density or a histogram shows only all the draws together, as for a report.
#' @return `x`, invisibly.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' chains <- lapply(1:3, function(chain) {
#'   cbind(quick = rnorm(1000), slow = arima.sim(list(ar = 0.98), 1000))
#' })
#' plot_chains(chains, variables = "slow")
#' plot_chains(chains, "running")
#' plot_chains(chains, "density", "quick", pool = TRUE, xlab = "Effect", xlim = c(-4, 4))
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
