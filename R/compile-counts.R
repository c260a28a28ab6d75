# The ways in which a script counts its labels, as the Gibbs sampler of a mixture does.

trace_tabulate <- function(bin, nbins = NULL) {
  if (identical(bin$type, "factor")) bin <- bin$codes
  count <- pin(nbins %||% decline("needs a number of bins"))
  # R stops at a logical, and warns of a number that is no integer.
  if (as_operand(bin)$type %in% c("logical", "mixed")) decline("needs numbers")
  emit_check("require_within", list(bin, known(-2e9), known(2e9)), "inexact")
  emit("add_at", list(known(numeric(count)), bin, known(1)), count, "integer")
}

trace_factor <- function(x, levels = NULL) {
  values <- pin(levels %||% decline("needs its levels"))
  is_whole <- is.numeric(values) && length(values) > 0 && isTRUE(all(diff(values) == 1))
  if (!is_whole || values[1] != round(values[1])) decline("needs a range as its levels")
  codes <- inline_prelude(codes_in_range, x, known(values[1]), known(length(values)))
  labels <- known(as.character(values))
  c(reshape_value(codes, type = "factor"), list(codes = codes, levels = labels))
}

codes_in_range <- function(x, first, count) {
  codes <- as.numeric(x) - first + 1
  defer_unless(codes >= 1 & codes <= count & codes == trunc(codes))
  as.integer(codes)
}

trace_table <- function(args, original) {
  x <- args[[1]]
  if (length(args) != 1 || !identical(x$type, "factor")) {
    decline("needs one factor, as in `table(factor(z, levels = 1:K))`")
  }
  labels <- pin(x$levels)
  reshape_value(trace_tabulate(x, known(length(labels))), attributes(table(factor(NULL, labels))))
}
