# The latest compilations, each with the journal that says when it applies. The entries of the table
# are kept here too, once they have been made.
compile_cache <- list2env(list(entries = list()), parent = emptyenv())

# The result of an earlier compilation with this `signature`, bound to the data of `fn`, or NULL.
find_in_cache <- function(fn, signature) {
  met <- new_meetings()
  for (entry in compile_cache$entries) {
    entry_met <- if (entry$has_recipes) met
    if (!is_as_kept(signature, entry$signature, entry_met)) next
    values <- replay_journal(entry$journal, fn, entry_met)
    if (!is.null(values)) return(bind_data(entry, values, entry_met))
  }
  NULL
}

add_to_cache <- function(entry) {
  entry$has_recipes <- compilation$has_long_data ||
    max(compilation$listing$capacities) > longest_kept
  # What has no recipe is compiled again when it is next needed.
  if (entry$has_recipes) entry <- tryCatch(with_recipes(entry), error = function(error) NULL)
  if (is.null(entry)) return()
  entries <- c(list(entry), compile_cache$entries)
  compile_cache$entries <- entries[seq_len(min(length(entries), compile_limits$cached))]
}

# Goes in the order of a replay, so that a literal finds only the long vectors that it will then.
with_recipes <- function(entry) {
  met <- new_meetings()
  literals <- function(values) {
    lapply(values, function(x) if (x$id > 0L) x else known(recipe_to_follow(x$value, met)))
  }
  entry$signature <- recipe_to_compare(entry$signature, met)
  entry$journal <- lapply(entry$journal, function(step) {
    step$args <- literals(step$args)
    step["outcome"] <- list(recipe_to_compare(step$outcome, met))
    step
  })
  if (!is.null(entry$program)) entry$program$constants <- literals(entry$program$constants)
  entry$host_calls <- recipe_to_follow(entry$host_calls, met)
  entry
}

# Puts today's data into a compiled program. An entry with recipes needs what its replay has `met`.
bind_data <- function(entry, values, met = NULL) {
  program <- entry$program
  if (!is.null(program)) {
    program$constants <- journal_arguments(program$constants, values, met)
    is_allowed <- check_flag(getOption("rmcmc.machine_code", TRUE), arg = "rmcmc.machine_code")
    if (!is_allowed) program$back_end <- "interpreter"
  }
  plans <- if (is.null(met)) entry$host_calls else follow_recipe(entry$host_calls, met)
  host_calls <- lapply(plans, function(plan) {
    if (!is.null(plan$holds)) return(held_site(plan, values))
    if (is.null(plan$slopes)) host_function(plan, values) else host_slopes(plan, values)
  })
  names(host_calls) <- vapply(plans, `[[`, "", "label")
  compiled <- list(program = program, host_calls = host_calls, reason = entry$reason)
  if (is.null(entry$findings)) return(compiled)
  c(compiled, list(findings = entry$findings, reads = outside_reads(entry$journal, values)))
}
