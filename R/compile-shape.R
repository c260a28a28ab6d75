# Functions that rearrange elements or ask about a shape. R's own function is run on a "template"
# of positions in place of values, so the rules for names, dimensions and recycling are R's.

template_of <- function(x, offset = 0) {
  positions <- if (x$size > 0) (offset + 1):(offset + x$size) else integer()
  known(if (is.null(x$attrs)) positions else `attributes<-`(positions, x$attrs))
}

rearrange <- function(original, args, is_data) {
  operands <- list()
  offset <- 0
  for (k in which(is_data)) {
    if (is_known_null(args[[k]])) next
    operand <- as_operand(args[[k]])
    if (operand$ragged) decline("rearranges a vector whose length depends on the state")
    args[[k]] <- template_of(operand, offset)
    offset <- offset + operand$size
    operands <- c(operands, list(operand))
  }
  if (!all_known(args)) decline("needs a size, name or option that does not depend on the state")
  gather(concatenate(operands), known_call(original, args))
}

gather <- function(source, positions) {
  if (is.list(positions$value)) {
    if (is.object(positions$value)) decline("makes a data frame")
    return(list_value(lapply(list_items(positions), gather, source = source)))
  }
  positions <- as_operand(positions)
  emit("arrange", list(source, positions), positions$size, source$type, positions$attrs)
}

concatenate <- function(values) {
  operands <- lapply(values, as_operand)
  if (length(operands) == 1) return(reshape_value(operands[[1]]))
  size <- sum(vapply(operands, `[[`, 0, "size"))
  ragged <- any(vapply(operands, `[[`, NA, "ragged"))
  emit("concatenate", operands, size, widest_type(operands), ragged = ragged)
}

# Which argument is the one that a function lists first.
is_first_argument <- function(args, name) {
  labels <- names(args) %||% character(length(args))
  seq_along(args) == match(name, labels, nomatch = match("", labels))
}

# Table entries ------------------------------------------------------------------------------------

# `if_ragged` is a prelude function for a vector whose length depends on the state.
rearranging <- function(data = "x", if_ragged = NULL) {
  eager(function(args, original) {
    is_data <- is_first_argument(args, data)
    x <- args[[which(is_data)]]
    if (is_ragged(x) && !is.null(if_ragged)) return(do.call(inline_prelude, c(if_ragged, args)))
    if (x$kind != "list") return(rearrange(original, args, is_data))
    if (!is.null(x$rows)) decline("rearranges a data frame that depends on the state")
    options <- lapply(args[!is_data], pin)
    pick_items(x, function(positions) do.call(original, c(list(positions), options)))
  })
}

binding <- function() {
  trace <- function(args, original) {
    rearrange(original, args, !seq_along(args) %in% which(names(args) == "deparse.level"))
  }
  c(eager(trace), labels = TRUE)
}

# Changes attributes and nothing else.
reshaping <- function() {
  eager(function(args, original) {
    x <- args[[1]]
    others <- lapply(args[-1], pin)
    if (is_frame(x) && identical(original, as.matrix)) return(frame_as_matrix(x))
    if (x$kind == "list" && is.null(x$rows)) {
      return(pick_items(x, function(positions) do.call(original, c(list(positions), others))))
    }
    x <- as_operand(x)
    is_distances <- "dist" %in% x$attrs[["class"]]
    if (is_distances && identical(original, as.matrix)) return(rearrange(original, list(x), TRUE))
    model <- do.call(original, c(list(stand_in(x)), others), quote = TRUE)
    is_alike <- length(model) == x$size && is_numeric_value(known(model))
    if (!is_alike) decline("makes ", describe(model), " that depends on the state")
    if (x$ragged && !is.null(attributes(model))) decline("needs a length that is fixed")
    is_converted <- typeof(model) != typeof(stand_in(x))
    if (is_converted && !is.double(model)) decline("converts to another type")
    reshape_value(x, attributes(model), if (is_converted) "double" else x$type)
  })
}

# `about` is what the answer depends on besides the type: "size", "dim" or "names".
shape_query <- function(about = NULL) {
  eager(function(args, original) {
    x <- args[[1]]
    if (is_ragged(x) && identical(about, "size")) decline("needs a length that is fixed")
    if (is_ragged(x) && compilation$vague) defer_unless_true(value_length(x))
    is_unsure <- identical(about, "names") || (identical(about, "dim") && identical(size_of(x), 1))
    if (compilation$vague && is_unsure) decline("asks for attributes that depend on the state")
    model <- if (x$kind == "list" && is_frame(x)) frame_stand_in(x, original) else stand_in(x)
    known(do.call(original, c(list(model), lapply(args[-1], pin)), quote = TRUE))
  })
}

# A question about the type, which may differ between paths. Integers may be held as doubles, so
# only the state itself can be asked `exactly`.
type_query <- function(about = NULL, exactly = FALSE) {
  query <- shape_query(about)$trace
  eager(function(args, original) {
    x <- args[[1]]
    if (x$kind == "traced") {
      is_unsure <- x$type == "mixed" || (x$type == "either" && !is.null(about))
      if (is_unsure || (exactly && x$register != 0L)) {
        decline("asks for a type that may depend on the state")
      }
      # A bare NA that has joined numbers is logical in R.
      if (compilation$hides_logical && x$type != "logical") inline_prelude(defer_if_missing, x)
    }
    query(args, original)
  })
}

defer_if_missing <- function(x) defer_unless(!all(is.na(x)))

value_length <- function(x) {
  if (x$kind == "result" && x$ragged) return(result_length(x))
  if (is_ragged(x)) return(emit("length", list(x), type = "integer"))
  known(as.integer(size_of(x) %||% 1))
}

trace_c <- function(args, original) {
  # c() takes the first few letters of an option's name for it.
  labels <- as.character(names(args))
  is_option <- (nchar(labels) > 1 & startsWith("recursive", labels)) |
    (nchar(labels) > 3 & startsWith("use.names", labels))
  if (any(is_option)) decline("has options")
  if (any(vapply(args, is_list_value, NA))) {
    parts <- lapply(args, function(x) list_items(if (is_list_value(x)) x else trace_as_list(x)))
    return(list_value(do.call(c, parts)))
  }
  result <- concatenate(args)
  has_names <- any(nzchar(names(args))) || any(lengths(lapply(args, attrs_of)) > 0)
  if (!has_names) return(result)
  if (result$ragged) compilation$vague <- TRUE
  reshape_value(result, if (!result$ragged) attributes(do.call(c, lapply(args, stand_in))))
}

trace_as_list <- function(x) {
  if (is_list_value(x)) return(list_value(list_items(x)))
  if (x$kind == "known") known_call(as.list, list(x)) else rearrange(as.list, list(x), TRUE)
}

trace_unlist <- function(x, recursive = TRUE, use.names = TRUE) { # nolint: object_name_linter.
  if (!is_list_value(x)) return(x)
  if (!pin(recursive)) decline("has options")
  result <- trace_c(lapply(list_items(x), trace_unlist))
  if (pin(use.names)) result else reshape_value(result)
}

trace_diag <- function(args, original) {
  x <- args[[which(is_first_argument(args, "x"))]]
  if (length(args) == 1 && size_of(x) == 1 && is.null(attrs_of(x)$dim)) {
    decline("makes a matrix whose size depends on the state")
  }
  rearranging()$trace(args, original)
}

trace_rep <- function(args, original) {
  if (all_known(args[-1]) && !is_ragged(args[[1]])) return(rearranging()$trace(args, original))
  has_options <- !all(names(args) %in% c("", "x", "times"))
  if (length(args) != 2 || has_options || identical(names(args)[1], "times")) {
    decline("has a count that depends on the state")
  }
  x <- as_operand(args[[1]])
  compilation$vague <- compilation$vague || !is.null(x$attrs)
  emit("repeat", args, x$size + varying_capacity(), x$type, ragged = TRUE)
}

# Room for a vector whose length depends on the state. If it needs more, R takes that evaluation.
varying_capacity <- function() {
  if (compilation$is_roomy) max(4 * compilation$longest, 1e4) else compilation$longest + 2
}

trace_colon <- function(from, to) {
  is_whole <- as_operand(from)$type %in% c("logical", "integer") || identical(from, known(1)) ||
    identical(from, known(0))
  type <- if (is_whole) "integer" else "either"
  emit("range", list(from, to), varying_capacity(), type, ragged = TRUE)
}

trace_seq_len <- function(length.out) { # nolint: object_name_linter.
  emit("count_to", list(length.out), varying_capacity(), "integer", ragged = TRUE)
}

trace_seq_along <- function(x) {
  if (!is_ragged(x)) return(known(seq_len(size_of(x))))
  emit("count_to", list(value_length(x)), x$size, "integer", ragged = TRUE)
}

trace_as_series <- function(x, like) {
  x <- fixed_operand(x)
  reshape_value(x, attributes(as_series(numeric(x$size), stand_in(like))))
}

# An attribute that depends on the state, such as a gradient, is lost: only data can be asked.
trace_set_attribute <- function(x, which, value) {
  is_structural <- pin(which) %in% c("names", "dim", "dimnames", "class", "tsp", "levels")
  if (value$kind != "known" && !is_structural) value <- known(NA)
  reshaping()$trace(list(x, which, value), `attr<-`)
}

trace_structure <- function(.Data, ...) { # nolint: object_name_linter. R's own argument name.
  values <- list(...)
  if (!identical(names(values), grep("^[^.]", names(values), value = TRUE))) decline("has options")
  set_one <- function(x, name) trace_set_attribute(x, known(name), values[[name]])
  Reduce(set_one, names(values), .Data)
}

trace_labels_along <- function(x, margin = NULL) {
  known(labels_along(stand_in(x), pin(margin)))
}
