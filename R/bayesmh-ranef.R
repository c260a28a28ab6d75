#' The group effects of a regression
#'
#' `ranef()` gives the posterior mean of each level's effects, in the form that lme4 uses.
#' `as.data.frame()` of that adds their standard deviations and intervals, and `plot()` draws those
#' as a caterpillar plot. `fixef()` gives the posterior means of the coefficients.
#'
#' These are nlme's generics, which lme4 uses too, so the packages can be loaded in any order.
#'
#' @param object A result of [bayesmh()].
#' @param prob The probability of the equal-tailed intervals.
#' @param x A result of `ranef()`.
#' @inheritParams plot_intervals
#' @param groups The grouping factors to plot. By default, all.
#' @param row.names,optional As for [as.data.frame()].
#' @param digits How many significant digits to print.
#' @param ... Not used.
#' @return `ranef()` gives a list with a data frame for each grouping factor: a row for each level,
#'   and a column for each effect. `as.data.frame()` gives a row for each effect of each level, with
#'   its `group`, `effect`, `level`, `mean`, `sd`, `lower` and `upper`. `fixef()` gives a vector.
#' @seealso [VarCorr.rmcmc_bayesmh()], [icc()], [multilevel]
#' @examples
#' fit <- bayesmh(weight ~ Time + (1 | Chick), ChickWeight, draws = 1000)
#' fixef(fit)
#' head(as.data.frame(ranef(fit)))
#' plot(ranef(fit))
#' @aliases ranef fixef
#' @importFrom nlme ranef fixef
#' @export ranef fixef
#' @method ranef rmcmc_bayesmh
#' @export
ranef.rmcmc_bayesmh <- function(object, prob = 0.95, ...) {
  warn_if_unused("ranef()", ..., .tolerated = "condVar")
  model <- check_multilevel_fit(object, "object")$model
  prob <- check_number(prob, 0, 1)
  layout <- function(group) {
    effect <- rep(colnames(group$z), each = length(group$levels))
    data.frame(group = group$name, effect = effect, level = group$levels)
  }
  chains <- with_effect_draws(object)$draws
  interval <- function(at) {
    draws <- unlist(lapply(chains, function(chain) chain[, at]))
    stats::quantile(draws, (1 + c(-prob, prob)) / 2, names = FALSE)
  }
  ends <- vapply(principal_count(model) + seq_len(sum(effect_counts(model))), interval, double(2))
  table <- do.call(rbind, lapply(model$groups, layout))
  table <- data.frame(table, effect_moments(object), lower = ends[1, ], upper = ends[2, ])
  of_group <- function(group) {
    means <- table$mean[table$group == group$name]
    labels <- list(group$levels, colnames(group$z))
    as.data.frame(matrix(means, ncol = ncol(group$z), dimnames = labels))
  }
  structure(by_group(model, of_group), table = table, prob = prob, class = "rmcmc_ranef")
}

by_group <- function(model, of_group) {
  stats::setNames(lapply(model$groups, of_group), vapply(model$groups, `[[`, "", "name"))
}

check_multilevel_fit <- function(fit, arg = "fit") {
  if (is.null(check_regression_fit(fit, arg)$model$groups)) {
    if (!is.null(fit$model$curve)) abort("`", arg, "` has no group effects. Give it `random`.")
    abort("`", arg, "` has no group terms. Add one to its formula, as in y ~ x + (1 | g).")
  }
  fit
}

#' @rdname ranef.rmcmc_bayesmh
#' @method fixef rmcmc_bayesmh
#' @export
fixef.rmcmc_bayesmh <- function(object, ...) {
  warn_if_unused("fixef()", ...)
  colMeans(spaced_draws(object, NULL, seq_len(ncol(object$model$x))))
}

#' @rdname ranef.rmcmc_bayesmh
#' @export
print.rmcmc_ranef <- function(x, digits = 4, ...) {
  warn_if_unused("print()", ...)
  print(lapply(x, as_fitting_table), digits = check_count(digits, max = 22))
  invisible(x)
}

#' @rdname ranef.rmcmc_bayesmh
#' @export
as.data.frame.rmcmc_ranef <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  warn_if_unused("as.data.frame()", ..., .tolerated = frame_arguments)
  as.data.frame(attr(x, "table"), row.names)
}

#' @rdname ranef.rmcmc_bayesmh
#' @export
plot.rmcmc_ranef <- function(x, groups = names(x), ..., xlab = NULL, ylab = NULL, main = NULL,
                             xlim = NULL, ylim = NULL) {
  warn_if_unused("plot()", ...)
  style <- check_style(xlab, ylab, main, xlim, ylim)
  if (!is.character(groups) || length(groups) == 0 || anyNA(match_names(groups, names(x)))) {
    abort_argument("groups", paste("among", enumerate(names(x))), groups)
  }
  table <- attr(x, "table")
  table <- table[table$group %in% names(x)[match_names(groups, names(x))], ]
  titles <- paste(table$effect, "|", table$group)
  panels <- split(table, factor(titles, unique(titles)))
  draw <- function(title) {
    panel_caterpillar(panels[[title]], printable(title), attr(x, "prob"), style)
  }
  pages <- paged(panels_for(names(panels), draw))
  if (length(panels) %in% 2:3) pages[[1]]$layout <- c(1, length(panels))
  draw_pages(pages, style, text = c(names(panels), table$level), is_open = TRUE)
  invisible(x)
}

panel_caterpillar <- function(effects, title, prob, style) {
  effects <- effects[order(effects$mean), ]
  heights <- seq_len(nrow(effects))
  is_few <- nrow(effects) <= 60
  xlab <- paste0("Mean and ", 100 * prob, "% interval")
  open_rows(c(effects$lower, effects$upper), effects$level, xlab, title, style)
  graphics::abline(v = 0, lty = 2, col = "grey50")
  graphics::segments(
    effects$lower, heights, effects$upper, col = if (is_few) "grey30" else "grey70"
  )
  graphics::points(effects$mean, heights, pch = 16, cex = if (is_few) 0.8 else 0.3)
}
