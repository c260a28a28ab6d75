# Runs a statistic in Rust on each variable that can have one, and says why the others cannot.

# The names of the numbers that Rust returns for each statistic.
statistic_values <- local({
  precision <- c("mean", "ess", "mcse")
  list(
    range = c("least", "greatest"), bulk = "ess", tail = "ess", rhat = "rhat",
    rough_rhat = "rhat", chance = c("location", "location_ess", "spread", "spread_ess"),
    ess = precision, spectral = precision, initseq = precision, stata = precision,
    batch = c(precision, "correlation"), hpd = c("lower", "upper"),
    spread = c("mean", "sd", "median", "lower", "upper"),
    gelman = c("correction", "fixed", "random", "within_freedom"),
    heidel = c("p", "discarded", "mean", "mcse"), raftery = c("burnin", "kept"),
    summary = c(
      "mean", "sd", "mcse", "median", "lower", "upper", "ess", "ess_tail", "rhat", "tail_index"
    )
  )
})

# The reasons, as given in warnings and in the advice of diagnose().
draws_faults <- c(
  not_finite = "some draws are NA, NaN or infinite",
  constant = "all draws are equal",
  stuck = "each chain stays at one value, and the chains disagree"
)

# A matrix with a row for each variable or, `by_chain`, for each variable of each chain in turn.
# Rows whose `problem` is not NA are left NA. `...` are the settings of the statistic.
draws_statistic <- function(draws, statistic, problem, ..., by_chain = FALSE,
                            values = statistic_values[[statistic]]) {
  wanted <- is.na(problem)
  result <- matrix(NA_real_, length(wanted), length(values))
  if (any(wanted)) {
    request <- list(
      statistic = statistic, by_chain = by_chain, width = length(values), wanted = which(wanted),
      ...
    )
    progress <- progress_reporter(length(wanted), "Diagnosing")
    result <- from_rust(.Call(wrap__draws_statistic, draws, request, progress))
    result[is.na(result) | !wanted] <- NA
  }
  colnames(result) <- values
  result
}

# The least and the greatest draws, as matrices of variable x chain.
draws_ranges <- function(draws) {
  count <- length(draws$variables)
  ranges <- draws_statistic(draws, "range", rep(NA, count * draws$chains), by_chain = TRUE)
  list(least = matrix(ranges[, 1], count), greatest = matrix(ranges[, 2], count))
}

# Why each row of draws_statistic() cannot be computed, or NA. This alone decides what is
# degenerate. `allow` names the `draws_faults` that the statistic can bear.
draws_problems <- function(draws, by_chain = FALSE, least_rows = 4, allow = NULL) {
  count <- length(draws$variables) * if (by_chain) draws$chains else 1
  if (draws$rows < least_rows) {
    return(rep(too_few_draws(draws, least_rows), count))
  }
  ranges <- lapply(draws_ranges(draws), matrix, nrow = count)
  in_all <- function(holds) rowSums(holds, na.rm = TRUE) == ncol(holds)
  fault <- rep(NA_character_, count)
  fault[in_all(ranges$least == ranges$greatest)] <- "stuck"
  fault[!is.na(fault) & in_all(ranges$least == ranges$least[, 1])] <- "constant"
  fault[!in_all(is.finite(ranges$least) & is.finite(ranges$greatest))] <- "not_finite"
  unname(draws_faults[replace(fault, fault %in% allow, NA)])
}

too_few_draws <- function(draws, least_rows) {
  paste0(
    "too few draws (", format_count(draws$rows), " in a chain, where ", format_count(least_rows),
    " are needed)"
  )
}

# One warning for every NA among `values`. `otherwise` is the reason where no problem was foreseen.
warn_undefined <- function(what, draws, values, problem, otherwise = "the draws vary too little") {
  problem[is.na(problem) & is.na(values)] <- otherwise
  variables <- rep_len(seq_along(draws$variables), length(problem))
  problem[draws$variables[variables] %in% draws$fixed] <- NA
  if (all(is.na(problem))) return(invisible())
  chains <- (seq_along(problem) - 1) %/% length(draws$variables) + 1
  sentence <- function(reason) {
    affected <- split(chains[problem %in% reason], variables[problem %in% reason])
    labels <- paste0("`", draws$variables[as.integer(names(affected))], "`")
    partly <- lengths(affected) < max(chains)
    labels[partly] <- paste0(labels[partly], " (", vapply(affected[partly], name_chains, ""), ")")
    paste0(what, " is NA for ", enumerate(labels, ""), ": ", reason, ".")
  }
  sentences <- vapply(unique(problem[!is.na(problem)]), sentence, "")
  warn(paste(sentences, collapse = "\n"), class = "rmcmc_undefined")
}

name_chains <- function(chains) {
  paste(if (length(chains) > 1) "chains" else "chain", enumerate(chains, ""))
}

# A data frame with the rows of a statistic that was computed `by_chain`.
by_chain_frame <- function(draws, ...) {
  chain <- rep(seq_len(draws$chains), each = length(draws$variables))
  data.frame(chain = chain, variable = draws$variables, ..., row.names = NULL)
}

# The "ess" or the "mcse" of each variable, by any method, with a warning for each NA.
precision_of <- function(draws, value, method, ...) {
  # Each half of a split chain needs three draws.
  problem <- draws_problems(draws, least_rows = if (method %in% c("bulk", "tail", "ess")) 6 else 4)
  result <- draws_statistic(draws, method, problem, ...)
  otherwise <- switch(method,
    tail = "too many draws tie with the 5% or the 95% quantile",
    batch = "the batch means do not vary",
    initseq = "the autocovariances sum to zero or less, as in a chain that alternates",
    "the draws vary too little"
  )
  warn_undefined(paste("The", toupper(value)), draws, result[, value], problem, otherwise)
  if (method == "batch") warn_if_batches_correlate(draws, result[, "correlation"], ...)
  stats::setNames(result[, value], draws$variables)
}

warn_if_batches_correlate <- function(draws, correlation, size, ...,
                                      remedy = "`batch_size`, or use `method = \"ess\"`") {
  batches <- draws$chains * (draws$rows %/% size)
  correlated <- which(correlation > max(0.2, 3 / sqrt(batches)))
  if (length(correlated) == 0) return(invisible())
  warn(
    "The MCSE is too small for ", enumerate(draws$variables[correlated]), ": neighbouring batch ",
    "means have a correlation of up to ", round(max(correlation[correlated]), 2),
    ". Increase ", remedy, ".",
    class = "rmcmc_short_batches"
  )
}
