# Runs a stretch of passes natively, and brings the loop's frame up to date with it.

# A result of `compile_pass()`, ready to run. It learns from R the `models` of what each site holds.
loaded_program <- function(compiled, plan) {
  compiled$program[names(looping$testing)] <- looping$testing
  pointer <- from_rust(.Call(wrap__new_passes, compiled["program"]))
  compiled$program$constants <- NULL
  calls <- describe_function(identity, compiled["host_calls"], NULL)
  fields <- list(pointer = pointer, calls = calls, plan = plan, checks = "")
  fields$models <- fields$lessons <- list()
  list2env(c(compiled, fields), parent = emptyenv())
}

# Up to `most` passes, and a trial of the next.
run_stretch <- function(run, most) {
  frame <- run$frame
  program <- run$program
  has_seed <- exists(".Random.seed", globalenv(), inherits = FALSE)
  run$labels <- list()
  stretch <- from_rust(.Call(wrap__run_passes, program$pointer, list(
    frame = frame, sequence = run$sequence, done = run$done, most = most, calls = program$calls,
    state = lapply(run$vectors, function(leaf) as.double(eval(leaf$place, frame))),
    slots = lapply(run$slots, result_slot), checks = program$checks,
    heeds_warnings = run$alarms[["real"]] > 0 || run$alarms[["false"]] < 10,
    receive = function(held) {
      store_held(run, held)
      print_held(program, held)
    }
  )))
  # Only a trial can have drawn, since R has run every arm that the other passes took.
  if (!has_seed) suppressWarnings(rm(".Random.seed", envir = globalenv()))
  if (!has_seed) stretch$stop$seed <- NULL
  if (stretch$passes > 0) suspendInterrupts(keep_stretch(run, stretch))
  if (stretch$stop$kind != "failure") print_held(program, stretch$held)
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
    value <- values_like(eval(place, run$frame), c(length(numbers), numbers))[[1]]
    assign_at(place, value, run$frame)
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

# Held records -------------------------------------------------------------------------------------

# Gives the records of each kind of site to the function that it is for.
store_held <- function(run, held) {
  if (length(held$sites) == 0) return()
  sites <- run$program$host_calls
  keys <- vapply(sites, function(site) {
    if (is.function(site) || site$holds == "call") "" else paste(site$holds, site$slot, site$name)
  }, "")
  for (key in setdiff(keys, "")) {
    at <- which((keys == key)[held$sites])
    if (length(at) == 0) next
    records <- list(sites = held$sites[at], starts = held$starts[at], numbers = held$numbers)
    site <- sites[[match(key, keys)]]
    switch(site$holds,
      variable = store_variable(run, site$name, records),
      item = store_items(run, site$slot, records),
      labels = store_labels(run, site$slot, records)
    )
  }
}

store_variable <- function(run, name, records) {
  last <- length(records$sites)
  model <- run$frame[[name]]
  if (length(numeric_parts(model)) == run$program$host_calls[[records$sites[last]]]$vectors) {
    run$frame[[name]] <- values_like(model, records$numbers, records$starts[last])[[1]]
  }
}

# A record begins with the item's position.
store_items <- function(run, slot, records) {
  items <- vector("list", length(records$sites))
  for (site in unique(records$sites)) {
    is_own <- records$sites == site
    model <- run$program$models[[as.character(site)]][[1]]
    items[is_own] <- values_like(model, records$numbers, records$starts[is_own] + 1)
  }
  positions <- records$numbers[records$starts + 1]
  assign_at(call("[", run$slots[[slot]]$place, positions), items, run$frame)
}

# A record has only the count of what was added, which gets the labels that R gave at its site.
store_labels <- function(run, slot, records) {
  if (!isTRUE(run$slots[[slot]]$is_named)) return()
  models <- run$program$models[as.character(seq_along(run$program$host_calls))]
  labels <- lapply(models, `[[`, 1)[records$sites]
  is_bare <- lengths(labels) == 0
  labels[is_bare] <- lapply(records$numbers[records$starts[is_bare] + 1], character)
  key <- as.character(slot)
  run$labels[[key]] <- c(run$labels[[key]], unlist(labels, use.names = FALSE))
}

print_held <- function(program, held) {
  sites <- program$host_calls
  is_call <- vapply(sites, function(site) !is.function(site) && site$holds == "call", NA)
  at <- which(is_call[held$sites])
  for (k in at[moves_bar(sites, held$sites[at], held$numbers[held$starts[at] + 1])]) {
    start <- held$starts[k]
    sites[[held$sites[k]]]$make(held$numbers[start + seq_len(held$numbers[start])])
  }
}

# Which of the calls at these `sites` must be made. Setting a progress bar takes longer than many a
# pass, and shows nothing until the bar moves.
moves_bar <- function(all_sites, sites, values) {
  is_needed <- rep(TRUE, length(sites))
  bars <- lapply(all_sites, function(site) if (is.list(site)) site$bar)
  bar <- unique(Filter(Negate(is.null), bars))
  if (length(bar) != 1 || !inherits(bar[[1]], "txtProgressBar")) return(is_needed)
  bar <- mget(c("min", "max", "width", "style"), environment(bar[[1]]$up), ifnotfound = list(NULL))
  at <- which((lengths(bars) > 0)[sites])
  if (length(at) < 3 || !all(vapply(bar, is_number, NA)) || bar$style == 2) return(is_needed)
  x <- values[at]
  if (!isTRUE(all(x >= bar$min & x <= bar$max))) return(is_needed)
  moves <- function(steps) diff(round(steps * (x - bar$min) / (bar$max - bar$min))) != 0
  is_needed[at[-c(1, length(at))]] <- (moves(bar$width) | moves(100))[-(length(at) - 1)]
  is_needed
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
    bind <- if (slot$growth == "rows") rbind else cbind
    eval(call("<-", place, as.call(list(bind, place, if (slot$growth == "rows") t(lines) else lines))), frame)
    return(NULL)
  }
  # A list has had its items already.
  added <- length(eval(place, frame)) + seq_along(tail) - if (slot$type == "list") length(tail) else 0
  if (slot$type != "list") assign_at(call("[", place, added), tail, frame)
  if (length(labels) == length(tail)) assign_at(call("[", call("names", place), added), labels, frame)
}

grown_frame <- function(frame, tails) {
  rows <- nrow(frame) + max(lengths(tails))
  grow <- function(column, tail) `length<-`(c(column, as.vector(tail, typeof(column))), rows)
  `attributes<-`(Map(grow, frame, tails), replace(attributes(frame), "row.names", list(.set_row_names(rows))))
}
