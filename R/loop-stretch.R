# Runs a stretch of passes natively, and brings the loop's frame up to date with it.

# A result of `compile_pass()`, ready to run. It learns from R the `models` of what each site holds.
loaded_program <- function(compiled, plan) {
  compiled$program[names(looping$testing)] <- looping$testing
  pointer <- from_rust(.Call(wrap__new_passes, compiled["program"]))
  compiled$program$constants <- NULL
  calls <- describe_function(identity, compiled["host_calls"], NULL)
  fields <- list(pointer = pointer, calls = calls, plan = plan, checks = "", models = list())
  list2env(c(compiled, fields), parent = emptyenv())
}

# Up to `most` passes, and a trial of the next. Ctrl-C only ends the stretch, and waits in the run,
# so that the frame is left whole and nothing that was held is lost.
run_stretch <- function(run, most) {
  withCallingHandlers(run_whole_stretch(run, most), interrupt = function(interrupt) {
    run$interrupt <- interrupt
    tryInvokeRestart("resume")
  })
}

run_whole_stretch <- function(run, most) {
  frame <- run$frame
  program <- run$program
  has_seed <- exists(".Random.seed", globalenv(), inherits = FALSE)
  run$labels <- list()
  stretch <- from_rust(.Call(wrap__run_passes, program$pointer, list(
    frame = frame, sequence = run$sequence, done = run$done, most = most, calls = program$calls,
    state = lapply(run$vectors, function(leaf) as.double(eval(leaf$place, leaf_home(leaf, run)))),
    slots = lapply(run$slots, result_slot), checks = program$checks,
    heeds_warnings = run$alarms[["real"]] > 0 || run$alarms[["false"]] < 10,
    is_interrupted = function() !is.null(run$interrupt),
    receive = function(held) {
      store_held(run, held)
      print_held(program, held)
    }
  )))
  # Only a trial can have drawn, since R has run every arm that the other passes took.
  if (!has_seed) suppressWarnings(rm(".Random.seed", envir = globalenv()))
  if (!has_seed) stretch$stop$seed <- NULL
  if (stretch$passes > 0) keep_stretch(run, stretch)
  if (stretch$stop$kind != "output") print_held(program, stretch$held)
  stretch
}

# As Rust's `BoundResults::bind()` takes it.
result_slot <- function(slot) {
  columns <- if (slot$growth == "rows") slot$width
  list(name = slot$name, path = slot$path, grows = slot$growth != "none", columns = columns)
}

keep_stretch <- function(run, stretch) {
  store_held(run, stretch$held)
  for (k in seq_along(run$vectors)) {
    if (!is.null(listed_in(run$vectors[[k]]$name))) next
    place <- run$vectors[[k]]$place
    numbers <- stretch$state[[k]]
    home <- leaf_home(run$vectors[[k]], run)
    assign_at(place, values_like(eval(place, home), c(length(numbers), numbers))[[1]], home)
  }
  grow_results(run, stretch$tails)
  run$done <- run$done + stretch$passes
  run$site$native <- run$site$native + stretch$passes
  looping$native_runs <- looping$native_runs + 1
  variable <- run$variables$variable
  if (!is.null(variable)) run$frame[[variable]] <- run$sequence[[run$done]]
}

values_like <- function(model, numbers, starts = 0) {
  from_rust(.Call(wrap__values_like, model, as.double(numbers), as.double(starts)))
}

assign_at <- function(place, value, frame) {
  eval(call("<-", place, call("quote", value)), frame)
  NULL
}

# Growth -------------------------------------------------------------------------------------------

grow_results <- function(run, tails) {
  is_column <- vapply(run$slots, function(slot) isTRUE(slot$is_column), NA)
  for (k in which(lengths(tails) > 0 & !is_column)) {
    slot <- run$slots[[k]]
    grow_result(slot, run$frame, tails[[k]], run$labels[[as.character(k)]])
  }
  columns <- which(is_column)
  places <- lapply(run$slots[columns], function(slot) slot$place[[2]])
  for (place in unique(places)) {
    own <- tails[columns[vapply(places, identical, NA, place)]]
    if (any(lengths(own) > 0)) assign_at(place, grown_frame(eval(place, run$frame), own), run$frame)
  }
}

grow_result <- function(slot, frame, tail, labels) {
  place <- slot$place
  if (slot$type != "list") storage.mode(tail) <- slot$type
  if (slot$growth != "end") {
    lines <- matrix(tail, slot$width, dimnames = if (!is.null(labels)) list(NULL, labels))
    bound <- if (slot$growth == "rows") list(rbind, place, t(lines)) else list(cbind, place, lines)
    eval(call("<-", place, as.call(bound)), frame)
    return(NULL)
  }
  # A list has had its items already.
  added <- length(eval(place, frame)) - length(tail) * (slot$type == "list") + seq_along(tail)
  if (slot$type != "list") assign_at(call("[", place, added), tail, frame)
  if (length(labels) == length(tail)) {
    assign_at(call("[", call("names", place), added), labels, frame)
  }
}

grown_frame <- function(frame, tails) {
  rows <- nrow(frame) + max(lengths(tails))
  grow <- function(column, tail) `length<-`(c(column, as.vector(tail, typeof(column))), rows)
  attrs <- replace(attributes(frame), "row.names", list(.set_row_names(rows)))
  `attributes<-`(Map(grow, frame, tails), attrs)
}
