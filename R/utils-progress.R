# A function of the work done that draws a progress bar, or NULL where nobody is watching.
# The bar is made at the first report, so short runs pay nothing, and ends with `frame`.
progress_reporter <- function(total, name = "Sampling", frame = parent.frame()) {
  if (!isTRUE(getOption("rmcmc.progress", interactive()))) return(NULL)
  force(frame)
  bar <- NULL
  function(done) {
    if (is.null(bar)) {
      bar <<- cli::cli_progress_bar(name, total = 1000, current = FALSE, .envir = frame)
    }
    cli::cli_progress_update(set = min(999, floor(1000 * done / total)), id = bar, .envir = frame)
  }
}
