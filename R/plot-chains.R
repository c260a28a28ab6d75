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
#' After NUTS, `"pairs"` marks every divergence with a red cross.
#'
#' Of over 60 variables, 6 are shown unless you choose: the worst by R-hat and by effective sample
#' size, and the first of each vector. `"pairs"` shows 5 of over 20, or with divergences, the 5 in
#' which those stand out most. A message says so.
#'
#' A plot of a single panel takes the next place in a layout that you have set with `par(mfrow)`.
#'
#' @inheritParams diag_ess
#' @param type The kind of plot; see Details.
#' @param variables The names or numbers of the variables to plot. By default all but group
#'   effects, or a readable
#'   few. The name of a vector or a matrix stands for all its cells.
#' @param max_lag The greatest lag of the autocorrelations, in draws, from 1 to 2,147,483,647.
#' @param ask Whether to wait before each new page, if there are several.
#' @param main A title for each page, or for the one panel in a layout of your own.
#' @param col Colours for the chains, recycled.
#' @return `x`, invisibly.
#' @family diagnostics
#' @examples
#' set.seed(1)
#' chains <- lapply(1:3, function(chain) {
#'   cbind(quick = rnorm(1000), slow = arima.sim(list(ar = 0.98), 1000))
#' })
#' plot_chains(chains, variables = "slow")
#' plot_chains(chains, "running")
#' @export
plot_chains <- function(x,
                        type = c(
                          "overview", "trace", "histogram", "acf", "density", "cusum", "running",
                          "geweke", "gelman", "pairs"
                        ),
                        variables = NULL, max_lag = 50, ask = grDevices::dev.interactive(TRUE),
                        main = NULL, col = NULL) {
  draws <- as_chain_draws(x)
  type <- check_choice(type, eval(formals(plot_chains)$type))
  chosen <- check_variables(variables, draws$variables, written = substitute(variables))
  is_named <- !is.null(written_variables(substitute(variables), draws$variables))
  if (!is_named && is.null(variables)) chosen <- readable_variables(draws, type)
  draws <- select_variables(draws, chosen)
  draws$variables <- printable(draws$variables)
  if (!type %in% c("overview", "acf")) warn_if_given("max_lag", "a plot of autocorrelations")
  if (!is.null(main) && !(is.character(main) && length(main) == 1 && !is.na(main))) {
    abort_argument("main", "one string", main)
  }
  style <- list(max_lag = check_count(max_lag), main = printable(main), col = check_colours(col))
  ask <- check_flag(ask)
  if (type == "gelman") check_several_chains(draws)
  if (type %in% c("histogram", "density", "running", "pairs")) {
    warn_if_batch_means(draws, "This plot is narrower than the posterior.")
  }
  pages <- plan_pages(type, length(draws$variables))
  style <- c(style, chain_colours(draws$chains, style$col))

  in_place <- length(pages) == 1 && nrow(pages[[1]]$panels) == 1 && prod(graphics::par("mfrow")) > 1
  if (in_place) {
    draw_panels(pages[[1]]$panels, draws, style)
    graphics::title(style$main, line = 2.8)
    return(invisible(x))
  }
  # Setting `mfrow` resets `cex` and `mex`, so it is restored first.
  changed <- c(
    "mfrow", "cex", "mex", "oma", "mar", "mgp", "tcl", "xlog", "ylog", "usr", "xaxp", "yaxp", "xpd"
  )
  before <- graphics::par(changed)
  asked <- grDevices::devAskNewPage(ask && length(pages) > 1)
  on.exit({
    graphics::par(before)
    grDevices::devAskNewPage(asked)
  })
  for (page in pages) draw_page(page, draws, style)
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

# Each page has a `layout`, and `panels`: their kind, their variable and, for pairs, the other one.
plan_pages <- function(type, count) {
  in_groups <- function(size) unname(split(seq_len(count), (seq_len(count) - 1) %/% size))
  page <- function(layout, kind, variable, other = NA) {
    list(layout = layout, panels = data.frame(kind, variable, other))
  }
  if (type == "overview") {
    kinds <- c("trace", "histogram", "acf", "density")
    return(lapply(seq_len(count), page, layout = c(2, 2), kind = kinds))
  }
  if (type == "pairs") {
    groups <- in_groups(5)
    block <- function(rows, columns) {
      cells <- expand.grid(x = columns, y = rows)
      kinds <- ifelse(cells$x == cells$y, "histogram", "scatter")
      page(c(length(rows), length(columns)), kinds, cells$x, cells$y)
    }
    blocks <- which(lower.tri(diag(length(groups)), diag = TRUE), arr.ind = TRUE)
    return(Map(block, groups[blocks[, 1]], groups[blocks[, 2]]))
  }
  layout <- if (count <= 3) c(count, 1) else c(min(3, ceiling(count / 2)), 2)
  lapply(in_groups(6), page, layout = layout, kind = type)
}

draw_page <- function(page, draws, style) {
  keys <- page_keys(page$panels$kind, draws, style)
  has_key <- length(keys$labels) > 0
  graphics::par(mfrow = page$layout)
  graphics::par(
    oma = c(if (has_key) 1.5 else 0, 0, if (is.null(style$main)) 0 else 2, 0),
    mar = c(3, 3, 1.8, 0.8), mgp = c(1.8, 0.5, 0), tcl = -0.3, xpd = FALSE
  )
  if (any(graphics::par("pin") <= 0)) {
    abort("The plotting device is too small. Enlarge it, or plot fewer `variables`.")
  }
  grDevices::dev.hold()
  on.exit(grDevices::dev.flush())
  draw_panels(page$panels, draws, style)
  graphics::title(style$main, outer = TRUE)
  if (has_key) {
    graphics::legend(
      graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "ndc"),
      keys$labels,
      col = keys$colours, lty = ifelse(is.na(keys$marks), 1, 0), pch = keys$marks, lwd = 3,
      seg.len = 1, text.width = NA, horiz = TRUE, xjust = 0.5, yjust = 0, bty = "n", xpd = NA
    )
  }
}

page_keys <- function(kinds, draws, style) {
  chains <- if (draws$chains %in% 2:8 && kinds[1] != "gelman") seq_len(draws$chains)
  has_marks <- "scatter" %in% kinds && any(draws$divergent)
  list(
    labels = c(sub("^1$", "Chain 1", chains), if (has_marks) "Divergence"),
    colours = c(style$solid[chains], if (has_marks) divergence_mark$col),
    marks = c(rep(NA, length(chains)), if (has_marks) divergence_mark$pch)
  )
}

draw_panels <- function(panels, draws, style) {
  for (row in seq_len(nrow(panels))) {
    kind <- panels$kind[row]
    positions <- c(panels$variable[row], if (kind == "scatter") panels$other[row])
    shown <- select_variables(draws, positions)
    problem <- if (kind %in% c("trace", "scatter")) NA else draws_problems(shown, allow = "stuck")
    if (is.na(problem)) chain_panel(kind)(shown, style) else panel_reason(shown, problem)
  }
}

# Okabe and Ito's palette, with its strongest colours first, or else viridis. `faint` lets chains
# show through each other where the device can.
chain_colours <- function(chains, chosen = NULL) {
  solid <- if (!is.null(chosen)) {
    rep_len(chosen, chains)
  } else if (chains <= 8) {
    unname(grDevices::palette.colors(8, "Okabe-Ito"))[c(6, 2, 4, 8, 3, 7, 1, 5)][seq_len(chains)]
  } else {
    grDevices::hcl.colors(chains, "viridis")
  }
  blends <- chains > 1 && isTRUE(grDevices::dev.capabilities()$semiTransparency)
  list(solid = solid, faint = if (blends) grDevices::adjustcolor(solid, 0.55) else solid)
}

check_colours <- function(col) {
  can_show <- function() !anyNA(col) && length(grDevices::col2rgb(col)) > 0
  refuse <- function(condition) FALSE
  if (!is.null(col) && !tryCatch(is.atomic(col) && can_show(), error = refuse, warning = refuse)) {
    abort_argument("col", "names or numbers of colours", col)
  }
  col
}
