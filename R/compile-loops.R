# Loops. A short one is unrolled, so that its counter is known. A long one stays a loop, with a cell
# for each variable that it carries; failing that it is unrolled too, up to a limit.

most_unrolled_by_choice <- 16

trace_for <- function(expr, scope) {
  sequence <- without_results(trace_value(expr[[3]], scope))
  note_call(expr, scope)
  if (is.factor(sequence$value)) sequence <- known_call(as.character, list(sequence))
  passes <- size_of(sequence)
  skip <- function() {
    scope$vars[[as.character(expr[[2]])]] <- unusable("R sets to NULL when a loop makes no pass")
    known(NULL)
  }
  if (is_ragged(sequence)) {
    roll <- function() roll_for(expr, scope, sequence, 1, may_grow = TRUE)
    return(branch_on(value_length(sequence), scope, expr, roll, skip))
  }
  if (passes == 0) return(skip())
  unroll <- function() unroll_for(expr, scope, sequence, passes, function() known(NULL))
  if (passes * compilation$unrolled <= most_unrolled_by_choice || passes == 1) return(unroll())
  first_that_compiles(
    scope,
    function() roll_for(expr, scope, sequence, 1, may_grow = FALSE),
    # The first pass often settles the shapes, as when a total starts at 0 or a result at NULL.
    function() {
      unroll_for(expr, scope, sequence, 1, function() roll_for(expr, scope, sequence, 2, TRUE))
    },
    function() if (passes > compile_limits$unrolled) stop(compilation$setback) else unroll()
  )
}

unroll_for <- function(expr, scope, sequence, passes, then) {
  in_loop(scope, function() {
    before <- compilation$unrolled
    compilation$unrolled <- before * passes
    value <- known(NULL)
    foresee <- foresee_effort(passes, expr)
    for (k in seq_len(passes)) {
      foresee(k)
      scope$vars[[as.character(expr[[2]])]] <- element_of(sequence, known(k))
      value <- trace_pass(expr[[4]], scope)
      if (is.null(value)) break
    }
    compilation$unrolled <- before
    if (!is.null(value)) then()
  })
}

# About the microseconds that the tracer takes for a call, and R for a call and for an element.
microseconds <- c(tracing = 85, call = 0.05, element = 0.002)

# Gives a function to call before each pass of a long unrolling. It declines as soon as the first
# passes show that all of them would pass the limit, or take longer than the whole run takes in R.
foresee_effort <- function(passes, expr = NULL) {
  if (passes <= 12) return(identity)
  spent <- function() c(compilation$calls, sum(compilation$listing$capacities))
  start <- NULL
  function(k) {
    if (k == 2) start <<- spent()
    if (k != 12 || any(all.names(expr) %in% c("break", "return"))) return()
    ahead <- (spent() - start) / 10 * (passes - k)
    if (compilation$calls + ahead[1] > compile_limits$calls) spend_effort(ahead[1])
    in_r <- compilation$evaluations * sum(ahead * microseconds[c("call", "element")])
    if (ahead[1] * microseconds[["tracing"]] > max(1e5, in_r)) {
      class <- c("rmcmc_short_run", "rmcmc_limit")
      decline("takes longer to unroll than so short a run takes in R", class = class)
    }
  }
}

roll_for <- function(expr, scope, sequence, first, may_grow) {
  if (!can_roll_over(sequence)) decline("loops over too many things that are not numbers")
  last <- value_length(sequence)
  counter <- emit("copy", list(known(first)), type = "integer")
  one_pass <- function() {
    element <- element_of(sequence, counter)
    element$most <- if (is.numeric(sequence$value)) max(0, sequence$value, na.rm = TRUE)
    scope$vars[[as.character(expr[[2]])]] <- element
    if (is.null(trace_pass(expr[[4]], scope))) return(NULL)
    over <- new_label()
    emit_instruction("add", counter$register, registers_of(list(counter, known(1))))
    emit_instruction("jump_beyond", inputs = registers_of(list(counter, last)), parameters = over)
    list(over = over)
  }
  carried <- setdiff(assigned_names(expr[[4]]), as.character(expr[[2]]))
  roll_loop(scope, carried, one_pass, if (may_grow) size_of(sequence), as.character(expr[[2]]))
}

trace_while <- function(expr, scope) {
  is_repeat <- length(expr) == 2
  body <- expr[[length(expr)]]
  test <- function() if (is_repeat) known(TRUE) else trace_value(expr[[2]], scope)
  one_pass <- function() {
    if (is.null(trace_pass(body, scope))) return(NULL)
    branch_on(test(), scope, NULL, function() known(NULL), function() trace_break(NULL, scope))
  }
  roll <- function(passes) function() roll_loop(scope, assigned_names(expr), one_pass, passes)
  unroll <- function(passes, then) {
    in_loop(scope, function() {
      for (k in seq_len(passes)) if (is.null(one_pass())) return(NULL)
      then()
    })
  }
  loop <- function() {
    first_that_compiles(
      scope,
      roll(NULL),
      function() unroll(1, roll(varying_capacity())),
      function() {
        setback <- compilation$setback
        # Only a known count could end the unrolling, and only in one of these ways.
        may_end <- any(all.names(expr) %in% c("break", "return", "&&", "&"))
        if (!may_end && test()$kind != "known") stop(setback)
        unroll(compile_limits$unrolled, function() stop(setback))
      }
    )
  }
  branch_on(test(), scope, expr, loop, function() known(NULL))
}

# Runs `body` with somewhere for `break` to go.
in_loop <- function(scope, body) {
  enclosing <- scope$loop
  scope$loop <- list()
  value <- body()
  breaks <- scope$loop$breaks
  scope$loop <- enclosing
  join_paths(breaks, if (!is.null(value)) known(NULL), scope)
}

trace_pass <- function(body, scope) {
  spend_effort()
  value <- trace_expr(body, scope)
  nexts <- scope$loop$nexts
  scope$loop$nexts <- NULL
  join_paths(nexts, if (!is.null(value)) known(NULL), scope)
}

trace_break <- function(expr, scope) {
  if (is.null(scope$loop)) decline("is not in a loop")
  if (!is.null(scope$loop$is_outermost)) return(hand_to_r("host"))
  scope$loop$breaks <- leave_by(scope$loop$breaks, vars = live_vars(scope))
  NULL
}

trace_next <- function(expr, scope) {
  if (is.null(scope$loop)) decline("is not in a loop")
  scope$loop$nexts <- leave_by(scope$loop$nexts, vars = live_vars(scope))
  NULL
}

# Compiles `one_pass` until the cells at the head of the loop fit what comes back to them.
# Vectors may grow only if `passes` says how often.
roll_loop <- function(scope, assigned, one_pass, passes, variable = NULL) {
  force_assigned(assigned, scope)
  loop <- list(head = new_label(), passes = passes, scope = scope, began = compilation$calls)
  loop$assigned <- c(assigned, variable)
  loop$branching <- compilation$branching
  vars <- live_vars(scope)
  entry <- vars[intersect(c(assigned, scope$shared, names(shared_vars(scope))), names(vars))]
  cells <- lapply(entry, function(x) if (is_numeric_value(x)) numeric_cell(list(x, x), loop) else x)
  returns <- scope$returns
  saved <- mget(c("sharing", "host_calls"), compilation)
  position <- line_count()
  for (attempt in 1:8) {
    outcome <- try_cells(scope, cells, entry, one_pass, loop)
    # A name that the loop reads from outside and then assigns is carried as well.
    adopted <- setdiff(intersect(assigned, names(scope$read_outside)), names(entry))
    if (is.null(outcome$wider) && length(adopted) == 0) {
      unset <- setdiff(assigned, names(scope$vars))
      scope$vars[unset] <- list(unusable("is assigned only after the loop's exit"))
      return(outcome$value)
    }
    discard_code(position)
    scope$returns <- returns
    list2env(saved, compilation)
    restore_vars(vars, scope)
    entry[adopted] <- lapply(adopted, lookup_variable, scope)
    cells <- c(outcome$wider %||% cells, entry[adopted])
    position <- line_count()
    saved$host_calls <- compilation$host_calls %||% list()
  }
  decline("changes the shape of a variable on every pass")
}

try_cells <- function(scope, cells, entry, one_pass, loop) {
  wider <- NULL
  value <- in_loop(scope, function() {
    fill_slot(reserve_slot(), copies_into_all(cells, entry))
    emit_instruction("label", parameters = loop$head)
    restore_vars(replace(live_vars(scope), names(cells), cells), scope)
    enclosing <- compilation$loops
    compilation$loops <- c(enclosing, list(loop))
    end <- one_pass()
    compilation$loops <- enclosing
    if (is.null(end)) return(NULL)
    check_functions_kept(scope, names(cells))
    vars <- live_vars(scope)
    needed <- Map(function(cell, x) new_cell(list(cell, x), loop), cells, vars[names(cells)])
    if (!identical(lapply(needed, cell_shape), lapply(cells, cell_shape))) {
      wider <<- needed
      return(NULL)
    }
    fill_slot(reserve_slot(), copies_into_all(cells, vars))
    emit_instruction("jump", parameters = loop$head)
    if (!is.null(end$over)) emit_instruction("label", parameters = end$over)
  })
  list(value = value, wider = wider)
}

# A function that one pass defines would hide, from the next, the one that it called.
check_functions_kept <- function(scope, carried) {
  for (value in scope$vars[setdiff(names(scope$called_outside), carried)]) {
    if (identical(value$kind, "maybe")) value <- value$items[[1]]
    if (!is.null(value) && is_function_value(value)) decline("redefines a function in a loop")
  }
}

cell_shape <- function(cell) {
  if (cell$kind == "traced") return(cell[names(cell) != "register"])
  if (is.null(cell$items) || cell$kind == "choice") return(cell)
  list(cell$kind, lapply(cell$items, cell_shape))
}

# The capacity of a cell, given its value at the head of a loop and after one pass. One growth may
# be a swap or a subscript's reach. Only a second is taken to come on every pass.
room_in_loop <- function(operands, ragged, loop) {
  before <- operands[[1]]
  growth <- max(0, operands[[length(operands)]]$size - before$size)
  growths <- if (identical(before$loop, loop$head)) before$growths else 0
  if (growths == 2) return(before[c("size", "growths")])
  if (ragged && is.null(loop$passes) && (growth > 0 || !before$ragged)) return(NULL)
  if (growth > 0 && growths == 1) growth <- growth * loop$passes
  list(size = before$size + growth, growths = growths + (growth > 0))
}
