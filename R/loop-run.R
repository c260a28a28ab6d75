# The life of a loop. R runs its first passes, which show the forms of its variables. Native
# stretches then take turns with the passes that R must run or check, and R runs the last.

# What is going on: the `sites` of the loops met so far, by their code, and the `run` of the loop
# for which R is now making a pass. Tests may put fields for each program in `testing`.
looping <- list2env(parent = emptyenv(), list(
  sites = NULL, run = NULL, jit = NULL, is_brief = FALSE, warnings = 0, native_runs = 0
))

# A loop is compiled if it draws and has so many passes. Otherwise its passes times its `weight`
# must come to so much: more for one that is entered again and again.
fewest_passes <- 10
least_work <- list(once = 2e4, nested = 2e5)
many_entries <- 5
weight_of_draws <- 40

# Gives the engine of all the loops that `code` runs, by way of `report()`, even if it does not end.
watching_loops <- function(code, report) {
  enclosing <- mget(c("sites", "run"), looping)
  sites <- utils::hashtab("address")
  on.exit({
    list2env(enclosing, looping)
    report(sites)
  })
  list2env(list(sites = sites, run = NULL), looping)
  code
}

loop_site <- function(loop, frame) {
  site <- utils::gethash(looping$sites, loop)
  if (!is.null(site)) return(site)
  site <- list2env(parent = emptyenv(), list(
    owner = frame_function(frame), loop = loop, parent = looping$run$site,
    weight = length(all.names(loop)), entries = 0, idle_entries = 0, seconds = 0, passes = 0,
    native = 0, handed = 0, variants = list()
  ))
  utils::sethash(looping$sites, loop, site)
  site
}

run_loop <- function(loop, frame) {
  site <- loop_site(loop, frame)
  if (site$idle_entries >= many_entries) return(run_unwatched(site, frame))
  site$entries <- site$entries + 1
  run <- new_loop_run(site, frame)
  on.exit({
    site$passes <- site$passes + run$done
    site$idle_entries <- if (looping$native_runs > run$native_runs) 0 else site$idle_entries + 1
  })
  site$fault <- warm_up(run) %||% run_natively(run)
  if (!run$has_ended) finish_in_r(run)
}

new_loop_run <- function(site, frame) {
  loop <- site$loop
  is_for <- identical(loop[[1]], quote(`for`))
  sequence <- if (is_for) in_frame(loop[[3]], frame)
  is_numeric <- typeof(sequence) %in% c("integer", "double") && !is.factor(sequence)
  if (is_numeric && !is.null(attributes(sequence))) sequence <- as.vector(unclass(sequence))
  parent <- looping$run
  site$variables <- site$variables %||% loop_variables(loop)
  updates <- site$variables$updates
  list2env(parent = emptyenv(), list(
    site = site, frame = frame, sequence = sequence, is_numeric = is_numeric || !is_for,
    total = if (is_for) length(unclass(sequence)) else Inf, done = 0, has_ended = FALSE,
    is_nested = site$entries > many_entries || isTRUE(parent$is_nested) || isTRUE(parent$is_tried),
    native_runs = looping$native_runs, variables = site$variables,
    updates = split(updates, vapply(updates, function(update) update$path[1], "")),
    history = list(), room = 64
  ))
}

# Gives NULL if the loop is now ready to be compiled, and otherwise the fault.
warm_up <- function(run) {
  short <- list(reason = "the loop is too short to repay compiling", is_minor = TRUE)
  if (isFALSE(getOption("rmcmc.compile"))) {
    return(list(reason = "`options(rmcmc.compile = FALSE)` is set"))
  }
  if (run$total < fewest_passes) return(short)
  if (!run$is_numeric) return(list(reason = "the loop runs over something other than numbers"))
  most_work <- run$total * (run$site$weight + weight_of_draws)
  if (run$is_nested && most_work < least_work$nested) return(short)
  run$is_tried <- TRUE
  seed <- globalenv()$.Random.seed
  passes_in_r(run, 1)
  draws <- !identical(globalenv()$.Random.seed, seed) || names_generator(run$site$loop)
  run$site$draws <- draws
  needed <- if (run$is_nested) least_work$nested else if (draws) 0 else least_work$once
  needed <- ceiling(needed / (run$site$weight + weight_of_draws * draws))
  if (run$total < needed) return(short)
  # Only by going on can a loop without a count show that it is long.
  if (run$total == Inf && !run$has_ended) passes_in_r(run, max(needed, 2))
  settle_forms(run)
  if (run$has_ended) short else generator_fault()
}

settle_forms <- function(run) {
  run$variables$observed <- observed_variables(run$variables$assigned, run$site$loop, run$frame)
  for (k in 1:4) {
    if (run$has_ended || !observe_forms(run)[["form"]]) return()
    passes_in_r(run, 1)
  }
  observe_forms(run)
}

# A pass can be taken back only if the seed is the generator's whole state.
generator_fault <- function() {
  code <- globalenv()$.Random.seed[1] %||% 10403L
  kind <- if (code %% 100 == 5 || code %/% 100 %% 100 == 3) "user-supplied"
  kind <- kind %||% if (code %/% 100 %% 100 == 2) "Box-Muller"
  if (!is.null(kind)) list(reason = paste("the", kind, "generator hides part of its state"))
}
