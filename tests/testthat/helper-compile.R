# The native value at each state, or the name of the exit by which the program hands over to R.
# The verifier checks the program after every pass, and machine code must give the same bits.
native_values <- function(fn, states, simd = NULL,
                          compiled = rmcmc:::compile_function(fn, states[[1]])) {
  if (is.null(compiled$program)) stop("Not compiled: ", compiled$reason)
  compiled$program$simd <- simd
  compiled$program$verify <- TRUE
  has_gradient <- identical(compiled$program$mode, "gradient")
  run <- if (has_gradient) rmcmc:::wrap__run_gradient_program else rmcmc:::wrap__run_program
  run_on <- function(back_end, states) {
    compiled$program$back_end <- back_end
    described <- rmcmc:::describe_function(fn, compiled, states[[1]])
    columns <- matrix(as.double(unlist(states)), ncol = length(states))
    rmcmc:::from_rust(.Call(run, described, columns))
  }
  values <- run_on("interpreter", states)
  # The first run of a gradient only makes room on its stack.
  by_machine <- run_on("machine", c(states[1], states))[-1]
  if (!identical(values, by_machine, num.eq = FALSE)) stop("The back ends differ.")
  values
}

is_answered <- function(values) vapply(values, is.double, NA)

is_compiled <- function(fn, state) !is.null(rmcmc:::compile_function(fn, state)$program)

# The optimised program as text.
program_text <- function(fn, state) {
  rmcmc:::from_rust(.Call(rmcmc:::wrap__show_program, rmcmc:::compile_function(fn, state)$program))
}

simd_levels <- function() .Call(rmcmc:::wrap__simd_levels)

# Whether two results agree up to rounding. NA and NaN count as one, as R does not promise which.
agree <- function(ours, theirs, tolerance = 1e-12, floor = 1) {
  if (length(ours) != length(theirs) || any(is.na(ours) != is.na(theirs))) return(FALSE)
  close <- is.finite(theirs) & abs(ours - theirs) <= tolerance * pmax(abs(theirs), floor)
  all(ours == theirs | close, na.rm = TRUE)
}

# Whether R gives NaN, warns or stops, as an invalid exit says that it will.
is_invalid_in_r <- function(fn, state) {
  tryCatch(anyNA(fn(state)), warning = function(w) TRUE, error = function(e) TRUE)
}

# A description of the first state at which a native value is not R's, or is wrongly invalid.
first_disagreement <- function(fn, states, values, ...) {
  for (k in which(is_answered(values) | values %in% "invalid")) {
    if (!is.double(values[[k]]) && is_invalid_in_r(fn, states[[k]])) next
    theirs <- tryCatch(as.double(suppressWarnings(fn(states[[k]]))), error = conditionMessage)
    if (!is.double(values[[k]]) || !is.double(theirs) || !agree(values[[k]], theirs, ...)) {
      parts <- list(body(fn), states[[k]], values[[k]], theirs)
      shown <- lapply(parts, deparse1, "\n", control = "digits17")
      return(do.call(sprintf, c("%s\nat %s\ngives %s\nnot %s", shown)))
    }
  }
}

# Every native value is R's, and at least the share `answered` of the states have one.
expect_native_is_r <- function(fn, states, answered = 1, simd = NULL, ...) {
  values <- tryCatch(native_values(fn, states, simd), error = conditionMessage)
  if (is.character(values)) return(fail(paste(values, "in", deparse1(body(fn)))))
  problem <- first_disagreement(fn, states, values, ...)
  if (is.null(problem) && mean(is_answered(values)) < answered) {
    problem <- paste("Too many states go to R in", deparse1(body(fn)))
  }
  if (is.null(problem)) succeed() else fail(problem)
}

# The function of `x` with this body.
function_of_x <- function(body, env = parent.frame()) {
  eval(call("function", formals(function(x) NULL), body), env)
}

edge_values <- c(
  NA, NaN, Inf, -Inf, 0, -0, 1, -1, 2, -2, 0.5, -0.5, 2.5, 5e-324, -5e-324, 1e-310, 1e-300, 1e-17,
  1 - 2^-53, -1 + 2^-53, 1 + 2^-52, 37.6, -37.4, -38.6, 170.5, 172, 708.5, 709.9, -708.5, -745,
  -746, 2^31, 1e15, -1e15, 1e160, -1e160, .Machine$double.xmax, -.Machine$double.xmax
)

# Each line of `text` is the body of a function of `x`, whose native values must be R's.
expect_bodies_native <- function(text, states, answered = 1, env = parent.frame(), ...) {
  for (body in parse_all(text)) expect_native_is_r(function_of_x(body, env), states, answered, ...)
}

# The same, but a function may be declined, or hand every state to R.
expect_bodies_never_wrong <- function(text, states, env = parent.frame()) {
  for (body in parse_all(text)) {
    fn <- function_of_x(body, env)
    if (is_compiled(fn, states[[1]])) expect_native_is_r(fn, states, 0) else succeed()
  }
}

# Runs both packages from one seed, expects one chain, and gives our result.
expect_chain_of_mcmc <- function(...) {
  runs <- lapply(c("mcmc", "rmcmc"), function(p) withr::with_seed(1, mcmc_interface(p)$metrop(...)))
  expect_identical(c(runs[[2]]$batch), c(runs[[1]]$batch))
  expect_identical(runs[[2]]$final.seed, runs[[1]]$final.seed)
  runs[[2]]
}

slopes_of <- function(value) unlist(attr(value, "gradient"), use.names = FALSE)

# Central differences at two steps, with Richardson's extrapolation.
differences_of <- function(fn, state, step = 1e-4) {
  chord <- function(k, step) {
    (fn(replace(state, k, state[k] + step)) - fn(replace(state, k, state[k] - step))) / (2 * step)
  }
  vapply(seq_along(state), function(k) (4 * chord(k, step / 2) - chord(k, step)) / 3, 0)
}

# The value is R's, the gradient is `truth`, and no difference of the whole function was taken.
expect_native_gradient <- function(fn, state, truth = differences_of(fn, state), initial = state,
                                   tolerance = 1e-6) {
  gradient <- compile_gradient(fn, initial)
  value <- gradient(state)
  engine <- engine_used(gradient)
  ours <- c(value, slopes_of(value))
  expect(
    engine == "native" && is.null(attr(engine, "handed")) &&
      agree(ours, c(as.double(fn(state)), truth), tolerance),
    paste(deparse1(body(fn)), "gives", toString(ours), "not", toString(truth), "on", engine)
  )
}

# The same for each line of `text`, the body of a function of `x`.
expect_bodies_differentiated <- function(text, state, ..., env = parent.frame()) {
  for (body in parse_all(text)) expect_native_gradient(function_of_x(body, env), state, ...)
}
