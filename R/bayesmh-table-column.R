# What a regression brings to model_table().

#' @export
table_column.rmcmc_bayesmh <- function(x, label, eform, statistics) { # nolint: object_name_linter.
  model <- x$model
  statistics <- statistics %||% table_statistics
  column <- table_column.default(x, label, FALSE, statistics)
  of_model <- function(error) abort("For `", label, "`: ", conditionMessage(error))
  ratio <- if (!isFALSE(eform)) tryCatch(check_eform(eform, model), rmcmc_error = of_model)
  if (!is.null(ratio)) column$draws <- draws_of_fit(with_ratios(x, ratio))
  levels <- vapply(model$groups, function(group) format_count(length(group$levels)), "")
  names(levels) <- vapply(model$groups, function(group) paste("Levels of", group$name), "")
  column$foot <- c(
    Ratios = ratio, Observations = if ("nobs" %in% statistics) format_count(stats::nobs(x)),
    if ("groups" %in% statistics) levels, column$foot,
    DIC = if ("dic" %in% statistics) criterion_cell(dic_of(x, label))
  )
  column
}
