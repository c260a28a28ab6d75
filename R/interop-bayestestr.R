# bayestestR's summaries of a fit. Its own methods for a data frame of draws do the work.

# The argument by which each generic takes the region of practical equivalence, or "".
bayestest_generics <- c(
  describe_posterior = "rope_range", rope = "range", p_rope = "range", equivalence_test = "range",
  ci = "", eti = "", hdi = "", point_estimate = "", map_estimate = "", p_direction = ""
)

bayestest_registrations <- function() {
  generics <- paste0("bayestestR::", names(bayestest_generics))
  registrations(generics, sampler_classes, "bayestest_summary")
}

# The generics' first argument has other names in other versions, so it is taken from `...`.
#' @evalNamespace bayestest_registrations()
bayestest_summary <- function(..., effects = NULL, parameters = NULL, component = NULL,
                              diagnostic = c("ESS", "Rhat")) {
  generic <- .Generic # nolint: object_usage_linter. Set by dispatch.
  arguments <- list(...)
  at <- Position(function(x) inherits(x, sampler_classes), arguments)
  fit <- arguments[[at]]
  arguments <- arguments[-at]
  # bayestestR's way to ask for a variance too, which is shown anyway.
  if (identical(component, "all")) component <- NULL
  if (generic != "describe_posterior") warn_if_given("diagnostic", "describe_posterior()")
  draws <- chosen_draws(fit, effects, NULL, parameters, c("", "parameters"), component)
  range <- bayestest_generics[[generic]]
  if (nzchar(range) && !is_positional_range(generic, arguments)) {
    if (identical(arguments[[range]] %||% "default", "default")) {
      arguments[[range]] <- equivalence_range(fit)
    }
  }
  posterior <- as.data.frame(pooled_draws(draws), optional = TRUE)
  summarise <- function(...) getExportedValue("bayestestR", generic)(posterior, ...)
  table <- do.call(summarise, arguments)
  if (generic == "describe_posterior") with_diagnostics(table, draws, diagnostic) else table
}

is_positional_range <- function(generic, arguments) {
  unnamed <- sum(!nzchar(names(arguments) %||% character(length(arguments))))
  unnamed >= if (generic == "describe_posterior") 6 else 1
}

# A tenth of a standard deviation: of the response, or of the latent error behind its categories.
#' @evalNamespace registrations("bayestestR::rope_range", sampler_classes, "equivalence_range")
equivalence_range <- function(x, ...) {
  spread <- 1
  if (inherits(x, "rmcmc_bayesmh")) {
    model <- x$model
    shape <- likelihood_of(model)$shape %||% "other"
    if (shape %in% c("logistic", "softmax")) spread <- pi / sqrt(3)
    if (shape == "extreme") spread <- pi / sqrt(6)
    if (model$likelihood %in% c("normal", "t")) {
      spread <- stats::sd(recorded_values(model$y)[observation_rows(model, 1)])
    }
  }
  c(-0.1, 0.1) * spread
}

with_diagnostics <- function(table, draws, diagnostic) {
  if (is.null(diagnostic) || isFALSE(diagnostic)) return(table)
  columns <- c(Rhat = "rhat", ESS = "ess", MCSE = "mcse")
  if (identical(diagnostic, "all")) diagnostic <- names(columns)
  if (!is.character(diagnostic) || !all(diagnostic %in% names(columns))) {
    wanted <- paste("NULL, \"all\" or among", enumerate(names(columns), "\""))
    abort_argument("diagnostic", wanted, diagnostic)
  }
  summary <- precision_table(draws)
  rows <- match(table$Parameter, summary$variable)
  for (name in intersect(names(columns), diagnostic)) {
    table[[name]] <- summary[[columns[[name]]]][rows]
  }
  table
}
