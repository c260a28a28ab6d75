# Guesses, as `regression_guesses()` gives them, for the likelihoods that are written in R. Each is
# a least-squares fit to a stand-in for the linear predictor.

written_guess <- function(outline, is_last, model) {
  if (!is.null(model$curve)) return(curve_guess(model, outline, is_last))
  switch(likelihood_of(model)$response,
    ordered = ordered_guess(model, outline),
    nominal = multinomial_guess(model, outline),
    equations = system_guess(model, outline),
    single_guess(model, outline)
  )
}

# The stand-in, for a model with one predictor.
working_response <- function(model, family = likelihood_of(model)) {
  family$start(recorded_values(model$y), list(trials = model$trials %||% 1))
}

single_guess <- function(model, outline) {
  z <- working_response(model)
  reduced <- reduce_normal(model, z)
  squares <- sum(qr.resid(qr(reduced$x), reduced$offset)^2)
  further <- guess_further(model, z, squares, reduced$count)
  root <- sqrt(further$precision)
  fit <- penalised_fit(reduced$x * root, -reduced$offset * root, outline)
  with_further_parameters(fit, further$values, further$sds)
}

# The `values` and `sds` of the further parameters, and the mean `precision` of a row, given the
# stand-in `z` and its sum of squared residuals.
guess_further <- function(model, z, squares, count) {
  family <- likelihood_of(model)
  spread <- stats::weighted.mean((z - mean(z))^2 * (model$precisions %||% 1), model$weights)
  if (count <= ncol(model$x) || squares < 1e-20 * count * spread) squares <- count * spread / 100
  variance <- if (squares > 0) squares / count else 1
  names <- model$parameters[further_positions(model)]
  values <- if (length(names) > 0) c(family$extra_start(variance), 5)[seq_along(names)]
  with <- c(stats::setNames(as.list(values), names), list(trials = model$trials %||% 1))
  sds <- ifelse(names %in% c("sigma2", "df"), values, 1) * sqrt(2 / count)
  precision <- rep_len(row_precision(family)(z, with), length(z))
  list(
    values = as.double(values), sds = as.double(sds),
    precision = max(1e-300, stats::weighted.mean(precision, model$weights))
  )
}

# The intercept of the fit moves all cutpoints together, and each gap has a spread of its own.
ordered_guess <- function(model, outline) {
  error <- error_law(likelihood_of(model)$error)
  counts <- as.vector(rowsum(model$weights, model$y))
  shares <- cumsum(counts) / sum(counts)
  cuts <- error$quantile(shares[-length(shares)])
  z <- error$quantile(shares - counts / sum(counts) / 2)[model$y]
  size <- ncol(model$x)
  model$x <- cbind(model$x, 1)
  reduced <- lapply(reduce_normal(model, z)[c("x", "offset")], `/`, sqrt(error$variance))
  wider <- list(mean = c(outline$mean, 0), root = cbind(outline$root, double(size)))
  fit <- penalised_fit(reduced$x, -reduced$offset, wider)
  gaps <- diff(cuts) / sqrt(counts[-c(1, length(counts))])
  guess <- with_further_parameters(fit, diff(cuts), gaps)
  at <- size + seq_along(cuts)
  guess$position[at] <- cuts - guess$position[size + 1]
  sums <- lower.tri(diag(length(at)), diag = TRUE) + 0
  sums[, 1] <- -1
  guess$factor[at, ] <- sums %*% guess$factor[at, , drop = FALSE]
  guess
}

# All categories keep their shares of the rows.
multinomial_guess <- function(model, outline) {
  counts <- as.vector(rowsum(model$weights, model$y))
  shares <- counts[-1] / sum(counts)
  mixing <- chol(diag(shares, length(shares)) - tcrossprod(shares))
  root <- cross_product_root(cbind(model$x[, model$equation_of == 1], 1) * sqrt(model$weights))
  last <- ncol(root)
  z <- kronecker(mixing %*% log(counts[-1] / counts[1]), root[, last])
  penalised_fit(kronecker(mixing, root[, -last, drop = FALSE]), z, outline)
}
