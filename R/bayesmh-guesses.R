# Rough centres and spreads of a regression's posterior, from which Rust looks for its mode.
# Each guess is a `position` and a `factor`, a square root of the covariance. Where the prior
# contradicts the data there may be two modes, so one guess leans to each.
regression_guesses <- function(model, reduced, priors) {
  coefficients <- priors[seq_len(ncol(model$x))]
  centres <- as.double(prior_field(coefficients, "centre"))
  spreads <- as.double(prior_field(coefficients, "spread"))
  given <- prior_field(coefficients, "given")
  if (reduced$form == "bernoulli") return(list(probability_guess(reduced)))
  # So wide that it matters only where the data say nothing.
  has_units <- model$likelihood %in% c("normal", "lognormal", "t", "mvnormal", "own")
  unit <- max(1, abs(c(0, model$curve$start, if (has_units) model$y[is.finite(model$y)])))
  sizes <- if (any(given != "normal")) sqrt(colMeans(model$x^2))
  vague <- 1e3 * unit / replace(sizes, sizes == 0, 1e3 * unit)
  is_joint <- given %in% c("density", "zellner")
  if (any(is_joint)) spreads[is_joint] <- vague[is_joint]
  outlines <- list(normal_outline(model, centres, spreads))
  widened <- !given %in% c("normal", "mvnormal", "flat") & !is_joint
  if (any(widened)) {
    spreads[widened] <- pmax(spreads, vague)[widened]
    outlines <- c(list(normal_outline(model, centres, spreads)), outlines)
  }
  guesses <- switch(if (is_written(model)) "written" else reduced$form,
    written = Map(written_guess, outlines, seq_along(outlines) == length(outlines), list(model)),
    own = own_guesses(model, outlines[[length(outlines)]], priors),
    normal = ,
    t = linear_guesses(model, reduced, outlines, priors),
    lapply(outlines, newton_guess, model = model, reduced = reduced)
  )
  # Guesses that agree with the last need no search of their own.
  last <- guesses[[length(guesses)]]
  differs <- function(guess) any(abs(guess$position - last$position) > 2 * guess_sds(guess))
  others <- if (reduced$form == "t") outlier_guesses(model, guesses)
  c(Filter(differs, guesses), others, list(last))
}

# The normal law that has the centre and the spread of each coefficient's prior.
coefficient_outline <- function(model, priors) {
  coefficients <- priors[seq_len(ncol(model$x))]
  normal_outline(model, prior_field(coefficients, "centre"), prior_field(coefficients, "spread"))
}

guess_sds <- function(guess) {
  sqrt(rowSums(guess$factor^2))
}

probability_guess <- function(reduced) {
  total <- reduced$successes + reduced$failures + 2
  p <- (reduced$successes + 1) / total
  list(position = p, factor = matrix(sqrt(p * (1 - p) / total)))
}

# Least squares of `z` on `x`, with a normal prior.
penalised_fit <- function(x, z, outline) {
  decomposition <- qr(rbind(unname(x), outline$root), LAPACK = TRUE)
  root <- qr.R(decomposition)
  if (!all(is.finite(root)) || any(diag(root) == 0)) {
    abort("Neither `data` nor `prior` determine the coefficients. Give them narrower priors.")
  }
  list(
    position = drop(qr.coef(decomposition, c(z, outline$root %*% outline$mean))),
    factor = backsolve(root, diag(ncol(x)))[order(decomposition$pivot), , drop = FALSE]
  )
}

with_further_parameters <- function(guess, values, sds) {
  size <- length(guess$position)
  factor <- diag(c(double(size), sds), size + length(values))
  factor[seq_len(size), seq_len(size)] <- guess$factor
  list(position = c(guess$position, values), factor = factor)
}

# The shape and scale of the variance's prior, if it is inverse gamma or a limit of that.
variance_prior <- function(prior) {
  switch(prior$given, igamma = prior$arguments, jeffreys = c(0, 0), flat = c(-1, 0))
}

# One guess starts from the residuals of least squares, and one from those of the prior's centre.
linear_guesses <- function(model, reduced, outlines, priors) {
  if (reduced$form == "t") reduced <- reduce_normal(model, model$y)
  prior <- pmax(0, variance_prior(priors[[ncol(model$x) + 1]]) %||% c(0, 0))
  least <- sum(qr.resid(qr(reduced$x), reduced$offset)^2)
  outline <- outlines[[length(outlines)]]
  most <- sum((reduced$x %*% outline$mean + reduced$offset)^2)
  if (reduced$count <= ncol(model$x)) least <- max(least, most / 1e4)
  guess <- function(outline, squares) {
    df <- model$df %||% 5
    for (round in seq_len(if (model$likelihood == "t") 8 else 1)) {
      if (round > 1) {
        # The t's own weights turn the guess away from outliers.
        residuals <- model$y - model$offset - drop(model$x %*% fit$position)
        reweighted <- model
        reweighted$weights <- model$weights * (df + 1) / (df + residuals^2 / fit$variance)
        reduced[c("x", "offset")] <- reduce_normal(reweighted, model$y)[c("x", "offset")]
      }
      fit <- settle_variance(reduced, outline, squares, prior)
      squares <- fit$variance * reduced$count
    }
    further <- c(fit$variance, if (length(priors) > ncol(model$x) + 1) df)
    with_further_parameters(
      fit, further, further * sqrt(c(2, 8)[seq_along(further)] / reduced$count)
    )
  }
  list(guess(outlines[[1]], least), guess(outline, most))
}

# The EM algorithm for the variance, from a sum of squared residuals.
settle_variance <- function(reduced, outline, squares, prior) {
  variance_of <- function(squares) {
    max(1e-200, (squares + 2 * prior[2]) / (reduced$count + 2 * prior[1]))
  }
  variance <- variance_of(squares)
  for (round in 1:20) {
    fit <- penalised_fit(reduced$x / sqrt(variance), -reduced$offset / sqrt(variance), outline)
    fit$variance <- variance
    residuals <- reduced$x %*% cbind(fit$position, fit$factor)
    variance <- variance_of(sum((residuals[, 1] + reduced$offset)^2, residuals[, -1]^2))
    if (abs(log(variance / fit$variance)) < 0.05) break
  }
  fit
}

# Each row's term in Rust's likelihood of that form, its slope, and minus its second derivative.
row_terms <- function(form, eta) {
  switch(form,
    logit = list(stats::plogis(-eta, log.p = TRUE), -stats::plogis(eta), stats::dlogis(eta)),
    probit = {
      hazard <- normal_hazard(eta)
      list(stats::pnorm(eta, log.p = TRUE), hazard, pmin(1, pmax(0, hazard * (hazard + eta))))
    },
    loglinear = list(-exp(eta), -exp(eta), exp(eta))
  )
}

# Newton's method with a normal prior, for the log-concave likelihoods. `settled` says whether the
# linear predictor came to rest.
newton_guess <- function(outline, model, reduced) {
  assess <- function(position) {
    terms <- row_terms(reduced$form, drop(reduced$x %*% position) + reduced$offset)
    pull <- outline$root %*% (position - outline$mean)
    list(
      position = position, curvature = reduced$weights * terms[[3]],
      height = sum(reduced$slope * position, reduced$weights * terms[[1]], -pull^2 / 2),
      gradient = reduced$slope + crossprod(reduced$x, reduced$weights * terms[[2]]) -
        crossprod(outline$root, pull)
    )
  }
  start <- (if (reduced$form == "loglinear") working_response(model) else 0) - model$offset
  roots <- sqrt(model$weights)
  here <- assess(penalised_fit(model$x * roots, start * roots, outline)$position)
  if (!is.finite(here$height)) {
    abort("The likelihood overflows at the centre of `prior`. Check the prior, and any `offset`.")
  }
  flat_rounds <- 0
  for (round in 1:200) {
    factor <- penalised_fit(reduced$x * sqrt(here$curvature), 0 * reduced$offset, outline)$factor
    whitened <- crossprod(factor, here$gradient)
    step <- drop(factor %*% whitened)
    settled <- max(abs(reduced$x %*% step)) < 1e-3
    flat_rounds <- flat_rounds + (sum(whitened^2) < 1e-12 * max(1000, reduced$weights))
    if (settled || flat_rounds > 2) break
    for (halvings in 0:60) {
      there <- assess(here$position + step / 2^halvings)
      if (isTRUE(there$height >= here$height - 1e-12 * abs(here$height))) break
    }
    if (!is.finite(there$height)) break
    here <- there
  }
  list(position = here$position, factor = factor, settled = settled)
}

# The link is unknown, so these are the prior's centre and least squares.
own_guesses <- function(model, outline, priors) {
  fit <- penalised_fit(model$x, as.matrix(model$y)[, 1] - model$offset, outline)
  further <- priors[-seq_len(ncol(model$x))]
  centres <- as.double(prior_field(further, "centre"))
  sds <- pmin(prior_field(further, "spread"), pmax(1, abs(centres)))
  guess <- with_further_parameters(fit, centres, sds)
  list(guess, utils::modifyList(guess, list(position = c(outline$mean, centres))))
}

# Moves a guess strictly inside the support of the priors, and narrows it to the room that it has
# there. Correlated parameters follow, so that the guess stays on its ridge.
guess_within <- function(guess, priors) {
  lower <- prior_field(priors, "lower")
  upper <- prior_field(priors, "upper")
  position <- guess$position
  factor <- guess$factor
  for (round in 1:10) {
    outside <- which(position <= lower | position >= upper)
    if (length(outside) == 0) break
    for (j in outside) {
      sd <- sqrt(sum(factor[j, ]^2))
      beyond <- max(0, lower[j] - position[j], position[j] - upper[j])
      end <- if (position[j] < upper[j]) lower[j] else upper[j]
      margin <- min(max(sd^2 / (sd + beyond), 1e-10 * abs(end)), (upper[j] - lower[j]) / 4)
      wanted <- if (end == lower[j]) end + margin else end - margin
      slopes <- if (round < 10) drop(factor %*% factor[j, ]) / sd^2 else seq_along(position) == j
      position <- replace(position + slopes * (wanted - position[j]), j, wanted)
      factor <- factor - (1 - min(1, max(margin / sd, 1e-8))) * outer(slopes, factor[j, ])
    }
  }
  list(position = position, factor = factor)
}

# The bounds that the samplers map to the whole line. A map bends the straight ridge of correlated
# coefficients, so theirs are left to rejection, unless the prior may pile up at a bound.
sampling_bounds <- function(model, priors, guess) {
  bounds <- list(lower = prior_field(priors, "lower"), upper = prior_field(priors, "upper"))
  bounded <- seq_along(priors) <= ncol(model$x) & is.finite(pmin(-bounds$lower, bounds$upper))
  if (!any(bounded)) return(bounds)
  sds <- guess_sds(guess)
  is_clear <- pmin(guess$position - bounds$lower, bounds$upper - guess$position) > 4 * sds
  on_ridge <- colSums(solve(guess$factor / sds, tol = 0)^2) > 3
  piles_up <- function(prior) {
    shapes <- switch(prior$given, gamma = prior$arguments[1], beta = prior$arguments)
    prior$given %in% c("lognormal", "igamma") || any(shapes < 1)
  }
  free <- bounded & (is_clear | (on_ridge & !vapply(priors, piles_up, NA)))
  list(lower = replace(bounds$lower, free, -Inf), upper = replace(bounds$upper, free, Inf))
}
