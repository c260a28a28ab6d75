# Holds a native pass, which has been taken back, to what R has just made of the same pass.

agrees_with_r <- function(run, trial) {
  frame <- run$frame
  if (!is.null(trial$seed) && !identical(trial$seed, globalenv()$.Random.seed)) return(FALSE)
  for (k in seq_along(run$vectors)) {
    leaf <- run$vectors[[k]]
    if (!is_near(trial$state[[k]], eval(leaf$place, leaf_home(leaf, run)))) return(FALSE)
  }
  for (k in seq_along(run$slots)) {
    slot <- run$slots[[k]]
    written <- matrix(trial$written[[k]], 2)
    if (slot$type != "list" && !is_near(written[2, ], result_cells(slot, frame, written[1, ]))) {
      return(FALSE)
    }
  }
  items <- trial_items(run, trial)
  all(vapply(items[!duplicated(lapply(items, `[[`, "place"), fromLast = TRUE)], is_item_near, NA))
}

is_near <- function(ours, theirs) {
  theirs <- as.double(unclass(theirs))
  if (length(ours) != length(theirs) || !identical(is.na(ours), is.na(theirs))) return(FALSE)
  size <- max(1, abs(theirs[is.finite(theirs)]))
  all(ours == theirs | abs(ours - theirs) <= 1e-6 * size, na.rm = TRUE)
}

# The cells at these positions, as a pass counts them.
result_cells <- function(slot, frame, positions) {
  if (slot$growth == "rows") {
    rows <- nrow(eval(slot$place, frame))
    positions <- (positions - 1) %/% slot$width + 1 + (positions - 1) %% slot$width * rows
  }
  .subset(eval(slot$place, frame), positions)
}

# For each item that the trial put in a list: its `site`, its `place`, our `numbers`, and R's
# `value`.
trial_items <- function(run, trial) {
  held <- trial$held
  sites <- run$program$host_calls
  lapply(which(vapply(sites[held$sites], `[[`, "", "holds") == "item"), function(k) {
    site <- sites[[held$sites[k]]]
    record <- held$numbers[held$starts[k] + seq_len(held$numbers[held$starts[k]])]
    value <- .subset(eval(run$slots[[site$slot]]$place, run$frame), record[1])[[1]]
    list(site = held$sites[k], place = c(site$slot, record[1]), numbers = record[-1], value = value)
  })
}

is_item_near <- function(item) {
  parts <- numeric_parts(item$value)
  is_near(item$numbers, c(lengths(parts), unlist(lapply(parts, unclass))))
}

# How often R must give a site the same names and types, where the compiler is unsure of them.
lessons_in_doubt <- 8

# The names and types of what a site holds are those that R has given it. Gives a fault if they are
# not the same each time.
learn_models <- function(run, trial) {
  program <- run$program
  for (lesson in c(trial_items(run, trial), trial_labels(run, trial))) {
    site <- program$host_calls[[lesson$site]]
    key <- as.character(lesson$site)
    is_item <- site$holds == "item"
    labels <- if (is_item) lapply(numeric_parts(lesson$value), attributes) else list(lesson$value)
    marks <- if (is_item) form_marks(form_of(lesson$value)) else lesson$value
    lessons <- c(program$lessons[[key]], list(marks))
    if (any(lengths(labels) > 0 & !site$are_steady) || !identical(marks, lessons[[1]])) {
      name <- run$slots[[site$slot]]$name
      return(list(reason = paste0("the names or types within `", name, "` vary from pass to pass")))
    }
    program$lessons[[key]] <- lessons
    program$models[[key]] <- list(lesson$value)
    if (site$is_in_doubt && length(lessons) < lessons_in_doubt) {
      program$checks <- "void"
      run$must_check <- TRUE
    }
  }
  NULL
}

# For each addition to a result that grows: its `site`, and as its `value` the labels that R gave
# it.
trial_labels <- function(run, trial) {
  held <- trial$held
  sites <- run$program$host_calls[held$sites]
  at <- which(vapply(sites, `[[`, "", "holds") == "labels")
  slots <- vapply(sites[at], `[[`, 0L, "slot")
  counts <- held$numbers[held$starts[at] + 1]
  lapply(seq_along(at), function(k) {
    slot <- run$slots[[slots[k]]]
    query <- switch(slot$growth, end = "names", rows = "rownames", columns = "colnames")
    labels <- eval(call(query, slot$place), run$frame)
    later <- sum(counts[slots == slots[k] & seq_along(at) > k])
    labels <- labels[length(labels) - later - counts[k] + seq_len(counts[k])]
    list(site = held$sites[at[k]], value = if (any(nzchar(labels))) labels)
  })
}
