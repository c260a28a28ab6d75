#' The log marginal likelihood of a regression
#'
#' The log of the likelihood averaged over the prior, with all constants, from which Bayes factors
#' follow. It depends strongly on the width of the prior, however vague that is, and does not
#' exist for an improper one.
#'
#' Bridge sampling (Meng and Wong, 1996) fits a proposal to the first half of each chain and
#' bridges to it from the second. It converges to the exact value. The Laplace-Metropolis estimate
#' (Lewis and Raftery, 1997), which is the kind that Stata reports, takes the posterior to be normal
#' with the mean and covariance of the draws, and keeps a bias where it is not. Either gives the
#' same number every time for one fit, and leaves R's random numbers alone.
#'
#' Your own likelihood must include its constants. The default priors of cutpoints and of the
#' covariance of several equations are improper, so those need one: see [categorical] and
#' [equations].
#'
#' Group effects are integrated out, by bridge sampling only. A model may have up to 5,000 of them
#' if each row has just one, as with `(1 | g)`, and otherwise up to 300.
#'
#' @param fit A result of [bayesmh()].
#' @param method The estimator.
#' @param draws At most how many posterior draws, and as many proposals, bridge sampling evaluates.
#'   The default is at most 5,000, or as few as 500 for large data.
#' @return A number. From bridge sampling it has the attribute `"error"`, its Monte Carlo standard
#'   error.
#' @references
#' Meng, X.-L. and Wong, W. H. (1996). Simulating ratios of normalizing constants via a simple
#' identity. *Statistica Sinica* 6, 831-860.
#'
#' Lewis, S. M. and Raftery, A. E. (1997). Estimating Bayes factors via posterior simulation with
#' the Laplace-Metropolis estimator. *Journal of the American Statistical Association* 92, 648-655.
#' @seealso [compare_models()]
#' @examples
#' fit <- bayesmh(y ~ 1, data.frame(y = rep(1:0, c(4, 6))), "bernoulli")
#' log_marginal(fit)
#' lbeta(5, 7) # exact
#' @export
log_marginal <- function(fit, method = c("bridge", "laplace"), draws = NULL) {
  check_regression_fit(fit)
  method <- check_choice(method, c("bridge", "laplace"))
  if (!is.null(draws)) draws <- check_count(draws, min = 100)
  if (method != "bridge") warn_if_given("draws", "`method = \"bridge\"`")
  marginal_of(fit, "fit", method, draws)
}

# `label` is what the user calls the fit.
marginal_of <- function(fit, label, method, draws = NULL) {
  model <- fit$model
  improper <- improper_parameters(model)
  if (length(improper) > 0) {
    abort(
      "The marginal likelihood needs proper priors, but in `", label, "` that of ",
      enumerate(improper), " is improper, or is a prior_density() without `normalised = TRUE`. ",
      if (any(improper %in% model$parameters[cut_positions(model)])) {
        "Give one such as `prior = list(cut = prior_normal(0, 10))`. "
      } else if (any(improper %in% model$parameters[covariance_positions(model)])) {
        "Give `Sigma` a prior_iwishart() or a prior_lkj(). "
      },
      "dic() still applies.",
      class = "rmcmc_improper"
    )
  }
  # The priors of cutpoints are cut down to where those are in order.
  unordered_marginal(fit, label, method, draws) - log_chance_of_order(model)
}

unordered_marginal <- function(fit, label, method, draws) {
  if (!is.null(fit$model$groups)) {
    if (method == "bridge") return(group_bridge_estimate(fit, label, draws))
    abort(
      "The Laplace estimate needs a posterior that is about normal, and with its group effects ",
      "that of `", label, "` is not. Use `method = \"bridge\"`."
    )
  }
  with_native_regression(fit, function(args) {
    if (method == "laplace") return(laplace_estimate(fit, label, args))
    bridge_estimate(fit, label, args, draws)
  })
}

laplace_estimate <- function(fit, label, args) {
  draws <- as.matrix(fit)
  centre <- colMeans(draws)
  root <- qr(sweep(draws, 2, centre) / sqrt(nrow(draws) - 1), tol = 1e-13)
  if (nrow(draws) <= ncol(draws) || root$rank < ncol(draws)) {
    abort("The draws of `", label, "` are too few, or vary too little. Draw more.")
  }
  height <- sum(unlist(log_densities(args, t(centre))))
  if (!is.finite(height)) {
    abort("The posterior of `", label, "` is zero at its mean. Use bridge sampling.")
  }
  height + ncol(draws) / 2 * log(2 * pi) + sum(log(abs(diag(root$qr))))
}

bridge_estimate <- function(fit, label, args, draws) {
  work <- length(args$likelihood[["x"]] %||% fit$model$x)
  halves <- bridge_halves(fit, label, draws %||% max(500, min(5000, 2e8 %/% work)))
  progress <- progress_reporter(2 * nrow(halves$sample), "Bridge sampling")
  args <- with_shear(args, fit$model, compile = TRUE)
  points <- lapply(halves[c("fitting", "sample")], function(half) t(straightened(args, half)))
  bridge <- from_rust(.Call(
    wrap__regression_bridge, args, points$fitting, points$sample, fit$states[[1]], progress
  ))
  with_bridge_error(bridge, halves$chains, label)
}

# Draws for `fitting` a proposal, evenly spaced through the first half of each of so many `chains`,
# and a `sample` of at most `draws` from the second.
bridge_halves <- function(fit, label, draws) {
  chains <- even_chains(fit)
  half <- nrow(chains[[1]]) %/% 2
  if (half < 10) {
    abort("`", label, "` must have at least 20 draws in each chain for bridge sampling.")
  }
  spaced <- function(before, most, columns) {
    count <- max(10, min(half, most %/% length(chains)))
    rows <- before + ceiling(seq_len(count) * half / count)
    do.call(rbind, lapply(chains, function(chain) chain[rows, columns, drop = FALSE]))
  }
  size <- principal_count(fit$model)
  list(
    fitting = spaced(0, max(10000, 100 * size), seq_len(size)), sample = spaced(half, draws, TRUE),
    chains = length(chains)
  )
}

with_bridge_error <- function(bridge, chains, label) {
  count <- length(bridge$posterior_terms)
  # The error of Fruhwirth-Schnatter (2004): of two independent means, one of them autocorrelated.
  relative <- lapply(bridge[c("posterior_terms", "proposal_terms")], function(x) x / mean(x))
  by_chain <- array(relative[[1]], c(count / chains, chains, 1))
  by_chain <- draws_from_numbers(by_chain, label)
  error <- sqrt(diag_mcse(by_chain)[[1]]^2 + stats::var(relative[[2]]) / count)
  if (!isTRUE(error < 0.2)) {
    warn(
      "The log marginal likelihood of `", label, "` is imprecise: its error is ", signif(error, 2),
      ". Draw more."
    )
  }
  structure(bridge$log_marginal, error = error)
}
