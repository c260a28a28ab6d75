#' The log-likelihood of each observation
#'
#' `pointwise_log_lik()` gives it for every draw. `loo::loo(fit)` and `loo::waic(fit)` estimate the
#' accuracy of out-of-sample prediction from it, one observation at a time, so that for the built-in
#' likelihoods they never hold the whole matrix.
#'
#' A row with a frequency weight counts as that many observations, and one with no trials as none.
#' The results carry the response, so `loo::loo_compare()` warns if two models differ in it.
#'
#' With group terms, the log-likelihood is that given the group effects. So loo judges the
#' prediction of one more row of a level that has been seen, and not that of a new level.
#'
#' @param fit,x A result of [bayesmh()].
#' @param draws How many of the draws to use, evenly spaced. By default, all.
#' @param ... Further arguments of the loo package's function.
#' @return A matrix with a row for each draw, chain after chain, and a column for each observation.
#'   The two methods return the loo package's own objects.
#' @examples
#' fit <- bayesmh(extra ~ group, sleep, draws = 2000)
#' pointwise_log_lik(fit, draws = 3)[, 1:4]
#' if (requireNamespace("loo", quietly = TRUE)) loo::loo(fit)
#' @export
pointwise_log_lik <- function(fit, draws = NULL) {
  model <- check_posterior_fit(fit)$model
  draws <- spaced_draws(with_effect_draws(fit), draws)
  rows <- observation_rows(model, nrow(draws))
  if (model$likelihood != "own") {
    return(predict_in_parts(fit, data_rows(model, rows), draws, "density"))
  }
  if (!model$own$pointwise) {
    abort("The `likelihood` of `fit` must return the log density of each row, not their sum.")
  }
  terms <- own_terms_by_draw(fit, draws, "terms", length(rows), function(terms) terms[rows])
  structure(terms, dimnames = list(NULL, model$row_names[rows]))
}

held_out_log_lik <- function(fit, newdata, draws) {
  if (fit$model$likelihood == "own") {
    abort("With your own `likelihood`, the log-likelihood is only that of the fitted rows.")
  }
  data <- held_out_rows(fit, newdata)
  # These rows may be censored where the fitted ones were not, and the reverse.
  if (fit$model$likelihood != "mvnormal") fit$model$is_censored <- is.matrix(data$y)
  draws <- prediction_draws(fit, draws, data)
  check_memory(nrow(draws) * as.double(nrow(data$x)), c("draws", "newdata"))
  predict_in_parts(fit, data, draws, "density")
}

# A matrix with a row for each of `draws`: the `width` numbers that `reduce` makes of what the
# user's likelihood `gives`.
own_terms_by_draw <- function(fit, draws, gives, width, reduce = identity) {
  model <- fit$model
  local_globals(fit$globals)
  keeping_seed(check_same_posterior(model, fit$states))
  terms <- own_log_likelihood(model, gives, of_rows = TRUE)
  further <- draws[, further_positions(model), drop = FALSE]
  result <- matrix(0, nrow(draws), width)
  for (part in memory_parts(nrow(draws), nrow(model$x))) {
    eta <- predict_part(model, model, draws[part, , drop = FALSE], "link")
    states <- unname(t(cbind(eta, further[part, , drop = FALSE])))
    for (k in seq_along(part)) result[part[k], ] <- reduce(terms(states[, k]))
  }
  result
}

# The log-likelihood of each of `draws`, given its group effects.
conditional_log_lik <- function(fit, draws) {
  model <- fit$model
  if (model$likelihood == "own") return(drop(own_terms_by_draw(fit, draws, "total", 1)))
  report <- progress_reporter(nrow(draws), "Computing the deviance")
  of_part <- function(part) {
    if (!is.null(report)) report(min(part))
    predict_part(model, model, draws[part, , drop = FALSE], "density") %*% model$weights
  }
  unlist(lapply(memory_parts(nrow(draws), nrow(model$x)), of_part))
}

#' @rdname pointwise_log_lik
#' @exportS3Method loo::loo
loo.rmcmc_bayesmh <- function(x, ...) { # nolint: object_name_linter.
  input <- loo_input(x)
  efficiency <- function(i) {
    values <- input$x(input$data[i, , drop = FALSE], input$draws)
    chains <- array(exp(values - max(values)), c(length(values) / input$chains, input$chains, 1))
    # An observation whose likelihood never changes has no effective sample size.
    ess <- suppressWarnings(precision_of(draws_from_numbers(chains, "x"), "ess", "spectral"))
    if (is.na(ess)) 1 else ess / length(values)
  }
  run <- function(r_eff = vapply(seq_len(nrow(input$data)), efficiency, 0), ...) {
    loo::loo(input$x, data = input$data, draws = input$draws, r_eff = r_eff, ...)
  }
  with_response(run(...), x$model)
}

#' @rdname pointwise_log_lik
#' @exportS3Method loo::waic
waic.rmcmc_bayesmh <- function(x, ...) { # nolint: object_name_linter.
  input <- loo_input(x)
  with_response(loo::waic(input$x, data = input$data, draws = input$draws, ...), x$model)
}

# loo_compare() warns when this attribute differs between models.
with_response <- function(result, model) {
  rows <- observation_rows(model, 2)
  trials <- model$trials[rows]
  y <- c(take_rows(model$y, rows), if (any(trials != 1)) trials)
  structure(result, yhash = unname(y))
}

# The arguments of loo's methods for functions.
loo_input <- function(fit) {
  fit <- with_effect_draws(check_posterior_fit(fit, "x"))
  fit$draws <- even_chains(fit)
  model <- fit$model
  rows <- observation_rows(model, 16)
  stored <- if (model$likelihood == "own") pointwise_log_lik(fit)
  column <- function(data_i, draws) {
    i <- data_i[[1]]
    if (!is.null(stored)) return(stored[, i])
    drop(predict_part(model, data_rows(model, rows[i]), draws, "density"))
  }
  list(
    x = column, data = matrix(seq_along(rows)), draws = as.matrix(fit), chains = length(fit$draws)
  )
}
