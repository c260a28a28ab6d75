# What a script may do with labels that it draws, as the Gibbs sampler of a mixture does. Labels are
# positive whole numbers. How many are in use varies, so results lose their names.
# nolint start: object_name_linter. R's own argument names.

# The calls that the compiler knows. The second says that its value has lost its names.
count_into <- function(zeros, labels) as.integer(zeros) + tabulate(labels, length(zeros))
unlabelled <- function(x) x

labels_tabulate <- function(bin, nbins = max(1L, bin)) {
  if (!is.factor(bin) && is.logical(bin)) unsupported("logical values")
  bin <- as.integer(bin)
  count_into(numeric(nbins), bin)
}

counts_of_labels <- function(labels) {
  defer_unless(!anyNA(labels) && all(labels >= 1 & labels == trunc(labels)))
  tabulate(as.numeric(labels))
}

labels_table <- function(labels) {
  counts <- counts_of_labels(labels)
  unlabelled(counts[counts > 0])
}

labels_tapply <- function(X, INDEX, FUN, ..., default = NA_real_, simplify = TRUE) {
  if (!simplify) unsupported("`simplify = FALSE`")
  FUN <- match.fun(FUN)
  defer_unless(length(X) == length(INDEX) && length(X) > 0)
  labels <- as.numeric(INDEX)
  groups <- if (is.factor(INDEX)) seq_along(levels(INDEX)) else which(counts_of_labels(labels) > 0)
  values <- rep(as.numeric(default), length(groups))
  for (k in seq_along(groups)) {
    members <- X[labels == groups[k]]
    if (length(members) > 0) values[k] <- FUN(members, ...)[[1]]
  }
  unlabelled(values)
}

codes_in_range <- function(x, first, count) {
  codes <- as.numeric(x) - first + 1
  defer_unless(codes >= 1 & codes <= count & codes == trunc(codes))
  as.integer(codes)
}

# The order of a sort keeps equal values as they came.
labels_unique <- function(x) {
  if (is.list(x) || is.matrix(x)) unsupported("a list or a matrix")
  defer_unless(!anyNA(x))
  x <- as.vector(x)
  places <- order(x)
  sorted <- x[places]
  is_first <- sorted != c(-Inf, sorted)[seq_along(sorted)]
  defer_unless(all(sorted > -Inf))
  x[sort(places[is_first])]
}

labels_setdiff <- function(x, y) unique(as.vector(x)[!x %in% y])
labels_union <- function(x, y) unique(c(as.vector(x), as.vector(y)))

zero_integers <- function(length) rep(0L, length)
zero_logicals <- function(length) rep(FALSE, length)

# nolint end
