# Finds chains that are not independent because they drew the same random numbers.

# The advice on them, or NULL. A few variables and the first rows are enough to tell.
advise_on_copies <- function(draws) {
  if (draws$chains < 2 || draws$rows < 20) return(NULL)
  rows <- seq_len(min(draws$rows, 1000))
  count <- length(draws$variables)
  is_copy <- NULL
  for (position in unique(round(seq(1, count, length.out = 3)))) {
    found <- repeats_a_chain(variable_matrix(draws, position, rows))
    if (is.null(found)) next
    is_copy <- found & (is_copy %||% TRUE)
    if (!any(is_copy)) break
  }
  if (!any(is_copy)) return(NULL)
  paste0(
    "The chains are not independent: the moves of ", name_chains(which(is_copy)), " are copies of ",
    "another chain's, so R-hat and the effective sample size look better than they are. Call ",
    "set.seed() once, not before each chain, and give each run only once."
  )
}

# For each column, whether it repeats an earlier one. NULL if the variable cannot tell.
repeats_a_chain <- function(values) {
  if (!all(is.finite(values))) return(NULL)
  # From other starts, the same seed gives other states but many of the same moves.
  moves <- signif(diff(values), 9)
  chain <- col(moves)[moves != 0]
  sizes <- moves[moves != 0]
  if (length(sizes) < 15 * ncol(values)) return(NULL)
  source <- chain[match(sizes, sizes)]
  if (mean(duplicated(sizes[chain == chain[1]])) > 0.005) {
    # With few possible moves, only a whole copy is no chance. A counter or a cycle is by design.
    is_regular <- all(moves != 0) && length(unique(sizes)) <= 2
    return(if (!is_regular) duplicated(asplit(values, 2)) & colSums(moves != 0) >= 15)
  }
  most_shared <- function(k) max(0, tabulate(source[chain == k & source < k], k))
  shared <- if (all(source == chain)) 0 else vapply(seq_len(ncol(values)), most_shared, 0)
  shared >= pmax(10, tabulate(chain, ncol(values)) / 20)
}

warn_if_copies <- function(draws) {
  advice <- advise_on_copies(draws)
  if (!is.null(advice)) warn(advice, class = "rmcmc_copied_chains")
}
