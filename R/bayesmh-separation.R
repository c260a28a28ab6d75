# Finds flat priors under which a likelihood never falls as some parameters run off to infinity.

# Whether each row's term falls as its predictor goes `down`, and as it goes `up`.
row_limits <- function(model, equation = 1) {
  y <- model$y
  if (isTRUE(model$is_censored)) return(list(down = y[, 1] > -Inf, up = y[, 2] < Inf))
  always <- rep(TRUE, nrow(model$x))
  switch(likelihood_of(model)$response,
    binary = list(down = y > 0, up = y < (model$trials %||% 1)),
    count = , duration = list(down = y > 0, up = always),
    ordered = list(down = y > 1, up = y < length(model$categories)),
    nominal = list(down = y == equation + 1, up = y != equation + 1),
    list(down = always, up = always)
  )
}

# The posterior is proper just when the likelihood has a maximum in the flat coefficients.
check_not_separated <- function(model, reduced, flat) {
  if (is_written(model)) {
    # Flat cutpoints run off with the coefficients.
    flat <- c(flat, intersect(cut_positions(model), flat_positions(model)))
    model <- equivalent_logit(model)
    reduced <- reduced_data(model)
  }
  model$x <- model$x[, flat, drop = FALSE]
  reduced$x <- reduced$x[, flat, drop = FALSE]
  reduced$slope <- reduced$slope[flat]
  no_prior <- list(mean = double(length(flat)), root = diag(0, length(flat)))
  guess <- tryCatch(newton_guess(no_prior, model, reduced), rmcmc_error = function(error) NULL)
  if (isTRUE(guess$settled)) return(invisible())
  spread <- if (is.null(guess)) 1 else guess_sds(guess) * apply(abs(model$x), 2, max)
  abort_improper(
    "the outcomes are separated: the likelihood never falls as ",
    enumerate(colnames(model$x)[spread >= max(spread) / 100]),
    " run off to infinity under a flat prior"
  )
}

# A logit of successes alone, whose likelihood falls in the same directions as the model's.
equivalent_logit <- function(model) {
  x <- model$x
  y <- model$y
  limits <- row_limits(model)
  indicators <- function(codes, columns) outer(codes, columns, `==`) + 0
  rows <- switch(likelihood_of(model)$response,
    nominal = lapply(seq_along(model$categories), function(other) {
      signs <- t(t(indicators(y, model$equation_of + 1)) - (model$equation_of + 1 == other))
      (x * signs)[y != other, , drop = FALSE]
    }),
    ordered = list(
      cbind(x, -indicators(y - 1, seq_along(cut_positions(model))))[limits$down, , drop = FALSE],
      cbind(-x, indicators(y, seq_along(cut_positions(model))))[limits$up, , drop = FALSE]
    ),
    list(x[limits$down, , drop = FALSE], -x[limits$up, , drop = FALSE])
  )
  x <- do.call(rbind, rows)
  colnames(x) <- model$parameters[seq_len(ncol(x))]
  ones <- rep(1, nrow(x))
  list(likelihood = "logit", x = x, y = ones, weights = ones, offset = 0 * ones)
}
