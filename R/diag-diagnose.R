#' Summarise draws and say whether to trust them
#'
#' @description
#' Use `diagnose()` after any run of MCMC. It prints a table of the estimates and their precision,
#' and then says in plain sentences whether the draws can be trusted, and what to do if they cannot.
#'
#' ```r
#' fit <- mh_sample(function(p) -sum(p^2) / 2, c(a = 0, b = 0))
#' diagnose(fit)
#' ```
#'
#' It takes the result of every sampler in this package. It also takes draws from elsewhere: a
#' vector, a matrix with a column for each variable, or the objects of coda, posterior, rjags and
#' rstan. `summary()` of a fit gives the same table.
#'
#' @details
#' # Reading the table
#'
#' The table has a row for each variable. The first columns describe the posterior, and the others
#' describe how well the chains have explored it.
#'
#' | column | what it is | what to hope for |
#' |---|---|---|
#' | `mean`, `median` | Two estimates of the variable. | |
#' | `sd` | The posterior standard deviation: how uncertain the variable is. | |
#' | `lower`, `upper` | The credible interval, with 95% of the posterior by default. | |
#' | `mcse` | The Monte Carlo error: how much `mean` varies between runs. | far below `sd` |
#' | `ess` | The effective sample size: the worth in independent draws. | 100 per chain |
#' | `tail` | The effective sample size for the ends of the interval. | 100 per chain |
#' | `eff` | The efficiency: `ess` divided by the number of draws. | over 0.01 |
#' | `rhat` | R-hat: how much the chains, and their halves, disagree. | at most 1.01 |
#'
#' More draws make `mcse` smaller, but they do not make `sd` smaller. Only more data do that.
#'
#' Each variable is printed on one line. If the console is too narrow for that, `eff`, `tail`,
#' `median` and `mcse` are left out, in that order, and a note says so. A name that is still too
#' long stands above its numbers. The result has every column, and the advice still uses them. For a
#' report, `knitr::kable(diagnose(fit), digits = 3)` gives the whole table.
#'
#' # Reading the advice
#'
#' If the last lines say "No sign of trouble", you can use the estimates. Otherwise they name the
#' variables that are in trouble. The usual remedy is a longer run: give a fit back to its sampler,
#' as in `mh_sample(fit, draws = 20000)`, and it adds that many draws. [plot_chains()] shows the
#' chains, and a healthy one looks like noise about a fixed level.
#'
#' No diagnostic can prove that a chain has converged. Chains that all miss a mode look healthy.
#'
#' # What is reported
#'
#' A variable is reported when its R-hat is above 1.01, when its bulk or tail effective sample size
#' is under 100 per chain, when its efficiency is under 1%, or when it never moves in some chain. It
#' is also reported when it cannot be diagnosed at all, because it is constant, is not finite, or
#' has fewer than 6 draws in a chain. Whatever cannot be computed is `NA`. Chains that are copies of
#' each other, as when each had the same seed, are reported too, and so are the warnings that a fit
#' got while it was made.
#'
#' R-hat is noisy: one sound chain with an effective size of 100 passes 1.01 a third of the time. So
#' where the size is enough, a high R-hat is reported only if the halves of the chains also differ,
#' in location or in spread, by more than their autocorrelation explains. The level of that test is
#' 0.5% for all variables together.
#'
#' From 1,000 draws up, a variable is also reported when a tail is so heavy that its mean may not
#' exist, as for a ratio whose divisor can be near zero. The rule is that Hill's estimate of the
#' tail index is above 0.7, and the very farthest draws do not lie close together, as they do near a
#' bound.
#'
#' # Special cases
#'
#' The diagonal of a correlation matrix is constant by design, and is not reported. Nor is a whole
#' number that stays put while its Gibbs step moves others, as the label of a clear case does.
#'
#' Of over 60 variables, 20 are printed: the worst by R-hat and by effective sample size, and the
#' first of each vector. The table and the advice cover all, and `print(all = TRUE)` shows them.
#'
#' A run of [metrop()] with `blen` above 1 keeps means of batches of draws. Those give the posterior
#' mean and its standard error, but not the spread of the posterior. For them `sd`, `median`, the
#' interval and `ess_tail` are `NA`, with a warning of class `rmcmc_batch_means`. `ess` then counts
#' batches, of which 30 are asked for, and R-hat, which is noisy with so few, may reach 1.05.
#'
#' @inheritParams diag_ess
#' @param prob The probability inside the credible interval.
#' @param interval `"equal-tailed"`, or `"hpd"` for that of [hpd_interval()].
#' @param batch,corrlag Stata's options for the Monte Carlo standard error. `batch` takes it from
#'   the means of batches of so many draws, and `corrlag` from the autocorrelations up to that lag,
#'   as the methods `"batch"` and `"stata"` of [diag_mcse()] do. Give at most one. Nothing else
#'   changes.
#' @return A data frame of class `rmcmc_diagnosis`, with the columns `variable`, `mean`, `sd`,
#'   `mcse` (of the mean), `median`, `lower`, `upper`, `ess` (bulk), `ess_tail`, `efficiency` (`ess`
#'   over the number of draws) and `rhat`. Its attribute `"advice"` holds a string for each kind of
#'   trouble, and is empty if there is none. Subsetting gives a plain data frame.
#' @family diagnostics
#' @seealso [rmcmc_start]
#' @examples
#' set.seed(1)
#' # Four chains: `good` is independent noise, and `lost` wanders and never settles.
#' chains <- lapply(1:4, function(chain) cbind(good = rnorm(1000), lost = cumsum(rnorm(1000))))
#' diagnose(chains)
#'
#' # A gamma density with shape 3 has mean 3. The estimate is within a few `mcse` of that.
#' fit <- mh_sample(function(x) dgamma(x, 3, log = TRUE), c(x = 1), lower = 0)
#' table <- diagnose(fit)
#' (table$mean - 3) / table$mcse
#' @export
diagnose <- function(x, prob = 0.95, interval = c("equal-tailed", "hpd"), batch = NULL,
                     corrlag = NULL) {
  draws <- as_chain_draws(x)
  prob <- check_number(prob, 0, 1)
  interval <- check_choice(interval, c("equal-tailed", "hpd"))
  unusable <- draws_problems(draws, least_rows = 1, allow = c("constant", "stuck"))
  gap <- if (interval == "hpd") interval_gap(draws, prob)
  table <- as.data.frame(draws_statistic(draws, "summary", unusable, inside = prob, gap = gap))

  problem <- ifelse(is.na(unusable), draws_problems(draws, least_rows = 6), unusable)
  chosen <- chosen_mcse(draws, problem, batch, corrlag)
  if (!is.null(chosen)) table$mcse <- chosen$values
  table[!is.na(problem), c("mcse", "ess", "ess_tail")] <- NA_real_
  warn_if_batch_means(draws, "The sd, median and interval of the posterior are therefore NA.")
  if (draws$batch_length > 1) table[c("sd", "median", "lower", "upper", "ess_tail")] <- NA_real_
  heavy <- heavy_tailed(draws, which(is.na(problem) & table$tail_index > 0.7))
  table <- data.frame(
    variable = draws$variables, table[!names(table) %in% c("rhat", "tail_index")],
    efficiency = table$ess / (draws$rows * draws$chains), rhat = table$rhat
  )
  structure(
    table,
    class = c("rmcmc_diagnosis", "data.frame"),
    advice = c(convergence_advice(table, draws, problem), advise_on_tails(heavy)),
    prob = prob, interval = interval, variables = draws$variables, principal = draws$principal,
    notes = chosen$note,
    sampling = unlist(draws[c("chains", "rows", "start", "thin", "batch_length")])
  )
}

# Where Stata's options ask for another Monte Carlo error, its `values` and a `note` that says so.
chosen_mcse <- function(draws, problem, batch, corrlag) {
  if (is_number(batch) && batch == 0) batch <- NULL
  if (is.null(batch) && is.null(corrlag)) return(NULL)
  if (!is.null(batch) && !is.null(corrlag)) abort("Give `batch` or `corrlag`, but not both.")
  if (is.null(batch)) {
    corrlag <- check_count(corrlag)
    result <- draws_statistic(draws, "stata", problem, max_lag = corrlag, tolerance = 0.01)
    note <- paste("from autocorrelations up to lag", format_count(corrlag))
  } else {
    batch <- check_batch_size(batch, draws, "batch")
    result <- draws_statistic(draws, "batch", problem, size = batch)
    warn_if_batches_correlate(draws, result[, "correlation"], batch, remedy = "`batch`")
    note <- paste("from the means of batches of", format_count(batch))
  }
  list(values = result[, "mcse"], note = paste("MCSE:", note))
}

#' @export
print.rmcmc_diagnosis <- function(x, digits = 4, ..., all = FALSE) {
  warn_if_unused("print()", ...)
  digits <- check_count(digits, max = 22)
  sampling <- as.list(attr(x, "sampling"))
  shown <- as.data.frame(x)
  # rbind() and dplyr keep the advice of the rows that the table once had.
  if (!identical(x$variable, attr(x, "variables"))) return(print_fitting(shown, digits, NULL))
  effects <- if (!check_flag(all)) nrow(shown) - min(nrow(shown), attr(x, "principal")) else 0
  shown <- shown[seq_len(nrow(shown) - effects), ]
  is_cut <- !all && effects == 0 && nrow(shown) > most_variables_shown
  if (is_cut) shown <- shown[notable_variables(shown, shown$variable, 20), ]
  decimals <- c(ess = 0, ess_tail = 0, efficiency = 3, rhat = 3)
  for (name in names(shown)[vapply(shown, is.double, NA)]) {
    shown[[name]] <- if (name %in% names(decimals)) {
      sprintf("%.*f", decimals[[name]], shown[[name]])
    } else {
      format_each(shown[[name]], if (name == "mcse") max(1, digits - 2) else digits)
    }
  }
  kind <- if (attr(x, "interval") == "hpd") "HPD" else "equal-tailed"
  intervals <- paste0("Intervals: ", 100 * attr(x, "prob"), "% ", kind)
  writeLines(wrapped(c(describe_sampling(sampling), intervals, attr(x, "notes"))))
  print_diagnosis_table(shown, attr(x, "notes"))
  if (is_cut) {
    writeLines(strwrap(paste0(
      "These are ", nrow(shown), " of the ", format_count(nrow(x)), " variables, with the worst ",
      "by R-hat and by ess among them. print(all = TRUE) shows every one."
    )))
  }
  if (effects > 0) {
    writeLines(paste0("(not shown: ", format_count(effects), " group effects; see ranef())"))
  }
  advice <- attr(x, "advice")
  if (length(advice) == 0) advice <- all_clear(sampling, x$rhat)
  writeLines(c("", strwrap(paste("*", advice), exdent = 2)))
  invisible(x)
}

# An MCSE that the user has asked for is never left out.
print_diagnosis_table <- function(shown, notes) {
  headings <- c(variable = "", ess_tail = "tail", efficiency = "eff")
  is_renamed <- names(shown) %in% names(headings)
  names(shown)[is_renamed] <- headings[names(shown)[is_renamed]]
  spare <- c("eff", "tail", "median", if (!any(startsWith(as.character(notes), "MCSE"))) "mcse")
  left_out <- write_table(as.list(shown), spare = spare)
  legend <- if ("tail" %in% left_out) {
    "ess: effective sample size"
  } else {
    "ess, tail: effective sample size of the bulk and of the tails"
  }
  writeLines(wrapped(paste0("(", legend, if (!"eff" %in% left_out) "; eff: efficiency", ")")))
}

# The advice is about the whole table, so a part of it is a plain data frame.
#' @export
`[.rmcmc_diagnosis` <- function(x, ...) {
  as.data.frame(x)[...]
}

#' @export
as.data.frame.rmcmc_diagnosis <- function(x, ...) {
  warn_if_unused("as.data.frame()", ..., .tolerated = frame_arguments)
  attributes(x) <- list(names = names(x), row.names = attr(x, "row.names"), class = "data.frame")
  as.data.frame(x, ...)
}

describe_sampling <- function(sampling) {
  counted <- function(count, noun) paste0(format_count(count), " ", noun, if (count != 1) "s")
  paste0(
    counted(sampling$chains, "chain"), " of ",
    counted(sampling$rows, if (sampling$batch_length > 1) "batch mean" else "draw"),
    " (iterations ", format_count(sampling$start), " to ",
    format_count(iteration_of(sampling, sampling$rows)),
    if (sampling$thin != 1) paste(" by", format_count(sampling$thin)), ")"
  )
}
