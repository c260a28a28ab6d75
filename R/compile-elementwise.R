# Arithmetic, comparisons and other functions that work element by element.

emit_elementwise <- function(operation, args, type = "double", parameters = NULL) {
  inputs <- NULL
  size <- 0
  is_empty <- ragged <- FALSE
  for (k in seq_along(args)) {
    operand <- as_operand(args[[k]])
    inputs[k] <- operand$register
    if (operand$size > size) size <- operand$size
    is_empty <- is_empty || operand$size == 0
    ragged <- ragged || operand$ragged
  }
  if (is_empty) size <- 0
  out <- compilation$listing$add_registers(size, ragged)
  emit_instruction(operation, out, inputs, parameters)
  traced(out, type, as.double(size), NULL, ragged)
}

# Gives `result` the attributes that R's own function gives for arguments of these shapes.
with_attributes_of <- function(result, original, args) {
  is_bare <- TRUE
  for (arg in args) {
    if (length(if (arg$kind == "known") attributes(arg$value) else arg$attrs) > 0) is_bare <- FALSE
  }
  if (is_bare) return(result)
  attrs <- lapply(args, attrs_of)
  result <- as_operand(result)
  if (result$ragged) {
    has_only_names <- all(unlist(lapply(attrs, names)) == "names")
    if (!has_only_names) decline("mixes a matrix with a varying length")
    compilation$vague <- TRUE
    return(result)
  }
  for (arg in if (result$size > 1) args) {
    if (!is.null(arg$may_be_matrix)) decline("has an argument that is a matrix on only some paths")
  }
  shared <- if (is.primitive(original)) shared_layout(args, attrs, result$size)
  if (!is.null(shared)) return(reshape_value(result, shared))
  periods <- unlist(unique(lapply(attrs, `[[`, "tsp")))
  if (length(periods) > 3) decline("combines time series that cover different times")
  model <- suppressWarnings(do.call(original, lapply(args, stand_in), quote = TRUE))
  if (length(model) != result$size) decline("recycles its arguments in an unusual way")
  reshape_value(result, attributes(model))
}

# The names or dimensions that a primitive passes on, if those of its arguments agree and fit a
# result of this `size`. Otherwise only a trial, which is as slow as the data are long, can tell.
shared_layout <- function(args, attrs, size) {
  given <- which(lengths(attrs) > 0)
  shared <- attrs[[given[1]]]
  kinds <- paste(names(shared), collapse = " ")
  if (size == 0 || !any(kinds == c("names", "dim", "dim dimnames"))) return(NULL)
  for (k in given) {
    if (size_of(args[[k]]) != size || !identical(attrs[[k]], shared)) return(NULL)
  }
  for (arg in args[-given]) if (!any(size_of(arg) == c(1, size))) return(NULL)
  shared
}

# Table entries ------------------------------------------------------------------------------------

# `type` is that of the result, where "same" keeps integers and "whole" checks them for overflow.
elementwise <- function(operation, arity = 1, type = "double", swap = FALSE) {
  trace <- function(args, original) {
    for (arg in args) {
      has_rows <- arg$kind != "traced" && is_frame(arg)
      if (has_rows) return(apply_to_frames(trace, args, original, type))
    }
    if (length(args) != arity) decline("has ", length(args), " arguments, not ", arity)
    result <- apply_operation(operation, if (swap) args[2:1] else args, type)
    with_attributes_of(result, original, args)
  }
  c(eager(trace), is_elementwise = TRUE)
}

apply_operation <- function(operation, args, type) {
  if (type != "same" && type != "whole") return(emit_elementwise(operation, args, type))
  for (arg in args) {
    if (arg$kind == "traced" && arg$type == "double") return(emit_elementwise(operation, args))
  }
  for (k in seq_along(args)) args[[k]] <- as_operand(args[[k]])
  widest <- widest_type(args)
  if (widest == "double") return(emit_elementwise(operation, args))
  result <- emit_elementwise(operation, args, if (widest %in% unsure_types) "either" else "integer")
  if (type == "whole") checked_integer(result) else result
}

# R may work in doubles where the prelude has integers, so an overflow is for R to judge.
checked_integer <- function(x) {
  if (x$type == "either") {
    emit_check("require_like_integer", list(x))
    return(x)
  }
  emit("as_integer", list(x), x$size, "integer", ragged = x$ragged, failure = "inexact")
}

plus_or_minus <- function(operation) {
  binary <- elementwise(operation, 2, "whole")$trace
  # An integer has no negative zero.
  negate <- elementwise("negate", 1, "whole")$trace
  entry <- eager(function(args, original) {
    if (length(args) == 2) return(binary(args, original))
    if (operation == "add") return(binary(c(args, list(known(0L))), original))
    # A subscript needs to know that it was written with a minus.
    c(negate(args, original), list(negates = args[[1]]))
  })
  c(entry, is_elementwise = TRUE)
}

strip_attributes <- function(x) {
  if (!is_numeric_value(x)) decline("needs plain numbers, not ", describe_value(x))
  if (x$kind == "known") known_call(as.vector, list(x)) else reshape_value(x)
}

converter <- function(type) {
  eager(function(args, original) {
    if (length(args) != 1) decline("has arguments that cannot be compiled")
    x <- args[[1]]
    if (x$kind == "list") {
      if (any(vapply(x$items, size_of, 0) != 1)) decline("converts a list of vectors")
      x <- trace_unlist(x)
    }
    if (identical(x$type, "factor")) x$type <- "integer"
    x <- reshape_value(as_operand(x))
    switch(type,
      double = reshape_value(x, type = type),
      integer = emit_elementwise("as_integer", list(x), type),
      logical = emit_elementwise("not_equal", list(x, known(0)), type)
    )
  })
}

# ifelse() ----------------------------------------------------------------------------------------

trace_ifelse <- function(expr, scope) {
  call <- if (is.null(names(expr)) && length(expr) == 4) expr else match.call(ifelse, expr)
  if (length(call) != 4) decline("needs a test and two values")
  test <- trace_value(call[[2]], scope)
  arm <- function(k) function() recoverable(without_assigning(trace_value(call[[k]], scope)))
  if (test$kind == "known") return(known_ifelse(test, arm(3), arm(4)))
  test <- as_operand(test)
  # R evaluates an arm only if it is needed, which matters if it stops, returns or assigns.
  if (any(all.names(call) %in% c("return", "stop", "<-", "<<-", "=", "chol", "solve"))) {
    first_of <- function(k) {
      function() {
        value <- trace_expr(call[[k]], scope)
        if (!is.null(value)) element_of(value, known(1))
      }
    }
    value <- branch_on(test, scope, call, first_of(3), first_of(4), if_na = "inexact")
    if (is.null(value) || is.null(test$attrs)) return(value)
    return(reshape_value(as_operand(value), test$attrs))
  }
  parting <- emit_instruction("watch", inputs = test$register)
  arms <- list(drawing_only_if(test, TRUE, arm(3)), drawing_only_if(test, FALSE, arm(4)))
  forget_forced(parting)
  emit_ifelse(test, arms[[1]], arms[[2]])
}

known_ifelse <- function(test, yes, no) {
  needed <- pin(known_call(needed_arms, list(test)))
  arms <- list(if (needed[1]) yes() else known(NA), if (needed[2]) no() else known(NA))
  if (all_known(arms)) return(known_call(ifelse, c(list(test), arms)))
  emit_ifelse(as_operand(test), arms[[1]], arms[[2]])
}

needed_arms <- function(test) {
  c(any(as.logical(test), na.rm = TRUE), any(!test, na.rm = TRUE))
}

emit_ifelse <- function(test, yes, no) {
  emit("select", list(test, yes, no), test$size, cell_type(list(yes, no)), test$attrs, test$ragged)
}

# The prelude's own primitives --------------------------------------------------------------------

trace_where <- function(test, yes, no) {
  args <- list(test, yes, no)
  if (test$kind == "known" && !is_ragged(yes) && !is_ragged(no)) {
    sizes <- vapply(args, size_of, 0)
    for (arm in 2:3) {
      is_whole <- sizes[arm] == max(sizes) && min(sizes) > 0
      if (is_whole && pin(known_call(is_always, list(test, known(arm == 2))))) return(args[[arm]])
    }
  }
  emit_elementwise("where", args, cell_type(args[-1]))
}
