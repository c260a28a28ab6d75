# Makes the R functions that a running program calls, from the plans of compile-host.R. Each takes
# one vector: the fixed parts, the lengths of the ragged ones, and then those.

# Gives the result's numbers, or none if the call fails, warns or gives another shape. R then
# evaluates the whole state, so the user gets the condition as R raises it.
host_function <- function(plan, values) {
  call <- host_caller(plan, values)
  shape <- plan$shape
  count <- 0
  function(numbers) {
    count <<- count + 1
    value <- unless_it_fails(call(numbers), return(numeric()))
    if (!is.list(value)) {
      is_alike <- identical(typeof(value), shape[[1]]) && identical(attributes(value), shape[[2]])
      return(if (is_alike) value else numeric())
    }
    if (identical(result_shape(value), shape)) unlist(value, use.names = FALSE) else numeric()
  }
}

# Evaluates `otherwise` at the first warning or error. tryCatch() would cost several times as much.
unless_it_fails <- function(code, otherwise) {
  leave <- function(condition) otherwise
  withCallingHandlers(code, warning = leave, error = leave)
}

# The program checks the total length.
result_shape <- function(value) {
  if (!is.list(value)) return(list(typeof(value), attributes(value)))
  list(lapply(value, result_shape), lengths(value))
}

host_caller <- function(plan, values) {
  parts <- part_expressions(plan$parts)
  unpack <- function(x) {
    switch(x$kind,
      known = call("quote", if (x$id > 0L) values[[x$id]] else x$value),
      part = parts[[x$index]],
      list = as.call(c(quote(list), lapply(x$items, unpack))),
      call = as.call(c(x$fn, lapply(x$items, unpack))),
      closure = call("eval", enquote(x$code), unpack(replace(x, "kind", "list")), unpack(x$env))
    )
  }
  body <- as.call(c(plan$fn, lapply(plan$args, unpack)))
  if (!is.null(plan$fields)) body <- call("[", call("unclass", body), plan$fields)
  as.function(c(formals(function(numbers) NULL), body), baseenv())
}

# The code that cuts each part from `numbers`.
part_expressions <- function(parts) {
  cut_out <- function(part, positions) {
    code <- call("[", quote(numbers), positions)
    if (part$type %in% c("logical", "integer")) code <- call(paste0("as.", part$type), code)
    if (is.null(part$attrs)) code else call("attributes<-", code, part$attrs)
  }
  mapply(cut_out, parts, part_positions(parts), SIMPLIFY = FALSE)
}

# The code for the positions of each part in `numbers`.
part_positions <- function(parts) {
  is_ragged <- vapply(parts, `[[`, NA, "ragged")
  sizes <- ifelse(is_ragged, 1, vapply(parts, `[[`, 0, "size"))
  starts <- numeric(length(parts))
  starts[order(is_ragged)] <- preceding_totals(sizes[order(is_ragged)])
  lapply(seq_along(parts), function(k) {
    positions <- starts[k] + seq_len(sizes[k])
    if (!is_ragged[k]) return(positions)
    earlier <- starts[is_ragged & seq_along(parts) < k] + 1
    bquote(.(sum(sizes)) + sum(numbers[.(earlier)]) + seq_len(numbers[.(positions)]))
  })
}
