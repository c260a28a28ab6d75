# Settles which rows a forecast must simulate, and in what order.

forecast_data <- function(fit, newdata, type) {
  if (type %in% c("resid", "simresid")) {
    abort("With `dynamic = TRUE`, `type` cannot be \"", type, "\": a forecast has no residual.")
  }
  newdata <- newdata %||% verified_data(fit)
  if (is.null(fit$model$feeds) || !is.data.frame(newdata)) return(newdata)
  # One that explains another is then simulated like any other missing response.
  responses <- intersect(all.vars(fit$model$terms[[2]]), fit$model$data_variables)
  for (name in setdiff(responses, names(newdata))) newdata[[name]] <- NA_real_
  newdata
}

# For predicting the rows `wanted` of `data`. NULL if no simulated response is needed. Otherwise the
# `dynamics`, the `rows` that are simulated with their `design`, and what schedule_rows() gives.
plan_forecast <- function(model, data, wanted, form, is_chosen) {
  dynamics <- read_dynamics(model, data$source)
  count <- nrow(data$x)
  is_missing <- matrix(
    vapply(dynamics$states, function(one) is.na(one$values), logical(count)), count
  )
  sources <- lapply(dynamics$leaves, function(leaf) {
    rows <- dynamics$earlier(count, leaf$lag)
    replace(rows, rows < 1 | rows > count, NA)
  })
  parents <- simulated_parents(dynamics$leaves, sources, is_missing)
  time <- order(attr(dynamics$earlier, "time") %||% seq_len(count))
  is_open <- rowSums(is_missing) > 0
  rows <- with_ancestors(
    wanted[is_open[wanted] | rowSums(!is.na(parents))[wanted] > 0], parents, time
  )
  if (length(rows) == 0) return(NULL)
  if (length(dynamics$variables) > 0) {
    check_rowwise(model, dynamics, data, sources)
  }
  dynamics$solvers <- state_solvers(dynamics, model)
  design <- dynamic_design(model, data, rows, dynamics, form)
  parents <- matrix(match(parents[rows, ], rows), length(rows))
  faults <- row_faults(dynamics, sources, data, rows, design$base)
  units <- (attr(dynamics$earlier, "unit") %||% rep(1, count))[rows]
  plan <- schedule_rows(parents, !is.na(faults))
  is_demanded <- if (is_chosen) is_open else is_open & is_after_history(!is_open, dynamics$earlier)
  stuck <- which(plan$cause > 0 & rows %in% wanted[is_demanded[wanted]])[1]
  if (!is.na(stuck)) {
    check_no_flaws(data$flaws, rows[plan$cause[stuck]], even_incomplete = TRUE)
    abort(
      "Row ", data$row_names[rows[stuck]], " of `newdata` cannot be forecast: ",
      faults[plan$cause[stuck]]
    )
  }
  if (length(dynamics$variables) == 0 && length(dynamics$states) == 1) return(NULL)
  sources <- lapply(sources, `[`, rows)
  c(plan, list(
    dynamics = dynamics, design = design, rows = rows, sources = sources, parents = parents,
    units = match(units, unique(units)), wanted = wanted, places = match(seq_len(count), rows)
  ))
}

# A matrix with a column for each lag of a state: the earlier row, where its state is missing.
simulated_parents <- function(leaves, sources, is_missing) {
  of_leaf <- function(leaf, rows) {
    if (!is.null(leaf$state) && leaf$lag > 0) {
      ifelse(is_missing[rows, leaf$state], rows, NA_integer_)
    }
  }
  matrix(as.integer(unlist(Map(of_leaf, leaves, sources))), nrow(is_missing))
}

# `rows` and all that they need, in the order of `time`.
with_ancestors <- function(rows, parents, time) {
  is_needed <- seq_along(time) %in% rows
  for (row in rev(time[rowSums(!is.na(parents))[time] > 0])) {
    if (is_needed[row]) is_needed[parents[row, ]] <- TRUE
  }
  time[is_needed[time]]
}

# Whether each row comes after the last one of its unit that `is_observed`.
is_after_history <- function(is_observed, earlier) {
  time <- attr(earlier, "time") %||% seq_along(is_observed)
  unit <- attr(earlier, "unit") %||% rep(1, length(time))
  last <- stats::ave(ifelse(is_observed, time, -Inf), unit, FUN = function(x) max(x, na.rm = TRUE))
  (time > last) %in% TRUE
}

# Why each of `rows` cannot be simulated even if its lags are, or NA.
row_faults <- function(dynamics, sources, data, rows, base) {
  faults <- rep(NA_character_, length(rows))
  names <- data$row_names[rows]
  note <- function(is_wrong, ...) {
    at <- which(is_wrong & is.na(faults))
    faults[at] <<- paste0(message_text(...), " row ", printable(as.character(names[at])), ".")
  }
  lacking <- function(values) !stats::complete.cases(values)
  if (!all(has_predictors(base, "ysim"))) {
    response <- if (!is.null(data[["y"]])) names(data$frame)[1]
    for (name in setdiff(names(data$frame), c(response, names(dynamics$variables)))) {
      is_wrong <- lacking(data$frame[[name]])[rows] & !has_predictors(base, "ysim")
      note(is_wrong, "a predictor needs its future values, but `", name, "` is missing in")
    }
    note(!has_predictors(base, "ysim"), "its weight or its number of trials is missing in")
  }
  for (name in names(dynamics$leaves)) {
    leaf <- dynamics$leaves[[name]]
    from <- sources[[name]][rows]
    if (is.null(leaf$state)) {
      note(lacking(leaf$values)[from] %in% c(TRUE, NA), "`", leaf$label, "` is missing for")
    } else if (leaf$lag > 0) {
      note(
        is.na(from), "`newdata` must begin with the history that the lags need, and have no gap",
        if (has_dates(dynamics)) " (to pass over weekends, number the days for `panel`)",
        ", but it has nothing at lag ", leaf$lag, " before"
      )
    }
  }
  note(rows %in% data$flaws$rows, "a value cannot be used in")
  faults
}

has_dates <- function(dynamics) {
  any(vapply(attr(dynamics$earlier, "index"), inherits, NA, c("Date", "POSIXct")))
}

# Each row's `depth` in the recursion, and the row that is the `cause` if it cannot be simulated, or
# 0. The rows are in the order of time.
schedule_rows <- function(parents, is_faulty) {
  depth <- rep(1, nrow(parents))
  cause <- seq_along(depth) * is_faulty
  for (row in which(rowSums(!is.na(parents)) > 0)) {
    depth[row] <- 1 + max(depth[parents[row, ]], na.rm = TRUE)
    cause[row] <- max(cause[parents[row, ]], na.rm = TRUE)
    if (cause[row] == 0 && is_faulty[row]) cause[row] <- row
  }
  list(depth = depth, cause = cause)
}

# A forecast evaluates a term for many draws at once, so it must take each element by itself. The
# rows that have their lags show whether it does.
check_rowwise <- function(model, dynamics, data, sources) {
  if (isFALSE(model$curve$is_vectorised)) {
    abort("With `dynamic = TRUE`, each row's value in `formula` must come from that row alone.")
  }
  for (label in names(dynamics$variables)) {
    expected <- comparable(data$frame[[label]])
    rows <- utils::tail(which(stats::complete.cases(expected)), 40)
    rows <- c(rev(rows), rows[-2])
    of_leaf <- function(leaf, from) {
      state <- dynamics$states[[leaf$state %||% 1]]
      take_rows(leaf$values %||% decoded_state(state, state$values), from[rows])
    }
    one <- replace(dynamics, "variables", list(dynamics$variables[label]))
    found <- function() comparable(dynamic_values(one, Map(of_leaf, dynamics$leaves, sources))[[1]])
    is_same <- function() {
      !anyNA(found()) && agrees_where_known(found(), expected[rows, , drop = FALSE])
    }
    if (length(rows) == 0 || tryCatch(is_same(), error = function(error) FALSE)) next
    abort(
      "With `dynamic = TRUE`, a term of the response may reach other rows only through L() and ",
      "D(), unlike `", label, "`."
    )
  }
}
