# Writes the lines of a listing, which Rust turns into a program. The core's program/form has the
# operations in operation.rs, and the words for labels and jumps in listing.rs.

# Why a program may leave a state to R, in the order of the core's `Exit`, which explains them.
exit_reasons <- c(invalid = 0L, inexact = 1L, capacity = 2L, host = 3L)

# R copies a field of the compilation to change one element, which would make a long listing take
# quadratic time. Taking it out first avoids that, but costs more than copying a short one.
longest_copied <- 200L

set_element <- function(field, position, value) {
  all <- compilation[[field]]
  compilation[[field]] <- NULL
  all[position] <- value
  compilation[[field]] <- all
}

set_line <- function(position, operations, words) {
  if (position > longest_copied) {
    set_element("operations", position, list(operations))
    set_element("words", position, list(words))
  } else {
    compilation$operations[position] <- list(operations)
    compilation$words[position] <- list(words)
  }
  position
}

new_register <- function(size, ragged = FALSE) {
  shape <- c(size, ragged)
  count <- length(compilation$capacities) + 1L
  if (count > longest_copied) {
    set_element("capacities", count, shape[1])
    set_element("ragged", count, shape[2])
  } else {
    compilation$capacities[count] <- shape[1]
    compilation$ragged[count] <- shape[2]
  }
  count - 1L
}

# `failure` is the reason to give if the line finds its inputs invalid.
emit_instruction <- function(operation, out = NULL, inputs = NULL, parameters = NULL,
                             failure = "invalid") {
  if (failure == "invalid" && compilation$recovering > 0) failure <- "host"
  # Working out the inputs may emit lines of its own.
  counts <- c(length(out), length(inputs), length(parameters))
  position <- length(compilation$operations) + 1L
  set_line(position, operation, c(exit_reasons[[failure]], counts, out, inputs, parameters))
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
  out <- new_register(size, ragged)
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
  position <- length(compilation$operations) + 1L
  set_line(position, NULL, NULL)
}

# `copies` has a column for each: the register written, then the one read. All read old values.
fill_slot <- function(position, copies) {
  force(position)
  if (is.null(copies)) return()
  saved <- NULL
  for (column in which(copies[2, ] %in% copies[1, ])) {
    source <- copies[2, column]
    spare <- new_register(compilation$capacities[source + 1L], compilation$ragged[source + 1L])
    copies[2, column] <- spare
    saved <- cbind(saved, c(spare, source))
  }
  copies <- cbind(saved, copies)
  words <- rbind(exit_reasons[["invalid"]], 1L, 1L, 0L, copies)
  set_line(position, rep("copy", ncol(copies)), words)
}

discard_code <- function(position) {
  length(compilation$operations) <- position
  length(compilation$words) <- position
  forget_forced(position + 1, is_discarded = TRUE)
}
