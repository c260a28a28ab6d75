# Fits as tidy tables, for broom and whatever builds on its generics.
# nolint start: object_name_linter. broom's names.

#' @evalNamespace registrations("generics::tidy", sampler_classes, "tidy_draws")
tidy_draws <- function(x, conf.int = FALSE, conf.level = 0.95, ..., effects = NULL, pars = NULL,
                       conf.method = c("quantile", "HPDinterval"), robust = FALSE,
                       exponentiate = FALSE, component = NULL) {
  warn_if_unused("tidy()", ...)
  conf.level <- check_number(conf.level, 0, 1)
  is_hpd <- check_choice(conf.method, c("quantile", "HPDinterval")) == "HPDinterval"
  draws <- chosen_draws(x, effects, pars, component = component)
  kinds <- draws$kinds
  if (check_flag(exponentiate)) draws <- exponentiated(draws, kinds %in% c("fixed", "ran_vals"))
  summary <- diagnose(draws, conf.level, if (is_hpd) "hpd" else "equal-tailed")
  table <- data.frame(term = summary$variable, estimate = summary$mean, std.error = summary$sd)
  if (check_flag(robust)) {
    spread <- function(at) stats::mad(variable_matrix(draws, at))
    table$estimate <- summary$median
    table$std.error <- ifelse(is.na(summary$sd), NA, vapply(seq_along(kinds), spread, 0))
  }
  if (check_flag(conf.int)) table[c("conf.low", "conf.high")] <- summary[c("lower", "upper")]
  table[c("rhat", "ess")] <- summary[c("rhat", "ess")]
  if (inherits(x, "rmcmc_bayesmh")) table$effect <- kinds
  as_tidy_table(table)
}

#' @evalNamespace registrations("generics::glance", sampler_classes, "glance_at_draws")
glance_at_draws <- function(x, ..., looic = FALSE, component = NULL) {
  warn_if_unused("glance()", ...)
  draws <- chosen_draws(x, component = component)
  summary <- precision_table(draws)
  worst <- function(of, values) if (all(is.na(values))) NA_real_ else of(values, na.rm = TRUE)
  row <- data.frame(
    chains = draws$chains, pss = draws$rows * draws$chains,
    max.rhat = worst(max, summary$rhat), min.ess = worst(min, summary$ess)
  )
  if (!is.null(draws$divergent)) row$divergences <- sum(trajectory_matrix(x, "divergences"))
  if (inherits(x, "rmcmc_bayesmh")) {
    row <- data.frame(algorithm = x$model$method$label, row, nobs = stats::nobs(x))
    if ("sigma2" %in% likelihood_of(x$model)$extra) row$sigma <- stats::sigma(x)
  }
  if (check_flag(looic)) {
    check_regression_fit(x, "x")
    if (!requireNamespace("loo", quietly = TRUE)) abort("`looic` needs the loo package.")
    row[c("looic", "elpd_loo", "p_loo")] <- as.list(
      loo::loo(x)$estimates[c("looic", "elpd_loo", "p_loo"), "Estimate"]
    )
  }
  as_tidy_table(row)
}

#' @exportS3Method generics::augment
augment.rmcmc_bayesmh <- function(x, data = NULL, newdata = NULL, ...,
                                  type.predict = c("response", "link"), se_fit = TRUE,
                                  interval = c("none", "confidence", "prediction"),
                                  conf.level = 0.95, draws = NULL, re.form = NULL) {
  check_no_dots("augment()", ...)
  model <- x$model
  is_link <- check_choice(type.predict, c("response", "link")) == "link"
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  conf.level <- check_number(conf.level, 0, 1)
  if (interval == "prediction" && (is_link || !is.null(model$categories))) {
    abort("`interval = \"prediction\"` needs outcomes that are numbers, on their own scale.")
  }
  table <- if (is.null(newdata)) fitted_table(x, data) else plain_table(newdata, "newdata")
  summarise <- function(type) {
    stats::predict(x, newdata, type, NULL, draws, TRUE, conf.level, re.form = re.form)
  }
  expected <- summarise(if (is_link) "link" else mean_type(model))
  ends <- switch(interval, confidence = expected, prediction = in_silence(summarise("ysim")))
  layers <- expected$category %||% expected$response
  columns <- list(
    .fitted = expected$mean, .lower = ends$lower, .upper = ends$upper,
    .se.fit = if (check_flag(se_fit)) expected$sd,
    .resid = if (!is_link) residuals_about(expected$mean, x, newdata)
  )
  for (name in names(Filter(Negate(is.null), columns))) {
    labels <- if (is.null(layers)) name else paste0(name, ".", unique(layers))
    table[labels] <- as.data.frame(matrix(columns[[name]], nrow(table), byrow = TRUE))
  }
  if (!is_link && !is.null(model$categories)) {
    likeliest <- max.col(matrix(expected$mean, nrow(table), byrow = TRUE), "first")
    table$.fitted <- factor(model$categories[likeliest], model$categories)
  }
  as_tidy_table(table)
}

# nolint end

exponentiated <- function(draws, is_chosen) {
  if (draws$batch_length > 1) abort("`exponentiate` needs draws, and `x` holds batch means.")
  of_one <- function(at) (if (is_chosen[at]) exp else identity)(variable_matrix(draws, at))
  replace_variables(draws, lapply(seq_along(is_chosen), of_one), draws$variables)
}

plain_table <- function(data, arg) {
  table <- as_regression_data(data, arg, list())
  if (is.environment(table)) abort_argument(arg, "a data frame", data)
  reading(arg, if (is.data.frame(table)) table else as.data.frame(table, optional = TRUE))
}

# The fitted rows of the fit's own data, or of a `data` that has those rows or all.
fitted_table <- function(fit, data) {
  own <- plain_table(stored_data(fit), "data")
  kept <- fitted_positions(fit, own)
  table <- if (is.null(data)) own else plain_table(data, "data")
  if (!nrow(table) %in% c(nrow(own), length(kept))) {
    counts <- enumerate(format_count(unique(c(length(kept), nrow(own)))), "", "or")
    abort(
      "`data` must have the ", counts, " rows of the fit, not ", format_count(nrow(table)),
      ". Give other rows as `newdata`."
    )
  }
  if (nrow(table) == nrow(own)) table[kept, , drop = FALSE] else table
}

# Row by row, as `expected` is. NULL where the outcomes are missing, censored or no numbers.
residuals_about <- function(expected, fit, newdata) {
  model <- fit$model
  if (!is.null(model$categories) || isTRUE(model$is_censored)) return(NULL)
  read <- function() in_silence(prediction_rows(fit, newdata, "resid", NULL, NULL, NA)$y)
  observed <- tryCatch(read(), rmcmc_error = function(error) NULL)
  if (!is.null(observed)) c(t(observed)) - expected
}

# broom puts row names that are not mere positions in a column.
as_tidy_table <- function(table) {
  if (!identical(row.names(table), as.character(seq_len(nrow(table))))) {
    table <- data.frame(.rownames = row.names(table), table, row.names = NULL, check.names = FALSE)
  }
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}
