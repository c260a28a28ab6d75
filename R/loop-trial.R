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

# The names and types of what a site holds are those that R has given it. Gives a fault if a
# result's may not be the same each time. A variable with such names is left for R to assign.
learn_models <- function(run, trial) {
  program <- run$program
  lessons <- c(trial_items(run, trial), trial_labels(run, trial), trial_variables(run, trial))
  for (lesson in lessons) {
    site <- program$host_calls[[lesson$site]]
    program$models[[as.character(lesson$site)]] <- list(lesson$value)
    if (is_steady_lesson(lesson$value, site)) next
    if (site$holds != "variable") {
      name <- run$slots[[site$slot]]$name
      return(list(reason = paste0("the names within `", name, "` may depend on the draws")))
    }
    run$variables$named_by_draws <- union(run$variables$named_by_draws, site$name)
    run$has_changed <- TRUE
  }
  NULL
}

is_steady_lesson <- function(value, site) {
  if (site$holds == "labels") return(is.null(value) || site$are_steady)
  parts <- numeric_parts(value)
  if (length(parts) != site$vectors) return(FALSE)
  has_labels <- vapply(parts, function(x) !is.null(c(names(x), unlist(dimnames(x)))), NA)
  has_attributes <- lengths(lapply(parts, attributes)) > 0
  !any(has_labels & !site$are_steady) && !any(has_attributes & site$are_ragged)
}

# For the last record of each variable that the trial held: its `site`, and R's `value`.
trial_variables <- function(run, trial) {
  sites <- run$program$host_calls[trial$held$sites]
  at <- which(vapply(sites, `[[`, "", "holds") == "variable")
  names <- vapply(sites[at], `[[`, "", "name")
  lapply(which(!duplicated(names, fromLast = TRUE)), function(k) {
    list(site = trial$held$sites[at[k]], value = run$frame[[names[k]]])
  })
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
