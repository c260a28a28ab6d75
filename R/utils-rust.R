# Unwraps the result of a Rust entry point: `from_rust(.Call(wrap__name, ...))`.
# A failure becomes an R error, or resumes the error or interrupt that Rust caught.
from_rust <- function(result, state_names = NULL) {
  if (!inherits(result, "rmcmc_failure")) return(result)
  if (!is.null(result$jump)) .Call(wrap__resume, result$jump)
  if (result$mismatch) abort(result$message, class = "rmcmc_mismatch")
  if (!is.null(result$variable)) {
    around <- strsplit(result$message, "{}", fixed = TRUE)[[1]]
    abort(around[1], "`", state_names[result$variable], "`", around[2])
  }
  state <- result$state
  if (is.null(state)) abort(result$message)
  if (length(state_names) == length(state)) names(state) <- state_names
  iteration <- result$iteration
  abort(
    result$message,
    if (isTRUE(iteration > 0)) paste0(", in iteration ", format_count(iteration)),
    ", at state ", format_state(state), ".",
    class = "rmcmc_state_error", data = list(state = state, iteration = iteration)
  )
}

format_state <- function(state, most = 12) {
  shown <- utils::head(state, most)
  labels <- printable(names(shown))
  labels <- ifelse(nzchar(labels), paste(labels, "= "), "")
  entries <- c(paste0(labels, number_labels(signif(shown, 7))), if (length(state) > most) "...")
  paste0("c(", paste(entries, collapse = ", "), ")")
}
