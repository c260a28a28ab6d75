# Checks of the arguments of samplers that return an `rmcmc_fit`.

check_run_size <- function(draws, burnin, thin, chains) {
  list(
    draws = check_count(draws),
    burnin = check_count(burnin, min = 0),
    thin = check_count(thin),
    chains = check_count(chains, max = 1000)
  )
}

# Where the chains run, for `extend_fit()`.
check_execution <- function(parallel, cores) {
  parallel <- check_choice(parallel, c("threads", "future", "none"))
  if (parallel == "future" && !requireNamespace("future", quietly = TRUE)) {
    abort("`parallel = \"future\"` needs the future package: `install.packages(\"future\")`.")
  }
  cores <- usable_cores(cores)
  list(parallel = parallel, cores = if (parallel == "threads") cores else 1)
}

# NULL means all that this process may use.
usable_cores <- function(cores, arg = "cores") {
  cores <- check_count(cores %||% from_rust(.Call(wrap__usable_cores)), arg = arg)
  limited <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  if (limited || nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))) min(cores, 2) else cores
}

# Checks that `fit` can be continued, and gives the `draws` for `extend_fit()`. With
# `draws = NULL`, an unfinished run is finished, and any other gets `default` more.
check_continuation <- function(fit, draws, default = 10000) {
  version <- if (is.list(fit)) fit[["format_version"]]
  if (is_number(version) && version > fit_format_version) {
    abort(
      "This fit has `format_version` ", version, ", but this release of rmcmc can continue fits ",
      "only up to version ", fit_format_version, ". Update rmcmc to continue it.",
      class = "rmcmc_format_error"
    )
  }
  if (!is_number(version) || !is_intact(fit)) {
    abort("The fit cannot be continued: some of its fields have been removed or changed.")
  }
  rows <- chain_lengths(fit)
  unfinished <- any(rows < fit$planned_draws)
  draws <- draws %||% if (unfinished) fit$planned_draws - max(rows) else default
  check_count(draws, min = 0, max = .Machine$integer.max - max(rows))
}

is_intact <- function(fit) {
  holds_draws <- function(x) is.matrix(x) && is.double(x) && ncol(x) == length(fit$variables)
  is_state <- function(x) is.list(x) && length(x$r_seed) > 0
  counts <- fit[c("burnin", "thin", "planned_draws", "nan_count", "seconds")]
  all(
    is.list(fit$model), is.character(fit$variables), length(fit$draws) > 0,
    length(fit$states) == length(fit$draws), NROW(fit$acceptance) == length(fit$draws),
    vapply(counts, is_number, NA), vapply(fit$draws, holds_draws, NA),
    vapply(fit$states, is_state, NA), has_whole_trajectories(fit)
  )
}

has_whole_trajectories <- function(fit) {
  if (is.null(fit[["trajectories"]])) return(sum(fit[["gradient_count"]]) == 0)
  identical(lapply(fit$trajectories, NROW), lapply(fit$draws, NROW)) &&
    length(fit$gradient_count) == length(fit$draws)
}
