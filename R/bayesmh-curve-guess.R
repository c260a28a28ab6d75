# Finds where the posterior of a nonlinear formula lies.

# As `regression_guesses()` gives them. The `outline` that `is_last` has the priors' own widths.
curve_guess <- function(model, outline, is_last) {
  problem <- curve_problem(model, outline)
  fit <- best_curve_fit(problem, unname(model$curve$start), fitting_weights(model))
  further <- guess_further(model, problem$z, fit$squares, sum(model$weights))
  if (is_last && likelihood_of(model)$response != "binary" && is.null(model$groups)) {
    warn_of_far_mass(model, problem, fit)
  }
  with_further_parameters(fit, further$values, further$sds)
}

# A fit that explains little may be a false one, so then other starts are tried too.
best_curve_fit <- function(problem, start, weights) {
  fit <- damped_least_squares(problem, problem$within(start))
  total <- sum(weights * (problem$z - stats::weighted.mean(problem$z, weights))^2)
  if (fit$squares < 0.7 * total || length(start) > 10) return(fit)
  changes <- expand.grid(at = seq_along(start), factor = c(0.03, 30, -1))
  from_change <- function(at, factor) {
    other <- problem$within(replace(start, at, start[at] * factor))
    damped_least_squares(problem, other, rounds = if (length(weights) > 1e4) 5 else 15)
  }
  others <- Map(from_change, changes$at, changes$factor)
  best <- others[[which.max(vapply(others, `[[`, 0, "height"))]]
  if (best$height > fit$height + 3) damped_least_squares(problem, best$position) else fit
}

# The weighted `residuals` of the stand-in `z`, and the normal prior. Where the likelihood has a
# variance or a shape, that follows the residuals.
curve_problem <- function(model, outline) {
  z <- working_response(model)
  roots <- sqrt(fitting_weights(model))
  count <- sum(model$weights)
  priors <- scalar_priors(model)
  lower <- prior_field(priors[seq_len(ncol(model$x))], "lower")
  upper <- prior_field(priors[seq_len(ncol(model$x))], "upper")
  extra <- likelihood_of(model)$extra
  has_variance <- length(extra) > 0
  prior <- if ("sigma2" %in% extra) variance_prior(priors[[ncol(model$x) + 1]])
  prior <- pmax(0, prior %||% c(0, 0))
  least <- 1e-20 * sum((roots * z)^2) + 1e-300
  known <- if (!has_variance) 1 / guess_further(model, z, 0, count)$precision
  freedom <- count + 2 * prior[1]
  list(
    z = z, outline = outline,
    residuals = function(position) {
      tryCatch(roots * (z - suppressWarnings(curve_at(model, position))), error = function(e) NaN)
    },
    within = function(position) pmin(pmax(position, lower), upper),
    variance = function(squares) known %||% ((squares + least + 2 * prior[2]) / freedom),
    height = function(position, squares) {
      misfit <- if (has_variance) freedom * log(squares + least + 2 * prior[2]) else squares / known
      value <- -(misfit + sum((outline$root %*% (position - outline$mean))^2))
      if (is.finite(value)) value / 2 else -Inf
    }
  )
}

# The method of Levenberg and Marquardt. It leaves the parameter at `held` where it is.
damped_least_squares <- function(problem, position, held = NULL, rounds = 300) {
  size <- length(position)
  residuals <- problem$residuals(position)
  height <- problem$height(position, sum(residuals^2))
  damping <- 1e-3
  for (round in seq_len(if (is.finite(height)) rounds else 0)) {
    scale <- sqrt(problem$variance(sum(residuals^2)))
    root <- cross_product_root(cbind(curve_slopes(problem, position, residuals), residuals) / scale)
    x <- rbind(root[, seq_len(size), drop = FALSE], problem$outline$root)
    z <- c(root[, size + 1], problem$outline$root %*% (problem$outline$mean - position))
    sizes <- sqrt(colSums(x^2)) + 1e-100
    before <- height
    for (try in 1:12) {
      brakes <- sizes * replace(rep(sqrt(damping), size), held, 1e8)
      step <- qr.coef(qr(rbind(x, diag(brakes, size)), LAPACK = TRUE), c(z, double(size)))
      there <- problem$within(position + step)
      moved <- problem$residuals(there)
      if (problem$height(there, sum(moved^2)) >= height) break
      damping <- damping * 8
    }
    if (problem$height(there, sum(moved^2)) < height) break
    position <- there
    residuals <- moved
    height <- problem$height(position, sum(residuals^2))
    if (height - before < 1e-3 && damping < 1e-6) break
    damping <- max(damping / 30, 1e-16)
  }
  if (!is.finite(height)) {
    return(list(position = position, height = -Inf, factor = diag(size), squares = 0))
  }
  factor <- penalised_fit(x, z, list(mean = 0 * position, root = diag(1e-9 * sizes, size)))$factor
  list(position = position, factor = factor, height = height, squares = sum(residuals^2))
}

# How much each parameter lowers the residuals.
curve_slopes <- function(problem, position, residuals) {
  of_one <- function(k) {
    for (step in c(1, -1) * 1e-7 * max(abs(position[k]), 1e-4)) {
      slopes <- (residuals - problem$residuals(replace(position, k, position[k] + step))) / step
      if (all(is.finite(slopes))) return(slopes)
    }
    0 * residuals
  }
  vapply(seq_along(position), of_one, residuals)
}

# A formula often levels off as a parameter grows, as exp(-b * x) does. A wide prior may then put
# more mass out there than near the best fit, and a chain seldom finds the way.
warn_of_far_mass <- function(model, problem, fit) {
  log_mass <- function(one) one$height + c(determinant(one$factor)$modulus)
  widths <- 1 / sqrt(colSums(problem$outline$root^2))
  widths[widths == Inf] <- 1e4 * (abs(fit$position) + guess_sds(fit))[widths == Inf]
  is_far <- function(k, sign) {
    value <- problem$outline$mean[k] + sign * 0.7 * widths[k]
    position <- problem$within(replace(fit$position, k, value))
    if (!isTRUE(abs(position[k] - fit$position[k]) > 10 * guess_sds(fit)[k])) return(FALSE)
    slopes <- curve_slopes(problem, position, problem$residuals(position))
    is_level <- isTRUE(sum(slopes[, k]^2) * widths[k]^2 < 100 * fit$squares)
    is_level && log_mass(damped_least_squares(problem, position, k, 6)) > log_mass(fit) - 4
  }
  far <- Filter(function(k) is_far(k, 1) || is_far(k, -1), which(is.finite(widths)))
  if (length(far) == 0) return()
  warn(
    "The formula levels off as ", enumerate(colnames(model$x)[far], last = "or"), " moves far ",
    "from its best fit (", enumerate(signif(fit$position[far], 3), ""), "), and the data do not ",
    "rule that out. So the prior puts a real part of the posterior there, which the chains may ",
    "miss. Give it a `prior` that keeps to plausible values, or if that fit is poor, another ",
    "`start`.",
    class = "rmcmc_far_mass"
  )
}
