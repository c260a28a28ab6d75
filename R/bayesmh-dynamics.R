# Reads how the right side of a formula depends on its responses, through their lags.
#
# A `state` is the part of a response that the right side uses: y in D(y) ~ L(y), and log(y) in
# log(y) ~ L(log(y)). Code that has one is rewritten in `leaves`: symbols, each of which stands for
# a `state`, or for the known `values` of other code, at some `lag`.

# `source` has the rows. Gives the `states`, the `leaves`, the code in those of the frame's dynamic
# `variables` and of the `responses`, and the `place` in which to evaluate it.
read_dynamics <- function(model, source) {
  source <- like_fitted(source, model)
  code <- stored_row_code(model)
  right <- code[-c(1, unused_variables(model$terms))]
  names(right)[names(right) == "offset" & !is.null(model$offset_call)] <- "(offset)"
  responses <- list(code[[1]])
  if (length(bound_columns(code[[1]])) == ncol(as.matrix(model$y)) && !is.null(model$root)) {
    responses <- unname(bound_columns(code[[1]]))
  }
  right <- lapply(right, with_lags_outside, responses, source)
  states <- lapply(responses, response_state, c(right, responses), source, model)
  with_states <- function(code) {
    for (k in seq_along(states)) code <- with_part_named(code, states[[k]]$code, state_symbol(k))
    code
  }
  found <- list2env(list(leaves = list()))
  symbols <- vapply(seq_along(states), state_symbol, "")
  in_leaves <- function(code) expand_lags(with_states(code), 0, symbols, source, found)
  is_dynamic <- vapply(right, function(code) any(symbols %in% all.vars(with_states(code))), NA)
  variables <- lapply(right[is_dynamic], in_leaves)
  check_lagged(variables, found$leaves, model, states)
  list(
    states = states, variables = variables, responses = lapply(responses, in_leaves),
    observed = lapply(responses, observed_values, source), leaves = found$leaves,
    place = list2env(formula_functions(source)[".with_levels"], parent = source$place),
    earlier = source$earlier
  )
}

# log(L(y)) becomes L(log(y)), if that is a response or the difference in one. So it has one state.
with_lags_outside <- function(code, responses, source) {
  if (!is.call(code)) return(code)
  is_operator <- function(code, name) {
    is.call(code) && called_name(code) == name && is_time_operator(code, source$place)
  }
  lags <- list()
  unlagged <- function(code) {
    if (!is_operator(code, "L")) return(map_calls(code, unlagged))
    lags <<- unique(c(lags, list(replace(code, 2, list(NA)))))
    code[[2]]
  }
  plain <- unlagged(code)
  levels <- lapply(responses, function(one) if (is_operator(one, "D")) one[[2]] else one)
  is_level <- is.call(plain) && any(vapply(levels, identical, NA, plain))
  if (is_level && length(lags) == 1 && !any(current_variables(code) %in% source$row_variables)) {
    return(replace(lags[[1]], 2, list(plain)))
  }
  map_calls(code, with_lags_outside, responses, source)
}

state_symbol <- function(k) paste0(".state", k)

with_part_named <- function(code, part, name) {
  if (identical(code, part)) return(as.name(name))
  if (!is.call(code)) return(code)
  for (at in seq_along(code)[-1]) {
    if (is.language(code[[at]])) code[[at]] <- with_part_named(code[[at]], part, name)
  }
  code
}

# The outermost part of `response` that is all that the `others` need of its variable. It has its
# `code` and its `values`, as numbers. Where those stand for categories, it has their `labels` too.
response_state <- function(response, others, source, model) {
  names <- intersect(all.vars(response), source$row_variables)
  name <- names[which.max(vapply(source$data[names], function(x) sum(is.na(x)), 0))]
  code <- response
  is_enough <- function() {
    !any(name %in% variables_in(lapply(others, with_part_named, code, ".state")))
  }
  while (!is_enough()) {
    inner <- Filter(function(part) name %in% current_variables(part), as.list(code)[-1])
    if (length(inner) != 1 || !is.call(code)) abort_not_invertible(response, name)
    code <- inner[[1]]
  }
  values <- observed_values(code, source)
  if (is.numeric(values) || all(is.na(values))) return(list(code = code, values = values + 0))
  labels <- model$outcomes %||% model$categories %||% c("FALSE", "TRUE")
  first <- if (is.null(model$categories)) 0 else 1
  numbers <- as.double(conform_factor(as.character(values), deparse1(code), labels)) - 1 + first
  labels <- if (is.logical(values)) {
    as.logical(labels)
  } else {
    factor(labels, labels, ordered = is.ordered(values))
  }
  list(code = code, values = numbers, labels = labels, first = first)
}

# NA in every row, where the response is absent.
observed_values <- function(code, source) {
  count <- NROW(source$data[[1]])
  if (!any(all.vars(code) %in% source$row_variables)) return(rep(NA_real_, count))
  values <- bare_column(reading("newdata", evaluate_variable(code, source)), deparse1(code))
  if (NCOL(values) > 1) rowSums(values) else if (is.factor(values)) values else as.vector(values)
}

abort_not_invertible <- function(response, name) {
  abort(
    "The lags in `formula` need `", name, "`, which cannot be had back from the response `",
    deparse1(response), "`. Lag that whole response instead, or make it a column."
  )
}

# `code` so many periods back, with each lag pushed down to a leaf. `found` collects those.
expand_lags <- function(code, lag, symbols, source, found) {
  leaf <- function(...) {
    is_known <- vapply(found$leaves, identical, NA, list(...))
    name <- paste0(".leaf", c(which(is_known), length(is_known) + 1)[1])
    found$leaves[[name]] <- list(...)
    as.name(name)
  }
  expand <- function(code, further = 0) expand_lags(code, lag + further, symbols, source, found)
  used <- all.vars(code)
  if (!any(used %in% symbols)) {
    values <- if (any(used %in% source$row_variables)) evaluate_variable(code, source)
    if (is.null(values)) return(code)
    return(leaf(values = bare_column(values, "x"), lag = lag, label = deparse1(code)))
  }
  if (is.symbol(code)) return(leaf(state = match(used, symbols), lag = lag))
  if (!is_time_operator(code, source$place)) {
    return(as.call(c(code[[1]], lapply(as.list(code)[-1], expand))))
  }
  given <- match.call(function(x, k = 1) NULL, code)
  k <- as.double(eval(given$k %||% 1, source$place))
  if (called_name(code) == "D") {
    terms <- lapply(0:k, function(j) call("*", (-1)^j * choose(k, j), expand(given$x, j)))
    return(Reduce(function(sum, one) call("+", sum, one), terms))
  }
  parts <- lapply(if (called_name(code) == "F") -k else k, expand, code = given$x)
  if (length(k) == 1) parts[[1]] else as.call(c(quote(cbind), parts))
}

# Only the equations of a system may have another's response in the row itself.
check_lagged <- function(variables, leaves, model, states) {
  for (label in names(variables)) {
    used <- Filter(function(leaf) !is.null(leaf$state), leaves[all.vars(variables[[label]])])
    lags <- prior_field(used, "lag")
    has_other_lag <- any(c("lag", "diff", "shift", "head", "[") %in% all.names(variables[[label]]))
    if (any(lags < 0) || (any(lags == 0) && (is.null(model$feeds) || has_other_lag))) {
      abort(
        "A response can be fed only to its earlier values, written with L(), but `formula` has `",
        label, "`.", if (all(lags == 0) && !has_other_lag) " If that is a trend, make it a column."
      )
    }
    if (label %in% unlist(lapply(model$groups, function(group) names(group$variables)))) {
      abort("A simulated response cannot choose the level of a group term, as `", label, "` does.")
    }
  }
  if (length(variables) == 0) return()
  if (is.matrix(model$y) && length(states) == 1 || !is.null(model$trials)) {
    abort(
      "The response `", deparse1(model$terms[[2]]), "` has several columns, or is censored, so a ",
      "simulated outcome does not give the lags in `formula` their values."
    )
  }
}

# The values of a state as the formula sees them.
decoded_state <- function(state, numbers) {
  if (is.null(state$labels)) numbers else state$labels[numbers + 1 - state$first]
}

# The code that gives the leaf `name` from `outcome`, the value of `code`. NULL if there is none.
solved_for <- function(code, name, outcome = quote(.outcome)) {
  if (is.symbol(code)) return(outcome)
  parts <- as.list(code)[-1]
  at <- which(vapply(parts, function(part) name %in% all.vars(part), NA))
  if (length(at) != 1 || length(parts) > 2) return(NULL)
  other <- if (length(parts) == 2) parts[[3 - at]]
  inverse <- if (is.null(other)) {
    switch(called_name(code),
      "(" = , "I" = , "+" = outcome, "-" = call("-", outcome), log = call("exp", outcome),
      log1p = call("expm1", outcome), log10 = call("^", 10, outcome), log2 = call("^", 2, outcome),
      exp = call("log", outcome), sqrt = call("^", outcome, 2), asinh = call("sinh", outcome),
      qlogis = bquote(stats::plogis(.(outcome)))
    )
  } else {
    switch(called_name(code),
      "+" = call("-", outcome, other), "*" = call("/", outcome, other),
      "-" = if (at == 1) call("+", outcome, other) else call("-", other, outcome),
      "/" = if (at == 1) call("*", outcome, other) else call("/", other, outcome),
      log = if (at == 1) call("^", other, outcome)
    )
  }
  if (!is.null(inverse)) solved_for(parts[[at]], name, inverse)
}

# For each response, the code that gives its state from its `.outcome` and the other leaves.
state_solvers <- function(dynamics, model) {
  of_one <- function(code, k) {
    name <- names(dynamics$leaves)[vapply(dynamics$leaves, identical, NA, list(state = k, lag = 0))]
    solved_for(code, name) %||%
      abort_not_invertible(model$terms[[2]], deparse1(dynamics$states[[k]]$code))
  }
  Map(of_one, dynamics$responses, seq_along(dynamics$responses))
}
