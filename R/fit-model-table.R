#' A table of several models
#'
#' Sets fits side by side, as a paper does: a column for each, a row for each variable, and below
#' those the size of the sample and some criteria. `knitr::kable()` prints it in a report, and
#' [write.csv()] saves it for a spreadsheet.
#'
#' Variables are matched by name, and a cell is empty where a model has none. So to compare orders
#' of lags, write `L(y) + L(y, 2)`, since `L(y, 1:2)` gives other names. Group effects are shown
#' only if `variables` asks for them.
#'
#' The criteria are those of [log_marginal()] and [dic()], and can be compared only between models
#' of the same observations; a message says when they are not. One that a model has not is left
#' empty, as the marginal likelihood is under an improper prior. That of your own density rests on
#' its constants, so it is shown only if you name it in `statistics`.
#'
#' @param ... Fits, results of [average_effects()] or [derive_draws()], or any other draws that
#'   [diagnose()] takes. Or one list of those. Names label the columns.
#' @param variables The names of the variables to show, in order. If it has names of its own, as in
#'   `c(Weight = "wt")`, those label the rows.
#' @param spread What follows each posterior mean: its `"sd"` in parentheses, or an equal-tailed
#'   `"interval"` in brackets.
#' @param prob The probability of that interval.
#' @param digits Each cell has the decimals that give its sd so many significant digits.
#' @param eform Whether to show a regression's coefficients as ratios, or the name of the ratio, as
#'   for [bayesmh_methods]. A row at the foot then says which ratio each column has.
#' @param statistics The rows at the foot: any of `"nobs"`, `"groups"`, `"log_marginal"` and
#'   `"dic"`. By default, all that a regression has. `FALSE` gives none.
#' @return A data frame of text, with the column `term` and then one for each model.
#' @examples
#' set.seed(1)
#' small <- bayesmh(mpg ~ wt, mtcars, draws = 2000)
#' large <- update(small, . ~ . + hp)
#' model_table(small, large)
#' model_table(
#'   "(1)" = small, "(2)" = large,
#'   variables = c(Weight = "wt", Power = "hp"), spread = "interval", statistics = "nobs"
#' )
#' @export
model_table <- function(..., variables = NULL, spread = c("sd", "interval"), prob = 0.95,
                        digits = 2, eform = FALSE, statistics = NULL) {
  fits <- labelled_fits(list(...), eval(substitute(alist(...))))
  if (length(fits) == 0) abort("`...` is empty: give at least one fit.")
  if (anyDuplicated(c("term", names(fits)))) {
    abort("The models in `...` need names of their own, and none can be `term`.")
  }
  spread <- check_choice(spread, c("sd", "interval"))
  prob <- check_number(prob, 0, 1)
  if (spread == "sd") warn_if_given("prob", "`spread = \"interval\"`")
  digits <- check_count(digits, max = 10)
  statistics <- check_table_statistics(statistics)

  columns <- Map(table_column, fits, names(fits), list(eform), list(statistics))
  shown <- chosen_variables(variables, lapply(columns, `[[`, "draws"))
  feet <- lapply(columns, `[[`, "foot")
  foot <- merged_order(lapply(feet, names))
  has_criteria <- function(foot) any(c("Log marginal likelihood", "DIC") %in% names(foot))
  inform_if_incomparable(fits[vapply(feet, has_criteria, NA)])
  cells <- function(column) {
    at <- match(shown, column$draws$variables)
    of_one <- function(at) table_cell(c(variable_matrix(column$draws, at)), spread, prob, digits)
    text <- c(vapply(at, function(at) if (is.na(at)) "" else of_one(at), ""), column$foot[foot])
    unname(replace(text, is.na(text), ""))
  }
  table <- list2DF(c(list(term = printable(c(names(shown), foot))), lapply(columns, cells)))
  structure(table, class = c("rmcmc_model_table", "data.frame"))
}

# Where the models do not fit side by side, each spread goes below its mean, as in a journal.
#' @export
print.rmcmc_model_table <- function(x, digits = NULL, ...) {
  if (...length() > 0 || ncol(x) < 2 || !all(vapply(x, is.character, NA)) || fits_console(x)) {
    return(print_fitting(x, digits, NULL, ...))
  }
  means <- c(x[1], lapply(x[-1], sub, pattern = " [[(].*", replacement = ""))
  spreads <- Map(function(cell, mean) substring(cell, nchar(mean) + 2), x, means)
  is_shown <- rbind(TRUE, Reduce(`|`, lapply(spreads, nzchar)))
  write_table(Map(function(mean, spread) rbind(mean, spread)[is_shown], means, spreads))
  invisible(x)
}

inform_if_incomparable <- function(fits) {
  tell <- function(condition) {
    inform(
      "The criteria in the table cannot all be compared. For that, ", conditionMessage(condition),
      class = "rmcmc_incomparable"
    )
  }
  tryCatch(check_same_observations(fits, names(fits)), rmcmc_error = tell)
}

table_statistics <- c("nobs", "groups", "log_marginal", "dic")

check_table_statistics <- function(statistics) {
  if (is.null(statistics)) return(NULL)
  if (isFALSE(statistics)) return(character())
  is_text <- is.character(statistics) && length(statistics) > 0
  if (!is_text || !all(statistics %in% table_statistics)) {
    wanted <- paste("FALSE, or among", enumerate(table_statistics, "\""))
    abort_argument("statistics", wanted, statistics)
  }
  statistics
}

# The `draws` of one column, and its `foot` as named text. NULL `statistics` means the default.
table_column <- function(x, label, eform, statistics) {
  UseMethod("table_column")
}

#' @export
table_column.default <- function(x, label, eform, statistics) { # nolint: object_name_linter.
  if (!isFALSE(eform)) abort("`eform` needs regressions, and `", label, "` is none.")
  draws <- as_chain_draws(x, label)
  warn_if_batch_means(draws, "The sds and intervals are not the posterior's.")
  is_fit <- inherits(x, "rmcmc_fit")
  is_doubtful <- is_fit && !isTRUE(x[["is_cleared"]]) &&
    has_doubtful_variable(select_variables(draws, uncleared_variables(draws)))
  if (is_doubtful) {
    warn(
      "Do not trust the draws of `", label, "` yet: see diagnose().", class = "rmcmc_convergence"
    )
  }
  marginal <- if (is_fit && "log_marginal" %in% statistics) {
    criterion_cell(marginal_of(x, label, "bridge"))
  }
  list(draws = draws, foot = c(character(), `Log marginal likelihood` = marginal))
}

# NULL for a criterion that the model has not.
criterion_cell <- function(value) {
  tryCatch(sprintf("%.1f", value), rmcmc_error = function(error) NULL)
}

table_cell <- function(draws, spread, prob, digits) {
  if (!all(is.finite(draws))) return("NA")
  sd <- stats::sd(draws)
  decimals <- if (isTRUE(sd > 0)) digits - 1 - floor(log10(signif(sd, digits))) else digits
  show <- function(x) {
    if (decimals > 7 || abs(x) >= 1e9) return(formatC(x, digits = digits, format = "e"))
    # Adding zero turns -0 into 0.
    formatC(round(x, max(0, decimals)) + 0, digits = max(0, decimals), format = "f")
  }
  if (spread == "sd") {
    return(paste0(show(mean(draws)), " (", if (is.na(sd)) "NA" else show(sd), ")"))
  }
  ends <- stats::quantile(draws, (1 + c(-1, 1) * prob) / 2, names = FALSE)
  paste0(show(mean(draws)), " [", show(ends[1]), ", ", show(ends[2]), "]")
}
