# Reads the `initial` of `mh_sample()` and `nuts_sample()`.

# Gives the `states` as vectors with the same names, whether there is one `for_each_chain`, and
# the `layout` that makes a list of one. A named list of named vectors could be either kind of list,
# and is one state if the sampler `prefers_one`.
check_starts <- function(initial, prefers_one = FALSE) {
  if (!is.list(initial) || is.data.frame(initial)) {
    return(list(states = list(check_start(initial, "initial")), for_each_chain = FALSE))
  }
  if (length(initial) == 0) abort("`initial` must hold one state for each chain, but is empty.")
  is_list <- vapply(initial, function(x) is.list(x) && !is.data.frame(x), NA)
  if (all(is_list)) return(check_list_starts(unname(initial), for_each_chain = TRUE))
  is_named <- !is.null(names(initial)) && !all(grepl("^chain", names(initial), ignore.case = TRUE))
  if (is_named && (prefers_one || !are_named_alike(initial))) {
    return(check_list_starts(list(initial), for_each_chain = FALSE))
  }
  list(states = check_vector_starts(initial), for_each_chain = TRUE)
}

are_named_alike <- function(states) {
  first <- states[[1]]
  is_alike <- function(x) length(x) == length(first) && setequal(names(x), names(first))
  !is.null(names(first)) && all(vapply(states, is_alike, NA))
}

check_vector_starts <- function(initial) {
  starts <- Map(check_start, unname(initial), sprintf("initial[[%d]]", seq_along(initial)))
  first <- starts[[1]]
  lapply(starts, function(state) {
    if (length(state) != length(first) || !setequal(names(state), names(first))) {
      abort(
        "The states in `initial` must have the same length and names, but one is ",
        format_state(first), " and another is ", format_state(state), "."
      )
    }
    if (identical(names(state), names(first))) state else state[names(first)]
  })
}

check_start <- function(state, arg) {
  if (is.function(state) || sum(dim(state) > 1) > 1) {
    wanted <- "a numeric vector, a named list of parameters, or a list of one state for each chain"
    abort_argument(arg, wanted, state)
  }
  state <- check_finite(drop(state), arg)
  named <- names(state)[nzchar(names(state))]
  if (anyDuplicated(named)) {
    abort("The names of `", arg, "` must differ, but `", named[duplicated(named)][1], "` recurs.")
  }
  state
}

check_list_starts <- function(starts, for_each_chain) {
  layout <- state_layout(starts[[1]])
  labels <- variable_labels(layout)
  twice <- anyDuplicated(labels)
  if (twice > 0) abort("`initial` has two variables named `", labels[twice], "`.")
  later <- lapply(seq_along(starts)[-1], function(chain) {
    state <- starts[[chain]]
    wanted <- names(starts[[1]])
    is_reordered <- length(state) == length(starts[[1]]) && setequal(names(state), wanted)
    own <- state_layout(if (is_reordered) state[wanted] else state)
    if (!identical(variable_labels(own), labels)) {
      abort(
        "The states in `initial` must have the same elements, of the same sizes, but the first ",
        "has ", enumerate(labels), " and state ", chain, " has ", enumerate(variable_labels(own)),
        "."
      )
    }
    own$flat
  })
  states <- lapply(c(list(layout$flat), later), stats::setNames, labels)
  list(states = states, for_each_chain = for_each_chain, layout = layout[c("shapes", "positions")])
}

# `fn`, a function of the state in the user's form, as one of the vector of variables.
on_variables <- function(fn, layout) {
  if (is.null(layout)) return(fn)
  of_numbers <- on_flat_state(fn, layout)
  function(state) of_numbers(as.double(state))
}

# Replaces the name of each list element among `chosen` by those of its variables.
spell_out <- function(chosen, variables, layout) {
  if (!is.character(chosen) || is.null(layout)) return(chosen)
  of_name <- function(name) {
    if (name %in% names(layout$positions)) variables[layout$positions[[name]]] else name
  }
  unlist(lapply(chosen, of_name))
}

# Gives the log density at a state from which a chain may start.
check_density_at_start <- function(state, density, model) {
  value <- density(state)
  check_one_number_at_initial(value)
  if (!is.finite(value)) {
    abort(
      "`log_density` must be finite at `initial`, but is ", value, " at state ",
      format_state(state), ".", advise_on_start(state, density, model),
      class = "rmcmc_state_error", data = list(state = state, iteration = 0)
    )
  }
  as.double(value)
}

# Names variables that put `state` outside the support, if other values for them can be guessed.
advise_on_start <- function(state, density, model) {
  height <- forgiving_height(density, model$lower, model$upper)
  free <- setdiff(seq_along(state), constrained_variables(model))
  elements <- lapply(model$layout$positions, intersect, free)
  groups <- c(as.list(utils::head(free, 30)), utils::head(elements, 30), list(free))
  for (guess in list(round, abs, function(x) 0.5, function(x) 1, function(x) 10 * (1 + abs(x)))) {
    for (group in groups) {
      mended <- replace(state, group, guess(state[group]))
      if (is.na(height(mended))) next
      for (at in utils::head(which(mended != state), 100)) {
        if (!is.na(height(replace(mended, at, state[at])))) mended[at] <- state[at]
      }
      changed <- stats::setNames(mended, state_variable_names(state))[mended != state]
      if (length(changed) == 0) return(NULL)
      return(paste0(
        " Look at ", enumerate(names(changed)), ": it is finite with ", format_state(changed),
        " instead."
      ))
    }
  }
}
