# The normal law that the sampler's surrogate gives all group effects together.

# A function of one draw's principal variables and its effects, or NULL to draw them. It gives the
# effects' `values`, and the `log_ratio` of their prior to their law.
effects_law <- function(fit, is_diagonal) {
  model <- fit$model
  products <- effect_products(model, fit$states[[1]], is_diagonal)
  coefficients <- seq_len(ncol(model$x))
  counts <- vapply(model$groups, function(group) length(group$levels), 0)
  function(draw, values) {
    scale <- if (is.null(fit$states[[1]]$surrogate_weights)) 1 / draw[["sigma2"]] else 1
    pulls <- scale * drop(products$pulls - products$design %*% draw[coefficients])
    root_of <- function(group) chol(matrix(covariance_draws(group, t(draw)), ncol(group$z)))
    roots <- lapply(model$groups, root_of)
    law <- normal_law(scale * products$own, lapply(roots, chol2inv), counts, pulls)
    values <- values %||% law$unstandardise(stats::rnorm(length(pulls)))
    of_group <- function(root, effects, count) {
      standard <- backsolve(root, t(matrix(effects, count)), transpose = TRUE)
      sum(standard^2) / 2 + count * sum(log(diag(root)))
    }
    by_group <- split(values, rep(seq_along(counts), effect_counts(model)))
    log_prior <- -sum(mapply(of_group, roots, by_group, counts))
    log_law <- law$log_determinant - sum(law$standardise(values)^2) / 2
    list(values = values, log_ratio = log_prior - log_law)
  }
}

# The normal law whose precision is `own`, a matrix or its diagonal, and the levels' `priors`.
normal_law <- function(own, priors, counts, pulls) {
  if (!is.matrix(own)) {
    root <- sqrt(own + c(priors[[1]]))
    return(list(
      standardise = function(x) root * x - pulls / root,
      unstandardise = function(z) (z + pulls / root) / root,
      log_determinant = sum(log(root))
    ))
  }
  before <- 0
  for (k in seq_along(priors)) {
    at <- before + seq_len(counts[k] * ncol(priors[[k]]))
    own[at, at] <- own[at, at] + kronecker(priors[[k]], diag(counts[k]))
    before <- max(at)
  }
  root <- chol(own)
  centre <- backsolve(root, pulls, transpose = TRUE)
  list(
    standardise = function(x) drop(root %*% x) - centre,
    unstandardise = function(z) backsolve(root, z + centre),
    log_determinant = sum(log(diag(root)))
  )
}

# The surrogate's cross-products of the effects' columns: with their `own`, with the `design`, and
# with the `pulls` at coefficients of zero.
effect_products <- function(model, state, is_diagonal) {
  outcome <- multilevel_outcome(model)
  rows <- outcome$rows %||% seq_len(nrow(model$x))
  count <- predictor_count(model)
  x <- stacked_rows(model$x, model$equation_of, count, rows)
  weights <- state$surrogate_weights %||% outcome$weights
  # Where a row has several predictors, its weight is a matrix.
  weigh <- function(values) {
    if (count == 1) return(weights * values)
    c(colSums(aperm(array(weights * values, c(length(rows), count, count)), c(2, 1, 3))))
  }
  pulls <- if (is.null(state$surrogate_pulls)) {
    weights * (outcome$values - model$offset)
  } else {
    state$surrogate_pulls + weigh(drop(x %*% model$method$guess[seq_len(ncol(x))]))
  }
  of_group <- function(group) {
    index <- factor(rep(group$index[rows], count), seq_along(group$levels))
    z <- stacked_rows(group$z, group$equation_of, count, rows)
    lapply(seq_len(ncol(z)), function(j) list(index = index, z = z[, j]))
  }
  columns <- unlist(lapply(model$groups, of_group), FALSE)
  sums <- function(values, ...) tapply(values, list(...), sum, default = 0)
  with_all <- function(values) {
    unlist(lapply(columns, function(one) sums(one$z * values, one$index)), use.names = FALSE)
  }
  with_each <- function(one) {
    with_other <- function(other) sums(weigh(one$z) * other$z, other$index, one$index)
    do.call(rbind, lapply(columns, with_other))
  }
  own <- if (is_diagonal) {
    with_all(weigh(columns[[1]]$z))
  } else {
    unname(do.call(cbind, lapply(columns, with_each)))
  }
  design <- vapply(seq_len(ncol(x)), function(j) with_all(weigh(x[, j])), double(NROW(own)))
  list(own = own, design = design, pulls = with_all(pulls))
}
