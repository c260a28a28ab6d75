# The life of a loop. R runs its first passes, which show the forms of its variables. Native stretches
# then take turns with the passes that R must run or check, and R runs the last.

# What is going on: the `sites` of the loops met so far, by their code, and the `run` of the loop for
# which R is now making a pass. Tests may put fields for each program in `testing`.
looping <- list2env(parent = emptyenv(), list(
  sites = NULL, run = NULL, jit = NULL, is_brief = FALSE, warnings = 0, native_runs = 0
))

# A loop is compiled if it draws and has so many passes. Otherwise its passes times its `weight` must
# come to so much: more for one that is entered again and again.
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
  fn <- frame_function(frame)
  site <- list2env(parent = emptyenv(), list(
    owner = attr(fn, "original") %||% fn, loop = loop, parent = looping$run$site, weight = length(all.names(loop)),
    entries = 0, idle_entries = 0, seconds = 0, passes = 0, native = 0, handed = 0, variants = list()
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
  if (run$is_nested && run$total * (run$site$weight + weight_of_draws) < least_work$nested) return(short)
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
    if (run$has_ended || !observe_forms(run)) return()
    passes_in_r(run, 1)
  }
  observe_forms(run)
}

# A pass can be taken back only if the seed is the generator's whole state.
generator_fault <- function() {
  code <- globalenv()$.Random.seed[1] %||% 10403L
  kind <- if (code %% 100 == 5 || code %/% 100 %% 100 == 3) "user-supplied"
  kind <- kind %||% if (code %/% 100 %% 100 == 2) "Box-Muller"
  if (!is.null(kind)) list(reason = paste("the", kind, "generator keeps part of its state to itself"))
}

# Gives NULL if the loop has ended, and otherwise the fault for which R must finish it.
run_natively <- function(run) {
  list2env(envir = run, list(
    compilations = 0, mismatches = 0, alarms = c(real = 0, false = 0), rest = 0, next_check = 0,
    has_changed = TRUE
  ))
  while (!run$has_ended) {
    fault <- update_program(run) %||% take_stretch(run)
    if (!is.null(fault)) return(fault)
  }
  NULL
}

# Compiles the pass unless the run's program still applies.
update_program <- function(run) {
  if (run$has_changed) list2env(plan_loop(run), run)
  run$has_changed <- FALSE
  changed <- changed_read(run$program$reads)
  if (!is.null(run$program) && is.null(changed) && fits_plan(run$program, run$plan)) return(NULL)
  wavering <- intersect(run$wavering, run$variables$observed)
  if (length(wavering) > 0) {
    return(list(reason = paste0("`", wavering[1], "` keeps changing its type, names or dimensions")))
  }
  run$compilations <- run$compilations + 1
  if (run$compilations > 12 + run$done / 5000) {
    what <- if (is.null(changed)) "the shapes of its variables keep" else paste0("`", changed, "` keeps")
    return(list(reason = paste(what, "changing")))
  }
  compiled <- compile_pass(run$site$loop, run$frame, run$plan, run$total - run$done)
  needs <- compiled$findings$needs
  if (!is.null(needs)) {
    for (part in c("assigned", "read_first", "observed", names(needs))) {
      run$variables[[part]] <- union(run$variables[[part]], needs)
    }
    run$has_changed <- observe_forms(run) || TRUE
    return(update_program(run))
  }
  if (is.null(compiled$program)) return(compiled$findings$fault %||% list(reason = compiled$reason))
  run$program <- loaded_program(compiled, run$plan)
  run$site$findings <- c(compiled$findings, list(calls = setdiff(names(compiled$host_calls), "")))
  run$must_check <- TRUE
  NULL
}

# One native stretch, and the passes in R that follow it. Gives a fault if R must finish the loop.
take_stretch <- function(run) {
  if (run$done >= run$next_check) run$next_check <- 16 * max(16, run$done)
  last <- if (run$must_check) run$done else min(run$next_check, run$total - 1)
  started <- unclass(Sys.time())
  stretch <- run_stretch(run, last - run$done)
  seconds <- unclass(Sys.time()) - started
  run$program$checks <- ""
  stop <- stretch$stop
  if (!is.null(stop$failure)) {
    # One more pass sets the variables that are no part of the state.
    if (stop$kind == "interrupt" && run$pass_seconds < 0.1) passes_in_r(run, 1)
    from_rust(stop$failure)
  }
  is_slower <- stretch$passes > 100 && seconds > 0.2 + 2 * run$pass_seconds * stretch$passes
  fault <- if (stop$kind == "check") check_pass(run, stretch) else hand_passes(run, stretch)
  fault %||% if (is_slower) list(reason = "copying its variables makes the native loop the slower")
}

# Has R run the pass that a stretch has tried, and compares the two.
check_pass <- function(run, stretch) {
  trial <- stretch$stop
  # A warning that the program does not foresee, as of deprecated arithmetic, keeps its arm for R.
  if (warns_in_r(run, 1)) {
    run$must_check <- TRUE
    run$site$handed <- run$site$handed + 1
    run$alarms[["real"]] <- 1
    rest_in_r(run, stretch)
    return(NULL)
  }
  note_changes(run)
  if (run$has_ended || !fits_plan(run$program, run$plan)) return(NULL)
  patience <- run$program$program$patience
  run$must_check <- patience < Inf && !agrees_with_r(run, trial)
  if (run$must_check) return(note_mismatch(run, patience))
  if (patience > 0) run$mismatches <- 0
  if (run$program$checks == "") run$program$checks <- "passed"
  learn_models(run, trial)
}

note_changes <- function(run) {
  if (run$has_ended || !observe_forms(run)) return()
  list2env(plan_loop(run), run)
  # What R makes in an arm may depend on the forms that it is given.
  if (length(run$wavering) == 0) run$program$checks <- "void"
  run$program$lessons <- list()
}

# Rounding can turn one decision, but hardly several.
note_mismatch <- function(run, patience) {
  run$mismatches <- run$mismatches + 1
  if (run$mismatches < 3 + patience) return(NULL)
  if (patience > 0) return(list(reason = "its draws use eigenvectors that rounding decides"))
  if (run$site$native > 0) {
    warn(
      "The compiled loop differed from R by more than rounding in iteration ",
      format_count(run$done), ", so R runs the rest. The earlier iterations may be affected: to be ",
      "sure, run the loop without compiling it.",
      class = "rmcmc_loop_mismatch"
    )
  }
  list(reason = "the native loop differed from R's by more than rounding")
}

# Has R run the passes around one that left.
hand_passes <- function(run, stretch) {
  kind <- stretch$stop$kind
  has_warned <- warns_in_r(run, stretch$stop$passes)
  if (!run$has_ended) run$site$handed <- run$site$handed + stretch$stop$passes
  if (kind == "warning") run$alarms <- run$alarms + c(real = has_warned, false = !has_warned)
  plan <- run$plan
  rest_in_r(run, stretch)
  if (kind == "capacity" && identical(plan, run$plan) && run$room < 1e7) {
    run$room <- max(8 * run$room, 4 * run$done)
    run$has_changed <- TRUE
  }
  NULL
}

warns_in_r <- function(run, count) {
  warnings <- looping$warnings
  passes_in_r(run, count)
  if (looping$warnings > warnings) run$site$warning <- looping$last_warning
  looping$warnings > warnings
}

# While stretches are too short to repay their cost, R runs ever more passes between them.
rest_in_r <- function(run, stretch) {
  microseconds_saved <- (stretch$passes * length(run$program$program$words) + stretch$work) / 100
  is_repaid <- stretch$passes >= 3 && microseconds_saved > 200
  run$rest <- if (is_repaid) 0 else min(2 * run$rest + 0.05, 4096)
  before <- run$done
  if (run$rest >= 1 && !run$has_ended) passes_in_r(run, floor(run$rest))
  run$site$handed <- run$site$handed + run$done - before
  note_changes(run)
}
