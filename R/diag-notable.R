# Picks the few variables that a reader should see of very many.

# Up to this many, all are shown.
most_variables_shown <- 60

# The positions of `count` variables, in their order: the worst by R-hat and by ESS in turn, and
# then the first of each vector or matrix. `table` is of the statistic "summary".
notable_variables <- function(table, variables, count) {
  worst <- c(rbind(order(-table[, "rhat"]), order(least_ess(table))))
  firsts <- which(!duplicated(sub("\\[.*", "", printable(variables))))
  sort(utils::head(unique(c(utils::head(unique(worst), count / 2), firsts, worst)), count))
}

# For each variable, the share of its draws that lie below the mean of the divergent ones. Only
# those of a few hundred draws, which bounds the memory.
divergence_levels <- function(draws) {
  rows <- function(chain, wanted) draws$blocks[[chain]][wanted, draws$columns, drop = FALSE]
  most <- ceiling(min(400, max(20, 2e6 / length(draws$columns))) / draws$chains)
  spaced <- function(at) {
    if (length(at) <= most) at else at[unique(round(seq.int(1, length(at), length.out = most)))]
  }
  gather <- function(of_chain) {
    do.call(rbind, lapply(seq_len(draws$chains), function(k) rows(k, spaced(of_chain(k)))))
  }
  centres <- colMeans(gather(function(chain) which(draws$divergent[, chain])))
  all <- t(gather(function(chain) seq_len(draws$rows)))
  rowMeans((all < centres) + (all <= centres)) / 2
}
