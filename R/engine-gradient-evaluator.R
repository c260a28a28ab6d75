# The life of a compiled gradient. Its evaluator is an environment, which stored closures hold: the
# `pointer` to Rust's evaluator and its `engine` are made anew from the other fields once lost.

# `fn` is a function of the flat state.
gradient_evaluator <- function(fn, layout, globals) {
  fields <- list(fn = fn, layout = layout, globals = globals, labels = names(layout$flat))
  evaluator <- list2env(fields, parent = emptyenv())
  load_gradient(evaluator)
  evaluator
}

# Compiles the function for states with the names of `initial`.
load_gradient <- function(evaluator, initial = evaluator$layout$flat) {
  local_globals(evaluator$globals, quietly = TRUE)
  loaded <- with_room_if_needed(function(...) try_gradient(evaluator, initial, ...))
  list2env(c(loaded, list(labels = names(initial))), evaluator)
}

# A state that is left to R costs a value one call, but a gradient several for each variable. So a
# program that has too little room, by the `verdict` of `attempt()`, is compiled again with more.
with_room_if_needed <- function(attempt) {
  plain <- attempt()
  roomy <- if (plain$verdict == "capacity") attempt(is_roomy = TRUE)
  if (identical(roomy$verdict, "answered")) roomy else plain
}

# The `verdict` is that of Rust's vet_gradient() at `initial`.
try_gradient <- function(evaluator, initial, ...) {
  compiled <- compile_unless_off(evaluator$fn, initial, for_gradient = TRUE, ...)
  described <- describe_with_data(nan_on_error(evaluator$fn), compiled, initial, evaluator$globals)
  described <- calling(with_data(warning_of_error(evaluator$fn), evaluator$globals), described)
  pointer <- from_rust(.Call(wrap__new_gradient, compiled["program"], described))
  verdict <- "dropped"
  if (!is.null(compiled$program)) verdict <- from_rust(.Call(wrap__vet_gradient, pointer, initial))
  reason <- compiled$reason %||% "its native value or gradient failed a check near `initial`"
  engine <- if (verdict == "dropped") r_engine(reason) else native_engine(compiled)
  list(pointer = pointer, verdict = verdict, engine = engine)
}

# An error that the program did not foresee may be a fault, so the first is reported.
warning_of_error <- function(fn) {
  quiet <- without_nan_warnings(fn)
  has_warned <- FALSE
  report <- function(error) {
    if (has_warned) return(NaN)
    has_warned <<- TRUE
    warn(
      "`log_density` stopped with an error, so the state counts as impossible and gets -Inf, as ",
      "later ones will without a warning: ", conditionMessage(error),
      class = "rmcmc_density_failed"
    )
    NaN
  }
  function(state) tryCatch(quiet(state), error = report)
}

# `part` is as for Rust's run_gradient().
gradient_at <- function(evaluator, state, part) {
  is_bare <- is.double(state) && is.null(attributes(state)) && is.null(evaluator$labels)
  is_ready <- is_bare && length(state) == evaluator$layout$size
  flat <- if (is_ready) state else prepare_state(evaluator, state)
  value <- .Call(wrap__run_gradient, evaluator$pointer, flat, part)
  if (!is.double(value)) {
    # This stops at a NaN, which Rust has found sooner than R would.
    flat_state(state, evaluator$layout)
    if (isFALSE(from_rust(value, names(flat)))) reload_gradient(evaluator, names(flat))
    value <- from_rust(.Call(wrap__run_gradient, evaluator$pointer, flat, part), names(flat))
  }
  if (part == 2L) warn_if_outside(evaluator, flat)
  if (is_ready || part == 1L) return(value)
  if (part == 2L) return(stats::setNames(value, if (is.list(state)) NULL else names(state)))
  slopes <- in_form_of(attr(value, "gradient"), state, evaluator$layout)
  if (!is.list(state) && !is.array(state)) names(slopes) <- names(state) %||% names(flat)
  `attr<-`(value, "gradient", slopes)
}

# An optimiser that started there would take the zero gradient for an optimum.
warn_if_outside <- function(evaluator, flat) {
  objective <- from_rust(.Call(wrap__run_gradient, evaluator$pointer, flat, 1L))
  if (is.finite(objective)) return()
  warn(
    "`gr` was called at ", format_state(flat), ", where the log density is ", -objective, ", and ",
    "gave zeros. If an optimiser stops there, start it where the density is finite.",
    class = "rmcmc_initial_outside"
  )
}

# The function may read its state by name or by position, so other names need another program.
prepare_state <- function(evaluator, state) {
  flat <- flat_state(state, evaluator$layout)
  usual <- names(evaluator$layout$flat)
  if (is.null(names(flat))) names(flat) <- usual
  if (!identical(names(flat), evaluator$labels)) {
    if (!is.null(usual)) check_same_names(names(flat), usual)
    reload_gradient(evaluator, names(flat))
  }
  flat
}

reload_gradient <- function(evaluator, labels) {
  initial <- evaluator$layout$flat
  is_reordered <- !is.null(names(initial)) && !anyDuplicated(labels) && all(nzchar(labels))
  if (is_reordered) initial <- initial[labels]
  load_gradient(evaluator, stats::setNames(initial, labels))
}

gradient_engine <- function(evaluator) {
  engine <- evaluator$engine
  count <- from_rust(.Call(wrap__count_differenced, evaluator$pointer))
  if (engine != "native" || count == 0) return(engine)
  noun <- if (count == 1) " state" else " states"
  differenced <- paste0("R took differences at ", format_count(count), noun)
  reason <- paste(c(attr(engine, "reason"), differenced), collapse = ", and ")
  structure("native", reason = reason, handed = c("whole states" = count))
}
