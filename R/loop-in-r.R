# Has R run parts of a loop, in the loop's own frame.

# Evaluates `code` as a lazy argument, so that `return()`, `on.exit()` and `parent.frame()` in it
# mean what they would in `frame`. A condition that would name this machinery names the frame's own
# call.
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
      looping$last_warning <- warning
      call <- own_call(warning)
      if (is.null(call)) return()
      warning(replace(warning, "call", call))
      tryInvokeRestart("muffleWarning")
    }
  )
}

evaluate_lazily <- function(code) code

few_passes <- 100

# Byte-compiling takes far longer than the few passes that R makes of a native loop, and of the
# loops within those. So it waits until they have cost about as much.
is_brief <- function(site, passes) {
  passes <= few_passes && site$seconds < 0.05
}

# Runs `count` more passes in R, or as many as the loop has left.
passes_in_r <- function(run, count) {
  if (count > few_passes && is_brief(run$site, few_passes)) {
    passes_in_r(run, few_passes)
    count <- count - few_passes
    if (run$has_ended) return()
  }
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
  seconds <- site$seconds
  before <- run$done
  run_variant(site, "counted", run$frame, run, is_brief(site, count))
  run$pass_seconds <- (site$seconds - seconds) / max(1, run$done - before)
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
  name <- if (has_native_loops) "rest" else "plain rest"
  is_short <- left <= few_passes && site$entries == 1
  run_variant(site, name, run$frame, run, looping$is_brief && is_brief(site, left), is_short)
}

# Runs one of the `loop_variant()`s. R compiles neither it nor any function if that `is_brief`, and
# only the functions if it `is_short`.
run_variant <- function(site, name, frame, run, is_brief, is_short = FALSE) {
  loop <- site$variants[[name]] %||%
    list(written = site$loop, run = loop_variant(site, name, frame))
  enclosing <- mget(c("run", "jit", "is_brief"), looping)
  started <- unclass(Sys.time())
  level <- compiler::enableJIT(if (is_brief) 0 else looping$jit %||% -1)
  on.exit({
    compiler::enableJIT(level)
    list2env(enclosing, looping)
    site$seconds <- site$seconds + unclass(Sys.time()) - started
  })
  list2env(list(run = run, jit = looping$jit %||% level, is_brief = is_brief), looping)
  # R's interpreted `for` fails if byte code assigns its variable, as an inner loop may.
  is_interpreted <- looping$jit == 0 || ((is_brief || is_short) && !site$variables$is_reused)
  if (!is_interpreted) loop$bytes <- loop$bytes %||% byte_code(loop$run, frame)
  site$variants[[name]] <- loop
  in_frame(if (is_interpreted) loop$run else loop$bytes, frame, loop)
}

# For a loop that has been entered often, and never to any purpose.
run_unwatched <- function(site, frame) {
  bytes <- site$variants$whole$bytes
  if (!is.null(bytes)) return(in_frame(bytes, frame))
  run_variant(site, "whole", frame, looping$run, looping$is_brief && is_brief(site, 1))
}

# As an argument, so that a `return()` in it leaves the frame.
byte_code <- function(code, frame) {
  compiler::compile(as.call(list(evaluate_lazily, code)), frame, list(suppressAll = TRUE))
}

# The loop for a "counted" number of passes, or for the "rest". Its inner loops may be compiled in
# turn, but not in the "plain rest", nor in the "whole" as it was written.
loop_variant <- function(site, name, frame) {
  loop <- site$loop
  if (name == "whole") return(loop)
  last <- length(loop)
  if (name != "plain rest") loop[last] <- list(mark_loops(loop[[last]], frame))
  kind <- as.character(loop[[1]])
  if (name != "counted") {
    if (kind == "for") loop[[3]] <- as.call(list(function() site$rest))
    return(loop)
  }
  test <- as.call(list(function() site$advance()))
  call("while", if (kind == "while") call("if", test, loop[[2]], FALSE) else test, loop[[last]])
}
