# The marginal likelihood of a regression with group terms, by bridge sampling.
#
# The proposal is a t for the principal variables, on a free scale. Given those, it takes the
# effects from their law under the sampler's surrogate, which for a normal likelihood is exact.

# That law has a dense precision, unless each row has just one effect.
most_bridged_effects <- c(dense = 300, diagonal = 5000)

group_bridge_estimate <- function(fit, label, draws) {
  model <- fit$model
  count <- sum(effect_counts(model))
  is_diagonal <- length(model$groups) == 1 && ncol(model$groups[[1]]$z) == 1
  most <- most_bridged_effects[[if (is_diagonal) "diagonal" else "dense"]]
  if (count > most) {
    abort(
      "The marginal likelihood of `", label, "` is an integral over ", format_count(count),
      " group effects, and cannot be had for more than ", format_count(most),
      " in such a model. dic() and loo::loo() still apply."
    )
  }
  work <- 10 * nrow(model$x) + if (is_diagonal) count else count^3 / 100
  draws <- draws %||% max(500, min(4000, 1e8 %/% work))
  halves <- bridge_halves(with_effect_draws(fit), label, draws, principal_count(model))
  sample <- halves$sample
  principal <- seq_len(principal_count(model))
  proposal <- t_proposal(to_free_scale(model, halves$fitting)$free, label)
  law_of <- effects_law(fit, is_diagonal)
  report <- progress_reporter(2 * nrow(sample), "Bridge sampling")

  log_ratios <- function(draws, done) {
    scale <- to_free_scale(model, draws)
    log_prior <- principal_log_prior(fit, draws) + scale$log_jacobian
    ratios <- log_prior - proposal$log_density(scale$free)
    inside <- which(is.finite(ratios))
    for (row in inside) {
      effects <- law_of(draws[row, principal], if (done == 0) draws[row, -principal])
      draws[row, -principal] <- effects$values
      ratios[row] <- ratios[row] + effects$log_ratio
      if (!is.null(report)) report(done + row)
    }
    log_likelihood <- suppressWarnings(conditional_log_lik(fit, draws[inside, , drop = FALSE]))
    ratios[inside] <- ratios[inside] + log_likelihood
    replace(ratios, !is.finite(ratios), -Inf)
  }
  ratios <- with_fixed_seed({
    proposed <- sample
    proposed[, principal] <- from_free_scale(model, proposal$draw(nrow(sample)))
    list(log_ratios(sample, 0), log_ratios(proposed, nrow(sample)))
  })
  bridge <- from_rust(.Call(wrap__solve_bridge, ratios[[1]], ratios[[2]]))
  with_bridge_error(bridge, halves$chains, label)
}

t_proposal <- function(points, label, df = 10 + 2 * ncol(points)) {
  centre <- colMeans(points)
  root <- tryCatch(chol(stats::cov(points)), error = function(error) {
    abort("The draws of `", label, "` are too few, or vary too little. Draw more.")
  })
  size <- ncol(points)
  constant <- lgamma((df + size) / 2) - lgamma(df / 2) - size / 2 * log(pi * df) -
    sum(log(diag(root)))
  list(
    draw = function(count) {
      noise <- matrix(stats::rnorm(count * size), count) / sqrt(stats::rchisq(count, df) / df)
      t(t(noise %*% root) + centre)
    },
    log_density = function(points) {
      squares <- colSums(backsolve(root, t(points) - centre, transpose = TRUE)^2)
      constant - (df + size) / 2 * log1p(squares / df)
    }
  )
}
