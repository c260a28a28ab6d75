#' Average marginal effects
#'
#' By how much does the expected response change with each predictor, on average over the rows?
#' This is Stata's `margins, dydx(*)`, worked out for every posterior draw, so that the result has a
#' posterior of its own.
#'
#' The effect of a number is the slope of the response in it, through every term that has it: `age`
#' in `age + I(age^2) + age:sex` has one effect. That holds for a number that is 0 or 1 too, so make
#' such a dummy a factor. The effect of a factor, of text or of a logical is the change from its
#' first level to each other one, named as `sexmale`. So is that of `cyl` in `factor(cyl)`.
#'
#' The response is what `predict(type = "mu")` gives, and so a probability for a binary or binomial
#' model, and the mean before censoring for a [censored] one. A [categorical] model has an effect on
#' the probability of each category, named as `category:age`, and several [equations] have one on
#' each response whose equation has that predictor.
#'
#' Some terms count as predictors of their own, and stay fixed while the others change: lags and
#' differences, classes of a number such as `cut(age, 3)`, `floor(age / 10)` or
#' `ifelse(age > 40, 1, 0)`, and terms that depend on other rows. A jump within a term that has a
#' slope too, as `I(age * (age > 40))` does, adds nothing to that slope. A row exactly at a kink,
#' as 12 is in `pmax(school - 12, 0)`, has the mean of the slopes on its two sides.
#'
#' The rows of the fit count by their frequency weights and their trials, and those of `newdata`
#' count equally. They are taken a few at a time, so memory does not limit their number. The time
#' grows with the rows times the draws, and is greatest for a [nonlinear] formula or your own
#' likelihood, where fewer `draws` may do.
#'
#' @param fit A result of [bayesmh()].
#' @param variables The names of some predictors. By default, all.
#' @param at A named list of values, as in `list(age = c(30, 50))`. Each variable is set to each of
#'   its values in all rows, in every combination, and its lags follow it. With more than one
#'   combination, the names say which, as `income at age = 30` does.
#' @param newdata The rows to average over. By default, those that were fitted. One row gives the
#'   effects at its values.
#' @param draws At most how many of the draws to use, evenly spaced. By default, all.
#' @param re.form Which group effects to include, as for [predict()][predict.rmcmc_bayesmh]. By
#'   default each row has those of its level.
#' @param cores The most threads to use. By default, one for each core.
#' @return A [coda::mcmc.list()] of class `rmcmc_effects`, which prints as the table of
#'   [diagnose()]. `as.matrix()` gives its draws, and [plot_intervals()], [model_table()] and
#'   [derive_draws()] take it.
#' @examples
#' set.seed(1)
#' fit <- bayesmh(case ~ age + I(age^2) + education + spontaneous, infert, "probit", draws = 1000)
#' average_effects(fit)
#' average_effects(fit, "spontaneous", at = list(age = c(25, 40)))
#' @export
average_effects <- function(fit, variables = NULL, at = NULL, newdata = NULL, draws = NULL,
                            re.form = NULL, # nolint: object_name_linter. As in lme4.
                            cores = getOption("rmcmc.cores")) {
  check_regression_fit(fit)
  cores <- check_execution("threads", cores)$cores
  if (!is.null(draws)) draws <- check_count(draws)
  # Before the fit's earlier variables stand in for the workspace's.
  force(list(variables, at, newdata))
  local_globals(fit$globals, quietly = TRUE)
  local_lost_objects(fit)
  study <- read_predictors(fit, newdata, re.form)
  predictors <- study$predictors[check_predictors(variables, study)]
  settings <- check_settings(at, study)
  fit <- with_spaced_chains(with_needed_effects(fit, study$base), draws)
  draws <- as.matrix(fit)
  passes <- sum(vapply(predictors, function(one) max(1, length(one$levels)), 0)) * length(settings)
  work <- new_sum_work(fit$model, draws, study$weights, cores, passes)
  values <- lapply(settings, function(setting) effects_at(study, predictors, setting, work))
  if (is.null(at) && is.null(newdata)) warn_of_flat_predictors(values[[1]], predictors)
  if (length(settings) > 1) {
    label <- function(values, name) `colnames<-`(values, paste(colnames(values), "at", name))
    values <- Map(label, values, names(settings))
  }
  values <- do.call(cbind, unname(values))
  is_absent <- fit$model$likelihood == "mvnormal" & is_always_zero(values)
  chains <- as_chains_of(draws_of_fit(fit), values[, !is_absent | all(is_absent), drop = FALSE])
  structure(chains, class = c("rmcmc_effects", "mcmc.list"))
}

#' @export
print.rmcmc_effects <- function(x, digits = 4, ...) {
  writeLines("Average marginal effects")
  print(diagnose(x, ...), digits = digits, all = TRUE)
  invisible(x)
}

is_always_zero <- function(values) {
  colSums(values != 0) %in% 0
}

warn_of_flat_predictors <- function(values, predictors) {
  labels <- unlist(lapply(predictors, `[[`, "labels"))
  flat <- labels[rowSums(!matrix(is_always_zero(values), length(labels))) == 0]
  if (length(flat) == 0) return()
  warn(
    "The effect of ", enumerate(without_backquotes(flat)), " is 0 in every draw, as it is where a ",
    "term has only jumps. For the size of a jump, put that term in factor().",
    class = "rmcmc_no_slope"
  )
}

# A matrix with a column for each effect, layer after layer.
effects_at <- function(study, predictors, setting, work) {
  table <- study$table_at(setting)
  base <- study$rows_of(table)
  is_discrete <- lengths(lapply(predictors, `[[`, "levels")) > 0
  changes <- function(predictor) {
    mean_at <- function(k) {
      table[[predictor$name]] <- predictor$levels[rep(k, nrow(table))]
      summed_means(study$rows_of(table), work)
    }
    first <- mean_at(1)
    lapply(seq_along(predictor$levels)[-1], function(k) mean_at(k) - first)
  }
  direction <- function(predictor) rows_slope(study, table, base, predictor)
  effects <- vector("list", length(predictors))
  effects[is_discrete] <- lapply(predictors[is_discrete], changes)
  effects[!is_discrete] <- lapply(
    summed_slopes(base, predictors[!is_discrete], direction, work), list
  )
  labels <- unlist(lapply(predictors, `[[`, "labels"))
  layers <- unlist(prediction_layers(work$model, work$type, NULL))
  values <- array(unlist(effects), c(nrow(work$draws), max(1, length(layers)), length(labels)))
  if (length(layers) > 0) labels <- paste0(rep(layers, each = length(labels)), ":", labels)
  matrix(aperm(values, c(1, 3, 2)), nrow(work$draws), dimnames = list(NULL, labels))
}

check_predictors <- function(variables, study) {
  names <- vapply(study$predictors, `[[`, "", "name")
  if (length(names) == 0) abort("`fit` has no predictor, and so no effect.")
  if (is.null(variables)) return(seq_along(names))
  if (!is.character(variables)) abort_argument("variables", "the names of predictors", variables)
  which(names %in% unique(names)[check_variables(variables, unique(names))])
}

# One named list for each combination, named by its description.
check_settings <- function(at, study) {
  if (is.null(at)) return(list(list()))
  if (is.numeric(at) && !is.null(names(at))) at <- as.list(at)
  if (!is.list(at) || length(at) == 0 || sum(nzchar(names(at))) < length(at)) {
    abort_argument("at", "a named list of values, such as list(age = c(30, 50))", at)
  }
  known <- names(study$reference)
  names(at) <- known[check_variables(names(at), known, "at")]
  if (anyDuplicated(names(at))) {
    abort("`at` names `", names(at)[anyDuplicated(names(at))], "` twice.")
  }
  at <- Map(check_setting, at, names(at), list(study))
  grid <- expand.grid(lapply(at, seq_along))
  settings <- lapply(seq_len(nrow(grid)), function(k) Map(`[`, at, unlist(grid[k, ])))
  label <- function(setting) {
    paste(names(setting), "=", vapply(setting, as.character, ""), collapse = ", ")
  }
  stats::setNames(settings, vapply(settings, label, ""))
}

check_setting <- function(values, name, study) {
  column <- bare_column(study$reference[[name]], name)
  levels <- Find(function(one) one$name == name, study$predictors)$levels %||%
    if (is_categories(column)) unique(column)
  refuse <- function(wanted, given) {
    abort("In `at`, `", name, "` must be ", wanted, ", not ", describe(given), ".")
  }
  if (NCOL(column) > 1) abort("`at` cannot set `", name, "`, which has several columns.")
  if (!is.atomic(values) || length(values) == 0) refuse("some values", values)
  if (is.null(levels)) {
    is_alike <- identical(column_class(values), column_class(column)) && all(is.finite(values))
    if (!is_alike) refuse(paste("finite and", column_class(column)), values)
    return(unique(values))
  }
  labels <- as.character(bare_column(levels, name))
  found <- match(as.character(values), labels)
  if (anyNA(found)) refuse(paste("among", enumerate(labels, "\"")), values[is.na(found)][1])
  levels[unique(found)]
}
