# The share of the outcomes' variance that each draw explains: a Bayesian R-squared.

# The variance of the expected outcomes, over that plus the variance of the residuals. Categories
# are their indicators, whose variances add. A system has a column for each response.
explained_shares <- function(fit, data, draws) {
  model <- fit$model
  count <- nrow(data$x)
  if (count < 2) abort("An R-squared needs two rows or more.")
  draws <- prediction_draws(fit, draws, data)
  observed <- as.matrix(data$y)
  if (!is.null(model$categories)) observed <- outer(data$y, category_codes(model), "==")
  weights <- data$precisions %||% rep(1, count)
  weights <- weights / sum(weights)
  variances <- function(values) {
    dim(values) <- c(count, length(values) / count)
    centred <- values - rep(colSums(values * weights), each = count)
    t(matrix(colSums(centred^2 * weights), ncol(observed)))
  }
  report <- progress_reporter(nrow(draws), "Computing R-squared")
  of_part <- function(part) {
    if (!is.null(report)) report(min(part))
    expected <- replicated_values(fit, data, draws[part, , drop = FALSE], mean_type(model))
    parts <- list(variances(expected), variances(c(observed) - expected))
    if (!is.null(model$categories)) parts <- lapply(parts, function(x) as.matrix(rowSums(x)))
    parts[[1]] / (parts[[1]] + parts[[2]])
  }
  shares <- do.call(rbind, lapply(memory_parts(nrow(draws), length(observed)), of_part))
  if (ncol(shares) == 1) drop(shares) else `colnames<-`(shares, names(model$equation_terms))
}
