#' Average marginal effects
#'
#' @description
#' `average_effects()` says how much the expected response changes with each predictor, on average
#' over the rows of the data. Use it when the coefficients of a [bayesmh()] model are hard to read.
#' For example, a logit coefficient is a change in log odds, but its average marginal effect is a
#' change in probability.
#'
#' ```r
#' fit <- bayesmh(case ~ spontaneous + age, data = infert, likelihood = "logit")
#' average_effects(fit)
#' ```
#'
#' The result prints as a table with an estimate and a 95% interval for each effect. The effect of
#' `spontaneous` is about 0.21. So the probability that `case` is 1 rises by about 21 percentage
#' points per unit of `spontaneous`.
#'
#' # Reading the result
#'
#' The effects are worked out for every posterior draw, so each effect has a posterior distribution
#' of its own. Use its mean as the estimate. [diagnose()] explains the columns of the table. In
#' Stata, the same effects come from `margins, dydx(*)`.
#'
#' * For a **numeric predictor**, the effect is the slope of the expected response with respect to
#'   that predictor, averaged over the rows. It takes in every term that has the predictor. So `age`
#'   has just one effect in a model with `age + I(age^2) + age:sex`.
#' * For a **factor, text or a logical variable**, each level after the first has an effect. It is
#'   the average change in the expected response when the variable goes from its first level to that
#'   level. Its name joins the variable and the level, as in `sexmale`. A number that the formula
#'   makes into a factor, as in `factor(cyl)`, is treated in this way too.
#'
#' A dummy variable that is stored as the numbers 0 and 1 counts as numeric, and so it gets a slope.
#' Make it a factor if you want the change from 0 to 1.
#'
#' The meaning of the expected response depends on the model:
#'
#' | model | the effects are on |
#' |---|---|
#' | most models | the mean, which `predict(type = "mu")` gives |
#' | binary or binomial | the probability of success |
#' | [censored] | the mean before censoring |
#' | [categorical] | the probability of each category, with names such as `category:age` |
#' | several [equations] | each response whose equation has that predictor |
#'
#' # Effects at chosen values
#'
#' An effect can differ from row to row. Use `at` to see how it depends on another variable. For
#' example, `at = list(age = c(25, 40))` gives the average effects as if everyone were 25, and again
#' as if everyone were 40. To get the effects for one particular case, give that case as a single
#' row of `newdata`.
#'
#' # Checking the result
#'
#' The note under the table says whether the draws of the effects can be trusted. If it reports a
#' problem, add draws to the fit with `fit <- bayesmh(fit, draws = 50000)`, and compute the effects
#' again. The effects also rely on the model, which you can check with [plot_predictive()].
#'
#' A warning that an effect "is 0 in every draw" usually means that the predictor enters the model
#' only through jumps, and so has no slope. Put that term in `factor()` to get the size of a jump.
#'
#' # Special cases
#'
#' Some terms count as predictors of their own, and stay fixed while the other predictors change:
#'
#' * lags and differences, such as `L(x)` and `D(x)`;
#' * terms that sort a number into classes, such as `cut(age, 3)`, `floor(age / 10)` or
#'   `ifelse(age > 40, 1, 0)`;
#' * terms whose value depends on other rows.
#'
#' A term such as `I(age * (age > 40))` has both a slope and a jump. The effect counts only the
#' slope. A term such as `pmax(school - 12, 0)` has a kink, where its slope changes. A row that lies
#' exactly at the kink, here at 12, gets the mean of the slopes on the two sides.
#'
#' In the average, each fitted row counts according to its frequency weight and its number of
#' trials. The rows of `newdata` all count equally.
#'
#' The rows are processed a few at a time, so memory does not limit their number. The computing time
#' grows with the number of rows times the number of draws. It is longest for a [nonlinear] formula
#' or your own likelihood, where a smaller `draws` may be enough.
#'
#' @param fit A fitted model from [bayesmh()].
#' @param variables The names of the predictors whose effects you want. By default you get all.
#' @param at A named list of values at which to compute the effects, such as
#'   `list(age = c(30, 50))`. The variable is set to each value in turn, in all the rows, and any
#'   lags of it are set too. With several variables, every combination of their values is used. If
#'   there is more than one combination, each effect has a name such as `income at age = 30`. By
#'   default every row keeps its own values.
#' @param newdata A data frame with the rows to average over. The default is the rows that were
#'   fitted. A single row gives the effects at the values in that row.
#' @param draws The greatest number of posterior draws to use, taken at even spacing. By default all
#'   are used.
#' @param re.form For a [multilevel] model, the group effects to include, as for
#'   [predict()][predict.rmcmc_bayesmh]. By default each row has the effects of its own group, and
#'   `NA` sets them all to zero.
#' @param cores The greatest number of threads to use. The default is one for each processor core.
#' @return The posterior draws of the effects, as a [coda::mcmc.list()] of class `rmcmc_effects`. It
#'   prints as the table of [diagnose()], which `summary()` returns. `as.matrix()` gives the draws,
#'   with a column for each effect. You can also pass the result to [plot_intervals()],
#'   [model_table()] and [derive_draws()].
#' @examples
#' set.seed(1)
#'
#' # 1. Fit a logit model. Its coefficients are changes in log odds.
#' fit <- bayesmh(case ~ spontaneous + age, infert, "logit", draws = 1000)
#'
#' # 2. Get the average effects, which are changes in probability.
#' effects <- average_effects(fit)
#' effects
#' plot_intervals(effects)
#'
#' # 3. Check them against glm(). A row's slope is the logit coefficient times p (1 - p).
#' classical <- glm(case ~ spontaneous + age, binomial, infert)
#' p <- fitted(classical)
#' coef(classical)[-1] * mean(p * (1 - p))
#'
#' # 4. Get the effect of `spontaneous` as if everyone were 25, and as if everyone were 40.
#' average_effects(fit, "spontaneous", at = list(age = c(25, 40)))
#'
#' # `age` has one effect although it is in two terms. The factor `education` has an effect for each
#' # level after the first.
#' formula <- case ~ age + I(age^2) + education + spontaneous
#' larger <- bayesmh(formula, infert, "probit", draws = 1000)
#' average_effects(larger)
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

#' @export
summary.rmcmc_effects <- function(object, ...) {
  diagnose(object, ...)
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
