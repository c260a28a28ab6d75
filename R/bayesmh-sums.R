# Weighted sums over rows of a regression's means or of their slopes: a matrix of draws x layers.
# The chances of categories are summed only up to a constant.
#
# Rust serves each family that has a `shape`, the function by which its mean follows its predictor.
# For the others, and for levels that the fit has not seen, predictions are made in parts.

# What all sums of one call share. `tick` reports a share of one of so many `passes` as done.
new_sum_work <- function(model, draws, weights, cores, passes, frame = parent.frame()) {
  report <- progress_reporter(passes, "Averaging", frame)
  done <- 0
  list(
    model = model, draws = draws, weights = weights, cores = cores,
    type = mean_type(model),
    tick = function(share) if (!is.null(report)) report(done <<- done + share)
  )
}

has_native_sums <- function(model, rows) {
  !is.null(likelihood_of(model)$shape) && is.null(model$curve) &&
    (model$likelihood != "lognormal" || is.null(model$precisions)) &&
    length(unlist(lapply(rows$groups, `[[`, "seeds"))) == 0
}

summed_means <- function(rows, work) {
  if (!all(has_predictors(rows, "mu"))) abort_undefined_rows()
  if (has_native_sums(work$model, rows)) return(native_sums(rows, list(), work)[[1]])
  predicted_sums(work, function(part) predicted_means(rows, part, work))
}

abort_undefined_rows <- function() {
  abort("A term of `formula` is not defined at the values of `at`.")
}

# One sum for each of the `predictors`, whose slopes `direction` gives.
summed_slopes <- function(rows, predictors, direction, work) {
  if (length(predictors) == 0) return(list())
  if (!all(has_predictors(rows, "mu"))) abort_undefined_rows()
  if (has_native_sums(work$model, rows)) {
    forms <- lapply(predictors, function(one) linear_forms(work$model, direction(one)))
    return(native_sums(rows, forms, work))
  }
  of_predictor <- function(predictor) {
    slopes <- direction(predictor)
    stepped <- stepped_rows(rows, slopes)
    predicted_sums(work, function(part) {
      change <- predicted_means(stepped, part, work) - predicted_means(rows, part, work)
      change / rep(slopes$steps[part], each = nrow(change))
    })
  }
  lapply(predictors, of_predictor)
}

predicted_means <- function(rows, part, work) {
  predict_part(work$model, data_rows(rows, part), work$draws, work$type)
}

# `values_of` gives what predict_part() would for some of the rows.
predicted_sums <- function(work, values_of) {
  layers <- prod(lengths(prediction_layers(work$model, work$type, NULL)))
  total <- 0
  for (part in prediction_parts(work$model, length(work$weights), nrow(work$draws), layers)) {
    total <- total + values_of(part) %*% kronecker(diag(layers), work$weights[part])
    work$tick(length(part) / length(work$weights))
  }
  total
}

# For each predictor, two matrices with a row for each of `rows`: the `columns` of the draws that it
# is made of, where 0 is a constant 1, and the `values` that multiply them.
linear_forms <- function(model, rows) {
  count <- nrow(rows$x)
  before <- principal_count(model) + cumsum(c(0, effect_counts(model)))
  of_equation <- function(at, equation) {
    at <- at[colSums(rows$x != 0)[at] > 0]
    values <- cbind(rows$offset, rows$x[, at, drop = FALSE], deparse.level = 0)
    columns <- matrix(c(0, at), count, length(at) + 1, byrow = TRUE)
    for (k in seq_along(model$groups)) {
      group <- model$groups[[k]]
      own <- which(rep_len(group$equation_of %||% 1, ncol(group$z)) == equation)
      places <- outer(rows$groups[[k]]$index, (own - 1) * length(group$levels), `+`)
      values <- cbind(values, rows$groups[[k]]$z[, own, drop = FALSE])
      columns <- cbind(columns, before[k] + places)
    }
    list(columns = `storage.mode<-`(columns, "integer"), values = unname(values))
  }
  columns <- equation_columns(model)
  Map(of_equation, columns, seq_along(columns))
}

# A list with the sum of the means or, for each of the `directions`, that of the slopes.
native_sums <- function(rows, directions, work) {
  model <- work$model
  family <- likelihood_of(model)
  forms <- linear_forms(model, rows)
  if (family$shape == "identity") {
    work$tick(max(1, length(directions)))
    of_forms <- function(forms) do.call(cbind, lapply(forms, linear_sum, work))
    return(lapply(if (length(directions) > 0) directions else list(forms), of_forms))
  }
  cuts <- cut_positions(model)
  if (length(cuts) > 0) {
    # The chance of a category above the cutpoint, whose law is symmetric.
    above <- function(cut) {
      form <- list(columns = cbind(forms[[1]]$columns, cut), values = cbind(forms[[1]]$values, -1))
      shaped_sums(family$shape, list(form), directions, work, 1 / length(cuts))
    }
    above <- lapply(as.integer(cuts), above)
    of_direction <- function(k) {
      sums <- matrix(
        vapply(above, function(one) c(one[[k]]), double(nrow(work$draws))), ncol = length(cuts)
      )
      cbind(0, sums) - cbind(sums, 0)
    }
    return(lapply(seq_along(above[[1]]), of_direction))
  }
  sums <- shaped_sums(family$shape, forms, directions, work, 1)
  switch(family$shape,
    softmax = lapply(sums, function(sums) cbind(-rowSums(sums), sums)),
    exp = lapply(sums, `*`, family$mean(0, further_parameters(model, work$draws))),
    sums
  )
}

linear_sum <- function(form, work) {
  is_used <- form$values != 0
  totals <- rowsum(c(0, (form$values * work$weights)[is_used]), c(0L, form$columns[is_used]))
  work$draws[, as.integer(rownames(totals))[-1], drop = FALSE] %*% totals[-1] + totals[1]
}

# Each call of Rust is short, so that Ctrl-C is seen. `share` is of a pass, for each direction.
shaped_sums <- function(shape, forms, directions, work, share) {
  count <- nrow(work$draws)
  width <- max(1, length(directions))
  total <- 0
  for (part in memory_parts(length(work$weights), count * length(forms) * (2 + width) / 1024)) {
    of_part <- function(forms) lapply(forms, lapply, take_rows, part)
    total <- total + from_rust(.Call(wrap__regression_sums, list(
      shape = shape, predictors = of_part(forms), directions = lapply(unname(directions), of_part),
      weights = work$weights[part], draws = work$draws, count = count, threads = work$cores
    )))
    work$tick(share * width * length(part) / length(work$weights))
  }
  lapply(
    seq_len(width) - 1, function(k) total[, k * length(forms) + seq_along(forms), drop = FALSE]
  )
}
