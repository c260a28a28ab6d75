# Densities and other formulas of the prelude that work element by element, and their guards.

# A function written in the package's own R, which sees its arguments without their attributes.
elementwise_prelude <- function(fn) {
  callee <- prelude_closure(fn)
  entry <- eager(function(args, original) {
    for (arg in args) if (is_known_null(arg)) decline("is given NULL")
    bare <- args
    for (k in seq_along(args)) {
      if (!is.null(attrs_of(args[[k]]))) bare[[k]] <- strip_attributes(args[[k]])
    }
    is_checked <- TRUE
    for (arg in bare) is_checked <- is_checked && !may_lack_elements(arg)
    trace <- function() with_invalid_as_nan(inline_closure(callee, bare))
    inline <- function() if (may_repeat()) trace_or_repeat(callee, bare, trace) else trace()
    with_attributes_of(if (is_checked) inline() else recoverable(inline()), original, args)
  })
  c(entry, is_elementwise = TRUE)
}

# A function that uses these probably expects a NaN, and deals with it.
signs_of_mending <- c("is.na", "is.nan", "is.finite", "anyNA", "suppressWarnings")

# In a function that mends its NaNs, an invalid parameter is no rare event. It then gives its NaN
# natively, by way of the `terms` that trace_require_within() collects.
with_invalid_as_nan <- function(code) {
  if (!any(signs_of_mending %in% compilation$names_seen)) return(code)
  enclosing <- compilation$invalid
  compilation$invalid <- if (is.null(enclosing)) list(nesting = control_nesting()) else list()
  result <- code
  for (term in compilation$invalid$terms) result <- emit_elementwise("subtract", list(result, term))
  compilation$invalid <- enclosing
  result
}

# 0 where `x` is valid, and elsewhere a NaN of which R would warn.
nan_outside <- function(x, from, to) {
  below <- sqrt(lesser_of(x - from, 0))
  if (holds_always(to == Inf)) below else below + sqrt(lesser_of(to - x, 0))
}

# R checks no parameter beside an argument that is empty, or an observation that is missing.
may_lack_elements <- function(x) {
  if (!is_numeric_value(x)) return(FALSE)
  size <- size_of(x)
  is_ragged(x) || size == 0 || (size > 1 && x$kind == "known" && pin(known_call(anyNA, list(x))))
}

# Its formula is not R's, so even exact steps may give other last bits.
distribution <- function(fn) {
  trace <- elementwise_prelude(fn)$trace
  entry <- eager(function(args, original) {
    result <- as_operand(trace(args, original))
    emit_check("mark_rounded", list(result))
    reshape_value(result, result$attrs, "double")
  })
  c(or_on_host(entry), is_elementwise = TRUE)
}

trace_require_within <- function(x, least, most, valid_from = NULL, valid_to = known(Inf)) {
  if (x$kind == "known") return(defer_unless_true(known_call(is_within, list(x, least, most))))
  if (!is.null(valid_from) && identical(compilation$invalid$nesting, control_nesting())) {
    term <- inline_prelude(nan_outside, x, valid_from, valid_to)
    compilation$invalid$terms <- c(compilation$invalid$terms, list(term))
    return(emit_check("require_within", list(emit_elementwise("add", list(x, term)), least, most)))
  }
  valid <- if (!is.null(valid_from)) list(valid_from, valid_to)
  emit_check("require_within", c(list(x, least, most), valid))
}

tail_probability <- function(operation) {
  eager(function(args, original) {
    options <- length(args) - 1:0
    bits <- c(vapply(args[options], function(x) is_taken(pin(x)), NA), !compilation$for_gradient)
    emit_elementwise(operation, args[-options], parameters = sum(bits * c(1L, 2L, 4L)))
  })
}
