# Precision weights. A model that has them has `precisions`, one for each row, and so has the `with`
# of its family. That family's `sharpen` gives the parameters of each row.

check_precisions_allowed <- function(code, model) {
  if (is.null(code) || !is.null(likelihood_of(model)$sharpen)) return()
  abort(
    "`precision_weights` divide a variance, and so need a normal, t, lognormal, gamma or ",
    "multivariate normal `likelihood`. ",
    if (model$likelihood == "own") "Give your own function the weights as an argument.",
    if (model$likelihood != "own") "For repeated rows use `weights`, and for an exposure `offset`."
  )
}

inform_of_frequencies <- function(model) {
  is_open <- is.null(model$precisions) && !is.null(likelihood_of(model)$sharpen)
  if (!is_open || all(model$weights == 1)) return()
  inform(
    "`weights` are frequencies, so these ", format_count(nrow(model$x)), " rows count as ",
    format_count(sum(model$weights)), " observations. For weights as lm() takes them, use ",
    "`precision_weights`: the standard errors differ.",
    class = "rmcmc_frequency_weights"
  )
}

# The `precisions` in `frame`, and how to find those of new rows. `read` is from read_variables().
describe_precisions <- function(frame, code, read) {
  values <- frame[["(precision_weights)"]]
  if (is.null(values)) return(NULL)
  check_precisions(values, frame)
  source <- read$argument_sources$precision_weights
  found <- variable_sources(
    list(precision_weights = code), read$arguments["precision_weights"], list(source), read$data,
    nrow(read$frame)
  )
  list(precisions = values, source_of_precisions = found)
}

check_precisions <- function(values, frame) {
  check_rows(
    values < 1e-100 | values > 1e100, values, frame,
    "`precision_weights` must be positive, from 1e-100 to 1e100"
  )
}

# Those of the `rows` to predict: the `given` ones, or else those of the fit or of `newdata`.
new_precisions <- function(model, newdata, rows, type, given) {
  if (is.null(model$precisions)) {
    if (!is.null(given)) abort("`precision_weights` needs a fit that was made with them.")
    return(NULL)
  }
  count <- nrow(rows$x)
  has_effect <- !type %in% c("link", "mu", "resid") ||
    (type != "link" && model$likelihood == "lognormal")
  if (is.null(given) && (is.null(newdata) || !has_effect)) return(rows$precisions)
  values <- given %||% precisions_in(newdata, model)
  values <- in_row_order(
    read_column(values, "precision_weights"), "precision_weights", rows$row_names
  )
  if (is_number(values)) values <- rep(values, count)
  values <- check_row_numbers(values, "precision_weights", count)
  check_precisions(values, structure(list(), row.names = rows$row_names, class = "data.frame"))
  values
}

precisions_in <- function(newdata, model) {
  found <- model$source_of_precisions
  data <- as_regression_data(newdata, "newdata", found$row_code)
  absent <- setdiff(found$data_variables, names(data))
  if (length(absent) > 0 || length(found$data_variables) == 0) {
    abort(
      "A row's variance depends on its weight, and `newdata` lacks ",
      if (length(absent) > 0) enumerate(absent) else "that", ". Add it, or give predict() the ",
      "`precision_weights`."
    )
  }
  warn_of_pooled_terms(found$pooled_terms)
  source <- new_source(data, list2env(as.list(found$constants), parent = environment(model$terms)))
  if (length(own_operators(found$row_code, source$place)) > 0 && !is.null(model$panel)) {
    source$earlier <- new_earlier_periods(model$panel, newdata)
  }
  reading("newdata", evaluate_variable(found$row_code[[1]], source))
}

with_variance_divided <- function(with) {
  with$sigma2 <- with$sigma2 / with$precisions
  with
}

# A `with` that has no `precisions` is that of a weight of 1. Rust's t likelihood has no weights.
sharpened_family <- function(family, name) {
  sharpen <- family$sharpen
  of_rows <- function(with) if (is.null(with$precisions)) with else sharpen(with)
  of_outcomes <- function(fn) function(y, eta, with) fn(y, eta, of_rows(with))
  of_predictors <- function(fn) function(eta, with) fn(eta, of_rows(with))
  for (field in intersect(c("log_density", "standardise"), names(family))) {
    family[[field]] <- do.call(of_outcomes, list(family[[field]]))
  }
  for (field in intersect(c("mean", "simulate", "precision", "curvature"), names(family))) {
    family[[field]] <- do.call(of_predictors, list(family[[field]]))
  }
  if (name == "t") family$reduce <- NULL
  family
}

# What least squares weighs each row by.
fitting_weights <- function(model) {
  model$weights * (model$precisions %||% 1)
}

# A linear t model with its rows scaled to a weight of 1. Group effects apart, it has the same
# posterior, and so lends its checks and its search for outliers.
with_unit_precisions <- function(model) {
  if (model$likelihood != "t" || is.null(model$precisions) || !is.null(model$curve)) return(model)
  for (field in c("x", "y", "offset")) model[[field]] <- model[[field]] * sqrt(model$precisions)
  model[names(model) != "precisions"]
}
