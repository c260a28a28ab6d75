#' @export
compile_sampler <- function(f) {
  check_function(f)
  if (inherits(f, "rmcmc_sampler")) f <- attr(f, "original")
  if (is.primitive(f)) abort_argument("f", "a function that is written in R", f)
  record <- new.env(parent = emptyenv())
  code <- internal_call("run_sampler")
  # A generic must dispatch from its own body.
  if (any(c("UseMethod", "standardGeneric") %in% all.names(body(f)))) {
    record$engine <- r_engine("the function is a generic, and only its methods can be compiled")
    code <- body(f)
  }
  fast <- as.function(c(formals(f), list(code)), new.env(parent = environment(f)))
  structure(fast, original = f, record = record, class = c("rmcmc_sampler", "rmcmc_wrapper", "function"))
}

# The body of every compiled sampler. It runs the original's in the sampler's own frame.
run_sampler <- function() {
  frame <- parent.frame()
  fast <- sys.function(sys.parent())
  original <- attr(fast, "original")
  record <- attr(fast, "record")
  shadow <- environment(fast)
  rm(list = names(shadow), envir = shadow)
  add_marked_helpers(original, shadow)
  code <- mark_loops(body(original), environment(original))
  result <- watching_loops(in_frame(call("withVisible", code), frame), function(sites) {
    record$engine <- loops_engine(sites)
  })
  if (result$visible) result$value else invisible(result$value)
}

#' @export
print.rmcmc_sampler <- function(x, ...) {
  warn_if_unused("print()", ...)
  engine <- attr(x, "record")$engine
  writeLines("A compiled sampler, of this function:")
  print(attr(x, "original"))
  if (!is.null(engine)) writeLines(strwrap(paste0("Engine of its last call: ", format_engine(engine), ".")))
  invisible(x)
}

#' @export
compile_loop <- function(loop) {
  code <- substitute(loop)
  frame <- parent.frame()
  if (missing(loop) || !is.call(code) || !has_loop(code)) {
    abort("`loop` must be a `for`, `while` or `repeat` loop, written out in the call.")
  }
  engine <- NULL
  watching_loops(
    if (is_loop(code)) run_loop(code, frame) else in_frame(mark_loops(code, frame), frame),
    function(sites) engine <<- loops_engine(sites)
  )
  invisible(structure(list(engine = engine), class = "rmcmc_loop"))
}

# What `mark_loops()` wraps a loop in. A function that outlives its sampler's call runs it as it is.
marked_loop <- function(loop) {
  if (is.null(looping$sites)) loop else run_loop(substitute(loop), parent.frame())
  invisible()
}

#' @export
print.rmcmc_loop <- function(x, ...) {
  warn_if_unused("print()", ...)
  writeLines(strwrap(paste0("A loop has run. Engine: ", format_engine(x$engine), ".")))
  invisible(x)
}
