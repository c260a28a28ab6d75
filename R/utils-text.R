# Text in any encoding, and numbers as text under any of R's options.

# Bytes that are not valid here, as from a GBK file, become escapes, as when R prints them.
printable <- function(text) {
  if (!is.character(text)) return(text)
  invalid <- !is.na(text) & (!validEnc(text) | Encoding(text) == "bytes")
  text[invalid] <- encodeString(text[invalid])
  text
}

# NA for what is not a number.
text_as_numbers <- function(text) {
  suppressWarnings(as.numeric(iconv(as.character(text), "latin1", "ASCII", sub = "?")))
}

# Names must not depend on a decimal comma or on `scipen`.
number_labels <- function(x) {
  with_options(list(OutDec = ".", scipen = 0), paste0(x))
}

with_options <- function(settings, code) {
  before <- options(settings %||% list())
  on.exit(options(before))
  code
}
