#' Posterior predictive p-values
#'
#' Simulates a replicate of the data from each draw, and compares a statistic of the replicates
#' with that of the observed response. The p-value is the share of replicates whose statistic is at
#' least the observed one. Near 0 or 1, it shows a feature of the data that the model misses.
#'
#' A statistic that many replicates only equal, as the least of binary outcomes, has a p-value near
#' 1 for no fault of the model. A message says so, and for the default `stats` it is then `NA`.
#'
#' A row with a frequency weight is repeated that often, also in `newdata`. Lagged responses keep
#' their observed values, and each level of a group term keeps its effects.
#'
#' The data that were fitted have shaped the posterior, so their p-values lean towards 1/2. Rows
#' that were held out, and are given as `newdata`, make a sharper check.
#'
#' A [categorical] response is its codes, and the default statistics are the categories' shares.
#' With several [equations], R's own functions go over each response, and yours get a matrix. The
#' replicates of a tobit model are [censored] at its limits. Censoring that differs between rows is
#' refused, since the model does not describe it.
#'
#' @param fit A result of [bayesmh()].
#' @param stats A function of the outcomes, the name of one, or a list of those. Each returns one
#'   or more numbers. A function with an argument called `mu` also gets the draw's expected
#'   outcomes, so `function(y, mu) max(abs(y - mu))` checks the residuals.
#' @param draws How many of the draws to use, evenly spaced. By default, all.
#' @param newdata Other rows to check, with their response. By default, the rows that were fitted.
#' @return A data frame with a row for each statistic: its name in `statistic`, its `mean` and `sd`
#'   over the replicates, its `observed` value (a mean over draws, if it uses `mu`) and `p`. The
#'   attribute `"replicates"` holds the statistics of every replicate.
#' @examples
#' fit <- bayesmh(breaks ~ wool + tension, warpbreaks, "poisson")
#'
#' # The counts vary more than a Poisson model allows.
#' ppvalues(fit, list(mean = mean, var = var, pearson = function(y, mu) sum((y - mu)^2 / mu)),
#'   draws = 1000
#' )
#'
#' # Does a line through the slow cars hold for the fast ones?
#' slow <- bayesmh(dist ~ speed, cars, subset = speed < 20)
#' ppvalues(slow, draws = 1000, newdata = subset(cars, speed >= 20))
#' @export
ppvalues <- function(fit, stats = c("mean", "sd", "min", "max"), draws = NULL, newdata = NULL) {
  model <- check_regression_fit(fit)$model
  is_default <- missing(stats)
  stats <- check_statistics(stats, substitute(stats), parent.frame())
  stats <- statistics_for(model, stats, is_default)
  data <- replicated_rows(fit, newdata)
  draws <- prediction_draws(fit, draws, data)
  predicted <- function(part, type) replicated_values(fit, data, draws[part, , drop = FALSE], type)
  uses_mu <- vapply(stats, function(fn) "mu" %in% names(formals(args(fn) %||% function() NULL)), NA)
  if (any(uses_mu) && !is.null(model$categories)) {
    abort("In `stats`, no function can take `mu`: categories have no mean.")
  }
  expected <- function(part) if (any(uses_mu)) predicted(part, "mu")
  # The outcomes of a system have a column for each response.
  shaped <- function(values, i) {
    if (is.matrix(data$y) && !is.null(values)) replace(data$y, TRUE, values[, i]) else values[, i]
  }

  first <- Map(
    evaluate_statistic, stats, names(stats), uses_mu, list(data$y), list(shaped(expected(1), 1))
  )
  columns <- split(seq_len(sum(lengths(first))), rep(seq_along(stats), lengths(first)))
  check_memory(2 * nrow(draws) * sum(lengths(first)), c("draws", "stats"))
  labels <- names(unlist(first))
  observed <- matrix(unlist(first), nrow(draws), length(labels), TRUE, list(NULL, labels))
  replicates <- observed
  report <- progress_reporter(nrow(draws), "Replicating")
  for (part in memory_parts(nrow(draws), length(data$y))) {
    outcomes <- predicted(part, "ysim")
    mu <- expected(part)
    for (k in seq_along(stats)) {
      size <- length(columns[[k]])
      over_draws <- function(y) {
        one <- function(i) {
          evaluate_statistic(stats[[k]], names(stats)[k], uses_mu[k], y(i), shaped(mu, i), size)
        }
        t(vapply(seq_along(part), one, double(size)))
      }
      replicates[part, columns[[k]]] <- over_draws(function(i) shaped(outcomes, i))
      if (uses_mu[k]) observed[part, columns[[k]]] <- over_draws(function(i) data$y)
    }
    if (!is.null(report)) report(max(part))
  }
  with_ties_noted(tabulate_ppvalues(replicates, observed), observed, is_default)
}

# A matrix with a column for each of `draws`. Only this sees the fit's variables, since the
# statistics are the user's of today.
replicated_values <- function(fit, data, draws, type) {
  local_globals(fit$globals, quietly = TRUE)
  values <- t(predict_part(fit$model, data, draws, type))
  if (type == "ysim" && !is.null(data$limits)) {
    values[] <- pmin(pmax(values, data$limits[1]), data$limits[2])
  }
  values
}

# The rows of the fit or of `newdata`, with `y` as replicates have it, and the `limits` of a tobit.
# `form` is a `re.form`.
replicated_rows <- function(fit, newdata, form = NULL) {
  model <- fit$model
  if (is.matrix(model$y) && model$likelihood == "own") {
    abort("`fit` must have a response with one column.")
  }
  if (isTRUE(model$is_censored)) censoring_limits(model$y)
  data <- if (is.null(newdata)) {
    rows <- all_prediction_rows(model, NULL, "replicates", NULL, form)
    data_rows(rows, observation_rows(model, ncol(model$x) + 8))
  } else {
    held_out_rows(fit, newdata, form)
  }
  data$fed <- fed_columns(model, names(model$equation_terms))
  if (model$likelihood == "mvnormal") {
    colnames(data$y) <- colnames(model$y)
  } else if (is.matrix(model$y) || is.matrix(data$y)) {
    as_limits <- function(y) matrix(y, NROW(y), 2)
    data$limits <- censoring_limits(rbind(as_limits(model$y), as_limits(data$y)))
    data$y <- recorded_values(data$y)
  }
  if (!is.null(model$category_values)) data$y <- model$category_values[data$y]
  data
}

held_out_rows <- function(fit, newdata, form = NULL) {
  model <- fit$model
  data <- prediction_rows(fit, newdata, "replicates", NULL, NULL, form)
  weights <- held_out_weights(model, newdata, fit$call$weights, nrow(data$x))
  is_complete <- has_predictors(data, "ysim") & stats::complete.cases(data$y, weights)
  check_complete(is_complete)
  counted <- list(weights = replace(weights, !is_complete, 0), trials = data$trials)
  if (anyNA(counted$trials)) counted$trials[is.na(counted$trials)] <- 0
  if (sum(observation_counts(counted)) == 0) abort("`newdata` has no row with any weight.")
  data_rows(data, observation_rows(counted, ncol(model$x) + 8))
}

held_out_weights <- function(model, newdata, code, count) {
  if (is.null(code)) return(rep(1, count))
  data <- as_regression_data(newdata, "newdata", list(code))
  if (length(all.vars(code)) == 0 || !all(all.vars(code) %in% names(data))) {
    inform("`newdata` lacks the columns of `weights`, so each of its rows counts once.")
    return(rep(1, count))
  }
  weights <- reading("newdata", evaluate_variable(code, new_source(data, environment(model$terms))))
  weights <- check_row_numbers(bare_column(weights, "weights"), "weights", count)
  if (all(is.na(weights) | is_count(weights))) return(round(weights))
  abort("In `newdata`, `weights` counts repeated rows, and must be whole numbers, 0 or more.")
}

# Categories have their shares by default, and R's own functions go over each response of a system.
statistics_for <- function(model, stats, is_default) {
  if (is_default && !is.null(model$categories)) {
    codes <- category_codes(model)
    names(codes) <- model$categories
    return(list(share = function(y) vapply(codes, function(code) mean(y == code), 0)))
  }
  by_response <- function(fn) {
    if (!is.primitive(fn) && !environmentName(environment(fn)) %in% c("base", "stats")) return(fn)
    function(y) unlist(apply(y, 2, fn, simplify = FALSE))
  }
  if (model$likelihood == "mvnormal") lapply(stats, by_response) else stats
}

# Each row's position, as often as its weight. `width` numbers will be kept for each.
observation_rows <- function(model, width) {
  check_memory(sum(model$weights) * width, c("draws", "weights"))
  rep(seq_along(model$weights), observation_counts(model))
}

# As in glm(), a row with no trials is no observation.
observation_counts <- function(model) {
  model$weights * ((model$trials %||% 1) > 0)
}

# A named list of functions. Those without a name are labelled as they were written.
check_statistics <- function(stats, written, caller) {
  if (is.function(stats)) {
    stats <- list(stats)
    written <- call("list", written)
  }
  if (!(is.list(stats) || is.character(stats)) || length(stats) == 0) {
    abort_argument("stats", "a function, the name of one, or a list of those", stats)
  }
  stats <- as.list(stats)
  labels <- names(stats) %||% character(length(stats))
  listed <- is.call(written) && deparse1(written[[1]]) %in% c("list", "c") &&
    length(written) == length(stats) + 1
  for (k in seq_along(stats)) {
    stat <- stats[[k]]
    label <- if (listed && is.name(written[[k + 1]])) deparse1(written[[k + 1]]) else paste0("T", k)
    stats[[k]] <- find_statistic(stat, caller)
    if (is.character(stat)) label <- stat
    if (!nzchar(labels[k])) labels[k] <- label
  }
  stats::setNames(stats, labels)
}

find_statistic <- function(stat, caller) {
  found <- if (is.character(stat) && length(stat) == 1 && nzchar(stat)) {
    get0(stat, caller, "function") %||% get0(stat, asNamespace("stats"), "function")
  }
  found <- found %||% stat
  if (!is.function(found)) abort_argument("stats", "made of functions or their names", stat)
  found
}

evaluate_statistic <- function(fn, label, uses_mu, y, mu, size = NULL) {
  value <- if (uses_mu) fn(y, mu = mu) else fn(y)
  if (!is_numeric_like(value) || length(value) == 0 || length(value) != (size %||% length(value))) {
    abort(
      "In `stats`, `", label, "` must return numbers, and always as many, not ", describe(value),
      "."
    )
  }
  if (length(value) == 1) as.double(value) else stats::setNames(as.double(value), names(value))
}

tabulate_ppvalues <- function(replicates, observed) {
  # A discrete statistic that ties must not lose by a rounding error.
  at_least <- replicates >= observed | replicates >= observed - 1e-13 * abs(observed)
  undefined <- colSums(is.na(at_least))
  if (any(undefined > 0)) {
    warn(
      "In `stats`, ", enumerate(colnames(replicates)[undefined > 0]), " gave NA for up to ",
      format_count(max(undefined)), " draws, which are left out."
    )
  }
  table <- data.frame(
    statistic = colnames(replicates), mean = colMeans(replicates, na.rm = TRUE),
    sd = apply(replicates, 2, stats::sd, na.rm = TRUE), observed = colMeans(observed, na.rm = TRUE),
    p = colMeans(at_least, na.rm = TRUE), row.names = NULL
  )
  attr(table, "replicates") <- replicates
  table
}

# The least of binary outcomes is 0 in every replicate, and p = 1 then shows no misfit.
with_ties_noted <- function(table, observed, is_default) {
  above <- colMeans(attr(table, "replicates") > observed + 1e-13 * abs(observed), na.rm = TRUE)
  tied <- which(table$p > 0.95 & above <= 0.95 & table$p - above > 0.1)
  if (length(tied) == 0) return(table)
  if (is_default) table$p[tied] <- NA
  inform(
    "Many replicates equal the observed ", enumerate(table$statistic[tied]), ", so ",
    if (is_default) "the p-value says nothing, and is NA." else "a p-value near 1 is no misfit.",
    class = "rmcmc_tied_statistic"
  )
  table
}
