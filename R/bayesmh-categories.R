# Responses that are one of several categories. A model has their labels as `categories`, and each
# row's position among those as `y`.

most_categories <- 100

# The cutpoints come first in `with`.
ordered_family <- function(name, law, count) {
  error <- error_law(name)
  cuts <- seq_len(max(0, count - 1))
  log_density <- function(y, eta, with) {
    k <- with$case
    if (k == 1) return(error$below(with[[1]] - eta))
    if (k == count) return(error$above(with[[k - 1]] - eta))
    error$between(with[[k - 1]] - eta, with[[k]] - eta, with[[k]] - with[[k - 1]])
  }
  list(
    response = "ordered", extra = sprintf("cut%d", cuts), error = name, shape = name,
    may_lean = TRUE,
    law = paste0("ordered, with P(y <= k) = ", law, "(cut k - xb)"),
    title = paste("ordered", if (name == "normal") "probit" else "logit", "regression"),
    ratios = if (name == "logistic") list(odds = same_sign),
    case = function(y, with) y, log_density = log_density,
    latent_variance = function(with) error$variance,
    simulate = function(eta, with) {
      latent <- eta + error$draw(length(eta))
      Reduce(`+`, lapply(with[cuts], `<`, latent), 1)
    }
  )
}

# `eta` has a predictor for each category after the first.
multinomial_family <- function(model) {
  list(
    response = "nominal", law = "multinomial, with log odds xb against the first category",
    title = "multinomial logit regression", ratios = list(`relative-risk` = same_sign),
    shape = "softmax",
    log_density = function(y, eta, with) {
      total <- -log_total_odds(eta)
      for (k in seq_along(eta)) total <- total + (y == k + 1) * eta[[k]]
      total
    },
    curvature = function(eta, with) {
      total <- log_total_odds(eta)
      chances <- lapply(eta, function(one) exp(one - total))
      each_pair(length(eta), function(j, k) chances[[j]] * ((j == k) - chances[[k]]))
    },
    simulate = function(eta, with) {
      total <- log_total_odds(eta)
      left <- stats::runif(length(total))
      add <- function(sum, one) sum + exp(one - total)
      below <- Reduce(add, eta, exp(-total), accumulate = TRUE)
      Reduce(`+`, lapply(below[seq_along(eta)], `<`, left), 1)
    }
  )
}

log_total_odds <- function(eta) {
  total <- 1
  for (one in eta) total <- total + exp(one)
  if (is.finite(sum(total))) return(log(total))
  top <- 0
  for (one in eta) top <- pmax(top, one)
  total <- exp(-top)
  for (one in eta) total <- total + exp(one - top)
  top + log(total)
}

# `y`, and the `categories` unless those are given. Numbers keep their `category_values`.
category_response <- function(y, subject, kind, frame, categories) {
  if (NCOL(y) != 1) abort(subject, " must have one column, but has ", NCOL(y), ".")
  if (!is.null(categories)) {
    text <- as_levels(y, categories)
    wanted <- enumerate(categories, "\"", "or")
    check_rows(!is.na(y) & !text %in% categories, y, frame, subject, " must be ", wanted)
    return(list(y = as.double(match(text, categories))))
  }
  if (is.numeric(y)) check_rows(y != round(y), y, frame, subject, " must number its categories")
  values <- if (is.numeric(y)) as.double(sort(unique(y)))
  if (kind == "ordered") check_ordered(y, subject)
  y <- as.factor(y)
  if (nlevels(y) > most_categories) {
    abort(subject, " has ", format_count(nlevels(y)), " categories, but may have at most 100.")
  }
  empty <- setdiff(levels(y), y)
  if (length(empty) > 0) {
    abort(
      subject, " has an empty category: none of the rows that are used is ",
      enumerate(empty, "\"", "or"), ". Merge it with another, or keep only the rows that you ",
      "use in `data` and then call droplevels()."
    )
  }
  if (nlevels(y) < 2) {
    abort(subject, " must have two categories or more, but is always ", describe(levels(y)), ".")
  }
  list(y = as.double(as.integer(y)), categories = levels(y), category_values = values)
}

# The levels of text, and by default those of a factor, are in the order of the alphabet.
check_ordered <- function(y, subject) {
  if (is.ordered(y) || is.numeric(y) || is.logical(y) || nlevels(y) == 2) return()
  abort(
    subject, " has unordered categories: ", enumerate(levels(as.factor(y)), "\""), ". Give their ",
    "order, lowest first, with ordered(, levels = ), or use `likelihood = \"mlogit\"`."
  )
}

# The numbers that stand for the categories in a prediction.
category_codes <- function(model) {
  model$category_values %||% seq_along(model$categories)
}

# The type of prediction that is a row's expected outcome.
mean_type <- function(model) {
  if (is.null(model$categories)) "mu" else "probs"
}

cut_positions <- function(model) {
  if (!model$likelihood %in% c("ologit", "oprobit")) return(integer())
  ncol(model$x) + seq_along(model$categories[-1])
}

# The log of the probability that independent cutpoints with these priors are in order.
log_chance_of_order <- function(model) {
  priors <- scalar_priors(model)[cut_positions(model)]
  if (length(priors) < 2 || any(prior_field(priors, "given") == "density")) return(0)
  if (length(unique(priors)) == 1) return(-lfactorial(length(priors)))
  steps <- sinh(seq(-12, 12, length.out = 4001))
  grid <- sort(unlist(lapply(priors, function(prior) prior$centre + prior$spread * steps)))
  below <- 1 + 0 * grid
  for (prior in priors) {
    cdf <- prior_families[[prior$family]]$cdf
    masses <- diff(do.call(cdf, c(list(pmax(grid, prior$lower)), prior$arguments)))
    below <- cumsum(c(0, masses * (below[-1] + below[-length(below)]) / 2))
  }
  log(max(below))
}
