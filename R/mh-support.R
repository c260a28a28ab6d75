# Where the variables may lie: their bounds, and the constraints that tie several together.

constraint_kinds <- c("simplex", "ordered", "positive_ordered", "correlation", "covariance")

# Gives a `lower` and an `upper` bound for each variable, the `constraints` in the form of Rust's
# `read_constraints()`, and the variables that those hold `fixed`.
check_support <- function(lower, upper, constraints, variables, layout) {
  bound <- function(x, none, arg) {
    check_bound(bound_by_variable(x, variables, layout, arg), variables, none, arg = arg)
  }
  support <- list(
    lower = bound(lower, -Inf, "lower"), upper = bound(upper, Inf, "upper"),
    constraints = constraint_groups(constraints, variables, layout)
  )
  for (group in support$constraints) {
    cells <- group$cells
    if (group$kind == "positive_ordered") support$lower[cells] <- pmax(support$lower[cells], 0)
    check_bounds_of_group(group, support$lower[cells], support$upper[cells])
    if (endsWith(group$kind, "ordered")) next
    support$lower[cells] <- -Inf
    support$upper[cells] <- Inf
    if (group$kind == "correlation") support$fixed <- c(support$fixed, diag(as_square(cells)))
  }
  support
}

# Spreads a bound that is given for a whole element of a list over its variables.
bound_by_variable <- function(x, variables, layout, arg) {
  is_named <- length(x) > 0 && !is.null(names(x)) && all(nzchar(names(x)))
  if (!is_named || is.data.frame(x) || (!is.list(x) && is.null(layout))) return(x)
  spread <- function(value, name) {
    own <- spell_out(name, variables, layout)
    inner <- if (name %in% names(layout$shapes)) layout$shapes[[name]][["names"]]
    if (!is.null(inner) && !is.null(names(value))) {
      own <- own[match(names(value), inner)]
      if (anyNA(own)) {
        abort("The names of `", name, "` in `", arg, "` must be among ", enumerate(inner), ".")
      }
    }
    if (!is.numeric(value) || anyNA(value) || !length(value) %in% c(1, length(own))) {
      wanted <- paste("one number", if (length(own) > 1) paste("or", length(own), "of them"))
      abort("`", name, "` in `", arg, "` must be ", trimws(wanted), ", not ", describe(value), ".")
    }
    stats::setNames(rep_len(as.double(value), length(own)), own)
  }
  unlist(unname(Map(spread, x, names(x))))
}

# One group for each simplex, ordered vector or matrix, with its `kind`, its `cells` and its `name`.
constraint_groups <- function(constraints, variables, layout) {
  if (is.null(constraints) || identical(unname(constraints), list())) return(list())
  is_whole <- is.null(layout) && is.character(constraints) && is.null(names(constraints))
  if (is_whole) return(element_groups(constraints, "initial", seq_along(variables), NULL))
  if (!is.vector(constraints) || is.null(names(constraints))) {
    abort_argument("constraints", "a named list, such as `list(w = \"simplex\")`", constraints)
  }
  check_element_names(constraints, "constraints")
  unknown <- setdiff(names(constraints), names(layout$positions))
  if (length(unknown) > 0) {
    abort(
      "`constraints` refers to ", enumerate(unknown), ", but ",
      if (is.null(layout)) "`initial` is no list. Make it one, such as `list(w = c(0.5, 0.5))`",
      if (!is.null(layout)) paste("the elements of `initial` are", enumerate(names(layout$shapes))),
      "."
    )
  }
  of_element <- function(kind, name) {
    element_groups(kind, name, layout$positions[[name]], layout$shapes[[name]]$dim)
  }
  unlist(unname(Map(of_element, constraints, names(constraints))), recursive = FALSE)
}

# A matrix of simplexes or ordered vectors has one in each row, and an array of matrices has them
# along its first two dimensions.
element_groups <- function(kind, name, cells, extents) {
  if (length(kind) != 1) abort("`constraints` must give `", name, "` one constraint.")
  # No abbreviations, since "positive" would order a vector.
  if (!is.character(kind) || !kind %in% constraint_kinds) {
    abort(
      "`constraints$", name, "` must be one of ", enumerate(constraint_kinds, "\"", "or"), ", not ",
      describe(kind), ". For a range, use `lower` and `upper`."
    )
  }
  refuse <- function(wanted) {
    shape <- if (is.null(extents)) numeric(length(cells)) else array(0, extents)
    abort(
      "`", name, "` must be ", wanted, " for the constraint \"", kind, "\", but is ",
      if (length(shape) == 1) "one number" else describe(shape), "."
    )
  }
  if (kind %in% c("correlation", "covariance")) {
    least <- 1 + (kind == "correlation")
    if (length(extents) < 2 || extents[1] != extents[2] || extents[1] < least) {
      refuse(paste("a square matrix of", least, "or more rows"))
    }
    parts <- split(cells, (seq_along(cells) - 1) %/% extents[1]^2)
    places <- paste0("[, , ", seq_along(parts), "]")
  } else {
    if (length(cells) < 1 + (kind == "simplex") || length(extents) > 2) {
      refuse("a vector, or a matrix with one in each row,")
    }
    is_table <- length(extents) == 2 && all(extents > 1)
    parts <- if (is_table) split(cells, row(array(0, extents))) else list(cells)
    places <- paste0("[", seq_along(parts), ", ]")
  }
  labels <- paste0(name, if (length(parts) > 1) places)
  unname(Map(function(part, label) list(kind = kind, cells = part, name = label), parts, labels))
}

as_square <- function(x) {
  matrix(x, sqrt(length(x)))
}

# Only an ordered vector can have bounds that its constraint does not imply.
check_bounds_of_group <- function(group, lower, upper) {
  if (endsWith(group$kind, "ordered")) {
    if (all(lower == lower[1] & upper == upper[1])) return()
    abort("`", group$name, "` is ordered, so its `lower` and `upper` must be the same throughout.")
  }
  on_diagonal <- if (group$kind != "simplex") c(diag(sqrt(length(lower)))) == 1
  least <- switch(group$kind, simplex = 0, correlation = -1, ifelse(on_diagonal, 0, -Inf))
  if (all(lower <= least & upper >= if (group$kind == "covariance") Inf else 1)) return()
  abort(
    "`", group$name, "` has the constraint \"", group$kind, "\", so `lower` and `upper` cannot ",
    "narrow it. Give those by name, for the other variables alone."
  )
}

constrained_variables <- function(model) {
  unlist(lapply(model$constraints, `[[`, "cells"))
}

# A step on free coordinates cannot start on a bound, which is infinitely far away on its scale.
check_within_support <- function(model, variables) {
  lower <- model$lower
  upper <- model$upper
  refuse <- function(wrong, problem) {
    at <- which(wrong)[1]
    if (is.na(at)) return()
    abort(problem(at), " `", variables[at], "` has the bounds ", lower[at], " and ", upper[at], ".")
  }
  refuse(lower >= upper, function(at) "`lower` must be below `upper`, but")
  is_mapped <- seq_along(variables) %in% mapped_variables(model)
  for (state in model$initial) {
    outside <- state < lower | state > upper | (is_mapped & (state == lower | state == upper))
    refuse(outside, function(at) {
      paste("`initial` must lie strictly inside `lower` and `upper`, but is", state[at], "where")
    })
    for (group in model$constraints) {
      fault <- constraint_fault(group$kind, unname(state[group$cells]))
      if (is.null(fault)) next
      abort(
        "`initial` must lie strictly inside its `constraints`, but `", group$name, "`, which is \"",
        group$kind, "\", ", fault, "."
      )
    }
  }
}

constraint_fault <- function(kind, x) {
  if (endsWith(kind, "ordered")) return(if (is.unsorted(x, strictly = TRUE)) "does not increase")
  if (kind == "simplex") {
    if (any(x <= 0)) return("has an element that is not positive")
    return(if (abs(sum(x) - 1) > 1e-8) paste("sums to", signif(sum(x), 10), "and not to 1"))
  }
  x <- as_square(x)
  if (kind == "correlation" && any(abs(diag(x) - 1) > 1e-8)) return("lacks ones on its diagonal")
  if (any(diag(x) <= 0)) return("is not positive definite")
  x <- x / tcrossprod(sqrt(diag(x)))
  if (any(abs(x - t(x)) > 1e-8)) return("is not symmetric")
  if (min(eigen(x, TRUE, only.values = TRUE)$values) < 1e-14) "is not positive definite"
}

# A step that has free coordinates moves all of a constrained group, or none of it.
check_groups_whole <- function(model) {
  for (step in Filter(function(step) step$kind %in% mapped_kinds, model$steps)) {
    is_moved <- seq_along(model$lower) %in% step$variables
    for (group in model$constraints) {
      if (!any(is_moved[group$cells])) next
      if (!all(is_moved[group$cells])) {
        abort("Step ", step$label, " must move all of `", group$name, "`, which has a constraint.")
      }
      if (!is.null(step$scale)) {
        abort("Step ", step$label, " takes no `scale`, as `", group$name, "` has a constraint.")
      }
    }
  }
}
