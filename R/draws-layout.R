# Puts an array of draws in the order iteration x chain x variable, by the names of its dimensions.
# coda, posterior, rjags and rstan all name them, each in an order of its own.

role_patterns <- c(
  iteration = "^[.]?(iter|iterations?|draws?|samples?)$",
  chain = "^[.]?chains?$",
  variable = "^[.]?(var|variables?|pars?|params?|parameters?)$"
)

# "" where a name says nothing.
dimension_roles <- function(x) {
  roles <- character(length(dim(x)))
  for (names in list(names(dimnames(x)), names(dim(x)))) {
    for (role in names(role_patterns)) {
      roles[grepl(role_patterns[[role]], printable(names), ignore.case = TRUE)] <- role
    }
  }
  # A `sample` or a `draw` alone, after the first dimension, may be anything.
  is_vague <- !grepl("iter", c(names(dimnames(x)), names(dim(x)))[seq_along(roles)], TRUE)
  if (all(roles %in% c("", "iteration"))) roles[is_vague & seq_along(roles) > 1] <- ""
  if (anyDuplicated(roles, "")) character(length(roles)) else roles
}

# One variable, which may be a vector or a matrix, as rjags and rstan::extract() give each.
is_one_variable <- function(x) {
  roles <- dimension_roles(x)
  is.atomic(x) && "iteration" %in% roles && !"variable" %in% roles &&
    ("chain" %in% roles || is_permuted(x))
}

is_permuted <- function(x) {
  "iterations" %in% names(dimnames(x)) && all(names(dimnames(x)) %in% c("iterations", "")) &&
    all(lengths(dimnames(x)) == 0)
}

# `name` is that of the variable, if the array holds only one.
in_standard_layout <- function(x, arg, name = attr(x, "varname") %||% "var") {
  roles <- dimension_roles(x)
  if (all(roles == "")) {
    warn_if_layout_doubtful(x, arg)
    return(x)
  }
  if (!is_one_variable(x) || has_variable_labels(x, roles)) {
    if (length(roles) > 3) return(x)
    usual <- c("iteration", if (length(roles) == 3) "chain", "variable")
    roles[roles == ""] <- setdiff(usual, roles)[seq_len(sum(roles == ""))]
  }
  rows <- match("iteration", roles, 1)
  chains <- which(roles == "chain")
  others <- setdiff(seq_along(roles), c(rows, chains))
  labels <- if ("variable" %in% roles) {
    dimnames(x)[[others]]
  } else if (name != "var") {
    indexed_names(name, dim(x)[others])
  }
  times <- if (roles[rows] == "iteration") text_as_numbers(dimnames(x)[[rows]])
  arranged <- aperm(without_class(x), c(rows, chains, others))
  dim(arranged) <- unname(c(dim(x)[rows], prod(dim(x)[chains]), prod(dim(x)[others])))
  dimnames(arranged) <- list(NULL, NULL, labels)
  if (isTRUE(is.unsorted(times))) arranged <- arranged[order(times), , , drop = FALSE]
  structure(arranged, mcpar = stated_timing(x, times), batch_length = attr(x, "batch_length"))
}

has_variable_labels <- function(x, roles) {
  sum(roles == "") == 1 && !is.null(dimnames(x)[[which(roles == "")]])
}

# coda labels the rows of its arrays with their iterations, and rjags gives their range.
stated_timing <- function(x, times) {
  step <- unique(diff(times))
  is_even <- "iter" %in% names(dimnames(x)) && length(step) == 1 && isTRUE(step > 0)
  attr(x, "mcpar") %||% unname(attr(x, "iterations")) %||% if (is_even) c(range(times), step)
}

indexed_names <- function(name, extents) {
  if (prod(extents) == 1) return(name)
  indices <- do.call(expand.grid, lapply(unname(extents), seq_len))
  paste0(name, "[", do.call(paste, c(indices, sep = ",")), "]")
}

is_chain_label <- function(labels) {
  length(labels) > 1 && all(grepl("^(chain|run)[ :._]?[0-9]+$", printable(labels), TRUE))
}

# An array with no names for its dimensions is read in the usual order, whatever speaks against it.
warn_if_layout_doubtful <- function(x, arg) {
  extents <- dim(x)
  if (!length(extents) %in% 2:3 || is.object(x) || length(x) == 0) return()
  doubt <- if (length(extents) == 2) matrix_doubt(x) else array_doubt(x)
  if (is.null(doubt)) return()
  usual <- c("iteration", if (length(extents) == 3) "chain", "variable")
  warn(
    "The layout of `", arg, "` is ambiguous. It is read as ",
    paste(format_count(extents), paste0(usual, "s"), collapse = " x "), ", but ", doubt, ". To ",
    "settle it, name each of its dimensions \"iteration\", \"chain\" or \"variable\", as in ",
    "names(dim(", arg, ")) <- c(", toString(dQuote(usual, FALSE)), ").",
    class = "rmcmc_ambiguous_layout"
  )
}

matrix_doubt <- function(x) {
  if (is_chain_label(colnames(x))) return("its columns are labelled as chains")
  has_named_rows <- is.null(colnames(x)) && anyNA(text_as_numbers(rownames(x)))
  is_flat <- ncol(x) >= 100 && nrow(x) <= 10 && is.null(colnames(x))
  if (is_flat || (has_named_rows && ncol(x) > nrow(x))) "it has more columns than rows"
}

array_doubt <- function(x) {
  labels <- dimnames(x) %||% list(NULL, NULL, NULL)
  are_names <- function(labels) anyNA(text_as_numbers(labels)) && !is_chain_label(labels)
  if (is_chain_label(labels[[3]])) return("its last dimension is labelled as chains")
  if (dim(x)[2] > dim(x)[1] || (is.null(labels[[3]]) && dim(x)[3] >= 100 && dim(x)[1] <= 10)) {
    return("its first dimension is not the longest")
  }
  if (!is.null(labels[[3]])) return(NULL)
  if (are_names(labels[[2]])) return("its second dimension is labelled, and its last is not")
  if (all(dim(x)[-1] > 1) && has_variables_second(x)) {
    "its means differ along the second dimension, and not along the last"
  }
}

has_variables_second <- function(x) {
  means <- colMeans(x)
  between <- stats::var(rowMeans(means))
  spread <- mean(apply(x[, , 1, drop = FALSE], 2, stats::var))
  isTRUE(between > 25 * mean(apply(means, 1, stats::var)) && between > 25 * spread / nrow(x))
}
