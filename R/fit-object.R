# The stored form of a fit. Saved fits must open and continue in every later release, so a field
# keeps its meaning, a new one must be optional, and any other change needs a new version.
fit_format_version <- 2L

# A fit in the current format. Format 2 adds `gradient_count`, and `trajectories` after NUTS.
migrate_fit <- function(fit) {
  if (fit$format_version == 1) fit$gradient_count <- numeric(length(fit$draws))
  fit$format_version <- fit_format_version
  fit
}

# A fit with no draws yet, for `extend_fit()` to fill. `model` is whatever the sampler needs to be
# built again, as plain data and R functions. `blocks` labels the steps of one sweep, `log` has the
# warnings so far, and `...` holds the fields of a subclass.
new_rmcmc_fit <- function(model, variables, blocks, size, log, class = NULL, ...) {
  chains <- size$chains
  no_draws <- matrix(0, 0, length(variables), dimnames = list(NULL, variables))
  fields <- list(
    format_version = fit_format_version,
    draws = rep(list(no_draws), chains),
    variables = variables,
    acceptance = matrix(NA_real_, chains, length(blocks), dimnames = list(NULL, blocks)),
    nan_count = 0,
    gradient_count = numeric(chains),
    trajectories = NULL,
    burnin = size$burnin,
    thin = size$thin,
    planned_draws = 0,
    engine = NULL,
    seconds = 0,
    states = NULL,
    model = model,
    globals = find_globals(model),
    warnings = list(model = log$messages, draws = character())
  )
  structure(c(fields, list(...)), class = c(class, "rmcmc_fit"))
}

# Adds to one chain the draws that it has made, any `trajectories` that led to them, and the state
# in which they left it.
append_draws <- function(fit, chain, draws, state, trajectories = NULL) {
  # Tuning cannot be saved halfway, so a chain stopped in its burn-in will begin that again.
  if (nrow(draws) == 0) return(fit)
  earlier <- fit$draws[[chain]]
  fit$draws[[chain]] <- if (nrow(earlier) == 0) draws else rbind(earlier, draws)
  if (!is.null(trajectories)) {
    all <- fit$trajectories %||% rep(list(trajectories[0, , drop = FALSE]), length(fit$draws))
    all[[chain]] <- rbind(all[[chain]], trajectories)
    fit$trajectories <- all
    fit$gradient_count[chain] <- sum(unlist(state[startsWith(names(state), "gradients_")]))
  }
  nan_before <- sum(fit$states[[chain]]$nan_count)
  fit$nan_count <- fit$nan_count + sum(state$nan_count) - nan_before
  if (length(state$accepted) > 0) fit$acceptance[chain, ] <- state$accepted / state$attempted
  fit$states[[chain]] <- state
  fit
}

#' Use the draws of a fit
#'
#' [mh_sample()] and [nuts_sample()] return an `rmcmc_fit`. These methods print it, summarise it,
#' plot it and convert it. The package's diagnostics take a fit as it is, and so do broom, bayesplot
#' and [other_packages].
#'
#' The chains of a run that did not finish may have unequal lengths. `as.matrix()` and
#' `as.data.frame()` give every draw. The other methods need chains of one length, so they take the
#' chains and the length that keep the most draws, and say so.
#'
#' With a simplex or a matrix constraint, some variables are functions of the others, so
#' `coda::gelman.diag()` needs `multivariate = FALSE`.
#'
#' `print()` and `summary()` repeat the warnings that were given while fitting. A generic that has
#' no meaning for a fit, such as `model.frame()` or `deviance()`, is an error that says what to use.
#'
#' @section Fields:
#' \describe{
#'   \item{`draws`}{a list with one matrix for each chain: a row for each draw, and a column for
#'     each of `variables`.}
#'   \item{`acceptance`}{the acceptance rates after the burn-in: a row for each chain, and a column
#'     for each step.}
#'   \item{`nan_count`}{how many proposals were rejected because the density was `NaN`.}
#'   \item{`trajectories`}{after NUTS, a list with one matrix for each chain, and a row for each
#'     draw. `divergences` counts those since the last draw, so thinning hides none, and `outside`
#'     those of them that left the support. `depth` is the greatest tree depth since then, `steps`
#'     the number of leapfrog steps, and `acceptance` their mean acceptance rate. `step_size` and
#'     `energy` are those of the last path. `log_density` is your function's value, with no
#'     Jacobian.}
#'   \item{`gradient_count`}{how many gradients each chain has taken, with those of the burn-in.}
#'   \item{`burnin`, `thin`}{the arguments. Draw `i` is iteration `burnin + i * thin`.}
#'   \item{`engine`}{what [engine_used()] reports.}
#'   \item{`warnings`}{those that were given about the `model` and about its `draws`.}
#'   \item{`seconds`}{the time spent sampling.}
#'   \item{`format_version`}{the version of the stored form. A fit saved by [saveRDS()] can be
#'     continued by this release of rmcmc and by every later one.}
#' }
#' The other fields are there for continuing the run.
#'
#' @param x,object A fit.
#' @param digits The number of significant digits to print.
#' @param all Whether to print every one of over 60 variables. Otherwise 20 are shown, with the
#'   worst by R-hat and by effective sample size among them.
#' @param row.names,optional As for [as.data.frame()].
#' @param parm The names or numbers of some variables. By default, all.
#' @param level The probability of the credible interval.
#' @param type Whether the interval has equal tails or the highest posterior density.
#' @param ... For `summary()` and `print()`, arguments of [diagnose()]. For `plot()` and `pairs()`,
#'   arguments of [plot_chains()]. For `window()`, the iterations `start` and `end`, and `thin`.
#' @return
#' * `coef()`, `vcov()` and `confint()`: the posterior means, covariance and intervals.
#' * `window()`: some iterations, as a `coda::mcmc.list`.
#' * `summary()`: the table of [diagnose()].
#' * `as.matrix()`: the chains one below the other. `as.data.frame()` adds the columns `.chain` and
#'   `.iteration`.
#' * `as.array()`: an array of iteration x chain x variable.
#' * `coda::as.mcmc.list()`: the chains, starting at iteration `burnin + thin`. `coda::as.mcmc()`
#'   puts them end to end, which suits estimates but not convergence diagnostics.
#' * `posterior::as_draws()`: a `draws_array`.
#' * `bayesplot::nuts_params()` and `bayesplot::log_posterior()`: the `trajectories` under Stan's
#'   names, for bayesplot's arguments `np` and `lp`.
#' * `print()`, `plot()` and `pairs()`: the fit, invisibly. `pairs()` marks the divergences of NUTS.
#' @examples
#' set.seed(1)
#' fit <- mh_sample(function(p) -sum(p^2) / 2, c(a = 0, b = 0), draws = 2000)
#' fit
#' fit$acceptance
#' colMeans(as.matrix(fit))
#' coda::gelman.diag(coda::as.mcmc.list(fit))
#' @name rmcmc_fit
NULL

#' @rdname rmcmc_fit
#' @export
print.rmcmc_fit <- function(x, digits = 4, ..., all = FALSE) {
  table <- summary(x, ...)
  writeLines(c(wrapped(describe_run(x)), ""))
  print(table, digits = digits, all = all)
  invisible(x)
}

# The lines that head the report of a fit.
describe_run <- function(fit) {
  rows <- chain_lengths(fit)
  rates <- colMeans(fit$acceptance, na.rm = TRUE)
  lines <- c(
    paste0("Burn-in: ", format_count(fit$burnin), " iterations"),
    if (!is.null(fit$engine)) paste("Engine:", format_engine(fit$engine)),
    if (any(rows < fit$planned_draws)) {
      paste(
        "Unfinished: of", format_count(fit$planned_draws), "draws for each chain, there are",
        enumerate(format_count(rows), "")
      )
    },
    if (fit$nan_count > 0) paste("Proposals rejected as NaN:", format_count(fit$nan_count)),
    describe_trajectories(fit)
  )
  if (length(rates) == 0 || anyNA(rates)) return(lines)
  if (length(rates) == 1) return(c(lines, sprintf("Acceptance: %.3f", rates)))
  c(lines, "Acceptance:", sprintf("  %s  %.3f", format(printable(names(rates))), rates))
}

#' @rdname rmcmc_fit
#' @export
summary.rmcmc_fit <- function(object, ...) {
  diagnose(object, ...)
}

#' @rdname rmcmc_fit
#' @export
plot.rmcmc_fit <- function(x, ...) {
  plot_chains(x, ...)
  invisible(x)
}

#' @rdname rmcmc_fit
#' @exportS3Method graphics::pairs rmcmc_fit
pairs.rmcmc_fit <- function(x, ...) {
  plot_chains(x, "pairs", ...)
}

#' @rdname rmcmc_fit
#' @export
as.matrix.rmcmc_fit <- function(x, ...) {
  warn_if_unused("as.matrix()", ...)
  if (length(x$draws) == 1) x$draws[[1]] else do.call(rbind, x$draws)
}

#' @rdname rmcmc_fit
#' @export
as.data.frame.rmcmc_fit <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  warn_if_unused("as.data.frame()", ..., .tolerated = frame_arguments)
  rows <- chain_lengths(x)
  draws <- as.data.frame(as.matrix(x), row.names)
  draws$.chain <- rep(seq_along(rows), rows)
  draws$.iteration <- sequence(rows)
  draws
}

#' @rdname rmcmc_fit
#' @export
as.array.rmcmc_fit <- function(x, ...) {
  warn_if_unused("as.array()", ...)
  chains <- even_chains(x)
  labels <- list(iteration = NULL, chain = NULL, variable = x$variables)
  draws <- array(0, c(nrow(chains[[1]]), length(chains), length(x$variables)), labels)
  for (chain in seq_along(chains)) draws[, chain, ] <- chains[[chain]]
  draws
}

#' @rdname rmcmc_fit
#' @importFrom coda as.mcmc.list
#' @method as.mcmc.list rmcmc_fit
#' @export
as.mcmc.list.rmcmc_fit <- function(x, ...) {
  warn_if_unused("as.mcmc.list()", ...)
  coda::mcmc.list(lapply(even_chains(x), coda::mcmc, start = x$burnin + x$thin, thin = x$thin))
}

#' @rdname rmcmc_fit
#' @importFrom coda as.mcmc
#' @method as.mcmc rmcmc_fit
#' @export
as.mcmc.rmcmc_fit <- function(x, ...) {
  warn_if_unused("as.mcmc()", ...)
  coda::mcmc(as.matrix(x), start = x$burnin + x$thin, thin = x$thin)
}

#' @exportS3Method posterior::as_draws
as_draws.rmcmc_fit <- function(x, ...) { # nolint: object_name_linter.
  warn_if_unused("as_draws()", ...)
  posterior::as_draws_array(as.array(x))
}

# `most` draws, evenly spaced through the chains. NULL means all.
spaced_draws <- function(fit, most = NULL, columns = seq_along(fit$variables)) {
  rows <- chain_lengths(fit)
  most <- if (is.null(most)) Inf else check_count(most, arg = "draws")
  if (most >= sum(rows) && missing(columns)) return(as.matrix(fit))
  most <- min(most, sum(rows))
  chosen <- ceiling(seq_len(most) * as.double(sum(rows)) / most)
  of_chain <- function(draws, before) {
    draws[chosen[chosen > before & chosen <= before + nrow(draws)] - before, columns, drop = FALSE]
  }
  do.call(rbind, Map(of_chain, fit$draws, cumsum(rows) - rows))
}
