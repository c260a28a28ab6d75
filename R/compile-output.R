# What a pass of a loop holds for R until it is sure to stand: output, and values that R stores.
# Each place in the code that does so is a "site", listed among the host calls.

# Table entries ------------------------------------------------------------------------------------

printing <- function(fn) {
  special(function(expr, scope) {
    if (is.null(compilation$pass)) return(trace_side_effect(expr, scope))
    args <- trace_arguments(expr, scope, list(kind = "builtin"))
    note_call(expr, scope)
    hold_call(fn, args)
    if (identical(fn, print)) return(args[[1]])
    if (identical(fn, utils::setTxtProgressBar)) unusable("is a bar's old value") else known(NULL)
  })
}

# A function that makes text. Of numbers that vary, it gives a "phrase" that can only be printed.
phrasing <- function() {
  eager(folds = is_pure_on_data, function(args, original) {
    phrase <- list(kind = "phrase", fn = original, items = lapply(args, as_printed))
    if (identical(original, sprintf)) check_whole_formats(phrase)
    phrase
  })
}

# Printing -----------------------------------------------------------------------------------------

# Integers and doubles print alike, unless they are long enough for an exponent.
as_printed <- function(x) {
  if (x$kind == "text") {
    return(list(kind = "phrase", fn = `[`, items = list(x$levels, x$codes)))
  }
  x <- without_results(x)
  if (!identical(x$type, "either")) return(x)
  emit_check("require_within", list(x, known(-99999), known(99999)), "inexact")
  reshape_value(x, x$attrs, "double")
}

# sprintf() stops if `%d` meets a fraction, which R must then find out in the pass itself.
check_whole_formats <- function(phrase) {
  is_double <- vapply(phrase$items, function(x) identical(x$type, "double"), NA)
  formats <- phrase$items[[1]]$value
  if (!any(is_double) || !any(grepl("%[-+ #$0-9.*]*[dioxX]", formats))) return()
  emit_host_call(length, list(phrase), "call_host", model = 0L)
  compilation$host_calls[[length(compilation$host_calls)]]$label <- ""
}

hold_call <- function(fn, args) {
  choice <- match("choice", vapply(args, `[[`, "", "kind"))
  if (!is.na(choice)) {
    each <- function(item) hold_call(fn, replace(args, choice, list(item)))
    return(for_each_choice(args[[choice]], each))
  }
  x <- if (identical(fn, print)) args[[1]]
  if (compilation$vague && isTRUE(x$kind %in% c("traced", "list")) && !identical(x$register, 0L)) {
    decline("prints a value whose names depend on the state")
  }
  note_effect()
  parcel <- list2env(list(parts = list()), parent = emptyenv())
  plan <- list(holds = "call", fn = fn, args = lapply(lapply(args, as_printed), pack, parcel))
  plan$parts <- lapply(parcel$parts, `[`, c("type", "size", "attrs", "ragged"))
  emit_hold(plan, parts_in_order(parcel$parts))
}

# Values -------------------------------------------------------------------------------------------

# Holds the numbers of `value` for R to put into the like of one that it has made itself. They
# follow any values that go `before`.
hold_value <- function(site, value, before = NULL) {
  for_each_choice(value, function(value) {
    vectors <- vectors_within(value)
    site$vectors <- length(vectors)
    # Only these are certain to have the same names each time.
    site$are_steady <- vapply(vectors, function(x) !x$ragged && !has_picked_names(x), NA)
    site$are_ragged <- vapply(vectors, `[[`, NA, "ragged")
    numbers <- c(before, lapply(vectors, value_length), vectors)
    for_each_form(value, function() emit_hold(site, numbers))
  })
}

# As R's `numeric_parts()` will find them.
vectors_within <- function(x) {
  if (x$kind == "known" && is.object(x$value)) x <- known_call(unclass, list(x))
  if (is_list_value(x)) {
    if (!is.null(x$is_partial)) decline("needs all of a result")
    return(Reduce(c, lapply(unname(list_items(x)), vectors_within), list()))
  }
  if (x$kind == "known" && !is_numeric_value(x) && !is.null(pin(x))) list() else list(as_operand(x))
}

emit_hold <- function(site, values) {
  inputs <- registers_of(values)
  emit_instruction("hold", NULL, inputs, length(compilation$host_calls))
  compilation$host_calls <- c(compilation$host_calls, list(c(site, label = "")))
  known(NULL)
}

# A site with today's data. That of a call has the function of the numbers that will `make` it.
held_site <- function(plan, values) {
  if (plan$holds != "call") return(plan)
  first <- if (identical(plan$fn, utils::setTxtProgressBar)) plan$args[[1]]
  is_bar <- identical(first$kind, "known") && length(plan$parts) == 1 && length(plan$args) == 2
  bar <- if (is_bar) journal_arguments(list(first), values)[[1]]
  list(holds = "call", make = host_caller(plan, values), bar = bar)
}
