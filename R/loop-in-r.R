# Has R run parts of a loop, in the loop's own frame.

# Evaluates `code` as a lazy argument, so that `return()`, `on.exit()` and `parent.frame()` in it mean
# what they would in `frame`. A condition that would name this machinery names the frame's own call.
in_frame <- function(code, frame, loop = NULL) {
  own_call <- function(condition) {
    call <- conditionCall(condition)
    if (!is.null(loop) && identical(call, loop$run)) return(list(loop$written))
    if (!is.call(call) || !identical(call[[1]], evaluate_lazily)) return(NULL)
    number <- frame_number(frame)
    list(if (!is.na(number)) sys.call(number))
  }
  withCallingHandlers(
    do.call(evaluate_lazily, list(code), envir = frame),
    error = function(error) {
      call <- own_call(error)
      if (!is.null(call)) stop(replace(error, "call", call))
    },
    warning = function(warning) {
      muffle_restarted_promise(warning)
      looping$warnings <- looping$warnings + 1
      call <- own_call(warning)
      if (is.null(call)) return()
      warning(replace(warning, "call", call))
      tryInvokeRestart("muffleWarning")
    }
  )
}

evaluate_lazily <- function(code) code

# Runs `count` more passes in R, or as many as the loop has left.
passes_in_r <- function(run, count) {
  site <- run$site
  last <- min(run$done + count, run$total)
  has_paused <- FALSE
  enclosing <- site$advance
  on.exit(site$advance <- enclosing)
  variable <- run$variables$variable
  site$advance <- function() {
    has_paused <<- run$done >= last
    if (has_paused) return(FALSE)
    run$done <- run$done + 1
    if (!is.null(variable)) run$frame[[variable]] <- run$sequence[[run$done]]
    TRUE
  }
  started <- unclass(Sys.time())
  before <- run$done
  # Byte-compiling takes far longer than the few passes that check a native loop.
  run_variant(run, "counted", is_brief = count <= 2 && site$seconds < 0.05)
  run$pass_seconds <- (unclass(Sys.time()) - started) / max(1, run$done - before)
  site$seconds <- site$seconds + run$pass_seconds * (run$done - before)
  run$has_ended <- !has_paused || run$done >= run$total
}

finish_in_r <- function(run) {
  site <- run$site
  left <- run$total - run$done
  if (!is.null(run$variables$variable)) {
    site$rest <- if (run$done == 0) run$sequence else run$sequence[(run$done + 1):run$total]
  }
  # Inner loops that have had their chance are left alone.
  has_native_loops <- run$done == 0 || looping$native_runs > run$native_runs
  if (left < Inf) run$done <- run$total
  is_short <- left * site$weight < least_work$nested && site$entries < many_entries
  run_variant(run, if (has_native_loops) "rest" else "plain rest", is_short = is_short)
}

# Runs one of the `loop_variant()`s. R compiles none of its functions if that `is_brief`, and not the
# loop itself if it `is_short`.
run_variant <- function(run, name, is_brief = FALSE, is_short = FALSE) {
  site <- run$site
  loop <- site$variants[[name]] %||% list(written = site$loop, run = loop_variant(site, name))
  enclosing <- mget(c("run", "jit"), looping)
  level <- compiler::enableJIT(if (is_brief) 0 else looping$jit %||% -1)
  on.exit({
    compiler::enableJIT(level)
    list2env(enclosing, looping)
  })
  looping$jit <- looping$jit %||% level
  looping$run <- run
  is_interpreted <- is_brief || is_short || looping$jit == 0
  if (!is_interpreted) loop$bytes <- loop$bytes %||% byte_code(loop$run, run$frame)
  site$variants[[name]] <- loop
  in_frame(if (is_interpreted) loop$run else loop$bytes, run$frame, loop)
}

# As an argument, so that a `return()` in it leaves the frame.
byte_code <- function(code, frame) {
  compiler::compile(as.call(list(evaluate_lazily, code)), frame, list(suppressAll = TRUE))
}

# The loop for a "counted" number of passes, or for the "rest". Its inner loops may be compiled in
# turn, but not in the "plain rest".
loop_variant <- function(site, name) {
  loop <- site$loop
  last <- length(loop)
  if (name != "plain rest") loop[last] <- list(mark_loops(loop[[last]], site$frame))
  kind <- as.character(loop[[1]])
  if (name != "counted") {
    if (kind == "for") loop[[3]] <- as.call(list(function() site$rest))
    return(loop)
  }
  test <- as.call(list(function() site$advance()))
  call("while", if (kind == "while") call("if", test, loop[[2]], FALSE) else test, loop[[last]])
}
