# The one conversion of any input to draws. The numbers stay where they are, in `blocks`: double
# arrays of iteration x chain x variable (a matrix is one chain). `skipped`, `rows` and `columns`
# select a part of them, so that a window or a subset copies nothing. Row i is iteration
# `start + (i - 1) * thin`, and is the mean of `batch_length` states. A fit brings its `warnings`.
as_chain_draws <- function(x, arg = "x") {
  if (inherits(x, "rmcmc_draws")) return(x)
  if (inherits(x, "rmcmc_fit")) return(draws_from_fit(x))
  if (inherits(x, c("draws", "rvar"))) return(draws_from_posterior(x, arg))
  if (inherits(x, c("stanfit", "stanreg", "brmsfit"))) x <- stan_array(x, arg)
  if (is.list(x)) draws_from_list(x, arg) else draws_from_array(x, arg)
}

draws_from_list <- function(x, arg) {
  if (inherits(x, "tempering") && isFALSE(x[["parallel"]])) inform_of_mixture(arg)
  if (is_batched_run(x)) {
    is_ours <- any(startsWith(class(x), "rmcmc_"))
    return(if (is_ours) draws_from_numbers(coda::as.mcmc(x), arg) else draws_from_run(x, arg))
  }
  if (is.data.frame(x)) return(draws_from_frame(x, arg))
  if (is_list_of_variables(x)) return(draws_from_variables(x, arg))
  is_chains <- !is.object(x) || coda::is.mcmc.list(x)
  if (is_chains) draws_from_chains(x, arg) else draws_from_numbers(x, arg)
}

run_classes <- c("rmcmc_metropolis", "rmcmc_tempering")

# A result of metrop(), morph.metrop() or temper(), ours or the mcmc package's.
is_batched_run <- function(x) {
  is.list(x) && !is.data.frame(x) && all(c("batch", "blen", "nspac") %in% names(x))
}

draws_from_array <- function(x, arg) {
  if (inherits(x, "integer64") || (is_numeric_like(x) && !inherits(x, c("mcmc", "mcarray")))) {
    x <- read_column(x, arg)
  }
  if (!is_numeric_like(x)) return(draws_from_numbers(x, arg))
  if (is_permuted(x)) warn_of_permuted_draws(arg)
  if (is.matrix(x) && has_label_columns(x) && !is.object(x)) return(draws_from_frame(x, arg))
  draws_from_numbers(in_standard_layout(x, arg), arg)
}

# `x` is known to be in the usual order.
draws_from_numbers <- function(x, arg) {
  extents <- unname(dim(x)) %||% length(x)
  if (!is_numeric_like(x) || length(extents) > 3) {
    wanted <- "draws: a numeric vector, matrix, array or data frame, or the result of a sampler"
    abort_argument(arg, wanted, x)
  }
  if (length(x) == 0) abort("`", arg, "` must hold at least one draw, but is empty.")
  if (!is.double(x)) storage.mode(x) <- "double"
  count <- if (length(extents) > 1) extents[length(extents)] else 1L
  labels <- if (length(extents) > 1) dimnames(x)[[length(extents)]]
  timing <- attr(x, "mcpar") %||% c(1, extents[1], 1)
  if (!is.numeric(timing) || length(timing) != 3 || !all(is.finite(timing)) || timing[3] <= 0) {
    abort("The \"mcpar\" attribute of `", arg, "` must hold its start, end and thinning interval.")
  }
  draws <- list(
    blocks = list(x), stored_rows = extents[1], stored_variables = count,
    skipped = 0, rows = as.double(extents[1]), columns = seq_len(count),
    chains = if (length(extents) == 3) extents[2] else 1L,
    variables = complete_variable_names(labels, count),
    start = timing[[1]], thin = timing[[3]], batch_length = attr(x, "batch_length") %||% 1
  )
  structure(draws, class = "rmcmc_draws")
}

draws_from_run <- function(run, arg) {
  batch <- run[["batch"]]
  if (length(dim(batch)) == 3) {
    # The components of parallel tempering have different distributions, so they are not chains.
    labels <- outer(seq_len(dim(batch)[2]), seq_len(dim(batch)[3]), sprintf, fmt = "var%2$d[%1$d]")
    batch <- matrix(batch, nrow(batch), dimnames = list(NULL, labels))
  }
  draws <- draws_from_numbers(batch, paste0(arg, "$batch"))
  draws$batch_length <- check_mcmc_count(run[["blen"]], paste0(arg, "$blen"))
  draws$thin <- draws$batch_length * check_mcmc_count(run[["nspac"]], paste0(arg, "$nspac"))
  draws$start <- draws$thin
  draws
}

draws_from_chains <- function(chains, arg) {
  if (length(chains) == 0) abort("`", arg, "` must hold at least one chain, but is empty.")
  parts <- Map(as_chain_draws, unname(unclass(chains)), sprintf("%s[[%d]]", arg, seq_along(chains)))
  shared <- c(
    rows = "number of draws", variables = "variables", start = "first iteration",
    thin = "thinning interval", batch_length = "batch length"
  )
  draws <- parts[[1]]
  parts <- lapply(parts, in_variable_order, draws$variables)
  for (field in names(shared)) {
    agree <- function(part) identical(as.character(part[[field]]), as.character(draws[[field]]))
    other <- Position(Negate(agree), parts)
    if (!is.na(other)) {
      abort(
        "The chains in `", arg, "` must have the same ", shared[[field]], ", but chain 1 has ",
        enumerate(draws[[field]], ""), " and chain ", other, " has ",
        enumerate(parts[[other]][[field]], ""), "."
      )
    }
  }
  draws$blocks <- unlist(lapply(parts, `[[`, "blocks"), recursive = FALSE)
  draws$chains <- sum(vapply(parts, `[[`, 0L, "chains"))
  draws$warnings <- unique(unlist(lapply(parts, `[[`, "warnings")))
  divergent <- lapply(parts, `[[`, "divergent")
  draws$divergent <- if (all(lengths(divergent) > 0)) do.call(cbind, divergent)
  warn_if_named_like_variables(chains, arg)
  draws
}

# A copy of draws that have these `variables` in another order.
in_variable_order <- function(draws, variables) {
  if (identical(draws$variables, variables) || !setequal(draws$variables, variables)) return(draws)
  matrices <- lapply(match(variables, draws$variables), variable_matrix, draws = draws)
  replace_variables(draws, matrices, variables)
}

warn_if_named_like_variables <- function(chains, arg) {
  is_bare <- function(x) is.atomic(x) && is.null(dimnames(x)) && !is.object(x)
  if (length(chains) < 2 || is.null(names(chains)) || !all(vapply(chains, is_bare, NA))) return()
  if (has_chain_names(chains)) return()
  warn(
    enumerate(names(chains)), " in the list `", arg, "` are taken for chains, not variables. If ",
    "they are variables, use as.data.frame(", arg, "), and if they are chains, unname(", arg, ").",
    class = "rmcmc_list_of_chains"
  )
}

has_chain_names <- function(x) {
  any(grepl("chain|run|^[0-9]*$", printable(names(x)), ignore.case = TRUE))
}

select_variables <- function(draws, positions) {
  draws$columns <- draws$columns[positions]
  draws$variables <- draws$variables[positions]
  draws
}

# Rows `first` to `last` of every chain.
select_rows <- function(draws, first, last) {
  draws$start <- iteration_of(draws, first)
  draws$skipped <- draws$skipped + first - 1
  draws$rows <- max(0, last - first + 1)
  draws
}

# The rows whose iteration numbers lie from `from` to `to`.
select_iterations <- function(draws, from = -Inf, to = Inf) {
  row_at <- function(iteration) (iteration - draws$start) / draws$thin + 1
  select_rows(draws, max(1, ceiling(row_at(from))), min(draws$rows, floor(row_at(to))))
}

iteration_of <- function(draws, row) {
  draws$start + (row - 1) * draws$thin
}

# A copy of one variable, as a matrix of iteration x chain.
variable_matrix <- function(draws, position = 1, rows = seq_len(draws$rows)) {
  of_block <- function(block) {
    chains <- length(block) / draws$stored_variables / draws$stored_rows
    before <- ((draws$columns[position] - 1) * chains + seq_len(chains) - 1) * draws$stored_rows
    lapply(before + draws$skipped, function(offset) .subset(block, offset + rows))
  }
  matrix(unlist(lapply(draws$blocks, of_block), use.names = FALSE), length(rows), draws$chains)
}

# Draws with the iterations of `draws`, whose variables are the iteration x chain `matrices`.
replace_variables <- function(draws, matrices, variables) {
  values <- array(unlist(matrices), c(draws$rows, draws$chains, length(variables)))
  replaced <- draws_from_numbers(values, "x")
  kept <- c("start", "thin", "batch_length")
  replaced[kept] <- draws[kept]
  replaced$variables <- variables
  replaced
}

# A coda::mcmc.list with the iterations of `draws`. `values` has its chains one below the other.
as_chains_of <- function(draws, values) {
  of_chain <- function(chain) {
    rows <- values[(chain - 1) * draws$rows + seq_len(draws$rows), , drop = FALSE]
    rows <- coda::mcmc(rows, start = draws$start, thin = draws$thin)
    if (draws$batch_length > 1) as_batch_means(rows, draws$batch_length) else rows
  }
  coda::mcmc.list(lapply(seq_len(draws$chains), of_chain))
}

warn_if_batch_means <- function(draws, what) {
  if (draws$batch_length == 1) return(invisible())
  warn(
    "Each row is the mean of a batch of ", format_count(draws$batch_length), " states, ",
    "and batch means vary less than draws do. ", what, " Sample with `blen = 1` instead, ",
    "and thin with `nspac`.",
    class = "rmcmc_batch_means"
  )
}

inform_of_mixture <- function(arg) {
  inform(
    "`", arg, "` is a run of serial tempering, so its draws are from the mixture of all the ",
    "components. For one of them, use `coda::as.mcmc(", arg, ", component = )`.",
    class = "rmcmc_mixture"
  )
}
