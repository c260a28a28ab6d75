# The lines of an uncompressed PDF of what `code` draws, in which pages and labels can be read.
drawn <- function(code) {
  path <- withr::local_tempfile()
  withr::with_pdf(path, code, compress = FALSE, useKerning = FALSE)
  # A PDF begins with a few bytes that are no text.
  iconv(readLines(path, warn = FALSE), "latin1", "UTF-8")
}

count_pages <- function(pdf) sum(grepl("/Type /Page ", pdf, fixed = TRUE))

shows <- function(pdf, text) any(grepl(text, pdf, fixed = TRUE))

# The arguments of each call that `code` makes of a function of the graphics package.
graphics_calls <- function(name, code) {
  calls <- list()
  keep <- function(frame) calls[[length(calls) + 1]] <<- c(as.list(frame), usr = list(par("usr")))
  home <- asNamespace("graphics")
  suppressMessages(trace(name, exit = bquote(.(keep)(environment())), print = FALSE, where = home))
  on.exit(suppressMessages(untrace(name, where = home)))
  withr::with_pdf(NULL, code)
  calls
}
