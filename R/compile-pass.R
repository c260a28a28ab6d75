# Compiles one pass of a loop that R has begun, as a step from the variables that it carries to
# their next values. `plan` is a result of `plan_loop()`.

# Like `compile_function()`. The result has the `findings` of the pass too: the slots whose values it
# has `read`, the parts that it has `handed` to R, the `fault` that ended it, and any variable that
# it `needs` to have in its plan. Its `reads` are all that it takes for constant.
compile_pass <- function(loop, frame, plan, passes) {
  settings <- list(is_script = TRUE, evaluations = passes, longest = plan$room)
  fn <- as.function(list(loop), frame)
  without_generator(compile_once(fn, plan, 1, settings, function() trace_whole_pass(plan)))
}

# Reading a lazy argument must not draw ahead of its time. With a seed that R refuses, it fails.
without_generator <- function(code) {
  seed <- globalenv()$.Random.seed
  on.exit(if (is.null(seed)) rm(".Random.seed", envir = globalenv()) else set_current_seed(seed))
  set_current_seed(c(10403L, 0L))
  code
}

trace_whole_pass <- function(plan) {
  fn <- known(compilation$journal$values[[1]], 1L)
  loop <- body(fn$value)
  scope <- new_scope(list(), outer_of(fn))
  scope$is_pass <- TRUE
  scope$loop <- list(is_outermost = TRUE)
  compilation$pass <- pass <- list2env(parent = emptyenv(), list(
    scope = scope, frame = environment(fn$value), plan = plan, inputs = 0L, slots = 0L,
    changing = setdiff(plan$assigned, plan$fixed), findings = list(), statement = loop
  ))
  enter_frame(scope, loop, plan$shared)
  scope$vars <- lapply(plan$forms, value_of_form)
  entry <- scope$vars
  if (identical(loop[[1]], quote(`for`))) {
    scope$vars[[as.character(loop[[2]])]] <- traced(0L, plan$element, 1)
  }
  outputs <- withCallingHandlers(trace_to_next_state(loop, scope, entry), error = function(error) {
    pass$findings$fault <- describe_fault(error)
  })
  finish_listing(pass$inputs, outputs)
}

trace_to_next_state <- function(loop, scope, entry) {
  pass <- compilation$pass
  ending <- if (identical(loop[[1]], quote(`while`))) {
    test <- trace_value(loop[[2]], scope)
    branch_on(test, scope, NULL, function() known(NULL), function() hand_to_r("host"))
  } else {
    known(NULL)
  }
  if (is.null(ending) || is.null(trace_pass(loop[[length(loop)]], scope))) {
    pass$statement <- compilation$call <- NULL
    decline("every way through the loop stops it, or needs R")
  }
  pass$statement <- compilation$call <- NULL
  for (name in setdiff(names(scope$vars), names(entry))) finish_temporary(name, scope)
  next_value <- function(name) as_form(lookup_variable(name, scope), entry[[name]], name)
  registers_of(Reduce(c, lapply(names(entry), next_value), list()))
}

describe_fault <- function(error) {
  call <- if (inherits(error, "rmcmc_decline")) conditionCall(error) else compilation$call
  if (grepl(".Random.seed", conditionMessage(error), fixed = TRUE)) {
    error <- tryCatch(decline("draws where the compiler cannot follow"), error = identity)
  }
  list(reason = decline_reason(error), calls = list(call, compilation$pass$statement))
}

# Compiles an arm of a branch. If that fails in a pass, R runs the passes that take the arm. In an
# inner loop that is still rolled, unrolling may yet succeed.
trace_arm <- function(trace, scope) {
  pass <- compilation$pass
  may_hand <- !is.null(pass) && scope$is_users && length(compilation$loops) == 0 &&
    is.null(compilation$trial) && is.null(compilation$forcing)
  if (!may_hand) return(trace())
  first_that_compiles(scope, trace, function() {
    pass$findings$handed <- unique(c(pass$findings$handed, list(describe_fault(compilation$setback))))
    hand_to_r("host")
  })
}

# The state ----------------------------------------------------------------------------------------

# What a variable is at the start of a pass. Each of its vectors is an input or a result.
value_of_form <- function(form) {
  pass <- compilation$pass
  if (!is.null(form$growth)) {
    pass$slots <- pass$slots + 1L
    return(result_value(form, pass$slots, pass$plan$types[pass$slots]))
  }
  switch(form$type,
    `NULL` = , other = known(form$value),
    list = list(kind = "list", items = lapply(form$items, value_of_form), rows = form$rows),
    {
      compilation$vague <- compilation$vague || isTRUE(form$is_vague)
      compilation$longest <- max(compilation$longest, form$size)
      is_ragged <- isTRUE(form$ragged)
      pass$inputs <- c(pass$inputs, new_register(form$size, is_ragged))
      traced(pass$inputs[length(pass$inputs)], form$type, form$size, form$attrs, is_ragged)
    }
  )
}

# The outputs that give `value` to the next pass, in which the variable `name` is like `model`. A
# value of another shape is for R to assign, and the pass is then compiled for that.
as_form <- function(value, model, name) {
  changes <- function(what) decline("`", name, "` changes its ", what, " in the loop")
  if (value$kind == "choice") {
    fitting <- function(item) {
      fit <- function() list(kind = "list", items = as_form(item, model, name))
      first_that_compiles(NULL, fit, function() hand_to_r("host"))
    }
    return(list_items(for_each_choice(value, fitting) %||% changes("shape")))
  }
  if (model$kind == "list") {
    items <- if (is_list_value(value)) list_items(value)
    if (length(items) != length(model$items) || !identical(names(items), names(model$items))) {
      changes("items")
    }
    return(Reduce(c, Map(as_form, items, model$items, name), list()))
  }
  if (model$kind == "traced") return(list(as_input(as_operand(value), model, changes)))
  if (is_known_null(model) && isTRUE(value$may_be_null)) {
    defer_unless_true(emit("not", list(value_length(value))), "host")
  } else if (!identical(value, model) && !(all_known(list(value, model)) && identical(pin(value), model$value))) {
    changes("kind")
  }
  list()
}

as_input <- function(value, model, changes) {
  if (!model$ragged && !value$ragged && value$size != model$size) changes("length")
  is_narrower <- model$type %in% c("logical", "integer") && value$type != model$type
  if (is_narrower) inline_prelude(defer_unless_kept, value, known(model$type == "logical"))
  emit("copy", list(value), model$size, ragged = model$ragged)
}

defer_unless_kept <- function(x, is_logical) {
  defer_unless(if (is_logical) x == 0 | x == 1 else x == trunc(x) & abs(x) < 2e9)
}

# Variables that are no part of the state ------------------------------------------------------------

# R runs the last pass, and so sets those that every pass assigns. The others are held.
finish_temporary <- function(name, scope) {
  value <- scope$vars[[name]]
  keep_warnings(value)
  if (value$kind != "maybe" || !name %in% compilation$pass$plan$observed) return()
  hold <- function() hold_variable(name, value$items[[1]])
  branch_on(value$items[[2]], new_scope(list(), scope$outer), NULL, hold, function() known(NULL))
}

# R may warn as it works out a value that nothing uses.
keep_warnings <- function(value) {
  if (value$kind == "traced") emit_check("keep", list(reshape_value(value, type = "double")))
}

hold_variable <- function(name, value) {
  if (value$kind == "known" && length(vectors_within(value)) == 0 || !can_hold(value)) {
    decline("only some iterations assign `", name, "`, which is ", describe_value(value))
  }
  hold_value(list(holds = "variable", name = name), value)
}

can_hold <- function(value) {
  if (value$kind %in% c("list", "choice")) return(all(vapply(value$items, can_hold, NA)))
  value$kind == "known" || is_numeric_value(value)
}

trace_pass_assignment <- function(expr, scope) {
  pass <- compilation$pass
  name <- target_name(expr[[2]])
  if (name %in% pass$plan$fixed) decline("changes `", name, "`, which is not made of numbers")
  has_results <- holds_result(pass$scope$vars[[name]] %||% known(NULL))
  value <- if (has_results) trace_growth(expr, scope)
  if (!is.null(value)) return(value)
  value <- trace_expr(expr[[3]], scope)
  if (is.null(value)) return(NULL)
  value <- without_results(value)
  note_call(expr, scope)
  if (has_results && trace_storing(expr[[2]], value, scope)) return(value)
  assign_to(expr[[2]], value, scope)
  # After a rolled loop, only its last pass shows whether such a variable was assigned.
  is_hidden <- length(compilation$loops) > 0 && is.name(expr[[2]]) &&
    compilation$branching > compilation$loops[[1]]$branching
  if (is_hidden && name %in% setdiff(pass$plan$observed, names(pass$plan$forms)) && can_hold(value)) {
    hold_value(list(holds = "variable", name = name), value)
  }
  value
}

is_storing_value <- function(x) {
  x$kind == "result" || (is_frame(x) && all(vapply(x$items, `[[`, "", "kind") == "result"))
}

# Compiles `x <- c(x, ...)` and its kind if `x` is a result. Otherwise gives NULL.
trace_growth <- function(expr, scope) {
  way <- growth_function(expr)
  x <- if (!is.null(way)) trace_value(expr[[2]], scope)
  if (is.null(x) || !is_storing_value(x)) return(NULL)
  if (!identical(lookup_callee(way, scope)$original, get(way, baseenv()))) {
    decline("calls another `", way, "` than R's")
  }
  values <- trace_arguments(expr[[3]][-2], scope, list(kind = "builtin"))
  note_call(expr, scope)
  for (value in values) {
    for_each_choice(without_results(value), function(item) {
      append_to_result(x, item)
      known(NULL)
    })
  }
  x
}

# Compiles `target <- value` if the target is part of a result, and says whether it is.
trace_storing <- function(target, value, scope) {
  brackets <- if (is.call(target)) deparse1(target[[1]])
  x <- if (isTRUE(brackets %in% c("[", "[["))) trace_value(target[[2]], scope)
  if (is.null(x) || !is_storing_value(x) || (x$kind == "list" && brackets == "[[")) return(FALSE)
  call <- compilation$call
  subscripts <- trace_arguments(target, scope, list(kind = "builtin", subscripts = TRUE))[-1]
  compilation$call <- call
  for_each_choice(value, function(item) {
    put_in_result(x, lapply(subscripts, without_results), item, brackets == "[[")
    known(NULL)
  })
  TRUE
}

# Functions from outside the loop --------------------------------------------------------------------

reaches_frame <- function(env, frame, name) {
  identical(home_of(name, env, frame), frame)
}

is_found_in_frame <- function(name, outer) {
  frame <- compilation$pass$scope$outer$env
  outer$env$id > 0L && pin(known_call(reaches_frame, list(outer$env, frame, known(name))))
}

# Whether a search from `outer` leads to a variable that the loop changes.
is_pass_variable <- function(name, outer) {
  name %in% compilation$pass$changing && is_found_in_frame(name, outer)
}

is_pass_function <- function(name, outer) {
  pass <- compilation$pass
  if (!name %in% pass$changing) return(FALSE)
  value <- pass$scope$vars[[name]]
  is_function <- !is.null(value) && is_function_value(value)
  was_function <- pin(known_call(holds_function, list(pass$scope$outer$env, known(name))))
  if (!(is_function || was_function) || !is_found_in_frame(name, outer)) return(FALSE)
  if (!is_function && !is.null(value)) decline("calls `", name, "`, which is not always a function")
  TRUE
}

holds_function <- function(frame, name) {
  exists(name, frame, mode = "function", inherits = FALSE)
}

# The scope of the pass, which must by now have the variable.
pass_scope_with <- function(name) {
  pass <- compilation$pass
  if (!is.null(compilation$trial)) decline("passes R a function that reads `", name, "`")
  if (!is.null(pass$scope$vars[[name]])) return(pass$scope)
  if (name %in% pass$plan$read_first) decline("uses `", name, "` before it is assigned")
  ask_for(name, "read_first")
}

# The same for `name <<- value` in `scope`, or NULL if that goes to some other place.
pass_scope_sharing <- function(name, scope) {
  pass <- compilation$pass
  if (is.null(pass) || !is.null(scope$is_pass) || !is_found_in_frame(name, scope$outer)) return(NULL)
  if (!name %in% pass$plan$shared) ask_for(name, "shared")
  if (name %in% names(pass$plan$forms)) pass$scope
}

# Ends the tracing, to be tried again with `name` in that part of the plan.
ask_for <- function(name, part) {
  compilation$pass$findings$needs <- stats::setNames(name, part)
  decline("uses `", name, "` in an unusual way", class = "rmcmc_limit")
}
