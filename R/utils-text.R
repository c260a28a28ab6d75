# Text in any encoding, and numbers as text under any of R's options.

# Text that is not valid here, as from a GBK file, shows its bytes, as <b1><b1>. Some pairs of them
# are valid by chance, and would show as unrelated letters.
printable <- function(text) {
  if (!is.character(text)) return(text)
  invalid <- !is.na(text) & (!validEnc(text) | Encoding(text) == "bytes")
  text[invalid] <- iconv(text[invalid], "latin1", "ASCII", sub = "byte")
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
