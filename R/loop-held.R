# Acts on the records that native passes have held: stores their values, and prints their output.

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
  learnt <- run$program$models[[as.character(records$sites[last])]]
  model <- if (is.null(learnt)) run$frame[[name]] else learnt[[1]]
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
