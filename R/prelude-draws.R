# The prelude's generators. Each takes from the stream what R's does, in the same order.
# nolint start: object_name_linter. R's own argument names.

# The calls that the compiler knows. Each body says in R what its instruction does.
variates <- function(law, n, ...) unsupported("R alone")
sample_positions <- function(n, size, replace, prob) sample.int(n, size, replace, prob)
multinomial_counts <- function(size, prob) c(stats::rmultinom(1, size, prob))
wishart_root <- function(df, rows) chol(stats::rWishart(1, df, diag(rows))[, , 1])
eigensystem <- function(x, signs_matter = TRUE) unclass(eigen(x, symmetric = TRUE))

prelude_runif <- function(n, min = 0, max = 1) variates("uniform", n, min, max)
prelude_rnorm <- function(n, mean = 0, sd = 1) variates("normal", n, mean, sd)
prelude_rexp <- function(n, rate = 1) variates("exponential", n, 1 / rate)
prelude_rlnorm <- function(n, meanlog = 0, sdlog = 1) variates("lognormal", n, meanlog, sdlog)
prelude_rcauchy <- function(n, location = 0, scale = 1) variates("cauchy", n, location, scale)
prelude_rlogis <- function(n, location = 0, scale = 1) variates("logistic", n, location, scale)
prelude_rweibull <- function(n, shape, scale = 1) variates("weibull", n, shape, scale)
prelude_rbinom <- function(n, size, prob) variates("binomial", n, size, prob)
prelude_rpois <- function(n, lambda) variates("poisson", n, lambda)
prelude_rgeom <- function(n, prob) variates("geometric", n, prob)
prelude_rhyper <- function(nn, m, n, k) variates("hypergeometric", nn, m, n, k)
prelude_rsignrank <- function(nn, n) variates("signed_rank", nn, n)
prelude_rwilcox <- function(nn, m, n) variates("wilcoxon", nn, m, n)

prelude_rgamma <- function(n, shape, rate = 1, scale = 1 / rate) {
  if (!missing(rate) && !missing(scale)) unsupported("both `rate` and `scale`")
  variates("gamma", n, shape, scale)
}

prelude_rnbinom <- function(n, size, prob, mu) {
  if (missing(mu)) return(variates("negative_binomial", n, size, prob))
  if (!missing(prob)) unsupported("both `prob` and `mu`")
  as.numeric(variates("negative_binomial_by_mean", n, size, mu))
}

prelude_rchisq <- function(n, df, ncp) {
  if (missing(ncp)) variates("chi_squared", n, df) else variates("noncentral", n, df, ncp)
}

prelude_rbeta <- function(n, shape1, shape2, ncp) {
  if (missing(ncp)) return(variates("beta", n, shape1, shape2))
  first <- stats::rchisq(n, 2 * shape1, ncp)
  first / (first + stats::rchisq(n, 2 * shape2))
}

prelude_rt <- function(n, df, ncp) {
  if (missing(ncp)) return(variates("student", n, df))
  centre <- stats::rnorm(n, ncp)
  centre / sqrt(stats::rchisq(n, df) / df)
}

prelude_rf <- function(n, df1, df2, ncp) {
  if (missing(ncp)) return(variates("f", n, df1, df2))
  above <- stats::rchisq(n, df1, ncp) / df1
  above / (stats::rchisq(n, df2) / df2)
}

# A vector in place of a count stands for its length.
count_of_draws <- function(n) if (length(n) == 1) n[[1]] else length(n)

prelude_sample_int <- function(n, size = n, replace = FALSE, prob = NULL) {
  sample_positions(n, size, replace, prob)
}

# One number stands for all those up to it, even if it is what is left of a longer vector.
prelude_sample <- function(x, size, replace = FALSE, prob = NULL) {
  if (!is.numeric(x) || holds_always(length(x) != 1)) {
    return(x[sample_positions(length(x), if (missing(size)) length(x) else size, replace, prob)])
  }
  if (holds_always(length(x) == 1) && !holds_always(x < 1)) {
    defer_unless(x >= 1)
    return(sample_positions(x, if (missing(size)) x else size, replace, prob))
  }
  is_count <- length(x) == 1 && x[[1]] >= 1
  n <- if (is_count) x[[1]] else length(x)
  positions <- sample_positions(n, if (missing(size)) n else size, replace, prob)
  if (is_count) positions else x[positions]
}

prelude_rmultinom <- function(n, size, prob) {
  force(n)
  force(size)
  force(prob)
  counts <- matrix(sapply(seq_len(n), function(k) multinomial_counts(size, prob)), ncol = n)
  if (!is.null(labels_along(prob))) dimnames(counts) <- list(labels_along(prob), NULL)
  counts
}

prelude_rwishart <- function(n, df, Sigma) {
  force(n)
  force(df)
  rows <- nrow(Sigma)
  root <- unname(chol(Sigma))
  draws <- sapply(seq_len(n), function(k) crossprod(wishart_root(df, rows) %*% root))
  array(draws, c(rows, rows, n))
}

prelude_mvrnorm <- function(n = 1, mu, Sigma, tol = 1e-6, empirical = FALSE) {
  size <- length(mu)
  if (empirical || length(Sigma) != size^2) unsupported("`empirical`, or these shapes")
  axes <- eigensystem(Sigma)
  invalid_unless(axes$values[size] >= -tol * abs(axes$values[1]))
  normals <- matrix(stats::rnorm(n * size), size, byrow = TRUE)
  draws <- as.numeric(mu) + axes$vectors %*% (sqrt(greater_of(axes$values, 0)) * normals)
  dimnames(draws) <- list(labels_along(mu) %||% labels_along(Sigma, 1), NULL)
  if (n == 1) drop(draws) else t(draws)
}

prelude_rmvnorm <- function(n, mean = rep(0, nrow(sigma)), sigma = diag(length(mean)),
                            method = "eigen", checkSymmetry = TRUE) {
  if (checkSymmetry) defer_unless(max(abs(sigma - t(sigma))) <= 1e-10 * max(abs(sigma)))
  if (length(mean) != nrow(sigma)) unsupported("these shapes")
  root <- if (method == "chol") pivoted_root(sigma) else symmetric_root(sigma, method)
  draws <- t(as.numeric(mean) + crossprod(root, matrix(stats::rnorm(n * nrow(root)), ncol = n)))
  dimnames(draws) <- if (!is.null(labels_along(mean))) list(NULL, labels_along(mean))
  draws
}

prelude_rmvt <- function(n, sigma = diag(2), df = 1, delta = rep(0, nrow(sigma))) {
  defer_unless(df > 0 & df < Inf)
  if (length(delta) != nrow(sigma)) unsupported("these shapes")
  normals <- prelude_rmvnorm(n, sigma = sigma)
  t(as.numeric(delta) + t(normals / sqrt(stats::rchisq(n, df) / df)))
}

symmetric_root <- function(x, method) {
  if (!method %in% c("eigen", "svd")) unsupported("this `method`")
  axes <- eigensystem(x, signs_matter = FALSE)
  defer_unless(axes$values >= 0)
  axes$vectors %*% (sqrt(axes$values) * t(axes$vectors))
}

pivoted_root <- function(x) {
  root <- chol(x, pivot = TRUE)
  root[, order(attr(root, "pivot")), drop = FALSE]
}

# nolint end
