# Errors, warnings and messages. Each pastes its arguments together, like stop().

abort <- function(..., class = NULL, data = list()) {
  fields <- c(list(message = message_text(...), call = NULL), data)
  stop(structure(fields, class = c(class, "rmcmc_error", "error", "condition")))
}

warn <- function(..., class = NULL) {
  warning(warningCondition(message_text(...), class = c(class, "rmcmc_warning")))
}

inform <- function(..., class = NULL) {
  fields <- list(message = message_text(..., "\n"), call = NULL)
  message(structure(fields, class = c(class, "rmcmc_message", "message", "condition")))
}

# An environment whose `messages` are those of the warnings that `watching()` has let pass.
new_warning_log <- function(messages = NULL) {
  list2env(list(messages = as.character(messages), others = 0))
}

watching <- function(log, code, except = NULL) {
  withCallingHandlers(code, warning = function(warning) {
    is_own <- inherits(warning, "rmcmc_warning")
    # A density may warn at every step, each time with another number.
    if ((!is_own && log$others >= 3) || inherits(warning, c(except, ""))) return()
    message <- message_text(if (!is_own) "R warned: ", conditionMessage(warning))
    log$others <- log$others + (!is_own && !message %in% log$messages)
    log$messages <- union(log$messages, message)
  })
}

in_silence <- function(code) {
  suppressMessages(suppressWarnings(code))
}

message_text <- function(...) {
  do.call(paste0, lapply(list(...), printable))
}

# What a value is, to follow "not" in an error message.
describe <- function(x) {
  if (is.null(x)) return("NULL")
  if (is.function(x)) return("a function")
  if (is.data.frame(x)) return(sprintf("a %d x %d data frame", nrow(x), ncol(x)))
  if (is.object(x) || !is.atomic(x)) return(sprintf("an object of class \"%s\"", class(x)[1]))
  if (is.array(x)) {
    shape <- if (is.matrix(x)) "matrix" else "array"
    return(paste("a", paste(dim(x), collapse = " x "), mode(x), shape))
  }
  if (length(x) != 1) return(sprintf("a %s vector of length %.0f", mode(x), length(x)))
  if (is.character(x)) encodeString(x, quote = "\"") else format(unname(x), digits = 15)
}

# "`a`, `b` and `c`", cut short after `most` items.
enumerate <- function(items, quote = "`", last = "and", most = 8) {
  items <- paste0(quote, printable(items), quote)
  if (length(items) > most) items <- c(items[seq_len(most)], paste(length(items) - most, "more"))
  if (length(items) == 1) return(items)
  paste(paste(items[-length(items)], collapse = ", "), last, items[length(items)])
}

format_count <- function(count) {
  mark <- if (getOption("OutDec") == ",") " " else ","
  format(count, big.mark = mark, scientific = FALSE, trim = TRUE)
}

`%||%` <- function(x, default) if (is.null(x)) default else x
