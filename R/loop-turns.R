# The turns that native stretches take with the passes that R must run or check.

# Gives NULL if the loop has ended, and otherwise the fault for which R must finish it.
run_natively <- function(run) {
  list2env(envir = run, list(
    compilations = 0, mismatches = 0, alarms = c(real = 0, false = 0), rest = 0, next_check = 0,
    idle_checks = 0, has_changed = TRUE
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
    name <- listed_in(wavering[1]) %||% global_in(wavering[1]) %||% wavering[1]
    return(list(reason = paste0("`", name, "` keeps changing its type, names or dimensions")))
  }
  run$compilations <- run$compilations + 1
  if (run$compilations > 12 + run$done / 5000) {
    what <- if (is.null(changed)) "the shapes of its variables" else paste0("`", changed, "`")
    return(list(reason = paste("the iterations that R runs keep changing", what)))
  }
  compiled <- compile_pass(run$site$loop, run$frame, run$plan, run$total - run$done)
  needs <- compiled$findings$needs
  if (!is.null(needs)) {
    for (part in c("assigned", "read_first", "observed", names(needs))) {
      run$variables[[part]] <- union(run$variables[[part]], needs)
    }
    observe_forms(run)
    run$has_changed <- TRUE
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
  if (!is.null(run$interrupt)) pass_on_interrupt(run, stop)
  from_rust(stop$failure)
  is_slower <- stretch$passes > 100 && seconds > 0.2 + 2 * run$pass_seconds * stretch$passes
  fault <- if (stop$kind == "check") check_pass(run, stretch) else hand_passes(run, stretch)
  # Checks that never give way to a native stretch cost more than R's passes alone.
  run$idle_checks <- if (stop$kind == "check" && stretch$passes < 3) run$idle_checks + 1 else 0
  if (is.null(fault) && run$idle_checks > 300) rest_in_r(run, stretch)
  fault %||% if (is_slower) list(reason = "copying its variables makes the native loop the slower")
}

# Signals the interrupt that has waited for the stretch to end, as R would have.
pass_on_interrupt <- function(run, stop) {
  # Running the last pass again sets the variables that are no part of the state.
  if (isTRUE(stop$passes == 2) && run$pass_seconds < 0.1) passes_in_r(run, 1)
  signalCondition(run$interrupt)
  invokeRestart("abort")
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
  if (run$has_ended) return()
  has_changed <- observe_forms(run)
  if (has_changed[["form"]]) list2env(plan_loop(run), run)
  if (!has_changed[["marks"]] || length(run$wavering) > 0) return()
  # What R makes in an arm may depend on the types and names that it is given.
  run$program$checks <- "void"
}

# Rounding can turn one decision, but hardly several.
note_mismatch <- function(run, patience) {
  run$mismatches <- run$mismatches + 1
  if (run$mismatches < 3 + patience) return(NULL)
  if (patience > 0) return(list(reason = "its draws use eigenvectors that rounding decides"))
  if (run$site$native > 0) {
    warn(
      "The compiled loop differed from R by more than rounding in iteration ",
      format_count(run$done), ", so R runs the rest. The earlier iterations may be affected: ",
      "to be sure, run the loop without compiling it.",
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
