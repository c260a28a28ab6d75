# An unrolled loop makes the same call of the prelude on pass after pass. What one call adds to the
# listing and the journal is kept as a "tracing", and copied for a later call with other registers
# and data. It applies on the terms of the cache: the same shapes, and the same pinned values.

# Fewer passes would not repay the keeping. Each kept tracing lengthens the search for one.
repeat_limits <- list(passes = 4, kept = 40, tried = 3)

# What the tracer's way through the prelude depends on, besides the arguments.
steering_fields <- c("vague", "hides_logical", "longest", "recovering", "unrolled", "names_seen")

# A call that changes one of these does more than a copy would.
untouched_fields <- c(steering_fields, "host_calls", "called_by_name", "effects", "doubts")

jump_operations <- c("label", "jump", "jump_unless", "jump_beyond")

# Gives `trace()`, which compiles `callee`, a function of the prelude, on the values `args`.
trace_or_repeat <- function(callee, args, trace) {
  call <- describe_call(callee, args)
  if (is.null(call)) return(trace())
  tries <- 0
  for (tracing in compilation$tracings) {
    if (!identical(tracing$call$form, call$form, num.eq = FALSE)) next
    steps <- repeat_steps(tracing, call)
    if (!is.null(steps)) return(repeat_tracing(tracing, call, steps))
    tries <- tries + 1
    if (tries == repeat_limits$tried) break
  }
  start <- progress_so_far()
  before <- mget(untouched_fields, compilation)
  result <- trace()
  if (is_one_register(result) && identical(mget(untouched_fields, compilation), before)) {
    tracings <- c(list(tracing_since(start, call, result)), compilation$tracings)
    compilation$tracings <- tracings[seq_len(min(length(tracings), repeat_limits$kept))]
  }
  result
}

may_repeat <- function() {
  compilation$unrolled >= repeat_limits$passes && length(compilation$sharing) == 0 &&
    is.null(compilation$trial) && is.null(compilation$invalid)
}

# Whether `x` is traced, and refers to no other register or label.
is_one_register <- function(x) {
  identical(x$kind, "traced") && is.null(c(x$negates, x$codes, x$loop, x$join))
}

# The `registers` and journal `ids` of the arguments, NA where they have none, and the `form` that
# calls must share to be compiled alike. NULL if an argument is not a plain vector.
describe_call <- function(callee, args) {
  registers <- ids <- rep(NA_integer_, length(args))
  for (k in seq_along(args)) {
    arg <- args[[k]]
    if (is_one_register(arg)) {
      registers[k] <- arg$register
      args[[k]]$register <- arg$register == 0L
    } else if (arg$kind != "known" || !is.atomic(arg$value) || is.object(arg$value)) {
      return(NULL)
    } else if (arg$id > 0L) {
      ids[k] <- arg$id
      registers[k] <- compilation$listing$register_of_id[arg$id]
      args[[k]] <- data_shape(arg$value)
    }
  }
  sharing <- c(match(registers, registers, 0L, NA), match(ids, ids, 0L, NA))
  form <- list(args, sharing, callee, mget(steering_fields, compilation))
  list(form = form, registers = registers, ids = ids)
}

progress_so_far <- function() {
  listing <- compilation$listing
  c(
    lines = listing$lines, registers = length(listing$capacities),
    constants = length(listing$constants), labels = compilation$labels,
    steps = length(compilation$journal$steps), pins = length(compilation$journal$pins),
    calls = compilation$calls
  )
}

# Keeping ------------------------------------------------------------------------------------------

# Registers and ids become places among those of the arguments, followed by the call's own.
tracing_since <- function(start, call, result) {
  listing <- compilation$listing
  journal <- compilation$journal
  counts <- progress_so_far() - start
  added <- function(what) start[[what]] + seq_len(counts[[what]])
  registers <- c(call$registers, added("registers") - 1L)
  ids <- c(call$ids, added("steps"))
  by_place <- function(x) if (x$id > 0L) list(id = match(x$id, ids)) else x
  pins <- journal$pins[added("pins")]
  step_of <- function(id) {
    step <- with_outcome(journal$steps[[id]], journal$values[[id]], id %in% pins)
    replace(step, "args", list(lapply(step$args, by_place)))
  }
  operations <- unlist(listing$operations[added("lines")])
  words <- unlist(listing$words[added("lines")])
  roles <- word_roles(operations, words)
  words[roles$registers] <- match(words[roles$registers], registers)
  words[roles$labels] <- words[roles$labels] - start[["labels"]]
  result$register <- match(result$register, registers)
  pinned <- which(ids %in% pins)
  pinned_args <- pinned[pinned <= length(call$ids)]
  list(
    call = call, counts = counts, result = result, operations = operations, words = words,
    roles = roles, steps = lapply(added("steps"), step_of), pinned = pinned,
    pinned_args = pinned_args, pinned_values = journal$values[ids[pinned_args]],
    capacities = listing$capacities[added("registers")],
    are_ragged = listing$are_ragged[added("registers")],
    constants = lapply(listing$constants[added("constants")], by_place),
    constant_registers = match(listing$constant_registers[added("constants")], registers)
  )
}

# The positions of the `registers` and of the `labels` among the words of some lines.
word_roles <- function(operations, words) {
  registers <- labels <- integer()
  end <- 0
  for (is_jump in operations %in% jump_operations) {
    count <- words[end + 2] + words[end + 3]
    registers[length(registers) + seq_len(count)] <- end + 4 + seq_len(count)
    end <- end + 4 + count + words[end + 4]
    if (is_jump) labels[length(labels) + 1] <- end
  }
  list(registers = registers, labels = labels)
}

# Repeating ----------------------------------------------------------------------------------------

# The values, by place, that the steps of a tracing give for `call`. NULL if it does not apply.
repeat_steps <- function(tracing, call) {
  values <- compilation$journal$values[call$ids]
  if (!identical(values[tracing$pinned_args], tracing$pinned_values, num.eq = FALSE)) return(NULL)
  if (length(tracing$steps) == 0) return(values)
  unless_it_fails(replay_steps(tracing$steps, values), return(NULL))
}

repeat_tracing <- function(tracing, call, values) {
  listing <- compilation$listing
  journal <- compilation$journal
  spend_effort(tracing$counts[["calls"]])
  ids <- c(call$ids, length(journal$steps) + seq_along(tracing$steps))
  place <- length(call$ids)
  for (step in tracing$steps) {
    place <- place + 1L
    step <- list(fn = step$fn, args = with_ids(step$args, ids), may_draw = step$may_draw)
    journal$add(step, values[[place]])
  }
  journal$pin(ids[tracing$pinned])

  registers <- c(call$registers, listing$add_registers(tracing$capacities, tracing$are_ragged))
  listing$add_constants(with_ids(tracing$constants, ids), registers[tracing$constant_registers])
  words <- tracing$words
  words[tracing$roles$registers] <- registers[words[tracing$roles$registers]]
  words[tracing$roles$labels] <- words[tracing$roles$labels] + compilation$labels
  compilation$labels <- compilation$labels + as.integer(tracing$counts[["labels"]])
  listing$set_line(listing$lines + 1L, tracing$operations, words)
  replace(tracing$result, "register", registers[tracing$result$register])
}

with_ids <- function(values, ids) {
  for (k in seq_along(values)) {
    place <- values[[k]]$id
    if (place > 0L) values[[k]] <- list(id = ids[place])
  }
  values
}
