# Says when the instruments of a system cannot tell an endogenous predictor's effect from the
# correlation of the errors.

# The rule of Staiger and Stock (1997), for the F statistic of the first stage.
least_first_stage <- 10

# `flat` are the coefficients with a flat prior.
check_instruments <- function(model, flat) {
  sources <- model$feeds$sources
  if (is.null(sources) || anyNA(sources)) return()
  for (k in unique(model$equation_of[sources > 0])) {
    endogenous <- which(model$equation_of == k & sources > 0)
    stage <- first_stage(model, k, endogenous)
    names <- enumerate(colnames(model$x)[endogenous])
    if (stage$instruments < length(endogenous)) {
      cause <- paste0(
        "the data do not identify ", names, ": each response among an equation's predictors needs ",
        "an instrument, which explains that response and is left out of this equation"
      )
      if (any(endogenous %in% flat)) abort_improper(cause)
      warn("Only the prior decides the result, because ", cause, ".", class = "rmcmc_instruments")
    } else if (isTRUE(stage$statistic < least_first_stage)) {
      warn(
        "The instruments of ", names, " are weak: the first stage has an F statistic of ",
        signif(stage$statistic, 2), ". The posterior then has long tails, which depend on the ",
        "`prior` and mix slowly.",
        class = "rmcmc_instruments"
      )
    }
  }
}

# How many `instruments` equation k has, and the least F `statistic` of its `endogenous` columns.
first_stage <- function(model, k, endogenous) {
  sources <- model$feeds$sources
  involved <- k
  for (j in rev(model$feeds$order)) {
    if (j %in% involved) involved <- c(involved, sources[model$equation_of == j])
  }
  regress <- function(equations) {
    fit <- qr(model$root$x[, model$equation_of %in% equations & sources == 0, drop = FALSE])
    left <- qr.resid(fit, model$root$x[, endogenous, drop = FALSE])
    list(rank = fit$rank, squares = colSums(left^2))
  }
  short <- regress(k)
  long <- regress(involved)
  count <- long$rank - short$rank
  gain <- min(short$squares / long$squares) - 1
  list(instruments = count, statistic = gain * (sum(model$weights) - long$rank) / count)
}
