#' Check a prior
#'
#' Three ways to see what the `prior` of [bayesmh()] does: draws from it alone, a plot of it beside
#' the posterior, and a warning when the data contradict it.
#'
#' # The prior alone
#'
#' With `prior_only = TRUE`, the fit has draws from the prior, group effects included.
#' [predict()][predict.rmcmc_bayesmh], [plot_predictive()], [plot_curve()] and [average_effects()]
#' then show what it implies for the response. The data still need a response, for its kind and its
#' rows. `update(fit, prior_only = FALSE)` gives the posterior.
#'
#' Every prior must be proper, and a [prior_density()] must say so with `normalised = TRUE`. The
#' draws are exact and independent, but for those of such a density, which come from a random walk.
#' Draws beyond 1e150, which the default prior of a variance has, are cut there.
#'
#' # Conflict with the data
#'
#' A fit gets a warning of class `rmcmc_prior_conflict` when a prior that you gave, and the data
#' without it, put a parameter in different places. Where the posterior hints at that, a short
#' second run is made with a vague prior in its stead. The warning comes if the chance that a draw
#' from your prior lies beyond one from that run, doubled and times the number of parameters judged,
#' is under 0.002 (Marshall and Spiegelhalter, 2007). So a prior from which the truth was drawn
#' seldom gets it.
#'
#' Each parameter is judged by itself, and a covariance by its variances. Zellner's prior, your own
#' density and a prior with parameters are not judged, and nor is a parameter that the data do not
#' settle without its prior. A group term's prior whose scale you left out gets the warning of a
#' default prior instead. If you mean the prior to overrule the data, ignore the warning.
#'
#' @param fit A result of [bayesmh()].
#' @param variables The names or numbers of the variables. By default, all but the group effects.
#' @param ask Whether to wait before each new page, if there are several.
#' @inheritParams plot_intervals
#' @return `plot_prior()` gives `fit`, invisibly. Its panels span the posterior, and the prior too
#'   if that is not much wider. One whose prior is improper says so.
#' @references
#' Marshall, E. C. and Spiegelhalter, D. J. (2007). Identifying outliers in Bayesian hierarchical
#' models: a simulation-based approach. *Bayesian Analysis* 2, 409-444.
#' @family plots for a report
#' @examples
#' set.seed(1)
#' before <- bayesmh(am ~ I(wt - 3), mtcars, "logit", prior_normal(0, 2.5), prior_only = TRUE)
#' plot_curve(before)
#' after <- update(before, prior_only = FALSE)
#' plot_prior(after)
#' @aliases prior_checks
#' @name prior_checks
#' @export
plot_prior <- function(fit, variables = NULL, ask = grDevices::dev.interactive(TRUE), xlab = NULL,
                       ylab = NULL, main = NULL, xlim = NULL, ylim = NULL) {
  model <- check_posterior_fit(fit)$model
  style <- check_style(xlab, ylab, main, xlim, ylim)
  ask <- check_flag(ask)
  names <- fit$variables[seq_len(principal_count(model))]
  chosen <- check_variables(variables, names, written = substitute(variables))
  laws <- marginal_laws(model)
  if (length(cut_positions(model)) > 1) laws[cut_positions(model)] <- list(NULL)
  prior <- if (any(lengths(laws[chosen]) == 0)) principal_prior_draws(fit, 20000)
  draws <- draws_of_fit(fit)
  colours <- c(distinct_colours(1), "grey20")
  draw <- function(at) {
    posterior <- c(variable_matrix(draws, at))
    panel_prior(posterior, laws[[at]], prior[, at], printable(names[at]), colours, style)
  }
  key <- plot_key(c("Posterior", "Prior"), colours, lty = 1:2)
  draw_pages(paged(panels_for(chosen, draw), 9), style, key, names[chosen], ask, is_open = TRUE)
  invisible(fit)
}

# The prior has a `law`, or else `draws`, which are NA if it is improper.
panel_prior <- function(posterior, law, draws, name, colours, style) {
  if (!all(is.finite(posterior)) || all(posterior == posterior[1])) {
    return(panel_reason(name, "the draws do not vary, or are not finite"))
  }
  is_proper <- !is.null(law) || !anyNA(draws)
  ends <- central_range(posterior)
  if (is_proper) {
    tails <- c(0.01, 0.99)
    body <- if (is.null(law)) stats::quantile(draws, tails, names = FALSE) else law$quantile(tails)
    # A prior that is far wider is a level line anyway.
    is_near <- isTRUE(diff(body) < 6 * diff(ends))
    if (is_near) ends <- range(ends, body)
  }
  curves <- density_curves(posterior, style$xlim %||% ends)
  step <- diff(curves$at[1:2])
  heights <- curves$of(posterior)
  prior <- if (!is.null(law)) {
    (law$cdf(curves$at + step / 2) - law$cdf(curves$at - step / 2)) / step
  } else if (is_proper) {
    own <- density_curves(draws, style$xlim %||% ends)
    stats::approx(own$at, own$of(draws), curves$at, rule = 2)$y
  }
  top <- max(heights, min(max(prior, 0), 4 * max(heights)))
  open_panel(curves$at, c(0, top), name, "Density", if (!is_proper) "No proper prior", style)
  draw_band(curves$at, 0 * heights, heights, tinted(colours[1], 0.25))
  graphics::lines(curves$at, heights, col = colours[1], lwd = 2)
  if (is_proper) graphics::lines(curves$at, prior, col = colours[2], lty = 2, lwd = 2)
  note_hidden(posterior)
}
