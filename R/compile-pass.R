# Compiles one pass of a loop that R has begun, as a step from the variables that it carries to
# their next values. `plan` is a result of `plan_loop()`.

# Like `compile_function()`. The result has the `findings` of the pass too: the slots whose values
# it has `read`, the parts that it has `handed` to R, the `fault` that ended it, and any variable
# that it `needs` to have in its plan. Its `reads` are all that it takes for constant.
compile_pass <- function(loop, frame, plan, passes) {
  settings <- list(is_script = TRUE, evaluations = passes, longest = plan$room)
  fn <- as.function(list(loop), frame)
  without_generator(compile_once(fn, plan, 1, settings, function() trace_whole_pass(plan)))
}

# Nothing that the tracer evaluates may draw. With a seed that R refuses, it fails.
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
  entry <- lapply(plan$forms, value_of_form)
  globals <- unlist(lapply(names(entry), global_in))
  scope$vars <- entry[!names(entry) %in% global_name(globals)]
  enter_frame(scope, loop, intersect(plan$shared, names(scope$vars)))
  if (length(globals) > 0) {
    pass$workspace <- new_scope(stats::setNames(entry[global_name(globals)], globals), scope$outer)
    spend_effort()
    begin_sharing(pass$workspace, NULL, globals)
  }
  if (identical(loop[[1]], quote(`for`))) {
    scope$vars[[as.character(loop[[2]])]] <- traced(0L, plan$element, 1)
  }
  outputs <- withCallingHandlers(trace_to_next_state(loop, scope, entry), error = function(error) {
    pass$findings$fault <- pass$findings$fault %||% describe_fault(error)
  })
  finish_listing(pass$inputs, outputs)
}

trace_to_next_state <- function(loop, scope, entry) {
  pass <- compilation$pass
  ending <- if (identical(loop[[1]], quote(`while`))) {
    test <- trace_value(loop[[2]], scope)
    branch_on(test, scope, NULL, trace_nothing, function() hand_to_r("host"))
  } else {
    known(NULL)
  }
  always_stops <- is.null(ending) || is.null(trace_pass(loop[[length(loop)]], scope))
  pass$statement <- compilation$call <- NULL
  if (always_stops) {
    pass$findings$fault <- pass$findings$handed[[1]]
    decline("every way through the loop stops it")
  }
  for (name in setdiff(names(scope$vars), names(entry))) finish_temporary(name, scope)
  next_value <- function(key) {
    name <- global_in(key) %||% key
    as_form(lookup_variable(name, if (name == key) scope else pass$workspace), entry[[key]], name)
  }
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
  first_that_compiles(scope, trace, function() hand_with_reason(compilation$setback))
}

hand_with_reason <- function(error) {
  pass <- compilation$pass
  pass$findings$handed <- unique(c(pass$findings$handed, list(describe_fault(error))))
  hand_to_r("host")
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
      input <- traced(pass$inputs[length(pass$inputs)], form$type, form$size, form$attrs, is_ragged)
      with_doubts(input, if (isTRUE(form$is_vague) || form$type %in% unsure_types) wavering_form)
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
  } else if (all_known(list(value, model))) {
    if (!identical(pin(value), model$value)) changes("kind")
  } else if (!identical(value, model)) {
    changes("kind")
  }
  list()
}

as_input <- function(value, model, changes) {
  if (!model$ragged && !value$ragged && value$size != model$size) changes("length")
  is_narrower <- model$type %in% c("logical", "integer") && value$type != model$type
  for_each_form(value, trace_nothing)
  if (is_narrower) inline_prelude(defer_unless_kept, value, known(model$type == "logical"))
  emit("copy", list(value), model$size, ragged = model$ragged)
}

defer_unless_kept <- function(x, is_logical) {
  defer_unless(if (is_logical) x == 0 | x == 1 else x == trunc(x) & abs(x) < 2e9)
}
