# The predictors of rows whose lags differ from draw to draw.
#
# A design is linear in each variable of its frame. So it is a `base`, with the dynamic variables at
# zero or at their first level, and a sum of `pieces`: fixed designs, each multiplied by the `parts`
# of some of those variables. No design is then made for any one draw.

# For the rows `at` of `data`, which is from all_prediction_rows(). `form` is its `re.form`.
dynamic_design <- function(model, data, at, dynamics, form) {
  frame <- data$frame[at, , drop = FALSE]
  rows <- data_rows(data, at)
  chosen <- chosen_effects(model, form)
  names <- names(dynamics$variables)
  with_parts <- function(parts) {
    for (name in names) frame[[name]] <- with_part(frame[[name]], parts[name])
    set <- rows_of_frame(model, frame, lapply(rows$groups, `[[`, "index"))
    with_design(rows, set[c("x", "offset", "groups")], chosen)
  }
  # Inclusion and exclusion leave what needs all of the parts.
  piece <- function(parts) {
    subsets <- as.matrix(expand.grid(rep(list(c(TRUE, FALSE)), length(parts))))
    total <- with_parts(parts)
    for (k in seq_len(nrow(subsets))[-1]) {
      total <- shifted_rows(total, with_parts(parts[subsets[k, ]]), (-1)^sum(!subsets[k, ]))
    }
    list(parts = parts, rows = total, equations = equations_reached(model, total))
  }
  of_set <- function(set) {
    combinations <- as.matrix(expand.grid(lapply(frame[set], function(x) seq_len(part_count(x)))))
    lapply(seq_len(nrow(combinations)), function(k) piece(stats::setNames(combinations[k, ], set)))
  }
  # A zero that holds the place of a lag is no index.
  if (!is.null(model$curve)) model$curve$indices <- NULL
  base <- with_parts(integer())
  covariates <- if (!is.null(model$curve)) frame_names(model$curve$variables, frame)
  base$covariates[covariates %in% names] <- list(double(nrow(data$x)))
  pieces <- unlist(lapply(dynamic_sets(model, frame, names), of_set), recursive = FALSE)
  list(base = base, pieces = pieces, covariates = covariates, prototypes = frame[0, names, FALSE])
}

# `rows` with what `set` has, but with their own levels and only the `chosen` group effects.
with_design <- function(rows, set, chosen) {
  for (k in seq_along(chosen)) rows$groups[[k]]$z <- t(t(set$groups[[k]]$z) * chosen[[k]])
  fields <- setdiff(names(set), "groups")
  replace(rows, fields, set[fields])
}

# The parts of a variable are its columns, or its levels after the first.
part_count <- function(x) {
  if (is.factor(x)) nlevels(x) - 1 else NCOL(x)
}

# `x` with that part 1 and the others 0. NA is no part.
with_part <- function(x, part) {
  part <- if (is.na(part)) 0 else part
  x[] <- if (is.factor(x)) levels(x)[part + 1] else col(as.matrix(x)) == part
  x
}

part_of <- function(values, prototype, part, name) {
  if (!is.factor(prototype)) return(if (is.matrix(values)) values[, part] else as.double(values))
  codes <- match(as.character(values), levels(prototype))
  if (anyNA(codes)) {
    abort(
      "A simulated response gives `", name, "` the value ",
      describe(as.character(values)[is.na(codes)][1]), ", which the fit has not seen."
    )
  }
  codes == part + 1
}

# Each set of dynamic variables that share a term.
dynamic_sets <- function(model, frame, names) {
  designs <- unlist(lapply(model$groups, `[[`, "designs"), recursive = FALSE)
  fixed <- if (is.null(model$curve)) model$equation_terms %||% list(fixed_terms(model))
  of_terms <- function(terms) {
    variables <- frame_names(variable_code(terms), frame)
    factors <- attr(terms, "factors")
    lapply(
      seq_along(attr(terms, "term.labels")),
      function(j) intersect(names, variables[factors[, j] > 0])
    )
  }
  sets <- unlist(lapply(c(fixed, lapply(designs, `[[`, "terms")), of_terms), recursive = FALSE)
  subsets <- function(set) {
    unlist(lapply(seq_along(set), utils::combn, x = set, simplify = FALSE), recursive = FALSE)
  }
  unique(c(as.list(names), unlist(lapply(unname(sets), subsets), recursive = FALSE)))
}

# `rows` plus `factor` times `change`, in all that a linear predictor is made of.
shifted_rows <- function(rows, change, factor) {
  rows$x <- rows$x + factor * change$x
  rows$offset <- rows$offset + factor * change$offset
  for (k in seq_along(rows$groups)) {
    rows$groups[[k]]$z <- rows$groups[[k]]$z + factor * change$groups[[k]]$z
  }
  rows
}

equations_reached <- function(model, rows) {
  reached <- function(values, equation_of) {
    (equation_of %||% rep(1, ncol(values)))[colSums(values != 0, na.rm = TRUE) > 0]
  }
  of_group <- function(own, group) reached(own$z, group$equation_of)
  unique(c(
    reached(rows$x, model$equation_of), unlist(Map(of_group, rows$groups, model$groups)),
    if (any(rows$offset != 0, na.rm = TRUE)) 1
  ))
}

# As predictors_of() gives them, for the rows `at` of the design. `values` has each dynamic
# variable, with an element or a row for each draw of each of those rows.
dynamic_predictors <- function(model, design, at, draws, values) {
  base <- data_rows(design$base, at)
  eta <- linear_predictors(model, base, draws)
  for (piece in Filter(function(piece) length(piece$equations) > 0, design$pieces)) {
    names <- names(piece$parts)
    factor <- Reduce(`*`, Map(part_of, values[names], design$prototypes[names], piece$parts, names))
    slopes <- linear_predictors(model, data_rows(piece$rows, at), draws)
    for (k in piece$equations) eta[[k]] <- eta[[k]] + factor * slopes[[k]]
  }
  if (is.null(model$curve)) return(if (is.null(model$equation_of)) eta[[1]] else eta)
  covariates <- lapply(base$covariates, take_rows, rep(base$covariate_rows, each = nrow(draws)))
  is_dynamic <- design$covariates %in% names(values)
  covariates[is_dynamic] <- values[design$covariates[is_dynamic]]
  matrix(model$curve$value(lapply(eta, as.vector), covariates), nrow(draws))
}

# The values of the dynamic variables, from those of the leaves.
dynamic_values <- function(dynamics, leaves) {
  evaluate <- function(code) bare_column(eval(code, leaves, dynamics$place), "x")
  suppressWarnings(lapply(dynamics$variables, evaluate))
}

# One step: the `eta`, the `outcomes` and the `states` of the rows `at`. `leaves` has the value of
# each, and `realise` turns predictors into a list of matrices of outcomes. A row's state that is
# `known` stays. With responses among the predictors, each pass settles one more equation.
dynamic_step <- function(model, dynamics, design, at, draws, leaves, realise, known = NULL) {
  is_current <- function(leaf) !is.null(leaf$state) && leaf$lag == 0
  current <- Filter(is_current, dynamics$leaves)
  for (pass in seq_len(if (is.null(model$feeds)) 1 else length(dynamics$states))) {
    eta <- dynamic_predictors(model, design, at, draws, dynamic_values(dynamics, leaves))
    outcomes <- realise(eta)
    solve <- function(code, outcome) eval(code, c(leaves, .outcome = list(outcome)), dynamics$place)
    states <- Map(solve, dynamics$solvers, outcomes)
    for (k in seq_along(known)) {
      is_known <- !is.na(known[[k]])
      if (any(is_known)) states[[k]][, is_known] <- rep(known[[k]][is_known], each = nrow(draws))
    }
    if (!is.null(model$feeds)) {
      leaves[names(current)] <- lapply(states[prior_field(current, "state")], c)
    }
  }
  list(eta = eta, outcomes = outcomes, states = states)
}
