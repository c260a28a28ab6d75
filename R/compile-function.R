# The compiler runs a function on a symbolic state. What does not depend on the state is computed
# by R there and then; what does becomes instructions for the Rust evaluator.

# Past these, a function goes back to R. ?compile_density states them.
compile_limits <- list(calls = 20000, depth = 40, unrolled = 2000, numbers = 1e9, cached = 16)

# The state of the compilation in progress. `entrance` is the call that led into a package's code.
compilation <- new.env(parent = emptyenv())

# Gives the `program` for `fn`, a function of the state alone, with the `host_calls` that it leaves
# to R, or else the `reason` why it has none. `evaluations` is how often it will be needed. A
# program `for_gradient` gives one number and its gradient. One that `is_roomy` is slower, but lets
# any vector grow, and further. One that `is_script` may draw.
compile_function <- function(fn, initial, evaluations = Inf, for_gradient = FALSE,
                             is_roomy = FALSE, is_script = FALSE) {
  settings <- list(for_gradient = for_gradient, is_roomy = is_roomy, is_script = is_script)
  signature <- list(length(initial), names(initial), settings)
  settings$evaluations <- evaluations
  compile_once(fn, signature, length(initial), settings, function() trace_function(initial))
}

# The cached compilation of `fn` with this `signature`, or else a new one by `trace()`, whose first
# input has this `size`. `settings` are fields of the compilation.
compile_once <- function(fn, signature, size, settings, trace) {
  cached <- find_in_cache(fn, signature)
  if (!is.null(cached)) return(cached)
  # Evaluating an argument may start another compilation.
  interrupted <- as.list(compilation)
  on.exit({
    rm(list = names(compilation), envir = compilation)
    list2env(interrupted, compilation)
  })
  begin_compilation(fn, size)
  list2env(settings, compilation)
  entry <- tryCatch(list(program = declining_warnings(trace())), error = function(error) {
    is_unstable <- !inherits(error, "rmcmc_decline") || inherits(error, "rmcmc_short_run")
    list(reason = decline_reason(error), is_unstable = is_unstable)
  })
  if (!is.null(entry$program)) entry$host_calls <- compilation$host_calls
  entry$findings <- compilation$pass$findings
  entry$signature <- signature
  entry$journal <- finish_journal()
  if (!isTRUE(entry$is_unstable)) add_to_cache(entry)
  bind_data(entry, compilation$journal$values)
}

begin_compilation <- function(fn, size) {
  list2env(envir = compilation, list(
    listing = new_listing(size), labels = 0L, journal = new_journal(fn), outers = list(),
    forced = NULL, calls = 0, depth = 0, branching = 0, loops = NULL, unrolled = 1,
    longest = max(64, size), vague = FALSE, call = NULL, scope = NULL, warns = FALSE,
    hides_logical = FALSE, entrance = NULL, recovering = 0, forcing = NULL, forcing_early = NULL,
    sharing = NULL, host_calls = NULL, trial = NULL, names_seen = character(), invalid = NULL,
    tracings = NULL, called_by_name = 0, has_long_data = FALSE, for_gradient = FALSE,
    is_roomy = FALSE, is_script = FALSE, effects = 0, pass = NULL, doubts = list(),
    ways = integer(), free_signs = 0
  ))
}

# A warning from the user's own lazy argument is theirs to see.
declining_warnings <- function(code) {
  withCallingHandlers(code, warning = function(w) {
    if (!compilation$warns) decline("gives a warning: ", conditionMessage(w))
  })
}

trace_function <- function(initial) {
  labels <- if (!is.null(names(initial))) list(names = names(initial))
  state <- traced(0L, "double", length(initial), labels)
  result <- call_function(as_callee(known(compilation$journal$values[[1]], 1L)), list(state))
  compilation$call <- NULL
  if (is.null(result)) decline("the function always stops with an error")
  result <- for_each_choice(result, function(x) {
    x <- x[["cells"]] %||% x
    if (!is_numeric_value(x)) decline("the function does not return a plain number or vector")
    reshape_value(as_operand(x))
  })
  if (compilation$for_gradient) result <- emit("copy", list(result))
  finish_listing(state$register, result$register)
}

# The listing as Rust reads it, given the registers of its inputs and outputs.
finish_listing <- function(inputs, outputs) {
  listing <- compilation$listing
  if (sum(listing$capacities) > compile_limits$numbers) decline("the data are too large")
  lines <- seq_len(listing$lines)
  list(
    operations = paste(unlist(listing$operations[lines]), collapse = " "),
    words = as.integer(unlist(listing$words[lines])),
    capacities = as.integer(listing$capacities),
    ragged = as.integer(listing$are_ragged),
    constant_registers = listing$constant_registers,
    constants = listing$constants,
    inputs = inputs,
    outputs = outputs,
    patience = patience_for(compilation$free_signs),
    mode = if (compilation$is_script) "script" else if (compilation$for_gradient) "gradient"
  )
}

# Gives up on compiling. The words follow the quoted call.
decline <- function(..., class = NULL) {
  fields <- list(message = paste0(...), call = compilation$call, entrance = compilation$entrance)
  stop(structure(fields, class = c(class, "rmcmc_decline", "error", "condition")))
}

decline_reason <- function(error) {
  is_ours <- inherits(error, "rmcmc_decline")
  call <- if (is_ours) conditionCall(error) else compilation$call
  problem <- paste0(if (!is_ours) "could not be compiled: ", conditionMessage(error))
  if (inherits(error, "stackOverflowError")) problem <- "is recursive, or nests calls too deep"
  if (is.null(call)) return(problem)
  entrance <- if (is_ours) error$entrance else compilation$entrance
  inside <- if (!is.null(entrance) && !identical(entrance, call)) quote_call(entrance)
  paste0(if (!is.null(inside)) paste0("in ", inside, ", "), quote_call(call), " ", problem)
}

quote_call <- function(call) {
  text <- paste(trimws(deparse(call, nlines = 3)), collapse = " ")
  paste0("`", if (nchar(text) > 70) paste0(substr(text, 1, 67), "...") else text, "`")
}

undone_fields <- c(
  "depth", "branching", "loops", "unrolled", "entrance", "call", "forcing", "forcing_early",
  "sharing", "host_calls", "trial", "invalid"
)

# Tries each way of compiling something until one works, undoing what the others did, in
# `scope` too unless that is NULL.
first_that_compiles <- function(scope, ...) {
  saved <- mget(undone_fields, compilation)
  shared <- shared_vars()
  position <- line_count()
  saved_scope <- if (!is.null(scope)) as.list.environment(scope)
  ways <- list(...)
  for (way in ways[-length(ways)]) {
    outcome <- tryCatch(return(way()), error = identity)
    if (inherits(outcome, c("rmcmc_limit", "stackOverflowError"))) stop(outcome)
    compilation$setback <- outcome
    list2env(saved, compilation)
    if (!is.null(scope)) list2env(saved_scope, scope)
    restore_vars(shared)
    discard_code(position)
  }
  ways[[length(ways)]]()
}
