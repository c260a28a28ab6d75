# bayesplot's pictures of a response beside its replicates.
# nolint start: object_name_linter. An S3 method, with rstanarm's names.

#' @exportS3Method bayesplot::pp_check
pp_check.rmcmc_bayesmh <- function(object, plotfun = type, nreps = ndraws, seed = NULL, ...,
                                   type = NULL, ndraws = NULL, newdata = NULL, resp = NULL,
                                   re.form = re_formula, re_formula = NULL) {
  model <- object$model
  data <- replicated_rows(object, newdata, re.form)
  rows <- response_rows(model, resp, nrow(data$x))
  y <- as.double(data$y[rows])
  is_discrete <- all(y == round(y)) && length(unique(y)) <= 20 &&
    !likelihood_of(model)$response %in% c("real", "positive", "duration", "equations")
  name <- check_ppc_name(plotfun %||% if (is_discrete) "bars" else "dens_overlay")
  plot <- getExportedValue("bayesplot", name)
  if (endsWith(name, "_grouped") && !"group" %in% ...names()) {
    abort("`group` is missing, and \"", name, "\" needs it: give the name of a column.")
  }
  if (!is.null(nreps)) check_count(nreps, arg = if (is.null(ndraws)) "nreps" else "ndraws")
  draws <- prediction_draws(object, nreps %||% default_replicates(name), data)
  check_memory(2 * nrow(draws) * length(data$y), "nreps")
  # Binned errors are those about the expected outcome.
  predicted <- if (name == "ppc_error_binned") check_prediction_type("mu", model) else "ysim"
  replicates <- under_seed(seed, replicated_values(object, data, draws, predicted))
  yrep <- t(replicates[rows, , drop = FALSE])
  given <- list(...)
  for (arg in intersect(c("group", "x"), names(given))) {
    given[[arg]] <- ppc_column(given[[arg]], arg, object, newdata, data)
  }
  if (startsWith(name, "ppc_loo") && !any(c("lw", "psis_object") %in% names(given))) {
    given <- c(given, loo_weights_for(plot, object, newdata, nrow(draws)))
  }
  do.call(function(...) plot(y, yrep, ...), given)
}

# nolint end

check_ppc_name <- function(name) {
  full <- if (is.character(name) && length(name) == 1) paste0("ppc_", sub("^ppc_", "", name))
  if (!isTRUE(full %in% getNamespaceExports("bayesplot"))) {
    wanted <- "one of bayesplot::available_ppc(), such as \"dens_overlay\", \"bars\" or \"stat\""
    abort_argument("plotfun", wanted, name)
  }
  full
}

# Few where each gets a curve or a panel, and many where they are summarised.
default_replicates <- function(name) {
  if (startsWith(name, "ppc_loo")) return(4000)
  if (grepl("overlay", name)) return(50)
  is_summary <- grepl("stat|avg|interval|ribbon|bars|rootogram|violin|pit|data", name)
  if (is_summary) 1000 else if (endsWith(name, "_grouped")) 3 else 8
}

# Where one response stands among the replicates of a draw.
response_rows <- function(model, resp, count) {
  if (model$likelihood != "mvnormal") {
    if (!is.null(resp)) abort("`resp` needs a fit of several equations.")
    return(seq_len(count))
  }
  responses <- names(model$equation_terms)
  if (is.null(resp)) {
    inform("This checks `", responses[1], "`. `resp` chooses another response.")
    resp <- responses[1]
  }
  (match(check_choice(resp, responses), responses) - 1) * count + seq_len(count)
}

# A value for each of the replicated `rows`, from a column's name or from one for each row.
ppc_column <- function(values, arg, fit, newdata, rows) {
  is_name <- is.character(values) && length(values) == 1
  if (!is_name && length(values) == nrow(rows$x)) return(values)
  table <- if (is.null(newdata)) fitted_table(fit, NULL) else plain_table(newdata, "newdata")
  if (is_name) {
    if (!values %in% names(table)) abort_argument(arg, "the name of a column of the data", values)
    values <- table[[values]]
  }
  if (length(values) != nrow(table)) {
    abort_argument(arg, paste("a column's name, or", format_count(nrow(table)), "values"), values)
  }
  values[rows$covariate_rows]
}

loo_weights_for <- function(plot, fit, newdata, draws) {
  if (!is.null(newdata)) abort("A check that leaves one row out needs no `newdata`.")
  if (!requireNamespace("loo", quietly = TRUE)) abort("This `plotfun` needs the loo package.")
  psis <- loo::psis(-pointwise_log_lik(fit, draws), r_eff = NA)
  if ("psis_object" %in% names(formals(plot))) {
    return(list(psis_object = psis))
  }
  list(lw = stats::weights(psis))
}
