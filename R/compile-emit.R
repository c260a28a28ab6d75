# Writes the lines of a listing, which Rust turns into a program. The core's program/form has the
# operations in operation.rs, and the words for labels and jumps in listing.rs.

# Why a program may leave a state to R, in the order of the core's `Exit`, which explains them.
exit_reasons <- c(invalid = 0L, inexact = 1L, capacity = 2L, host = 3L)

# The lines, registers and constants so far. Only `<<-` changes a vector in place: through a field
# of an environment R would copy it, and a long listing would take quadratic time.
new_listing <- function(state_size) {
  operations <- words <- constants <- list()
  constant_registers <- register_of_id <- integer()
  lines <- 0L
  capacities <- state_size
  are_ragged <- FALSE
  listing <- environment()
  listing$set_line <- function(position, operation, numbers) {
    operations[position] <<- list(operation)
    words[position] <<- list(numbers)
    if (position > lines) lines <<- position
    position
  }
  listing$add_registers <- function(sizes, ragged) {
    # Working out the shape may add registers of its own.
    shapes <- list(sizes, ragged)
    added <- length(capacities) + seq_along(sizes)
    capacities[added] <<- shapes[[1]]
    are_ragged[added] <<- shapes[[2]]
    added - 1L
  }
  listing$add_constants <- function(values, registers) {
    added <- length(constants) + seq_along(values)
    constants[added] <<- values
    constant_registers[added] <<- registers
    for (k in seq_along(values)) {
      id <- values[[k]]$id
      if (id > 0L) register_of_id[id] <<- registers[k]
    }
  }
  listing
}

# Data that are on the journal get only one.
constant_register <- function(x) {
  listing <- compilation$listing
  id <- x$id
  if (id > 0L && !is.na(listing$register_of_id[id])) return(listing$register_of_id[id])
  register <- listing$add_registers(length(x$value), FALSE)
  listing$add_constants(list(if (id > 0L) list(id = id) else x), register)
  register
}

line_count <- function() {
  compilation$listing$lines
}

new_register <- function(size, ragged = FALSE) {
  compilation$listing$add_registers(size, ragged)
}

# `failure` is the reason to give if the line finds its inputs invalid.
emit_instruction <- function(operation, out = NULL, inputs = NULL, parameters = NULL,
                             failure = "invalid") {
  if (compilation$recovering > 0 && failure == "invalid") failure <- "host"
  # Working out the inputs may emit lines of its own.
  numbers <- c(
    exit_reasons[[failure]], length(out), length(inputs), length(parameters),
    out, inputs, parameters
  )
  listing <- compilation$listing
  listing$set_line(listing$lines + 1L, operation, numbers)
}

# Compiles `code` whose failure need not be the function's: R may catch it, or never run the code.
recoverable <- function(code) {
  compilation$recovering <- compilation$recovering + 1
  on.exit(compilation$recovering <- compilation$recovering - 1)
  code
}

registers_of <- function(values) {
  registers <- integer()
  for (value in values) registers <- c(registers, as_operand(value)$register)
  registers
}

# Emits an operation on some values, and gives its result.
emit <- function(operation, values, size = 1, type = "double", attrs = NULL, ragged = FALSE,
                 parameters = NULL, failure = "invalid") {
  inputs <- registers_of(values)
  out <- compilation$listing$add_registers(size, ragged)
  emit_instruction(operation, out, inputs, parameters, failure)
  traced(out, type, size, attrs, ragged)
}

# Emits an operation that only decides whether to hand the evaluation to R.
emit_check <- function(operation, values, failure = "invalid") {
  emit_instruction(operation, inputs = registers_of(values), failure = failure)
  known(NULL)
}

new_label <- function() {
  compilation$labels <- compilation$labels + 1L
}

# Leaves room for copies that are not known yet.
reserve_slot <- function() {
  compilation$listing$set_line(line_count() + 1L, NULL, NULL)
}

# `copies` has a column for each: the register written, then the one read. All read old values.
fill_slot <- function(position, copies) {
  force(position)
  if (is.null(copies)) return()
  listing <- compilation$listing
  saved <- NULL
  for (column in which(copies[2, ] %in% copies[1, ])) {
    source <- copies[2, column]
    spare <- new_register(listing$capacities[source + 1L], listing$are_ragged[source + 1L])
    copies[2, column] <- spare
    saved <- cbind(saved, c(spare, source))
  }
  copies <- cbind(saved, copies)
  words <- rbind(exit_reasons[["invalid"]], 1L, 1L, 0L, copies)
  listing$set_line(position, rep("copy", ncol(copies)), words)
}

discard_code <- function(position) {
  compilation$listing$lines <- position
  forget_forced(position + 1, is_discarded = TRUE)
}
